//! The last two moves of a replay, taken together.
//!
//! No two nodes share these frames, and each strip in them has one count, so building them would
//! be nearly all bookkeeping. One sum over both moves reads the frame before them instead. For a
//! binary node that ends in f, d, c:
//!
//! ```text
//! N(..., f, d, c) = Σ_s Σ_t C(d - f, s) C(c - d, t) frame(d - s, c - t)
//! ```

use super::moves::Move;
use super::replay::Replay;
use crate::error::Result;
use crate::sweep::Span;
use crate::sweep::sums::{InRegisters, MOST_PRODUCTS, Products, Sum};

impl Replay<'_> {
    /// Like [`count`](Self::count), but faster. Returns the number of the last frame that it leaves.
    #[inline]
    pub(super) fn count_into(
        &mut self,
        digits: &[u32],
        mut kept: usize,
        out: &mut [u64],
    ) -> Result<usize> {
        let len = digits.len();
        if kept + 2 <= len {
            kept = self.advance(digits, kept, |i, _| i + 2 == len)?;
            let counted = match self.below.rising() {
                _ if self.stack.is_spilling() => None,
                true => self.last_moves::<true>(digits, out),
                false => self.last_moves::<false>(digits, out),
            };
            if counted.is_some() {
                return Ok(kept);
            }
        }
        out.copy_from_slice(self.count(digits, kept)?);
        Ok(len)
    }

    /// `None` if the terms are too many, or their weights too large.
    #[inline(always)]
    fn last_moves<const RISING: bool>(&mut self, digits: &[u32], out: &mut [u64]) -> Option<()> {
        let step = Move::new(RISING, digits, digits.len() - 2);
        let frame = &self.frames[step.position];
        let digit = step.digit;
        let last = digits[step.position + 1];
        // In an integer row, the columns that make the last move join those of the other.
        let (columns, joining) = match RISING {
            true => ((digit - step.floor, last - digit), 0),
            false => ((digit - last, last), last.min(frame.left.hi as u32)),
        };
        for n in columns.0..columns.0 + joining + 1 {
            self.stack.binomials().words(n);
        }
        self.stack.binomials().words(columns.1);
        match self.width {
            1 => self.add_up::<RISING>(step, columns, InRegisters::<1>::default(), out),
            2 => self.add_up::<RISING>(step, columns, InRegisters::<2>::default(), out),
            3 => self.add_up::<RISING>(step, columns, InRegisters::<3>::default(), out),
            4 => self.add_up::<RISING>(step, columns, InRegisters::<4>::default(), out),
            // About half of a frame's counts are terms of one node.
            _ if step.position > 0 && frame.limbs > 2 * MOST_PRODUCTS * self.width => None,
            _ => self.add_up::<RISING>(step, columns, Products::new(), out),
        }
    }

    #[inline(always)]
    fn add_up<'a, const RISING: bool>(
        &'a self,
        step: Move,
        (columns, last_columns): (u32, u32),
        mut sum: impl Sum<'a>,
        out: &mut [u64],
    ) -> Option<()> {
        let (frame, stack, width) = (&self.frames[step.position], &self.stack, sum.width(out));
        let (mut weights, last_weights) = (stack.words(columns), stack.words(last_columns));
        let strips = &self.strips[frame.first_strip..][..frame.left.len()];
        for (left, strip) in (frame.left.lo..).zip(strips) {
            let lowered = |to: u32| i64::from(step.digit) - i64::from(to);
            let moves = Span::new(lowered(strip.hi), lowered(strip.lo))
                .within(left - i64::from(last_columns), left)
                .within(0, lowered(step.floor));
            if moves.is_empty() {
                continue;
            }
            // A tail of two digits is fixed by its first, so the choices are neighbours.
            let (least, most) = (moves.lo as u32, moves.hi as u32);
            let rank = (strip.class).place(RISING, step.digit - if RISING { least } else { most });
            let mut counts = stack.resident(strip.address(rank.into(), width), moves.len() * width);
            for k in 0..most - least + 1 {
                let moved = if RISING { least + k } else { most - k };
                let moved_last = left as u32 - moved;
                if !RISING {
                    weights = stack.words(columns + moved_last);
                }
                let weight = weights.get(moved as usize)?;
                let weight = weight.checked_mul(*last_weights.get(moved_last as usize)?)?;
                sum.add(counts.split_off(..width)?, weight)?;
            }
        }
        sum.finish(out);
        Some(())
    }
}
