//! Taking a batch of tickets from the root down to the last row.

use rayon::prelude::*;

use super::Counted;
use super::all_counts::Children;
use crate::error::Result;
use crate::moves::{Purpose, Random};
use crate::sample::engine::Streams;
use crate::sweep::{Lattice, Region, Walker, Workers, limbs};

/// A key is a node's rank above the place of a record.
const PLACE_BITS: u32 = 24;

/// The samples that a thread takes at a time in the cheap steps. Not tuned.
const CHUNK: usize = 4096;

/// The nodes that the samples of a batch pass through.
pub struct Paths {
    digits: usize,
    /// For each layer but the last: the digits of its visited nodes, and each sample's node.
    layers: Vec<(Vec<u32>, Vec<u32>)>,
}

impl Paths {
    /// The digits of the nodes that the batch's `sample` passes through, from the root down.
    #[inline]
    pub fn of(&self, sample: usize) -> impl Iterator<Item = &[u32]> {
        let layers = self.layers.iter();
        layers.map(move |(nodes, visits)| {
            &nodes[visits[sample] as usize * self.digits..][..self.digits]
        })
    }
}

/// The samples of a batch as they stand on one layer.
pub struct Tickets {
    /// For each sample: the rank of its node, and the place of its record.
    pub keys: Vec<u64>,
    /// For each sample: its number in the batch, the fingerprint of its node's stored count, and
    /// its ticket.
    pub records: Vec<u64>,
    pub stride: usize,
}

/// The words of a record ahead of its ticket.
pub const HEADER: usize = 2;

pub fn key(rank: u64, place: usize) -> u64 {
    rank << PLACE_BITS | place as u64
}

impl Tickets {
    pub fn new(samples: usize, width: usize) -> Self {
        Self {
            keys: vec![0; samples],
            records: vec![0; samples * (HEADER + width)],
            stride: HEADER + width,
        }
    }

    /// Sorts by rank, which is below `nodes`.
    fn sort(&mut self, nodes: u64) {
        if nodes > 2 * self.keys.len() as u64 {
            return self.keys.par_sort_unstable();
        }
        let rank = |key: u64| (key >> PLACE_BITS) as usize;
        let mut ends = vec![0u32; nodes as usize + 1];
        self.keys.iter().for_each(|&key| ends[rank(key) + 1] += 1);
        (1..ends.len()).for_each(|i| ends[i] += ends[i - 1]);
        for key in self.keys.clone() {
            self.keys[ends[rank(key)] as usize] = key;
            ends[rank(key)] += 1;
        }
    }

    /// The record of the sample that is `i`-th by rank.
    #[inline]
    pub fn record(&self, i: usize) -> &[u64] {
        let place = (self.keys[i] & ((1 << PLACE_BITS) - 1)) as usize;
        &self.records[place * self.stride..][..self.stride]
    }

    /// `values`, which are in the order of the keys, in the order of the samples.
    fn by_sample(&self, values: &[u32]) -> Vec<u32> {
        let mut reordered = vec![0; values.len()];
        (values.iter().enumerate())
            .for_each(|(i, &value)| reordered[self.record(i)[0] as usize] = value);
        reordered
    }

    /// What the nodes before the last row must have.
    fn all_have_count_one(&self) -> bool {
        let mut records = self.records.chunks(self.stride);
        records.all(|record| record[1] == limbs::fingerprint(&[1]))
    }

    /// Copies the records from the `first` by rank on into `out`, at another stride. A ticket is
    /// below its node's count, so no stride that holds the count cuts it.
    pub fn gather(&self, first: usize, out: &mut [u64], stride: usize) {
        for (i, to) in (first..).zip(out.chunks_exact_mut(stride)) {
            to.iter_mut()
                .zip(self.record(i))
                .for_each(|(to, from)| *to = *from);
        }
    }
}

/// How the tickets are followed back through one of the two sweeps.
pub trait Descent: Sync {
    /// The samples that share the work on a table of `nodes` in `depth` layers well enough.
    fn batch_size(&self, nodes: u64, depth: u64) -> u64;

