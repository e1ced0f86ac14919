//! Columns that hold text and no number. Each is labels or is left out, unless the file may be a
//! list with a line for each entry.

use std::collections::HashSet;

use super::cell::Cell;
use super::drops::{Side, is_plain};
use super::grid::{Grid, Row, distinct, holds_numbers, holds_text};
use super::header::leading_labels;
use super::numbering::{increasing, is_naming, is_weight};
use super::options::ReadOptions;
use super::outline::Outline;
use super::words::{listed, shown};
use crate::error::{Error, Result};
use crate::message::{Advice, Message, message};
use crate::settings::{EDGE_COLUMNS, EDGES, LISTS, ROW_LABELS};

/// How many rows and columns are searched for the names in a long table.
const SEARCHED: [usize; 2] = [2000, 200];

#[derive(Default)]
pub(super) struct Remarks {
    /// The table without the columns of text that follow its labels, if it has any.
    pub rest: Option<Grid>,
    /// Those columns, as fields of the whole table.
    fields: Vec<usize>,
    /// The first of them that tells all rows apart.
    pub names: Option<usize>,
    /// How many columns hold labels, where that is worth a note.
    leading: Option<usize>,
}

impl Remarks {
    /// Finds the columns of text in `table`. Advice names columns as they are in `file`.
    pub fn find(table: &Outline, file: &Outline, options: &ReadOptions) -> Result<Self> {
        let body = table.body;
        // While the header is in doubt, a number in it may be an entry.
        let doubtful = |j| !table.headed && table.rows[0].cell(j).is_number();
        let is_text = |&j: &usize| holds_text(body, j) && !doubtful(j);
        let texts: Vec<_> = (0..table.width).filter(is_text).collect();
        let is_distinct = |&j: &usize| distinct(body.iter().map(|row| row.text(j)));
        let leading = leading_labels(body);
        let indexed = leading > 1 && increasing(body.iter().map(|row| row.text(0)));
        let usual = options.label_columns.unwrap_or(1 + usize::from(indexed));
        if table.rows.len() < 2 || texts.last().is_none_or(|&j| j < usual.max(1)) {
            return Ok(Self::default());
        }

        let labels = options.label_columns.unwrap_or(leading).min(table.width);
        let fields: Vec<_> = texts
            .iter()
            .copied()
            .filter(|&j| j >= labels.max(1))
            .collect();
        let names = fields.iter().copied().find(is_distinct);
        let numbers = (labels..table.width).filter(|&j| holds_numbers(body, j));
        let numbers: Vec<_> = numbers.collect();
        if numbers.is_empty() || options.label_columns.is_none() {
            let weight = numbers
                .iter()
                .copied()
                .find(|&j| is_weight(table.headings.last(j)));
            // The rows of a matrix have names of their own. A row index fits a long table too.
            let mut own = usize::from(indexed)..labels;
            let named = own.any(|j| is_distinct(&j)) || labels == 0 && names.is_some();
            let (ends, crossed) = ends(table, &texts).unzip();
            if numbers.len() < 2 || crossed == Some(true) && (!named || weight.is_some()) {
                let as_matrix = match (&numbers[..], &fields[..]) {
                    ([], _) => None,
                    (_, []) => Some(ROW_LABELS.at(labels).into()),
                    _ => Some(file.flag(Side::Column, fields.iter().map(|&j| body[0].column(j)))),
                };
                let edges = ends.map(|ends| edge_columns(table, ends, weight, &numbers));
                // A long table has few numbers on a line.
                let long = numbers.len() < 4 || weight.is_some();
                let first = texts.iter().find(|&&j| j >= usual).unwrap_or(&texts[0]);
                return Err(not_a_matrix(body, *first, edges, as_matrix, long));
            }
        }
        let kept = (0..table.width).filter(|j| fields.binary_search(j).is_err());
        let select = || table.select(&kept.collect::<Vec<_>>(), &HashSet::new());
        Ok(Self {
            rest: (!fields.is_empty()).then(select).transpose()?,
            fields,
            names,
            leading: (labels > usual).then_some(labels),
        })
    }

