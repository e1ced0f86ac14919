//! The result of a test of a statistic with entries.

use std::fmt;
use std::io::Write;

use super::sheet::Sheet;
use super::words::filled_in_words;
use crate::error::Result;
use crate::null_test::run::Finding;
use crate::null_test::statistics::Alternative;
use crate::sample::Guarantee;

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
    /// For `triads` with the [mutual links fixed](crate::Study::fix_mutual), the significance profile:
    /// each connected triad's effect size over the length of them all. The other three have NaN.
    pub profile: Option<Vec<f64>>,
    /// As in [`TestReport::null_model`](crate::TestReport::null_model).
    pub null_model: String,
    /// As in [`TestReport::fingerprint`](crate::TestReport::fingerprint).
    pub fingerprint: String,
    pub(crate) least_p: f64,
    /// The names of the entries; or for cells, those of the rows and of the columns.
    pub(crate) labels: [Vec<String>; 2],
    pub(crate) remark: Option<&'static str>,
    /// Whether the entries are the rich-club coefficients of 0, 1, 2 and so on.
    pub(crate) is_rich_club: bool,
}

impl EntriesReport {
    /// The name of the entry with this [index](Finding::index). A cell's is that of its row, a colon,
    /// and that of its column.
    ///
    /// # Panics
    ///
    /// If the statistic has no such entry.
    pub fn name(&self, index: usize) -> String {
        Self::name_among(&self.labels, index)
    }

    pub(crate) fn name_among(labels: &[Vec<String>; 2], index: usize) -> String {
        match labels {
            [names, none] if none.is_empty() => names[index].clone(),
            [rows, cols] => format!("{}:{}", rows[index / cols.len()], cols[index % cols.len()]),
        }
    }

    /// Says so if a chain is still drifting, if the samples are too few for an entry to pass, or if the
    /// test has no power.
    pub fn warnings(&self) -> Vec<String> {
        self.sheet().cautions().iter().map(|it| it.text()).collect()
    }

    /// Writes a header and a line of CSV for each entry. What is missing or not defined is left empty.
    pub fn write_csv(&self, out: impl Write) -> Result<()> {
        self.sheet().write_csv(out)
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
            fingerprint: &self.fingerprint,
            least_p: self.least_p,
            profile: self.profile.as_deref(),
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
