//! Picking a child of a node in proportion to the matrices that pass through it.

use super::binomial::PASCAL;
use super::levels::Replay;
use super::limbs::{self, Width};
use crate::error::Result;

impl Replay<'_> {
    /// Follows `ticket`, a number below the count of the node that was counted last, down to a
    /// child. Writes the child's digits and returns its rank and its count's fingerprint.
    ///
    /// The choices of each move split the tickets into intervals of weight times partial count.
    /// On return `ticket` is below the child's count, and each such number comes from equally
    /// many of the node's tickets. So a uniform ticket gives an exact choice and stays uniform.
    #[inline]
    pub fn choose(
        &mut self,
        width: impl Width,
        digits: &[u32],
        ticket: &mut [u64],
        spare: &mut [u64],
        child: &mut [u32],
    ) -> Result<(u64, u64)> {
        let (rising, cuts, width) = (self.below.rising(), self.below.cuts(), width.get());
        let (ticket, spare) = (&mut ticket[..width], &mut spare[..width]);
        // Invariant: ticket < scale * the partial count of the tail chosen so far.
        let (mut scale, mut left, mut rank, mut next, mut address) = (1u64, 0, 0, 0, 0);
        for i in (0..digits.len()).rev() {
            let (digit, frame) = (digits[i], self.frames[i]);
            let columns = match i {
                _ if !rising => digit - next,
                0 => digit,
                _ => digit - digits[i - 1],
            };
            let most = i64::from(columns).min(frame.left.hi - left) as u32;
            let mut moved = (frame.left.lo - left).max(0) as u32;
            loop {
                assert!(moved <= most, "the choices add up to the count");
                let place = (left + i64::from(moved) - frame.left.lo) as usize;
                let run = &self.runs[frame.first_run + place];
                let Some(first) = run.first(rising, digit - moved, cuts) else {
                    moved += 1;
                    continue;
                };
                address = run.address(first + rank, width);
                let small = PASCAL.get(columns as usize).map(|row| row[moved as usize]);
                let chosen = match small.and_then(|weight| weight.checked_mul(scale)) {
                    Some(weight) => {
                        let passed = moved < most && {
                            let count = self.stack.read(address, width)?;
                            limbs::subtract_product(spare, ticket, count, weight)
                        };
                        if passed {
                            ticket.copy_from_slice(spare);
                        } else {
                            scale = weight;
                        }
                        !passed
                    }
                    None => self.try_wide(address, (columns, moved), &mut scale, ticket, spare)?,
                };
                if chosen {
                    rank += first;
                    break;
                }
                moved += 1;
            }
            left += i64::from(moved);
            next = digit - moved;
            child[i] = next;
        }
        limbs::divide(ticket, scale);
        Ok((rank, limbs::fingerprint(self.stack.read(address, width)?)))
    }

    /// One choice whose weight, times `scale`, may not fit a limb. Dividing the ticket by
    /// `scale` early changes neither this choice nor the final ticket.
    #[inline(never)]
    fn try_wide(
        &mut self,
        address: u64,
        (columns, moved): (u32, u32),
        scale: &mut u64,
        ticket: &mut [u64],
        spare: &mut [u64],
    ) -> Result<bool> {
        if let &[weight] = self.stack.binomial(columns, moved) {
            if weight.checked_mul(*scale).is_none() {
                limbs::divide(ticket, std::mem::replace(scale, 1));
            }
            let count = self.stack.read(address, ticket.len())?;
            let passed = limbs::subtract_product(spare, ticket, count, weight * *scale);
            if passed {
                ticket.copy_from_slice(spare);
            } else {
                *scale *= weight;
            }
            return Ok(!passed);
        }
        limbs::divide(ticket, std::mem::replace(scale, 1));
        let weight = limbs::to_big(self.stack.binomial(columns, moved));
        let interval = &weight * limbs::to_big(self.stack.read(address, ticket.len())?);
        let value = limbs::to_big(ticket);
        let chosen = value < interval;
        let value = if chosen {
            value / weight
        } else {
            value - interval
        };
        limbs::from_big(&value, ticket);
        Ok(chosen)
    }
}
