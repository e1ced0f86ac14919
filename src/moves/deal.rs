//! Choosing k of n places, exactly uniformly, as a pattern of bits.
//!
//! Few choices are looked up in a table. Otherwise the places are first taken independently at
//! about the right density, and then uniformly chosen ones are given up, or added, until there are
//! k. No place is treated differently from another, so all patterns with k ones are equally likely.

use std::hint::select_unpredictable;
use std::sync::LazyLock;

use super::Random;
use super::pairs::Digits;
use crate::system::Deposit;

/// The most patterns that one look-up chooses from. The table then has 320 kB; with four times as
/// many it leaves the second-level cache, and trades get slower.
const MOST_PATTERNS: u32 = 8192;

/// With that limit, no look-up places more ones: C(15, 7) is below it and C(16, 8) above.
const MOST_ONES: usize = 7;

pub static DEALER: LazyLock<Dealer> = LazyLock::new(Dealer::new);

pub struct Dealer {
    /// For each k in turn, the words with k ones in ascending order: so the first C(n, k) of them
    /// are those within n places.
    patterns: Vec<u64>,
    /// By n and then k. It has a power of two of each, so that no index needs a check.
    choices: [[Choices; MOST_ONES + 1]; 128],
    /// For each n: the most ones that a look-up places.
    most: [u32; 128],
}

/// Some of the patterns, to choose from by 16 random bits.
#[derive(Clone, Copy, Default)]
struct Choices {
    start: u32,
    count: u16,
    /// 2^16 modulo the count, as Lemire's method needs it.
    surplus: u16,
}

impl Dealer {
    fn new() -> Self {
        let (mut binomials, mut most) = ([[0; MOST_ONES + 1]; 65], [0; 128]);
        for n in 0..=64 {
            binomials[n][0] = 1;
            for k in 1..=MOST_ONES.min(n) {
                binomials[n][k] = binomials[n - 1][k - 1] + binomials[n - 1][k];
            }
            let few = |&&count: &&u32| count <= MOST_PATTERNS;
            most[n] = binomials[n][1..].iter().take_while(few).count() as u32;
        }
        let (mut patterns, mut starts) = (vec![0], [0; MOST_ONES + 1]);
        for k in 1..=MOST_ONES {
            starts[k] = patterns.len() as u32;
            // The patterns whose highest one is at place n, above a pattern of k - 1 ones.
            for n in (0..64).take_while(|&n| k as u32 <= most[n + 1]) {
                let below = starts[k - 1]..starts[k - 1] + binomials[n][k - 1];
                below.for_each(|at| patterns.push(patterns[at as usize] | 1 << n));
            }
        }
        let mut choices = [[Choices::default(); MOST_ONES + 1]; 128];
        for (n, k) in (0..=64).flat_map(|n| (0..=n.min(most[n] as usize)).map(move |k| (n, k))) {
            choices[n][k] = Choices {
                start: starts[k],
                count: binomials[n][k] as u16,
                surplus: ((1 << 16) % binomials[n][k]) as u16,
            };
        }
        Self {
            patterns,
            choices,
            most,
        }
    }

    #[inline(always)]
    fn most(&self, n: u32) -> u32 {
        self.most[n as usize % 128]
    }

    #[inline(always)]
    fn look_up(&self, n: u32, k: u32, mut piece: u16, random: &mut Random) -> u64 {
        let choices = self.choices[n as usize % 128][k as usize % (MOST_ONES + 1)];
        loop {
            let product = u32::from(piece) * u32::from(choices.count);
            if product as u16 >= choices.surplus {
                return self.patterns[(choices.start + (product >> 16)) as usize];
            }
            piece = random.word() as u16;
        }
    }

    /// A word with `k` ones, all among its lowest `n` bits, for n up to 64 and k up to half of n.
    /// `piece` is random, and is enough for most deals.
    #[inline(always)]
    pub fn deal(
        &self,
        n: u32,
        k: u32,
        mut piece: u16,
        random: &mut Random,
        deposit: impl Deposit,
    ) -> u64 {
        if k <= self.most(n) {
            return self.look_up(n, k, piece, random);
        }
        let (places, word) = (u64::MAX >> (64 - n), random.word());
        let other = if n <= 32 { word >> 32 } else { random.word() };
        // A density of 0, a quarter or a half, whichever is nearest.
        let mut pattern = places & all_if(8 * k >= n) & word & (other | all_if(8 * k >= 3 * n));
        let ones = pattern.count_ones();
        let mut pool = pattern ^ (places & all_if(ones < k));
        let mut size = select_unpredictable(ones < k, n - ones, ones);
        let mut wrong = ones.abs_diff(k);
        loop {
            let now = wrong.min(self.most(size));
            let flips = deposit.deposit_low(self.look_up(size, now, piece, random), pool);
            pattern ^= flips;
            if now == wrong {
                return pattern;
            }
            (pool, size, wrong) = (pool ^ flips, size - now, wrong - now);
            piece = random.word() as u16;
        }
    }
}

