//! The frames of one node, which the next node reuses as far as their digits agree.

use std::ops::Range;

use super::Workers;
use super::stack::{Stack, Term, Top};
use crate::error::Result;
use crate::options::{Context, lock};
use crate::sweep::seam::Head;
use crate::sweep::tails::Class;
use crate::sweep::{Below, Lattice, Region, Span};

/// A frame's partial counts for the tails of one class.
#[derive(Clone, Copy)]
pub(super) struct Strip {
    /// Where the class's first tail would be. Only tails that start with `lo..=hi` are there.
    base: u64,
    pub lo: u32,
    pub hi: u32,
    pub class: Class,
}

impl Strip {
    pub const EMPTY: Self = Self::new(0, Class::EMPTY, 1, 0);

    pub const fn new(base: u64, class: Class, lo: u32, hi: u32) -> Self {
        Self {
            base,
            lo,
            hi,
            class,
        }
    }

    /// The rank in the class of the first tail that starts with `digit`, if the strip has any.
    #[inline(always)]
    pub fn first(&self, rising: bool, digit: u32, cuts: &[u64]) -> Option<u64> {
        (self.lo <= digit && digit <= self.hi).then(|| cuts[self.class.cut(rising, digit)])
    }

    /// The ranks in the class of all its tails.
    #[inline(always)]
    pub fn ranks(&self, below: &Lattice) -> Range<u64> {
        match self.lo <= self.hi {
            true => (self.class).ranks(below.rising(), self.lo, self.hi, below.cuts()),
            false => 0..0,
        }
    }

    #[inline(always)]
    pub fn address(&self, rank: u64, width: usize) -> u64 {
        self.base + rank * width as u64
    }
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// The sum of the node's own digits from here on.
    pub sum: i64,
    /// What the row places at these digits: there is a strip for each value.
    pub left: Span,
    /// Where the strips start in [`Replay::strips`].
    pub first_strip: usize,
    /// The limbs of all the frame's strips.
    pub limbs: usize,
    pub top: Top,
}

impl Frame {
    /// The index in [`Replay::strips`] of the strip for `left`.
    #[inline(always)]
    pub fn strip(&self, left: i64) -> usize {
        self.first_strip + (left - self.left.lo) as usize
    }
}

pub struct Replay<'a> {
    pub(super) below: &'a Lattice,
    pub(super) stack: Stack<'a>,
    /// The limbs for one tail.
    pub(super) width: usize,
    pub(super) frames: Vec<Frame>,
    pub(super) strips: Vec<Strip>,
    pub(super) terms: Vec<Term>,
    /// The limbs of the frame that is being computed.
    pub(super) limbs: usize,
    pub(super) columns: i64,
}

impl<'a> Replay<'a> {
    /// The replay of thread number `worker`, for nodes of `above`.
    pub fn new(
        context: &'a Context,
        (workers, worker): (&'a Workers, usize),
        below: Below<'a>,
        above: &Region,
    ) -> Self {
        let scratch = lock(&workers.0[worker].heads);
        Self::on(Stack::new(context, below.counts, scratch), below, above)
    }

    pub(super) fn on(stack: Stack<'a>, below: Below<'a>, above: &Region) -> Self {
        let head = below.head.unwrap_or(Head::empty(below.lattice, below.row));
        let (width, strips) = (below.counts.width(), head.strips(below.lattice));
        let strip = |(class, places): (Class, Range<u64>)| {
            let base = stack.children() + places.start * width as u64;
            Strip::new(base, class, class.lo, class.hi)
        };
        let first = Frame {
            sum: head.sum,
            left: head.left,
            first_strip: 0,
            limbs: usize::MAX,
            top: Top::default(),
        };
        Self {
            below: below.lattice,
            width,
            frames: vec![first; above.len() + 1],
            strips: strips.map(strip).collect(),
            stack,
            terms: vec![Term::default(); below.row.min(above.columns()) as usize + 1],
            limbs: 0,
            columns: above.columns(),
        }
    }

    /// The count in the last frame.
    pub(super) fn result(&mut self) -> Result<&[u64]> {
        self.stack.read(self.result_address(), self.width)
    }

    pub(super) fn result_address(&self) -> u64 {
        let strip = (self.frames.last()).and_then(|frame| self.strips.get(frame.first_strip));
        let strip = strip.filter(|strip| strip.lo <= strip.hi);
        strip.expect("every node has a child").base
    }
}
