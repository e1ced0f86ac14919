//! The constraints that a user gives, and the one order in which they are applied.

use super::dataset::Dataset;
use crate::error::{Error, Result};
use crate::margins::Problem;
use crate::message::Message;

/// Everything that a user can ask for beside the margins.
///
/// ```
/// use fixmat::{Constraints, Kind, Problem};
///
/// let mut constraints = Constraints::default();
/// constraints.no_diagonal = true;
/// let margins = Problem::new(Kind::Binary, vec![1; 3], vec![1; 3])?;
/// assert_eq!(fixmat::enumerate(&constraints.apply(margins, None)?)?.count(), 2);
/// # Ok::<(), fixmat::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Constraints {
    /// Keeps the [diagonal](Problem::without_diagonal) 0.
    pub no_diagonal: bool,
    /// A 0/1 matrix of the same shape; a cell marked 1 stays 0. Its labels, if it has any, must be
    /// the problem's.
    pub forbid: Option<Dataset>,
    /// A group for each row. The margins are held within each group.
    pub row_strata: Option<Vec<String>>,
    /// A group for each column.
    pub col_strata: Option<Vec<String>>,
    /// What errors about the mask call it.
    pub(crate) mask_name: Option<Message>,
}

impl Constraints {
    /// `problem` under these constraints, and under the [forbidden](Dataset::forbidden) cells of
    /// `data`, the matrix that it came from.
    ///
    /// Fails if that matrix breaks a constraint, or if there are strata without it.
    pub fn apply(&self, mut problem: Problem, data: Option<&Dataset>) -> Result<Problem> {
        let observed = data.map(Dataset::matrix);
        if let Some(missing) = data.and_then(Dataset::forbidden) {
            problem = problem.with_forbidden(missing)?;
        }
        if let Some(mask) = &self.forbid {
            let within = |error| self.mask_name.iter().fold(error, Error::within);
            problem = problem.with_forbidden(mask.matrix()).map_err(within)?;
            (problem.require_labels(mask.row_labels(), mask.col_labels())).map_err(within)?;
        }
        if self.no_diagonal {
            problem = problem.without_diagonal()?;
            // The loops of a network were looked at when it was read.
            if let Some(data) =
                data.filter(|it| it.directedness.is_none() && problem.has_shape_of(it.matrix()))
                && let Some(&(i, j, _)) = problem.loops_of(data.matrix())?.first()
            {
                return Err(problem.looped((i, j)));
            }
        }
        match (
            self.row_strata.as_deref(),
            self.col_strata.as_deref(),
            observed,
        ) {
            (None, None, None) => Ok(problem),
            (None, None, Some(observed)) => problem.check(observed).map(|()| problem),
            (rows, cols, Some(observed)) => problem.with_strata(observed, rows, cols),
            (_, _, None) => Err(Error::input(
                "each stratum keeps the margins that it has in an observed matrix; give one",
            )),
        }
    }
}
