//! The numbers of a bound: floats of any size.

use std::f64::consts::LN_2;

use crate::moves::Dyadic;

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

impl From<Wide> for Dyadic {
    fn from(it: Wide) -> Self {
        let whole = (it.fraction * (1u64 << 52) as f64) as u64;
        Self::new(whole.into(), if whole == 0 { 0 } else { it.exponent - 52 })
    }
}
