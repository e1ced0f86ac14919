//! The index that numbers a region's nodes, so that counts can sit in a flat array.

use super::region::{Axis, Region, Span};
use crate::error::{Error, ErrorKind, Result};

/// The most nodes that one layer can have.
pub const MAX_LAYER_NODES: u64 = 1 << 40;

/// The most entries that a layer's index can have.
pub const MAX_INDEX_ENTRIES: u64 = 1 << 27;

/// A region with its nodes in lexicographic order; a node's place is its *rank*.
///
/// A rising string's digits are ordered from high to low, and the others' from low to high.
/// Either way, the tails that may follow a given digit are the first ones of their class.
#[derive(Debug)]
pub struct Lattice {
    region: Region,
    /// For each position, and the one past the end: the index of the class with tail sum 0.
    origins: Vec<i64>,
    classes: Vec<Class>,
    cuts: Vec<u64>,
}

/// The tails that start at one position and have one sum.
#[derive(Clone, Copy, Debug)]
pub struct Class {
    /// The range of their first digits, empty if there is no such tail.
    pub lo: u32,
    pub hi: u32,
    /// Where the class's running totals start: one for each first digit, and the grand total.
    start: u32,
}

impl Class {
    pub const EMPTY: Self = Self {
        lo: 1,
        hi: 0,
        start: 0,
    };

    /// The index in [`Lattice::cuts`] of the number of tails ahead of those that start with
    /// `digit`. The next entry includes them.
    #[inline(always)]
    pub fn cut(self, rising: bool, digit: u32) -> usize {
        self.start as usize + self.place(rising, digit) as usize
    }

    /// How many first digits come ahead of `digit`.
    #[inline(always)]
    pub fn place(self, rising: bool, digit: u32) -> u32 {
        if rising {
            self.hi - digit
        } else {
            digit - self.lo
        }
    }

    /// How many tails may follow the digit `previous`.
    #[inline(always)]
    fn following(self, rising: bool, previous: u32, cuts: &[u64]) -> u64 {
        let (possible, last) = if rising {
            (previous <= self.hi, previous.max(self.lo))
        } else {
            (previous >= self.lo, previous.min(self.hi))
        };
        if possible && self.lo <= self.hi {
            cuts[self.cut(rising, last) + 1]
        } else {
            0
        }
    }
}

impl Lattice {
    pub fn new(region: Region) -> Result<Self> {
        let too_large = |what: &str, limit: u64| {
            let message = format!("out of reach: a layer passes the limit of {limit} {what}");
            Error::new(ErrorKind::OutOfReach, message)
        };
        if region.index_entries() > MAX_INDEX_ENTRIES {
            return Err(too_large("index entries", MAX_INDEX_ENTRIES));
        }
        let (len, rising) = (region.len(), region.axis == Axis::Rising);
        // The one empty tail may follow any digit.
        let any = if rising { u32::MAX } else { 0 };
        let mut lattice = Self {
            origins: vec![0; len + 1],
            classes: vec![Class {
                lo: any,
                hi: any,
                start: 0,
            }],
            cuts: vec![0, 1],
            region,
        };
        for i in (0..len).rev() {
            let sums = lattice.region.tails[i];
            lattice.origins[i] = lattice.classes.len() as i64 - sums.lo;
            for sum in sums.lo..=sums.hi {
                let class = lattice.add_class(i, sum);
                lattice.classes.push(class);
            }
        }
        if lattice.len() > MAX_LAYER_NODES {
            return Err(too_large("nodes", MAX_LAYER_NODES));
        }
        Ok(lattice)
    }

    fn add_class(&mut self, i: usize, sum: i64) -> Class {
        let rising = self.rising();
        let Span { mut lo, mut hi } = self.region.first_digits(i, sum);
        let origin = self.origins[i + 1] + sum;
        let tails = |digit: i64, cuts: &[u64]| {
            self.classes[(origin - digit) as usize].following(rising, digit as u32, cuts)
        };
        while lo <= hi && tails(lo, &self.cuts) == 0 {
            lo += 1;
        }
        while lo <= hi && tails(hi, &self.cuts) == 0 {
            hi -= 1;
        }
        if lo > hi {
            return Class::EMPTY;
        }
        let (start, mut ahead) = (self.cuts.len() as u32, 0u64);
        self.cuts.push(0);
        for step in 0..=hi - lo {
            // A total that saturates and matters makes the layer too large.
            let digit = if rising { hi - step } else { lo + step };
            ahead = ahead.saturating_add(tails(digit, &self.cuts));
            self.cuts.push(ahead);
        }
        let (lo, hi) = (lo as u32, hi as u32);
        Class { lo, hi, start }
    }

