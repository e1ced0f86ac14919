//! A command with the values that a user gave its settings.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use same_file::Handle;

use super::sizes::{parse_memory, whole};
use crate::error::{Error, Result};
use crate::input::{Array, ReadOptions};
use crate::margins::Plan;
use crate::message::{Message, Tone, Wording, message};
use crate::options::Options;
use crate::settings::*;
use crate::table::Table;

/// The value of a setting. Its [`Type`] says which of these it may be.
pub enum Value {
    Switch(bool),
    Whole(u64),
    /// Also a number or a size as it is typed.
    Text(String),
    Names(Vec<String>),
    File(PathBuf),
    Files(Vec<PathBuf>),
    /// An open table, and where it is.
    Table(Arc<Table>, PathBuf),
    Array(Array),
    /// Numbers, and their labels.
    Sums(Vec<f64>, Option<Vec<String>>),
    Groups(Groups),
    /// Each one's name, and whether the caller computes it.
    Statistics(Vec<(String, bool)>),
    /// Each one's name, and those of its rows.
    Sets(Vec<(String, Vec<String>)>),
}

pub struct Groups {
    /// `None` is a missing value.
    pub names: Vec<Option<String>>,
    /// Those of the rows or columns that they are for.
    pub labels: Option<Vec<String>>,
    /// If not, and the matrix has no labels, theirs are its positions from 0.
    pub in_order: bool,
}

impl Value {
    /// What `text` means as the value of `setting`.
    pub fn parse(setting: &Setting, text: &str) -> Result<Self> {
        let text = match (setting.takes, setting.name, text) {
            (Type::Whole | Type::Lines(..), ..) => return whole(text).map(Self::Whole),
            (Type::Size, ..) => return parse_memory(text).map(Self::Whole),
            (_, "plan", _) => text.parse::<Plan>().map(|_| text)?,
            (_, "separator" | "decimal", "comma" | ",") => ",",
            (_, "decimal", "point" | ".") => ".",
            (_, "decimal", _) => return Err(Error::input("give point or comma")),
            (_, "separator", "semicolon") => ";",
            (_, "separator", "tab" | "\\t") => "\t",
            (_, "separator", "space") => " ",
            (_, "separator", _) if text.chars().count() != 1 => {
                let message = "give comma, semicolon, tab, space or one character";
                return Err(Error::input(message));
            }
            _ => text,
        };
        Ok(Self::Text(text.to_owned()))
    }
}

#[derive(Clone)]
pub struct Request {
    pub(crate) command: Command,
    pub(crate) wording: Wording,
    /// With the progress, messages and cancellation of the front end.
    pub options: Options,
    values: Vec<(&'static Setting, Arc<Value>)>,
}

impl Request {
    pub fn new(command: Command, wording: Wording) -> Self {
        Self {
            command,
            wording,
            options: Options::new(),
            values: Vec::new(),
        }
    }

    /// Only what says how to run, for further work with the result.
    pub fn emptied(mut self) -> Self {
        self.values.retain(|it| it.0 == QUIET);
        self
    }

    pub(crate) fn say(&self, tone: Tone, message: impl Into<Message>) {
        self.options.say(tone, message);
    }

    pub fn set(&mut self, setting: &'static Setting, value: Value) -> Result<()> {
        assert!(setting.serves(self.command), "it is not the command's");
        let value = match value {
            Value::Text(text) => Value::parse(setting, &text).map_err(|e| e.within(setting))?,
            // These say what is so anyway.
            Value::Switch(false) if matches!(setting.takes, Type::Switch | Type::Output) => {
                return Ok(());
            }
            Value::Whole(0) if setting == SKIP => return Ok(()),
            Value::Names(names)
                if names.is_empty() && ![EDGE_COLUMNS, AMONG].contains(&setting) =>
            {
                return Ok(());
            }
            value => value,
        };
        self.values.push((setting, Arc::new(value)));
        let mut options = self.options.clone().force(self.has(FORCE));
        options = set(options, self.whole(THREADS)?, Options::threads);
        options = set(options, self.whole(MEMORY)?, Options::memory);
        options = set(options, self.parsed(PLAN)?, Options::plan);
        self.options = options.take_over(self.has(TAKE_OVER));
        Ok(())
    }

    pub(crate) fn get(&self, setting: &Setting) -> Option<&Value> {
        Some(&self.values.iter().find(|it| it.0 == setting)?.1)
    }

    pub(crate) fn has(&self, setting: &Setting) -> bool {
        self.get(setting).is_some()
    }

