//! Spreading the low bits of a word, in order, over the ones of a mask: the instruction `pdep`, and
//! what stands in for it.

pub(crate) trait Deposit: Copy {
    /// Whether a whole word takes longer than a few calls of [`nth`](Self::nth).
    const IS_SLOW: bool;

    fn deposit(self, bits: u64, mask: Counted) -> u64;

    fn count(self, mask: u64) -> Counted;

    /// The one of `mask` that has `n` others below it.
    #[inline(always)]
    fn nth(self, n: u32, mask: Counted) -> u64 {
        self.deposit(1 << n, mask)
    }

    /// [`deposit`](Self::deposit) for a mask whose upper half is often empty.
    #[inline(always)]
    fn deposit_low(self, bits: u64, mask: u64) -> u64 {
        self.deposit(bits, self.count(mask))
    }
}

/// A mask with the number of its ones.
#[derive(Clone, Copy, Default)]
pub(crate) struct Counted {
    pub mask: u64,
    pub ones: u32,
    /// For [`ByBytes`]: in each byte, the ones of the mask up to the end of that byte.
    pub(super) so_far: u64,
}

/// For any processor: a table has the deposit of every byte in every byte.
#[derive(Clone, Copy)]
pub(crate) struct ByBytes;

const EACH_BYTE: u64 = u64::MAX / 255;

/// The deposit of each byte of bits in each byte of a mask, indexed by the mask first.
static DEPOSITS: [[u8; 256]; 256] = {
    let mut table = [[0; 256]; 256];
    let mut at = 256;
    while at < 256 * 256 {
        let (mask, bits) = (at / 256, at % 256);
        let above = mask & (mask - 1);
        table[mask][bits] = table[above][bits / 2] | ((mask ^ above) * (bits % 2)) as u8;
        at += 1;
    }
    table
};

impl ByBytes {
    #[inline(always)]
    fn lowest<const BYTES: usize>(bits: u64, Counted { mask, so_far, .. }: Counted) -> u64 {
        let (masks, before) = (mask.to_le_bytes(), (so_far << 8).to_le_bytes());
        let mut spread = 0;
        for i in 0..BYTES {
            let bits = bits.wrapping_shr(before[i].into()) as u8;
            spread |= u64::from(DEPOSITS[masks[i] as usize][bits as usize]) << (8 * i);
        }
        spread
    }
}

impl Deposit for ByBytes {
    const IS_SLOW: bool = true;

    #[inline(always)]
    fn deposit(self, bits: u64, mask: Counted) -> u64 {
        Self::lowest::<8>(bits, mask)
    }

    #[inline(always)]
    fn count(self, mask: u64) -> Counted {
        let twos = mask - (mask >> 1 & 0x5555_5555_5555_5555);
        let fours = (twos & 0x3333_3333_3333_3333) + (twos >> 2 & 0x3333_3333_3333_3333);
        let so_far = ((fours + (fours >> 4)) & 0x0f0f_0f0f_0f0f_0f0f).wrapping_mul(EACH_BYTE);
        let ones = (so_far >> 56) as u32;
        Counted { mask, ones, so_far }
    }

    #[inline(always)]
    fn nth(self, n: u32, Counted { mask, so_far, .. }: Counted) -> u64 {
        // A byte's top bit comes on where there are more than n ones so far.
        let reached = (so_far + u64::from(127 - n) * EACH_BYTE) & 0x8080_8080_8080_8080;
        let start = reached.trailing_zeros() & 56;
        let within = 1u8.wrapping_shl(n.wrapping_sub((so_far << 8 >> start) as u32));
        u64::from(DEPOSITS[(mask >> start) as u8 as usize][within as usize]) << start
    }

    #[inline(always)]
    fn deposit_low(self, bits: u64, mask: u64) -> u64 {
        match mask >> 32 {
            0 => Self::lowest::<4>(bits, self.count(mask)),
            _ => self.deposit(bits, self.count(mask)),
        }
    }
}

/// The instruction itself, as a closure that was compiled with it.
impl<F: Fn(u64, u64) -> u64 + Copy> Deposit for F {
    const IS_SLOW: bool = false;

    #[inline(always)]
    fn deposit(self, bits: u64, mask: Counted) -> u64 {
        self(bits, mask.mask)
    }

    #[inline(always)]
    fn count(self, mask: u64) -> Counted {
        let (ones, so_far) = (mask.count_ones(), 0);
        Counted { mask, ones, so_far }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_table_deposits_as_a_loop_over_the_bits_does() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for round in 0..4000 {
            let [bits, a, b]: [u64; 3] = rng.random();
            let mask = [a, a & b, a | b, a >> 32, u64::MAX, 0][round % 6];
            let (counted, mut spread) = (ByBytes.count(mask), 0);
            for (n, place) in (0..).zip((0..64).filter(|place| mask >> place & 1 == 1)) {
                assert_eq!(ByBytes.nth(n, counted), 1 << place);
                spread |= (bits >> n & 1) << place;
            }
            assert_eq!(counted.ones, mask.count_ones());
            assert_eq!(ByBytes.deposit(bits, counted), spread);
            assert_eq!(ByBytes.deposit_low(bits, mask), spread);
        }
    }
}
