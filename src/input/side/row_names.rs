//! The rows of a matrix that a user names: some to compare, or sets of them.

use std::collections::HashMap;
use std::path::Path;

use crate::error::{Error, Result};
use crate::input::bytes::source;
use crate::input::drops::key;
use crate::input::fields::Row;
use crate::input::formats::delimited;
use crate::input::options::ReadOptions;
use crate::input::words::listed;
use crate::message::Message;
use crate::words::shown;

/// The position of each label, by its [`key`]. It is `None` for a label that repeats.
pub type Positions = HashMap<String, Option<usize>>;

pub fn positions(labels: &[String]) -> Positions {
    let mut known = Positions::new();
    for (k, label) in labels.iter().enumerate() {
        let entry = known.entry(key(label));
        entry.and_modify(|twin| *twin = None).or_insert(Some(k));
    }
    known
}

/// The rows of a matrix by their names, and the first name as an example for messages.
pub struct RowNames(Positions, String);

/// The name of a set, and the names of its rows.
type Set = (String, Vec<String>);

impl RowNames {
    pub fn new(labels: &[String]) -> Self {
        Self(positions(labels), labels[0].clone())
    }

    fn knows(&self, name: &str) -> bool {
        self.0.contains_key(&key(name))
    }

    /// Fails unless each of `names` stands for exactly one row, and lists the names that do not.
    pub fn require<'a>(&self, names: impl Iterator<Item = &'a String> + Clone) -> Result<()> {
        let among = |found: Option<&Option<usize>>| {
            let names = names.clone().filter(|name| self.0.get(&key(name)) == found);
            let mut names = Vec::from_iter(names.map(|name| shown(name)));
            names.sort();
            names.dedup();
            names
        };
        let (unknown, shared) = (among(None), among(Some(&None)));
        if !unknown.is_empty() {
            let all = match unknown.len() {
                ..=100 => unknown.join(", "),
                more => format!("{} and {} more", unknown[..100].join(", "), more - 100),
            };
            return Err(Error::input(format!(
                "the matrix has no row called {all}; correct or remove such names. Its rows have \
                 names such as {}",
                shown(&self.1)
            )));
        }
        match shared.is_empty() {
            true => Ok(()),
            false => Err(Error::input(format!(
                "several rows are called {}; give each its own label",
                listed(shared.iter())
            ))),
        }
    }

    /// The rows that `names` stand for, sorted and each once. The names must have passed
    /// [`require`](Self::require).
    pub fn rows(&self, names: &[String]) -> Vec<usize> {
        let mut rows = Vec::from_iter(names.iter().filter_map(|name| self.0[&key(name)]));
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// The names in `items`. An item that is not a row's name is split at its commas.
    pub fn split(&self, items: &[String]) -> Vec<String> {
        let parts = |item: &String| {
            if self.knows(item) {
                return vec![item.clone()];
            }
            let names = item.split(',').map(key);
            names.filter(|name| !name.is_empty()).collect()
        };
        items.iter().flat_map(parts).collect()
    }

    /// The names in a file, which has one on each line or several with separators between them.
    pub fn read(&self, path: &Path, options: &ReadOptions) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for line in source::read_text(path, options)?.split_inclusive('\n') {
            if self.knows(line) {
                names.push(key(line));
                continue;
            }
            let fields = lines_of(line, separator(line))?.concat();
            // A name with a space that is misspelt should not be listed in pieces.
            match separator(line) != ' ' || fields.iter().all(|it| self.knows(it)) {
                true => names.extend(fields.into_iter().filter(|it| !it.is_empty())),
                false => names.push(fields.join(" ")),
            }
        }
        Ok(names)
    }

    /// The sets in a file, and perhaps a warning. Each line has a set's name and then its rows. In
    /// the GMT format, a description follows the name.
    pub fn read_sets(
        &self,
        path: &Path,
        options: &ReadOptions,
    ) -> Result<(Vec<Set>, Option<Message>)> {
        let text = source::read_text(path, options)?;
        let lines = lines_of(&text, separator(&text))?;
        let name = path.file_name().unwrap_or_default();
        let is_named =
            (name.to_string_lossy().split('.').skip(1)).any(|it| it.eq_ignore_ascii_case("gmt"));
        let is_described = |line: &Vec<String>| line.len() > 2 && !self.knows(&line[1]);
        let is_gmt = separator(&text) == '\t' && (is_named || lines.iter().all(is_described));
        let warning =
            "the second field of each line is no row, and was taken for a description as in GMT";
        let warning = (is_gmt && !is_named).then(|| warning.into());
        let set = |line: Vec<String>| {
            let mut fields = line.into_iter();
            let name = fields.next().unwrap_or_default();
            let rows = fields.skip(is_gmt.into()).filter(|it| !it.is_empty());
            (name, rows.collect())
        };
        Ok((lines.into_iter().map(set).collect(), warning))
    }
}

/// The separator in `text`: a tab if there is one, else the first comma or semicolon outside
/// quotes, else a space.
fn separator(text: &str) -> char {
    let lines = || text.lines().filter(|line| !line.starts_with("# "));
    let unquoted = lines().flat_map(|line| line.split('"').step_by(2));
    let mut unquoted = unquoted.flat_map(str::chars);
    match lines().any(|line| line.contains('\t')) {
        true => '\t',
        false => unquoted.find(|c| [',', ';'].contains(c)).unwrap_or(' '),
    }
}

fn lines_of(text: &str, separator: char) -> Result<Vec<Vec<String>>> {
    let options = ReadOptions::new().lists(true).separator(separator);
    let grid = delimited::split(text, &options, &mut Vec::new())?;
    let texts = |row: Row| row.texts().map(String::from).collect();
    Ok(grid.rows().into_iter().map(texts).collect())
}
