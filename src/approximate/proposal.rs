//! The proposals of importance sampling: each draws weights whose mean is the count.

use std::sync::Arc;

use rayon::prelude::*;

use crate::error::Result;
use crate::message::message;
use crate::moves::{Compositions, Core, Draft, Random};
use crate::options::Context;
use crate::plan::{Sequential, out_of_reach};
use crate::problem::{Kind, Matrix, Problem};
use crate::sequential::{Attempt, Choice, Layout, Meter, Mixture, Model, Tally};
use crate::settings::MEMORY;
use crate::words::bytes;

/// A layout is left out if its table has more entries than this, or if a row may have more terms.
/// The limits are fixed, so that a seed's answer is.
const MOST_ENTRIES: usize = 1 << 25;
const MOST_TERMS: usize = 1 << 26;

/// A layout is also left out if it has more entries than this, and many times as many as its
/// transpose.
const MANY_ENTRIES: usize = 1 << 22;

/// The bytes of an entry, without chords.
const ENTRY_BYTES: usize = 16;

/// Compositions are never accepted for a table with more cells than this.
const COMPOSED_CELLS: usize = 1 << 12;

/// The work of drawing one number of a composition.
const COMPOSING: u64 = 40;

pub enum Proposal {
    /// Sequential importance sampling, after Harrison and Miller (2013, arXiv:1301.3928).
    Rows(Arc<Mixture>),
    /// Rejection sampling, into a copy of the matrix. A draw that is a table weighs the number of
    /// possible draws, and any other draw weighs nothing.
    Compositions(Compositions, Matrix),
}

impl Proposal {
    /// The proposals that may serve a problem with several matrices, no strata, and this `core`.
    pub fn all(context: &Context, problem: &Problem, core: &Core) -> Result<Vec<Self>> {
        let side = |turned| Choice {
            turned,
            complemented: false,
            pairing: false,
        };
        let layout = |turned| Layout::new(core, side(turned), MOST_ENTRIES);
        let mut layouts = Vec::from_iter([false, true].into_iter().filter_map(layout));
        layouts.retain(|it| it.entries() <= MOST_ENTRIES && it.terms() <= MOST_TERMS);
        let least = layouts.iter().map(Layout::entries).min().unwrap_or(0);
        layouts.retain(|it| it.entries() <= MANY_ENTRIES.max(4 * least));
        let needed = layouts.iter().map(Layout::entries).sum::<usize>() * ENTRY_BYTES;
        if needed as u64 > context.memory() {
            let needed = bytes(needed as f64);
            return Err(out_of_reach(message!(
                "estimating this count needs {needed} of memory; raise {}",
                MEMORY
            )));
        }
        let bounded = Sequential::find(context, problem, core)?.0;
        let fit = |layout| {
            let model = Model::fitted(layout, &mut Meter::new(&|_| context.check()))?;
            Ok(Self::Rows(Arc::new(model.into())))
        };
        let mut proposals: Vec<_> =
            context.install(|| layouts.into_par_iter().map(fit).collect::<Result<_>>())?;
        proposals.extend(bounded.map(|it| Self::Rows(it.mixture)));
        if core.kind == Kind::Integer && problem.cells() <= COMPOSED_CELLS {
            let blank = Matrix::zeros(problem.rows().len(), problem.cols().len())?;
            proposals.push(Self::Compositions(Compositions::new(core), blank));
        }
        proposals.retain(|proposal| proposal.ln_bound().is_finite());
        Ok(proposals)
    }

    /// The logarithm of a number that no weight is above, and so neither the count.
    pub fn ln_bound(&self) -> f64 {
        match self {
            Self::Rows(mixture) => mixture.ln_bound(),
            Self::Compositions(compositions, _) => compositions.ln_candidates(),
        }
    }

    /// Whether no weight can be far above those that have been seen.
    pub fn is_all_or_nothing(&self) -> bool {
        matches!(self, Self::Compositions(..))
    }

    /// Tallies `draws` weights. Returns `None` if they take more work than `limit`.
    pub fn draw(
        &self,
        context: &Context,
        draws: u64,
        mut random: Random,
        limit: u64,
    ) -> Result<Option<Tally>> {
        let check = |work| Meter::limit(work, limit).and_then(|()| context.check());
        let (mut tally, mut meter, ln_bound) = (Tally::EMPTY, Meter::new(&check), self.ln_bound());
        let (mut attempt, mut draft, mut matrix) = (Attempt::default(), Draft::default(), None);
        let drawn = (0..draws).try_for_each(|_| {
            tally.add(match self {
                Self::Rows(mixture) => {
                    let weight = mixture.weigh(&mut attempt, &mut random, &mut meter)?;
                    ln_bound + weight.ln_chance
                }
                Self::Compositions(compositions, blank) => {
                    let matrix = matrix.get_or_insert_with(|| blank.clone());
                    let accepted = compositions.attempt(&mut draft, &mut random, matrix);
                    meter.spend(COMPOSING * std::mem::take(&mut draft.work))?;
                    if accepted {
                        ln_bound
                    } else {
                        f64::NEG_INFINITY
                    }
                }
            });
            Ok(())
        });
        tally.work = meter.work;
        Ok(Meter::unless_over_limit(drawn)?.map(|()| tally))
    }
}
