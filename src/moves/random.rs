//! The random numbers of one sample: ChaCha8, with the sample's number as the stream.

use super::lanes::Blocks;

use crate::sweep::limbs;

/// The largest bound that is drawn from pieces of 16 bits.
pub(super) const LARGEST_SMALL: u32 = 1 << 12;

/// Whose random numbers these are.
#[derive(Clone, Copy, PartialEq)]
pub struct Stream {
    pub seed: u64,
    pub sample: u64,
    pub stratum: u32,
    /// How many candidates for this sample have been rejected. It stays below 2^56.
    pub attempt: u64,
}

impl Stream {
    pub fn new(seed: u64, sample: u64) -> Self {
        Self {
            seed,
            sample,
            stratum: 0,
            attempt: 0,
        }
    }

    /// ChaCha8's key. The sample's number is its self.
    #[inline]
    pub(super) fn key(self, purpose: Purpose) -> [u64; 4] {
        let (purpose, layer, units) = match purpose {
            Purpose::Ticket => (0, 0, 0),
            Purpose::Columns => (1, 0, 0),
            Purpose::Step { layer, units } => (2, layer as u64, units as u64),
            Purpose::Walk => (3, 0, 0),
            Purpose::Hub => (4, 0, 0),
            Purpose::Candidates => (5, 0, 0),
            Purpose::Pilot => (6, 0, 0),
            Purpose::Weights => (7, 0, 0),
        };
        [
            self.seed,
            purpose | self.attempt << 8,
            layer | u64::from(self.stratum) << 32,
            units,
        ]
    }
}

/// What numbers are for. Each purpose has its own key, so none depends on how many another took.
#[derive(Clone, Copy)]
pub enum Purpose {
    Ticket,
    Columns,
    /// A step of the descent by columns.
    Step {
        layer: usize,
        units: usize,
    },
    Walk,
    Hub,
    Candidates,
    Pilot,
    /// The draws of an approximate count.
    Weights,
}

pub struct Random {
    blocks: Blocks,
    used: usize,
    /// Unused 16-bit pieces of the last word.
    bits: u64,
    pieces: u32,
}

impl Random {
    #[inline]
    pub fn new(stream: Stream, purpose: Purpose) -> Self {
        let mut blocks = Blocks::default();
        blocks.start(stream, purpose);
        Self {
            blocks,
            used: Blocks::USED_UP,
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

    /// The same from pieces of 32 bits.
    #[inline(always)]
    pub fn below_large(&mut self, bound: u32) -> u32 {
        self.two_below(bound, 1).0
    }

    /// Two such numbers from one piece, as the digits of one below the product of their bounds,
    /// which must fit 32 bits.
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

    /// The same for any bound.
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

/// Lemire's method: the high part of `bound` times a random piece, unless the low part marks one
/// of the surplus pieces.
#[inline(always)]
pub(super) fn from_piece(piece: u16, bound: u32) -> Option<u32> {
    let product = u32::from(piece) * bound;
    let low = product & 0xffff;
    (low >= bound || low >= (1 << 16) % bound).then_some(product >> 16)
}

/// Cuts the random `limbs` to as many bits as `bound` has, and says whether they are then below it.
#[inline(always)]
pub(super) fn trim_ticket(bound: &[u64], limbs: &mut [u64]) -> bool {
    limbs[bound.len() - 1] >>= bound[bound.len() - 1].leading_zeros();
    limbs::is_less(limbs, bound)
}
