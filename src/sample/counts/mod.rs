//! Exactly uniform samples from the counts of the nodes, a batch at a time.
//!
//! Each sample gets one uniform *ticket* below the count. The ticket picks a path of nodes from
//! the root down, a row at a time for the whole batch (`descent`); then the moves along each path
//! are given to particular columns (`place`).

mod all_counts;
mod by_columns;
mod by_levels;
mod descent;
mod place;

use std::sync::Arc;

use num_bigint::BigUint;

use self::all_counts::AllCounts;
use self::descent::{Descent, Paths};
use self::place::{Blank, Placer};
use super::engine::{Batch, Drawer, Engine, Pulse, Streams};
use crate::error::Result;
use crate::margins::{Matrix, Oriented, Plan, Problem};
use crate::options::Context;
use crate::plan::{self, Forecast};
use crate::store::Reader;
use crate::sweep::{Layers, Sweep, limbs};

/// The share of a batch's time that the descent takes, on the benchmark's cases.
const DESCENT: f64 = 0.7;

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
}

impl Engine for Counted {
    /// A batch shares the work on the nodes that it visits, so it grows with the table, up to a
    /// quarter of the memory.
    fn batch_size(&self) -> u64 {
        let (nodes, depth) = (self.counts.nodes(), self.layers.depth().max(1) as u64);
        let wanted = self.descent.batch_size(nodes, depth);
        let wanted = wanted.clamp(((1 << 21) / depth).clamp(1, 1 << 13), 1 << 20);
        // A sample has a node number in each layer and a ticket, twice; a visited node has digits.
        let width = limbs::limbs_for(self.count.bits()) as u64;
        let (room, digits) = (self.memory / 4, 4 * self.layers.digits() as u64);
        let sample = 4 * depth + 16 * (width + 4) + 2 * digits;
        let all_nodes = room.saturating_sub(nodes.saturating_mul(digits));
        let size = wanted.min((room / (sample + depth * digits)).max(all_nodes / sample));
        size.max(1)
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
