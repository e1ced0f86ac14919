//! Names that the packages once needed. They are kept for the programs that use them, and nothing in
//! fixmat does.

#![allow(deprecated)]

use std::path::Path;

use super::{Caller, Evaluated, Request};
use crate::message::{Advice, Example, Message, Tone, Wording};
use crate::settings::{self, Command, Id, Setting, Type};
use crate::{Alternative, Error, ErrorKind, Kind, Matrix, Method, Options, Problem, Result};
use crate::{Statistic, system};

/// An interpreter that calls the library through [`run_hosted`]. Its methods are those of [`Caller`].
#[doc(hidden)]
#[deprecated = "give `Options` your own callbacks"]
pub trait Host {
    type Error;
    fn check(&mut self) -> Result<(), Self::Error>;
    fn show(&mut self, text: &str) -> Result<(), Self::Error>;
    fn redraws(&self) -> bool;
    fn reword(&self, text: &str) -> String;
    fn fail(&self, kind: ErrorKind, message: String) -> Self::Error;
    fn evaluate(&mut self, statistic: usize, matrices: &[Matrix]) -> Result<Vec<f64>, Self::Error>;
}

#[doc(hidden)]
#[deprecated = "give `Options` your own callbacks"]
pub fn run_hosted<H: Host, T: Send>(
    host: &mut H,
    options: &Options,
    work: impl FnOnce(&Options) -> Result<T> + Send,
) -> Result<T, H::Error> {
    let mut request = Request::new(Command::Test, Wording::Flags);
    request.study.options = options.clone();
    request.run(&mut Hosting(host), |request| work(request.options()))
}

struct Hosting<'a, H>(&'a mut H);

impl<H: Host> Caller for Hosting<'_, H> {
    type Error = H::Error;

    fn check(&mut self) -> Result<(), H::Error> {
        self.0.check()
    }

    fn show(&mut self, text: &str) -> Result<(), H::Error> {
        self.0.show(text)
    }

    fn redraws(&self) -> bool {
        self.0.redraws()
    }

    fn say(&mut self, _: Tone, text: String) -> Result<(), H::Error> {
        self.0.show(&(self.0.reword(&text) + "\n"))
    }

    fn fail(&self, error: &Error, text: String) -> H::Error {
        self.0.fail(error.kind(), self.0.reword(&text))
    }

    fn evaluate(&mut self, k: usize, all: &[Matrix], _: &Problem) -> Result<Evaluated, H::Error> {
        Ok((self.0.evaluate(k, all)?, None))
    }
}

impl Statistic {
    #[doc(hidden)]
    #[deprecated = "use `Statistic::custom`"]
    pub fn hosted(name: impl Into<String>, tail: Alternative) -> Self {
        Self::of_caller(name, tail)
    }
}

impl Problem {
    #[doc(hidden)]
    #[deprecated = "it served only the packages"]
    pub fn diagonal_advice(&self, observed: Option<&Matrix>, forbidden: bool) -> Option<String> {
        self.on_diagonal(observed, forbidden).map(|it| it.text())
    }
}

#[doc(hidden)]
#[deprecated = "it has to guess which words of a text are flags"]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    Python,
    R,
}

impl Language {
    /// `text` with its flags and subcommands as this language's arguments and functions. What is in
    /// double quotes stays as it is, and so does each of `verbatim`.
    pub fn reword(self, text: &str, verbatim: &[&str]) -> String {
        let given = verbatim.iter().map(Path::new);
        // Messages also name the file that a link leads to, and the folder that is spilled into.
        let paths = given.flat_map(|path| [path.to_owned(), system::resolved(path)]);
        let paths = paths.flat_map(|path| [system::folder(&path).to_owned(), path]);
        let paths = paths.chain([std::env::temp_dir()]);
        let own = Vec::from_iter(paths.map(|path| path.display().to_string()));
        let (mut message, mut rest) = (Message::default(), text);
        while let Some(next) = rest.chars().next() {
            let before = &text[..text.len() - rest.len()];
            let kept = known(&own, rest).filter(|own| own.contains([' ', '"', '-', '`']));
            let piece = match kept.or_else(|| quoted(rest)) {
                Some(kept) => Some((kept.into(), &rest[kept.len()..])),
                None => call(&own, rest).or_else(|| flags(&own, before, rest)),
            };
            let piece = piece.filter(|_| before.is_empty() || before.ends_with([' ', '\n', '(']));
            let (piece, after) =
                piece.unwrap_or((next.to_string().into(), &rest[next.len_utf8()..]));
            message.push(piece);
            rest = after;
        }
        [Wording::Python(None), Wording::R(None)][self as usize].of(message)
    }
}