    /// Says what became of the columns. `labelled` is whether `names` gave the row labels.
    pub fn notes(&self, table: &Outline, labelled: bool) -> impl Iterator<Item = Message> {
        let describe = |j: usize| match table.headings.last(j) {
            "" => table.body[0].column(j).to_string(),
            heading => format!("{} ({})", table.body[0].column(j), shown(heading)),
        };
        let note = |fields: Vec<usize>, fate| match fields[..] {
            [] => None,
            [j] => Some(message!("column {} was {fate}", describe(j))),
            _ => Some(message!(
                "columns {} were {fate}",
                listed(fields.into_iter().map(describe))
            )),
        };
        let names = self.names.filter(|_| labelled);
        let labels = (0..self.leading.unwrap_or(0)).chain(names).collect();
        let rest = self.fields.iter().copied().filter(|&j| Some(j) != names);
        let notes = [
            note(labels, "read as row labels"),
            note(rest.collect(), "left out as text"),
        ];
        notes.into_iter().flatten()
    }
}

/// The two columns that would name rows and columns if `table` were a long table, and whether they
/// cross as such columns do. Genus and family do not, since the one settles the other.
fn ends(table: &Outline, texts: &[usize]) -> Option<([usize; 2], bool)> {
    let body = &table.body[..table.body.len().min(SEARCHED[0])];
    let column = |j| body.iter().map(move |row| row.text(j));
    let pairs = |a, b| column(a).zip(column(b)).collect::<HashSet<_>>().len();
    let is_filled = |j| 10 * column(j).filter(|text| text.is_empty()).count() <= body.len();
    let is_numbering = |j| {
        let serial = |row: &Row| match row.cell(j) {
            Cell::Whole(number @ 1..) => Some(number),
            _ => None,
        };
        let numbers: Option<Vec<_>> = body.iter().map(serial).collect();
        numbers.is_some_and(|all| j == 0 && all.is_sorted() || is_naming(table.headings.last(j)))
    };
    let names = (0..table.width.min(SEARCHED[1]))
        .filter(|&j| is_filled(j) && (texts.binary_search(&j).is_ok() || is_numbering(j)))
        .map(|j| (j, pairs(j, j)));
    let mut names: Vec<_> = names.filter(|name| name.1 > 1).collect();
    // Both names repeat in a long table, while their pairs do so as little as can be.
    names.sort_by_key(|&(j, count)| (count == body.len(), count == body.len() && j == 0));
    let (&(first, firsts), others) = names.split_first()?;
    let others = others.iter().rev();
    let second = others.max_by_key(|&&(j, count)| (pairs(first, j) - count, count < body.len()))?;
    let crossed = pairs(first, second.0) > firsts.max(second.1);
    Some(([first.min(second.0), first.max(second.0)], crossed))
}

/// The value of `--edge-columns` for a long table with these `ends`.
fn edge_columns(
    table: &Outline,
    ends: [usize; 2],
    weight: Option<usize>,
    numbers: &[usize],
) -> Advice {
    let heading = |j| table.headings.last(j);
    let follows = |&j: &usize| j > ends[1] && !is_naming(heading(j));
    let weight = weight.or(numbers.iter().copied().find(follows));
    let weighs = |&j: &usize| table.body.iter().any(|row| row.cell(j) != Cell::Whole(1));
    let spelling = |j| match is_plain(heading(j)) && (0..j).all(|k| heading(k) != heading(j)) {
        true => heading(j).to_owned(),
        false => table.body[0].column(j).to_string(),
    };
    let columns = ends.into_iter().chain(weight.filter(weighs));
    EDGE_COLUMNS.each(columns.map(spelling))
}

/// The error for text in field `j`, with the flags for each reading that the file may have. The
/// likelier comes first, and `long` says whether that is a long table.
fn not_a_matrix(
    body: &[Row],
    j: usize,
    edges: Option<Advice>,
    matrix: Option<Message>,
    long: bool,
) -> Error {
    let row = body
        .iter()
        .find(|row| row.cell(j) == Cell::Text)
        .unwrap_or(&body[0]);
    let uneven = body.iter().any(|other| other.filled() != row.filled());
    let lists = message!(
        "{} if each line is a row's name and then the names of its columns",
        LISTS
    );
    let edges = edges.unwrap_or_else(|| EDGE_COLUMNS.at("ROW,COLUMN"));
    let mut ways = vec![message!(
        "{} if each line is one entry, as in a long table or an edge list",
        edges
    )];
    let cause = match matrix {
        Some(flag) => {
            ways.insert(
                usize::from(long),
                message!("{} if the file is a matrix", flag),
            );
            "this column holds only text"
        }
        None => {
            ways.insert(usize::from(!uneven), lists);
            "no column holds numbers, as those of a matrix do"
        }
    };
    row.place(j).error(message!(
        "{} is not a number, and {cause}; pass {}. With {}, the first two columns hold the \
         names",
        shown(row.text(j)),
        Message::join(ways, ", or "),
        EDGES
    ))
}
