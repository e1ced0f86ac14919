//! What each command does with its request, for every front end.

use std::ops::Range;

use serde_json::{Value as Json, json};

use super::fields::joined;
use super::request::{Request, Value, required, set};
use super::resolve::Given;
use crate::analysis::{self, Alternative, NullTest, PairsReport, PairsTest, Statistic, TestReport};
use crate::error::{Error, Result};
use crate::margins::Problem;
use crate::message::{Message, Tone, message};
use crate::options::Options;
use crate::sample::NullModel;
use crate::settings::*;
use crate::table::{Table, merge_tables};
use crate::{build, plan};

pub struct Answer {
    /// Those of `--json`. For the packages, `more` among them holds the rest.
    pub fields: Json,
    pub text: String,
    /// What is too long for JSON.
    pub columns: Vec<(&'static str, Vec<f64>)>,
}

/// A problem that is about to be built into a table.
pub(crate) struct Building {
    pub problem: Problem,
    pub name: Option<String>,
    /// Those that were counted elsewhere.
    pub nodes_written: u64,
    repair: Json,
}

/// Says why no matrix has the margins, if none has.
pub fn explain_none(problem: &Problem, options: &Options) {
    if let Err(reason) = problem.require_a_matrix() {
        options.say(Tone::Notice, &reason);
    }
}

impl Request {
    pub(super) fn answer_of(&self, text: impl Into<Message>, fields: Json) -> Answer {
        let (text, columns) = (self.wording.of(text), Vec::new());
        Answer {
            fields,
            text,
            columns,
        }
    }

    pub(crate) fn count(&self, options: &Options) -> Result<Answer> {
        let Given { problem, table, .. } = self.resolve(options)?;
        let count = match table {
            Some(table) => table.count(&problem)?.to_string(),
            None => build::count(&problem, options)?.to_string(),
        };
        explain_none(&problem, options);
        Ok(self.answer_of(&count, joined([json!({"count": count}), json!(problem)])))
    }

    pub(crate) fn estimate(&self, options: &Options) -> Result<Answer> {
        let problem = self.resolve(options)?.problem;
        let estimate = plan::estimate(&problem, options)?;
        explain_none(&problem, options);
        Ok(self.answer_of(&estimate, joined([json!(problem), json!(estimate)])))
    }

    /// The numbers in the stream of the samples to draw.
    pub fn samples(&self) -> Result<Range<u64>> {
        let (start, limit) = (self.whole(START)?.unwrap_or(0u64), u64::MAX);
        let end = start.checked_add(required(SAMPLES, self.whole(SAMPLES)?)?);
        let fault = || {
            message!(
                "{} plus {} passes the limit of {limit}; lower one",
                START,
                SAMPLES
            )
        };
        Ok(start..end.ok_or_else(|| Error::input(fault()))?)
    }

    /// The seed that the user gave, or else a random one, which is then shown.
    pub fn seed(&self, options: &Options) -> Result<u64> {
        Ok(self.whole(SEED)?.unwrap_or_else(|| {
            // R's and JSON's numbers hold it exactly.
            let seed = rand::random::<u64>() >> 15;
            options.say(
                Tone::Notice,
                message!("seed {seed} (pass {} to repeat this run)", SEED.at(seed)),
            );
            seed
        }))
    }

    /// The model of a test, and its seed: one is picked only if it matters.
    fn null(&self, given: &Given, options: &Options) -> Result<(NullModel, u64)> {
        let model = self.model(given, options)?;
        match !self.has(SEED) && model.is_exhaustive(self.samples()?.end)? {
            true => Ok((model, 0)),
            false => Ok((model, self.seed(options)?)),
        }
    }

    pub(crate) fn test(&self, options: &Options) -> Result<Vec<TestReport>> {
        let Value::Statistics(names) = required(STATISTIC, self.get(STATISTIC))? else {
            unreachable!("they are statistics");
        };
        let statistics = names.iter().map(|(name, own)| match own {
            true => Ok(Statistic::of_caller(name, Alternative::Greater)),
            false => name.parse(),
        });
        let statistics = statistics.collect::<Result<Vec<_>>>()?;
        let given = self.resolve(options)?;
        let observed = required(MATRIX, given.observed.clone())?;
        let test = NullTest::new(
            observed,
            given.problem.kind(),
            statistics,
            self.samples()?.end,
        )?;
        let test = set(test, self.parsed(ALTERNATIVE)?, NullTest::alternative);
        let (model, seed) = self.null(&given, options)?;
        test.run_on(&model, seed)
    }