    /// Yes is 1, and no is 0.
    pub(crate) fn whole<T: TryFrom<u64>>(&self, setting: &'static Setting) -> Result<Option<T>> {
        let whole = self.get(setting).map(|value| match value {
            Value::Whole(whole) => *whole,
            Value::Switch(yes) => u64::from(*yes),
            _ => unreachable!("{} is a number", setting.name),
        });
        let too_large = |_| Error::input(message!("{} is too large", setting));
        whole.map(T::try_from).transpose().map_err(too_large)
    }

    pub(crate) fn text(&self, setting: &Setting) -> Option<&str> {
        self.get(setting).map(|value| match value {
            Value::Text(text) => text.as_str(),
            _ => unreachable!("{} is text", setting.name),
        })
    }

    pub(crate) fn parsed<T: FromStr<Err = Error>>(&self, setting: &Setting) -> Result<Option<T>> {
        self.text(setting).map(str::parse).transpose()
    }

    /// The file that the setting names, if it names one.
    pub(crate) fn path(&self, setting: &Setting) -> Option<&Path> {
        match self.get(setting)? {
            Value::File(path) | Value::Table(_, path) => Some(path),
            _ => None,
        }
    }

    /// The same where the command cannot do without it.
    pub(crate) fn file(&self, setting: &'static Setting) -> Result<&Path> {
        required(setting, self.path(setting))
    }

    /// Whether `file` is one of the inputs.
    pub(crate) fn reads(&self, file: &Handle) -> bool {
        let is_it = |input: &Path| match input == Path::new("-") {
            true => Handle::stdin().is_ok_and(|stdin| &stdin == file),
            // Opening a pipe would wait for its writer.
            false => input.is_file() && Handle::from_path(input).is_ok_and(|input| &input == file),
        };
        let inputs = ALL.iter().filter(|it| it.takes != Type::Output);
        inputs.filter_map(|it| self.path(it)).any(is_it)
    }

    /// Fails if a setting lacks another that it needs, or comes with one that it excludes.
    pub(super) fn check(&self) -> Result<()> {
        let lacks = |[a, b]: &&[&Setting; 2]| self.has(a) && !self.has(b);
        let clashes = |[a, b]: &&[&Setting; 2]| self.has(a) && self.has(b);
        let fault = match (CLASHES.iter().find(clashes), NEEDS.iter().find(lacks)) {
            (Some(&[a, b]), _) => message!("give either {} or {}, not both", a, b),
            (_, Some(&[a, b])) => message!("{0} needs {1}; give {1} too, or leave both out", a, b),
            (None, None) => return Ok(()),
        };
        Err(Error::input(fault))
    }

    /// How to read a matrix.
    pub(super) fn reading(&self) -> Result<ReadOptions> {
        let names = |setting| match self.get(setting) {
            Some(Value::Names(names)) => names.clone(),
            _ => Vec::new(),
        };
        let character = |setting| self.text(setting)?.chars().next();
        Ok(ReadOptions {
            presence: self.has(PRESENCE),
            header_rows: self.whole(HEADER)?,
            label_columns: self.whole(ROW_LABELS)?,
            drop_totals: self.whole::<u8>(DROP_TOTALS)?.map(|yes| yes > 0),
            blank_as_zero: self.has(BLANK_AS_ZERO),
            na_as_zero: self.has(NA_AS_ZERO),
            na_forbidden: self.has(NA_FORBIDDEN),
            no_diagonal: self.has(NO_DIAGONAL),
            undirected: self.has(UNDIRECTED),
            loops: self.parsed(LOOPS)?,
            edges: self.has(EDGES) || self.has(EDGE_COLUMNS),
            edge_columns: self.has(EDGE_COLUMNS).then(|| names(EDGE_COLUMNS)),
            lists: self.has(LISTS),
            drop_rows: names(DROP_ROWS),
            drop_columns: names(DROP_COLUMNS),
            skip_lines: self.whole(SKIP)?.unwrap_or(0),
            separator: character(SEPARATOR),
            decimal: character(DECIMAL),
            encoding: self.text(ENCODING).map(String::from),
            sheet: self.text(SHEET).map(String::from),
            sparse: true,
            is_mask: false,
        })
    }
}

/// Calls a builder's `setter` if there is a `value`.
pub(super) fn set<B, T>(builder: B, value: Option<T>, setter: impl FnMut(B, T) -> B) -> B {
    value.into_iter().fold(builder, setter)
}

/// The `value` of a setting that the command cannot do without.
pub(crate) fn required<T>(setting: &'static Setting, value: Option<T>) -> Result<T> {
    value.ok_or_else(|| Error::input(message!("{} is needed; give it", setting)))
}