/// The longest of the `own` paths and names that `text` starts with.
fn known<'t>(own: &[String], text: &'t str) -> Option<&'t str> {
    let goes_on = |after: &str| after.starts_with(|c: char| c.is_alphanumeric() || c == '-');
    let starts = |own: &&String| text.strip_prefix(*own).is_some_and(|after| !goes_on(after));
    let longest = own.iter().filter(starts).map(String::len).max();
    longest.filter(|&len| len > 0).map(|len| &text[..len])
}

/// As `` `fixmat build-table --repair` ``.
fn call<'t>(own: &[String], text: &'t str) -> Option<(Message, &'t str)> {
    if let ("build-table", rest) = name(text) {
        return Some((Command::BuildTable.into(), rest));
    }
    let ((command, mut rest), mut all) = (name(text.strip_prefix("`fixmat ")?), Vec::new());
    while let Some((advice, after)) = rest.strip_prefix(' ').and_then(|it| flag(own, "", it)) {
        all.push(advice);
        rest = after;
    }
    Some((Command::named(command)?.call(all), rest.strip_prefix('`')?))
}

/// A flag, or the next method in a list of them.
fn flags<'t>(own: &[String], before: &str, text: &'t str) -> Option<(Message, &'t str)> {
    let is_method = |word: &str| word.parse::<Method>().is_ok();
    let earlier = before.rsplit_once("--method ").map_or("?", |it| it.1);
    let mut earlier = earlier
        .split([' ', ','])
        .filter(|it| !["", "or"].contains(it));
    match name(text) {
        (word, rest) if is_method(word) && earlier.all(is_method) => {
            Some((Example::Word(word.into()).into(), rest))
        }
        _ => flag(own, before, text).map(|(advice, rest)| (advice.into(), rest)),
    }
}

fn flag<'t>(own: &[String], before: &str, text: &'t str) -> Option<(Advice, &'t str)> {
    let (flag, rest) = name(text.strip_prefix('-')?);
    let flag = flag.strip_prefix('-').or((flag == "n").then_some(flag))?;
    let is_off = |it: &Setting| it.opposite().is_some_and(|it| it.0 == flag);
    let setting = *(settings::ALL.iter()).find(|it| it.flag() == flag || is_off(it))?;
    let next = rest.strip_prefix([' ', '=']).unwrap_or_default();
    let word = next.split([' ', '\n', '`']).next()?;
    let word = word.trim_end_matches([',', ';', ':', '.', ')']);
    let is_number = word.starts_with(|c: char| c.is_ascii_digit());
    let is_open = word.chars().all(|c| c.is_ascii_uppercase() || c == ',');
    let is_list = ["pass ", "or ", "as in ", "; "]
        .iter()
        .any(|it| before.ends_with(it));
    let (advice, word) = match (setting.takes, setting.id) {
        _ if is_off(setting) => return Some((setting.off(), rest)),
        (_, Id::TABLE) if let Some(path) = known(own, next) => (setting.is(path), path),
        (_, Id::NAME) if let Some(name) = quoted(next) => (setting.at(name), name),
        _ if rest.starts_with('=') => (setting.at(word), word),
        (Type::Switch | Type::Either(..) | Type::Lines(..), _) => {
            return Some((setting.on(), rest));
        }
        _ if word.is_empty() => return Some((setting.on(), rest)),
        (_, Id::METHOD) if word.parse::<Method>().is_ok() => (setting.is(word), word),
        (_, Id::KIND) if word.parse::<Kind>().is_ok() => (setting.is(word), word),
        (_, Id::DECIMAL) if ["point", "comma"].contains(&word) => (setting.is(word), word),
        (Type::Size, _) if is_number => (setting.is(word), word),
        (Type::Names, _) if !is_open && (is_list || is_number || word.contains([',', ':'])) => {
            (setting.each(word.split(',')), word)
        }
        _ if is_number || is_open => (setting.at(word), word),
        _ => return Some((setting.on(), rest)),
    };
    Some((advice, &next[word.len()..]))
}

/// The quotation that `text` starts with. A quote inside it is escaped, or else is taken to be
/// inside if a later one comes before the next quotation starts.
fn quoted(text: &str) -> Option<&str> {
    let (mut end, mut previous) = (None, '"');
    for (at, c) in text.strip_prefix('"')?.char_indices() {
        match c {
            '"' if end.is_some() && [' ', '('].contains(&previous) => break,
            '"' if previous != '\\' => end = Some(at + 2),
            '\n' => break,
            _ => {}
        }
        previous = if previous == '\\' { '"' } else { c };
    }
    Some(&text[..end?])
}

/// Splits off the name of a flag or subcommand.
fn name(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| !c.is_ascii_lowercase() && c != '-');
    text.split_at(end.unwrap_or(text.len()))
}
