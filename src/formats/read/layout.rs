//! Which rows and columns of a table hold labels.

use super::cell::Cell;
use super::drops::Side;
use super::grid::{Row, distinct, width};
use super::header::{has_header, leading_labels};
use super::headings::Headings;
use super::numbering::{COMPARED, Doubt, increasing, is_naming, judge, preview};
use super::options::ReadOptions;
use super::outline::Outline;
use super::words::{is_one_of, shown};
use crate::error::{Error, Result};
use crate::message::{Message, message};
use crate::settings::{EDGES, HEADER, LISTS, ROW_LABELS, SEPARATOR, SKIP};

pub(super) struct Layout<'a> {
    pub header: &'a [Row<'a>],
    /// At least one row.
    pub body: &'a [Row<'a>],
    /// The number of fields in a row of the body, labels included.
    pub width: usize,
    /// The number of columns of row labels, which is below `width`.
    pub labels: usize,
    pub headings: Headings<'a>,
    /// Whether the header's last row has no field above the first column.
    short: bool,
}

impl<'a> Layout<'a> {
    /// Lays out `rows`, of which there is at least one. Advice names them as they are in `file`.
    pub fn find(
        rows: &'a [Row<'a>],
        file: &Outline,
        options: &ReadOptions,
        warnings: &mut Vec<Message>,
    ) -> Result<Self> {
        let header_rows = match options.header_rows {
            Some(rows) => rows,
            None => has_header(rows, options, warnings)?.into(),
        };
        if header_rows >= rows.len() {
            return Err(Error::input(message!(
                "no row of numbers follows the header on line {}; if that line is data, pass {}",
                rows[rows.len() - 1].line(),
                HEADER.off()
            )));
        }
        let (header, body) = rows.split_at(header_rows);
        let headings = Headings::new(header, body, options.label_columns != Some(0));
        let mut layout = Self {
            header,
            body,
            width: width(rows),
            labels: 0,
            short: headings.is_short(header_rows.saturating_sub(1)),
            headings,
        };
        layout.check_lengths(file)?;
        layout.labels = match options.label_columns {
            Some(columns) => columns,
            None => layout.find_labels(file, warnings)?,
        };
        if layout.labels >= layout.width {
            return Err(body[0].place(0).error(message!(
                "no column of numbers follows the labels; check {}, or name the character \
                     between fields with {}",
                ROW_LABELS,
                SEPARATOR
            )));
        }
        Ok(layout)
    }

    fn column(&self, j: usize) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.body.iter().map(move |row| row.text(j))
    }

    /// Fails for a ragged row, and blames the length that fewer rows have.
    fn check_lengths(&self, file: &Outline) -> Result<()> {
        let header = self.header.last().filter(|_| !self.short);
        let rows = || header.into_iter().chain(self.body);
        let (long, short): (Vec<&Row>, Vec<&Row>) = rows().partition(|r| r.reaches(self.width));
        let (odd, usual) = match (long.first(), short.first()) {
            (_, None) => return Ok(()),
            (None, Some(row)) => (*row, &self.header[0]),
            (Some(a), Some(b)) if (long.len(), b.line()) < (short.len(), a.line()) => (*a, *b),
            (Some(a), Some(b)) => (*b, *a),
        };
        let fields = |row: &Row| row.len().min(self.width);
        let is_first = rows().next().is_some_and(|row| row.line() == odd.line());
        let way_out = if is_first && fields(odd) == fields(usual).div_ceil(2) && fields(odd) > 1 {
            message!(
                "save numbers without decimal commas if commas also separate them, or pass {} \
                 for N lines above the table",
                SKIP.at("N")
            )
        } else if is_first {
            message!(
                "pass {} for N lines above the table, or {} if it holds column labels",
                SKIP.at("N"),
                HEADER
            )
        } else {
            message!(
                "put quotes around labels that hold the separator, or name it with {}",
                SEPARATOR
            )
        };
        let other = match is_first || odd.cells().any(Cell::is_number) {
            true => message!(
                "{} reads lines that each have a row's name and then those of its columns",
                LISTS
            ),
            false => message!("{} leaves it out", file.flag(Side::Row, [odd.line()])),
        };
        Err(odd.place(fields(odd).min(fields(usual))).error(message!(
            "this row is ragged: it has {} fields but line {} has {}; make them equally long, \
             {}; {}",
            fields(odd),
            usual.line(),
            fields(usual),
            way_out,
            other
        )))
    }

    /// How many columns hold row labels.
    fn find_labels(&self, file: &Outline, warnings: &mut Vec<Message>) -> Result<usize> {
        let (first, second) = (self.headings.last(0), self.headings.last(1));
        if is_one_of(first, "from source row") && is_one_of(second, "to target column col")
            || is_one_of(first, "sample") && is_one_of(second, "row")
        {
            return Err(self.body[0].place(0).error(message!(
                "the headings {} and {} are not those of a matrix; pass {} for an edge list, or \
                 say how many columns hold labels with {} or {}",
                shown(first),
                shown(second),
                EDGES,
                ROW_LABELS.at("N"),
                ROW_LABELS.off()
            )));
        }
        // Names, names and one number are an edge list, unless R or pandas put a row index first.
        let numbers = 2 - usize::from(self.headings.has_empty_corner());
        let labels = match leading_labels(self.body) {
            several @ 2.. if several + numbers <= self.width => several,
            _ => self.starts_with_labels()?.into(),
        };
        if labels + 1 < self.width {
            self.check_first_numbers(labels, file, warnings)?;
        }
        Ok(labels)
    }

    /// Whether the first column is marked as labels, by its text, its quotes or its heading.
    fn starts_with_labels(&self) -> Result<bool> {
        let texts = || self.body.iter().filter(|row| row.cell(0) == Cell::Text);
        let numbers = self.body.iter().filter(|r| r.cell(0).is_number()).count();
        let cornered = self.headings.has_empty_corner();
        let either = message!(
            "pass {} if this column holds labels, or {} if it holds data",
            ROW_LABELS,
            ROW_LABELS.off()
        );
        if self.width == 1 {
            let length = self.body[0].text(0).len();
            let packed =
                |text: &str| text.len() == length && text.bytes().all(|b| b"01".contains(&b));
            if length > 2 && self.column(0).all(packed) {
                return Err(self.body[0].place(0).error(message!(
                    "these may be rows of 0s and 1s with nothing between them; put spaces \
                         between the entries, or pass {} if each line is one number",
                    ROW_LABELS.off()
                )));
            }
            Ok(false)
        } else if let Some(row) = texts().next() {
            let named = cornered || is_naming(self.headings.last(0)) || texts().count() > numbers;
            if numbers == 0 || named && distinct(self.column(0)) {
                return Ok(true);
            }
            Err(row.place(0).error(message!(
                "{} is not a number, but others in its column are; correct it, or pass {} if \
                 this column holds labels",
                shown(row.text(0)),
                ROW_LABELS
            )))
        } else if self
            .body
            .iter()
            .all(|row| row.quotes_digits(0) && !row.quoted(1))
            && distinct(self.column(0))
        {
            Ok(true)
        } else if !cornered {
            Ok(false)
        } else if self.short && !increasing(self.column(0)) {
            Err(self.header[0].place(0).error(message!(
                "this line is one field shorter than the rows below; pass {} if it is a \
                     header and they start with labels, or {} for N lines above the table",
                ROW_LABELS,
                SKIP.at("N")
            )))
        } else if distinct(self.column(0)) {
            Ok(true)
        } else {
            let cause = "this column has no heading, and its numbers repeat";
            Err(self.body[0].place(0).error(message!("{cause}; {}", either)))
        }
    }

    /// Doubts column `j`, the first that would be data, if it looks like years or site numbers.
    fn check_first_numbers(
        &self,
        j: usize,
        file: &Outline,
        warnings: &mut Vec<Message>,
    ) -> Result<()> {
        let rest = self.body.iter().take(COMPARED);
        let rest = rest.flat_map(|row| row.texts().skip(j + 1).take(COMPARED));
        let doubt = match judge(
            j == 0 && !self.header.is_empty(),
            self.column(j),
            self.column(j + 1),
            rest,
        ) {
            Doubt::Strong(what) => Doubt::Strong(what),
            _ if is_naming(self.headings.last(j)) && self.body[0].cell(j).is_number() => {
                Doubt::Strong("labels, to judge by its heading")
            }
            doubt => doubt,
        };
        let (as_labels, as_data) = match j {
            0 => (ROW_LABELS.on(), ROW_LABELS.off()),
            _ => (ROW_LABELS.at(j + 1), ROW_LABELS.at(j)),
        };
        let place = self.body[0].place(j);
        let start = preview(self.column(j));
        match doubt {
            Doubt::None => {}
            Doubt::Slight(what) => warnings.push(message!(
                "{place}: this column ({start}) was read as data; if it holds {what}, pass {}",
                as_labels
            )),
            Doubt::Strong(what) => {
                return Err(place.error(message!(
                    "this column ({start}) might be {what}; pass {} to leave it out, {} if it \
                     holds labels, or {} if it holds data",
                    file.flag(Side::Column, [place.column]),
                    as_labels,
                    as_data
                )));
            }
        }
        Ok(())
    }
}
