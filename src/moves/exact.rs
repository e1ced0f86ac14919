//! Chances that are met exactly. A float settles a comparison where its error bound allows, and whole
//! numbers do where it does not.

use std::f64::consts::{LN_2, LOG2_E};
use std::ops::{Add, Mul};
use std::sync::LazyLock;

use num_bigint::BigUint;

use super::Random;
use crate::sweep::product;

/// The relative error of one operation on floats is at most this.
pub const ROUNDING: f64 = f64::EPSILON / 2.0;

/// The logarithms of the factorials up to this one are in a table.
const TABULATED: u64 = 4095;

static LN_FACTORIALS: LazyLock<Vec<f64>> =
    LazyLock::new(|| Vec::from_iter((0..=TABULATED).map(|n| libm::lgamma(n as f64 + 1.0))));

/// ln n!, within a few roundings.
#[inline]
pub fn ln_factorial(n: u64) -> f64 {
    ln_rise(&LN_FACTORIALS, 0, n)[0]
}

/// ln (`high`! / `low`!), and a size of which its error is under 16 roundings.
#[inline(always)]
fn ln_rise(table: &[f64], low: u64, high: u64) -> [f64; 2] {
    let below = table[low.min(TABULATED) as usize];
    let above = table[high.min(TABULATED) as usize];
    if high <= TABULATED {
        return [above - below, above];
    }
    // The difference of two of Stirling's series, in a form that does not cancel. Its next term is under
    // 10^-13.
    let (low, high) = (low.max(TABULATED) as f64, high as f64);
    let (steps, last) = (high - low, (high - low) / (12.0 * low * high));
    let rest = (low + 0.5) * libm::log1p(steps / low) + steps * (libm::log(high) - 1.0) - last;
    [above - below + rest, above + rest]
}

/// A chance, as in a step of Metropolis and Hastings: 2 to the power `doublings`, times some `ratios`,
/// times a! / b! for each change of a count from a to b. One above 1 counts as 1.
pub struct Ratio<'a> {
    pub doublings: i64,
    pub ratios: &'a [[u64; 2]],
    pub changes: &'a [[u64; 2]],
}

impl<'a> Ratio<'a> {
    /// The ratio of two tables' weights under the null of individuals.
    pub fn of(changes: &'a [[u64; 2]]) -> Self {
        Self {
            doublings: 0,
            ratios: &[],
            changes,
        }
    }

    /// True with exactly this chance. It rests on the logarithms and the exponential of `libm` being
    /// right to within a few roundings.
    #[inline(always)]
    pub fn is_met(&self, random: &mut Random) -> bool {
        let (first, (ln, ratio, error)) = (uniform(random), self.estimate());
        // Read as a number, a float's bits are its binary logarithm, less at most 0.0861.
        let bits = (first / ratio).to_bits() as i64 as f64 * f64::EPSILON - 1023.0;
        let lead = ln * LOG2_E - bits;
        match first > 1e-9 && error < 1e-3 && !(-0.003..0.09).contains(&lead) {
            true => lead > 0.0,
            false => self.is_above(first, libm::exp(ln) * ratio, error, random),
        }
    }

    /// The chance as a logarithm and a factor, and a bound on its relative error.
    #[inline(always)]
    fn estimate(&self) -> (f64, f64, f64) {
        let (table, mut ln) = (&LN_FACTORIALS[..], self.doublings as f64 * LN_2);
        let mut size = ln.abs() + 8.0;
        for &[from, to] in self.changes {
            if let (Some(from), Some(to)) = (table.get(from as usize), table.get(to as usize)) {
                (ln, size) = (ln + (from - to), size + (from + to));
                continue;
            }
            let [rise, own] = ln_rise(table, from.min(to), from.max(to));
            (ln, size) = (ln + if from > to { rise } else { -rise }, size + own);
        }
        let mut ratio = [1.0; 2];
        for &[part, all] in self.ratios {
            ratio = [ratio[0] * part as f64, ratio[1] * all as f64];
        }
        let error = (64 + 2 * self.changes.len()) as f64 * ROUNDING * size;
        (ln, ratio[0] / ratio[1], error)
    }

    /// The chance's numerator and denominator.
    fn exactly(&self) -> [Dyadic; 2] {
        let whole = |side: usize| {
            let falls = self
                .changes
                .iter()
                .map(|it| product(it[1 - side] + 1, it[side]));
            (falls.chain(self.ratios.iter().map(|it| it[side].into()))).product()
        };
        [(0, self.doublings), (1, 0)].map(|(side, exponent)| Dyadic::new(whole(side), exponent))
    }

    /// Whether it is above the uniform number that starts as `first`. It is within `error` of `chance`.
    #[cold]
    fn is_above(&self, first: f64, chance: f64, error: f64, random: &mut Random) -> bool {
        if first + 2.0 * ROUNDING < chance * (1.0 - error) {
            return true;
        } else if first > chance * (1.0 + error) + ROUNDING && error < 0.5 {
            return false;
        }
        let [part, all] = self.exactly();
        Uniform::starting(first).is_below(&part, &all, random)
    }
}

