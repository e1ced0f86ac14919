//! How far an overlap stands out, on one scale for all pairs.
//!
//! Standard deviations will not do: two rare rows that meet by chance are dozens of them out, and
//! would hide every real pair. A score is the binomial deviance, which is near -2 ln of the tail's
//! probability for rare rows and common ones alike. For an overlap x of at most n, with mean m:
//!
//! ```text
//! 2 (x ln(x / m) + (n - x) ln((n - x) / (n - m)))   times   m (1 - m / n) / variance
//! ```

use super::super::statistic::Alternative;
use crate::margins::{Kind, Problem};

/// Overlaps that end within so many standard deviations of their mean have met a bound there, as
/// those of two nearly full rows do, or of rows that constraints hold together.
const BOUNDED: f64 = 2.5;

/// One pair's overlaps in the observed matrix and the samples together. Nothing here tells which
/// was the observed one, so all are scored by one rule, as the family-wise p-value needs.
pub struct Pooled {
    pub least: u32,
    pub most: u32,
    pub mean: f64,
    pub variance: f64,
}

/// Scores overlaps towards the tail that is tested.
pub struct Scores {
    scales: Vec<Scale>,
    alternative: Alternative,
}

/// A binomial distribution from `low` to `high`.
struct Scale {
    low: u32,
    high: u32,
    mean: f64,
    /// One over the variance; not finite if the overlap never varies.
    precision: f64,
}

impl Scores {
    /// Takes all pairs of the problem's rows, in their order.
    pub fn new(
        problem: &Problem,
        pairs: impl Iterator<Item = Pooled>,
        alternative: Alternative,
    ) -> Self {
        let rows = problem.rows();
        let smaller =
            (0..rows.len()).flat_map(|a| rows[a + 1..].iter().map(move |&b| rows[a].min(b)));
        let scale = |(pair, smaller): (Pooled, u32)| {
            let reach = BOUNDED * pair.variance.sqrt();
            let bound = |end: u32| Some(end).filter(|_| (f64::from(end) - pair.mean).abs() < reach);
            let mut scale = Scale {
                low: bound(pair.least).unwrap_or(0),
                high: bound(pair.most).unwrap_or(smaller),
                mean: pair.mean,
                precision: pair.variance.recip(),
            };
            // Counts may vary far more than a binomial. Presences that do are mostly those of a
            // pair whose own outlier is in the pool.
            if problem.kind() == Kind::Binary {
                scale.precision = scale.precision.max(scale.binomial_variance().recip());
            }
            scale
        };
        let mut scales = Vec::with_capacity(rows.len() * (rows.len() - 1) / 2);
        scales.extend(pairs.zip(smaller).map(scale));
        Self {
            scales,
            alternative,
        }
    }

    pub fn of(&self, overlaps: &[u32]) -> impl Iterator<Item = f64> {
        let pairs = self.scales.iter().zip(overlaps);
        pairs.map(|(scale, &overlap)| scale.score(overlap.into(), self.alternative))
    }

    pub fn largest<S: Copy + Into<f64>>(&self, overlaps: &[S]) -> f64 {
        let mut largest = f64::NEG_INFINITY;
        for (scale, &overlap) in self.scales.iter().zip(overlaps) {
            // No score is above twice the squared deviate, which spares most of the logarithms.
            let distance = overlap.into() - scale.mean;
            if 2.0 * distance * distance * scale.precision > largest {
                largest = largest.max(scale.score(overlap.into(), self.alternative));
            }
        }
        largest
    }
}

impl Scale {
    fn binomial_variance(&self) -> f64 {
        let (low, high) = (f64::from(self.low), f64::from(self.high));
        (self.mean - low) * (high - self.mean) / (high - low)
    }

    /// Negative on the side that is not tested. A pair that never varies has the lowest there is.
    fn score(&self, overlap: f64, alternative: Alternative) -> f64 {
        if !self.precision.is_finite() {
            return f64::NEG_INFINITY;
        }
        let term = |end: u32| match overlap - f64::from(end) {
            0.0 => 0.0,
            far => far.abs() * libm::log1p((overlap - self.mean) / (self.mean - f64::from(end))),
        };
        let deviance = 2.0 * (term(self.low) + term(self.high));
        let score = deviance * self.binomial_variance() * self.precision;
        match alternative {
            Alternative::Greater => score.copysign(overlap - self.mean),
            Alternative::Less => score.copysign(self.mean - overlap),
            Alternative::TwoSided => score,
        }
    }
}
