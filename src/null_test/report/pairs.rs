//! The result of a test of all pairs.

use std::fmt;
use std::io::Write;

use super::sheet::Sheet;
use crate::error::Result;
use crate::message::Message;
use crate::null_test::run::Finding;
use crate::null_test::statistics::Alternative;
use crate::sample::Guarantee;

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
    /// As in [`TestReport::null_model`](crate::TestReport::null_model).
    pub null_model: String,
    /// As in [`TestReport::fingerprint`](crate::TestReport::fingerprint).
    pub fingerprint: String,
    pub(crate) least_p: f64,
}

impl Pair {
    pub(crate) fn new([row_a, row_b]: [usize; 2], it: &Finding) -> Self {
        Self {
            row_a,
            row_b,
            observed: it.observed as u32,
            mean: it.mean,
            sd: it.sd,
            ses: it.ses,
            p_value: it.p_value,
            q_value: it.q_value,
            p_family: it.p_family,
        }
    }

    fn finding(&self, index: usize) -> Finding {
        Finding {
            index,
            observed: self.observed.into(),
            mean: self.mean,
            sd: self.sd,
            ses: self.ses,
            p_value: self.p_value,
            q_value: self.q_value,
            p_family: self.p_family,
        }
    }
}

impl PairsReport {
    /// Says so if a chain is still drifting, if the samples are too few for a pair to pass, or if the
    /// test has no power.
    pub fn warnings(&self) -> Vec<String> {
        self.sheet().cautions().iter().map(Message::text).collect()
    }

    /// Writes a header and a line of CSV for each pair, with the rows' labels. An effect size that
    /// is not defined is left empty.
    pub fn write_csv(&self, out: impl Write) -> Result<()> {
        self.sheet().write_csv(out)
    }

    pub(crate) fn sheet(&self) -> Sheet<'_> {
        Sheet {
            title: "Overlap of each pair of rows",
            nouns: ["pair", "pairs"],
            keys: vec![("row_a", &self.labels), ("row_b", &self.labels)],
            len: self.pairs.len(),
            line: Box::new(|k| {
                let pair = &self.pairs[k];
                ([pair.row_a, pair.row_b], pair.finding(k))
            }),
            alternative: self.alternative,
            samples: self.samples,
            seed: self.seed,
            exhaustive: self.exhaustive,
            guarantee: &self.guarantee,
            drifting: self.drifting,
            null_model: &self.null_model,
            fingerprint: &self.fingerprint,
            least_p: self.least_p,
            profile: None,
            afterwords: Vec::new(),
        }
    }
}

impl fmt::Display for PairsReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sheet().fmt(f)
    }
}
