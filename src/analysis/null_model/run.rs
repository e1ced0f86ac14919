//! The null-model test: compares a matrix with all those that share its margins.

use super::hosted::Hosted;
use super::measure::{PreparedStatistics, Reading};
use super::reference::Reference;
use super::report::TestReport;
use super::statistic::{Alternative, Statistic};
use super::sums::Scratch;
use super::tally::Tally;
use crate::error::{Error, Result};
use crate::margins::{Kind, Matrix, Problem};
use crate::message::message;
use crate::sample::{NullModel, Sampler};
use crate::settings::SAMPLES;

/// Tests whether a matrix is unusual among all those with its row and column sums.
///
/// All statistics are computed on the same samples. If there are no more matrices than samples
/// asked for, it goes through every matrix instead, and the results are exact.
///
/// ```
/// use fixmat::{Kind, Matrix, NullTest, Options, Sampler};
///
/// let birds = [[1, 1, 1, 0, 1], [1, 1, 0, 1, 0], [0, 1, 1, 0, 0], [1, 0, 0, 0, 0]];
/// let test = NullTest::new(Matrix::from_rows(&birds)?, Kind::Binary, ["nodf".parse()?], 1000)?;
/// let sampler = Sampler::new(test.problem(), &Options::new())?;
/// let nodf = &test.run(&sampler, 1)?[0];
/// assert!(nodf.exhaustive);
/// assert_eq!(nodf.p_value, 8.0 / 21.0);
/// # Ok::<(), fixmat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NullTest {
    observed: Matrix,
    problem: Problem,
    statistics: Vec<Statistic>,
    samples: u64,
}

/// The readings of consecutive matrices: for each matrix, one for each statistic.
#[derive(Default)]
struct Stint {
    scratch: Scratch,
    readings: Vec<Reading>,
    /// The matrices themselves, if a statistic is hosted.
    matrices: Vec<Matrix>,
}

impl NullTest {
    /// A test of `observed` against so many samples.
    ///
    /// Fails if there is no statistic or no sample, or if a statistic is not defined on such a
    /// matrix. It does no long work, so mistakes show before a sampler is built.
    pub fn new(
        observed: Matrix,
        kind: Kind,
        statistics: impl IntoIterator<Item = Statistic>,
        samples: u64,
    ) -> Result<Self> {
        let problem = observed.problem(kind)?;
        let statistics = Vec::from_iter(statistics);
        if statistics.is_empty() {
            return Err(Error::input("there is no statistic; give at least one"));
        }
        require_a_sample(samples)?;
        statistics.iter().try_for_each(|s| s.check(&problem))?;
        Ok(Self {
            observed,
            problem,
            statistics,
            samples,
        })
    }

    /// Tests this tail for every statistic, in place of each one's own.
    #[must_use]
    pub fn alternative(mut self, alternative: Alternative) -> Self {
        for statistic in &mut self.statistics {
            statistic.tail = alternative;
        }
        self
    }

    /// The matrix that is tested.
    pub fn observed(&self) -> &Matrix {
        &self.observed
    }

    /// The observed margins, for which [`run`](Self::run) needs a sampler.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Whether there are so few matrices that [`run`](Self::run) goes through them all.
    pub fn is_exhaustive(&self, sampler: &Sampler) -> bool {
        *sampler.count() <= self.samples.into()
    }

    /// One report for each statistic, in their order, from the sampler's first samples for `seed`.
    ///
    /// It runs on the sampler's threads, with its progress and cancellation. The reports do not
    /// depend on the number of threads, and memory does not grow with the number of samples.
    pub fn run(&self, sampler: &Sampler, seed: u64) -> Result<Vec<TestReport>> {
        self.run_on(&sampler.model, seed)
    }

    /// The same by any method, and under the model's constraints. A chain must start from the
    /// [observed](crate::Sampling::observed) matrix.
    ///
    /// With `proved`, `branched` or `chain` asked for by name, it is never exhaustive.
    pub fn run_on(&self, model: &NullModel, seed: u64) -> Result<Vec<TestReport>> {
        if !self.problem.same_margins(model.problem()) {
            return Err(Error::input(
                "the sampler's margins or kind are not the observed matrix's; \
                 make it from NullTest::problem",
            ));
        }
        model.require_fit(&self.observed)?;
        let prepared = PreparedStatistics::new(&self.statistics, &self.observed, &self.problem);
        let hosted = Hosted::new(model, &self.statistics);
        let mut observed = Vec::from_iter(prepared.observed());
        if !hosted.is_empty() {
            hosted.read(vec![self.observed.clone()], &mut observed, None)?;
        }
        let mut tallies = (self.statistics.iter().zip(observed))
            .map(|(statistic, observed)| Tally::new(statistic, observed.value))
            .collect::<Result<Vec<_>>>()?;
        let mut tally =
            |task, reference: Reference, keep: fn(&mut Tally, Reading) -> Result<()>| {
                let add = |stint: &mut Stint, matrix: &Matrix| {
                    prepared.read(matrix, &mut stint.scratch, &mut stint.readings);
                    stint
                        .matrices
                        .extend((!hosted.is_empty()).then(|| matrix.clone()));
                };
                let mut shares = 0.0..0.0;
                reference.fold(model, Stint::default, add, |mut stint| {
                    let share = stint.matrices.len() as f64 / reference.len() as f64;
                    shares = shares.end..shares.end + share;
                    hosted.read(
                        stint.matrices,
                        &mut stint.readings,
                        Some((task, shares.clone())),
                    )?;
                    let mut readings = stint.readings.into_iter().zip((0..tallies.len()).cycle());
                    readings.try_for_each(|(reading, k)| keep(&mut tallies[k], reading))
                })
            };
        let reference = Reference::new(model, seed, self.samples)?;
        if let Some(half_way) = reference.half_way(model) {
            tally("looking for drift", half_way, |tally, reading| {
                tally.half_way.push(reading.value);
                Ok(())
            })?;
        }
        tally("testing", reference, |tally, reading| tally.add(reading))?;
        Ok(Vec::from_iter(
            tallies
                .into_iter()
                .map(|tally| tally.report(model, seed, reference)),
        ))
    }
}

pub(super) fn require_a_sample(samples: u64) -> Result<()> {
    match samples {
        0 => Err(Error::input(message!(
            "a test needs at least one sample; raise {} above 0",
            SAMPLES
        ))),
        _ => Ok(()),
    }
}
