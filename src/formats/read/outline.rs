//! A first look at a table: enough to name its rows and columns, and to take some out before the
//! rest is laid out.

use std::collections::HashSet;

use super::cell::Cell;
use super::drops::{Directory, Side};
use super::grid::{Grid, Row, width};
use super::header::{has_header, leading_labels};
use super::headings::{Headings, joined};
use super::options::ReadOptions;
use crate::error::{Error, Result};
use crate::message::{Message, message};
use crate::settings::{DROP_COLUMNS, DROP_ROWS};

pub(super) struct Outline<'a> {
    pub rows: &'a [Row<'a>],
    /// The rows below the header: at least one.
    pub body: &'a [Row<'a>],
    pub headings: Headings<'a>,
    /// Whether there surely is a header. Where that is in doubt, the first row is taken for one.
    pub headed: bool,
    pub width: usize,
    label_columns: Option<usize>,
}

impl<'a> Outline<'a> {
    /// Looks at `rows`, of which there is at least one.
    pub fn new(rows: &'a [Row<'a>], options: &ReadOptions) -> Self {
        let found = || has_header(rows, options, &mut Vec::new()).ok();
        let known = options.header_rows.or_else(|| found().map(usize::from));
        let (header, body) = rows.split_at(known.unwrap_or(1).min(rows.len() - 1));
        let width = width(rows);
        // Remarks without a heading make some rows longer than the header, and row labels make all.
        let may_be_short =
            options.label_columns != Some(0) && body.iter().all(|row| row.reaches(width));
        Self {
            rows,
            body,
            headings: Headings::new(header, body, may_be_short),
            headed: known > Some(0),
            width,
            label_columns: options.label_columns,
        }
    }

    /// The flag that leaves out the rows or columns with these numbers in the file.
    pub fn flag(&self, side: Side, numbers: impl IntoIterator<Item = usize>) -> Message {
        self.directory(side).flag(numbers)
    }

    pub fn directory(&self, side: Side) -> Directory {
        let mut directory = Directory::new(side);
        let mut add = |number, parts: Vec<&str>| {
            let whole = joined(parts.iter().copied());
            for name in parts.iter().copied().chain([whole.as_str()]) {
                directory.add(number, name);
            }
            // A row index is left out of a label.
            if side == Side::Row && parts.len() > 2 {
                directory.add(number, &joined(parts[1..].iter().copied()));
            }
        };
        let is_text = |text: &&str| Cell::parse(text, None) == Cell::Text;
        if side == Side::Column {
            for j in 0..self.width {
                let parts = self.headings.parts(j).filter(|p| self.headed || is_text(p));
                add(self.body[0].column(j), parts.collect());
            }
            return directory;
        }
        let marked = |row: &Row| row.cell(0) == Cell::Text || row.quoted(0) && !row.quoted(1);
        let first = self.headings.has_empty_corner() || self.body.iter().any(marked);
        let found = || leading_labels(self.body).max(first.into());
        let labels = self.label_columns.unwrap_or_else(found);
        for row in if self.headed { self.body } else { self.rows } {
            let parts = match labels {
                0 => row.texts().filter(is_text).collect(),
                _ => row.texts().take(labels).collect(),
            };
            add(row.line(), parts);
        }
        directory
    }

    /// The table without what `--drop-rows` and `--drop-columns` name, if they name anything.
    /// `options` then keep the header, since what showed it to be one may be gone.
    pub fn without_dropped(&self, options: &mut ReadOptions) -> Result<Option<Grid>> {
        if options.drop_rows.is_empty() && options.drop_columns.is_empty() {
            return Ok(None);
        }
        let rows = self.directory(Side::Row).find_single(options)?;
        let columns = self.directory(Side::Column).find_single(options)?;
        let is_kept = |&j: &usize| !columns.numbers.contains(&self.body[0].column(j));
        let fields: Vec<_> = (0..self.width).filter(is_kept).collect();
        let is_dropped = |row: &Row| rows.numbers.contains(&row.line());
        if fields.is_empty() || self.body.iter().all(is_dropped) {
            return Err(Error::input(message!(
                "{} and {} leave nothing of the table; name fewer",
                DROP_COLUMNS,
                DROP_ROWS
            )));
        }
        if self.headed || !columns.names.is_empty() && !is_dropped(&self.rows[0]) {
            options.header_rows.get_or_insert(1);
        }
        self.select(&fields, &rows.numbers).map(Some)
    }

    /// A copy of these `fields`, without the rows on these `lines`.
    pub fn select(&self, fields: &[usize], lines: &HashSet<usize>) -> Result<Grid> {
        let mut grid = Grid::of_columns(&self.body[0], fields);
        for (i, row) in self.rows.iter().enumerate() {
            if lines.contains(&row.line()) {
                continue;
            }
            let shift = usize::from(self.headings.is_short(i));
            let own = fields.iter().filter_map(|j| j.checked_sub(shift));
            for j in own.take_while(|&j| j < row.len()) {
                grid.push(row.text(j), row.quoted(j))?;
            }
            grid.keep_row(row.line());
        }
        Ok(grid)
    }
}
