//! Reading a table with one field for each entry.

use std::collections::HashSet;

use super::table::Layout;
use super::{covariates, doubts, long, totals};
use crate::error::Result;
use crate::input::builder::{MatrixBuilder, check_shape};
use crate::input::drops::Side;
use crate::input::fields::{Cell, Row, Values, check_saved, holds_numbers, width};
use crate::input::one_mode::diagonal;
use crate::input::options::ReadOptions;
use crate::input::words::{joined, too_large};
use crate::message::{Message, message};
use crate::problem::{Dataset, MAX_CELLS};
use crate::settings::{EDGES, HEADER, LISTS, NO_DIAGONAL, ROW_LABELS, SEPARATOR, SKIP};
use crate::words::shown;

/// Reads `rows`, of which there is at least one.
pub fn read(rows: &[Row], options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<Dataset> {
    // Each column is searched from top to bottom, which would take too long with very ragged lines.
    let width = width(rows);
    if rows.len().saturating_mul(width) > 2 * MAX_CELLS {
        let what = format!("a table of {} lines with up to {width} fields", rows.len());
        let error = too_large(&what, MAX_CELLS, "cells");
        return Err(error.and(message!("for lists of names, pass {}", LISTS)));
    }
    let file = Layout::new(rows, options);
    if options.drop_rows.is_empty() && options.drop_columns.is_empty() {
        return read_table(&file, &file, [None; 2], options, warnings);
    }
    let mut options = options.clone();
    let kept = file.without_dropped(&mut options)?;
    let kept = kept.rows();
    // A total that takes in what was dropped no longer adds up.
    let sums = totals::last_sums(&file, &options);
    let table = Layout::new(&kept, &options);
    read_table(&table, &file, sums, &options, warnings)
}

/// Reads `table`, which is `file` without the dropped rows and columns. `sums` are the numbers of
/// the row and the column of `file` that add up the others, if there are any.
fn read_table(
    table: &Layout,
    file: &Layout,
    sums: [Option<usize>; 2],
    options: &ReadOptions,
    warnings: &mut Vec<Message>,
) -> Result<Dataset> {
    check_saved(table.rows, |_| true)?;
    let list = long::check(table, file, options)?;
    warnings.extend(list.clone());
    let (body, entries) = (table.body, &table.entries);
    let row_label = |row: &Row| joined(table.names.clone().map(|j| row.text(j)));
    let column_label = |&j: &usize| joined(table.headings(j));
    let row_labels = (!table.names.is_empty()).then(|| Vec::from_iter(body.iter().map(row_label)));
    let col_labels = || Vec::from_iter(entries.iter().map(column_label));
    let col_labels = table.is_headed().then(col_labels);
    let labels = [row_labels.as_deref(), col_labels.as_deref()];
    // Signs of a list or of a file of coordinates matter more than any doubt about the labels.
    doubts::check(table, file, options, warnings).map_err(|error| {
        let found = covariates::find(body, entries, labels, file, options);
        let points = found.into_iter().find(|it| it.are_coordinates);
        match list.clone().or(points.map(|it| it.advice)) {
            Some(likelier) => error.saying(message!("{}; otherwise see {}", likelier, &error)),
            None => error,
        }
    })?;
    check_shape([body.len(), entries.len()], false)?;
    let [kept_rows, kept_columns] = totals::data_lines(table, labels, sums, options, warnings)?;
    let keep = |labels: Option<Vec<String>>, kept: &[usize]| -> Option<Vec<_>> {
        labels.map(|mut all| kept.iter().map(|&k| std::mem::take(&mut all[k])).collect())
    };
    let row_labels = keep(row_labels, &kept_rows);
    let col_labels = keep(col_labels, &kept_columns);
    let rows: Vec<_> = kept_rows.iter().map(|&i| body[i]).collect();
    let fields: Vec<_> = kept_columns.iter().map(|&j| entries[j]).collect();
    let shape = [rows.len(), fields.len()];
    let mut builder = MatrixBuilder::new(shape, shape[0] * shape[1], options)?;
    let labels = [row_labels.as_deref(), col_labels.as_deref()];
    let covariates = covariates::find(&rows, &fields, labels, file, options);
    let covariate = |place| covariates.iter().find(|it| it.contain(place));
    let suspect = |place| (list.clone()).or_else(|| Some(covariate(place)?.advice.clone()));

    let cells = rows
        .iter()
        .flat_map(|row| fields.iter().map(move |&j| row.text(j)));
    let mut values = Values::new(options, cells);
    let diagonal = diagonal(shape, labels);
    for (i, row) in rows.iter().enumerate() {
        for (k, &j) in fields.iter().enumerate() {
            let (place, on_diagonal) = (row.place(j), diagonal[i] == Some(k));
            let unfilled = || message!("pass {} if the diagonal is to stay 0", NO_DIAGONAL);
            let advice = || match on_diagonal && is_unfilled(&diagonal, &rows, &fields) {
                true => Some(unfilled()),
                false => suspect(place).or_else(|| no_data(table, file, row, j)),
            };
            let entry = values.read(row.text(j), place, on_diagonal, advice)?;
            builder.set([i, k], entry);
        }
    }

    let mut data = builder.finish(values.above_one)?;
    data.suspect = values.above_one.and_then(|(at, _)| suspect(at));
    warnings.extend(covariates.into_iter().map(|it| it.advice));
    warnings.extend(blanks_left_out(table, file, options));
    warnings.extend(odd_label("row", labels[0]));
    warnings.extend(odd_label("column", labels[1]));
    (data.row_labels, data.col_labels) = (row_labels, col_labels);
    Ok(data)
}

/// Whether the `diagonal` has several cells, and only blanks or missing values in them.
fn is_unfilled(diagonal: &[Option<usize>], rows: &[Row], fields: &[usize]) -> bool {
    let cells = rows.iter().zip(diagonal);
    let mut cells = cells.filter_map(|(row, &k)| Some(row.cell(fields[k?])));
    cells.clone().count() > 1 && cells.all(|cell| matches!(cell, Cell::Blank | Cell::Missing))
}

/// Warnings about blank rows and columns, which may hold zeros or stand between two matrices.
fn blanks_left_out(
    layout: &Layout,
    file: &Layout,
    options: &ReadOptions,
) -> impl Iterator<Item = Message> {
    let lines = layout.body[0].line()..=layout.body[layout.body.len() - 1].line();
    let is_gap = |pair: &&[Row]| {
        pair[1].line() > pair[0].line() + 1
            && pair.iter().all(|row| lines.contains(&row.line()))
            && !pair[0].texts().any(|text| text.contains('\n'))
    };
    let row = file.rows.windows(2).find(is_gap).map(|pair| {
        message!(
            "line {} holds no entry and was left out; the rows above and below it were read as \
             one matrix",
            pair[0].line() + 1
        )
    });
    let padded = |row: &Row| row.len() > file.width || layout.labels == 0 && row.column(0) > 1;
    let column = options.blank_as_zero && layout.header.is_empty() && file.rows.iter().all(padded);
    let column = column.then_some("a blank column at the edge was left out; a 0 in it keeps it");
    row.into_iter().chain(column.map(Message::from))
}

/// Advice for a field `j` of `row` that is no number, if its row or column seems to hold no data.
fn no_data(layout: &Layout, file: &Layout, row: &Row, j: usize) -> Option<Message> {
    let body = layout.body;
    let is_text = |row: &&Row| row.cell(j) == Cell::Text;
    let has_numbers = |row: &Row| row.cells().skip(layout.labels).any(Cell::is_number);
    if !has_numbers(row) && body.iter().any(has_numbers) {
        let drop = file.flag(Side::Row, [row.line()]);
        let advice = message!(
            "pass {} to leave out this line, which holds no number",
            drop
        );
        return Some(match row.line() == body[0].line() && is_text(&row) {
            true => message!(
                "{}, {} if it holds labels, or {} for N lines above the table",
                advice,
                HEADER.at(layout.header.len() + 1),
                SKIP.at("N")
            ),
            false => advice,
        });
    }
    let texts = body.iter().filter(is_text).count();
    if texts == body.len() {
        return Some(message!(
            "pass {} if the file is an edge list, {} if this column holds labels, or {} if the \
             fields are cut in the wrong places",
            EDGES,
            ROW_LABELS.at(j + 1),
            SEPARATOR
        ));
    }
    let numbers = body.iter().filter(|row| row.cell(j).is_number()).count();
    let few = is_text(&row) && texts >= numbers || body.len() > 1 && !holds_numbers(body, j);
    few.then(|| {
        let drop = file.flag(Side::Column, [row.column(j)]);
        message!(
            "pass {} to leave out this column, which holds few numbers or none",
            drop
        )
    })
}

/// A warning about the first label that is blank or repeats.
fn odd_label(side: &str, labels: Option<&[String]>) -> Option<Message> {
    let mut seen = HashSet::new();
    let mut numbered = (1..).zip(labels?);
    let (k, label) = numbered.find(|(_, label)| label.is_empty() || !seen.insert(*label))?;
    Some(match label.as_str() {
        "" => message!("{side} {k} of the matrix has no label"),
        _ => message!(
            "several {side}s are labelled {}, and were kept apart; for an edge list, pass {}",
            shown(label),
            EDGES
        ),
    })
}
