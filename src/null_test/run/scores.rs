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

use num_integer::Integer;

use crate::null_test::statistics::Alternative;

/// Values that end within this number of standard deviations of their mean have met a bound there, as the
/// overlaps of two nearly full rows do, or of rows that constraints hold together.
const BOUNDED: f64 = 2.5;

/// An end that nothing tells is put this number of standard deviations beyond the values.
const FAR: f64 = 1e4;

/// A variance that leaves out an outlier is taken this many times, since counts have longer tails than
/// Poisson's law. Otherwise the chance outliers of many rare entries hide real but moderate ones.
const CAUTION: f64 = 2.0;

/// A relative difference that only rounding may have made.
const ROUNDING: f64 = 1e-9;

/// One entry's values in the observed matrix and the samples together. Nothing here tells which
/// was the observed one, so all are scored by one rule, as the family-wise p-value needs.
#[derive(Clone, Copy)]
pub struct Pooled {
    pub least: f64,
    pub most: f64,
    pub mean: f64,
    pub variance: f64,
    pub len: f64,
}

impl Pooled {
    /// Without its spread, if that is no more than `rounding`.
    pub fn ignoring(mut self, rounding: f64) -> Self {
        if self.variance.sqrt() <= rounding {
            self.variance = 0.0;
        }
        self
    }

    /// Lower bounds on how many values equal the most, and how many the least. They are exact if the
    /// entry takes only two values, or three whole numbers in a row.
    ///
    /// With no value between `most - step` and `most`, (x - least) (x - most + step) is positive only
    /// at the most, so its mean bounds that share.
    pub fn at_ends(&self, is_whole: bool) -> [f64; 2] {
        let (below, above) = (self.mean - self.least, self.most - self.mean);
        let step = match below + above {
            _ if self.variance == 0.0 || self.mean.is_nan() => return [self.len; 2],
            range if self.variance > below * above * (1.0 - ROUNDING) => range,
            _ if is_whole => 1.0,
            _ => return [0.0; 2],
        };
        let share =
            |near: f64, far: f64| (self.variance - far * (near - step)) / (near + far) / step;
        [share(above, below), share(below, above)].map(|share| share * self.len)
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
    /// Takes the `bounds` of all entries, or of none. The matrices may be binary, and may be drawn
    /// rather than listed.
    pub fn new(
        entries: impl Iterator<Item = Pooled> + Clone,
        mut bounds: impl Iterator<Item = [u32; 2]>,
        (is_binary, is_drawn): (bool, bool),
        alternative: Alternative,
    ) -> Self {
        let unit = unit(entries.clone());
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
            // A pooled variance that is above the binomial's is, for presences, mostly that of an entry
            // whose own outlier is in the pool. Counts may truly vary more.
            let variance = match is_binary && bounds.is_some() {
                true => Some(scale.binomial_variance(it.mean)),
                false => scale.without_outlier(&it, unit).filter(|_| is_drawn),
            };
            scale.precision = scale.precision.max(variance.map_or(0.0, f64::recip));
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

/// The step in which the entries seem to move: the greatest common divisor of their ranges if those are
/// whole, and otherwise the smallest range.
fn unit(entries: impl Iterator<Item = Pooled>) -> f64 {
    let ranges = entries.filter(|it| it.variance > 0.0);
    let common = |a: f64, b: f64| match a.fract() == 0.0 && b.fract() == 0.0 {
        true => (a as u64).gcd(&(b as u64)) as f64,
        false => a.min(b),
    };
    (ranges.map(|it| it.most - it.least).reduce(common)).unwrap_or(1.0)
}

impl Scale {
    fn binomial_variance(&self, mean: f64) -> f64 {
        (mean - self.low) * (self.high - mean) / (self.high - self.low)
    }

    /// If one value makes over half of an entry's variance, it would hide itself. This gives the
    /// variance that the dispersion of the other values implies. If those are all equal, the outlier
    /// counts as one rare event for each `unit` of its distance, provided that it is a multiple.
    fn without_outlier(&self, it: &Pooled, unit: f64) -> Option<f64> {
        let (below, above) = (it.least - it.mean, it.most - it.mean);
        let distance = if above > -below { above } else { below };
        // The outlier has moved the mean by this much.
        let shift = distance / (it.len - 1.0);
        let rest = it.variance - distance * shift;
        let units = (it.most - it.least) / unit;
        let dispersion = match rest / it.variance {
            ..ROUNDING if (units - units.round()).abs() < ROUNDING * units => unit,
            ROUNDING..0.5 => rest / self.binomial_variance(it.mean - shift),
            _ => return None,
        };
        // The shift must not make the other values stand out.
        Some((CAUTION * dispersion * self.binomial_variance(it.mean)).max(shift * shift))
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
        let score = deviance * self.binomial_variance(self.mean) * self.precision;
        match alternative {
            _ if score.is_nan() => f64::NEG_INFINITY,
            Alternative::Greater => score.copysign(value - self.mean),
            Alternative::Less => score.copysign(self.mean - value),
            Alternative::TwoSided => score,
        }
    }
}
