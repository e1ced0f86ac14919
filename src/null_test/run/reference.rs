//! The matrices that an observed one is compared with.

use rayon::prelude::*;

use super::drift;
use crate::enumerate::enumerate;
use crate::error::Result;
use crate::margins::Matrix;
use crate::plan::Method;
use crate::sample::{Guarantee, NullModel, Subject};

/// How many cells are listed for one thread at a time.
const CELLS_A_STINT: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(crate) enum Reference {
    /// Every matrix, of which there are so many.
    All(u64),
    /// The first `samples` of a seed, or where their chains were `half_way`.
    Drawn {
        seed: u64,
        samples: u64,
        half_way: bool,
    },
}

impl Reference {
    /// So many samples, or every matrix if they are no more than that.
    pub fn new(model: &NullModel, seed: u64, samples: u64) -> Result<Self> {
        let drawn = Self::Drawn {
            seed,
            samples,
            half_way: false,
        };
        Ok(model.few(samples)?.map_or(drawn, Self::All))
    }

    pub fn is_exhaustive(self) -> bool {
        matches!(self, Self::All(_))
    }

    /// What holds for a result, which is about `subject` unless it is exhaustive.
    pub fn guarantee(self, model: &NullModel, subject: Subject) -> Guarantee {
        model.guarantee().about(match self {
            Self::All(_) => Subject::Exhaustive,
            Self::Drawn { .. } => subject,
        })
    }

    /// The number of matrices.
    pub fn len(self) -> u64 {
        let (Self::All(len) | Self::Drawn { samples: len, .. }) = self;
        len
    }

    /// Samples have the observed matrix added as one more hit; a list of all has it already.
    pub fn p_value(self, hits: u64) -> f64 {
        let observed = f64::from(!self.is_exhaustive());
        (hits as f64 + observed) / (self.len() as f64 + observed)
    }

    /// What a sum of squared deviations is divided by.
    pub fn freedom(self) -> f64 {
        (self.len() as f64 - f64::from(!self.is_exhaustive())).max(1.0)
    }

    /// The first few of a chain's samples as they were half way, to look for drift in.
    pub fn half_way(self, model: &NullModel) -> Option<Self> {
        match (self, model.guarantee().method) {
            (Self::Drawn { seed, samples, .. }, Method::Chain) => Some(Self::Drawn {
                seed,
                samples: drift::checked(samples, model.seconds_per_sample),
                half_way: true,
            }),
            _ => None,
        }
    }

    /// Folds stints of consecutive matrices on all threads, each into a fresh `T`, and hands those
    /// to `deliver` in order. Each matrix adds so many `values` to it.
    pub fn fold<T: Send>(
        self,
        model: &NullModel,
        values: usize,
        start: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, &Matrix) + Sync,
        mut deliver: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let count = match self {
            Self::All(count) => count,
            Self::Drawn {
                seed,
                samples,
                half_way,
            } => {
                let add = |folded: &mut T, _, matrix: &Matrix| add(folded, matrix);
                let how = (half_way, model.problem().size() + values);
                return model.fold(seed, 0..samples, how, |_| start(), add, deliver);
            }
        };
        let (context, problem) = (&model.context, model.problem());
        let (mut matrices, stint) = (
            enumerate(problem)?,
            CELLS_A_STINT.div_ceil(problem.cells() + values),
        );
        let mut done = 0;
        loop {
            context.check()?;
            let wave = Vec::from_iter(matrices.by_ref().take(stint * context.threads()));
            if wave.is_empty() {
                return Ok(());
            }
            let fold = |matrices: &[Matrix]| {
                let mut folded = start();
                matrices.iter().for_each(|matrix| add(&mut folded, matrix));
                folded
            };
            let folded: Vec<T> = context.install(|| wave.par_chunks(stint).map(fold).collect());
            folded.into_iter().try_for_each(&mut deliver)?;
            done += wave.len() as u64;
            context.report("enumerating", done as f64 / count as f64);
        }
    }
}
