//! How far a value stands out, on one scale for all entries.
//!
//! Standard deviations will not do: two rare rows that meet by chance are dozens of them out, and
//! would hide every real pair. A score is the binomial deviance, which is near -2 ln of the tail's
//! probability for rare events and common ones alike. For a value x from 0 to n, with mean m:
//!
//! ```text
//! 2 (x ln(x / m) + (n - x) ln((n - x) / (n - m)))   times   m (1 - m / n) / variance
//! ```
//!
//! With one end far away this is Poisson's deviance, and with both the squared deviate.

use crate::null_test::statistics::statistic::Alternative;

/// Values that end within so many standard deviations of their mean have met a bound there, as the
/// overlaps of two nearly full rows do, or of rows that constraints hold together.
const BOUNDED: f64 = 2.5;

/// An end that nothing tells is put so many standard deviations beyond the values.
const FAR: f64 = 1e4;

/// One entry's values in the observed matrix and the samples together. Nothing here tells which
/// was the observed one, so all are scored by one rule, as the family-wise p-value needs.
pub struct Pooled {
    pub least: f64,
    pub most: f64,
    pub mean: f64,
    pub variance: f64,
}

impl Pooled {
    /// Without its spread, if that is no more than `rounding`.
    pub fn ignoring(mut self, rounding: f64) -> Self {
        if self.variance.sqrt() <= rounding {
            self.variance = 0.0;
        }
        self
    }
}

/// Scores values towards the tail that is tested.
pub struct Scores {
    scales: Vec<Scale>,
    alternative: Alternative,
}

/// A binomial distribution from `low` to `high`.
struct Scale {
    low: f64,
    high: f64,
    mean: f64,
    /// One over the variance; not finite if the entry never varies, or is missing.
    precision: f64,
}

impl Scores {
    /// Takes the `bounds` of all entries, or of none.
    pub fn new(
        entries: impl ExactSizeIterator<Item = Pooled>,
        mut bounds: impl Iterator<Item = [u32; 2]>,
        is_binary: bool,
        alternative: Alternative,
    ) -> Self {
        let scale = |it: Pooled| {
            let (sd, bounds) = (it.variance.sqrt(), bounds.next());
            let far = [it.least - FAR * sd, it.most + FAR * sd];
            let [low, high] = bounds.map_or(far, |bounds| bounds.map(f64::from));
            let bound = |end: f64| Some(end).filter(|_| (end - it.mean).abs() < BOUNDED * sd);
            let mut scale = Scale {
                low: bound(it.least).unwrap_or(low),
                high: bound(it.most).unwrap_or(high),
                mean: it.mean,
                precision: it.variance.recip(),
            };
            // Counts may vary far more than a binomial. Presences that do are mostly those of an
            // entry whose own outlier is in the pool.
            if is_binary && bounds.is_some() {
                scale.precision = scale.precision.max(scale.binomial_variance().recip());
            }
            scale
        };
        Self {
            scales: entries.map(scale).collect(),
            alternative,
        }
    }

    pub fn of<V: Copy + Into<f64>>(&self, values: &[V]) -> impl Iterator<Item = f64> {
        let entries = self.scales.iter().zip(values);
        entries.map(|(scale, &value)| scale.score(value.into(), self.alternative))
    }

    pub fn largest<V: Copy + Into<f64>>(&self, values: &[V]) -> f64 {
        let mut largest = f64::NEG_INFINITY;
        for (scale, &value) in self.scales.iter().zip(values) {
            // No score is above twice the squared deviate, which spares most of the logarithms.
            let distance = value.into() - scale.mean;
            if 2.0 * distance * distance * scale.precision > largest {
                largest = largest.max(scale.score(value.into(), self.alternative));
            }
        }
        largest
    }
}

impl Scale {
    fn binomial_variance(&self) -> f64 {
        (self.mean - self.low) * (self.high - self.mean) / (self.high - self.low)
    }

    /// Negative on the side that is not tested. An entry that never varies has the lowest there is.
    fn score(&self, value: f64, alternative: Alternative) -> f64 {
        if !self.precision.is_finite() {
            return f64::NEG_INFINITY;
        }
        // Rounding may have put a value at an end just beyond it.
        let term = |end: f64| match (value - self.mean) / (self.mean - end) {
            ratio if value == end || ratio <= -1.0 => 0.0,
            ratio => (value - end).abs() * libm::log1p(ratio),
        };
        let deviance = 2.0 * (term(self.low) + term(self.high));
        let score = deviance * self.binomial_variance() * self.precision;
        match alternative {
            _ if score.is_nan() => f64::NEG_INFINITY,
            Alternative::Greater => score.copysign(value - self.mean),
            Alternative::Less => score.copysign(self.mean - value),
            Alternative::TwoSided => score,
        }
    }
}
