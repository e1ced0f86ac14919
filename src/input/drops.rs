//! What the names and numbers in `--drop-columns` and `--drop-rows` stand for.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::RangeInclusive;

use unicode_normalization::UnicodeNormalization;

use super::fields::Cell;
use super::options::ReadOptions;
use super::words::{Labels, listed};
use crate::error::{Error, Result};
use crate::message::{Message, message};
use crate::settings::{DROP_COLUMNS, DROP_ROWS, Setting};
use crate::words::shown;

/// The most commas that a name may hold, where commas also separate it from other names.
const COMMAS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Row,
    Column,
}

impl Side {
    pub fn noun(self) -> &'static str {
        ["row", "column"][self as usize]
    }

    pub fn setting(self) -> &'static Setting {
        [DROP_ROWS, DROP_COLUMNS][self as usize]
    }

    pub fn wanted(self, options: &ReadOptions) -> &[String] {
        [&options.drop_rows, &options.drop_columns][self as usize]
    }
}

/// The rows or the columns of a file, each with its number in the file and its names.
pub(super) struct Lookup {
    side: Side,
    /// What messages call the source ("file" or "matrix"), and one `unit` on this side of it.
    holder: &'static str,
    pub unit: &'static str,
    /// The first name that was given for each number.
    numbers: BTreeMap<usize, String>,
    /// The numbers that each name stands for, by its [`key`].
    names: HashMap<String, Vec<usize>>,
}

/// What is to be left out.
#[derive(Default)]
pub(super) struct Dropped {
    pub names: HashSet<String>,
    pub numbers: HashSet<usize>,
}

impl Dropped {
    pub fn has_name(&self, name: &str) -> bool {
        !self.names.is_empty() && self.names.contains(&key(name))
    }
}

/// A name as it is compared, since an accent can be saved in two ways.
pub(super) fn key(name: &str) -> String {
    name.trim().nfc().collect()
}

/// Whether a name can stand in a command line as it is, and is not taken for a number.
pub(super) fn is_plain(name: &str) -> bool {
    let safe = |c: char| c.is_alphanumeric() || "_.-".contains(c);
    name.starts_with(char::is_alphabetic)
        && name.chars().all(safe)
        && Cell::parse(name, None) == Cell::Text
}

impl Lookup {
    pub fn new(side: Side) -> Self {
        Self {
            side,
            holder: "file",
            unit: ["line", "column"][side as usize],
            numbers: BTreeMap::new(),
            names: HashMap::new(),
        }
    }

    pub fn of_array(side: Side, lines: usize, labels: Labels) -> Self {
        let mut lookup = Self::new(side);
        (lookup.holder, lookup.unit) = ("matrix", side.noun());
        (0..lines).for_each(|k| lookup.add(k + 1, labels[side as usize].map_or("", |it| &it[k])));
        lookup
    }

    /// Enters a row or column, with a name unless that is blank.
    pub fn add(&mut self, number: usize, name: &str) {
        let first = self.numbers.entry(number).or_default();
        if name.is_empty() {
            return;
        }
        if first.is_empty() {
            *first = key(name);
        }
        let numbers = self.names.entry(key(name)).or_default();
        if numbers.last() != Some(&number) {
            numbers.push(number);
        }
    }

    /// The flag that leaves out these rows or columns, as a user would type it. Four or more
    /// consecutive numbers are written as a range.
    pub fn flag(&self, numbers: impl IntoIterator<Item = usize>) -> Message {
        let by_number = |text: String, ends: &[usize]| {
            let is_name = |text: &String| self.names.contains_key(text);
            match is_name(&text) || ends.iter().any(|end| is_name(&end.to_string())) {
                true => format!("number:{text}"),
                false => text,
            }
        };
        let single = |&number: &usize| match self.numbers.get(&number) {
            Some(name) if is_plain(name) && self.names[name] == [number] => name.clone(),
            _ => by_number(number.to_string(), &[]),
        };
        let numbers = Vec::from_iter(numbers);
        let runs = numbers.chunk_by(|a, b| a + 1 == *b);
        let items = runs.flat_map(|run| match *run {
            [a, _, _, .., z] => vec![by_number(format!("{a}-{z}"), &[a, z])],
            _ => run.iter().map(single).collect(),
        });
        self.side.setting().each(items).into()
    }