/// A whole number times a power of 2. Sums and products are exact.
#[derive(Clone, Default)]
pub struct Dyadic {
    whole: BigUint,
    exponent: i64,
}

impl Dyadic {
    pub fn new(whole: BigUint, exponent: i64) -> Self {
        Self { whole, exponent }
    }

    /// Rounded down to its first `bits` bits.
    pub fn cut(self, bits: u64) -> Self {
        let excess = self.whole.bits().saturating_sub(bits);
        Self::new(self.whole >> excess, self.exponent + excess as i64)
    }

    /// At least any sum of products that [cuts](Self::cut) to `bits` bits have made this one, if none of
    /// its terms went through over 2^32 of them.
    pub fn uncut(&self, bits: u64) -> Self {
        match i64::try_from(bits) {
            Ok(bits) => self + &Self::new(self.whole.clone(), self.exponent + 35 - bits),
            Err(_) => self.clone(),
        }
    }

    pub fn pow(&self, power: u32) -> Self {
        Self::new(self.whole.pow(power), self.exponent * i64::from(power))
    }

    /// Both as multiples of one power of 2, and its exponent.
    fn aligned(&self, other: &Self) -> ([BigUint; 2], i64) {
        let nonzero = [self, other].into_iter().filter(|it| it.whole.bits() > 0);
        let exponent = nonzero.map(|it| it.exponent).min().unwrap_or(0);
        let shifted = |it: &Self| &it.whole << (it.exponent - exponent).max(0);
        ([self, other].map(shifted), exponent)
    }

    pub fn is_at_most(&self, other: &Self) -> bool {
        let ([own, their], _) = self.aligned(other);
        own <= their
    }
}

/// The float must not be negative.
impl From<f64> for Dyadic {
    fn from(value: f64) -> Self {
        let (fraction, exponent) = libm::frexp(value);
        Self::new(
            ((fraction / ROUNDING) as u64).into(),
            i64::from(exponent) - 53,
        )
    }
}

impl Add for &Dyadic {
    type Output = Dyadic;

    fn add(self, other: Self) -> Dyadic {
        let ([own, their], exponent) = self.aligned(other);
        let whole = own + their;
        Dyadic { whole, exponent }
    }
}

impl Mul for &Dyadic {
    type Output = Dyadic;

    fn mul(self, other: Self) -> Dyadic {
        Dyadic::new(&self.whole * &other.whole, self.exponent + other.exponent)
    }
}

/// The first 53 bits of a uniform real number from 0 to 1, which is thus under [`ROUNDING`] more.
#[inline(always)]
pub fn uniform(random: &mut Random) -> f64 {
    (random.word() >> 11) as i64 as f64 * ROUNDING
}

/// A uniform real number from 0 to 1, whose bits are drawn as comparisons need them.
pub struct Uniform(Dyadic);

impl Uniform {
    /// The number that starts with the bits that [`uniform`] gave.
    pub fn starting(first: f64) -> Self {
        Self(Dyadic::new(((first / ROUNDING) as u64).into(), -53))
    }

    /// As [`is_below`](Self::is_below), unless it matters that both were [cut](Dyadic::cut) to `bits`.
    pub fn compare(
        &mut self,
        [part, all]: [&Dyadic; 2],
        bits: u64,
        random: &mut Random,
    ) -> Option<bool> {
        let surely = self.is_below(part, &all.uncut(bits), random);
        (surely || !self.is_below(&part.uncut(bits), all, random)).then_some(surely)
    }

    /// Whether it is below `part` over `all`.
    pub fn is_below(&mut self, part: &Dyadic, all: &Dyadic, random: &mut Random) -> bool {
        loop {
            let mut above = self.0.clone();
            above.whole += 1u8;
            if part.is_at_most(&(&self.0 * all)) {
                return false;
            } else if (&above * all).is_at_most(part) {
                return true;
            }
            self.0.whole = (&self.0.whole << 64) + random.word();
            self.0.exponent -= 64;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Purpose, Stream};
    use super::*;

    #[test]
    fn a_ratio_is_within_its_error_of_the_exact_one() {
        let mut random = Random::new(Stream::new(1, 0), Purpose::Pilot);
        for k in 0..2000 {
            let (level, reach) = (1 << (k % 33), 1 + random.below(20));
            let [a, b, by] = [level, level, reach.into()].map(|it| random.below_huge(it));
            let ratio = Ratio {
                doublings: i64::from(reach) - 9,
                ratios: &[[a + 1, b + 7]],
                changes: &[[a, a + by], [b + by, b]],
            };
            let ((ln, factor, error), [part, all]) = (ratio.estimate(), ratio.exactly());
            let chance = libm::exp(ln) * factor;
            let [low, high] =
                [1.0 - error, 1.0 + error].map(|it| &Dyadic::from(chance * it) * &all);
            assert!(
                low.is_at_most(&part) && part.is_at_most(&high),
                "{a}, {b}, {by}"
            );
            let [mut quick, mut slow] =
                [(); 2].map(|()| Random::new(Stream::new(2, k), Purpose::Pilot));
            let exactly = Uniform::starting(uniform(&mut slow)).is_below(&part, &all, &mut slow);
            assert_eq!(ratio.is_met(&mut quick), exactly);
        }
    }
}
