//! The ways to draw weights whose mean is the count.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::chances::{Chance, Group};
use super::columns::{Buffers, Columns};
use super::tally::Tally;
use crate::error::{Error, ErrorKind, Result};
use crate::margins::{Kind, Mask, Matrix, Problem};
use crate::message::message;
use crate::moves::{Compositions, Core, Draft, Random};
use crate::options::Context;
use crate::plan::bytes;
use crate::settings::MEMORY;

/// A way is left out if its chances have more entries than this, if a column may have more terms, or if
/// its first column takes more work. The limits are fixed, so that a seed's answer is.
const MOST_CHANCES: usize = 1 << 25;
const MOST_TERMS: usize = 1 << 26;
const MOST_WORK: u64 = 5_000_000_000;

/// It is also left out if it has more chances than this, and many times those of the other way round.
const MANY_CHANCES: usize = 1 << 22;

/// Candidates for a table with more cells than this are never accepted.
const COMPOSED_CELLS: usize = 1 << 12;

/// The work of one number of a candidate.
const COMPOSING: u64 = 40;

pub enum Way {
    Columns(Box<Columns>),
    /// A candidate weighs as much as there are candidates if it is a table, and else nothing. It is
    /// drawn into a copy of the matrix.
    Candidates(Compositions, Matrix),
}

/// Why drawing ended early.
pub enum Stop {
    TooDear,
    Failed(Error),
}

impl Stop {
    /// `None` for what was too dear.
    pub fn unless_dear<T>(result: Result<T, Self>) -> Result<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Self::TooDear) => Ok(None),
            Err(Self::Failed(error)) => Err(error),
        }
    }
}

/// Adds up work in `spent`, and stops it past the `limit` or when it is cancelled.
fn spending(context: &Context, spent: &mut u64, limit: u64) -> impl FnMut(u64) -> Result<(), Stop> {
    let mut next_look = 0;
    move |work| {
        *spent += work;
        if *spent < next_look {
            return Ok(());
        }
        next_look = *spent + (1 << 22);
        context.check().map_err(Stop::Failed)?;
        (*spent <= limit).then_some(()).ok_or(Stop::TooDear)
    }
}

impl Way {
    /// Those that may serve a problem which has several matrices, no strata, and this `core`.
    pub fn all(context: &Context, problem: &Problem, core: &Core) -> Result<Vec<Self>> {
        let binary = core.kind == Kind::Binary;
        let mut sides = Vec::from([false, true].map(|turned| Side::new(core, turned)));
        sides.retain(|it| it.chances() <= MOST_CHANCES && it.terms(binary) <= MOST_TERMS);
        let least = sides.iter().map(Side::chances).min().unwrap_or(0);
        sides.retain(|it| it.chances() <= MANY_CHANCES.max(4 * least));
        let needed = sides.iter().map(Side::chances).sum::<usize>() * size_of::<Chance>();
        if needed as u64 > context.memory() {
            let needed = bytes(needed as f64);
            let message = message!(
                "out of reach: estimating this count needs {needed} of memory; raise {}",
                MEMORY
            );
            return Err(Error::new(ErrorKind::OutOfReach, message));
        }
        let fit = |Side { groups, cols }| {
            let (check, mut spent) = (|| context.check().map_err(Stop::Failed), 0);
            let mut spend = spending(context, &mut spent, MOST_WORK);
            Stop::unless_dear(Columns::new(binary, (groups, cols), check, &mut spend))
        };
        let fitted: Vec<_> =
            context.install(|| sides.into_par_iter().map(fit).collect::<Result<_>>())?;
        let mut ways = Vec::from_iter(
            fitted
                .into_iter()
                .flatten()
                .map(|it| Self::Columns(it.into())),
        );
        if !binary && problem.cells() <= COMPOSED_CELLS {
            let blank = Matrix::zeros(problem.rows().len(), problem.cols().len())?;
            ways.push(Self::Candidates(Compositions::new(core), blank));
        }
        ways.retain(|way| way.ln_bound().is_finite());
        Ok(ways)
    }

    /// The logarithm of a number that the count is not above.
    pub fn ln_bound(&self) -> f64 {
        match self {
            Self::Columns(columns) => columns.ln_bound(),
            Self::Candidates(compositions, _) => compositions.ln_candidates(),
        }
    }

    /// Whether no weight can be far above those that have been seen.
    pub fn is_bounded(&self) -> bool {
        matches!(self, Self::Candidates(..))
    }

    /// Makes so many `draws`, unless they take more work than the `limit`.
    pub fn draw(
        &self,
        context: &Context,
        draws: u64,
        mut random: Random,
        limit: u64,
    ) -> Result<Tally, Stop> {
        let (mut tally, mut spent) = (Tally::EMPTY, 0);
        let mut spend = spending(context, &mut spent, limit);
        match self {
            Self::Columns(columns) => {
                let mut buffers = Buffers::default();
                for _ in 0..draws {
                    tally.add(columns.draw(&mut buffers, &mut random, &mut spend)?);
                }
            }
            Self::Candidates(compositions, blank) => {
                let (mut draft, mut matrix, ln_all) =
                    (Draft::default(), blank.clone(), self.ln_bound());
                for _ in 0..draws {
                    let accepted = compositions.attempt(&mut draft, &mut random, &mut matrix);
                    spend(COMPOSING * std::mem::take(&mut draft.work))?;
                    tally.add(if accepted { ln_all } else { f64::NEG_INFINITY });
                }
            }
        }
        drop(spend);
        tally.work = spent;
        Ok(tally)
    }
}

/// A core one way round.
struct Side {
    groups: Vec<Group>,
    /// Largest first.
    cols: Vec<u32>,
}

impl Side {
    /// The rows are the lines, unless it is `turned`.
    fn new(core: &Core, turned: bool) -> Self {
        let (rows, cols) = if turned {
            (&core.slots, &core.lines)
        } else {
            (&core.lines, &core.slots)
        };
        let mut order = Vec::from_iter(0..cols.len());
        order.sort_by_key(|&j| std::cmp::Reverse(cols[j]));
        let mut place = vec![0; cols.len()];
        (order.iter().zip(0..)).for_each(|(&j, t)| place[j] = t);
        let mut barred = vec![Vec::new(); rows.len()];
        for (line, slot) in core.forbidden.iter().flat_map(Mask::cells) {
            let (i, j) = if turned { (slot, line) } else { (line, slot) };
            barred[i].push(place[j]);
        }
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (mut barred, &sum) in barred.into_iter().zip(rows) {
            barred.sort_unstable();
            groups.entry(barred).or_default().push(sum);
        }
        groups.values_mut().for_each(|sums| sums.sort_unstable());
        Self {
            groups: Vec::from_iter(
                groups
                    .into_iter()
                    .map(|(barred, sums)| Group { barred, sums }),
            ),
            cols: Vec::from_iter(order.into_iter().map(|j| cols[j])),
        }
    }

    fn chances(&self) -> usize {
        (self.groups.iter().map(Group::needs).sum::<usize>()).saturating_mul(self.cols.len())
    }

    /// No column has many more: a distribution up to its sum for each class of rows.
    fn terms(&self, binary: bool) -> usize {
        let classes = |it: &Group| {
            if binary {
                it.sums.len().min(it.needs())
            } else {
                it.sums.len()
            }
        };
        (self.groups.iter().map(classes).sum::<usize>()).saturating_mul(self.cols[0] as usize + 1)
    }
}