    /// What `options` leave out on this side.
    pub fn find(&self, options: &ReadOptions) -> Result<Dropped> {
        let mut dropped = Dropped::default();
        for list in self.side.wanted(options) {
            let mut rest = list.as_str();
            while !rest.is_empty() {
                // A comma ends an item, unless it is part of a name. The longest name wins.
                let commas = rest.match_indices(',').map(|(at, _)| at).take(COMMAS + 1);
                let ends: Vec<_> = commas.chain([rest.len()]).collect();
                let is_name = |&&end: &&usize| self.names.contains_key(&key(&rest[..end]));
                let end = *ends.iter().rfind(is_name).unwrap_or(&ends[0]);
                self.find_item(&key(&rest[..end]), &mut dropped)?;
                rest = rest.get(end + 1..).unwrap_or("");
            }
        }
        Ok(dropped)
    }

    /// Like [`find`](Self::find), for a table, in which a name must stand for one row or column.
    /// The numbers then include those of the names.
    pub fn find_single(&self, options: &ReadOptions) -> Result<Dropped> {
        let mut dropped = self.find(options)?;
        let shared = |name: &&String| self.names[*name].len() > 1;
        if let Some(name) = dropped.names.iter().filter(shared).min() {
            let (unit, numbers) = (self.unit, &self.names[name]);
            return Err(Error::input(message!(
                "{unit}s {} are all called {}; give the numbers of those to leave out, as in {}",
                listed(numbers.iter()),
                shown(name),
                self.flag([numbers[0]])
            )));
        }
        let named = dropped.names.iter().map(|name| self.names[name][0]);
        dropped.numbers.extend(named);
        Ok(dropped)
    }

    fn find_item(&self, item: &str, dropped: &mut Dropped) -> Result<()> {
        let (setting, unit) = (self.side.setting(), self.unit);
        let (name, number) = match item.split_once(':') {
            _ if self.names.contains_key(item) => (item, item),
            Some(("name", name)) => (name, ""),
            Some(("number", number)) => ("", number),
            _ => (item, item),
        };
        let is_name = self.names.contains_key(name);
        if let Some(range) = self.range(number).filter(|_| !is_name) {
            let (a, z) = (*range.start(), *range.end());
            let is_other = |n: usize| self.names.get(&n.to_string()).is_some_and(|it| it != &[n]);
            if !name.is_empty() && (is_other(a) || is_other(z)) {
                return Err(Error::input(message!(
                    "{} may be meant as names, but a range is of {unit} numbers; pass {} for \
                     {unit}s {a} to {z}, or give each name, as in {}",
                    shown(item),
                    setting.each([format!("number:{a}-{z}")]),
                    setting.each([format!("name:{}", if is_other(a) { a } else { z })])
                )));
            }
            let numbers = self.numbers.range(range).map(|it| it.0);
            dropped.numbers.extend(numbers);
            return Ok(());
        }
        let number = number.parse().ok().filter(|n| self.numbers.contains_key(n));
        match (self.names.get(name), number) {
            (Some(named), Some(number)) if named[..] != [number] => {
                return Err(Error::input(message!(
                    "{} is both a name in {unit} {} and the number of another {unit}; pass {} for \
                     the first, or {} for the second",
                    shown(item),
                    *named.iter().find(|&&n| n != number).unwrap_or(&number),
                    setting.each([format!("name:{item}")]),
                    setting.each([format!("number:{number}")])
                )));
            }
            (Some(_), _) => dropped.names.insert(name.to_owned()),
            (None, Some(number)) => dropped.numbers.insert(number),
            (None, None) => return Err(self.unknown(item)),
        };
        Ok(())
    }

    /// The numbers that a text such as `2-39` stands for, if they rise and stay within the table.
    fn range(&self, text: &str) -> Option<RangeInclusive<usize>> {
        let (a, z) = text.split_once('-')?;
        let (a, z) = (a.trim().parse().ok()?, z.trim().parse().ok()?);
        let first = self.numbers.keys().next()?;
        let last = self.numbers.keys().next_back()?;
        [*first, a, z, *last].is_sorted().then_some(a..=z)
    }

    fn unknown(&self, item: &str) -> Error {
        let (holder, noun) = (self.holder, self.side.noun());
        let lower = item.to_lowercase();
        let is_alike = |name: &&String| name.to_lowercase() == lower;
        let alike = self.names.keys().filter(is_alike).min();
        let example = alike.or(self.numbers.values().find(|name| !name.is_empty()));
        let names = example.map_or(String::new(), |n| format!("a name such as {}, ", shown(n)));
        let (mut numbers, none) = (self.numbers.keys(), &0);
        let first = numbers.next().unwrap_or(none);
        let last = numbers.next_back().unwrap_or(first);
        Error::input(message!(
            "the {holder} has no {noun} {}; give {} {names}a number from {first} to {last}, or a \
             rising range of those numbers",
            shown(item),
            self.side.setting()
        ))
    }
}
