//! The reference set: the matrices that an observed one is compared with.

use rayon::prelude::*;

use super::record::Record;
use crate::enumerate::enumerate;
use crate::error::{Error, Result};
use crate::message::message;
use crate::moves::ln_factorial;
use crate::problem::{Matrix, Null};
use crate::sample::{Guarantee, NullModel, Subject};
use crate::sequential::Tally;
use crate::settings::SAMPLES;

/// How many cells are listed for one thread at a time.
const CELLS_A_CHUNK: usize = 1 << 16;

#[derive(Clone, Copy)]
pub struct Reference<'a> {
    pub model: &'a NullModel,
    pub seed: u64,
    /// The number of matrices.
    pub len: u64,
    /// Whether they are all that there are, and not the first samples of the seed.
    pub is_exhaustive: bool,
    /// Whether a chain's samples are taken where they were half way.
    half_way: bool,
    /// If all tables are listed under the null of individuals, the logarithm of their mean weight.
    ln_unit: Option<f64>,
}

fn ln_weight(table: &Matrix) -> f64 {
    -(table.entries().map(|it| ln_factorial(it.2.into()))).sum::<f64>()
}

pub fn require_a_sample(samples: u64) -> Result<()> {
    let fault = || {
        message!(
            "a test needs at least one sample; raise {} above 0",
            SAMPLES
        )
    };
    (samples > 0)
        .then_some(())
        .ok_or_else(|| Error::input(fault()))
}

impl<'a> Reference<'a> {
    /// The first `samples` of the seed, or every matrix if there are no more than that. Fails unless
    /// they make a valid test of `observed`.
    pub fn new(
        model: &'a NullModel,
        observed: &Matrix,
        seed: u64,
        samples: u64,
        record: &Record,
    ) -> Result<Self> {
        model.require_fit(observed)?;
        let (problem, all) = (model.problem(), Self::listed(model, samples, record)?);
        let mut weights = None;
        if all.is_some() && problem.null == Null::Individuals {
            let weights = weights.insert(Tally::EMPTY);
            enumerate(problem)?
                .try_for_each(|it| model.context.check().map(|()| weights.add(ln_weight(&it))))?;
        }
        Ok(Self {
            model,
            seed,
            len: all.unwrap_or(samples),
            is_exhaustive: all.is_some(),
            half_way: false,
            ln_unit: weights.map(|it| it.ln_mean()),
        })
    }

    /// The number of matrices, if a test would go through them all. Where they differ in weight, values
    /// that go on `record` must be those of samples, to follow the null distribution.
    pub fn listed(model: &NullModel, samples: u64, record: &Record) -> Result<Option<u64>> {
        match record.is_wanted() && model.problem().null == Null::Individuals {
            true => Ok(None),
            false => model.few(samples),
        }
    }

    pub fn is_weighted(self) -> bool {
        self.ln_unit.is_some()
    }

    /// How much one of the matrices counts. Their mean weight is 1.
    pub(super) fn weight(self, matrix: &Matrix) -> f64 {
        (self.ln_unit).map_or(1.0, |unit| libm::exp(ln_weight(matrix) - unit))
    }

    /// What holds for a result, which is about `subject` unless it is exhaustive.
    pub fn guarantee(self, subject: Subject) -> Guarantee {
        self.model.guarantee().about(match self.is_exhaustive {
            true => Subject::Exhaustive,
            false => subject,
        })
    }

    /// Samples have the observed matrix added as one more hit; a list of all has it already.
    pub fn p_value(self, hits: f64) -> f64 {
        let observed = f64::from(!self.is_exhaustive);
        ((hits + observed) / (self.len as f64 + observed)).min(1.0)
    }

    /// The standard deviation of values with this sum of squared deviations.
    pub fn sd(self, squares: f64) -> f64 {
        (squares / (self.len as f64 - f64::from(!self.is_exhaustive)).max(1.0)).sqrt()
    }

    /// The first `len` samples of a chain as they were half way, to look for drift in.
    pub(super) fn half_way(mut self, len: u64) -> Self {
        (self.len, self.half_way) = (len, true);
        self
    }

    /// Folds chunks of consecutive matrices on all threads, each into a fresh `T`, and hands those
    /// to `deliver` in order. `values` is how many numbers each matrix adds to a `T`.
    pub(super) fn fold<T: Send>(
        self,
        values: usize,
        start: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, &Matrix) + Sync,
        mut deliver: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let (context, problem) = (&self.model.context, self.model.problem());
        if !self.is_exhaustive {
            let add = |folded: &mut T, _, matrix: &Matrix| add(folded, matrix);
            let how = (self.half_way, problem.size() + values);
            return (self.model).fold(self.seed, 0..self.len, how, |_| start(), add, deliver);
        }
        let chunk = CELLS_A_CHUNK.div_ceil(problem.cells() + values);
        let (mut matrices, mut done) = (enumerate(problem)?, 0);
        loop {
            context.check()?;
            let window = Vec::from_iter(matrices.by_ref().take(chunk * context.threads()));
            if window.is_empty() {
                return Ok(());
            }
            let fold = |matrices: &[Matrix]| {
                let mut folded = start();
                matrices.iter().for_each(|matrix| add(&mut folded, matrix));
                folded
            };
            let folded: Vec<T> = context.install(|| window.par_chunks(chunk).map(fold).collect());
            folded.into_iter().try_for_each(&mut deliver)?;
            done += window.len() as u64;
            context.report("enumerating", done as f64 / self.len as f64);
        }
    }
}