#[inline(always)]
pub fn all_if(yes: bool) -> u64 {
    u64::from(yes).wrapping_neg()
}

/// As [`Dealer::deal`], for any `n` above 0, into the first words of `pattern`.
#[inline(always)]
pub fn deal_many(n: u32, k: u32, random: &mut Random, pattern: &mut [u64]) {
    let pattern = &mut pattern[..n.div_ceil(64) as usize];
    // The density in eighths is mostly rounded down, since finding a zero to set takes fewer tries
    // than finding a one to clear.
    let [one, two, three, four] = [1, 2, 3, 4].map(|eighths| all_if(8 * k + n / 4 >= eighths * n));
    match one {
        0 => pattern.fill(0),
        _ => pattern.fill_with(|| {
            let (a, b, c) = (random.word(), random.word(), random.word());
            a & ((b & c) | (b & two) | (c & three) | four)
        }),
    }
    pattern[pattern.len() - 1] &= u64::MAX >> (n.wrapping_neg() % 64);
    let ones: u32 = pattern.iter().map(|word| word.count_ones()).sum();
    match n {
        ..1024 => correct::<6>(pattern, [n, ones, k], random),
        _ => correct::<3>(pattern, [n, ones, k], random),
    }
}

/// Flips uniformly chosen places among `n` until the pattern, which has `ones` ones, has `k`. One
/// random word gives `TRIES` places.
#[inline(always)]
fn correct<const TRIES: u32>(pattern: &mut [u64], [n, ones, k]: [u32; 3], random: &mut Random) {
    let (mut wrong, lacking) = (ones.abs_diff(k), u8::from(ones < k));
    // A try seldom has to wait for the one before, as it would in whole words.
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(pattern);
    let swapped = if cfg!(target_endian = "big") { 7 } else { 0 };
    while wrong > 0 {
        let mut digits = Digits::below(u64::from(n).pow(TRIES), random);
        for _ in 0..TRIES {
            let place = digits.next(n.into());
            let byte = &mut bytes[(place as usize / 8) ^ swapped];
            let flip = (*byte >> (place % 8) ^ lacking) & u8::from(wrong > 0);
            *byte ^= flip << (place % 8);
            wrong -= u32::from(flip);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::moves::{Purpose, Stream};
    use crate::system::ByBytes;

    /// Patterns of `k` of `n`, by the way for one word or by that for many.
    fn patterns(n: u32, k: u32, many: bool) -> impl Iterator<Item = u128> {
        let mut random = Random::new(Stream::new(n.into(), k.into()), Purpose::Walk);
        std::iter::repeat_with(move || {
            let mut words = [0; 2];
            match many {
                true => deal_many(n, k, &mut random, &mut words),
                false => words[0] = DEALER.deal(n, k, random.word() as u16, &mut random, ByBytes),
            }
            u128::from(words[1]) << 64 | u128::from(words[0])
        })
    }

    fn binomial(n: u32, k: u32) -> f64 {
        (0..k).fold(1.0, |c, i| c * f64::from(n - i) / f64::from(i + 1))
    }

    #[test]
    fn every_deal_has_its_number_of_ones() {
        for (n, many) in (0..=64)
            .map(|n| (n, false))
            .chain((1..128).map(|n| (n, true)))
        {
            for k in 0..=n / 2 {
                assert!(
                    patterns(n, k, many)
                        .take(8)
                        .all(|p| p.count_ones() == k && p >> n == 0)
                );
            }
        }
    }

    /// One look-up, several, and a correction in either direction; then the same for many words.
    #[test]
    fn all_patterns_are_equally_likely() {
        let one_word = [
            (9, 4),
            (12, 3),
            (40, 3),
            (33, 4),
            (16, 8),
            (17, 6),
            (21, 10),
        ];
        let many = [(70, 2), (12, 6), (12, 5), (16, 3), (13, 4)];
        let cases = one_word
            .map(|c| (c, false))
            .into_iter()
            .chain(many.map(|c| (c, true)));
        for ((n, k), many) in cases {
            let (all, mut seen) = (binomial(n, k).round(), HashMap::new());
            let draws = (4.0 * all).max(50_000.0);
            for pattern in patterns(n, k, many).take(draws as usize) {
                *seen.entry(pattern).or_insert(0.0) += 1.0;
            }
            let pearson = seen.values().map(|n| n * n).sum::<f64>() * all / draws - draws;
            let z = (pearson - (all - 1.0)) / (2.0 * all).sqrt();
            assert!(z.abs() < 4.0, "z = {z} for {k} of {n}");
        }
    }
}
