//! The fields of a file, before any of them has a meaning.

use std::collections::HashSet;

use super::cell::{Cell, all_digits};
use super::place::Place;
use crate::error::Result;
use crate::input::options::ReadOptions;
use crate::input::words::{MAX_BYTES, too_large};
use crate::message::message;
use crate::problem::{MAX_CELLS, MAX_ENTRIES, MAX_LINES};
use crate::settings::{DROP_COLUMNS, DROP_ROWS};

/// The most lines that an edge list can have.
const MAX_EDGES: usize = MAX_ENTRIES as usize;

/// Lines allowed beyond a limit, for titles, labels and totals.
const MARGIN: usize = 100;

/// Marks the end of a field that was in quotes.
const QUOTED: u32 = 1 << 31;

/// The text of a formula that has no saved value. No text file holds it.
pub const UNSAVED: &str = "\0";

/// How a file's rows were split into fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Split {
    AtSeparator,
    /// At runs of spaces, so a sentence has a field for each word.
    AtSpaces,
    /// As the cells of a sheet, whose rows go on in blanks.
    Sheet,
}

/// The rows of a file that are not blank. Each field takes four bytes besides its text.
pub struct Grid {
    text: String,
    /// A zero, then where in `text` each field ends.
    ends: Vec<u32>,
    /// Each row's line number, and the index in `ends` of its last field.
    rows: Vec<(u32, u32)>,
    max_rows: usize,
    split: Split,
    /// The number in the file of each column, if the grid has only some of them.
    columns: Vec<usize>,
}

impl Grid {
    pub fn new(options: &ReadOptions, split: Split) -> Self {
        Self {
            text: String::new(),
            ends: vec![0],
            rows: Vec::new(),
            max_rows: if options.edges { MAX_EDGES } else { MAX_LINES },
            split,
            columns: Vec::new(),
        }
    }

    /// An empty grid that will hold only these `fields` of the grid that `row` is in.
    pub fn of_columns(row: &Row, fields: &[usize]) -> Self {
        Self {
            columns: fields.iter().map(|&j| row.column(j)).collect(),
            ..Self::new(&ReadOptions::new(), row.split())
        }
    }

    /// Adds a field to the open row.
    pub fn push(&mut self, field: &str, quoted: bool) -> Result<()> {
        let padding = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
        self.text.push_str(field.trim_matches(padding));
        if self.text.len() > 3 * MAX_BYTES {
            return Err(too_large("the text", (3 * MAX_BYTES) >> 20, "MiB"));
        }
        if self.ends.len() > MAX_CELLS + 4 * MAX_LINES {
            return Err(too_large("the table", MAX_CELLS, "cells"));
        }
        if self.open_fields() > MAX_LINES + MARGIN {
            return Err(too_large("a line", MAX_LINES, "columns"));
        }
        let flag = if quoted { QUOTED } else { 0 };
        self.ends.push(self.text.len() as u32 | flag);
        Ok(())
    }

    /// How many fields the open row has.
    pub fn open_fields(&self) -> usize {
        self.ends.len() - 1 - self.rows.last().map_or(0, |row| row.1 as usize)
    }

    /// Closes the open row, which is left out if it is blank.
    pub fn end_row(&mut self, line: usize) -> Result<()> {
        let start = self.ends.len() - 1 - self.open_fields();
        if (self.ends[start] & !QUOTED) as usize == self.text.len() {
            self.ends.truncate(start + 1);
        } else if self.rows.len() >= self.max_rows + MARGIN {
            return Err(too_large("the file", self.max_rows, "rows"));
        } else {
            self.keep_row(line);
        }
        Ok(())
    }

    /// Closes the open row, even if it is blank.
    pub fn keep_row(&mut self, line: usize) {
        self.rows.push((line as u32, self.ends.len() as u32 - 1));
    }

    pub fn rows(&self) -> Vec<Row<'_>> {
        let mut start = 0;
        let row = |&(line, end): &(u32, u32)| Row {
            grid: self,
            ends: &self.ends[std::mem::replace(&mut start, end as usize)..=end as usize],
            line,
            left: 0,
        };
        self.rows.iter().map(row).collect()
    }
}

/// One row of a [`Grid`]. Fields past its end are blank.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    grid: &'a Grid,
    /// Where the field before this row ends, and then where each of the row's own fields ends.
    ends: &'a [u32],
    line: u32,
    /// How many blank columns were cut off at the left.
    left: u32,
}

impl<'a> Row<'a> {
    pub fn line(&self) -> usize {
        self.line as usize
    }

