//! A row's step by the level sweep: sharing its tickets among the threads, each with a `follower`.

use std::sync::{Mutex, MutexGuard};

use super::Counted;
use super::all_counts::{Children, load};
use super::descent::{Descent, Step};
use super::follower::{Chunk, Follower};
use super::paths::RowMoves;
use super::tickets::Tickets;
use crate::error::Result;
use crate::options::lock;
use crate::sweep::{Lattice, Region, Shares, limbs};

/// The most tickets that a worker takes at a time. Not tuned.
const CHUNK: usize = 256;

pub struct ByLevels;

impl Descent for ByLevels {
    fn batch_size(&self, nodes: u64, depth: u64) -> u64 {
        (nodes / 2).min(nodes.saturating_mul(16) / depth)
    }

    fn row_words(&self, counted: &Counted, sum: u32) -> usize {
        counted.codec(sum).words(counted.layers.digits())
    }

    fn takes_part_of_a_layer(&self) -> bool {
        true
    }

    fn step(&self, step: &Step, children: &Children, next: &mut Tickets) -> Result<Vec<RowMoves>> {
        step.by_levels(children, next)
    }

    fn last_step(&self, step: &Step) -> RowMoves {
        let codec = step.counted.codec(step.row as u32);
        let empty = vec![0; step.above.len()];
        step.moves_by_node(|node, words| codec.write(node, &empty, words))
    }
}

impl Step<'_> {
    fn by_levels(&self, below: &Children, next: &mut Tickets) -> Result<Vec<RowMoves>> {
        let (context, samples) = (&self.streams.context, self.streams.len());
        let width = match below {
            Children::Whole(layer) => layer.counts.width(),
            Children::Region(layer, _) => layer.counts.width(),
            Children::EachAlone(stored, _) => {
                limbs::limbs_for(stored.bits() + self.above.growth(self.row))
            }
        };
        next.resize(samples, width);
        let size = (samples / context.threads() / 64).clamp(1, CHUNK);
        let chunks = (next.keys.chunks_mut(size)).zip(next.records.chunks_mut(size * next.stride));
        let chunk = |((keys, records), first)| Mutex::new(Chunk::new(first, keys, records));
        let chunks = Vec::from_iter(chunks.zip((0..).step_by(size)).map(chunk));
        let (workers, all) = (context.threads().min(samples), Mutex::new(Vec::new()));
        let work = |worker, shares: &Shares| {
            let mine = std::iter::from_fn(|| shares.next(worker)).flatten();
            let mine = mine.map(|i| context.check().map(|()| lock(&chunks[i as usize])));
            let mut row_moves = RowMoves::default();
            row_moves.starts.reserve(samples / workers);
            self.follow_all(below, (worker, workers), mine, &mut row_moves)?;
            lock(&all).push(row_moves);
            Ok(())
        };
        Shares::run(context, workers, chunks.len() as u64, 1, work)?;
        Ok(std::mem::take(&mut lock(&all)))
    }

    /// Follows the `chunks` of thread number `worker`, out of `workers` threads.
    fn follow_all<'a, 'c: 'a>(
        &self,
        below: &Children,
        (worker, workers): (usize, usize),
        mut chunks: impl Iterator<Item = Result<MutexGuard<'a, Chunk<'c>>>>,
        row_moves: &mut RowMoves,
    ) -> Result<()> {
        let context = &self.streams.context;
        let (layer, whole) = match below {
            Children::Whole(layer) => (&**layer, None),
            Children::Region(layer, whole) => (layer, Some(whole)),
            Children::EachAlone(stored, whole) => {
                let context = context.with_memory(context.memory() / workers as u64);
                return chunks.try_for_each(|chunk| {
                    let mut chunk = chunk?;
                    // A node's children may be narrower than the records.
                    chunk.records.fill(0);
                    for (node, tickets) in self.nodes(chunk.tickets.clone()) {
                        let node =
                            Region::hull(self.above.notation, self.above.len(), self.digits(node));
                        let children = Lattice::new(node.children(self.row, whole.region()))?;
                        let layer = load(&context, stored, children, self.above, self.row)?;
                        let mut follower =
                            Follower::new(self, (&context, worker), &layer, Some(whole), row_moves);
                        follower.follow(&mut chunk, tickets)?;
                    }
                    Ok(())
                });
            }
        };
        let mut follower = Follower::new(self, (context, worker), layer, whole, row_moves);
        chunks.try_for_each(|chunk| {
            let mut chunk = chunk?;
            let all = chunk.tickets.clone();
            follower.follow(&mut chunk, all)
        })
    }
}
