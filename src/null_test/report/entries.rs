//! The result of a test of a statistic with entries.

use std::fmt;
use std::io::Write;

use crate::error::Result;
use crate::margins::Problem;
use crate::null_test::report::sheet::Sheet;
use crate::null_test::report::single::filled_in_words;
use crate::null_test::run::findings::Passes;
use crate::null_test::statistics::statistic::{Alternative, Statistic};
use crate::sample::{Guarantee, Subject};

/// What an [`EntriesTest`](crate::EntriesTest) found for one entry. If that is missing in every sample,
/// its mean, sd and p-values are NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// Its position among the statistic's entries, from 0. Cells go row by row.
    pub index: usize,
    /// Its value on the observed matrix.
    pub observed: f64,
    /// Its mean under the null model.
    pub mean: f64,
    /// Its standard deviation, as in [`TestReport::sd`](crate::TestReport::sd).
    pub sd: f64,
    /// (observed - mean) / sd. `None` if the null has no spread.
    pub ses: Option<f64>,
    /// For this entry alone, as in [`TestReport::p_value`](crate::TestReport::p_value).
    pub p_value: f64,
    /// The p-value adjusted for the false discovery rate (Benjamini and Hochberg).
    pub q_value: f64,
    /// The chance under the null that any entry stands out as far as this one, by a score that follows
    /// the tail of each; and at least `p_value`.
    pub p_family: f64,
}

/// What an [`EntriesTest`](crate::EntriesTest) found. It displays as a short summary.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EntriesReport {
    /// The statistic's name.
    pub statistic: String,
    /// In the statistic's order.
    pub entries: Vec<Finding>,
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
    /// Whether a chain's entries still changed between half way and the end.
    pub drifting: bool,
    /// As in [`TestReport::filled_cells`](crate::TestReport::filled_cells).
    pub filled_cells: Option<(u64, f64)>,
    /// The names of the entries; or for cells, those of the rows and of the columns.
    pub(crate) labels: [Vec<String>; 2],
    pub(crate) remark: Option<&'static str>,
    null_model: String,
}

impl EntriesReport {
    /// With no entries yet.
    pub(crate) fn new(statistic: &Statistic, passes: &Passes, problem: &Problem) -> Self {
        Self {
            statistic: statistic.name().to_owned(),
            entries: Vec::new(),
            alternative: passes.alternative,
            samples: passes.reference.len(),
            seed: passes.seed,
            exhaustive: passes.reference.is_exhaustive(),
            guarantee: passes.reference.guarantee(passes.model, Subject::Observed),
            drifting: false,
            filled_cells: None,
            labels: Default::default(),
            remark: statistic.remark(problem),
            null_model: problem.in_words(),
        }
    }

    /// How many entries the statistic has.
    pub(crate) fn len(&self) -> usize {
        self.labels[0].len() * self.labels[1].len().max(1)
    }

    /// The name of the entry with this [index](Finding::index). A cell's is that of its row, a colon,
    /// and that of its column.
    ///
    /// # Panics
    ///
    /// If the statistic has no such entry.
    pub fn name(&self, index: usize) -> String {
        match &self.labels {
            [names, none] if none.is_empty() => names[index].clone(),
            [rows, cols] => format!("{}:{}", rows[index / cols.len()], cols[index % cols.len()]),
        }
    }

    /// Says so if a chain is still drifting, or if the samples are too few for an entry to pass.
    pub fn warnings(&self) -> Vec<String> {
        self.sheet().cautions().iter().map(|it| it.text()).collect()
    }

    /// Writes a header and a line of CSV for each entry. What is missing or not defined is left empty.
    pub fn write_csv(&self, out: impl Write) -> Result<()> {
        self.sheet().write_csv(out)
    }

    /// An SVG document with a bar for each effect size, and the significant entries marked. Of many
    /// entries it shows the strongest.
    pub fn plot(&self) -> String {
        self.sheet().plot()
    }

    pub(crate) fn sheet(&self) -> Sheet<'_> {
        let ([first, second], width) = (&self.labels, self.labels[1].len().max(1));
        let filled = self
            .filled_cells
            .map(|it| format!("filled cells: {}", filled_in_words(it)));
        Sheet {
            title: &self.statistic,
            nouns: ["entry", "entries"],
            keys: match second.is_empty() {
                true => vec![("entry", first)],
                false => vec![("row", first), ("column", second)],
            },
            len: self.entries.len(),
            line: Box::new(move |k| {
                let finding = self.entries[k];
                ([finding.index / width, finding.index % width], finding)
            }),
            alternative: self.alternative,
            samples: self.samples,
            seed: self.seed,
            exhaustive: self.exhaustive,
            guarantee: &self.guarantee,
            drifting: self.drifting,
            null_model: &self.null_model,
            afterwords: filled
                .into_iter()
                .chain(self.remark.map(String::from))
                .collect(),
        }
    }
}

impl fmt::Display for EntriesReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.statistic, self.sheet())
    }
}
