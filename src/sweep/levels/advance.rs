//! From one frame of a replay to the next.

use super::moves::{Move, Target};
use super::replay::{Frame, Replay};
use crate::error::Result;
use crate::sweep::Span;

impl Replay<'_> {
    /// The count of the node `digits`. The frames up to number `kept` must be its own already.
    pub(super) fn count(&mut self, digits: &[u32], kept: usize) -> Result<&[u64]> {
        self.advance(digits, kept, |_, _| false)?;
        self.result()
    }

    /// Computes the frames after number `kept`, up to the last or one that `suffices`, whose
    /// number it returns.
    #[inline(never)]
    pub(super) fn advance(
        &mut self,
        digits: &[u32],
        kept: usize,
        suffices: impl Fn(usize, &Frame) -> bool,
    ) -> Result<usize> {
        let frame = &self.frames[kept];
        self.strips.truncate(frame.first_strip + frame.left.len());
        self.stack.top = frame.top;
        for i in kept..digits.len() {
            if suffices(i, &self.frames[i]) {
                return Ok(i);
            } else if self.below.rising() {
                self.next_frame::<true>(digits, i)?;
            } else {
                self.next_frame::<false>(digits, i)?;
            }
        }
        Ok(digits.len())
    }

    /// Computes frame `i + 1` from frame `i`.
    #[inline(always)]
    fn next_frame<const RISING: bool>(&mut self, digits: &[u32], i: usize) -> Result<()> {
        let (from, step) = (self.frames[i], Move::new(RISING, digits, i));
        let (digit, after) = (i64::from(step.digit), (digits.len() - 1 - i) as i64);
        let sum = from.sum - digit;
        let left = step.left(from.left, sum, self.below.region());
        // Each column takes at most one unit of a binary row, so the next digit plus what is
        // left to place is at most the number of columns.
        let columns = match after {
            0 => i64::from(u32::MAX),
            _ => self.columns.min(sum - (after - 1) * digit),
        };
        let first_strip = self.strips.len();
        self.limbs = 0;
        if !left.is_empty() {
            let classes = (self.below).classes(i + 1, Span::new(sum - left.hi, sum - left.lo));
            for (left, (index, &class)) in (left.lo..).zip(classes.iter().enumerate().rev()) {
                let target = Target {
                    from: &from,
                    step,
                    left,
                    class,
                    lacking: &classes[..=index],
                };
                let strip = if RISING {
                    self.binary_move(&target, (columns - left).max(0) as u32)?
                } else {
                    self.integer_move(&target)?
                };
                self.strips.push(strip);
            }
        }
        self.frames[i + 1] = Frame {
            sum,
            left,
            first_strip,
            limbs: self.limbs,
            top: self.stack.top,
        };
        Ok(())
    }
}
