//! Reading a strata file: a group for each row, or each column, of a matrix.

use std::path::Path;

use super::row_names::{Positions, positions};
use crate::error::{Error, Result};
use crate::input::bytes::source;
use crate::input::drops::key;
use crate::input::fields::{Row, Split, distinct, trim_left, width};
use crate::input::formats::delimited;
use crate::input::layout::numbering::{increasing, is_naming};
use crate::input::options::ReadOptions;
use crate::input::words::{is_one_of, joined};
use crate::words::shown;

/// Words that are taken for a heading even where the number of lines does not call for one.
const HEADINGS: &str = "group groups stratum strata region type class block treatment";

/// The most words of a line that are tried as a label.
const WORDS: usize = 20;

impl ReadOptions {
    /// Reads a group's name for each of a matrix's `lines` rows, or columns, which may have `labels`.
    ///
    /// The file has one name a line, in order, or `label,group` lines in any order, and may start
    /// with a header. Without `labels`, lines are labelled by their numbers from 1. Of these
    /// options only the encoding applies, and the separator if the file has it.
    pub fn read_strata(
        &self,
        path: impl AsRef<Path>,
        lines: usize,
        labels: Option<&[String]>,
    ) -> Result<Vec<String>> {
        if labels.is_some_and(|labels| labels.len() != lines) {
            let fault = format!("give {lines} labels for {lines} lines, or none");
            return Err(Error::input(fault));
        }
        let path = path.as_ref();
        let groups = self.check().and_then(|()| {
            let text = source::read_text(path, self)?;
            let mut options = ReadOptions::new().lists(true);
            options.separator = self.separator.filter(|&c| text.contains(c));
            let grid = delimited::split(&text, &options, &mut Vec::new())?;
            let mut rows = grid.rows();
            trim_left(&mut rows);
            let numbers = || (1..=lines).map(|k| k.to_string()).collect();
            read(&text, &rows, &labels.map_or_else(numbers, <[_]>::to_vec))
        });
        groups.map_err(|error| error.within(path))
    }
}

fn read(text: &str, rows: &[Row], labels: &[String]) -> Result<Vec<String>> {
    let known = positions(labels);
    let Some(first) = rows.first() else {
        let fault = "the file is empty; give a group for each row or column";
        return Err(Error::input(fault));
    };
    let width = width(rows);
    if first.split() == Split::AtSpaces {
        // Labels and groups may hold spaces, so it takes a known label to say where one ends.
        let end = |row: &Row| {
            let is_label = |&n: &usize| known.contains_key(&key(&joined(row.texts().take(n))));
            (1..row.filled().min(WORDS)).rfind(is_label)
        };
        let numbered = rows.len() > 2
            && rows.iter().all(|row| row.filled() > 1)
            && distinct(rows.iter().map(|row| row.text(0)));
        return match numbered || rows.iter().any(|row| end(row).is_some()) {
            true => by_label(rows, |row| [0, end(row).unwrap_or(1)], labels, &known),
            false => in_order(text, rows, labels.len()),
        };
    }
    // R and pandas put a row index before a data frame's columns.
    let is_numbered = || increasing(rows[1..].iter().map(|row| row.text(0)));
    let index = usize::from(width == 3 && is_numbered() && first.text(0).is_empty());
    let lacks_group = |row: &Row| row.len() > 1 && known.contains_key(row.text(0));
    match rows.iter().find(|row| row.filled() > index + 2) {
        Some(row) => Err(row.place(index + 2).error(
            "this line has too many fields; give one group a line, or a label and its group, and \
             put quotes around names that hold the separator",
        )),
        None if width == 1 && !rows.iter().all(lacks_group) => in_order(text, rows, labels.len()),
        None => by_label(rows, |_| [index, index + 1], labels, &known),
    }
}

/// The group that `row` names from field `j` on.
fn group(row: &Row, j: usize) -> Result<String> {
    let name = key(&joined(row.texts().skip(j)));
    if name.is_empty() || name == "NA" && !row.quoted(j) {
        let fault = "the group is blank or NA; fill it in, or put NA in quotes if it is a name";
        return Err(row.place(j).error(fault));
    }
    Ok(name)
}

/// Reads one group a line.
fn in_order(text: &str, rows: &[Row], lines: usize) -> Result<Vec<String>> {
    let groups = rows.iter().map(|row| group(row, 0));
    let mut groups = groups.collect::<Result<Vec<_>>>()?;
    // A heading does not repeat, as the name of a group may.
    let single = !groups[1..].contains(&groups[0]);
    let heading = is_one_of(&groups[0], HEADINGS) || is_naming(&groups[0]);
    // A blank line may be a group that is missing, and shift all those after it.
    let inside = (1..rows[rows.len() - 1].line()).zip(text.lines());
    let is_filler = |c: char| c.is_whitespace() || ",;\"".contains(c);
    let is_blank = |line: &str| line.chars().all(is_filler);
    let blank = inside.skip(rows[0].line()).find(|line| is_blank(line.1));
    if let Some((line, _)) = blank.filter(|_| single || groups.len() != lines) {
        let fault = format!("line {line} is blank; fill in its group, or remove it");
        return Err(Error::input(fault));
    }
    let header = usize::from(single && (heading || groups.len() == lines + 1));
    groups.drain(..header);
    if groups.len() != lines {
        let place = rows[(header + lines).min(rows.len() - 1)].place(0);
        let below = ["", " below its header"][header];
        return Err(place.error(format!(
            "the file has {} groups{below}, but {lines} are needed; give one for each row or \
             column that is read, or `label,group` lines",
            groups.len()
        )));
    }
    Ok(groups)
}

/// Reads a label and a group a line. `fields` gives where in a line each of the two starts.
fn by_label(
    rows: &[Row],
    fields: impl Fn(&Row) -> [usize; 2],
    labels: &[String],
    known: &Positions,
) -> Result<Vec<String>> {
    let mut groups: Vec<Option<(String, usize)>> = vec![None; labels.len()];
    let mut header = None;
    for (i, row) in rows.iter().enumerate() {
        let [start, end] = fields(row);
        let label = key(&joined((start..end).map(|j| row.text(j))));
        let fault =
            |fault: String| Err(row.place(start).error(format!("{} {fault}", shown(&label))));
        match known.get(&label) {
            None if i == 0 => header = Some(row.line()),
            None => {
                return fault(format!(
                    "is not among the labels, which are like {}; correct it, remove the line, or \
                     give one group a line, in order",
                    shown(labels.first().map_or("", String::as_str))
                ));
            }
            Some(None) => {
                return fault(
                    "labels several rows or columns; give one group a line, in order".into(),
                );
            }
            Some(&Some(k)) => match &groups[k] {
                Some((_, line)) => {
                    return fault(format!("came before, on line {line}; keep one of the two"));
                }
                None => groups[k] = Some((group(row, end)?, row.line())),
            },
        }
    }
    let missing = |label: &String| {
        let header =
            header.map(|line| format!(", or correct line {line}, which was read as a header"));
        Error::input(format!(
            "no line gives a group for {}; add one{}",
            shown(label),
            header.unwrap_or_default()
        ))
    };
    let found = groups.into_iter().zip(labels);
    let found = found.map(|(group, label)| Ok(group.ok_or_else(|| missing(label))?.0));
    found.collect()
}
