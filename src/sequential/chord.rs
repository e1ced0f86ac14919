//! A bound on the chance that a row has its sum, which is a product over the columns.
//!
//! Let V be the sum of the columns' variances. If each column's characteristic function at 2πl / L
//! is at most exp(-h_l w) in size, for its variance w, then no sum has a chance above
//!
//! ```text
//! G(V) = the mean over l < L of exp(-h_l V).
//! ```
//!
//! ln G is convex, so on a range of V it lies under its chord.

use std::f64::consts::PI;

use libm::{exp, log, log1p, sin};

use super::numbers::Chance;
use crate::moves::ROUNDING;

/// On the `range`, no sum has a chance above `scale` times exp(-`slope` V).
#[derive(Clone, Copy)]
pub struct Chord {
    pub range: [f64; 2],
    pub slope: f64,
    pub scale: f64,
}

impl Chord {
    /// No chance is above 1.
    pub const TRIVIAL: Self = Self {
        range: [0.0, f64::INFINITY],
        slope: 0.0,
        scale: 1.0,
    };

    /// L is odd, so that the angles other than 0 come in pairs with one h. These are enough for a V
    /// up to `high`.
    pub fn pairs_of_angles(high: f64) -> u32 {
        (3.0 * high.sqrt() + 2.0) as u32
    }

    /// `rate` gives h_l for an angle. Any `slope` may take the place of the chord's own, since the
    /// scale is taken at both ends.
    pub fn new(
        [low, high]: [f64; 2],
        slope: Option<f64>,
        mut rate: impl FnMut(f64) -> f64,
    ) -> Self {
        let pairs = Self::pairs_of_angles(high);
        let (modulus, mut sums) = (f64::from(2 * pairs + 1), [1.0; 2]);
        for l in 1..=pairs {
            let rate = rate(2.0 * PI * f64::from(l) / modulus);
            sums[0] += 2.0 * exp(-rate * low);
            sums[1] += 2.0 * exp(-rate * high);
        }
        let [at_low, at_high] = sums.map(|sum| sum / modulus);
        let slope = slope.unwrap_or(log(at_low / at_high) / (high - low).max(1e-3 * high + 1e-9));
        Self {
            range: [low, high],
            slope,
            scale: (at_low * exp(slope * low)).max(at_high * exp(slope * high)) * (1.0 + 1e-9),
        }
    }
}

/// 1 less the cosine. It is h for a column that takes 0 or 1.
pub fn binary_rate(angle: f64) -> f64 {
    let sine = sin(angle / 2.0);
    2.0 * sine * sine
}

/// The h of a geometric law with this `variance`. It is only a guide for fitting.
pub fn geometric_rate(angle: f64, variance: f64) -> f64 {
    log1p(2.0 * variance * binary_rate(angle)) / (2.0 * variance)
}

/// The least h of the states of an integer matrix that have these `chances` and `variances`.
///
/// A state's characteristic function is stop + go e^(i angle) times that of the state below, so its
/// error is under 16 roundings for each state.
pub fn integer_rate(angle: f64, chances: &[Chance], variances: &[f64]) -> f64 {
    let (sine, cosine) = libm::sincos(angle);
    let error = 32.0 * ROUNDING * (chances.len() + 1) as f64;
    let ([mut re, mut im], mut rate) = ([0.0; 2], 2.0);
    let mut squares = Vec::from_iter(chances.iter().zip(variances).map(|(it, &variance)| {
        [re, im] = [
            it.stop + it.go * (re * cosine - im * sine),
            it.go * (re * sine + im * cosine),
        ];
        (re * re + im * im + 3.0 * error, variance)
    }));
    squares.retain(|it| it.1 > 0.0);
    // The largest needs mostly decide, and -ln y is at least 2 (1 - y) / (1 + y).
    for (square, variance) in squares.into_iter().rev() {
        if 1.0 - square < rate * variance * (1.0 + square) {
            rate = f64::min(rate, -log(square) / (2.0 * variance));
        }
    }
    rate.max(0.0)
}
