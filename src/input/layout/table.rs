//! Which rows and columns of a table hold labels, remarks and entries. That is decided here and
//! nowhere else. A table always gets a layout, so that its rows and columns can be named, and
//! `doubts` then says whether that can be trusted.

use std::ops::Range;

use super::header::{has_header, leading_labels};
use super::numbering::{increasing, is_naming};
use crate::error::{Error, Result};
use crate::input::drops::{Lookup, Side};
use crate::input::fields::{Cell, Grid, Row, distinct, holds_text, is_one_short, width};
use crate::input::options::ReadOptions;
use crate::input::words::{joined, listed};
use crate::message::{Message, message};
use crate::settings::{DROP_COLUMNS, DROP_ROWS, HEADER, ROW_LABELS, SKIP};
use crate::words::shown;

#[derive(Default)]
pub struct Layout<'a> {
    pub rows: &'a [Row<'a>],
    pub header: &'a [Row<'a>],
    /// The rows below the header: at least one.
    pub body: &'a [Row<'a>],
    /// Whether each row of the header is one field short, and has none above the first column.
    pub short: Vec<bool>,
    /// The number of fields in the longest row.
    pub width: usize,
    /// How many fields at the left hold labels.
    pub labels: usize,
    /// Whether the first field only numbers the rows, as R and pandas do.
    pub indexed: bool,
    /// The fields that make a row's label.
    pub names: Range<usize>,
    /// The fields that hold text and no number.
    pub texts: Vec<usize>,
    /// The fields of text that follow the labels.
    pub remarks: Vec<usize>,
    /// The fields that hold the matrix.
    pub entries: Vec<usize>,
    /// Why the first row, or the first column, has two readings. Such a line is taken for labels.
    pub doubts: [Option<Error>; 2],
    /// Decisions about the layout that the user should hear of.
    pub warnings: Vec<Message>,
}

