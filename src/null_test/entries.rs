//! Tests of a statistic that has many entries, such as one for each site, motif or pair of rows.
//!
//! A `Measure` gives the entries of a matrix. `passes` goes over the null twice: once for each entry's
//! `moments`, and once for its tails and for each matrix's largest `score`, from which the family-wise
//! p-values follow (Westfall and Young). A `Sheet` words, writes and draws the findings.

pub(crate) use crate::null_test::plot::effects::{
    DIAMOND, RING, RING_STYLE, mark, shortened, width_in_ems,
};
use crate::null_test::report::entries::{EntriesReport, Finding};
pub(crate) use crate::null_test::report::sheet::LEVEL;
pub(crate) use crate::null_test::run::driver::Measure;
pub(crate) use crate::null_test::run::findings::Passes;

use crate::error::{Error, ErrorKind, Result};
use crate::margins::{Kind, Matrix, Problem};
use crate::null_test::run::record::Record;
use crate::null_test::single::require_a_sample;
use crate::null_test::statistics::entries::{Cells, Coverage, Own, Triads};
use crate::null_test::statistics::network::{RichClub, TRIADS};
use crate::null_test::statistics::statistic::{Alternative, Entries, Formula, Statistic};
use crate::plan::grouped;
use crate::sample::NullModel;

/// The most entries that are tested. Each takes about 250 bytes.
pub(crate) const MAX_ENTRIES: usize = 2_000_000;

/// Tests each entry of a statistic that has many: `triads`, `rich-club`, `cells`, a
/// [coverage](Statistic::coverage), or [your own](Statistic::custom_entries).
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
    /// A test of `observed` against so many samples, or against every matrix if there are no more than
    /// that. It is two-sided, but for a coverage.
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
        self.statistic.tail = alternative;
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
        let (problem, Formula::Entries(entries)) = (model.problem(), &self.statistic.formula)
        else {
            unreachable!("it was checked");
        };
        self.statistic.check_null(problem)?;
        let passes = Passes::new(
            self.observed,
            model,
            (seed, self.samples),
            self.statistic.tail,
        )?;
        let mut report = EntriesReport::new(&self.statistic, &passes, problem);
        report.labels = labels(entries, problem);
        record.start(
            (0..report.len()).map(|it| report.name(it)),
            passes.reference.len(),
        )?;
        let (name, keep) = (self.statistic.name(), |finding| finding);
        let named = |entry| format!("entry {:?} of {name}", report.name(entry));
        let found = match entries {
            Entries::Triads => passes.run(&Triads::new(problem), &named, record, keep),
            Entries::RichClub => passes.run(&RichClub::new(problem), &named, record, keep),
            Entries::Cells => passes.run(&Cells(problem), &named, record, keep),
            Entries::Coverage(sets) => {
                passes.run(&Coverage::new(problem, sets), &named, record, keep)
            }
            Entries::Custom(..) | Entries::Hosted(..) => {
                passes.run(&Own(name, entries), &named, record, keep)
            }
        }?;
        (report.entries, report.drifting) = (found.entries, found.drifting);
        report.filled_cells = found
            .filled_cells
            .filter(|_| problem.kind() == Kind::Integer);
        Ok(report)
    }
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

pub(crate) fn require_few_entries(name: &str, entries: usize) -> Result<()> {
    match entries {
        0 => Err(Error::input(format!(
            "{name} has no entry; give it at least one"
        ))),
        1..=MAX_ENTRIES => Ok(()),
        _ => {
            let [entries, most] = [entries, MAX_ENTRIES].map(|it| grouped(it as u64));
            let message = format!(
                "out of reach: {name} has {entries} entries, and the limit is {most}; test those \
                 that matter, with a function of your own"
            );
            Err(Error::new(ErrorKind::OutOfReach, message))
        }
    }
}
