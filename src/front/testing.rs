//! The commands that test a matrix: `test` and `pairs`.

use std::io::Write;

use super::request::{Request, Value, required, set};
use super::resolve::Given;
use crate::error::{Error, Result};
use crate::input::RowNames;
use crate::margins::Problem;
use crate::message::{Tone, Wording, message};
use crate::null_test::{EntriesReport, EntriesTest, NullTest, PairsReport, PairsTest, Record};
use crate::null_test::{Statistic, TestReport};
use crate::sample::NullModel;
use crate::settings::*;

pub(crate) enum Tested {
    Values(Vec<TestReport>),
    Entries(Box<EntriesReport>),
}

/// What `test` gives, with the samples' values if they were to be held.
pub(crate) struct Test {
    pub tested: Tested,
    pub problem: Problem,
    pub values: Option<Vec<f64>>,
}

impl Request {
    /// The model of a test, and its seed: one is picked only if it matters.
    fn null(&self, given: &Given) -> Result<(NullModel, u64)> {
        let model = self.model(given)?;
        match !self.has(SEED) && model.is_exhaustive(self.samples()?.end)? {
            true => Ok((model, 0)),
            false => Ok((model, self.seed()?)),
        }
    }

    /// The samples' values go to `out` as CSV, if there is one.
    pub(crate) fn test(&self, out: Option<&mut (dyn Write + Send)>) -> Result<Test> {
        let Value::Statistics(names) = required(STATISTIC, self.get(STATISTIC))? else {
            unreachable!("they are statistics");
        };
        let parsed = names
            .iter()
            .map(|(name, own)| (!own).then(|| name.parse()).transpose());
        let parsed: Vec<Option<Statistic>> = parsed.collect::<Result<_>>()?;
        let is_coverage = |it: &Statistic| it.name() == "coverage";
        if self.has(SETS) && !parsed.iter().flatten().any(is_coverage) {
            return Err(Error::input(message!(
                "{} is only for {}; leave it out",
                SETS,
                STATISTIC.is("coverage")
            )));
        }
        let (given, n) = (self.resolve()?, self.samples()?.end);
        let (observed, problem) = (
            required(MATRIX, given.observed.as_ref())?,
            given.problem.clone(),
        );
        let statistic = |(k, parsed): (usize, Option<Statistic>)| match parsed {
            Some(it) if is_coverage(&it) && self.has(SETS) => self.coverage(&problem),
            Some(it) => Ok(it),
            None => {
                Statistic::of_caller("", crate::Alternative::Greater).check_null(&problem)?;
                Statistic::asking(&self.options, (k, &names[k].0), observed, &problem)
            }
        };
        let statistics = parsed.into_iter().enumerate().map(statistic);
        let mut statistics = statistics.collect::<Result<Vec<_>>>()?;
        statistics
            .iter()
            .try_for_each(|it| it.check_null(&problem))?;
        let mut record = match out {
            Some(out) => Record::csv(out),
            None if self.has(NULL_VALUES) => Record::Held(Vec::new()),
            None => Record::Nothing,
        };
        let tested = match statistics.iter().find(|it| it.has_entries()) {
            None => {
                let test = NullTest::new(observed.clone(), problem.kind(), statistics, n)?;
                let test = set(test, self.parsed(ALTERNATIVE)?, NullTest::alternative);
                let (model, seed) = self.null(&given)?;
                drop(given);
                Tested::Values(test.run_recording(&model, seed, &mut record)?)
            }
            Some(_) if statistics.len() == 1 => {
                let test = EntriesTest::new(observed, statistics.remove(0), n)?;
                let test = set(test, self.parsed(ALTERNATIVE)?, EntriesTest::alternative);
                let (model, seed) = self.null(&given)?;
                Tested::Entries(Box::new(test.run_recording(&model, seed, &mut record)?))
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
        Ok(Test {
            tested,
            problem,
            values: record.finish()?,
        })
    }

    pub(crate) fn caution(&self, report: &TestReport) {
        let warn = |it| self.say(Tone::Warning, message!("{}: {}", &report.statistic, it));
        report.caution().into_iter().for_each(warn);
    }

    /// The labels of the rows and of the columns, or else their numbers as this front end counts.
    pub(super) fn names(&self, problem: &Problem) -> [Vec<String>; 2] {
        problem.labels_or_numbers(!matches!(self.wording, Wording::Python(_)) as usize)
    }

    fn coverage(&self, problem: &Problem) -> Result<Statistic> {
        let known = RowNames::new(&self.names(problem)[0]);
        let within = |error: Error| self.path(SETS).into_iter().fold(error, Error::within);
        let sets = match self.get(SETS) {
            Some(Value::Sets(sets)) => sets.clone(),
            _ => {
                let path = self.file(SETS)?;
                let (sets, warning) = known.read_sets(path, &self.reading()?).map_err(within)?;
                warning.inspect(|it| self.say(Tone::Warning, message!("{}: {}", path, it)));
                sets
            }
        };
        known
            .require(sets.iter().flat_map(|set| &set.1))
            .map_err(within)?;
        if let Some((name, _)) = sets.iter().find(|set| set.1.is_empty()) {
            return Err(within(Error::input(format!(
                "the set {name:?} has no row; name some, or remove it"
            ))));
        }
        Ok(Statistic::coverage(
            sets.into_iter()
                .map(|(name, rows)| (name, known.rows(&rows))),
        ))
    }

    /// The report, and the problem that it is of.
    pub(crate) fn pairs(&self) -> Result<(PairsReport, Problem)> {
        let (given, n) = (self.resolve()?, self.samples()?.end);
        let (observed, rows) = (
            required(MATRIX, given.observed.as_ref())?,
            self.among(&given.problem)?,
        );
        let test = match &rows {
            Some(rows) => PairsTest::among(observed, rows, n),
            None => PairsTest::new(observed, n),
        };
        let test = set(test?, self.parsed(ALTERNATIVE)?, PairsTest::alternative);
        let (model, seed) = self.null(&given)?;
        Ok((test.run_on(&model, seed)?, given.problem))
    }

    /// The rows whose pairs are tested, unless all are.
    fn among(&self, problem: &Problem) -> Result<Option<Vec<usize>>> {
        let mut rows = Vec::from_iter(0..problem.rows().len());
        let choosing = Vec::from_iter(
            [AMONG, AMONG_FILE, MIN_SUM]
                .into_iter()
                .filter(|it| self.has(it)),
        );
        if self.has(AMONG) || self.has(AMONG_FILE) {
            let known = RowNames::new(&self.names(problem)[0]);
            let mut names = match self.get(AMONG) {
                Some(Value::Names(items)) => known.split(items),
                _ => Vec::new(),
            };
            if let Some(path) = self.path(AMONG_FILE) {
                names.extend(
                    known
                        .read(path, &self.reading()?)
                        .map_err(|it| it.within(path))?,
                );
            }
            known.require(names.iter())?;
            rows = known.rows(&names);
        }
        let least = self.whole::<u64>(MIN_SUM)?.unwrap_or(0);
        rows.retain(|&i| u64::from(problem.rows()[i]) >= least);
        match choosing.last() {
            None => Ok(None),
            Some(&setting) if rows.len() < 2 => Err(Error::input(message!(
                "{} leaves {}, and so no pair; choose at least two",
                setting,
                ["no row", "one row"][rows.len()]
            ))),
            Some(_) => Ok(Some(rows)),
        }
    }
}
