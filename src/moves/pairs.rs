//! The pairs of lines for a round of trades. Drawn together, several come from one random word.

use std::hint::select_unpredictable;

use super::{Core, Random};

/// The trades of a round.
pub const ROUND: usize = 240;

/// If there are at most this many ways to draw a pair, all are listed beforehand.
const MOST_LISTED: u64 = 1 << 15;

/// Two different lines, of which `a` has the smaller sum, by `excess`. Where `a` is no line, the step
/// turns a cycle.
#[derive(Clone, Copy, Default)]
pub struct Pair {
    pub a: u32,
    pub b: u32,
    pub excess: u32,
}

pub struct Pairs {
    lines: u32,
    /// Empty for lists, whose pairs are put in order once their lengths are in the cache.
    sums: Vec<u32>,
    /// The first of a pair is drawn below this, and the second among the other lines.
    firsts: u64,
    /// Each pair once, as `a`, `b` and `excess`, and the cycles in their share. It may be empty.
    listed: Vec<(u8, u8, u16)>,
}

impl Pairs {
    pub fn new(core: &Core) -> Self {
        let lines = core.lines.len() as u32;
        let cycles = core.pace.cycles_for(lines);
        let mut pairs = Self {
            lines,
            sums: if core.in_lists {
                Vec::new()
            } else {
                core.lines.clone()
            },
            firsts: u64::from(lines + cycles),
            listed: Vec::new(),
        };
        let ways = pairs.firsts * u64::from(lines.saturating_sub(1)) / 2;
        if ways <= MOST_LISTED && lines < 256 && core.slots.len() < 1 << 16 {
            let all = (0..lines).flat_map(|a| (0..a).map(move |b| (a, b)));
            let all = all
                .map(|(a, b)| pairs.pair(a, b))
                .map(|it| (it.a as u8, it.b as u8, it.excess as u16));
            let turns = (cycles * lines.saturating_sub(1)).div_ceil(2) as usize;
            pairs.listed = all
                .chain(std::iter::repeat_n((u8::MAX, 0, 0), turns))
                .collect();
        }
        pairs
    }

    #[inline(always)]
    fn pair(&self, a: u32, b: u32) -> Pair {
        // What is no line has the sum 0, and so stays first.
        let [sum_a, sum_b] = [a, b].map(|line| self.sums.get(line as usize).copied().unwrap_or(0));
        let (a, b) = select_unpredictable(sum_a <= sum_b, (a, b), (b, a));
        let excess = sum_a.abs_diff(sum_b);
        Pair { a, b, excess }
    }

    /// Fills a `round`, or as much of it as there are steps `left`. There must be two lines.
    #[inline(never)]
    pub fn draw<'a>(
        &self,
        round: &'a mut [Pair; ROUND],
        left: u64,
        random: &mut Random,
    ) -> &'a [Pair] {
        let len = left.min(ROUND as u64) as usize;
        let (listed, others) = (self.listed.len() as u64, u64::from(self.lines) - 1);
        let look_up = |digits: &mut Digits| {
            let (a, b, excess) = self.listed[digits.next(listed) as usize];
            Pair {
                a: a.into(),
                b: b.into(),
                excess: excess.into(),
            }
        };
        let compute = |digits: &mut Digits| {
            let (a, b) = (digits.next(self.firsts), digits.next(others));
            self.pair(a, b + u32::from(b >= a))
        };
        // With some bits to spare, few words are rejected.
        match (listed, self.firsts * others) {
            (1..4096, _) => fill::<5>(round, len, listed, random, look_up),
            (1.., _) => fill::<4>(round, len, listed, random, look_up),
            (0, ways @ ..0x2000_0000) => fill::<2>(round, len, ways, random, compute),
            (0, ways) => fill::<1>(round, len, ways, random, compute),
        }
        &round[..len]
    }
}

/// Draws at least `len` pairs, `N` from a word. `ways` is the number of ways to draw one.
#[inline(always)]
fn fill<const N: usize>(
    round: &mut [Pair; ROUND],
    len: usize,
    ways: u64,
    random: &mut Random,
    pair: impl Fn(&mut Digits) -> Pair,
) {
    let ways = ways.pow(N as u32);
    for some in &mut round.as_chunks_mut::<N>().0[..len.div_ceil(N)] {
        let mut digits = Digits::below(ways, random);
        some.fill_with(|| pair(&mut digits));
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
