//! What is kept of one statistic's readings. They arrive in the samples' order, so the result is
//! the same to the last bit on any number of threads.

use std::cmp::Ordering;

use crate::error::{Error, Result};
use crate::null_test::report::interval::clopper_pearson;
use crate::null_test::report::single::TestReport;
use crate::null_test::run::drift::is_drifting;
use crate::null_test::run::histogram::Histogram;
use crate::null_test::run::reference::Reference;
use crate::null_test::statistics::single::Reading;
use crate::null_test::statistics::statistic::Statistic;
use crate::sample::{NullModel, Subject};

/// The relative distance within which a custom statistic ties with its observed value.
pub(crate) const CUSTOM_TIE: f64 = 1e-12;

/// The readings that tell a custom statistic's usual size.
const SIZING: usize = 256;

pub(crate) struct Tally<'a> {
    statistic: &'a Statistic,
    observed: f64,
    readings: u64,
    at_least: u64,
    at_most: u64,
    mean: f64,
    /// The sum of squared deviations from the mean, by Welford's method.
    squares: f64,
    histogram: Histogram,
    /// Readings of a custom statistic wait here until the distance that makes a tie is known.
    waiting: Vec<f64>,
    tie: Option<f64>,
    /// A chain's first values half way, and then at the end.
    pub half_way: Vec<f64>,
    ends: Vec<f64>,
}

impl<'a> Tally<'a> {
    pub fn new(statistic: &'a Statistic, observed: f64) -> Result<Self> {
        require_finite(statistic.name(), observed, "the observed matrix")?;
        Ok(Self {
            statistic,
            waiting: Vec::new(),
            tie: None,
            half_way: Vec::new(),
            ends: Vec::new(),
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
        require_finite(self.statistic.name(), value, "a matrix of the null model")?;
        if let Some(to_observed) = to_observed {
            self.count(value, to_observed);
        } else {
            self.waiting.push(value);
            if self.tie.is_some() || self.waiting.len() == SIZING {
                self.count_waiting();
            }
        }
        Ok(())
    }

    /// A statistic that reaches or crosses 0 is a difference, whose rounding is that of its usual
    /// size even where it cancels. One that keeps its sign may be rightly tiny, like a likelihood.
    fn count_waiting(&mut self) {
        let (observed, mut waiting) = (self.observed, std::mem::take(&mut self.waiting));
        let tie = *self.tie.get_or_insert_with(|| {
            let keeps_sign = |value: &f64| *value != 0.0 && value.signum() == observed.signum();
            let usual = match observed != 0.0 && waiting.iter().all(keeps_sign) {
                true => 0.0,
                false => waiting
                    .iter()
                    .map(|value| value.abs() / waiting.len() as f64)
                    .sum(),
            };
            CUSTOM_TIE * observed.abs().max(usual)
        });
        for value in waiting.drain(..) {
            match (value - observed).abs() <= tie {
                true => self.count(value, Ordering::Equal),
                false => self.count(value, value.total_cmp(&observed)),
            }
        }
        self.waiting = waiting;
    }

    fn count(&mut self, value: f64, to_observed: Ordering) {
        if self.ends.len() < self.half_way.len() {
            self.ends.push(value);
        }
        let value = if to_observed.is_eq() {
            self.observed
        } else {
            value
        };
        self.readings += 1;
        self.at_least += u64::from(to_observed.is_ge());
        self.at_most += u64::from(to_observed.is_le());
        let step = value - self.mean;
        self.mean += step / self.readings as f64;
        self.squares += step * (value - self.mean);
        self.histogram.add(value);
    }

    /// There must be at least one reading.
    pub fn report(mut self, model: &NullModel, seed: u64, reference: Reference) -> TestReport {
        self.count_waiting();
        let (alternative, problem) = (self.statistic.tail, model.problem());
        let (hits, tails) = alternative.hits(self.at_least, self.at_most);
        let (p, exhaustive) = (reference.p_value(hits), reference.is_exhaustive());
        let (low, high) = match exhaustive {
            true => (p, p),
            false => clopper_pearson(hits, self.readings),
        };
        let [p_value, ci_low, ci_high] = [p, low, high].map(|p| f64::min(tails * p, 1.0));
        let sd = (self.squares / reference.freedom()).sqrt();
        TestReport {
            statistic: self.statistic.name().to_owned(),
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
            guarantee: reference.guarantee(model, Subject::Interval),
            drifting: is_drifting(&self.half_way, &self.ends),
            filled_cells: None,
            null_model: problem.in_words(),
            remark: self.statistic.remark(problem),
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
