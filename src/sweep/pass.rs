//! One pass: the counts of some nodes of a layer, from the counts of the layer below.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::levels::InLanes;
use super::limbs::limbs_for;
use super::seam::{Below, Counter, Known, Prepared};
use super::{Counts, Lattice, Ranks, Region, RunningSums, Shares, Sweep, Workers, columns};
use crate::error::Result;
use crate::options::Context;

/// A pass over fewer limbs than this is over before another thread has woken and begun. Each digit
/// of a node counts as `DIGIT_LIMBS`. The two were set so that clubs gains from a second thread, and
/// `2^500 ; 2^500` leaves it free to store.
const PARALLEL_LIMBS: u64 = 40_000;
const DIGIT_LIMBS: u64 = 8;

/// The most nodes that a worker claims at a time: more than a level sweep holds back for its lanes.
const BLOCK: u64 = 1 << 20;

/// What the caller adds to a pass.
pub trait Observer: Sync {
    /// A receiver for one worker's counts, which have `width` limbs.
    fn sink(&self, _width: usize) -> impl Sink {}

    /// Called before each slice of a sweep by columns, and after the last.
    fn slice(&self, _running: &mut RunningSums) -> Result<()> {
        Ok(())
    }
}

impl Observer for () {}

pub trait Sink {
    /// The counts of the nodes from the rank `first` on. Ranks mostly rise, but jump when the
    /// worker takes over another's share.
    fn take(&mut self, _first: u64, _counts: &[u64]) -> Result<()> {
        Ok(())
    }

    /// Hands on what it holds. A pass calls it last, also when the work was cancelled.
    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

impl Sink for () {}

/// Brings the `counts` of the children of `above` to a width that holds everything in their pass.
pub fn widen(context: &Context, above: &Region, row: i64, counts: &mut Counts) -> Result<()> {
    counts.set_width(context, limbs_for(counts.bits() + above.growth(row)))
}

pub struct Pass<'a> {
    pub context: &'a Context,
    pub workers: &'a Workers,
    pub below: Below<'a>,
    pub above: &'a Lattice,
}

impl Pass<'_> {
    /// The counts of the layer above, with 0 for the nodes that are not `wanted`. `progress` gets
    /// the share of the pass that is done.
    pub fn run(
        &self,
        wanted: &Ranks,
        observer: &impl Observer,
        progress: impl Fn(f64) + Sync,
    ) -> Result<Counts> {
        let mut out = Counts::new(self.context, self.above.len(), self.below.counts.width())?;
        let before = 1.0 - wanted.len() as f64 / self.above.len() as f64;
        let progress = |share| progress(before + (1.0 - before) * share);
        self.run_into(wanted, (&mut out, 0), observer, progress)?;
        Ok(out)
    }

    /// Writes the counts of the `wanted` nodes into `out`, which starts at the rank `first`.
    pub fn run_into(
        &self,
        wanted: &Ranks,
        (out, first): (&mut Counts, u64),
        observer: &impl Observer,
        progress: impl Fn(f64) + Sync,
    ) -> Result<()> {
        let (context, nodes, width) = (self.context, wanted.len(), self.below.counts.width());
        let sweep = self.prepare(|running, share| {
            progress(share);
            observer.slice(running)
        })?;
        let (before, done) = (sweep.share_done(), AtomicU64::new(0));
        let each = width as u64 + DIGIT_LIMBS * self.above.region().len() as u64;
        let limbs = (wanted.len() + self.below.lattice.len()).saturating_mul(each);
        let small = wanted.len() == 1 || limbs < PARALLEL_LIMBS;
        let workers = if small { 1 } else { context.threads() };
        let filler = out.filler();
        Shares::run(context, workers, wanted.len(), BLOCK, |worker, shares| {
            let (mut counter, mut sink) = (sweep.counter(worker), observer.sink(width));
            let (blocks, mut counts) = (std::iter::from_fn(|| shares.next(worker)), Vec::new());
            let counted = blocks
                .flat_map(|block| wanted.slice(block))
                .try_for_each(|mut run| {
                    while !run.is_empty() {
                        context.check()?;
                        counts.clear();
                        counter.count(run.clone(), &mut counts)?;
                        filler.write(run.start - first, &counts)?;
                        sink.take(run.start, &counts)?;
                        let new = (counts.len() / width) as u64;
                        run.start += new;
                        let done = (done.fetch_add(new, Relaxed) + new) as f64 / nodes as f64;
                        progress(before + (1.0 - before) * done);
                    }
                    Ok(())
                });
            sink.flush().and(counted)
        })
    }

    fn prepare(
        &self,
        between_slices: impl Fn(&mut RunningSums, f64) -> Result<()>,
    ) -> Result<Box<dyn Prepared + '_>> {
        let (context, below, above) = (self.context, self.below, self.above);
        if below.lattice.region().total() == 0 {
            let mut one = vec![0; below.counts.width()];
            one[0] = 1;
            return Ok(Box::new(Known(one)));
        }
        match above.region().notation.sweep() {
            Sweep::ByLevels => Ok(Box::new(self)),
            Sweep::ByColumns => columns::prepare(context, below, above, between_slices),
        }
    }
}

/// The level sweep needs no preparation.
impl Prepared for &Pass<'_> {
    fn counter(&self, worker: usize) -> Box<dyn Counter + '_> {
        let worker = (self.workers, worker);
        Box::new(InLanes::new(self.context, worker, self.below, self.above))
    }
}
