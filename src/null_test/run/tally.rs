//! What is kept of statistics that have a single value. The values arrive in the samples' order, so the
//! result is the same to the last bit on any number of threads.

use super::driver::Driver;
use super::histogram::Histogram;
use super::record::Record;
use super::ties::tails;
use crate::error::{Error, Result};
use crate::null_test::statistics::Singles;

#[derive(Default)]
pub struct Tally {
    pub observed: f64,
    tie: f64,
    weight: f64,
    /// The values at or above the observed one and those at or below it, by number and by weight.
    pub hits: [u64; 2],
    pub tails: [f64; 2],
    pub mean: f64,
    /// The sum of squared deviations from the mean (Welford 1962).
    pub squares: f64,
    pub histogram: Histogram,
}

impl Tally {
    fn add(&mut self, value: f64, weight: f64) {
        let tails = tails(value, self.observed, self.tie);
        for (side, is_hit) in tails.into_iter().enumerate() {
            self.hits[side] += u64::from(is_hit);
            self.tails[side] += if is_hit { weight } else { 0.0 };
        }
        let value = if tails == [true; 2] {
            self.observed
        } else {
            value
        };
        if weight > 0.0 {
            self.weight += weight;
            let step = weight * (value - self.mean);
            self.mean += step / self.weight;
            self.squares += step * (value - self.mean);
            self.histogram.add(value, weight);
        }
    }
}

impl Driver<'_, Singles<'_>> {
    /// One tally for each statistic. It takes a second pass only if the first has widened a tie.
    pub fn tallies(&mut self, record: &mut Record) -> Result<Vec<Tally>> {
        let statistics = self.source.measure.statistics;
        let require_finite = |values: &[f64], matrix: &str| {
            let Some((it, value)) = statistics.iter().zip(values).find(|it| !it.1.is_finite())
            else {
                return Ok(());
            };
            let rule = "a statistic must give a finite number on every matrix";
            Err(Error::input(format!(
                "{} is {value} on {matrix}; {rule}",
                it.name()
            )))
        };
        let add = |tallies: &mut [Tally], values: &[f64], weight| {
            (tallies.iter_mut().zip(values)).for_each(|(tally, &value)| tally.add(value, weight));
        };
        require_finite(self.observed(), "the observed matrix")?;
        if !self.sizes.is_empty() {
            self.keep();
        }
        let mut tallies = self.empty_tallies();
        self.first(
            record,
            true,
            |_| {},
            |values, weight| {
                require_finite(values, "a matrix of the null model")
                    .map(|()| add(&mut tallies, values, weight))
            },
        )?;
        let widened = self.empty_tallies();
        if tallies.iter().zip(&widened).any(|(a, b)| a.tie != b.tie) {
            tallies = widened;
            self.again(
                true,
                |_, weight| weight,
                |weight, values| add(&mut tallies, values, weight),
            )?;
        }
        Ok(tallies)
    }

    fn empty_tallies(&self) -> Vec<Tally> {
        let tally = |(index, &observed): (usize, &f64)| Tally {
            observed,
            tie: self.tie(index, observed),
            ..Tally::default()
        };
        self.observed().iter().enumerate().map(tally).collect()
    }
}