impl<'a> Layout<'a> {
    /// Lays out `rows`, of which there is at least one.
    pub fn new(rows: &'a [Row<'a>], options: &ReadOptions) -> Self {
        let mut layout = Self::default();
        (layout.rows, layout.width) = (rows, width(rows));
        layout.find_header(options);
        layout.find_columns(options);
        layout
    }

    fn settle(&mut self, side: Side, has_labels: Result<bool>) -> usize {
        let lines = has_labels.as_ref().map_or(1, |&yes| yes.into());
        self.doubts[side as usize] = has_labels.err();
        lines
    }

    fn find_header(&mut self, options: &ReadOptions) {
        let last = self.rows.len() - 1;
        let lines = options.header_rows.unwrap_or_else(|| {
            let found = has_header(self.rows, options, &mut self.warnings);
            self.settle(Side::Row, found)
        });
        if lines > last {
            self.doubts[0].get_or_insert(Error::input(message!(
                "no row of numbers follows the header on line {}; if that line is data, pass {}",
                self.rows[last].line(),
                HEADER.off()
            )));
        }
        let (header, body) = self.rows.split_at(lines.min(last));
        let lowest = header.last().filter(|row| is_one_short(row, body));
        let is_short = |row: &Row| {
            options.label_columns != Some(0)
                && (lowest.is_some_and(|it| row.len() <= it.len()) || is_one_short(row, body))
        };
        self.short = header.iter().map(is_short).collect();
        (self.header, self.body) = (header, body);
    }

    fn find_columns(&mut self, options: &ReadOptions) {
        let (body, width) = (self.body, self.width);
        let labels = match options.label_columns.ok_or_else(|| leading_labels(body)) {
            Ok(labels) | Err(labels @ 2..) => labels.min(width),
            Err(_) => self.settle(Side::Column, starts_with_labels(self)),
        };
        self.labels = labels;
        self.indexed =
            (labels > 0 || width > 2 && is_naming(self.heading(0))) && increasing(self.column(0));
        self.texts = (0..width).filter(|&j| holds_text(body, j)).collect();
        (self.remarks, self.entries) = (labels..width).partition(|&j| j > 0 && self.is_text(j));
        // A blank column may set the remarks apart.
        while let Some(&j) = self.entries.last()
            && self.headings(j).chain(self.column(j)).all(str::is_empty)
        {
            self.entries.pop();
        }

        let mut remarks = self.remarks.iter().copied();
        let own = remarks.find(|&j| labels == 0 && distinct(self.column(j)));
        // A row index under an empty corner says nothing that the labels beside it do not.
        let is_spare = labels > 1
            && self.has_empty_corner()
            && (body.iter().all(|row| row.cell(0) != Cell::Text) || distinct(self.column(1)));
        self.names = own.map_or(is_spare.into()..labels, |j| j..j + 1);
        let many = options.label_columns.is_none() && labels > 1 + usize::from(self.indexed);
        let named = (0..labels).filter(|_| many).chain(own);
        let rest = self.remarks.iter().copied().filter(|&j| Some(j) != own);
        let warnings = [
            self.warning(named.collect(), "read as row labels"),
            self.warning(rest.collect(), "left out as text"),
        ];
        self.warnings.extend(warnings.into_iter().flatten());
    }

    fn warning(&self, fields: Vec<usize>, fate: &str) -> Option<Message> {
        let all = listed(fields.iter().map(|&j| self.describe(j)));
        match fields.len() {
            0 => None,
            1 => Some(message!("column {all} was {fate}")),
            _ => Some(message!("columns {all} were {fate}")),
        }
    }

    /// Field `j` as messages name it, as in `3 ("depth")`.
    pub fn describe(&self, j: usize) -> String {
        match self.heading(j) {
            "" => self.body[0].column(j).to_string(),
            heading => format!("{} ({})", self.body[0].column(j), shown(heading)),
        }
    }

    pub fn column(&self, j: usize) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.body.iter().map(move |row| row.text(j))
    }

    pub fn is_text(&self, j: usize) -> bool {
        self.texts.binary_search(&j).is_ok()
    }

    /// The parts of the heading above field `j` of the body, from the top.
    pub fn headings(&self, j: usize) -> impl Iterator<Item = &'a str> {
        let rows = self.header.iter().zip(&self.short);
        rows.filter_map(move |(row, &short)| Some(row.text(j.checked_sub(short.into())?)))
    }

    /// The lowest part of the heading above field `j`.
    pub fn heading(&self, j: usize) -> &'a str {
        self.headings(j).last().unwrap_or("")
    }

    /// Whether there is a header, with nothing above the first column.
    pub fn has_empty_corner(&self) -> bool {
        !self.header.is_empty() && self.headings(0).all(str::is_empty)
    }

    /// Whether there surely is a header.
    pub fn is_headed(&self) -> bool {
        !self.header.is_empty() && self.doubts[0].is_none()
    }

    /// The flag that leaves out the rows or columns with these numbers in the file.
    pub fn flag(&self, side: Side, numbers: impl IntoIterator<Item = usize>) -> Message {
        self.lookup(side).flag(numbers)
    }

    pub fn lookup(&self, side: Side) -> Lookup {
        let mut lookup = Lookup::new(side);
        let mut add = |number, parts: Vec<&str>| {
            let whole = joined(parts.iter().copied());
            for name in parts.iter().copied().chain([whole.as_str()]) {
                lookup.add(number, name);
            }
            // A row index is left out of a label.
            if side == Side::Row && parts.len() > 2 {
                lookup.add(number, &joined(parts[1..].iter().copied()));
            }
        };
        let is_text = |text: &&str| Cell::parse(text, None) == Cell::Text;
        let headed = self.is_headed();
        match side {
            Side::Column => (0..self.width).for_each(|j| {
                let parts = self.headings(j).filter(|it| headed || is_text(it));
                add(self.body[0].column(j), parts.collect());
            }),
            Side::Row => {
                for row in if headed { self.body } else { self.rows } {
                    match self.labels {
                        0 => add(row.line(), row.texts().filter(is_text).collect()),
                        labels => add(row.line(), row.texts().take(labels).collect()),
                    }
                }
            }
        }
        lookup
    }

    /// The table without what `--drop-rows` and `--drop-columns` name. The header is recorded in
    /// `options`, because the fields that showed it to be a header may be gone.
    pub fn without_dropped(&self, options: &mut ReadOptions) -> Result<Grid> {
        let lines = self.lookup(Side::Row).find_single(options)?.numbers;
        let columns = self.lookup(Side::Column).find_single(options)?;
        let is_kept = |&j: &usize| !columns.numbers.contains(&self.body[0].column(j));
        let fields: Vec<_> = (0..self.width).filter(is_kept).collect();
        let is_dropped = |row: &Row| lines.contains(&row.line());
        if fields.is_empty() || self.body.iter().all(is_dropped) {
            return Err(Error::input(message!(
                "{} and {} leave nothing of the table; name fewer",
                DROP_COLUMNS,
                DROP_ROWS
            )));
        }
        if self.is_headed() || !columns.names.is_empty() && !is_dropped(&self.rows[0]) {
            options.header_rows.get_or_insert(1);
        }
        let mut grid = Grid::of_columns(&self.body[0], &fields);
        for (i, row) in self.rows.iter().enumerate().filter(|it| !is_dropped(it.1)) {
            let shift = usize::from(self.short.get(i) == Some(&true));
            let own = fields.iter().filter_map(|j| j.checked_sub(shift));
            for j in own.take_while(|&j| j < row.len()) {
                grid.push(row.text(j), row.quoted(j))?;
            }
            grid.keep_row(row.line());
        }
        Ok(grid)
    }
}