    pub fn region(&self) -> &Region {
        &self.region
    }

    pub fn rising(&self) -> bool {
        self.region.axis == Axis::Rising
    }

    /// The number of nodes.
    pub fn len(&self) -> u64 {
        let first = if self.rising() { 0 } else { u32::MAX };
        (self.class(0, self.region.total())).following(self.rising(), first, &self.cuts)
    }

    /// The memory that the index takes.
    pub fn bytes(&self) -> u64 {
        (size_of_val(&self.cuts[..]) + size_of_val(&self.classes[..]) + 40 * self.origins.len())
            as u64
    }

    #[inline(always)]
    pub fn class(&self, i: usize, sum: i64) -> Class {
        if self.region.tails[i].contains(sum) {
            self.classes[(self.origins[i] + sum) as usize]
        } else {
            Class::EMPTY
        }
    }

    /// The classes at position `i` with the given sums, which must be within the region's bounds.
    #[inline(always)]
    pub fn classes(&self, i: usize, sums: Span) -> &[Class] {
        &self.classes[(self.origins[i] + sums.lo) as usize..][..sums.len()]
    }

    #[inline(always)]
    pub fn cuts(&self) -> &[u64] {
        &self.cuts
    }

    /// The rank of a monotone string, if it is in the region.
    pub fn rank(&self, digits: &[u32]) -> Option<u64> {
        let (mut rank, mut sum) = (0, self.region.total());
        for (i, &digit) in digits.iter().enumerate() {
            let class = self.class(i, sum);
            if digit < class.lo || digit > class.hi {
                return None;
            }
            rank += self.cuts[class.cut(self.rising(), digit)];
            sum -= i64::from(digit);
        }
        Some(rank)
    }
}

/// Turns ranks into digits, cheaply when successive ranks are close.
pub struct Walker<'a> {
    lattice: &'a Lattice,
    digits: Vec<u32>,
    /// For each position: the nodes that share the digits before it.
    branches: Vec<Branch>,
}

#[derive(Clone, Copy, Default)]
struct Branch {
    first: u64,
    nodes: u64,
    sum: i64,
}

impl<'a> Walker<'a> {
    pub fn new(lattice: &'a Lattice) -> Self {
        let len = lattice.region.len();
        let mut branches = vec![Branch::default(); len + 1];
        (branches[0].nodes, branches[0].sum) = (lattice.len(), lattice.region.total());
        Self {
            lattice,
            digits: vec![0; len],
            branches,
        }
    }

    pub fn digits(&self) -> &[u32] {
        &self.digits
    }

    /// How many nodes share the current node's digits up to and including position `i`.
    pub fn sharing(&self, i: usize) -> u64 {
        self.branches[i + 1].nodes
    }

    /// Moves to the node `rank`, which must exist. Returns how many leading digits stayed.
    #[inline]
    pub fn seek(&mut self, rank: u64) -> usize {
        let (lattice, len) = (self.lattice, self.digits.len());
        let holds = |branch: &Branch| rank >= branch.first && rank - branch.first < branch.nodes;
        let kept = (self.branches.iter().rposition(holds)).expect("the rank is in the lattice");
        let mut branch = self.branches[kept];
        if kept == len {
            return len;
        }
        for i in kept..len - 1 {
            let class = lattice.classes[(lattice.origins[i] + branch.sum) as usize];
            let cuts = &lattice.cuts[class.start as usize..][..(class.hi - class.lo) as usize + 2];
            let offset = rank - branch.first;
            // Most moves go to the next node: one digit steps on, and those after it start over.
            let likely = match self.branches[i + 1].nodes {
                1.. if i == kept => class.place(lattice.rising(), self.digits[i]) as usize + 1,
                _ => 0,
            };
            let place = match cuts[likely..] {
                [first, end, ..] if first <= offset && offset < end => likely,
                _ => cuts.partition_point(|&cut| cut <= offset) - 1,
            };
            let digit = if lattice.rising() {
                class.hi - place as u32
            } else {
                class.lo + place as u32
            };
            branch = Branch {
                first: branch.first + cuts[place],
                nodes: cuts[place + 1] - cuts[place],
                sum: branch.sum - i64::from(digit),
            };
            (self.digits[i], self.branches[i + 1]) = (digit, branch);
        }
        // The last digit is what is left of the total.
        (self.digits[len - 1], self.branches[len]) = (branch.sum as u32, branch);
        kept
    }
}
