//! The intervals of a node's tickets that are known to lead to one child each.
//!
//! Most samples of a batch pass through few nodes, and go on to few children. So only a child's
//! first ticket is followed through the moves, and the others find its interval here.

use crate::sweep::limbs;
use crate::sweep::width::Width;

/// The guide has this many slots for each ticket, so that few slots lie across two intervals.
const SLOTS_A_TICKET: usize = 8;
const MOST_SLOTS: usize = 1 << 13;

/// What the tickets of one interval share.
#[derive(Clone, Copy, Default)]
pub struct Edge {
    /// The child's rank in its whole layer, and the fingerprint of its count.
    pub rank: u64,
    pub fingerprint: u64,
    /// The number of rows that lead to the child.
    pub weight: u64,
    /// Where the row's moves start among the words.
    pub moves_at: u32,
}

#[derive(Default)]
pub struct Intervals {
    /// For the leading bits of a ticket: the number of an interval that has such tickets. Number 0
    /// is an empty one.
    guide: Vec<u16>,
    /// The bits after the leading ones.
    shift: u64,
    /// For each interval: its first ticket, and the one after its last.
    bounds: Vec<u64>,
    edges: Vec<Edge>,
}

impl Intervals {
    /// Starts on a node with this `count`. `tickets` is the number of tickets that stand on it.
    pub fn reset(&mut self, count: &[u64], tickets: usize) {
        let bits = (SLOTS_A_TICKET * tickets).min(MOST_SLOTS).ilog2() + 1;
        self.shift = limbs::bit_length(count).saturating_sub(bits.into());
        self.guide.clear();
        self.guide.resize(self.slot(count) + 1, 0);
        self.bounds.clear();
        self.bounds.resize(2 * count.len(), 0);
        self.edges.clear();
        self.edges.push(Edge::default());
    }

    #[inline(always)]
    fn slot(&self, ticket: &[u64]) -> usize {
        let limb = (self.shift / 64) as usize;
        let above = ticket.get(limb + 1).copied().unwrap_or(0);
        ((u128::from(above) << 64 | u128::from(ticket[limb])) >> (self.shift % 64)) as usize
    }

    /// The edge of a known interval that has `ticket`, which is then counted from its start.
    #[inline(always)]
    pub fn find(&self, width: impl Width, ticket: &mut [u64]) -> Option<Edge> {
        let (width, number) = (width.get(), usize::from(self.guide[self.slot(ticket)]));
        let (first, end) = self.bounds[2 * width * number..][..2 * width].split_at(width);
        if limbs::is_less(ticket, first) | !limbs::is_less(ticket, end) {
            return None;
        }
        limbs::take(ticket, first);
        Some(self.edges[number])
    }

    /// Adds the interval of a child with this `count`, in which `ticket` lies `offset` from the start.
    #[inline(always)]
    pub fn add(&mut self, edge: Edge, count: &[u64], ticket: &[u64], offset: &[u64]) {
        let Ok(number) = u16::try_from(self.edges.len()) else {
            return;
        };
        self.edges.push(edge);
        let (start, width) = (self.bounds.len(), ticket.len());
        self.bounds.extend_from_slice(ticket);
        self.bounds.extend_from_slice(ticket);
        let (first, end) = self.bounds[start..].split_at_mut(width);
        limbs::take(first, offset);
        limbs::take(end, offset);
        limbs::add_product(end, count, edge.weight);
        let (first, end) = self.bounds[start..].split_at(width);
        let slots = self.slot(first)..=self.slot(end);
        self.guide[slots].fill(number);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn two_limbs(value: u128) -> [u64; 2] {
        [value as u64, (value >> 64) as u64]
    }

    #[test]
    fn a_ticket_finds_its_own_interval_or_none() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let (mut intervals, mut found) = (Intervals::default(), 0);
        for bits in 0..110 {
            // Each child's first ticket, weight and count.
            let (mut children, mut total) = (Vec::new(), 0);
            for _ in 0..20 {
                let weight = rng.random_range(1..9u64);
                let count = rng.random_range(1..=1u128 << bits);
                children.push((total, weight, count));
                total += u128::from(weight) * count;
            }
            intervals.reset(&two_limbs(total), 1 << (bits % 14));
            for _ in 0..200 {
                let rank = rng.random_range(0..children.len());
                let (first, weight, count) = children[rank];
                let last = u128::from(weight) * count - 1;
                let offset = [0, last, rng.random_range(0..=last)][rng.random_range(0..3)];
                let (rank, mut ticket) = (rank as u64, two_limbs(first + offset));
                if let Some(edge) = intervals.find(2, &mut ticket) {
                    assert_eq!((edge.rank, ticket), (rank, two_limbs(offset)));
                    found += 1;
                } else {
                    assert_eq!(ticket, two_limbs(first + offset));
                    let edge = Edge {
                        rank,
                        weight,
                        ..Edge::default()
                    };
                    intervals.add(edge, &two_limbs(count), &ticket, &two_limbs(offset));
                }
            }
        }
        assert!(found > 110 * 100, "{found}");
    }
}
