//! The result of a test of all pairs.

use std::fmt;

use super::super::report::drifting;
use super::super::statistic::Alternative;
use crate::message::{Message, message};
use crate::plan::grouped;
use crate::sample::Guarantee;
use crate::settings::SAMPLES;

/// The level at which the summary, the warnings and the plot call a pair significant.
pub const LEVEL: f64 = 0.05;

/// What a [`PairsTest`](crate::PairsTest) found for two rows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// The first row, from 0.
    pub row_a: usize,
    /// The second row, which is below it.
    pub row_b: usize,
    /// Their overlap in the observed matrix.
    pub observed: u32,
    /// Its mean under the null model.
    pub mean: f64,
    /// Its standard deviation, as in [`TestReport::sd`](crate::TestReport::sd).
    pub sd: f64,
    /// (observed - mean) / sd. `None` if the null has no spread.
    pub ses: Option<f64>,
    /// For this pair alone, as in [`TestReport::p_value`](crate::TestReport::p_value).
    pub p_value: f64,
    /// The p-value adjusted for the false discovery rate (Benjamini and Hochberg).
    pub q_value: f64,
    /// The chance under the null that any pair stands out as far as this one, by a score that
    /// follows the tail of each pair's overlap; and at least `p_value`.
    pub p_family: f64,
}

/// What a [`PairsTest`](crate::PairsTest) found. It displays as a short summary.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PairsReport {
    /// In the order (0, 1), (0, 2), ..., (1, 2), ...
    pub pairs: Vec<Pair>,
    /// The label of each row, or else its number from 1.
    pub labels: Vec<String>,
    /// The tail that was tested.
    pub alternative: Alternative,
    /// How many matrices were drawn, or listed if the test was exhaustive.
    pub samples: u64,
    /// The seed that repeats the test.
    pub seed: u64,
    /// Whether every matrix was listed, which makes the results exact.
    pub exhaustive: bool,
    /// How the samples were drawn, and so what holds for them.
    pub guarantee: Guarantee,
    /// Whether a chain's overlaps still changed between half way and the end.
    pub drifting: bool,
    pub(super) null_model: String,
}

impl PairsReport {
    /// Says so if a chain is still drifting, or if the samples are too few for a pair to pass.
    pub fn warnings(&self) -> Vec<String> {
        self.cautions().iter().map(Message::text).collect()
    }

    pub(crate) fn cautions(&self) -> Vec<Message> {
        let mut warnings = Vec::from_iter(self.drifting.then(drifting));
        // A lone pair passes if its p-value, at least tails / (n + 1), is at most LEVEL / pairs.
        let (tails, pairs) = (self.alternative.hits(0, 0).1, self.pairs.len() as u64);
        let needed = (tails / LEVEL).round() as u64 * pairs - 1;
        if !self.exhaustive && self.samples < needed && self.passing(|pair| pair.q_value) == 0 {
            warnings.push(message!(
                "With {} samples, no pair can reach a q-value of {LEVEL} by itself, however far \
                 it stands out among the {}: {} would do.",
                grouped(self.samples),
                grouped(pairs),
                SAMPLES.at(needed)
            ));
        }
        warnings
    }

    fn passing(&self, value: impl Fn(&Pair) -> f64) -> u64 {
        self.pairs
            .iter()
            .filter(|pair| value(pair) <= LEVEL)
            .count() as u64
    }

    /// The matrices that the observed one was compared with, and what holds for them.
    pub(super) fn basis(&self) -> String {
        let matrices = self.guarantee.matrices(self.samples);
        match self.exhaustive {
            true => format!("{matrices}, so the results are exact"),
            false => format!("{matrices}: {}", self.guarantee.summary()),
        }
    }
}

impl fmt::Display for PairsReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} pairs, {}: {} with q_value <= {LEVEL}, {} with p_family <= {LEVEL}\n\
             null model: {}\nbased on {}",
            grouped(self.pairs.len() as u64),
            self.alternative,
            grouped(self.passing(|pair| pair.q_value)),
            grouped(self.passing(|pair| pair.p_family)),
            self.null_model,
            self.basis()
        )
    }
}
