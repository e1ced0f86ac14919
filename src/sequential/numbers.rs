//! The numbers of a bound: floats of any size, and exact arithmetic on the values that they have.

use std::f64::consts::LN_2;
use std::ops::{Add, Mul};

use num_bigint::BigUint;

use crate::moves::Random;

/// The relative error of one operation on floats is at most this.
pub const ROUNDING: f64 = f64::EPSILON / 2.0;

/// For a column in one state: the chances that it takes no further unit from a row, and that it does.
#[derive(Clone, Copy, Default)]
pub struct Chance {
    pub stop: f64,
    pub go: f64,
}

/// A float with an exponent that cannot overflow.
#[derive(Clone, Copy)]
pub struct Wide {
    /// From 1 up to 2, or else 0.
    fraction: f64,
    exponent: i64,
}

impl Wide {
    pub const ZERO: Self = Self {
        fraction: 0.0,
        exponent: i64::MIN / 4,
    };
    pub const ONE: Self = Self {
        fraction: 1.0,
        exponent: 0,
    };

    /// `value`, which is 0 or a positive normal float, times 2 to the power `exponent`.
    #[inline(always)]
    fn new(value: f64, exponent: i64) -> Self {
        let (bits, one) = (value.to_bits(), 1f64.to_bits());
        match value == 0.0 {
            true => Self::ZERO,
            false => Self {
                fraction: f64::from_bits(bits & ((1 << 52) - 1) | one),
                exponent: exponent + (bits >> 52) as i64 - 1023,
            },
        }
    }

    /// The product, rounded once. The `factor` must be between 1e-300 and 1e300.
    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        Self::new(self.fraction * factor, self.exponent)
    }

    /// The sum, rounded once, and the share of each term in it. A share under about 2^-300 is 0.
    #[inline(always)]
    pub fn plus(self, other: Self) -> (Self, [f64; 2]) {
        let exponent = self.exponent.max(other.exponent);
        let [own, their] = [self, other].map(|it| match it.exponent - exponent {
            shift @ -300.. => it.fraction * f64::from_bits(((1023 + shift) as u64) << 52),
            _ => 0.0,
        });
        let sum = own + their;
        let shares = [own, their].map(|it| it / sum.max(1.0));
        (Self::new(sum, exponent), shares)
    }

    pub fn ln(self) -> f64 {
        libm::log(self.fraction) + self.exponent as f64 * LN_2
    }
}

/// A whole number times a power of 2. Sums and products are exact.
#[derive(Clone, Default)]
pub struct Dyadic {
    whole: BigUint,
    exponent: i64,
}

impl Dyadic {
    pub fn pow(&self, power: u32) -> Self {
        Self {
            whole: self.whole.pow(power),
            exponent: self.exponent * i64::from(power),
        }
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

impl From<Wide> for Dyadic {
    fn from(it: Wide) -> Self {
        Self {
            whole: ((it.fraction * (1u64 << 52) as f64) as u64).into(),
            exponent: if it.fraction == 0.0 {
                0
            } else {
                it.exponent - 52
            },
        }
    }
}

impl From<f64> for Dyadic {
    fn from(value: f64) -> Self {
        Wide::new(value, 0).into()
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
        Dyadic {
            whole: &self.whole * &other.whole,
            exponent: self.exponent + other.exponent,
        }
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
        let whole = ((first / ROUNDING) as u64).into();
        Self(Dyadic {
            whole,
            exponent: -53,
        })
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
