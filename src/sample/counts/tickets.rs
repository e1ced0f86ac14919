//! The samples of a batch as they stand on one layer.

use rayon::prelude::*;

use crate::moves::draw_tickets;
use crate::sample::engine::Streams;
use crate::sweep::{Lattice, Walker, limbs};
use crate::system::{self, prefetch};

/// A key is a node's rank above the place of a record.
const PLACE_BITS: u32 = 24;

/// The words of a record ahead of its ticket.
pub const HEADER: usize = 2;

/// The samples or nodes that a thread takes at a time. Not tuned.
const CHUNK: usize = 4096;

/// While one record is copied, the record this many places later is prefetched.
const AHEAD: usize = 32;

#[derive(Default)]
pub struct Tickets {
    /// For each sample: the rank of its node, and the place of its record.
    pub keys: Vec<u64>,
    /// For each sample: its number in the batch, the fingerprint of its node's stored count, and
    /// its ticket.
    pub records: Vec<u64>,
    pub stride: usize,
}

/// The distinct nodes of some sorted tickets.
pub struct Visited {
    pub digits: Vec<u32>,
    /// The tickets of node i are those from `starts[i]` up to `starts[i + 1]`.
    pub starts: Vec<usize>,
}

pub fn key(rank: u64, place: usize) -> u64 {
    rank << PLACE_BITS | place as u64
}

fn place(key: u64) -> usize {
    (key & ((1 << PLACE_BITS) - 1)) as usize
}

impl Tickets {
    /// The tickets at the root, which has this `count`.
    pub fn draw(streams: &Streams, count: &[u64]) -> Self {
        let (mut tickets, stride) = (Self::default(), HEADER + count.len());
        tickets.resize(streams.len(), count.len());
        (tickets.keys.iter_mut().zip(0..)).for_each(|(slot, place)| *slot = key(0, place));
        let chunks = tickets.records.par_chunks_mut(CHUNK * stride);
        chunks.enumerate().for_each(|(chunk, records)| {
            let records = records.chunks_exact_mut(stride).zip(chunk * CHUNK..);
            let wanted = records.map(|(record, i)| {
                (record[0], record[1]) = (i as u64, limbs::fingerprint(count));
                (streams.get(i), &mut record[HEADER..])
            });
            draw_tickets(count, wanted);
        });
        tickets
    }

    /// Makes room for `samples` tickets of `width` limbs, which are yet to be written.
    pub fn resize(&mut self, samples: usize, width: usize) {
        self.stride = HEADER + width;
        self.keys.resize(samples, 0);
        if self.records.capacity() < samples * self.stride {
            self.records = system::zeros(samples * self.stride);
        }
        self.records.resize(samples * self.stride, 0);
    }

    /// Sorts `keys` by rank, which is below `nodes`, with the help of as many `spare` ones.
    pub fn sort(keys: &mut Vec<u64>, spare: &mut Vec<u64>, nodes: u64) {
        if nodes > 2 * keys.len() as u64 {
            return keys.par_sort_unstable();
        }
        let rank = |key: u64| (key >> PLACE_BITS) as usize;
        let mut ends = vec![0u32; nodes as usize + 1];
        keys.iter().for_each(|&key| ends[rank(key) + 1] += 1);
        (1..ends.len()).for_each(|i| ends[i] += ends[i - 1]);
        let sorted = &mut spare[..];
        for &key in keys.iter() {
            let end = &mut ends[rank(key)];
            sorted[*end as usize] = key;
            *end += 1;
        }
        std::mem::swap(keys, spare);
    }

    /// The record of the sample that is `i`-th by rank.
    #[inline]
    pub fn record(&self, i: usize) -> &[u64] {
        &self.records[place(self.keys[i]) * self.stride..][..self.stride]
    }

    /// Whether every ticket's node has the count 1, as the nodes before the last row must.
    pub fn all_have_count_one(&self) -> bool {
        let mut records = self.records.chunks(self.stride);
        records.all(|record| record[1] == limbs::fingerprint(&[1]))
    }

    /// Copies the record that is `i`-th by rank into `out`, which may have another length. A ticket
    /// is below its node's count, so no width that holds the count cuts it.
    #[inline(always)]
    pub fn copy(&self, i: usize, out: &mut [u64]) {
        if let Some(&key) = self.keys.get(i + AHEAD) {
            prefetch(&self.records, place(key) * self.stride);
            prefetch(&self.records, (place(key) + 1) * self.stride - 1);
        }
        let record = self.record(i);
        for (word, to) in out.iter_mut().enumerate() {
            *to = record.get(word).copied().unwrap_or(0);
        }
    }

    /// Makes `next` a copy of the records in the order of their ranks, at another `width`.
    pub fn gather(&self, next: &mut Self, width: usize) {
        next.resize(self.keys.len(), width);
        let records = next.records.chunks_exact_mut(next.stride);
        records.enumerate().for_each(|(i, out)| self.copy(i, out));
    }
}

impl Visited {
    /// The nodes of `lattice` that the sorted `keys` name.
    pub fn new(lattice: &Lattice, keys: &[u64]) -> Self {
        let (mut ranks, mut starts) = (Vec::new(), vec![0]);
        for same in keys.chunk_by(|a, b| (a ^ b) >> PLACE_BITS == 0) {
            ranks.push(same[0] >> PLACE_BITS);
            starts.push(starts[starts.len() - 1] + same.len());
        }
        let len = lattice.region().len();
        let mut digits = vec![0; ranks.len() * len];
        let chunks = digits.par_chunks_mut(CHUNK * len);
        (chunks.zip(ranks.par_chunks(CHUNK))).for_each(|(nodes, ranks)| {
            let mut walker = Walker::new(lattice);
            for (node, &rank) in nodes.chunks_exact_mut(len).zip(ranks) {
                walker.seek(rank);
                node.copy_from_slice(walker.digits());
            }
        });
        Self { digits, starts }
    }
}
