//! Advice about the rows and columns that are unlike the rest.

use super::drops::Side;
use super::grid::Row;
use super::options::ReadOptions;
use super::outline::Outline;
use super::place::Place;
use super::unlike::{self, Unlike};
use super::words::{listed, shown};
use crate::message::{Message, message};

/// The rows, or the columns, that are unlike the rest.
pub(super) struct Covariates {
    side: Side,
    /// Their numbers in the file.
    numbers: Vec<usize>,
    pub advice: Message,
}

impl Covariates {
    pub fn hold(&self, place: Place) -> bool {
        self.numbers
            .contains(&[place.line, place.column][self.side as usize])
    }
}

/// Those among these `fields` of `rows`. Advice names them as they are in `file`.
pub(super) fn find(
    rows: &[Row],
    fields: &[usize],
    labels: [Option<&[String]>; 2],
    file: &Outline,
    options: &ReadOptions,
) -> Vec<Covariates> {
    let text = |i: usize, j: usize| rows[i].text(fields[j]);
    let found = unlike::lines([rows.len(), fields.len()], labels, text, options.decimal);
    let describe = |(side, unlike): (Side, Unlike)| {
        let lines = unlike.lines;
        let number = |&k: &usize| match side {
            Side::Row => rows[k].line(),
            Side::Column => rows[0].column(fields[k]),
        };
        let name = |k: &usize| match labels[side as usize] {
            Some(labels) => format!("{} ({})", number(k), shown(&labels[*k])),
            None => number(k).to_string(),
        };
        let (plural, verb, object) = match lines.len() {
            0 => return None,
            1 => ("", "is", "it"),
            _ => ("s", "are", "them"),
        };
        let more = match unlike.has_neighbours {
            true => ", and check the neighbours that are never 0 either",
            false => "",
        };
        let numbers: Vec<_> = lines.iter().map(number).collect();
        let advice = message!(
            "{}{plural} {} {verb} unlike the rest, and may hold covariates such as place, time or \
             effort; pass {} to leave {object} out{more}",
            side.unit(),
            listed(lines.iter().map(name)),
            file.flag(side, numbers.iter().copied())
        );
        Some(Covariates {
            side,
            numbers,
            advice,
        })
    };
    let sides = [Side::Row, Side::Column].into_iter().zip(found);
    sides.filter_map(describe).collect()
}
