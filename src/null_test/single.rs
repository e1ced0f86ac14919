//! The test of statistics that have a single value.

use super::report::TestReport;
use super::run::{Driver, Record, Reference, require_a_sample};
use super::statistics::{Alternative, Singles, Statistic};
use crate::error::{Error, Result};
use crate::problem::{Kind, Matrix, Problem};
use crate::sample::{NullModel, Sampler};

/// Tests whether a matrix is unusual among all those with its row and column sums.
///
/// All statistics are computed on the same samples. If there are no more matrices than samples
/// asked for, it goes through every matrix instead, and the results are exact.
/// [`Study::test`](crate::Study::test) makes the null model too, with all its constraints.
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

impl NullTest {
    /// A test of `observed` against this number of `samples`.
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
        if let Some(many) = statistics.iter().find(|it| it.has_entries()) {
            let message = format!("{} has entries; use an EntriesTest", many.name());
            return Err(Error::input(message));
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
            statistic.tail = Some(alternative);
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

    /// As [`run`](Self::run), by any method and under the model's constraints. A chain must start from
    /// the [observed](crate::Sampling::observed) matrix.
    ///
    /// With `proved`, `branched` or `chain` asked for by name, it is never exhaustive.
    pub fn run_on(&self, model: &NullModel, seed: u64) -> Result<Vec<TestReport>> {
        self.run_recording(model, seed, &mut Record::Nothing)
    }

    pub(crate) fn run_recording(
        &self,
        model: &NullModel,
        seed: u64,
        record: &mut Record,
    ) -> Result<Vec<TestReport>> {
        let (problem, statistics) = (model.problem(), &self.statistics);
        if !self.problem.same_margins(problem) {
            return Err(Error::input(
                "the sampler's margins or kind are not the observed matrix's; \
                 make it from NullTest::problem",
            ));
        }
        let reference = Reference::new(model, &self.observed, seed, self.samples, record)?;
        (statistics.iter()).try_for_each(|it| it.check_null(problem))?;
        let singles = Singles::new(statistics, &self.observed, problem)?;
        let mut driver = Driver::new(&singles, &self.observed, reference)?;
        let names = statistics.iter().map(|it| it.name().to_owned());
        record.start(names, reference.len)?;
        let (tallies, fingerprint) = (driver.tallies(record)?, problem.fingerprint(&self.observed));
        let report = |(it, tally)| TestReport::new(it, tally, &driver, fingerprint.clone());
        Ok(statistics
            .iter()
            .enumerate()
            .zip(tallies)
            .map(report)
            .collect())
    }
}
