//! Which pairs of rows overlap more, or less, than the margins explain.
//!
//! One pass over the null gives each pair's moments and tails. A second one finds each matrix's
//! largest score, for the family-wise p-values (Westfall and Young).

mod csv;
mod measure;
mod moments;
mod plot;
mod report;
mod scores;

use std::sync::Mutex;

pub use self::report::{Pair, PairsReport};

use self::measure::Measure;
use self::moments::Moments;
use self::scores::Scores;
use super::drift::is_drifting;
use super::reference::Reference;
use super::statistic::Alternative;
use crate::error::{Error, ErrorKind, Result};
use crate::margins::Matrix;
use crate::message::message;
use crate::options::lock;
use crate::plan::grouped;
use crate::sample::{NullModel, Subject};
use crate::settings::TRANSPOSE;

/// The most pairs that are tested: those of 2,000 rows. Each takes about 200 bytes.
const MAX_PAIRS: usize = 2_000_000;

/// Samples that take longer than this to draw are not drawn again for the second pass, if their
/// overlaps fit into so many bytes.
const SLOW_SECONDS: f64 = 1e-4;
const KEPT_BYTES: u64 = 64 << 20;

/// Scores this close are ties, which only rounding has parted.
const TIE: f64 = 1e-9;

/// Tests the overlap of every pair of rows: the number of columns that both occupy, or for counts
/// the sum of the smaller entries.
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
    samples: u64,
    alternative: Alternative,
}

/// What a thread keeps of consecutive matrices.
#[derive(Default)]
struct Stint {
    /// One number for each matrix.
    values: Vec<f64>,
    overlaps: Vec<u16>,
}

