//! What each command does with its request, for every front end.

use std::ops::Range;
use std::sync::atomic::Ordering::SeqCst;

use serde_json::{Value as Json, json};

use super::fields::joined;
use super::request::{Request, Value, required};
use super::resolve::Given;

use crate::approximate::{ApproximateCount, approximate_count, require_precision};
use crate::error::{Error, Result};
use crate::margins::Problem;
use crate::message::{Message, Tone, message};
use crate::options::Options;
use crate::sample::NullModel;
use crate::settings::*;
use crate::table::{Table, merge_tables};
use crate::{analysis, build, plan};

pub struct Answer {
    /// Those of `--json`. For the packages, `more` among them holds the rest.
    pub fields: Json,
    pub text: String,
}

/// A problem that is about to be built into a table.
pub(crate) struct Building {
    pub problem: Problem,
    pub name: Option<String>,
    pub(super) repair: Option<Answer>,
}

impl Request {
    /// Says why no matrix has the margins, if none has.
    pub(crate) fn explain_none(&self, problem: &Problem) {
        if let Err(reason) = problem.require_a_matrix() {
            self.say(Tone::Notice, &reason);
        }
    }

    /// Runs `work`, which writes a table and so gets longer to end after a signal.
    fn saving<T>(&self, work: impl FnOnce(&Options) -> T) -> T {
        let flag = self.options.saving.as_deref();
        flag.inspect(|it| it.store(true, SeqCst));
        let result = work(&self.options);
        flag.inspect(|it| it.store(false, SeqCst));
        result
    }

    pub(super) fn answer_of(&self, text: impl Into<Message>, fields: Json) -> Answer {
        let text = self.wording.of(text);
        Answer { fields, text }
    }

    pub(crate) fn count(&self) -> Result<Answer> {
        let Given { problem, table, .. } = self.resolve()?;
        let count = match table {
            Some(table) => table.count(&problem)?.to_string(),
            None => build::count(&problem, &self.options)?.to_string(),
        };
        self.explain_none(&problem);
        Ok(self.answer_of(&count, joined([json!({"count": count}), json!(problem)])))
    }

    pub(crate) fn approximate_count(&self) -> Result<Answer> {
        let precision = self
            .text(PRECISION)
            .map_or(0.01, |it| it.parse().unwrap_or(f64::NAN));
        require_precision(precision)?;
        let Given { problem, table, .. } = self.resolve()?;
        let found = match table {
            Some(table) => ApproximateCount::exact(table.count(&problem)?, self.seed()?),
            None => approximate_count(&problem, precision, self.seed()?, &self.options)?,
        };
        self.explain_none(&problem);
        match (&found.count, found.log10) {
            (Some(_), _) => self.say(Tone::Detail, "the count is exact, since that was quicker"),
            (_, None) => self.say(
                Tone::Warning,
                "the count could not be estimated, and has only bounds",
            ),
            _ => {}
        }
        Ok(self.answer_of(found.to_string(), joined([json!(found), json!(problem)])))
    }

    pub(crate) fn estimate(&self) -> Result<Answer> {
        let problem = self.resolve()?.problem;
        let estimate = plan::estimate(&problem, &self.options)?;
        self.explain_none(&problem);
        Ok(self.answer_of(&estimate, joined([json!(problem), json!(estimate)])))
    }

    /// The numbers in the stream of the samples to draw.
    pub fn samples(&self) -> Result<Range<u64>> {
        let start = self.whole(START)?.unwrap_or(0);
        NullModel::range(start, required(SAMPLES, self.whole(SAMPLES)?)?)
    }

    /// The seed that the user gave, or else a random one, which is then shown.
    pub fn seed(&self) -> Result<u64> {
        Ok(self.whole(SEED)?.unwrap_or_else(|| {
            // R's and JSON's numbers hold it exactly.
            let seed = rand::random::<u64>() >> 15;
            let message = message!("seed {seed} (pass {} to repeat this run)", SEED.at(seed));
            self.say(Tone::Notice, message);
            seed
        }))
    }

