//! Telling a matrix from a long table or an edge list, which has a line for each entry.

use super::name_columns;
use super::numbering::{is_naming, is_weight};
use super::table::Layout;
use crate::error::{Error, Result};
use crate::input::drops::{Side, is_plain};
use crate::input::fields::{Cell, Row, distinct, holds_numbers};
use crate::input::options::ReadOptions;
use crate::input::words::is_one_of;
use crate::message::{Message, message};
use crate::settings::{DROP_COLUMNS, EDGE_COLUMNS, EDGES, LISTS, ROW_LABELS};
use crate::words::shown;

/// Fails if `table` is likelier to be a long table than a matrix, and returns a warning if it
/// merely may be one. `file` is the table before anything was dropped.
pub fn check(table: &Layout, file: &Layout, options: &ReadOptions) -> Result<Option<Message>> {
    let mut numbers = table.entries.clone();
    numbers.retain(|&j| holds_numbers(table.body, j));
    if table.rows.len() < 2 || options.label_columns.is_some() && !numbers.is_empty() {
        return Ok(None);
    }
    // The rows of a matrix have names of their own. A row index fits a long table too.
    let labels = table.indexed.into()..table.labels;
    let remarks = table.remarks.iter().filter(|_| labels.is_empty());
    let mut naming = remarks.copied().chain(labels.clone());
    let is_named = naming.any(|j| distinct(table.column(j)));
    let list = LongTable {
        table,
        file,
        numbers,
        is_named,
    };
    list.by_text().map_or_else(|| list.by_numbers(), Err)
}

struct LongTable<'a> {
    table: &'a Layout<'a>,
    file: &'a Layout<'a>,
    /// The fields of the entries that hold a number.
    numbers: Vec<usize>,
    /// Whether some column gives each row a name of its own.
    is_named: bool,
}

impl LongTable<'_> {
    /// An error if the columns of text show a long table. It names the likelier reading first.
    fn by_text(&self) -> Option<Error> {
        let (table, numbers) = (self.table, self.numbers.len());
        let first = 1 + usize::from(table.indexed && table.has_empty_corner());
        let &j = table.texts.iter().find(|&&j| j >= first)?;
        let (ends, crossed) = name_columns::find(table).unzip();
        let crossed = crossed == Some(true) && table.texts.last() > Some(&table.indexed.into());
        let is_numbered = table.labels == 1 && !table.is_text(0);
        let weighed = self.weight().is_some();
        if numbers > usize::from(!is_numbered) && !(crossed && (weighed || !self.is_named)) {
            return None;
        }
        let is_text = |row: &&Row| row.cell(j) == Cell::Text;
        let row = table.body.iter().find(is_text)?;
        let lists = "if each line is a row's name and then the names of its columns";
        let (cause, other, is_long) = match numbers {
            0 => (
                "no column holds numbers, as those of a matrix do",
                message!("{} {lists}", LISTS),
                table.body.iter().all(|it| it.filled() == row.filled()),
            ),
            // A long table has few numbers on a line.
            _ => (
                "this column holds only text",
                self.as_matrix(),
                numbers < 4 || weighed,
            ),
        };
        let mut ways = [self.as_list(ends), other];
        ways.rotate_left((!is_long).into());
        let (text, ways) = (shown(row.text(j)), Message::join(ways, ", or "));
        let fault = message!("{text} is not a number, and {cause}; pass {}", ways);
        Some(row.place(j).error(fault))
    }

    /// Checks for a long table whose names are numbers, in the first two of a few columns.
    fn by_numbers(&self) -> Result<Option<Message>> {
        let (table, first) = (self.table, usize::from(self.table.indexed));
        let are_headed = |a: usize, left, right| {
            is_one_of(table.heading(a), left) && is_one_of(table.heading(a + 1), right)
        };
        // The edges that fixmat writes start with the sample's number.
        let is_own = are_headed(0, "sample", "row");
        let is_headed = |&a: &usize| are_headed(a, "from source row", "to target column col");
        let is_narrow = !self.is_named && (first + 2..first + 5).contains(&table.width);
        let found = || name_columns::are_names(table, [first, first + 1]);
        let (a, is_sure) = match (0..=first + usize::from(is_own)).find(is_headed) {
            Some(a) => (a, true),
            None if is_narrow && let Some(is_sure) = found() => (first, is_sure),
            None => return Ok(None),
        };
        let advice = message!(
            "columns {} and {} look like names, and not like counts; pass {}",
            table.describe(a),
            table.describe(a + 1),
            self.as_list((!is_own).then_some([a, a + 1]))
        );
        let fault = message!("{}, or {}", &advice, self.as_matrix());
        match is_sure {
            true => Err(table.body[0].place(a).error(fault)),
            false => Ok(Some(advice)),
        }
    }

    fn weight(&self) -> Option<usize> {
        let mut numbers = self.numbers.iter().copied();
        numbers.find(|&j| is_weight(self.table.heading(j)))
    }

    fn as_matrix(&self) -> Message {
        let table = self.table;
        let remarks = table.remarks.iter().map(|&j| table.body[0].column(j));
        let flag = match table.labels {
            _ if remarks.len() > 0 => self.file.flag(Side::Column, remarks),
            0 => ROW_LABELS.off().into(),
            labels => ROW_LABELS.at(labels).into(),
        };
        message!("{} if the file is a matrix", flag)
    }

    /// Advice on how to read the file as a long table, with the names in the fields `ends`.
    fn as_list(&self, ends: Option<[usize; 2]>) -> Message {
        let flag = ends.and_then(|ends| self.edge_columns(ends));
        let flag = flag.map_or(EDGES.on(), |columns| EDGE_COLUMNS.each(columns));
        let instead = message!(" instead of {}", DROP_COLUMNS);
        let instead = (self.table.width < self.file.width).then_some(instead);
        let when = "if each line is one entry, as in a long table or an edge list";
        message!("{}{} {when}", flag, instead)
    }

    /// The value of `--edge-columns`, unless that would be all columns of the file in their order.
    fn edge_columns(&self, ends: [usize; 2]) -> Option<Vec<String>> {
        let table = self.table;
        let cells = |j| table.body.iter().map(move |row| row.cell(j));
        // Measurements that are never 0, such as coordinates, are not weights.
        let is_measured = |j| {
            cells(j).all(|it| it != Cell::Whole(0))
                && cells(j).any(|it| matches!(it, Cell::Fraction | Cell::Negative))
        };
        let follows = |&j: &usize| j > ends[1] && !is_naming(table.heading(j)) && !is_measured(j);
        let weight = self.weight().or(self.numbers.iter().copied().find(follows));
        if ends.into_iter().chain(weight).eq(0..self.file.width) && !table.has_empty_corner() {
            return None;
        }
        let weighs = |&j: &usize| cells(j).any(|cell| cell != Cell::Whole(1));
        let spelling = |j| match table.heading(j) {
            name if is_plain(name) && (0..j).all(|k| table.heading(k) != name) => name.to_owned(),
            _ => table.body[0].column(j).to_string(),
        };
        let columns = ends.into_iter().chain(weight.filter(weighs));
        Some(columns.map(spelling).collect())
    }
}
