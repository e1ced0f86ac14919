//! A study's tests: of single values, of entries and of pairs.

use std::io::Write;
use std::path::Path;

use same_file::Handle;

use super::answers::Answer;
use super::fields::Study;
use super::resolve::{Given, required, set};
use super::values::{NullValues, Sets, Source};
use crate::error::{Error, Result};
use crate::input::RowNames;
use crate::message::{Tone, message};
use crate::null_test::{EntriesReport, EntriesTest, NullTest, PairsReport, PairsTest};
use crate::null_test::{Record, Reference, Statistic, TestReport};
use crate::output::Named;
use crate::problem::{Kind, Null, Problem};
use crate::sample::NullModel;
use crate::settings::*;
use crate::store::is_table;
use crate::system::{self, Staged};

pub enum Tested {
    Values(Vec<TestReport>),
    Entries(Box<EntriesReport>),
}

/// What a test gives, with the samples' values if they were to be held.
type Outcome = (Tested, Option<Vec<f64>>);

impl Study {
    /// Tests the matrix by `statistics` that each have a single value, all on the same samples. It gives
    /// one report for each, in their order.
    pub fn test(
        &self,
        statistics: impl IntoIterator<Item = Statistic>,
    ) -> Result<Answer<Vec<TestReport>>> {
        let statistics = Vec::from_iter(statistics);
        if let Some(many) = statistics.iter().find(|it| it.has_entries()) {
            let message = format!("{} has entries; use Study::test_entries", many.name());
            return Err(Error::input(message));
        }
        self.answering(|study| match study.test_any(&statistics, None)? {
            ((Tested::Values(reports), _), problem) => {
                reports.iter().for_each(|it| study.caution(it));
                Ok((reports, problem))
            }
            _ => unreachable!("each has a single value"),
        })
    }

    /// Tests each entry of a `statistic` that has many: `triads`, `rich-club`, `cells`, a
    /// [coverage](Statistic::coverage), or [your own](Statistic::custom_entries).
    pub fn test_entries(&self, statistic: Statistic) -> Result<Answer<EntriesReport>> {
        if !statistic.has_entries() {
            let message = format!("{} has a single value; use Study::test", statistic.name());
            return Err(Error::input(message));
        }
        self.answering(|study| match study.test_any(&[statistic], None)? {
            ((Tested::Entries(report), _), problem) => Ok((*report, problem)),
            _ => unreachable!("it has entries"),
        })
    }

    /// Tests the overlap of every pair of rows.
    pub fn pairs(&self) -> Result<Answer<PairsReport>> {
        self.answering(|study| {
            let given = study.resolve_observed()?;
            let observed = required(MATRIX, given.observed.as_ref())?;
            let rows = study.chosen_rows(&given.problem)?;
            let test = match &rows {
                Some(rows) => PairsTest::among(observed, rows, self.samples),
                None => PairsTest::new(observed, self.samples),
            };
            let test = set(test?, self.alternative, PairsTest::alternative);
            let (model, seed) = study.prepare(&given, &Record::Nothing)?;
            let mut report = test.run_on(&model, seed)?;
            [report.labels, _] = self.names(&given.problem);
            (report.sheet().cautions().into_iter()).for_each(|it| study.say(Tone::Warning, it));
            Ok((report, given.problem))
        })
    }

    fn resolve_observed(&self) -> Result<Given> {
        required(MATRIX, self.matrix.as_ref()).and_then(|_| self.resolve())
    }

    /// The model of a test, and its seed: one is picked only if it matters.
    fn prepare(&self, given: &Given, record: &Record) -> Result<(NullModel, u64)> {
        if self.null.is_none() && given.problem.kind() == Kind::Integer {
            let others =
                "places individuals independently instead, as Fisher's test and r2dtable do";
            let note = message!(
                "every table is equally likely here; {} {others}",
                NULL.is(Null::Individuals)
            );
            self.say(Tone::Note, note);
        }
        let model = self.model(given, self.samples)?;
        match self.seed.is_none() && Reference::listed(&model, self.samples, record)?.is_some() {
            true => Ok((model, 0)),
            false => Ok((model, self.pick_seed())),
        }
    }

    /// Tests `statistics` of either sort. The samples' values go to `out` if there is one, in place of
    /// the file that the study names.
    pub(crate) fn test_any(
        &self,
        statistics: &[Statistic],
        out: Option<&mut (dyn Write + Send)>,
    ) -> Result<(Outcome, Problem)> {
        match (out, &self.null_values) {
            (Some(out), _) => self.record(statistics, Record::csv(out)),
            (None, NullValues::Dropped) => self.record(statistics, Record::Nothing),
            (None, NullValues::Held) => self.record(statistics, Record::Held(Vec::new())),
            (None, NullValues::File(path)) => {
                let mut file = Named(self.staged(path)?, path.to_owned());
                let found = self.record(statistics, Record::csv(&mut file))?;
                let unwritten = |cause| Error::io(message!("write {}", path.as_path()), &cause);
                file.0.replace().map(|()| found).map_err(unwritten)
            }
        }
    }

