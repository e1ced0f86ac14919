//! The null-model test: compares a matrix with all those that share its margins.

use crate::error::{Error, Result};
use crate::margins::{Kind, Matrix, Problem};
use crate::message::message;
use crate::null_test::report::single::TestReport;
use crate::null_test::run::hosted::Hosted;
use crate::null_test::run::record::Record;
use crate::null_test::run::reference::Reference;
use crate::null_test::run::tally::Tally;
use crate::null_test::statistics::single::{PreparedStatistics, Reading};
use crate::null_test::statistics::statistic::{Alternative, Statistic};
use crate::null_test::statistics::sums::Scratch;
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
    /// Their cells above 0, if they are integer ones.
    filled: u64,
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
        if let Some(name) = statistics
            .iter()
            .find(|it| it.has_entries())
            .map(Statistic::name)
        {
            return Err(Error::input(format!(
                "{name} has entries; use an EntriesTest"
            )));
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
        model.require_fit(&self.observed)?;
        statistics
            .iter()
            .try_for_each(|it| it.check_null(problem))?;
        let prepared = PreparedStatistics::new(statistics, &self.observed, problem);
        let hosted = Hosted::new(model, statistics);
        let mut observed = Vec::from_iter(prepared.observed());
        hosted.observe(&self.observed, &mut observed)?;
        let mut tallies = (statistics.iter().zip(observed))
            .map(|(statistic, observed)| Tally::new(statistic, observed.value))
            .collect::<Result<Vec<_>>>()?;
        let is_integer = problem.kind() == Kind::Integer;
        // Hands `keep` the readings of each matrix, and gives the number of filled cells.
        let pass = |task,
                    reference: Reference,
                    keep: &mut (dyn FnMut(&[Reading]) -> Result<()> + Send)| {
            let add = |stint: &mut Stint, matrix: &Matrix| {
                prepared.read(matrix, &mut stint.scratch, &mut stint.readings);
                stint
                    .matrices
                    .extend((!hosted.is_empty()).then(|| matrix.clone()));
                stint.filled += if is_integer { matrix.filled_cells() } else { 0 };
            };
            let (mut shares, mut filled) = (0.0..0.0, 0);
            reference.fold(model, 0, Stint::default, add, |mut stint| {
                let share = stint.matrices.len() as f64 / reference.len() as f64;
                (shares, filled) = (shares.end..shares.end + share, filled + stint.filled);
                hosted.read(stint.matrices, &mut stint.readings, (task, shares.clone()))?;
                stint
                    .readings
                    .chunks(statistics.len())
                    .try_for_each(&mut *keep)
            })?;
            Result::<u64>::Ok(filled)
        };
        let reference = Reference::new(model, seed, self.samples)?;
        record.start(
            statistics.iter().map(|it| it.name().to_owned()),
            reference.len(),
        )?;
        if let Some(half_way) = reference.half_way(model) {
            pass("looking for drift", half_way, &mut |readings| {
                (tallies.iter_mut().zip(readings))
                    .for_each(|(tally, it)| tally.half_way.push(it.value));
                Ok(())
            })?;
        }
        let filled = pass("testing", reference, &mut |readings| {
            (tallies.iter_mut().zip(readings)).try_for_each(|(tally, &it)| tally.add(it))?;
            record.add(readings.iter().map(|it| it.value))
        })?;
        let filled = (
            self.observed.filled_cells(),
            filled as f64 / reference.len() as f64,
        );
        let report = |tally: Tally| TestReport {
            filled_cells: is_integer.then_some(filled),
            ..tally.report(model, seed, reference)
        };
        Ok(tallies.into_iter().map(report).collect())
    }
}

pub(crate) fn require_a_sample(samples: u64) -> Result<()> {
    match samples {
        0 => Err(Error::input(message!(
            "a test needs at least one sample; raise {} above 0",
            SAMPLES
        ))),
        _ => Ok(()),
    }
}
