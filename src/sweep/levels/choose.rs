//! Picking a child of a node in proportion to the matrices that pass through it.

use super::moves::Move;
use super::replay::{Frame, Replay};
use crate::error::Result;
use crate::sweep::limbs;
use crate::sweep::width::Width;

/// A node whose frames are in place, and what is needed to follow its tickets.
#[derive(Default)]
pub struct Chooser {
    /// The moves that have a choice to make or that copied their counts, in the order of a walk.
    moves: Vec<Visited>,
    /// Where the node's own count is.
    address: u64,
    /// The digits of the child that was chosen last.
    pub child: Vec<u32>,
    spare: [Vec<u64>; 2],
}

/// The child that a ticket falls on.
pub struct Choice<'a> {
    pub rank: u64,
    pub count: &'a [u64],
    /// What the ticket is still to be divided by.
    pub scale: u64,
    /// Whether the ticket has only been lowered. The child's interval then starts at what was taken
    /// off it, and is `scale` times `count` long.
    pub undivided: bool,
}

struct Visited {
    step: Move,
    /// The frames that the move reads and writes.
    from: Frame,
    to: Frame,
}

impl Replay<'_> {
    /// [Counts](Self::count) a node for `chooser`.
    pub fn visit(&mut self, digits: &[u32], kept: usize, chooser: &mut Chooser) -> Result<&[u64]> {
        self.count(digits, kept)?;
        let (rising, all_resident) = (self.below.rising(), !self.stack.is_spilling());
        chooser.address = self.result_address();
        digits.clone_into(&mut chooser.child);
        chooser.moves.clear();
        for position in (0..digits.len()).rev() {
            let step = Move::new(rising, digits, position);
            // A level without columns leaves counts that are in memory where they are.
            if step.digit > step.floor || !all_resident {
                let (from, to) = (self.frames[position], self.frames[position + 1]);
                chooser.moves.push(Visited { step, from, to });
            }
        }
        self.result()
    }

    /// Follows `ticket`, a number below the count of the visited node, down to a child.
    ///
    /// The choices of each move split the tickets into intervals of weight times partial count.
    /// Once it is divided by the choice's scale, `ticket` is below the child's count, and each such
    /// number comes from equally many of the node's tickets. So a uniform ticket gives an exact
    /// choice and stays uniform.
    ///
    /// The moves are undone last first. In the example of [`binary_move`](Self::binary_move), the
    /// tickets 0 to 2 fall on the tail 3, and so on the child 0 3, and stay as they are. The tickets
    /// 3 and 4 fall on the tail 2 as 0 and 1, and on the child 1 2 with weight 2, so both become 0.
    #[inline(always)]
    pub fn choose<const RISING: bool>(
        &mut self,
        width: impl Width,
        chooser: &mut Chooser,
        ticket: &mut [u64],
    ) -> Result<Choice<'_>> {
        let [first, second] = &mut chooser.spare;
        let (mut value, mut rest) = (width.zeros(first), width.zeros(second));
        let (cuts, width) = (self.below.cuts(), width.get());
        let (value, rest) = (&mut value.as_mut()[..width], &mut rest.as_mut()[..width]);
        value.copy_from_slice(ticket);
        // Invariant: value < scale * the partial count at `address`.
        let (mut address, mut scale, mut left, mut next) = (chooser.address, 1u64, 0, 0);
        let mut undivided = true;
        for Visited { step, from, to } in &chooser.moves {
            let columns = step.digit - if RISING { step.floor } else { next };
            let tail = address - self.strips[to.strip(left)].address(0, width);
            let most = i64::from(columns).min(from.left.hi - left) as u32;
            let mut moved = (from.left.lo - left).max(0) as u32;
            loop {
                assert!(moved <= most, "the choices add up to the count");
                let strip = &self.strips[from.strip(left + i64::from(moved))];
                if let Some(rank) = strip.first(RISING, step.digit - moved, cuts) {
                    address = strip.address(rank, width) + tail;
                    let small = self.stack.binomials().words(columns).get(moved as usize);
                    if let Some(weight) = small.and_then(|weight| weight.checked_mul(scale)) {
                        // The last choice takes all tickets that are left.
                        if moved == most
                            || !limbs::subtract_product(
                                rest,
                                value,
                                self.stack.read(address, width)?,
                                weight,
                            )
                        {
                            scale = weight;
                            break;
                        }
                        value.copy_from_slice(rest);
                    } else {
                        ticket.copy_from_slice(value);
                        let chosen;
                        (chosen, scale) =
                            self.try_wide(address, (columns, moved), scale, ticket)?;
                        value.copy_from_slice(ticket);
                        undivided = false;
                        if chosen {
                            break;
                        }
                    }
                }
                moved += 1;
            }
            (left, next) = (left + i64::from(moved), step.digit - moved);
            chooser.child[step.position] = next;
        }
        ticket.copy_from_slice(value);
        Ok(Choice {
            rank: (address - self.stack.children()) / width as u64,
            count: self.stack.read(address, width)?,
            scale,
            undivided,
        })
    }

    /// One choice whose weight, times `scale`, may not fit a limb. Returns whether the ticket
    /// falls on it, and the new scale. Dividing the ticket by `scale` early changes neither this
    /// choice nor the final ticket.
    #[inline(never)]
    fn try_wide(
        &mut self,
        address: u64,
        (columns, moved): (u32, u32),
        mut scale: u64,
        ticket: &mut [u64],
    ) -> Result<(bool, u64)> {
        if let &[weight] = self.stack.binomials().get(columns, moved) {
            if weight.checked_mul(scale).is_none() {
                limbs::divide(ticket, std::mem::replace(&mut scale, 1));
            }
            let mut rest = vec![0; ticket.len()];
            let count = self.stack.read(address, ticket.len())?;
            if !limbs::subtract_product(&mut rest, ticket, count, weight * scale) {
                return Ok((true, weight * scale));
            }
            ticket.copy_from_slice(&rest);
            return Ok((false, scale));
        }
        limbs::divide(ticket, scale);
        let weight = limbs::to_big(self.stack.binomials().get(columns, moved));
        let interval = &weight * limbs::to_big(self.stack.read(address, ticket.len())?);
        let value = limbs::to_big(ticket);
        let chosen = value < interval;
        let rest = match chosen {
            true => value / weight,
            false => value - interval,
        };
        limbs::from_big(&rest, ticket);
        Ok((chosen, 1))
    }
}
