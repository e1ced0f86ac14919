//! The counts as a sampler of their own, which also knows the number of matrices.

use std::ops::Range;

use num_bigint::BigUint;

use super::{Counted, NullModel};
use crate::error::Result;
use crate::options::{Context, Options};
use crate::plan::{Forecast, Goal};
use crate::problem::{Matrix, Problem};

/// Draws exactly uniform samples of one problem from its counts. A [`NullModel`] has the other
/// methods too, and honours forbidden cells and strata.
///
/// Sample i depends only on the problem, its plan, the seed and i, so separate processes can draw
/// separate ranges of one stream. It comes in the problem's own order and orientation.
///
/// ```
/// use fixmat::{Kind, Options, Problem, Sampler};
///
/// let problem = Problem::new(Kind::Binary, vec![2, 2, 1, 1], vec![3, 2, 1])?;
/// let sampler = Sampler::new(&problem, &Options::new())?;
/// let first = sampler.samples(42, 0..10).collect::<Result<Vec<_>, _>>()?;
/// let later = sampler.samples(42, 5..10).collect::<Result<Vec<_>, _>>()?;
/// assert_eq!(first[5..], later);
/// # Ok::<(), fixmat::Error>(())
/// ```
pub struct Sampler {
    pub(crate) model: NullModel,
    count: BigUint,
}

impl Sampler {
    /// Counts the problem without a table, and keeps the counts in memory or in a nameless file.
    /// The samples are those of a new table.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self> {
        let context = Context::new(options)?;
        problem.require_no_constraints()?;
        problem.require_a_matrix()?;
        let forecast = Forecast::choose(&context, problem, Goal::Sample, None)?;
        forecast.announce(&context, problem)?;
        let counted = Counted::new(&context, problem, &forecast)?;
        Ok(Self::of(&context, problem, counted))
    }

    pub(crate) fn of(context: &Context, problem: &Problem, counted: Counted) -> Self {
        Self {
            count: counted.count.clone(),
            model: NullModel::of_counts(context, problem, counted),
        }
    }

    /// The problem that is sampled.
    pub fn problem(&self) -> &Problem {
        &self.model.problem
    }

    /// The number of matrices.
    pub fn count(&self) -> &BigUint {
        &self.count
    }

    /// The samples with these numbers in the stream of `seed`. After an error there are no more.
    ///
    /// They are prepared in batches, so one long range is much cheaper than many short ones.
    pub fn samples(&self, seed: u64, indices: Range<u64>) -> impl Iterator<Item = Result<Matrix>> {
        self.model.samples(seed, indices)
    }
}

impl std::fmt::Debug for Sampler {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sampler")
            .field("problem", self.problem())
            .finish_non_exhaustive()
    }
}