    pub fn split(&self) -> Split {
        self.grid.split
    }

    pub fn len(&self) -> usize {
        self.ends.len() - 1
    }

    /// The length without blank fields at the end.
    pub fn filled(&self) -> usize {
        let last = (0..self.len()).rfind(|&j| !self.text(j).is_empty());
        last.map_or(0, |j| j + 1)
    }

    /// How many blank fields the row starts with.
    pub fn indent(&self) -> usize {
        self.texts().take_while(|text| text.is_empty()).count()
    }

    /// Whether the row has at least `width` fields, blank ones included.
    pub fn reaches(&self, width: usize) -> bool {
        self.split() == Split::Sheet || self.len() >= width
    }

    pub fn text(&self, j: usize) -> &'a str {
        if j >= self.len() {
            return "";
        }
        let at = |k: usize| (self.ends[k] & !QUOTED) as usize;
        &self.grid.text[at(j)..at(j + 1)]
    }

    pub fn texts(self) -> impl DoubleEndedIterator<Item = &'a str> + Clone {
        (0..self.filled()).map(move |j| self.text(j))
    }

    pub fn cell(&self, j: usize) -> Cell {
        Cell::parse(self.text(j), None)
    }

    pub fn cells(self) -> impl DoubleEndedIterator<Item = Cell> + Clone {
        self.texts().map(|text| Cell::parse(text, None))
    }

    pub fn quoted(&self, j: usize) -> bool {
        j < self.len() && self.ends[j + 1] & QUOTED != 0
    }

    /// Whether field `j` is plain digits in quotes, as R writes a number that is a name.
    pub fn quotes_digits(&self, j: usize) -> bool {
        self.quoted(j) && all_digits(self.text(j))
    }

    /// The number of field `j` among the file's columns.
    pub fn column(&self, j: usize) -> usize {
        let (field, columns) = (self.left as usize + j, &self.grid.columns);
        let past_end = || columns.last().unwrap_or(&0) + field + 1 - columns.len();
        columns.get(field).copied().unwrap_or_else(past_end)
    }

    pub fn place(&self, j: usize) -> Place {
        Place {
            line: self.line(),
            column: self.column(j),
            sheet: self.split() == Split::Sheet,
        }
    }
}

/// Cuts off the columns at the left that are blank in every row.
pub fn trim_left(rows: &mut [Row]) {
    let blank = rows.iter().map(Row::indent).min().unwrap_or(0);
    for row in rows {
        row.ends = &row.ends[blank..];
        row.left += blank as u32;
    }
}

/// Fails for a formula without a saved value in a field that is `used`.
pub fn check_saved(rows: &[Row], used: impl Fn(usize) -> bool) -> Result<()> {
    for row in rows.iter().filter(|row| row.split() == Split::Sheet) {
        if let Some(j) = (0..row.len()).find(|&j| row.text(j) == UNSAVED && used(j)) {
            return Err(row.place(j).error(message!(
                "this formula has no saved value; open the workbook in a spreadsheet program \
                     and save it, or leave the formulas out with {} or {}",
                DROP_COLUMNS,
                DROP_ROWS
            )));
        }
    }
    Ok(())
}

/// The length of the longest row, without blank fields at its end.
pub fn width(rows: &[Row]) -> usize {
    rows.iter().map(Row::filled).max().unwrap_or(0)
}

/// Whether `header` has no field above the row labels, as R's `write.table` writes it. Row labels
/// make all rows longer than the header, and remarks without a heading only some.
pub fn is_one_short(header: &Row, body: &[Row]) -> bool {
    let last = header.filled();
    header.split() != Split::Sheet
        && !header.text(0).is_empty()
        && body.first().is_some_and(|row| header.len() < row.len())
        && last + 1 == width(body)
        && (holds_numbers(body, last) || body.iter().all(|row| row.len() > last))
}

pub fn holds_numbers(rows: &[Row], j: usize) -> bool {
    rows.iter().any(|row| row.cell(j).is_number())
}

/// Whether column `j` holds text, and beside it only blanks and missing values.
pub fn holds_text(rows: &[Row], j: usize) -> bool {
    !holds_numbers(rows, j) && rows.iter().any(|row| row.cell(j) == Cell::Text)
}

/// Whether no text is blank and no two are equal.
pub fn distinct<'a>(mut texts: impl Iterator<Item = &'a str>) -> bool {
    let mut seen = HashSet::new();
    texts.all(|text| !text.is_empty() && seen.insert(text))
}