impl<'a> PairsTest<'a> {
    /// A two-sided test of `observed` against so many samples, or against every matrix if there
    /// are no more than that.
    ///
    /// Fails without a sample or a pair, and with over 2,000,000 pairs. It does no long work.
    pub fn new(observed: &'a Matrix, samples: u64) -> Result<Self> {
        super::run::require_a_sample(samples)?;
        let rows = observed.height();
        let way_out = message!("if the columns are what you compare, pass {}", TRANSPOSE);
        match rows * (rows - 1) / 2 {
            0 => Err(Error::input(message!(
                "the matrix has one row, and so no pair; {}",
                way_out
            ))),
            1..=MAX_PAIRS => Ok(Self {
                observed,
                samples,
                alternative: Alternative::TwoSided,
            }),
            pairs => {
                let [rows, pairs, most] = [rows, pairs, MAX_PAIRS].map(|n| grouped(n as u64));
                let message = message!(
                    "out of reach: {rows} rows have {pairs} pairs, and the limit is {most}. \
                     Leaving rows out would change the column sums, and so the null model; {}",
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
        model.require_fit(self.observed)?;
        let (measure, reference) = (
            Measure::new(model.problem()),
            Reference::new(model, seed, self.samples)?,
        );
        let observed = measure.with_overlaps(self.observed, <[u32]>::to_vec);
        let mut half_way = Vec::new();
        if let Some(reference) = reference.half_way(model) {
            let add = |stint: &mut Stint, matrix: &Matrix| {
                stint.values.push(measure.with_overlaps(matrix, squares));
            };
            reference.fold(model, Stint::default, add, |stint| {
                half_way.extend(stint.values);
                Ok(())
            })?;
        }
        let first = FirstPass::run(model, reference, &measure, &observed, half_way.len())?;
        let pooled = first.moments.pooled(reference.is_exhaustive());
        let scoring = Scores::new(model.problem(), pooled, self.alternative);

        // For each observed score, by rank: the matrices whose largest reaches it and no higher one.
        let mut scores = Vec::from_iter(scoring.of(&observed));
        scores.sort_by(f64::total_cmp);
        let rank = |score: f64| scores.partition_point(|&observed| observed <= score + TIE);
        let mut reaching = vec![0u64; scores.len() + 1];
        let tally = |largest: f64| reaching[rank(largest)] += 1;
        first.largest_scores(model, reference, &measure, &scoring, tally)?;
        (1..reaching.len())
            .rev()
            .for_each(|k| reaching[k - 1] += reaching[k]);

        let family = scoring
            .of(&observed)
            .map(|score| reaching[rank(score - TIE)]);
        let pairs =
            first
                .moments
                .pairs(self.observed.height(), family, self.alternative, reference);
        Ok(PairsReport {
            pairs,
            alternative: self.alternative,
            samples: reference.len(),
            seed,
            exhaustive: reference.is_exhaustive(),
            guarantee: reference.guarantee(model, Subject::Observed),
            drifting: is_drifting(&half_way, &first.ends),
            labels: match model.problem().row_labels() {
                Some(labels) => labels.to_vec(),
                None => Vec::from_iter((1..=self.observed.height()).map(|row| row.to_string())),
            },
            null_model: model.problem().in_words(),
        })
    }
}

/// The statistic in which drift is looked for.
fn squares(overlaps: &[u32]) -> f64 {
    overlaps.iter().map(|&s| u128::from(s).pow(2)).sum::<u128>() as f64
}

struct FirstPass<'a> {
    moments: Moments<'a>,
    /// The [`squares`] of the first matrices.
    ends: Vec<f64>,
    /// The overlaps of all matrices, or of none.
    kept: Vec<u16>,
}

impl<'a> FirstPass<'a> {
    fn run(
        model: &NullModel,
        reference: Reference,
        measure: &Measure,
        observed: &'a [u32],
        ends_wanted: usize,
    ) -> Result<Self> {
        let (context, pairs) = (&model.context, observed.len() as u64);
        let keep = model.seconds_per_sample > SLOW_SECONDS
            && model
                .problem()
                .rows()
                .iter()
                .all(|&sum| u16::try_from(sum).is_ok())
            && reference.len().saturating_mul(2 * pairs) <= KEPT_BYTES.min(context.memory() / 8);
        // The sums are whole numbers, so it does not matter which thread adds which matrix.
        let sets =
            (context.memory() / 4 / Moments::bytes(pairs)).clamp(1, context.threads() as u64);
        let sets = Vec::from_iter((0..sets).map(|_| Mutex::new(Moments::new(observed))));
        let add = |stint: &mut Stint, matrix: &Matrix| {
            measure.with_overlaps(matrix, |overlaps| {
                lock(&sets[rayon::current_thread_index().unwrap_or(0) % sets.len()]).add(overlaps);
                stint
                    .values
                    .extend((ends_wanted > 0).then(|| squares(overlaps)));
                if keep {
                    stint.overlaps.extend(overlaps.iter().map(|&s| s as u16));
                }
            });
        };
        let (mut ends, mut kept) = (Vec::new(), Vec::new());
        reference.fold(model, Stint::default, add, |stint| {
            ends.extend(stint.values.into_iter().take(ends_wanted - ends.len()));
            kept.extend(stint.overlaps);
            Ok(())
        })?;
        let sets = sets.into_iter().filter_map(|set| set.into_inner().ok());
        Ok(Self {
            moments: sets.reduce(Moments::merged).expect("there is a set"),
            ends,
            kept,
        })
    }

    /// Calls `tally` with the largest score of each matrix.
    fn largest_scores(
        &self,
        model: &NullModel,
        reference: Reference,
        measure: &Measure,
        scoring: &Scores,
        mut tally: impl FnMut(f64) + Send,
    ) -> Result<()> {
        if !self.kept.is_empty() {
            let matrices = self.kept.chunks(self.kept.len() / reference.len() as usize);
            matrices.for_each(|overlaps| tally(scoring.largest(overlaps)));
            return Ok(());
        }
        let add = |stint: &mut Stint, matrix: &Matrix| {
            let largest = measure.with_overlaps(matrix, |overlaps| scoring.largest(overlaps));
            stint.values.push(largest);
        };
        reference.fold(model, Stint::default, add, |stint| {
            stint.values.into_iter().for_each(&mut tally);
            Ok(())
        })
    }
}
