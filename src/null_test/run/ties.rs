//! Which values of a user's function count as equal to the observed one.
//!
//! Two values tie within a relative 10^-12. That fails at 0: a difference that cancels leaves a rounding
//! error of the size of its terms. So the distance widens to 10^-12 of the largest value where the
//! values reach or cross 0, and fall into two clear groups: real ones, and rounding errors far below
//! them. A probability that spans many orders of magnitude has no such gap, and is compared as it is.

/// The relative distance that makes a tie.
const TIE: f64 = 1e-12;

/// The sizes that neither group has, as bits of [`Sizes::seen`]: from 10^-9 to 10^-12 of the largest,
/// and under 10^-38 of it, which is less than a squared rounding error.
const GAPS: u128 = ((1 << 40) - (1 << 30)) | 1 << 127;

/// The sizes and signs that one value has had, on the observed matrix and in the null.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    largest: f64,
    /// Bit k is set if one had a binary exponent k below that of the largest. The last bit stands for
    /// all smaller ones too.
    seen: u128,
    at_most_zero: bool,
    at_least_zero: bool,
    pub has_fractions: bool,
}

impl Sizes {
    pub fn add(&mut self, value: f64) {
        self.at_most_zero |= value <= 0.0;
        self.at_least_zero |= value >= 0.0;
        if value == 0.0 || !value.is_finite() {
            return;
        }
        self.has_fractions |= value.fract() != 0.0;
        let exponent = |it: f64| (it.abs().to_bits() >> 52) as u32;
        let rise = exponent(value).saturating_sub(exponent(self.largest));
        let overflows = self.seen != 0 && rise > self.seen.leading_zeros();
        self.largest = self.largest.max(value.abs());
        self.seen = self.seen.unbounded_shl(rise) | u128::from(overflows) << 127;
        self.seen |= 1 << (exponent(self.largest) - exponent(value)).min(127);
    }

    /// The distance within which another value ties with `value`.
    pub fn tie(&self, value: f64) -> f64 {
        let reaches_zero = self.at_most_zero && self.at_least_zero;
        let cancels = reaches_zero && self.has_fractions && self.seen & GAPS == 0;
        TIE * value.abs().max(if cancels { self.largest } else { 0.0 })
    }
}

/// Whether `value` is at or above the `observed` one, and whether it is at or below it, up to the `tie`.
#[inline(always)]
pub fn tails(value: f64, observed: f64, tie: f64) -> [bool; 2] {
    [value - observed >= -tie, value - observed <= tie]
}
