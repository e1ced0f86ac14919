//! A part's worth of nodes in memory.

use std::ops::Range;

use super::records::MAX_PART_NODES;

/// The limbs that a part has at most, unless one count alone has more: 512 KiB are sorted in the
/// cache.
const PART_LIMBS: usize = 1 << 16;

/// Some nodes of one layer: a key and `width` limbs for each.
pub struct Nodes {
    /// The ranks of the nodes, in the order of the keys.
    pub runs: Vec<Range<u64>>,
    pub keys: Vec<u128>,
    pub counts: Vec<u64>,
    pub width: usize,
}

impl Nodes {
    pub fn new(width: usize) -> Self {
        Self {
            runs: Vec::new(),
            keys: Vec::new(),
            counts: Vec::new(),
            width,
        }
    }

    /// The most nodes of this width that go into one part.
    pub fn capacity(width: usize) -> u64 {
        ((PART_LIMBS / width) as u64).clamp(1, MAX_PART_NODES)
    }

    #[inline]
    pub fn push(&mut self, rank: u64, key: u128, count: &[u64]) {
        self.keys.push(key);
        self.add_counts(rank..rank + 1, count);
    }

    /// Adds all but the keys of some nodes.
    pub fn add_counts(&mut self, ranks: Range<u64>, counts: &[u64]) {
        match self.runs.last_mut() {
            Some(run) if run.end == ranks.start => run.end = ranks.end,
            _ => self.runs.push(ranks),
        }
        self.counts.extend_from_slice(counts);
    }

    pub fn bytes(&self) -> u64 {
        (size_of_val(&self.keys[..]) + size_of_val(&self.counts[..])) as u64
    }
}

/// The places of `keys` by rising key. Hashes are evenly spread, so one pass over as many
/// buckets as keys leaves next to nothing to compare.
pub fn key_order(keys: &[u128]) -> Vec<u32> {
    let buckets = keys.len() as u64;
    let bucket = |key: u128| (((key >> 96) as u64 * buckets) >> 32) as usize;
    let mut ends = vec![0u32; keys.len() + 1];
    keys.iter().for_each(|&key| ends[bucket(key) + 1] += 1);
    (1..ends.len()).for_each(|i| ends[i] += ends[i - 1]);
    let mut order = vec![0; keys.len()];
    for (place, &key) in (0..).zip(keys) {
        let end = &mut ends[bucket(key)];
        order[*end as usize] = place;
        *end += 1;
    }
    for i in 1..order.len() {
        let mut j = i;
        while j > 0 && keys[order[j - 1] as usize] > keys[order[j] as usize] {
            order.swap(j - 1, j);
            j -= 1;
        }
    }
    order
}
