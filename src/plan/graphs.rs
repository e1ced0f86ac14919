//! What counting undirected graphs would cost.
//!
//! No formula tells the size of a [`GraphCount`]. So a *dry run* finds its nodes without counting, and
//! gives up as soon as they promise to be too many. Its limits are fixed, as those of a pilot are.

use super::cost;
use super::reach::out_of_reach;
use crate::error::Result;
use crate::message::{Message, message};
use crate::moves::Core;
use crate::options::Context;
use crate::sequential::Meter;
use crate::settings::{FORCE, MEMORY};
use crate::sweep::graph_count::GraphCount;
use crate::sweep::limbs::limbs_for;
use crate::sweep::stages::{Effort, Keep, MOST_BYTES};
use crate::words::bytes;

/// A dry run gives up if it would itself take more than the first two of these limits, or if the
/// counting would take more than the third.
const DRY_RUN_SECONDS: f64 = 1.6;
const DRY_RUN_BYTES: u64 = 24 << 20;
const COUNTING_SECONDS: f64 = 10.0;

/// The size of a graph count, as a dry run found it.
#[derive(Clone, Copy)]
pub struct DryRun {
    pub nodes: u64,
    /// The time of the count. It is infinite if the dry run gave up, and the other figures are then
    /// too low.
    pub seconds: f64,
    widest: u64,
    node_bytes: u64,
}

impl DryRun {
    pub fn new(context: &Context, core: &Core) -> Result<Self> {
        let (limbs, mut effort) = (limbs_for(core.graph_bits()), Effort::default());
        let mut watch = |so_far: &Effort| {
            effort = *so_far;
            // On average, a vertex takes at least a quarter of the moves of one before the middle.
            let moves = effort.moves + effort.latest * effort.left as u64 / 4;
            let seconds = |limbs| cost::graph_count(moves, effort.words, limbs);
            match seconds(0) > DRY_RUN_SECONDS
                || seconds(limbs) > COUNTING_SECONDS
                || effort.bytes > DRY_RUN_BYTES
            {
                true => Err(out_of_reach("")),
                false => context.check(),
            }
        };
        let taken = GraphCount::run(&core.thinner().0, Keep::Nothing, &mut watch);
        let (effort, seconds) = match Meter::unless_over_limit(taken)? {
            Some((_, all)) => (all, cost::graph_count(all.moves, all.words, limbs)),
            None => (effort, f64::INFINITY),
        };
        Ok(Self {
            nodes: effort.nodes,
            seconds,
            widest: effort.widest,
            node_bytes: effort.node_bytes(limbs),
        })
    }

    pub fn bytes(&self, keep: Keep) -> u64 {
        self.node_bytes
            * match keep {
                Keep::Stages => self.nodes,
                Keep::Count | Keep::Nothing => self.widest,
            }
    }

    /// Why the graph count should not be started.
    pub fn objection(&self, context: &Context, keep: Keep) -> Option<Message> {
        if self.seconds.is_infinite() {
            return Some(message!(
                "undirected graphs are counted only where that takes seconds, as for small or thin \
                 ones. {} tries regardless, for as long as the memory lasts",
                FORCE
            ));
        }
        (self.bytes(keep) > context.memory()).then(|| shortage(self.bytes(keep)))
    }

    /// Refuses a graph count that there is an objection to, unless it is forced.
    pub fn admit(&self, context: &Context, keep: Keep) -> Result<()> {
        match self.objection(context, keep).filter(|_| !context.forced()) {
            Some(reason) => Err(out_of_reach(message!("{}.", reason))),
            None => Ok(()),
        }
    }
}

fn shortage(needed: u64) -> Message {
    let needed = bytes(needed as f64);
    message!(
        "this count needs {needed} of memory or more; raise {}",
        MEMORY
    )
}

/// Shows the progress of a count in stages of this number of `lines`, and keeps it within the memory.
pub fn counting(context: &Context, lines: usize) -> impl Fn(&Effort) -> Result<()> {
    move |effort| {
        context.report("counting", 1.0 - effort.left as f64 / lines as f64);
        match effort.bytes > context.memory().min(MOST_BYTES) {
            true => Err(out_of_reach(message!("{}.", shortage(effort.bytes)))),
            false => context.check(),
        }
    }
}

/// Counts the graphs of `core`, or rather their complements if those are thinner.
pub fn graph_count(context: &Context, core: &Core, keep: Keep) -> Result<GraphCount> {
    let mut watch = counting(context, core.lines.len());
    Ok(GraphCount::run(&core.thinner().0, keep, &mut watch)?.0)
}