    /// Whether it can do with the children of the visited nodes.
    fn takes_part_of_a_layer(&self) -> bool;

    /// The tickets on the layer below.
    fn step(&self, step: &Step, children: &Children) -> Result<Tickets>;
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
    /// The digits of the distinct nodes, and for each ticket the number of its node among them.
    pub nodes: &'a [u32],
    pub stands_on: &'a [u32],
}

impl Step<'_> {
    pub fn digits(&self, node: u32) -> &[u32] {
        &self.nodes[node as usize * self.above.len()..][..self.above.len()]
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
            let mut paths = Paths {
                digits: layers.digits(),
                layers: Vec::with_capacity(layers.depth()),
            };
            let mut tickets = self.draw_tickets(streams);
            let mut above = layers.region(0);
            let mut visited = visited_nodes(&layers.lattice(0)?, &tickets);
            for layer in 0..layers.depth() {
                let (nodes, stands_on) = std::mem::take(&mut visited);
                let read_below = || {
                    let of = if self.descent.takes_part_of_a_layer() {
                        &nodes[..]
                    } else {
                        &[]
                    };
                    let below =
                        || (self.counts).children(context, (layers, layer), &above, of, later);
                    (layer + 1 < layers.depth()).then(below).transpose()
                };
                let (below, visits) = rayon::join(read_below, || tickets.by_sample(&stands_on));
                if let Some(below) = below? {
                    let step = Step {
                        counted: self,
                        workers: &workers,
                        streams,
                        layer,
                        row: layers.rows()[layer].into(),
                        above: &above,
                        tickets: &tickets,
                        nodes: &nodes,
                        stands_on: &stands_on,
                    };
                    tickets = self.descent.step(&step, &below)?;
                    tickets.sort(below.lattice().len());
                    visited = visited_nodes(below.lattice(), &tickets);
                    above = below.lattice().region().clone();
                } else if !tickets.all_have_count_one() {
                    return Err(self.counts.mismatch(layer));
                }
                paths.layers.push((nodes, visits));
                passed()?;
            }
            Ok(paths)
        })
    }

    fn draw_tickets(&self, streams: &Streams) -> Tickets {
        let count = self.count.to_u64_digits();
        let mut tickets = Tickets::new(streams.len(), count.len());
        tickets
            .keys
            .iter_mut()
            .zip(0..)
            .for_each(|(place, i)| *place = key(0, i));
        let records = tickets
            .records
            .par_chunks_mut(tickets.stride)
            .with_min_len(256);
        records.enumerate().for_each(|(i, record)| {
            (record[0], record[1]) = (i as u64, limbs::fingerprint(&count));
            let mut random = Random::new(streams.get(i), Purpose::Ticket);
            random.ticket(&count, &mut record[HEADER..]);
        });
        tickets
    }
}

/// The digits of the distinct nodes of the sorted `tickets`, and each ticket's node among them.
fn visited_nodes(lattice: &Lattice, tickets: &Tickets) -> (Vec<u32>, Vec<u32>) {
    let mut ranks: Vec<u64> = Vec::new();
    let stands_on = tickets.keys.iter().map(|key| {
        if ranks.last() != Some(&(key >> PLACE_BITS)) {
            ranks.push(key >> PLACE_BITS);
        }
        ranks.len() as u32 - 1
    });
    let (stands_on, len) = (stands_on.collect(), lattice.region().len());
    let mut nodes = vec![0; ranks.len() * len];
    (nodes
        .par_chunks_mut(CHUNK * len)
        .zip(ranks.par_chunks(CHUNK)))
    .for_each(|(nodes, ranks)| {
        let mut walker = Walker::new(lattice);
        for (node, &rank) in nodes.chunks_exact_mut(len).zip(ranks) {
            walker.seek(rank);
            node.copy_from_slice(walker.digits());
        }
    });
    (nodes, stands_on)
}
