//! Sets of nodes given by bounds, so that they never have to be listed.

#[cfg(test)]
mod tests;

use super::binomial::binomial;
use super::notation::Notation;

/// The integers from `lo` to `hi`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub lo: i64,
    pub hi: i64,
}

impl Span {
    pub const EMPTY: Self = Self::new(i64::MAX / 4, i64::MIN / 4);

    pub const fn new(lo: i64, hi: i64) -> Self {
        Self { lo, hi }
    }

    pub fn len(self) -> usize {
        (self.hi - self.lo + 1).max(0) as usize
    }

    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub fn contains(self, value: i64) -> bool {
        self.lo <= value && value <= self.hi
    }

    #[must_use]
    pub fn within(self, lo: i64, hi: i64) -> Self {
        Self::new(self.lo.max(lo), self.hi.min(hi))
    }

    pub fn include(&mut self, other: Self) {
        *self = Self::new(self.lo.min(other.lo), self.hi.max(other.hi));
    }
}

/// The monotone digit strings in which each digit, and the sum of each tail, is within bounds.
///
/// Digits are below 2^32 and sums below 2^53, so no sum or difference of bounds overflows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    pub notation: Notation,
    pub digits: Vec<Span>,
    /// `tails[i]` bounds the sum of the digits from position i on. The first is the total, and
    /// the last, one past the digits, is 0.
    pub tails: Vec<Span>,
}

impl Region {
    /// All strings with these digit bounds that add up to `total`.
    pub fn boxed(notation: Notation, digits: Vec<Span>, total: i64) -> Self {
        let mut tails = vec![Span::new(0, total); digits.len() + 1];
        tails[0].lo = total;
        tails[digits.len()].hi = 0;
        Self {
            notation,
            digits,
            tails,
        }
    }

    /// The smallest region that holds `nodes`, which are strings of `len` digits end to end.
    pub fn hull(notation: Notation, len: usize, nodes: &[u32]) -> Self {
        let mut digits = vec![Span::EMPTY; len];
        let mut tails = vec![Span::EMPTY; len + 1];
        tails[len] = Span::new(0, 0);
        for node in nodes.chunks_exact(len) {
            let mut sum = 0;
            for i in (0..len).rev() {
                let digit = i64::from(node[i]);
                sum += digit;
                digits[i].include(Span::new(digit, digit));
                tails[i].include(Span::new(sum, sum));
            }
        }
        Self {
            notation,
            digits,
            tails,
        }
    }

    pub fn len(&self) -> usize {
        self.digits.len()
    }

    pub fn total(&self) -> i64 {
        self.tails[0].hi
    }

    /// The most columns that a node here has left to fill.
    pub fn columns(&self) -> i64 {
        match self.notation {
            Notation::BinaryLevels => self.digits[self.len() - 1].hi,
            Notation::IntegerLevels => self.digits[0].hi,
            Notation::ColumnSums => self.len() as i64,
        }
    }

    /// How many bits a row of sum `row` can add to the counts of the children, in a count here or
    /// in any partial sum on the way. A count is a sum of one child's for each way to write the row.
    pub fn growth(&self, row: i64) -> u64 {
        let (columns, row) = (self.columns() as u64, row as u64);
        match self.notation {
            Notation::BinaryLevels => binomial(columns, row).bits(),
            Notation::IntegerLevels => binomial(columns + row - 1, row).bits(),
            Notation::ColumnSums => (binomial(columns + row - 1, row) * (columns + row)).bits(),
        }
    }

    /// The part of `below` that can hold children of these nodes, after a row with sum `row`.
    pub fn children(&self, row: i64, below: &Self) -> Self {
        let mut children = below.clone();
        for i in 0..self.len() {
            let (digit, tail) = (self.digits[i], self.tails[i]);
            let (mut lowest, mut tails) = (digit.lo - row, Span::new(tail.lo - row, tail.hi));
            if self.notation.rises() && i > 0 {
                // A binary row gives a column one unit at most.
                lowest = lowest.max(self.digits[i - 1].lo);
                tails.hi -= (row - self.digits[i - 1].hi).max(0);
            }
            if self.notation == Notation::ColumnSums {
                // Running sums start from every node under the upper bounds.
                (lowest, tails) = (0, below.tails[i]);
            }
            children.digits[i] = children.digits[i].within(lowest, digit.hi);
            children.tails[i] = children.tails[i].within(tails.lo, tails.hi);
        }
        children.tightened()
    }

    /// This set with narrower bounds, which makes its index smaller.
    #[must_use]
    pub fn tightened(mut self) -> Self {
        let len = self.len();
        // Stored parts and checkpoints are matched by their region, so this stays at three rounds.
        for _ in 0..3 {
            for i in (0..len).chain((0..len).rev()) {
                self.tighten_at(i);
                if self.digits[i].is_empty() {
                    return self;
                }
            }
        }
        self
    }

    fn tighten_at(&mut self, i: usize) {
        let (total, len) = (self.total(), self.len());
        let (here, next) = (self.tails[i], self.tails[i + 1]);
        let mut digit = self.digits[i].within(here.lo - next.hi, here.hi - next.lo);
        let (head, tail) = (i as i64 + 1, (len - i) as i64);
        let (before, after) = (i.checked_sub(1), Some(i + 1).filter(|&i| i < len));
        let (smaller, larger) = if self.notation.rises() {
            digit = digit.within(ceil_div(total - next.hi, head), here.hi / tail);
            (before, after)
        } else {
            digit = digit.within(ceil_div(here.lo, tail), (total - next.lo) / head);
            (after, before)
        };
        digit = digit.within(
            smaller.map_or(0, |i| self.digits[i].lo),
            larger.map_or(digit.hi, |i| self.digits[i].hi),
        );
        self.digits[i] = digit;
        self.tails[i] = here.within(next.lo + digit.lo, next.hi + digit.hi);
        self.tails[i + 1] = next.within(here.lo - digit.hi, here.hi - digit.lo);
    }

    /// The digits that position `i` can have when the tail from there adds up to `sum`.
    pub fn first_digits(&self, i: usize, sum: i64) -> Span {
        let next = self.tails[i + 1];
        let span = self.digits[i].within(sum - next.hi, sum - next.lo);
        let (head, tail) = (self.total() - sum, (self.len() - i) as i64);
        match (self.notation.rises(), i as i64) {
            (true, 0) => span.within(0, sum / tail),
            (true, i) => span.within(ceil_div(head, i), sum / tail),
            (false, 0) => span.within(ceil_div(sum, tail), span.hi),
            (false, i) => span.within(ceil_div(sum, tail), head / i),
        }
    }

    /// An upper bound on the entries of this region's index.
    pub fn index_entries(&self) -> u64 {
        let entries = |i: usize| {
            let width = self.digits[i].len().min(self.tails[i + 1].len());
            (self.tails[i].len() as u64).saturating_mul(width as u64 + 1)
        };
        (0..self.len()).map(entries).fold(0, u64::saturating_add)
    }
}

fn ceil_div(a: i64, b: i64) -> i64 {
    (a + b - 1).div_euclid(b)
}
