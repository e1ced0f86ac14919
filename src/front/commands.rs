//! Each command's answer as text and as fields, for every front end.

use serde_json::{Value as Json, json};

use super::fields::joined;
use super::request::Request;
use crate::birkhoff;
use crate::error::Result;
use crate::message::{Message, Tone, message};
use crate::settings::*;
use crate::study::{Answer, Building, required};
use crate::table::merge_tables;

pub struct Reply {
    /// The fields of `--json`. For the packages, `more` among them holds the rest.
    pub fields: Json,
    pub text: String,
}

impl Request {
    pub(super) fn reply(&self, text: impl Into<Message>, fields: Json) -> Result<Reply> {
        let text = self.wording.of(text);
        Ok(Reply { fields, text })
    }

    pub(crate) fn count(&self) -> Result<Reply> {
        let Answer { value, problem, .. } = self.study.count()?;
        let count = value.to_string();
        self.reply(&count, joined([json!({"count": count}), json!(problem)]))
    }

    pub(crate) fn approximate_count(&self) -> Result<Reply> {
        let Answer { value, problem, .. } = self.study.approximate_count(self.study.precision)?;
        self.reply(value.to_string(), joined([json!(value), json!(problem)]))
    }

    pub(crate) fn estimate(&self) -> Result<Reply> {
        let Answer { value, problem, .. } = self.study.estimate()?;
        self.reply(&value, joined([json!(problem), json!(value)]))
    }

    pub(crate) fn ehrhart(&self) -> Result<Reply> {
        let (n, table) = (
            required(ORDER, self.study.order)?,
            self.study.table_path().ok(),
        );
        let work = |options: &_| birkhoff::ehrhart(n, table, self.study.check, options);
        let options = self.options();
        let result = table.map_or_else(|| work(options), |_| options.while_saving(work))?;
        self.reply(&result, json!(result))
    }

    /// The reply, and a line on what the table now holds. `elsewhere` is the number of nodes that a
    /// cluster has counted.
    pub(crate) fn build(&self, it: &Building, elsewhere: u64) -> Result<(Reply, String)> {
        let (built, path) = (self.study.build(it)?, self.study.table_path()?);
        let (name, count) = (built.name, built.count.to_string());
        let nodes = elsewhere + built.nodes_written;
        let repair = json!(it.repair.as_ref().map(|it| json!({"repair": it})));
        let last = json!({"nodes_written": nodes, "name": name});
        let fields = joined([json!({"count": count}), json!(it.problem), repair, last]);
        let holds = format!("{} holds {name:?}; nodes written: {nodes}", path.display());
        Ok((self.reply(count, fields)?, holds))
    }

    pub(crate) fn verify(&self) -> Result<Reply> {
        let table = self.table()?;
        let nodes = table.verify()?;
        for entry in table.entries().iter().filter(|entry| entry.count.is_none()) {
            let name = &entry.name;
            let note = message!("{name:?} is unfinished; {} resumes it", Command::BuildTable);
            self.study.say(Tone::Note, note);
        }
        let text = message!("{}: ok; nodes checked: {nodes}", table.file().0);
        self.reply(text, json!({"ok": true, "nodes_checked": nodes}))
    }

    pub(crate) fn merge(&self) -> Result<Reply> {
        let sources = required(SOURCES, self.study.sources.as_ref())?;
        (sources.iter()).try_for_each(|it| self.study.readable(it).map(drop))?;
        let into = required(INTO, self.study.target.as_deref())?;
        let nodes =
            (self.options()).while_saving(|options| merge_tables(sources, into, options))?;
        let text = message!("merged into {}; nodes written: {nodes}", into);
        self.reply(text, json!({"nodes_written": nodes}))
    }

    pub(crate) fn export(&self) -> Result<Reply> {
        let (to, table) = (
            required(OUTPUT, self.study.output.as_deref())?,
            self.table()?,
        );
        let name = self.study.name.as_deref();
        let nodes = self.options().while_saving(|_| table.export(name, to))?;
        let text = message!("exported to {}; nodes written: {nodes}", to);
        self.reply(text, json!({"nodes_written": nodes}))
    }
}
