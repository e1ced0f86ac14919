//! The last two moves of a replay, taken together.
//!
//! No two nodes share these frames and each run in them has one count, so building them would
//! be nearly all bookkeeping. One sum over both moves reads the frame before them instead.

use super::levels::Replay;
use super::region::Span;
use super::width::{Sum, Width, with_width};
use crate::error::Result;

impl Replay<'_> {
    /// Like [`count`](Self::count), but faster, and with no frames left to
    /// [`choose`](Self::choose) from.
    #[inline]
    pub fn count_into(&mut self, digits: &[u32], kept: usize, out: &mut [u64]) -> Result<()> {
        if digits.len() < 2 || !self.stack.is_narrow() {
            out.copy_from_slice(self.count(digits, kept)?);
            return Ok(());
        }
        let last = digits.len() - 2;
        self.replay(digits, kept.min(last), last)?;
        if self.stack.is_spilling() {
            out.copy_from_slice(self.count(digits, last)?);
        } else if self.below.rising() {
            with_width!(self.width, |width| self
                .last_moves::<true>(width, digits, out));
        } else {
            with_width!(self.width, |width| self
                .last_moves::<false>(width, digits, out));
        }
        Ok(())
    }

    #[inline(always)]
    fn last_moves<const RISING: bool>(
        &mut self,
        width: impl Width,
        digits: &[u32],
        out: &mut [u64],
    ) {
        let i = digits.len() - 2;
        let (frame, digit, last) = (&self.frames[i], digits[i], digits[i + 1]);
        let floor = if RISING && i > 0 { digits[i - 1] } else { 0 };
        let columns = if RISING { last - digit } else { last };
        let last_weights = self.stack.narrow_weights(columns);
        let mut sum = width.sum(out);
        let width = width.get();
        for (left, run) in (frame.left.lo..).zip(&self.runs[frame.first_run..][..frame.left.len()])
        {
            let moves = Span::new(
                i64::from(digit) - i64::from(run.hi),
                i64::from(digit) - i64::from(run.lo),
            )
            .within(left - i64::from(columns), left)
            .within(0, (digit - floor).into());
            if moves.is_empty() {
                continue;
            }
            // A tail of two digits is fixed by its first, so the choices are neighbours.
            let (least, most, left) = (moves.lo as u32, moves.hi as u32, left as u32);
            let rank = run
                .class
                .place(RISING, digit - if RISING { least } else { most });
            let counts = self
                .stack
                .resident(run.address(rank.into(), width), moves.len() * width);
            for (k, count) in (0..).zip(counts.chunks_exact(width)) {
                let moved = if RISING { least + k } else { most - k };
                let floor = if RISING { floor } else { last - (left - moved) };
                let weight = self.stack.narrow_weights(digit - floor)[moved as usize]
                    * last_weights[(left - moved) as usize];
                sum.add(count, weight);
            }
        }
        sum.finish();
    }
}
