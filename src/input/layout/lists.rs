//! Reading lists of names: on each line a row's name, then the names of the columns that it has.

use super::network::Network;
use crate::error::{Error, Result};
use crate::input::drops::Side;
use crate::input::fields::{Cell, Row, check_saved};
use crate::input::options::ReadOptions;
use crate::message::{Message, message};
use crate::problem::Dataset;
use crate::settings::{HEADER, NA_AS_ZERO};
use crate::words::shown;

/// Reads `rows`, of which there is at least one.
pub fn read(rows: &[Row], options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<Dataset> {
    let body = rows.get(options.header_rows.unwrap_or(0)..).unwrap_or(&[]);
    let Some(first) = body.first() else {
        return Err(Error::input(message!(
            "no list follows the header; leave out {}",
            HEADER
        )));
    };
    let fields = |side, row: &Row| match side {
        Side::Row => 0..1,
        Side::Column => 1..row.filled(),
    };
    let mut network = Network::new(body, fields, options)?;
    let mut uncut = None;
    let is_kept = |row: &&Row| !network.drops(Side::Row, row.line());
    let kept = Vec::from_iter(body.iter().filter(is_kept));
    // The rows keep the order of the lines, even where the columns share their names.
    let indices = kept.iter().map(|row| network.index(Side::Row, row, 0));
    let indices = indices.collect::<Result<Vec<_>>>()?;
    for (row, i) in kept.into_iter().zip(indices) {
        check_saved(&[*row], |j| !network.drops(Side::Column, row.column(j)))?;
        for j in 1..row.filled() {
            // Lists are padded to one length with blanks, and by R with NA.
            let is_padding = match row.cell(j) {
                Cell::Missing => options.na_as_zero && !row.quoted(j),
                cell => cell == Cell::Blank,
            };
            if is_padding || network.drops(Side::Column, row.column(j)) {
                continue;
            }
            if row.cell(j) == Cell::Missing && !row.quoted(j) {
                return Err(row.place(j).error(message!(
                    "{} marks a missing value; pass {} to leave such marks out, or put it in \
                     quotes if it is a name",
                    shown(row.text(j)),
                    NA_AS_ZERO
                )));
            }
            if !row.quoted(j) && row.text(j).contains([',', ';', '\t']) {
                uncut.get_or_insert((row, j));
            }
            if let (Some(i), Some(k)) = (i, network.index(Side::Column, row, j)?) {
                network.add([i, k], Some(1), row.place(j))?;
            }
        }
    }
    warnings.extend(uncut.map(|(row, j)| {
        message!(
            "{}: {} was read as one name; if it is several, use one separator throughout",
            row.place(j).to_string(),
            shown(row.text(j))
        )
    }));
    // A header or a title looks like any other list, but its words do not come again.
    let names: Vec<_> = first.texts().skip(1).take(100).collect();
    let is_name = |text: &str| !text.is_empty() && names.contains(&text);
    let recurs = |row: &Row| row.texts().any(is_name);
    let is_read = options.header_rows != Some(0) && !network.drops(Side::Row, first.line());
    if is_read && body.len() > 1 && !body[1..].iter().any(recurs) {
        warnings.push(message!(
            "line {} shares no column with another, and was read as the row {}; if it is a \
             header or a title, pass {}",
            first.line(),
            shown(first.text(0)),
            HEADER.at(rows.len() - body.len() + 1)
        ));
    }
    network.finish(warnings)
}