/// Whether the first column is marked as labels, by its text, its quotes or its heading.
fn starts_with_labels(table: &Layout) -> Result<bool> {
    let (body, cornered) = (table.body, table.has_empty_corner());
    let texts = || body.iter().filter(|row| row.cell(0) == Cell::Text);
    let numbers = body.iter().filter(|row| row.cell(0).is_number()).count();
    let differ = || distinct(table.column(0));
    if table.width == 1 {
        let length = body[0].text(0).len();
        let packed = |text: &str| text.len() == length && text.bytes().all(|b| b"01".contains(&b));
        if length > 2 && table.column(0).all(packed) {
            return Err(body[0].place(0).error(message!(
                "these may be rows of 0s and 1s with nothing between them; put spaces between the \
                 entries, or pass {} if each line is one number",
                ROW_LABELS.off()
            )));
        }
        Ok(false)
    } else if let Some(row) = texts().next() {
        let named = cornered || is_naming(table.heading(0)) || texts().count() > numbers;
        if numbers == 0 || named && differ() {
            return Ok(true);
        }
        Err(row.place(0).error(message!(
            "{} is not a number, but others in its column are; correct it, or pass {} if this \
             column holds labels",
            shown(row.text(0)),
            ROW_LABELS
        )))
    } else if body.iter().all(|it| it.quotes_digits(0) && !it.quoted(1)) && differ() {
        Ok(true)
    } else if cornered && table.short.last() == Some(&true) && !increasing(table.column(0)) {
        Err(table.header[0].place(0).error(message!(
            "this line is one field shorter than the rows below; pass {} if it is a header and \
             they start with labels, or {} for N lines above the table",
            ROW_LABELS,
            SKIP.at("N")
        )))
    } else if cornered && !differ() {
        Err(body[0].place(0).error(message!(
            "this column has no heading, and its numbers repeat; pass {} if this column holds \
             labels, or {} if it holds data",
            ROW_LABELS,
            ROW_LABELS.off()
        )))
    } else {
        Ok(cornered)
    }
}
