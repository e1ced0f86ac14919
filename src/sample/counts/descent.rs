//! Taking a batch of tickets from the root down to the last row.

use std::ops::Range;

use super::Counted;
use super::all_counts::Children;
use super::paths::{Paths, Row, RowMoves};
use super::tickets::{Tickets, Visited};
use crate::error::Result;
use crate::sample::engine::Streams;
use crate::sweep::{Region, Workers};

/// How the tickets are followed back through one of the two sweeps.
pub trait Descent: Sync {
    /// The samples that share the work on a table of `nodes` in `depth` layers well enough.
    fn batch_size(&self, nodes: u64, depth: u64) -> u64;

    /// The most words that the moves of a row of this `sum` take.
    fn row_words(&self, counted: &Counted, sum: u32) -> usize;

    /// Whether the children of the visited nodes are enough, in place of the whole layer.
    fn takes_part_of_a_layer(&self) -> bool;

    /// Makes `next` the tickets on the layer below.
    fn step(&self, step: &Step, children: &Children, next: &mut Tickets) -> Result<Vec<RowMoves>>;

    /// The moves of the last row, which has no choice of child.
    fn last_step(&self, step: &Step) -> RowMoves;
}

/// One row's step of a descent.
pub struct Step<'a> {
    pub counted: &'a Counted,
    pub workers: &'a Workers,
    pub streams: &'a Streams,
    pub layer: usize,
    pub row: i64,
    /// The whole layer's region.
    pub above: &'a Region,
    /// Sorted by rank.
    pub tickets: &'a Tickets,
    pub visited: &'a Visited,
}

impl Step<'_> {
    pub fn digits(&self, node: usize) -> &[u32] {
        &self.visited.digits[node * self.above.len()..][..self.above.len()]
    }

    /// The nodes that `tickets` stand on, each with those of them that do.
    pub fn nodes(&self, tickets: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
        let starts = &self.visited.starts;
        let first = starts.partition_point(|&start| start <= tickets.start) - 1;
        let own = move |pair: &[usize]| pair[0].max(tickets.start)..pair[1].min(tickets.end);
        (first..).zip((starts[first..].windows(2).map(own)).take_while(|own| !own.is_empty()))
    }

    /// The row moves where all tickets of a node share them. `write` appends those for a node's
    /// digits.
    pub fn moves_by_node(&self, write: impl Fn(&[u32], &mut Vec<u32>)) -> RowMoves {
        let mut row_moves = RowMoves::default();
        for (node, tickets) in self.nodes(0..self.streams.len()) {
            let start = |i| {
                [
                    self.tickets.record(i)[0] as u32,
                    row_moves.words.len() as u32,
                ]
            };
            row_moves.starts.extend(tickets.map(start));
            write(self.digits(node), &mut row_moves.words);
        }
        row_moves
    }
}

impl Counted {
    /// The paths of a batch. Calls `passed` after each layer.
    pub(super) fn descend(
        &self,
        streams: &Streams,
        passed: &(dyn Fn() -> Result<()> + Sync),
    ) -> Result<Paths> {
        let (context, later) = (&streams.context, streams.later);
        context.install(|| {
            let (layers, workers) = (&self.layers, Workers::new(context));
            let mut paths = Vec::with_capacity(layers.depth());
            let mut tickets = Tickets::draw(streams, &self.count.to_u64_digits());
            let (mut next, mut above) = (Tickets::default(), layers.region(0));
            let mut visited = Visited::new(&layers.lattice(0)?, &tickets.keys);
            for (layer, &row) in layers.rows().iter().enumerate() {
                let step = Step {
                    counted: self,
                    workers: &workers,
                    streams,
                    layer,
                    row: row.into(),
                    above: &above,
                    tickets: &tickets,
                    visited: &visited,
                };
                let size = self.descent.row_words(self, row);
                if layer + 1 < layers.depth() {
                    let nodes = match self.descent.takes_part_of_a_layer() {
                        true => &visited.digits[..],
                        false => &[],
                    };
                    let below =
                        (self.counts).children(context, (layers, layer), &above, nodes, later)?;
                    let row_moves = self.descent.step(&step, &below, &mut next)?;
                    let lattice = below.lattice();
                    let sort = || {
                        Tickets::sort(&mut next.keys, &mut tickets.keys, lattice.len());
                        Visited::new(lattice, &next.keys)
                    };
                    let joined;
                    (visited, joined) = rayon::join(sort, || Row::new(&row_moves, size));
                    paths.push(joined);
                    std::mem::swap(&mut tickets, &mut next);
                    above = lattice.region().clone();
                } else if tickets.all_have_count_one() {
                    paths.push(Row::new(&[self.descent.last_step(&step)], size));
                } else {
                    return Err(self.counts.mismatch(layer));
                }
                passed()?;
            }
            Ok(Paths(paths))
        })
    }
}
