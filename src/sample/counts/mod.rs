//! Exactly uniform samples from the counts of the nodes (Miller and Harrison 2013), a batch at a
//! time.
//!
//! Each sample gets one uniform *ticket* below the count. The ticket picks a path of nodes from
//! the root down, a row at a time for the whole batch (`descent`); then the moves along each path
//! are given to particular columns (`place`).

mod all_counts;
mod by_columns;
mod by_levels;
mod descent;
mod follower;
mod intervals;
mod moves;
mod paths;
mod place;
mod tickets;

use std::sync::Arc;

use num_bigint::BigUint;

use self::all_counts::AllCounts;
use self::descent::Descent;
use self::moves::MoveCodec;
use self::paths::Paths;
use self::place::{Blank, Placer};
use super::engine::{Batch, Drawer, Engine, Pulse, Streams};
use crate::error::Result;
use crate::options::Context;
use crate::plan::{self, Forecast};
use crate::problem::{Matrix, Oriented, Plan, Problem};
use crate::store::Reader;
use crate::sweep::{Layers, Sweep};

/// The share of a batch's time that the descent takes, on the benchmark's cases.
const DESCENT: f64 = 0.6;

pub struct Counted {
    /// The budget that batches are cut to.
    memory: u64,
    pub plan: Plan,
    oriented: Oriented,
    layers: Layers,
    pub count: BigUint,
    pub seconds_per_sample: f64,
    counts: AllCounts,
    descent: &'static dyn Descent,
    blank: Blank,
}

impl Counted {
    /// Counts the problem, and keeps the counts in memory or in a nameless file.
    pub fn new(context: &Context, problem: &Problem, forecast: &Forecast) -> Result<Self> {
        Self::assemble(context, problem, forecast.plan, || {
            AllCounts::count(context, forecast)
        })
    }

    pub fn from_table(
        context: &Context,
        problem: &Problem,
        (plan, count): (Plan, BigUint),
        table: Arc<Reader>,
    ) -> Result<Self> {
        Self::assemble(context, problem, plan, || {
            Ok((AllCounts::table(table), count))
        })
    }

    fn assemble(
        context: &Context,
        problem: &Problem,
        plan: Plan,
        counts: impl FnOnce() -> Result<(AllCounts, BigUint)>,
    ) -> Result<Self> {
        let blank = Blank::new(context, problem, plan)?;
        let ((counts, count), layers) = (counts()?, Layers::of(plan, problem));
        Ok(Self {
            memory: context.memory(),
            plan,
            oriented: plan.orient(problem),
            descent: match layers.notation().sweep() {
                Sweep::ByLevels => &by_levels::ByLevels,
                Sweep::ByColumns => &by_columns::ByColumns,
            },
            layers,
            count,
            seconds_per_sample: plan::descending(problem),
            counts,
            blank,
        })
    }

    /// How the level sweep writes the moves of a row of this `sum`.
    fn codec(&self, sum: u32) -> MoveCodec {
        let (layers, columns) = (&self.layers, self.oriented.cols.len());
        MoveCodec::new(layers.notation(), sum, columns, layers.digits())
    }
}

impl Engine for Counted {
    /// A batch shares the work on the nodes that it visits, so it grows with the table, up to a
    /// quarter of the memory.
    fn batch_size(&self) -> u64 {
        let (nodes, depth) = (self.counts.nodes(), self.layers.depth().max(1) as u64);
        let wanted = self.descent.batch_size(nodes, depth);
        let wanted = wanted.clamp(((1 << 21) / depth).clamp(1, 1 << 17), 1 << 20);
        let sizes =
            (self.layers.rows().iter()).map(|&sum| self.descent.row_words(self, sum) as u64);
        let (all, longest) = (sizes.clone().sum::<u64>(), sizes.max().unwrap_or(0));
        // A sample keeps the moves of each row. On one layer it has a copy of that, a ticket twice,
        // and perhaps an interval, a node and a child of its own.
        let (width, digits) = (self.count.bits() / 64 + 1, self.layers.digits() as u64);
        let sample = 4 * (depth + all + longest) + 32 * (width + 4) + 8 * digits;
        // The words of a row's moves are numbered in 32 bits.
        let numbered = u64::from(u32::MAX) / longest.max(1);
        wanted.min(self.memory / 4 / sample).min(numbered).max(1)
    }

    fn prepare(&self, streams: Streams, pulse: Pulse) -> Result<Box<dyn Batch + '_>> {
        let each_layer = DESCENT * streams.len() as f64 / self.layers.depth().max(1) as f64;
        Ok(Box::new(Descended {
            counted: self,
            paths: self.descend(&streams, &|| pulse(each_layer))?,
            streams,
        }))
    }
}

/// A batch whose paths are known.
struct Descended<'a> {
    counted: &'a Counted,
    paths: Paths,
    streams: Streams,
}

impl Batch for Descended<'_> {
    fn drawer(&self) -> Box<dyn Drawer + '_> {
        Box::new((self, Placer::new(self.counted)))
    }
}

impl Drawer for (&Descended<'_>, Placer<'_>) {
    fn draw(&mut self, sample: usize, _: Pulse) -> Result<&Matrix> {
        let (batch, placer) = self;
        placer.place(&batch.paths, sample, batch.streams.get(sample))
    }
}
