//! One pass: the counts of some nodes of a layer, from the counts of the layer below.

use std::ops::Range;
use std::sync::Mutex;

use super::binomial::binomial;
use super::columns::RunningSums;
use super::counts::{Counts, Filler};
use super::lattice::{Lattice, Walker};
use super::levels::Replay;
use super::limbs::{add_product, limbs_for};
use super::ranks::Ranks;
use super::region::{Axis, Region};
use super::root;
use super::shares::Shares;
use super::stack::Scratch;
use crate::error::Result;
use crate::options::{Context, lock};

/// A pass over fewer limbs than this is over before another thread has woken.
const PARALLEL_LIMBS: u64 = 600;

/// The most nodes that a worker takes at a time.
const BLOCK: u64 = 1024;

/// What the threads keep between passes.
pub struct Workers(Vec<Mutex<Scratch>>);

impl Workers {
    pub fn new(context: &Context) -> Self {
        Self((0..context.threads()).map(|_| Mutex::default()).collect())
    }

    pub fn scratch(&self, worker: usize) -> std::sync::MutexGuard<'_, Scratch> {
        lock(&self.0[worker])
    }
}

/// Receives the nodes that one worker counts.
pub trait Sink {
    /// Ranks mostly rise, but jump when the worker takes over another's share.
    fn node(&mut self, _rank: u64, _digits: &[u32], _count: &[u64]) -> Result<()> {
        Ok(())
    }

    /// Called after every block of nodes.
    fn block(&mut self) -> Result<()> {
        Ok(())
    }

    /// Called last, also when the work was cancelled.
    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}

impl Sink for () {}

/// The step from the nodes of `below` up to those that still have a row of sum `row` to place.
pub struct Pass<'a> {
    pub context: &'a Context,
    pub workers: &'a Workers,
    pub below: &'a Lattice,
    pub row: i64,
}

/// Where a pass gets a node's count from.
pub enum Way<'a> {
    /// All nodes have this count: there is just one, or only the last row is left to place.
    Known(Vec<u64>),
    Levels(&'a Counts),
    /// Running sums through all but the last unit of the row.
    Columns(RunningSums<'a>),
}

/// How many bits a row of sum `row` can add to a count, or to any partial sum on the way.
///
/// A count is a sum of one child's count for each way to write the row.
pub fn growth(above: &Region, row: i64) -> u64 {
    let (columns, row) = (above.columns() as u64, row as u64);
    match above.axis {
        Axis::Rising => binomial(columns, row).bits(),
        Axis::Falling => binomial(columns + row - 1, row).bits(),
        Axis::Columns => (binomial(columns + row - 1, row) * (columns + row)).bits(),
    }
}

impl<'a> Pass<'a> {
    /// Brings the counts of the layer below to a width that holds everything in this pass.
    pub fn widen(context: &Context, above: &Region, row: i64, counts: &mut Counts) -> Result<()> {
        let width = limbs_for(counts.bits() + growth(above, row));
        counts.set_width(context, width)
    }

    /// How to count the nodes of `above` from [widened](Self::widen) `counts`. A sweep by
    /// columns calls `slices` to take its running sums through all but the row's last unit.
    pub fn way(
        &self,
        above: &Region,
        counts: &'a Counts,
        slices: impl FnOnce(&mut RunningSums) -> Result<()>,
    ) -> Result<Way<'a>> {
        if self.below.region().total() == 0 {
            return Ok(Way::Known(vec![1]));
        }
        if above.axis != Axis::Columns {
            return Ok(Way::Levels(counts));
        }
        if root::is_lone(above) {
            let mut sum = vec![0; counts.width()];
            root::for_children(self, above, counts, |_, rows, count| {
                add_product(&mut sum, count, &[rows])
            })?;
            return Ok(Way::Known(sum));
        }
        let mut running = RunningSums::new(self, above, counts)?;
        slices(&mut running)?;
        Ok(Way::Columns(running))
    }

    /// Counts the `wanted` nodes of `above` into `out`, which has the width of the pass.
    /// `progress` gets the number of nodes in each finished block.
    pub fn run<S: Sink>(
        &self,
        way: &Way,
        above: &Lattice,
        wanted: &Ranks,
        out: &mut Counts,
        new_sink: impl Fn() -> S + Sync,
        progress: impl Fn(u64) + Sync,
    ) -> Result<()> {
        let width = out.width();
        let small = wanted.len() == 1
            || (wanted.len() + self.below.len()) * (width as u64) < PARALLEL_LIMBS;
        let workers = if small { 1 } else { self.context.threads() };
        let block = (16 * BLOCK / width as u64).clamp(1, BLOCK);
        let filler = out.filler();
        Shares::run(
            self.context,
            workers,
            wanted.len(),
            block,
            |worker, shares| {
                let mut scratch = self.workers.scratch(worker);
                let mut counter = Counter {
                    context: self.context,
                    walker: Walker::new(above),
                    source: match way {
                        Way::Known(count) => Source::Known(count),
                        Way::Levels(counts) => {
                            Source::Levels(Replay::new(self, above.region(), counts, &mut scratch))
                        }
                        Way::Columns(running) => Source::Columns(running, Vec::new()),
                    },
                    width,
                    counts: Vec::new(),
                    sink: new_sink(),
                };
                let counted = std::iter::from_fn(|| shares.next(worker)).try_for_each(|block| {
                    let nodes = block.end - block.start;
                    wanted
                        .slice(block)
                        .try_for_each(|run| counter.count(run, &filler))?;
                    progress(nodes);
                    counter.sink.block()
                });
                counter.sink.finish().and(counted)
            },
        )
    }
}

#[expect(clippy::large_enum_variant, reason = "there is one for each thread")]
enum Source<'a> {
    Known(&'a [u64]),
    Levels(Replay<'a>),
    Columns(&'a RunningSums<'a>, Vec<usize>),
}

/// One worker of a pass.
struct Counter<'a, S> {
    context: &'a Context,
    walker: Walker<'a>,
    source: Source<'a>,
    width: usize,
    counts: Vec<u64>,
    sink: S,
}

impl<S: Sink> Counter<'_, S> {
    fn count(&mut self, run: Range<u64>, filler: &Filler) -> Result<()> {
        self.counts.clear();
        self.counts
            .resize((run.end - run.start) as usize * self.width, 0);
        for (rank, count) in run.clone().zip(self.counts.chunks_exact_mut(self.width)) {
            self.context.check()?;
            let kept = self.walker.seek(rank);
            let digits = self.walker.digits();
            match &mut self.source {
                Source::Known(known) => count[..known.len()].copy_from_slice(known),
                Source::Levels(replay) => replay.count_into(digits, kept, count)?,
                Source::Columns(running, lines) => {
                    running.lines_of(digits, lines);
                    running.next_count(lines, count);
                }
            }
            self.sink.node(rank, digits, count)?;
        }
        filler.write(run.start, &self.counts)
    }
}
