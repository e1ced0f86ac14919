//! The constraints that a user gives, and the one order in which they are applied.

use super::dataset::Dataset;
use super::{Kind, Problem};
use crate::error::{Error, Result};
use crate::message::Message;

/// Everything that a user can ask for beside the margins. A [`Study`](crate::Study) holds them too,
/// and applies them itself.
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

impl Dataset {
    /// The margins and labels, under the constraints that the data was read with. The problem of an
    /// undirected network is [undirected](Problem::undirected), that of a directed one is [without a
    /// diagonal](Problem::without_diagonal), and [forbidden](Self::forbidden) cells stay 0.
    ///
    /// Fails if a sum passes `u32::MAX`, or if `kind` is binary and an entry is above 1. A
    /// [`Study`](crate::Study) also warns where the null model may not be the one that is meant.
    pub fn problem(&self, kind: Kind) -> Result<Problem> {
        let constraints = Constraints {
            no_diagonal: self.no_diagonal,
            ..Constraints::default()
        };
        constraints.apply(self.margins(kind)?, Some(self))
    }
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
