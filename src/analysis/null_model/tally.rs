//! What is kept of one statistic's readings. They arrive in the samples' order, so the result is
//! the same to the last bit on any number of threads.

use super::histogram::Histogram;
use super::interval::clopper_pearson;
use super::measure::Reading;
use super::report::TestReport;
use super::statistic::Alternative;
use crate::error::{Error, Result};
use crate::margins::Kind;

pub(super) struct Tally {
    name: String,
    observed: f64,
    readings: u64,
    at_least: u64,
    at_most: u64,
    mean: f64,
    /// The sum of squared deviations from the mean, by Welford's method.
    squares: f64,
    histogram: Histogram,
}

impl Tally {
    pub fn new(name: &str, observed: f64) -> Result<Self> {
        require_finite(name, observed, "the observed matrix")?;
        Ok(Self {
            name: name.to_owned(),
            observed,
            readings: 0,
            at_least: 0,
            at_most: 0,
            mean: 0.0,
            squares: 0.0,
            histogram: Histogram::default(),
        })
    }

    pub fn add(&mut self, reading: Reading) -> Result<()> {
        let Reading { value, to_observed } = reading;
        require_finite(&self.name, value, "a matrix of the null model")?;
        self.readings += 1;
        self.at_least += u64::from(to_observed.is_ge());
        self.at_most += u64::from(to_observed.is_le());
        let step = value - self.mean;
        self.mean += step / self.readings as f64;
        self.squares += step * (value - self.mean);
        self.histogram.add(value);
        Ok(())
    }

    /// There must be at least one reading.
    pub fn report(
        self,
        alternative: Alternative,
        kind: Kind,
        seed: u64,
        exhaustive: bool,
    ) -> TestReport {
        let (hits, tails) = match alternative {
            Alternative::Greater => (self.at_least, 1.0),
            Alternative::Less => (self.at_most, 1.0),
            Alternative::TwoSided => (self.at_least.min(self.at_most), 2.0),
        };
        let n = self.readings as f64;
        let (p, (low, high), freedom) = if exhaustive {
            let p = hits as f64 / n;
            (p, (p, p), n)
        } else {
            let p = (hits as f64 + 1.0) / (n + 1.0);
            (p, clopper_pearson(hits, self.readings), (n - 1.0).max(1.0))
        };
        let [p_value, ci_low, ci_high] = [p, low, high].map(|p| f64::min(tails * p, 1.0));
        let sd = (self.squares / freedom).sqrt();
        TestReport {
            statistic: self.name,
            observed: self.observed,
            alternative,
            samples: self.readings,
            seed,
            mean: self.mean,
            sd,
            ses: (sd > 0.0).then(|| (self.observed - self.mean) / sd),
            hits,
            p_value,
            ci_low,
            ci_high,
            exhaustive,
            kind,
            distribution: self.histogram.points(),
        }
    }
}

fn require_finite(name: &str, value: f64, matrix: &str) -> Result<()> {
    if value.is_finite() {
        return Ok(());
    }
    Err(Error::input(format!(
        "{name} is {value} on {matrix}; a statistic must give a finite number on every matrix"
    )))
}