    /// The report, and the problem that it is of.
    pub(crate) fn pairs(&self, options: &Options) -> Result<(PairsReport, Problem)> {
        let given = self.resolve(options)?;
        let test = PairsTest::new(
            required(MATRIX, given.observed.as_ref())?,
            self.samples()?.end,
        )?;
        let test = set(test, self.parsed(ALTERNATIVE)?, PairsTest::alternative);
        let (model, seed) = self.null(&given, options)?;
        Ok((test.run_on(&model, seed)?, given.problem))
    }

    pub(crate) fn ehrhart(&self, options: &Options) -> Result<Answer> {
        let (n, table) = (required(ORDER, self.whole(ORDER)?)?, self.path(TABLE));
        let work = || analysis::ehrhart(n, table, self.has(CHECK), options);
        let result = table.map_or_else(work, |_| options.saving(work))?;
        Ok(self.answer_of(&result, json!(result)))
    }

    /// The fields are null if the table needs no repair.
    pub(super) fn repair(&self, options: &Options) -> Result<Answer> {
        let path = required(TABLE, self.path(TABLE))?;
        let repair = options.saving(|| Table::repair(path, options))?;
        let text = repair.as_ref().map(ToString::to_string);
        match &text {
            Some(text) => options.say(Tone::Warning, text),
            None if path.exists() => {
                options.say(Tone::Detail, message!("{} needs no repair", path))
            }
            None => {}
        }
        Ok(self.answer_of(text.unwrap_or_default(), json!(repair)))
    }

    /// Repairs the table if that is asked, and finds what to build: what the settings state, or else
    /// what the table holds. The answer is the repair's.
    pub(crate) fn building(&self, options: &Options) -> Result<(Building, Option<Answer>)> {
        let resumes = required(TABLE, self.path(TABLE))?.exists()
            && ![MATRIX, ROWS, COLS, MARGINS].iter().any(|it| self.has(it));
        let stated = (!resumes)
            .then(|| self.resolve_with(false, options))
            .transpose()?;
        let repaired = self.has(REPAIR).then(|| self.repair(options)).transpose()?;
        let Given { problem, table, .. } = stated.map_or_else(|| self.resolve(options), Ok)?;
        let name = match table {
            Some(table) => Some(table.entry(self.text(NAME))?.name.clone()),
            None => self.text(NAME).map(String::from),
        };
        let repair = json!(repaired.as_ref().map(|it| json!({"repair": it.fields})));
        Ok((
            Building {
                problem,
                name,
                nodes_written: 0,
                repair,
            },
            repaired,
        ))
    }

    /// The answer, and a line on what the table now holds.
    pub(crate) fn build(&self, it: Building, options: &Options) -> Result<(Answer, String)> {
        let (path, name) = (required(TABLE, self.path(TABLE))?, it.name.as_deref());
        let built = options.saving(|| build::build_table(path, &it.problem, name, options))?;
        explain_none(&it.problem, options);
        let (name, count) = (built.name, built.count.to_string());
        let nodes = it.nodes_written + built.nodes_written;
        let last = json!({"nodes_written": nodes, "name": name});
        let fields = joined([json!({"count": count}), json!(it.problem), it.repair, last]);
        let holds = format!("{} holds {name:?}; nodes written: {nodes}", path.display());
        Ok((self.answer_of(count, fields), holds))
    }

    pub(crate) fn verify(&self, options: &Options) -> Result<Answer> {
        let table = self.table(options)?;
        let nodes = table.verify()?;
        for entry in table.entries().iter().filter(|entry| entry.count.is_none()) {
            let name = &entry.name;
            options.say(
                Tone::Note,
                message!("{name:?} is unfinished; {} resumes it", Command::BuildTable),
            );
        }
        let text = message!("{}: ok; nodes checked: {nodes}", table.file().0);
        Ok(self.answer_of(text, json!({"ok": true, "nodes_checked": nodes})))
    }

    pub(crate) fn merge(&self, options: &Options) -> Result<Answer> {
        let Value::Files(sources) = required(SOURCES, self.get(SOURCES))? else {
            unreachable!("they are files");
        };
        sources
            .iter()
            .try_for_each(|it| self.readable(it).map(drop))?;
        let into = required(INTO, self.path(INTO))?;
        let nodes = options.saving(|| merge_tables(sources, into, options))?;
        let text = message!("merged into {}; nodes written: {nodes}", into);
        Ok(self.answer_of(text, json!({"nodes_written": nodes})))
    }

    pub(crate) fn export(&self, options: &Options) -> Result<Answer> {
        let to = required(OUTPUT, self.path(OUTPUT))?;
        if self.is_a_stream(OUTPUT) {
            return Err(Error::input(
                "a table cannot go to standard output; give -o a file name",
            ));
        }
        let table = self.table(options)?;
        let nodes = options.saving(|| table.export(self.text(NAME), to))?;
        let text = message!("exported to {}; nodes written: {nodes}", to);
        Ok(self.answer_of(text, json!({"nodes_written": nodes})))
    }
}