    pub(crate) fn ehrhart(&self) -> Result<Answer> {
        let (n, table) = (required(ORDER, self.whole(ORDER)?)?, self.path(TABLE));
        let work = |options: &_| analysis::ehrhart(n, table, self.has(CHECK), options);
        let result = table.map_or_else(|| work(&self.options), |_| self.saving(work))?;
        Ok(self.answer_of(&result, json!(result)))
    }

    /// The fields are null if the table needs no repair.
    pub(super) fn repair(&self) -> Result<Answer> {
        let path = self.file(TABLE)?;
        let repair = self.saving(|options| Table::repair(path, options))?;
        let text = repair.as_ref().map(ToString::to_string);
        match &text {
            Some(text) => self.say(Tone::Warning, text),
            None if path.exists() => self.say(Tone::Detail, message!("{} needs no repair", path)),
            None => {}
        }
        Ok(self.answer_of(text.unwrap_or_default(), json!(repair)))
    }

    /// Repairs the table if that is asked, and finds what to build: what the settings state, or else
    /// what the table holds.
    pub(crate) fn building(&self) -> Result<Building> {
        let resumes = self.file(TABLE)?.exists()
            && ![MATRIX, ROWS, COLS, MARGINS, DEGREES, UNDIRECTED]
                .iter()
                .any(|it| self.has(it));
        let stated = (!resumes).then(|| self.resolve_with(false)).transpose()?;
        let repair = self.has(REPAIR).then(|| self.repair()).transpose()?;
        let Given { problem, table, .. } = stated.map_or_else(|| self.resolve(), Ok)?;
        let name = match table {
            Some(table) => Some(table.entry(self.text(NAME))?.name.clone()),
            None => self.text(NAME).map(String::from),
        };
        Ok(Building {
            problem,
            name,
            repair,
        })
    }

    /// The answer, and a line on what the table now holds. So many nodes were counted `elsewhere`.
    pub(crate) fn build(&self, it: &Building, elsewhere: u64) -> Result<(Answer, String)> {
        let (path, problem, name) = (self.file(TABLE)?, &it.problem, it.name.as_deref());
        let built = self.saving(|options| build::build_table(path, problem, name, options))?;
        self.explain_none(problem);
        let (name, count) = (built.name, built.count.to_string());
        let nodes = elsewhere + built.nodes_written;
        let repair = json!(it.repair.as_ref().map(|it| json!({"repair": it.fields})));
        let last = json!({"nodes_written": nodes, "name": name});
        let fields = joined([json!({"count": count}), json!(problem), repair, last]);
        let holds = format!("{} holds {name:?}; nodes written: {nodes}", path.display());
        Ok((self.answer_of(count, fields), holds))
    }

    pub(crate) fn verify(&self) -> Result<Answer> {
        let table = self.table()?;
        let nodes = table.verify()?;
        for entry in table.entries().iter().filter(|entry| entry.count.is_none()) {
            let name = &entry.name;
            let note = message!("{name:?} is unfinished; {} resumes it", Command::BuildTable);
            self.say(Tone::Note, note);
        }
        let text = message!("{}: ok; nodes checked: {nodes}", table.file().0);
        Ok(self.answer_of(text, json!({"ok": true, "nodes_checked": nodes})))
    }

    pub(crate) fn merge(&self) -> Result<Answer> {
        let Value::Files(sources) = required(SOURCES, self.get(SOURCES))? else {
            unreachable!("they are files");
        };
        (sources.iter()).try_for_each(|it| self.readable(it).map(drop))?;
        let into = self.file(INTO)?;
        let nodes = self.saving(|options| merge_tables(sources, into, options))?;
        let text = message!("merged into {}; nodes written: {nodes}", into);
        Ok(self.answer_of(text, json!({"nodes_written": nodes})))
    }

    pub(crate) fn export(&self) -> Result<Answer> {
        let to = self.file(OUTPUT)?;
        if self.is_a_stream(OUTPUT) {
            let message = "a table cannot go to standard output; give -o a file name";
            return Err(Error::input(message));
        }
        let table = self.table()?;
        let nodes = self.saving(|_| table.export(self.text(NAME), to))?;
        let text = message!("exported to {}; nodes written: {nodes}", to);
        Ok(self.answer_of(text, json!({"nodes_written": nodes})))
    }
}
