//! The random numbers of one sample: ChaCha8, with the sample's number as the stream.

use super::chacha::{Keystream, PIECES, first_blocks};
use super::stream::{Purpose, Stream};

use crate::sweep::limbs;

/// The largest bound that is drawn from pieces of 16 bits.
pub(super) const LARGEST_SMALL: u32 = 1 << 12;

pub struct Random {
    blocks: Keystream,
    used: usize,
    /// Unused 16-bit pieces of the last word.
    bits: u64,
    pieces: u32,
}

impl Random {
    #[inline]
    pub fn new(stream: Stream, purpose: Purpose) -> Self {
        let mut blocks = Keystream::default();
        blocks.start(stream, purpose);
        Self {
            blocks,
            used: Keystream::USED_UP,
            bits: 0,
            pieces: 0,
        }
    }

    /// Exactly uniform below `bound`.
    #[inline(always)]
    pub fn below(&mut self, bound: u32) -> u32 {
        if bound > LARGEST_SMALL {
            return self.below_large(bound);
        }
        loop {
            if self.pieces == 0 {
                (self.bits, self.pieces) = (self.word(), 4);
            }
            let piece = self.bits as u16;
            (self.bits, self.pieces) = (self.bits >> 16, self.pieces - 1);
            if let Some(number) = from_piece(piece, bound) {
                return number;
            }
        }
    }

    /// Exactly uniform below `bound`, from pieces of 32 bits.
    #[inline(always)]
    pub fn below_large(&mut self, bound: u32) -> u32 {
        self.two_below(bound, 1).0
    }

    /// Two exactly uniform numbers from one piece, as the digits of one below the product of their
    /// bounds, which must fit 32 bits.
    #[inline(always)]
    pub fn two_below(&mut self, first: u32, second: u32) -> (u32, u32) {
        let both = first * second;
        loop {
            let a = self.blocks.next::<2>(&mut self.used) * u64::from(first);
            let b = (a & 0xffff_ffff) * u64::from(second);
            if b as u32 >= both || b as u32 >= both.wrapping_neg() % both {
                return ((a >> 32) as u32, (b >> 32) as u32);
            }
        }
    }

    /// Exactly uniform below any `bound` of up to 64 bits.
    #[inline(always)]
    pub fn below_huge(&mut self, bound: u64) -> u64 {
        if bound <= 1 << 28 {
            return self.below(bound as u32).into();
        }
        loop {
            let product = u128::from(self.word()) * u128::from(bound);
            if product as u64 >= bound || product as u64 >= bound.wrapping_neg() % bound {
                return (product >> 64) as u64;
            }
        }
    }

    /// Exactly uniform from 0 to `most`, both included.
    #[inline(always)]
    pub fn up_to(&mut self, most: u32) -> u32 {
        self.below_huge(u64::from(most) + 1) as u32
    }

    /// How many tosses of a coin come before the first head.
    #[inline(always)]
    pub fn geometric(&mut self) -> u64 {
        let mut tails = 0;
        loop {
            match self.below(LARGEST_SMALL) {
                0 => tails += u64::from(LARGEST_SMALL.ilog2()),
                tosses => return tails + u64::from(tosses.trailing_zeros()),
            }
        }
    }

    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        self.blocks.next::<4>(&mut self.used)
    }

    /// Fills `out` with a number that is exactly uniform below `bound`, whose top limb is not 0.
    pub fn ticket(&mut self, bound: &[u64], out: &mut [u64]) {
        loop {
            out.fill_with(|| self.word());
            if trim_ticket(bound, out) {
                return;
            }
        }
    }
}

/// A [`Random`] that is only asked for numbers below small bounds. It is small enough for registers.
pub struct Pieces<'a> {
    blocks: &'a mut Keystream,
    used: usize,
}

impl<'a> Pieces<'a> {
    /// The largest bound.
    pub const LARGEST: u32 = LARGEST_SMALL;

    #[inline]
    pub fn new(stream: Stream, purpose: Purpose, blocks: &'a mut Keystream) -> Self {
        blocks.start(stream, purpose);
        Self {
            blocks,
            used: Keystream::USED_UP,
        }
    }

    /// As [`Random::below`].
    #[inline(always)]
    pub fn below(&mut self, bound: u32) -> u32 {
        debug_assert!(bound <= Self::LARGEST);
        loop {
            if self.used >= PIECES {
                self.blocks.refill();
                self.used = 0;
            }
            self.used += 1;
            if let Some(number) = from_piece(self.blocks.pieces[self.used - 1], bound) {
                return number;
            }
        }
    }
}

/// Fills each slice with the [ticket](Random::ticket) of its stream.
pub fn draw_tickets<'a>(bound: &[u64], wanted: impl Iterator<Item = (Stream, &'a mut [u64])>) {
    first_blocks(Purpose::Ticket, wanted, |stream, out, block| {
        let mut tries = block.chunks_exact(bound.len());
        if !tries.any(|words| {
            out.copy_from_slice(words);
            trim_ticket(bound, out)
        }) {
            Random::new(stream, Purpose::Ticket).ticket(bound, out);
        }
    });
}

/// Calls `each` with every item and the first number [below](Random::below) `bound` of its stream.
pub fn draw_below<T>(
    purpose: Purpose,
    bound: u32,
    wanted: impl Iterator<Item = (Stream, T)>,
    mut each: impl FnMut(T, u32),
) {
    first_blocks(purpose, wanted, |stream, item, block| {
        let small = (bound <= LARGEST_SMALL).then(|| from_piece(block[0] as u16, bound));
        let anew = || Random::new(stream, purpose).below(bound);
        each(item, small.flatten().unwrap_or_else(anew));
    });
}

/// Lemire's method (2019): the high part of `bound` times a random piece, unless the low part marks
/// one of the surplus pieces.
#[inline(always)]
fn from_piece(piece: u16, bound: u32) -> Option<u32> {
    let product = u32::from(piece) * bound;
    let low = product & 0xffff;
    (low >= bound || low >= (1 << 16) % bound).then_some(product >> 16)
}

/// Cuts the random `limbs` to as many bits as `bound` has, and says whether they are then below it.
#[inline(always)]
fn trim_ticket(bound: &[u64], limbs: &mut [u64]) -> bool {
    limbs[bound.len() - 1] >>= bound[bound.len() - 1].leading_zeros();
    limbs::is_less(limbs, bound)
}
