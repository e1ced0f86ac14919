//! Advice about the rows and columns that are unlike the rest.

use super::outliers::{self, Outliers};
use super::table::Layout;
use crate::input::drops::{Lookup, Side};
use crate::input::fields::{Cell, Place, Row, magnitude};
use crate::input::options::ReadOptions;
use crate::input::words::{Labels, listed};
use crate::message::{Message, message};
use crate::words::shown;

/// The rows, or the columns, that are unlike the rest.
pub struct Covariates {
    side: Side,
    /// The numbers of these rows or columns in the file.
    numbers: Vec<usize>,
    pub advice: Message,
    /// Whether nearly all columns hold measurements, so that too few are left for a matrix.
    pub are_coordinates: bool,
}

impl Covariates {
    pub fn contain(&self, place: Place) -> bool {
        self.numbers
            .contains(&[place.line, place.column][self.side as usize])
    }
}

/// Finds the covariates among these `fields` of `rows`. Advice names them as they are in `file`.
pub fn find(
    rows: &[Row],
    fields: &[usize],
    labels: Labels,
    file: &Layout,
    options: &ReadOptions,
) -> Vec<Covariates> {
    let value = |i: usize, j: usize| {
        let text = rows[i].text(fields[j]);
        match Cell::parse(text, options.decimal) {
            Cell::Whole(value) => Some(value.into()),
            Cell::Blank => Some(0.0),
            Cell::Negative => Some(-0.5),
            _ => magnitude(text, options.decimal),
        }
    };
    let number = |side, k: usize| match side {
        Side::Row => rows[k].line(),
        Side::Column => rows[0].column(fields[k]),
    };
    let cells = (0..rows.len()).flat_map(|i| (0..fields.len()).map(move |j| ([i, j], value(i, j))));
    let found = outliers::lines([rows.len(), fields.len()], labels, cells);
    describe(found, labels, number, |side| file.lookup(side))
}

/// Words the advice on the outliers that were `found`. `number` gives the number that a row or
/// column has in the `lookup` of its side.
pub fn describe(
    found: [Outliers; 2],
    labels: Labels,
    number: impl Fn(Side, usize) -> usize,
    lookup: impl Fn(Side) -> Lookup,
) -> Vec<Covariates> {
    let describe = |(side, outliers): (Side, Outliers)| {
        let (lines, number) = (outliers.lines, |&k: &usize| number(side, k));
        let name = |k: &usize| match labels[side as usize] {
            Some(labels) => format!("{} ({})", number(k), shown(&labels[*k])),
            None => number(k).to_string(),
        };
        let (plural, verb, object) = match lines.len() {
            0 => return None,
            1 => ("", "is", "it"),
            _ => ("s", "are", "them"),
        };
        let more = match outliers.has_neighbours {
            true => ", and check the neighbours that are never 0 either",
            false => "",
        };
        let numbers: Vec<_> = lines.iter().map(number).collect();
        let lookup = lookup(side);
        let (unit, names) = (lookup.unit, listed(lines.iter().map(name)));
        let advice = match outliers.are_coordinates {
            true => message!(
                "columns {names} look like coordinates or other measurements, and not like \
                 counts; if each row is a record, give it a site or a grid cell and count the \
                 records by those"
            ),
            false => message!(
                "{unit}{plural} {names} {verb} unlike the rest, and may hold covariates such as \
                 place, time or effort; pass {} to leave {object} out{more}",
                lookup.flag(numbers.iter().copied())
            ),
        };
        Some(Covariates {
            side,
            numbers,
            advice,
            are_coordinates: outliers.are_coordinates,
        })
    };
    let sides = [Side::Row, Side::Column].into_iter().zip(found);
    sides.filter_map(describe).collect()
}
