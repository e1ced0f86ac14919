//! What a pass asks of either sweep.

use std::ops::Range;

use super::tails::Class;
use super::{Counts, Lattice, Span};
use crate::error::Result;

/// What a pass starts from: the counts of the children, and the row that leads to them.
#[derive(Clone, Copy)]
pub struct Below<'a> {
    pub lattice: &'a Lattice,
    /// At a [width](super::widen) that holds everything in the pass.
    pub counts: &'a Counts,
    pub row: i64,
    /// If all wanted nodes have one head, `counts` may be the [frame](super::Fold) after it.
    pub head: Option<Head>,
}

#[derive(Clone, Copy)]
pub struct Head {
    /// The number of the head's digits, and the sum of the digits after it.
    pub len: usize,
    pub sum: i64,
    /// What the row can have left to place.
    pub left: Span,
}

impl Head {
    /// The head of no digits, whose frame is the `children` themselves.
    pub fn empty(children: &Lattice, row: i64) -> Self {
        let (sum, left) = (children.region().total() + row, Span::new(row, row));
        Self { len: 0, sum, left }
    }

    /// For each value of `left`: the class of the tails, and their places in the frame.
    pub fn strips(self, children: &Lattice) -> impl Iterator<Item = (Class, Range<u64>)> {
        (self.left.lo..=self.left.hi).scan(0, move |end, left| {
            let (class, start) = (children.class(self.len, self.sum - left), *end);
            *end += class.tails(children.cuts());
            Some((class, start..*end))
        })
    }
}

/// A sweep that is ready to count any nodes of the layer above.
pub trait Prepared: Sync {
    /// The counter of thread number `worker`.
    fn counter(&self, worker: usize) -> Box<dyn Counter + '_>;

    /// The share of the pass that the preparation was.
    fn share_done(&self) -> f64 {
        0.0
    }
}

pub trait Counter {
    /// Puts the counts of the first nodes of `ranks` into the empty `out`: at least one, and as
    /// many as take a moment and little memory.
    fn count(&mut self, ranks: Range<u64>, out: &mut Vec<u64>) -> Result<()>;
}

/// The limbs that a counter gives at a time if it gains nothing from more: 128 KiB stay in the cache.
pub const FEW_LIMBS: usize = 1 << 14;

/// The first `ranks` that make up those limbs.
pub fn first_few(ranks: Range<u64>, width: usize) -> Range<u64> {
    ranks.start..(ranks.end).min(ranks.start + (FEW_LIMBS / width).max(1) as u64)
}

/// All nodes have this count: there is just one, or only the last row is left to place.
pub struct Known(pub Vec<u64>);

impl Prepared for Known {
    fn counter(&self, _: usize) -> Box<dyn Counter + '_> {
        Box::new(self)
    }
}

impl Counter for &Known {
    fn count(&mut self, ranks: Range<u64>, out: &mut Vec<u64>) -> Result<()> {
        first_few(ranks, self.0.len()).for_each(|_| out.extend_from_slice(&self.0));
        Ok(())
    }
}
