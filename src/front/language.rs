//! The library's messages in the words of another language.
//!
//! A message names its way out once, as the command's flags and subcommands. Each package calls its
//! arguments as the flags are called, so one rule turns `--method auto` into `method="auto"`. Users'
//! own text is in double quotes, or is a path or name that the caller knows.

use std::path::Path;

use crate::margins::Kind;
use crate::plan::Method;
use crate::system;

/// The flags that take no value, and whose argument is then true.
const SWITCHES: &str = "blank-as-zero check drop-totals edges force header lists na-as-zero \
    na-forbidden no-diagonal presence repair row-labels take-over transpose";

/// The flags that set another one's argument to false.
const OPPOSITES: [(&str, &str); 3] = [
    ("no-header", "header"),
    ("no-row-labels", "row-labels"),
    ("keep-totals", "drop-totals"),
];

/// The flags that take a list of columns or rows.
const LISTS: &str = "drop-columns drop-rows edge-columns";

/// What stands before such a flag when the next word is its list, and not more of the sentence.
const BEFORE_A_LIST: [&str; 4] = ["pass ", "or ", "as in ", "; "];

/// A language that has a fixmat package.
///
/// ```
/// use fixmat::Language;
///
/// let advice = "pass --method auto, or --force";
/// assert_eq!(Language::Python.reword(advice, &[]), r#"pass method="auto", or force=True"#);
/// assert_eq!(Language::R.reword(advice, &[]), r#"pass method = "auto", or force = TRUE"#);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// As in `fixmat.build_table(force=True)`.
    Python,
    /// As in `fixmat_build_table(force = TRUE)`.
    R,
}

impl Language {
    /// An error, note, warning or report, with the command's flags and subcommands as this
    /// language's arguments and functions.
    ///
    /// What is in double quotes stays as it is. So does each of `verbatim`, which are the paths and
    /// the names of statistics that the call was given.
    pub fn reword(self, text: &str, verbatim: &[&str]) -> String {
        let given = verbatim.iter().map(Path::new);
        // Messages also name the file that a link leads to, and the folder that is spilled into.
        let paths = given.flat_map(|path| [path.to_owned(), system::resolved(path)]);
        let paths = paths.flat_map(|path| [system::folder(&path).to_owned(), path]);
        let paths = paths.chain([std::env::temp_dir()]);
        let mut verbatim = Vec::from_iter(paths.map(|path| path.display().to_string()));
        verbatim.retain(|kept| !kept.is_empty());
        verbatim.sort_by_key(|kept| std::cmp::Reverse(kept.len()));
        let language = self;
        Rewording { language, verbatim }.all(text)
    }

    fn argument(self, flag: &str, value: &str) -> String {
        let equals = self.pick("=", " = ");
        format!("{}{equals}{value}", flag.replace('-', "_"))
    }

    fn function(self, command: &str) -> String {
        match (self, command) {
            (Self::Python, "verify" | "export") => format!("Table.{command}"),
            _ => self.pick("fixmat.", "fixmat_").to_owned() + &command.replace('-', "_"),
        }
    }

    fn pick(self, python: &'static str, r: &'static str) -> &'static str {
        match self {
            Self::Python => python,
            Self::R => r,
        }
    }
}

struct Rewording {
    language: Language,
    /// The longest first.
    verbatim: Vec<String>,
}

/// A piece in its new words, and the text after it.
type Piece<'t> = Option<(String, &'t str)>;

impl Rewording {
    fn all(&self, text: &str) -> String {
        let (mut out, mut rest) = (String::new(), text);
        while let Some(next) = rest.chars().next() {
            let before = &text[..text.len() - rest.len()];
            let starts_a_word = before.is_empty() || before.ends_with([' ', '\n', '(']);
            let piece = || {
                let own = self
                    .known(rest)
                    .filter(|own| own.contains([' ', '"', '-', '`']));
                match own.or_else(|| quoted(rest)) {
                    Some(own) => Some((own.to_owned(), &rest[own.len()..])),
                    None => self.command(rest).or_else(|| self.flag(before, rest)),
                }
            };
            let (piece, after) = (starts_a_word.then(piece).flatten())
                .unwrap_or_else(|| (next.to_string(), &rest[next.len_utf8()..]));
            out += &piece;
            rest = after;
        }
        out
    }

