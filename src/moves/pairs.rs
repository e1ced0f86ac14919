//! The pairs of lines for a round of trades. Drawn together, several come from one random word.

use super::{Core, Random};

/// The trades of a round.
pub const ROUND: usize = 240;

pub struct Pairs {
    /// The first of a pair is below this. Where it is no line, the step turns a cycle.
    firsts: u64,
    others: u64,
    to_a_word: usize,
    /// The ways to draw the pairs of one word.
    ways: u64,
    pairs: [[u32; 2]; ROUND],
}

impl Pairs {
    /// The core must have two lines.
    pub fn new(core: &Core) -> Self {
        let lines = core.lines.len() as u32;
        let firsts = u64::from(lines + core.pace.cycles_for(lines));
        let others = u64::from(lines - 1);
        // With 6 bits to spare, few words are rejected.
        let to_a_word = (58 / ((firsts * others).ilog2() + 1)).min(4);
        Self {
            firsts,
            others,
            to_a_word: to_a_word as usize,
            ways: (firsts * others).pow(to_a_word),
            pairs: [[0; 2]; ROUND],
        }
    }

    /// The pairs for a round, or for the steps that are `left` if those are fewer.
    #[inline(never)]
    pub fn draw(&mut self, left: u64, random: &mut Random) -> &[[u32; 2]] {
        let pairs = &mut self.pairs[..left.min(ROUND as u64) as usize];
        for some in pairs.chunks_mut(self.to_a_word) {
            let mut digits = Digits::below(self.ways, random);
            for pair in some {
                let (a, b) = (digits.next(self.firsts), digits.next(self.others));
                *pair = [a, b + u32::from(b >= a)];
            }
        }
        pairs
    }
}

/// An exactly uniform number, of which digits in any bases are read from the top. This is Lemire's
/// method, as Brackett-Rozinsky and Lemire (2025) extend it to several numbers.
pub struct Digits(u64);

impl Digits {
    /// The bases of the digits must multiply to `ways`.
    #[inline(always)]
    pub fn below(ways: u64, random: &mut Random) -> Self {
        loop {
            let word = random.word();
            let low = word.wrapping_mul(ways);
            if low >= ways || low >= ways.wrapping_neg() % ways {
                return Self(word);
            }
        }
    }

    #[inline(always)]
    pub fn next(&mut self, base: u64) -> u32 {
        let product = u128::from(self.0) * u128::from(base);
        self.0 = product as u64;
        (product >> 64) as u32
    }
}
