//! Quick ways to the message of a node's key, where each of its numbers takes one byte.

use super::hash_lanes::BLOCK;
use crate::sweep::Notation;

/// Writes a node's count vector with no branch on its digits, and returns
/// its length. `None` if a number takes more than a byte, or the block has no pair to spare.
#[inline(always)]
pub fn write_short(notation: Notation, digits: &[u32], block: &mut [u8; BLOCK]) -> Option<u32> {
    *block = [0; BLOCK];
    let (pairs, mut at, mut bits) = (block.as_chunks_mut().0, 2, 0);
    notation.count_vector(digits, |need, columns| {
        pairs[at % (BLOCK / 2)] = [need as u8, columns as u8];
        at += usize::from(columns > 0);
        bits |= need | columns;
    });
    *pairs.get_mut(at)? = [0, 0];
    pairs[0][0] = at as u8 - 2;
    (bits < 0x80).then_some(2 * at as u32)
}

pub const MOST_LEVELS: usize = 127;

/// Where the pairs of a [`RisingMessage`] end, with room before it for them and their number.
const END: usize = MOST_LEVELS + 2;

/// Writes the messages of successive binary nodes. Their first digits are the end of the message,
/// and seldom change, so it is written backward and only as far as it differs.
pub struct RisingMessage {
    pairs: [[u8; 2]; 256],
    /// `starts[i]` is where the pairs of the first i digits start.
    starts: [u8; MOST_LEVELS + 1],
    known: usize,
}

impl RisingMessage {
    pub fn new() -> Self {
        Self {
            pairs: [[0; 2]; 256],
            starts: [END as u8; MOST_LEVELS + 1],
            known: 0,
        }
    }

    /// The first `kept` digits are those of the last call.
    #[inline(always)]
    pub fn write(&mut self, digits: &[u32], kept: usize, block: &mut [u8; BLOCK]) -> Option<u32> {
        let kept = kept.min(std::mem::replace(&mut self.known, digits.len()));
        let mut higher = kept.checked_sub(1).map_or(0, |i| digits[i]);
        let (mut at, mut need) = (self.starts[kept], (digits.len() - kept) as u8);
        for (&digit, start) in digits[kept..].iter().zip(&mut self.starts[kept + 1..]) {
            self.pairs[usize::from(at - 1)] = [need, (digit - higher) as u8];
            at -= u8::from(digit > higher);
            (*start, higher, need) = (at, digit, need - 1);
        }
        let (first, len) = (usize::from(at) - 2, 4 + 2 * (END - usize::from(at)));
        (self.pairs[first], self.pairs[first + 1]) = ([END as u8 - at, 0], [0, 0]);
        block.copy_from_slice(self.pairs[first..][..BLOCK / 2].as_flattened());
        (higher < 0x80 && len <= BLOCK).then_some(len as u32)
    }
}
