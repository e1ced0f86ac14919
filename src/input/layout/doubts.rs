//! Checking whether a table's layout can be trusted. `table` is `file` without the dropped rows and
//! columns, and advice names rows and columns as they are in `file`.

use super::numbering::{COMPARED, Doubt, is_naming, judge, preview};
use super::table::Layout;
use crate::error::{Error, Result};
use crate::input::drops::Side;
use crate::input::fields::{Cell, Row};
use crate::input::options::ReadOptions;
use crate::message::{Message, message};
use crate::settings::{HEADER, LISTS, ROW_LABELS, SEPARATOR, SKIP};

/// Fails unless the table has entries and only one reading.
pub fn check(
    table: &Layout,
    file: &Layout,
    options: &ReadOptions,
    warnings: &mut Vec<Message>,
) -> Result<()> {
    let raise = |doubt: &Option<Error>| doubt.as_ref().map_or(Ok(()), |it| Err(Error::input(it)));
    raise(&table.doubts[0])?;
    check_lengths(table, file)?;
    raise(&table.doubts[1])?;
    warnings.extend(table.warnings.iter().cloned());
    match table.entries[..] {
        [] => Err(table.body[0].place(0).error(message!(
            "no column of numbers follows the labels; check {}, or name the character between \
             fields with {}",
            ROW_LABELS,
            SEPARATOR
        ))),
        [first, next, ..] if options.label_columns.is_none() => {
            check_first_numbers(table, file, [first, next], warnings)
        }
        _ => Ok(()),
    }
}

/// Fails for a ragged row, and blames the length that fewer rows have.
fn check_lengths(table: &Layout, file: &Layout) -> Result<()> {
    let width = table.entries.last().map_or(table.labels, |last| last + 1);
    let is_full = table.short.last() == Some(&false);
    let header = table.header.last().filter(|_| is_full);
    let rows = || header.into_iter().chain(table.body);
    let (long, short): (Vec<&Row>, Vec<&Row>) = rows().partition(|row| row.reaches(width));
    let (odd, usual) = match (long.first(), short.first()) {
        (_, None) => return Ok(()),
        (None, Some(row)) => (*row, &table.rows[0]),
        (Some(a), Some(b)) if (long.len(), b.line()) < (short.len(), a.line()) => (*a, *b),
        (Some(a), Some(b)) => (*b, *a),
    };
    let fields = |row: &Row| row.len().min(table.width);
    let is_first = rows().next().is_some_and(|row| row.line() == odd.line());
    let remedy = if is_first && fields(odd) == fields(usual).div_ceil(2) && fields(odd) > 1 {
        message!(
            "save numbers without decimal commas if commas also separate them, or pass {} for N \
             lines above the table",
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
        "this row is ragged: it has {} fields but line {} has {}; make them equally long, {}; {}",
        fields(odd),
        usual.line(),
        fields(usual),
        remedy,
        other
    )))
}

/// Warns or fails if field `j`, the first of the entries, looks like years or site numbers.
fn check_first_numbers(
    table: &Layout,
    file: &Layout,
    [j, next]: [usize; 2],
    warnings: &mut Vec<Message>,
) -> Result<()> {
    let rest = table.body.iter().take(COMPARED);
    let rest = rest.flat_map(|row| row.texts().skip(next).take(COMPARED));
    let labelled = j == 0 && table.is_headed();
    let doubt = match judge(labelled, table.column(j), table.column(next), rest) {
        Doubt::Strong(what) => Doubt::Strong(what),
        _ if is_naming(table.heading(j)) && table.body[0].cell(j).is_number() => {
            Doubt::Strong("labels, to judge by its heading")
        }
        doubt => doubt,
    };
    let (as_labels, as_data) = match j {
        0 => (ROW_LABELS.on(), ROW_LABELS.off()),
        _ => (ROW_LABELS.at(j + 1), ROW_LABELS.at(j)),
    };
    let (place, start) = (table.body[0].place(j), preview(table.column(j)));
    match doubt {
        Doubt::None => {}
        Doubt::Slight(what) => warnings.push(message!(
            "{place}: this column ({start}) was read as data; if it holds {what}, pass {}",
            as_labels
        )),
        Doubt::Strong(what) => {
            return Err(place.error(message!(
                "this column ({start}) might be {what}; pass {} to leave it out, {} if it holds \
                 labels, or {} if it holds data",
                file.flag(Side::Column, [place.column]),
                as_labels,
                as_data
            )));
        }
    }
    Ok(())
}