    fn record(&self, asked: &[Statistic], mut record: Record) -> Result<(Outcome, Problem)> {
        if self.sets.is_some() && !asked.iter().any(Statistic::lacks_sets) {
            let coverage = STATISTIC.is("coverage");
            return Err(Error::input(message!(
                "{} is only for {}; leave it out",
                SETS,
                coverage
            )));
        }
        let given = self.resolve_observed()?;
        let (observed, problem) = (
            required(MATRIX, given.observed.as_ref())?,
            given.problem.clone(),
        );
        let prepare = |(position, it): (usize, &Statistic)| match &self.sets {
            Some(sets) if it.lacks_sets() => self.coverage(sets, &problem),
            _ if it.is_hosted() => (it.check_null(&problem)).and_then(|()| {
                Statistic::asking(&self.options, (position, it.name()), observed, &problem)
            }),
            _ => Ok(it.clone()),
        };
        let mut statistics = asked
            .iter()
            .enumerate()
            .map(prepare)
            .collect::<Result<Vec<_>>>()?;
        statistics
            .iter()
            .try_for_each(|it| it.check_null(&problem))?;
        let tested = match statistics.iter().find(|it| it.has_entries()) {
            None => {
                let test =
                    NullTest::new(observed.clone(), problem.kind(), statistics, self.samples)?;
                let test = set(test, self.alternative, NullTest::alternative);
                let (model, seed) = self.prepare(&given, &record)?;
                drop(given);
                Tested::Values(test.run_recording(&model, seed, &mut record)?)
            }
            Some(_) if statistics.len() == 1 => {
                if statistics[0].is_triads()
                    && !self.fix_mutual
                    && !problem.mutual_links(observed)?.is_empty()
                {
                    let fault = "this is not Milo's null for motifs, since it does not keep the mutual links";
                    self.say(Tone::Notice, message!("{fault}; {} does", FIX_MUTUAL));
                }
                let test = EntriesTest::new(observed, statistics.remove(0), self.samples)?;
                let test = set(test, self.alternative, EntriesTest::alternative);
                let (model, seed) = self.prepare(&given, &record)?;
                let mut report = test.run_recording(&model, seed, &mut record)?;
                if !report.labels[1].is_empty() {
                    report.labels = self.names(&problem);
                }
                (report.sheet().cautions().into_iter()).for_each(|it| self.say(Tone::Warning, it));
                Tested::Entries(Box::new(report))
            }
            Some(many) => {
                return Err(Error::input(message!(
                    "{} has entries, and so is tested by itself; test the others apart, on the same \
                     samples if you give the same {}",
                    many.name(),
                    SEED
                )));
            }
        };
        Ok(((tested, record.finish()?), problem))
    }

    /// A file that takes the place of `path` once it is whole. No table and no input is replaced.
    fn staged(&self, path: &Path) -> Result<Staged> {
        let target = system::resolved(path);
        let is_input = || Handle::from_path(&target).is_ok_and(|it| self.reads(&it));
        let fault = match target.exists() {
            true if !target.is_file() => "it is no regular file".to_owned(),
            true if is_table(&target) => "it is a table".to_owned(),
            true if is_input() => "it is this call's input".to_owned(),
            _ => match Staged::beside(&target) {
                Ok(staged) => return Ok(staged),
                Err(cause) => cause.kind().to_string(),
            },
        };
        Err(Error::input(message!(
            "cannot write {}: {fault}; name another file",
            path
        )))
    }

    pub(crate) fn caution(&self, report: &TestReport) {
        let warn = |it| self.say(Tone::Warning, message!("{}: {}", &report.statistic, it));
        report.caution().into_iter().for_each(warn);
    }

    /// The labels of the rows and of the columns, or else their numbers as the front end counts.
    fn names(&self, problem: &Problem) -> [Vec<String>; 2] {
        problem.labels_or_numbers(self.first_number)
    }

    fn coverage(&self, sets: &Source<Sets>, problem: &Problem) -> Result<Statistic> {
        let known = RowNames::new(&self.names(problem)[0]);
        let within = |error| set(error, sets.path(), Error::within);
        let sets = match sets {
            Source::Held(sets) => sets.to_vec(),
            _ => {
                let path = required(SETS, sets.path())?;
                let (sets, warning) = known.read_sets(path, &self.reading()).map_err(within)?;
                warning.inspect(|it| self.say(Tone::Warning, message!("{}: {}", path, it)));
                sets
            }
        };
        (known.require(sets.iter().flat_map(|set| &set.1))).map_err(within)?;
        if let Some((name, _)) = sets.iter().find(|set| set.1.is_empty()) {
            let message = format!("the set {name:?} has no row; name some, or remove it");
            return Err(within(Error::input(message)));
        }
        let sets = sets.into_iter().map(|it| (it.0, known.rows(&it.1)));
        Ok(Statistic::coverage(sets))
    }

    /// The rows whose pairs are tested, unless all are.
    fn chosen_rows(&self, problem: &Problem) -> Result<Option<Vec<usize>>> {
        let mut rows = Vec::from_iter(0..problem.rows().len());
        if self.among.is_some() || self.among_file.is_some() {
            let known = RowNames::new(&self.names(problem)[0]);
            let mut names = known.split(self.among.as_deref().unwrap_or_default());
            if let Some(path) = self.among_file.as_deref() {
                let read = known.read(path, &self.reading());
                names.extend(read.map_err(|it| it.within(path))?);
            }
            known.require(names.iter())?;
            rows = known.rows(&names);
        }
        rows.retain(|&i| u64::from(problem.rows()[i]) >= self.min_sum.unwrap_or(0));
        match [MIN_SUM, AMONG_FILE, AMONG]
            .into_iter()
            .find(|it| self.has(it))
        {
            None => Ok(None),
            Some(setting) if rows.len() < 2 => Err(Error::input(message!(
                "{} leaves {}, and so no pair; choose at least two",
                setting,
                ["no row", "one row"][rows.len()]
            ))),
            Some(_) => Ok(Some(rows)),
        }
    }
}
