//! Telling a title above the table from the table's first rows.

use std::ops::Range;

use crate::input::fields::{Cell, Row, Split, distinct, width};
use crate::input::options::ReadOptions;
use crate::message::{Message, message};
use crate::words::shown;

/// How many rows at the top are searched for the first row of data.
const SEARCHED: usize = 100;

/// Removes the titles at the top of `rows`, and says so.
pub fn remove(rows: &mut Vec<Row>, options: &ReadOptions, warnings: &mut Vec<Message>) {
    // Part of a header of several rows looks like a title.
    if options.header_rows > Some(1) {
        return;
    }
    let top = &rows[..rows.len().min(SEARCHED)];
    let titles = if options.edges {
        let is_title = |row: &&Row| fields(row) == 1 && is_prose(row);
        top.iter().take_while(is_title).count()
    } else {
        // A line like `Birds 2019` is no data if the next one has no numbers.
        let is_dated = |i: usize| fields(&top[i]) == 2 && top.get(i + 1).is_some_and(is_only_text);
        let is_repeated = |i: usize| top.get(i + 1).is_some_and(|next| are_alike(&top[i], next));
        let data = (0..top.len()).find(|&i| is_data(&top[i]) && !is_dated(i) || is_repeated(i));
        data.map_or(0, |data| {
            let table = &top[data..];
            let columns = table.iter().map(Row::indent).min().unwrap_or(0)..width(table);
            let is_title = |&i: &usize| is_title(&top[i], &top[i + 1], i + 1 == data, &columns);
            // Labels with only blank cells beside them may stand between a header and the data.
            let header = (0..data).rfind(|&i| fields(&top[i]) > 1).filter(|&i| {
                let is_wide = top[i].split() != Split::AtSpaces && top[i].filled() >= columns.end;
                is_wide
                    && top[data].reaches(top[i].filled())
                    && top[i + 1].line() == top[i].line() + 1
            });
            (0..header.unwrap_or(data)).take_while(is_title).count()
        })
    };
    if titles == 0 || titles == rows.len() {
        return;
    }
    let words: Vec<_> = rows[0].texts().take(20).collect();
    let (first, last) = (rows[0].line(), rows[titles - 1].line());
    let lines = match titles {
        1 => format!("line {first}"),
        _ => format!("lines {first} to {last}"),
    };
    let title = shown(words.join(" ").trim());
    warnings.push(message!("skipped {lines} as a title: {title}"));
    rows.drain(..titles);
}

fn fields(row: &Row) -> usize {
    row.texts().filter(|text| !text.is_empty()).count()
}

fn is_only_text(row: &Row) -> bool {
    row.cells()
        .all(|cell| matches!(cell, Cell::Text | Cell::Blank))
}

/// Whether a row has numbers, and text only before them, in its first two fields.
fn is_data(row: &Row) -> bool {
    let is_long = row.filled() - row.indent() > 3;
    let labels = row.indent() + if is_long { 2 } else { 1 };
    row.cells().any(Cell::is_number) && row.cells().skip(labels).all(|cell| cell != Cell::Text)
}

/// Whether two rows have their numbers and their text in the same fields, as data with remarks does.
fn are_alike(row: &Row, next: &Row) -> bool {
    let mut pairs = row.cells().zip(next.cells());
    let clash = |a: Cell, b: Cell| a == Cell::Text && b.is_number();
    row.filled() > 2
        && (row.len() == next.len() || row.split() != Split::AtSpaces)
        && pairs.clone().any(|(a, b)| a.is_number() && b.is_number())
        && !pairs.any(|(a, b)| clash(a, b) || clash(b, a))
}

/// Whether a row has no more numbers than words, however it is cut. A row of data that was saved
/// with another separator is a single field, but is not prose.
fn is_prose(row: &Row) -> bool {
    let words = row.texts().flat_map(|t| t.split([' ', '\t', ',', ';']));
    let cells = words.map(|word| Cell::parse(word, None));
    let numbers = cells.clone().filter(|cell| cell.is_number()).count();
    cells.filter(|&cell| cell == Cell::Text).count() >= numbers.max(1)
}

/// Whether `row` is a title of a table in these `columns`. `last` says that `next` is data.
fn is_title(row: &Row, next: &Row, last: bool, columns: &Range<usize>) -> bool {
    let width = columns.len();
    let numbers_at_end = row.cells().rev().take_while(|c| c.is_number()).count();
    if !is_prose(row) || numbers_at_end + 1 >= width.max(2) {
        return false;
    }
    let fits = (columns.end - 1..=columns.end).contains(&row.filled());
    let set_apart = next.line() > row.line() + 1;
    let sentence = row.split() == Split::AtSpaces;
    match (fields(row), last) {
        (1, _) => width > 1 && !(last && row.indent() > columns.start && fits),
        // A header that does not fit is a sign of labels or decimals that were cut in two.
        (_, true) => !fits && sentence && (set_apart || next.cell(0).is_number()),
        (_, false) if sentence && is_only_text(next) && distinct(next.texts()) => true,
        (fields, false) => !fits || set_apart || 2 * fields <= width,
    }
}
