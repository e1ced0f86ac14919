//! The two kinds of move: each computes one strip of a frame from the strips of the frame before.

use super::replay::{Frame, Replay, Strip};
use super::stack::{Stack, Term};
use crate::error::Result;
use crate::sweep::tails::Class;
use crate::sweep::{Region, Span};

/// The move at one position of one node.
#[derive(Clone, Copy)]
pub struct Move {
    pub position: usize,
    pub digit: u32,
    /// The lowest that the child's digit can be: a binary row leaves the higher levels' columns here.
    pub floor: u32,
}

impl Move {
    #[inline(always)]
    pub fn new(rising: bool, digits: &[u32], position: usize) -> Self {
        let floor = match position.checked_sub(1) {
            Some(previous) if rising => digits[previous],
            _ => 0,
        };
        Self {
            position,
            digit: digits[position],
            floor,
        }
    }

    /// What the row can have left to place after this move, if it had `before`. The node's later
    /// digits add up to `sum`, and its children lie in `below`.
    #[inline(always)]
    pub fn left(self, before: Span, sum: i64, below: &Region) -> Span {
        let sums = below.tails[self.position + 1];
        Span::new(before.lo - i64::from(self.digit - self.floor), before.hi)
            .within(sum - sums.hi, sum - sums.lo)
            .within(0, before.hi)
    }
}

/// The strip that a move is to compute.
pub(super) struct Target<'a> {
    pub from: &'a Frame,
    pub step: Move,
    /// What the row places at the later digits.
    pub left: i64,
    pub class: Class,
    /// The classes of the strips that its frame still lacks, with its own.
    pub lacking: &'a [Class],
}

impl Replay<'_> {
    /// ```text
    /// frame_(i+1)(tail) = Σ_s C(d_i - d_(i-1), s) frame_i(d_i - s, tail)
    /// ```
    ///
    /// The weights are the same for all tails. None starts below d_i, or above `highest`.
    ///
    /// For example, the rows and the columns 2, 2, 1 are the node 2 3. Its children 0 3 and 1 2
    /// have the counts 3 and 1. The first move gives the tail 3 the count C(2, 2) 3 = 3, and the
    /// tail 2 the count C(2, 1) 1 = 2. The second gives C(1, 0) 3 + C(1, 1) 2 = 5 matrices.
    #[inline(always)]
    pub(super) fn binary_move(&mut self, target: &Target, highest: u32) -> Result<Strip> {
        let (class, Move { digit, floor, .. }) = (target.class, target.step);
        let (lo, hi) = (class.lo.max(digit), class.hi.min(highest));
        if lo > hi {
            return Ok(Strip::EMPTY);
        }
        let (tails, columns) = (class.ranks(true, lo, hi, self.below.cuts()), digit - floor);
        let terms = self.gather::<true>(target, columns, tails.start);
        if terms == 0 {
            return Ok(Strip::EMPTY);
        }
        let limbs = (tails.end - tails.start) as usize * self.width;
        let address = match self.unchanged(terms, columns) {
            Some(address) => address,
            None => {
                let address = self.reserve(limbs, target);
                (self.stack).sum(address, 0..limbs, columns, &self.terms[..terms])?;
                address
            }
        };
        self.limbs += limbs;
        let base = address - tails.start * self.width as u64;
        Ok(Strip::new(base, class, lo, hi))
    }

    /// ```text
    /// frame_(i+1)(e, tail) = Σ_s C(d_i - e, s) frame_i(d_i - s, e, tail)
    /// ```
    ///
    /// The weights depend on the tail's first digit e: columns that came down to this level may
    /// move on.
    ///
    /// For example, the rows and the columns 2, 1 are the node 2 1. Its one child 1 0 has the
    /// count 1. The first move gives the tail 0 the count C(2 - 0, 1) 1 = 2, and the second gives
    /// C(1 - 0, 1) 2 = 2 matrices.
    #[inline(always)]
    pub(super) fn integer_move(&mut self, target: &Target) -> Result<Strip> {
        let (class, digit, cuts) = (target.class, target.step.digit, self.below.cuts());
        let least = (target.from.left.lo - target.left).max(0) as u32;
        let (lo, hi) = (class.lo, class.hi.min(digit - least));
        if lo > hi {
            return Ok(Strip::EMPTY);
        }
        let mut terms = self.gather::<false>(target, digit - lo, 0);
        if terms == 0 {
            return Ok(Strip::EMPTY);
        }
        let limbs = class.ranks(false, lo, hi, cuts).end as usize * self.width;
        self.limbs += limbs;
        if let Some(base) = self.unchanged(terms, digit - lo).filter(|_| lo == hi) {
            return Ok(Strip::new(base, class, lo, hi));
        }
        let base = self.reserve(limbs, target);
        for next in lo..hi + 1 {
            let (tails, columns) = (class.ranks(false, next, next, cuts), digit - next);
            terms -= usize::from(terms > 0 && self.terms[terms - 1].moved > columns);
            let limbs = tails.start as usize * self.width..tails.end as usize * self.width;
            (self.stack).sum(base, limbs, columns, &self.terms[..terms])?;
        }
        Ok(Strip::new(base, class, lo, hi))
    }

    /// Reserves a strip of `limbs`. It is in memory if the rest of its frame fits there too.
    #[inline(always)]
    fn reserve(&mut self, limbs: usize, target: &Target) -> u64 {
        let free = limbs.saturating_mul(2 * target.lacking.len());
        match self.stack.fits(limbs, free) {
            true => self.stack.reserve_in_memory(limbs),
            false => self.reserve_if_tight(limbs, target.lacking),
        }
    }

    #[cold]
    fn reserve_if_tight(&mut self, limbs: usize, lacking: &[Class]) -> u64 {
        let tails = lacking.iter().map(|class| class.tails(self.below.cuts()));
        let rest = (tails.sum::<u64>() as usize).saturating_mul(self.width);
        // The deeper frames, which are smaller and busier, keep a quarter of the room.
        match self.stack.fits(limbs, rest.saturating_add(rest / 3)) {
            true => self.stack.reserve_in_memory(limbs),
            false => self.stack.reserve_on_disk(limbs),
        }
    }

    /// Lists the choices of a move among `columns` columns, for tails from number `skip` on.
    #[inline(always)]
    fn gather<const RISING: bool>(&mut self, target: &Target, columns: u32, skip: u64) -> usize {
        let (before, left) = (target.from.left, target.left);
        let moves = Span::new(before.lo - left, before.hi - left).within(0, columns.into());
        if moves.is_empty() {
            return 0;
        }
        let first = target.from.strip(left + moves.lo);
        let mut found = 0;
        for (moved, strip) in (moves.lo as u32..).zip(&self.strips[first..][..moves.len()]) {
            if let Some(rank) = strip.first(RISING, target.step.digit - moved, self.below.cuts()) {
                let address = strip.address(rank + skip, self.width);
                self.terms[found] = Term { address, moved };
                found += 1;
            }
        }
        found
    }

    /// The address of the only term, if it has weight 1: its counts can then be used in place.
    #[inline(always)]
    fn unchanged(&self, terms: usize, columns: u32) -> Option<u64> {
        let Term { address, moved } = self.terms[0];
        (terms == 1 && (moved == 0 || moved == columns) && Stack::in_memory(address))
            .then_some(address)
    }
}