    /// The path or name that `text` starts with.
    fn known<'t>(&self, text: &'t str) -> Option<&'t str> {
        let goes_on = |after: &str| after.starts_with(|c: char| c.is_alphanumeric() || c == '-');
        let starts = |own: &&String| text.strip_prefix(*own).is_some_and(|after| !goes_on(after));
        (self.verbatim.iter().find(starts)).map(|own| &text[..own.len()])
    }

    /// As `` `fixmat build-table --repair` ``.
    fn command<'t>(&self, text: &'t str) -> Piece<'t> {
        if let (command @ "build-table", rest) = name(text) {
            return Some((format!("`{}()`", self.language.function(command)), rest));
        }
        let (command, mut rest) = name(text.strip_prefix("`fixmat ")?);
        let mut arguments = Vec::new();
        while let Some((argument, after)) = rest.strip_prefix(' ').and_then(|it| self.flag("", it))
        {
            arguments.push(argument);
            rest = after;
        }
        let call = format!(
            "`{}({})`",
            self.language.function(command),
            arguments.join(", ")
        );
        Some((call, rest.strip_prefix('`')?))
    }

    fn flag<'t>(&self, before: &str, text: &'t str) -> Piece<'t> {
        let (flag, rest) = name(text.strip_prefix('-')?);
        let flag = flag.strip_prefix('-').or((flag == "n").then_some(flag))?;
        flag.starts_with(char::is_alphabetic).then_some(())?;
        let language = self.language;
        if let Some((_, opposite)) = OPPOSITES.iter().find(|pair| pair.0 == flag) {
            return Some((
                language.argument(opposite, language.pick("False", "FALSE")),
                rest,
            ));
        }
        let value = match rest.strip_prefix('=').map(word) {
            Some((number, rest)) => Some((number.to_owned(), rest)),
            None if is_in(SWITCHES, flag) => Some((language.pick("True", "TRUE").into(), rest)),
            None => (rest.strip_prefix(' ')).and_then(|text| self.value(before, flag, text)),
        };
        Some(match value {
            Some((value, rest)) => (language.argument(flag, &value), rest),
            None => (format!("`{}`", flag.replace('-', "_")), rest),
        })
    }

    /// The value of `flag`, unless `text` is more of the sentence.
    fn value<'t>(&self, before: &str, flag: &str, text: &'t str) -> Piece<'t> {
        let (value, rest) = word(text);
        let is_placeholder = |item: &str| item.chars().all(|c| c.is_ascii_uppercase());
        let is_number = value.starts_with(|c: char| c.is_ascii_digit());
        let value = match (flag, value) {
            ("table", _) => {
                let path = self.known(text)?;
                return Some((format!("{path:?}"), &text[path.len()..]));
            }
            ("name", _) => return quoted(text).map(|name| (name.into(), &text[name.len()..])),
            ("method", _) => return methods(text),
            (_, "") => return None,
            ("kind", _) if value.parse::<Kind>().is_ok() => format!("{value:?}"),
            ("memory", _) if is_number => format!("{value:?}"),
            ("decimal", "point") => r#"".""#.to_owned(),
            ("decimal", "comma") => r#"",""#.to_owned(),
            _ if is_in(LISTS, flag) => {
                let expected = BEFORE_A_LIST.iter().any(|words| before.ends_with(words));
                (expected || is_number || value.contains([',', ':'])).then_some(())?;
                let items = match value.starts_with("ROW,COLUMN") {
                    true => value.replace(',', ", "),
                    false => format!("\"{}\"", value.replace(',', "\", \"")),
                };
                [
                    self.language.pick("[", "c("),
                    &items,
                    self.language.pick("]", ")"),
                ]
                .concat()
            }
            _ if is_number || is_placeholder(value) => value.to_owned(),
            _ => return None,
        };
        Some((value, rest))
    }
}

/// One method or several, as in `exact, proved or auto`.
fn methods(text: &str) -> Piece<'_> {
    let (method, rest) = name(text);
    method.parse::<Method>().ok()?;
    let more = [", ", " or "].into_iter().find_map(|joint| {
        let (more, rest) = methods(rest.strip_prefix(joint)?)?;
        Some((format!("{joint}{more}"), rest))
    });
    let (more, rest) = more.unwrap_or((String::new(), rest));
    Some((format!("{method:?}{more}"), rest))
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

/// Splits off a word, without the punctuation after it.
fn word(text: &str) -> (&str, &str) {
    let word = text.split([' ', '\n', '`']).next().unwrap_or(text);
    text.split_at(word.trim_end_matches([',', ';', ':', '.', ')']).len())
}

fn is_in(flags: &str, flag: &str) -> bool {
    flags.split(' ').any(|known| known == flag)
}

impl crate::Statistic {
    /// One that a host computes.
    pub fn hosted(name: impl Into<String>, tail: crate::Alternative) -> Self {
        Self::of_caller(name, tail)
    }
}

impl crate::Problem {
    /// What the user should know of the diagonal.
    pub fn diagonal_advice(
        &self,
        observed: Option<&crate::Matrix>,
        forbidden: bool,
    ) -> Option<String> {
        self.on_diagonal(observed, forbidden).map(|it| it.text())
    }
}
