//! Which pairs of rows overlap more, or less, than the margins explain.

use super::report::{Pair, PairsReport};
use super::run::{Driver, Finding, Record, Reference, require_a_sample};
use super::statistics::{Alternative, MAX_ENTRIES, Overlapping};
use crate::error::{Error, ErrorKind, Result};
use crate::message::message;
use crate::problem::Matrix;
use crate::sample::{NullModel, Subject};
use crate::settings::{AMONG, MIN_SUM, TRANSPOSE};
use crate::words::grouped;

/// Tests the overlap of every pair of rows: the number of columns that both occupy, or for counts
/// the sum of the smaller entries. [`Study::pairs`](crate::Study::pairs) makes the null model too.
///
/// ```
/// use fixmat::{Kind, Matrix, Method, NullModel, Options, PairsTest, Sampling};
///
/// let birds = Matrix::from_rows(&[[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0]])?;
/// let sampling = Sampling::new(Method::Auto).observed(&birds);
/// let model = NullModel::new(&birds.problem(Kind::Binary)?, &sampling, &Options::new())?;
/// let report = PairsTest::new(&birds, 1000)?.run_on(&model, 1)?;
/// assert!(report.exhaustive);
/// assert_eq!((report.pairs.len(), report.pairs[0].observed), (3, 0));
/// # Ok::<(), fixmat::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct PairsTest<'a> {
    observed: &'a Matrix,
    /// The rows that are compared, unless all are.
    rows: Option<&'a [usize]>,
    samples: u64,
    alternative: Alternative,
}

impl<'a> PairsTest<'a> {
    /// A two-sided test of `observed` against this number of `samples`, or against every matrix if
    /// there are no more than that.
    ///
    /// Fails without a sample or a pair, and with over 2,000,000 pairs. It does no long work.
    pub fn new(observed: &'a Matrix, samples: u64) -> Result<Self> {
        Self::of(observed, None, samples)
    }

    /// A test of the pairs of some `rows` only, under the null model of the whole matrix. They are
    /// counted from 0, and must be in ascending order.
    pub fn among(observed: &'a Matrix, rows: &'a [usize], samples: u64) -> Result<Self> {
        let height = observed.height();
        if rows.len() < 2 || !rows.is_sorted_by(|a, b| a < b) || rows.last() >= Some(&height) {
            return Err(Error::input(format!(
                "give two or more different rows from 0 to {}, in ascending order",
                height - 1
            )));
        }
        Self::of(observed, Some(rows), samples)
    }

    fn of(observed: &'a Matrix, among: Option<&'a [usize]>, samples: u64) -> Result<Self> {
        require_a_sample(samples)?;
        let rows = among.map_or(observed.height(), <[_]>::len);
        let way_out = message!("if the columns are what you compare, pass {}", TRANSPOSE);
        match rows * (rows - 1) / 2 {
            0 => Err(Error::input(message!(
                "the matrix has one row, and so no pair; {}",
                way_out
            ))),
            1..=MAX_ENTRIES => Ok(Self {
                observed,
                rows: among,
                samples,
                alternative: Alternative::TwoSided,
            }),
            pairs => {
                let [rows, pairs, most] = [rows, pairs, MAX_ENTRIES].map(|n| grouped(n as u64));
                let message = message!(
                    "out of reach: {rows} rows have {pairs} pairs, and the limit is {most}. \
                     Leaving rows out would change the column sums, and so the null model: choose the \
                     rows of interest with {} or {} instead; {}",
                    AMONG,
                    MIN_SUM,
                    way_out
                );
                Err(Error::new(ErrorKind::OutOfReach, message))
            }
        }
    }

    /// Tests this tail: `Greater` for rows that go together, `Less` for those that avoid each other.
    #[must_use]
    pub fn alternative(mut self, alternative: Alternative) -> Self {
        self.alternative = alternative;
        self
    }

    /// Runs on the model's first samples for `seed`, as [`NullTest::run_on`](crate::NullTest::run_on)
    /// does. Memory follows the number of pairs, and not that of the samples.
    pub fn run_on(&self, model: &NullModel, seed: u64) -> Result<PairsReport> {
        let reference = Reference::new(model, self.observed, seed, self.samples, &Record::Nothing)?;
        let problem = model.problem();
        let measure = Overlapping::new(self.observed, problem.kind(), self.rows)?;
        let rows = (self.rows).map_or_else(|| (0..self.observed.height()).collect(), <[_]>::to_vec);
        let mut places = (0..rows.len()).flat_map(|a| rows[a + 1..].iter().map(move |&b| (a, b)));
        let pair = |finding: Finding| {
            let (a, row_b) = places.next().expect("each entry is a pair");
            Pair::new([rows[a], row_b], &finding)
        };
        let mut driver = Driver::new(&measure, self.observed, reference)?;
        let (named, record) = (|k| format!("pair {k}"), &mut Record::Nothing);
        let (pairs, least_p) = driver.findings(self.alternative, &named, record, pair)?;
        let [labels, _] = problem.labels_or_numbers(1);
        Ok(PairsReport {
            pairs,
            labels,
            alternative: self.alternative,
            samples: reference.len,
            seed,
            exhaustive: reference.is_exhaustive,
            guarantee: reference.guarantee(Subject::Observed),
            drifting: driver.is_drifting(),
            null_model: problem.in_words(),
            fingerprint: problem.fingerprint(self.observed),
            least_p,
        })
    }
}
