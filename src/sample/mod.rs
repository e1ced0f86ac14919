//! Exactly uniform samples, a batch at a time.
//!
//! Sample i gets one uniform *ticket* below the count. The ticket picks a path of nodes from the
//! root down, a row at a time for the whole batch (`descent`); then the moves along each path are
//! given to particular columns (`place`).

mod by_columns;
mod by_levels;
mod descent;
mod place;
mod random;
mod source;

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigUint;
use rayon::prelude::*;

use self::descent::Paths;
use self::place::Placer;
use self::source::Source;
use crate::error::Result;
use crate::margins::{Matrix, Problem};
use crate::options::{Context, Options};
use crate::plan::{Forecast, Goal, Oriented, Plan};
use crate::store::Reader;
use crate::sweep::{Axis, Layers, limbs};

/// The cells of the samples that one thread places and folds at a time.
const RUN_CELLS: usize = 1 << 17;

/// Draws exactly uniform samples of one problem.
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
    context: Context,
    problem: Problem,
    plan: Plan,
    oriented: Oriented,
    layers: Layers,
    count: BigUint,
    source: Source,
    /// A sample before any row is placed.
    blank: Matrix,
}

impl Sampler {
    /// Counts the problem without a table, and keeps the counts in memory or in a nameless file.
    /// The samples are those of a new table.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self> {
        let context = Context::new(options)?;
        problem.require_a_matrix()?;
        let forecast = Forecast::choose(&context, problem, Goal::Build(None))?;
        forecast.require_reach(&context)?;
        let blank = place::blank(problem, forecast.plan)?;
        let (source, count) = Source::count(&context, &forecast)?;
        Ok(Self::assemble(
            context,
            problem,
            forecast.plan,
            count,
            source,
            blank,
        ))
    }

    pub(crate) fn from_table(
        context: &Context,
        problem: &Problem,
        plan: Plan,
        count: BigUint,
        table: Arc<Reader>,
    ) -> Result<Self> {
        let blank = place::blank(problem, plan)?;
        Ok(Self::assemble(
            context.clone(),
            problem,
            plan,
            count,
            Source::table(table),
            blank,
        ))
    }

    fn assemble(
        context: Context,
        problem: &Problem,
        plan: Plan,
        count: BigUint,
        source: Source,
        blank: Matrix,
    ) -> Self {
        Self {
            context,
            problem: problem.clone(),
            plan,
            oriented: plan.orient(problem),
            layers: plan.layers(problem),
            count,
            source,
            blank,
        }
    }

    /// The problem that is sampled.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The number of matrices.
    pub fn count(&self) -> &BigUint {
        &self.count
    }

    pub(crate) fn context(&self) -> &Context {
        &self.context
    }

    /// The samples with these numbers in the stream of `seed`. After an error there are no more.
    ///
    /// They are prepared in batches, so one long range is much cheaper than many short ones.
    pub fn samples(&self, seed: u64, indices: Range<u64>) -> impl Iterator<Item = Result<Matrix>> {
        let (mut batches, mut placer) = (self.batches(indices), Placer::new(self, seed));
        let mut current: Option<(Paths, Range<u64>)> = None;
        std::iter::from_fn(move || {
            loop {
                if let Some((paths, left)) = &mut current
                    && let Some(index) = left.next()
                {
                    return Some(Ok(placer.place(paths, index).clone()));
                }
                current = None;
                let (batch, later) = batches.next()?;
                match self.descend(seed, batch.clone(), later, &|_| ()) {
                    Ok(paths) => current = Some((paths, batch)),
                    Err(error) => {
                        batches.left.start = batches.left.end;
                        return Some(Err(error));
                    }
                }
            }
        })
    }

    /// Folds runs of consecutive samples on all threads, each into a fresh `T`, and hands those to
    /// `deliver` in order.
    pub(crate) fn fold<T: Send>(
        &self,
        seed: u64,
        indices: Range<u64>,
        start: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, u64, &Matrix) + Sync,
        mut deliver: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let context = &self.context;
        let run = (RUN_CELLS / self.blank.cells().len()).max(1) as u64;
        let affordable = context.memory() / 32 / (self.blank.cells().len() as u64 * run);
        let wave = run * (8 * context.threads() as u64).min(affordable).max(1);
        let total = indices.end.saturating_sub(indices.start) as f64;
        for (batch, later) in self.batches(indices.clone()) {
            // The descent counts for the first 70% of a batch.
            let report = |share: f64| {
                let done =
                    (batch.start - indices.start) as f64 + share * (batch.end - batch.start) as f64;
                context.report("sampling", done / total);
            };
            let paths = self.descend(seed, batch.clone(), later, &|share| report(0.7 * share))?;
            let fold_run = |run: Range<u64>| {
                let (mut placer, mut folded) = (Placer::new(self, seed), start());
                run.for_each(|index| add(&mut folded, index, placer.place(&paths, index)));
                folded
            };
            // One wave is delivered while the next is placed.
            context.install(|| {
                let mut ready: Vec<T> = Vec::new();
                for wave in chunks(batch.clone(), wave) {
                    context.check()?;
                    let runs: Vec<_> = chunks(wave.clone(), run).collect();
                    let delivered;
                    (delivered, ready) = rayon::join(
                        || ready.into_iter().try_for_each(&mut deliver),
                        || runs.into_par_iter().with_max_len(1).map(fold_run).collect(),
                    );
                    delivered?;
                    report(
                        0.7 + 0.3 * (wave.end - batch.start) as f64
                            / (batch.end - batch.start) as f64,
                    );
                }
                ready.into_iter().try_for_each(&mut deliver)
            })?;
        }
        Ok(())
    }

    /// A batch shares the work on the nodes that it visits, so it grows with the table, up to a
    /// quarter of the memory.
    fn batches(&self, indices: Range<u64>) -> Batches {
        let (nodes, depth) = (self.source.nodes(), self.layers.depth().max(1) as u64);
        let wanted = match self.layers.axis() {
            Axis::Columns => nodes.saturating_mul(4),
            _ => (nodes / 2).min(nodes.saturating_mul(16) / depth),
        };
        let wanted = wanted.clamp(((1 << 21) / depth).clamp(1, 1 << 13), 1 << 20);
        // A sample has a node number in each layer and a ticket, twice; a visited node has digits.
        let width = limbs::limbs_for(self.count.bits()) as u64;
        let (room, digits) = (self.context.memory() / 4, 4 * self.layers.digits() as u64);
        let sample = 4 * depth + 16 * (width + 4) + 2 * digits;
        let all_nodes = room.saturating_sub(nodes.saturating_mul(digits));
        let size = wanted.min((room / (sample + depth * digits)).max(all_nodes / sample));
        Batches {
            left: indices,
            size: size.max(1),
        }
    }
}

impl std::fmt::Debug for Sampler {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sampler")
            .field("problem", &self.problem)
            .finish_non_exhaustive()
    }
}

/// Equally large batches, each with the number of those after it.
struct Batches {
    left: Range<u64>,
    size: u64,
}

impl Iterator for Batches {
    type Item = (Range<u64>, u64);

    fn next(&mut self) -> Option<Self::Item> {
        let samples = self
            .left
            .end
            .checked_sub(self.left.start)
            .filter(|&n| n > 0)?;
        let (start, batches) = (self.left.start, samples.div_ceil(self.size));
        self.left.start += samples.div_ceil(batches);
        Some((start..self.left.start, batches - 1))
    }
}

fn chunks(range: Range<u64>, size: u64) -> impl Iterator<Item = Range<u64>> {
    let end = range.end;
    range
        .step_by(size as usize)
        .map(move |start| start..end.min(start.saturating_add(size)))
}
