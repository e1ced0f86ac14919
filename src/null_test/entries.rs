//! The test of a statistic that has many entries, such as one for each site or motif.

use super::report::EntriesReport;
use super::run::{Driver, Finding, Record, Reference, require_a_sample};
use super::statistics::{Alternative, Entries, Formula, Measure, Statistic, require_few_entries};
use super::statistics::{Cells, Coverage, Own, RichClub, TRIADS, Triads};
use crate::error::{Error, Result};
use crate::problem::{Held, Matrix, Problem};
use crate::sample::{NullModel, Subject};

/// Tests each entry of a statistic that has many: `triads`, `rich-club`, `cells`, a
/// [coverage](Statistic::coverage), or [your own](Statistic::custom_entries).
/// [`Study::test_entries`](crate::Study::test_entries) makes the null model too.
///
/// ```
/// use fixmat::{EntriesTest, Kind, Matrix, Method, NullModel, Options, Sampling};
///
/// let birds = Matrix::from_rows(&[[1, 1, 0], [0, 0, 1]])?;
/// let sampling = Sampling::new(Method::Auto).observed(&birds);
/// let model = NullModel::new(&birds.problem(Kind::Binary)?, &sampling, &Options::new())?;
/// let report = EntriesTest::new(&birds, "cells".parse()?, 1000)?.run_on(&model, 1)?;
/// assert_eq!(report.entries[0].mean, 2.0 / 3.0);
/// # Ok::<(), fixmat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct EntriesTest<'a> {
    observed: &'a Matrix,
    statistic: Statistic,
    samples: u64,
}

impl<'a> EntriesTest<'a> {
    /// A test of `observed` against this number of `samples`, or against every matrix if there are no
    /// more than that. It is two-sided, but for a coverage.
    ///
    /// Fails without a sample, for a statistic with a single value, and with over 2,000,000 entries. It
    /// does no long work.
    pub fn new(observed: &'a Matrix, statistic: Statistic, samples: u64) -> Result<Self> {
        require_a_sample(samples)?;
        let entries = match &statistic.formula {
            Formula::Entries(Entries::Cells) => observed.height() * observed.width(),
            Formula::Entries(Entries::Coverage(sets)) => sets.len().max(1),
            Formula::Entries(Entries::Custom(names, _) | Entries::Hosted(names, _)) => names.len(),
            Formula::Entries(Entries::Triads | Entries::RichClub) => 1,
            Formula::BuiltIn(_) | Formula::Custom(_) | Formula::Hosted(_) => {
                let name = statistic.name();
                return Err(Error::input(format!(
                    "{name} has a single value; use a NullTest"
                )));
            }
        };
        require_few_entries(statistic.name(), entries)?;
        Ok(Self {
            observed,
            statistic,
            samples,
        })
    }

    /// Tests this tail, in place of the statistic's own.
    #[must_use]
    pub fn alternative(mut self, alternative: Alternative) -> Self {
        self.statistic.tail = Some(alternative);
        self
    }

    /// Runs on the model's first samples for `seed`, as [`NullTest::run_on`](crate::NullTest::run_on)
    /// does. Memory follows the number of entries, and not that of the samples.
    pub fn run_on(&self, model: &NullModel, seed: u64) -> Result<EntriesReport> {
        self.run_recording(model, seed, &mut Record::Nothing)
    }

    pub(crate) fn run_recording(
        &self,
        model: &NullModel,
        seed: u64,
        record: &mut Record,
    ) -> Result<EntriesReport> {
        let (problem, name) = (model.problem(), self.statistic.name());
        self.statistic.check_null(problem)?;
        let Formula::Entries(entries) = &self.statistic.formula else {
            unreachable!("it was checked");
        };
        let null = (
            entries,
            Reference::new(model, self.observed, seed, self.samples, record)?,
        );
        match entries {
            Entries::Triads => self.run(&Triads::new(problem), null, record),
            Entries::RichClub => self.run(&RichClub::new(problem), null, record),
            Entries::Cells => self.run(&Cells(problem), null, record),
            Entries::Coverage(sets) => self.run(&Coverage::new(problem, sets), null, record),
            Entries::Custom(..) | Entries::Hosted(..) => {
                self.run(&Own(name, entries), null, record)
            }
        }
    }

    fn run(
        &self,
        measure: &impl Measure,
        (entries, reference): (&Entries, Reference),
        record: &mut Record,
    ) -> Result<EntriesReport> {
        let (problem, statistic) = (reference.model.problem(), &self.statistic);
        let mut driver = Driver::new(measure, self.observed, reference)?;
        let labels = labels(entries, problem);
        let name = |index| EntriesReport::name_among(&labels, index);
        record.start((0..driver.observed().len()).map(name), reference.len)?;
        let named = |index| format!("entry {:?} of {}", name(index), statistic.name());
        let (findings, least_p) =
            driver.findings(statistic.tail(problem), &named, record, |it| it)?;
        let is_milos = statistic.is_triads() && problem.holds() == Some(Held::Mutual);
        Ok(EntriesReport {
            profile: is_milos.then(|| profile(&findings)),
            statistic: statistic.name().to_owned(),
            entries: findings,
            alternative: statistic.tail(problem),
            samples: reference.len,
            seed: reference.seed,
            exhaustive: reference.is_exhaustive,
            guarantee: reference.guarantee(Subject::Observed),
            drifting: driver.is_drifting(),
            filled_cells: driver.filled_cells,
            null_model: problem.in_words(),
            fingerprint: problem.fingerprint(self.observed),
            least_p,
            labels,
            remark: statistic.remark(problem),
            is_rich_club: matches!(entries, Entries::RichClub),
        })
    }
}

/// The significance profile (Milo and others 2004): the effect sizes of the 13 connected triads, scaled
/// to a length of 1.
fn profile(triads: &[Finding]) -> Vec<f64> {
    let sizes = triads[3..].iter().map(|it| it.ses.unwrap_or(0.0));
    let length = sizes.clone().fold(f64::MIN_POSITIVE, f64::hypot);
    ([f64::NAN; 3].into_iter().chain(sizes.map(|it| it / length))).collect()
}

/// The names of the entries; or for cells, those of the rows and of the columns.
fn labels(entries: &Entries, problem: &Problem) -> [Vec<String>; 2] {
    let names = match entries {
        Entries::Triads => TRIADS.iter().map(|triad| triad.0.to_owned()).collect(),
        Entries::RichClub => (0..RichClub::new(problem).members.len())
            .map(|k| k.to_string())
            .collect(),
        Entries::Cells => return problem.labels_or_numbers(1),
        Entries::Coverage(sets) => sets.iter().map(|set| set.0.clone()).collect(),
        Entries::Custom(names, _) | Entries::Hosted(names, _) => names.to_vec(),
    };
    [names, Vec::new()]
}
