//! From the values that front ends give to the types of a study's fields.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::sizes::whole;
use crate::error::{Error, Result};
use crate::input::{Array, parse_sums};
use crate::null_test::{Alternative, Statistic};
use crate::plan::Method;
use crate::problem::{Kind, Loops, Null, Plan, Problem};
use crate::table::Table;

/// The value of a setting as a front end gives it. Its `Type` says which of these it may be.
#[doc(hidden)]
pub enum Value {
    Switch(bool),
    Whole(u64),
    /// Also a number, a size or a list of sums as it is typed.
    Text(String),
    Names(Vec<String>),
    File(PathBuf),
    Stdin,
    Files(Vec<PathBuf>),
    /// An open table, and where it is.
    Table(Arc<Table>, PathBuf),
    Array(Array),
    /// Numbers, and their labels.
    Sums(Vec<f64>, Option<Vec<String>>),
    Groups(Groups),
    /// Each one's name, and whether the caller computes it.
    Statistics(Vec<(String, bool)>),
    Sets(Sets),
}

/// Numbers, and their labels.
pub type Sums = (Vec<f64>, Option<Vec<String>>);

/// Each set's name, and the names of its rows.
pub type Sets = Vec<(String, Vec<String>)>;

/// Where a table is, and the table if it is open already.
pub type TableFile = (PathBuf, Option<Arc<Table>>);

#[doc(hidden)]
#[derive(Clone)]
pub struct Groups {
    /// `None` is a missing value.
    pub names: Vec<Option<String>>,
    /// The labels of the rows or columns that the groups are for.
    pub labels: Option<Vec<String>>,
    /// If not, and the matrix has no labels, theirs are its positions from 0.
    pub in_order: bool,
}

/// Data that is yet to be read, or that the caller holds.
#[derive(Clone)]
pub enum Source<T> {
    File(PathBuf),
    Stdin,
    Held(Arc<T>),
}

/// What becomes of each sample's statistics.
#[derive(Clone, Default)]
pub enum NullValues {
    #[default]
    Dropped,
    Held,
    File(PathBuf),
}

/// The type of a setting's field.
pub trait Field: Sized {
    fn put(value: Value) -> Result<Self>;

    /// Whether it differs from a setting that is left out.
    fn is_given(&self) -> bool {
        true
    }

    /// The file that it names, where `-` is standard input.
    fn file(&self) -> Option<&Path> {
        None
    }

    /// The words that it takes, each with its help, if they are few.
    fn choices() -> Choices {
        Vec::new()
    }
}

pub type Choices = Vec<(String, &'static str)>;

impl<T: Field> Field for Option<T> {
    fn put(value: Value) -> Result<Self> {
        T::put(value).map(Some)
    }

    fn is_given(&self) -> bool {
        self.is_some()
    }

    fn file(&self) -> Option<&Path> {
        self.as_ref()?.file()
    }

    fn choices() -> Choices {
        T::choices()
    }
}

/// What can be asked of a field, whatever its type.
pub struct View<'a> {
    pub is_given: bool,
    pub file: Option<&'a Path>,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub choices: fn() -> Choices,
}

impl<'a> View<'a> {
    pub fn of<T: Field>(field: &'a T) -> Self {
        Self {
            is_given: field.is_given(),
            file: field.file(),
            choices: T::choices,
        }
    }
}

/// For each type: the values that it takes, and where it differs from the usual.
macro_rules! field {
    ($($type:ty { $($value:pat => $made:expr),+ }
       $(given($given:expr))? $(file($file:expr))? $(choices($choices:expr))?;)+) => {$(
        impl Field for $type {
            fn put(value: Value) -> Result<Self> {
                use Value::*;
                match value {
                    $($value => Ok($made),)+
                    _ => Err(Error::input("it takes no value of that type")),
                }
            }
            $(fn is_given(&self) -> bool { Some(self).is_some_and($given) })?
            $(fn file(&self) -> Option<&Path> { Some(self).and_then($file) })?
            $(fn choices() -> Choices { Vec::from_iter($choices) })?
        }
    )+};
}

field! {
    bool { Switch(yes) => yes } given(|it| *it);
    u64 { Whole(it) => it, Text(it) => whole(&it)? };
    u32 { Whole(it) => small(it)?, Text(it) => small(whole(&it)?)? };
    usize { Switch(yes) => yes.into(), Whole(it) => small(it)?, Text(it) => small(whole(&it)?)? }
        given(|it| *it > 0);
    // The study refuses what is no number, as it does one out of range.
    f64 { Text(it) => it.parse().unwrap_or(f64::NAN) };
    char { Text(it) => separator(&it)? };
    String { Text(it) => it };
    Vec<String> { Names(it) => it } given(|it| !it.is_empty());
    PathBuf { File(it) => it } file(|it| Some(it.as_path()));
    Vec<PathBuf> { Files(it) => it };
    Kind { Text(it) => it.parse()? } choices(Kind::ALL.map(word));
    Null { Text(it) => it.parse()? } choices(Null::ALL.map(word));
    Loops { Text(it) => it.parse()? } choices(Loops::ALL.map(word));
    Alternative { Text(it) => it.parse()? } choices(Alternative::ALL.map(word));
    Method { Text(it) => it.parse()? } choices(Method::ALL.map(|it| (it.to_string(), it.help())));
    Plan { Text(it) => it.parse()? };
    Vec<Statistic> { Statistics(it) => it.into_iter().map(statistic).collect::<Result<_>>()? }
        choices(Statistic::named().map(|it| word(it.name())));
    Sums {
        Sums(sums, labels) => (sums, labels),
        Text(it) => (parse_sums(&it)?.into_iter().map(f64::from).collect(), None)
    };
    TableFile { File(path) => (path, None), Table(open, path) => (path, Some(open)) }
        file(|it| Some(it.0.as_path()));
    NullValues { Switch(false) => Self::Dropped, Switch(true) => Self::Held, File(it) => Self::File(it) };
    Source<Array> { File(it) => Self::File(it), Stdin => Self::Stdin, Array(it) => held(it) }
        file(Self::path);
    Source<Problem> { File(it) => Self::File(it), Stdin => Self::Stdin } file(Self::path);
    Source<Groups> { File(it) => Self::File(it), Groups(it) => held(it) } file(Self::path);
    Source<Sets> { File(it) => Self::File(it), Sets(it) => held(it) } file(Self::path);
}

pub fn held<T>(data: T) -> Source<T> {
    Source::Held(Arc::new(data))
}

impl<T> Source<T> {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Stdin => Some(Path::new("-")),
            Self::Held(_) => None,
        }
    }
}

fn word(choice: impl ToString) -> (String, &'static str) {
    (choice.to_string(), "")
}

fn small<T: TryFrom<u64>>(number: u64) -> Result<T> {
    number
        .try_into()
        .map_err(|_| Error::input("it is too large"))
}

fn statistic((name, is_callers): (String, bool)) -> Result<Statistic> {
    match is_callers {
        true => Ok(Statistic::of_caller(name, Alternative::Greater)),
        false => name.parse(),
    }
}

fn separator(text: &str) -> Result<char> {
    let fault = |_| Error::input("give comma, semicolon, tab, space or one character");
    match text {
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(fault),
    }
}

pub fn decimal_mark(text: &str) -> Result<char> {
    match text {
        "point" | "." => Ok('.'),
        "comma" | "," => Ok(','),
        _ => Err(Error::input("give point or comma")),
    }
}
