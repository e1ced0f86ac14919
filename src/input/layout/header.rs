//! Telling labels from data, in the first row of a table and in its first columns.

use super::numbering::{COMPARED, Doubt, increasing, is_naming, judge, preview};
use crate::error::Result;
use crate::input::fields::{Cell, Row, distinct, holds_numbers, holds_text, is_one_short, width};
use crate::input::options::ReadOptions;
use crate::message::{Message, message};
use crate::settings::{BLANK_AS_ZERO, HEADER, ROW_LABELS};
use crate::words::shown;

/// Whether the first row holds column labels.
pub fn has_header(
    rows: &[Row],
    options: &ReadOptions,
    warnings: &mut Vec<Message>,
) -> Result<bool> {
    let (first, below) = (rows[0], &rows[1..]);
    let corner = first.cell(0);
    let numeric_corner = corner.is_number() || width(rows) == 1;
    let is_label = |&j: &usize| !first.cell(j).is_number();
    let leading = || match leading_labels(below) {
        0 | 1 => (!numeric_corner).into(),
        // A header may have numbers for the columns of data, but above text it has text.
        several => 1 + (1..several).take_while(is_label).count(),
    };
    let start = options.label_columns.unwrap_or_else(leading);
    let short = options.label_columns != Some(0) && is_one_short(&first, below);
    let shift = usize::from(short);
    // Text above more text is no sign of a header, and must not hide that the rest are years.
    let is_remark = |j| is_label(&j) && holds_text(below, j + shift);
    let mut fields: Vec<_> = (start..first.filled()).filter(|&j| !is_remark(j)).collect();
    while fields.pop_if(|j| first.text(*j).is_empty()).is_some() {}
    let fields = || fields.iter().copied();
    let fields_from = |from: usize| fields().filter(move |&j| j >= from);
    let line = |i: usize, from| fields_from(from).map(move |j| rows[i].text(j));
    let ends_in_text = |j| below.last().is_some_and(|row| row.cell(j) == Cell::Text);
    let texts = || fields().filter(|&j| first.cell(j) == Cell::Text && !ends_in_text(j + shift));
    let numbers = fields().filter(|&j| first.cell(j).is_number()).count();
    let differ = distinct(line(0, start));
    if let Some(j) = texts().next() {
        if numbers == 0 || differ && (corner == Cell::Blank || texts().count() > numbers) {
            return Ok(true);
        }
        return Err(first.place(j).error(message!(
            "{} is not a number, but others on its line are; correct it, or pass {} if this line \
             holds column labels",
            shown(first.text(j)),
            HEADER
        )));
    }
    if below.is_empty() || numbers == 0 {
        return Ok(false);
    }
    let last = fields().next_back();
    let unquoted_below = last.is_some_and(|j| !below[0].quoted(j + shift));
    if unquoted_below && fields().all(|j| first.quotes_digits(j)) {
        return Ok(true);
    }

    let side = || below.iter().map(|row| row.text(0));
    let side_is_text = below.iter().all(|row| row.cell(0) == Cell::Text);
    if corner == Cell::Blank && start > 0 {
        // Numbers as labels around an empty corner, unless the corner is just a blank cell.
        let in_order = increasing(line(0, 1)) && increasing(side());
        let binary = |text: &str| text == "0" || text == "1";
        let like_data = line(0, 1).chain(side()).all(binary);
        let around = distinct(side()) && (in_order && !like_data || !options.blank_as_zero);
        return if differ && (side_is_text || options.label_columns.is_some() || around) {
            Ok(true)
        } else if !differ && options.blank_as_zero && !side_is_text {
            Ok(false)
        } else {
            Err(first.place(0).error(message!(
                "this blank cell may be a corner between labels, or a 0; pass {} {} for the \
                     first, or {} {} for the second",
                HEADER,
                ROW_LABELS,
                HEADER.off(),
                BLANK_AS_ZERO
            )))
        };
    }
    if short && corner.is_number() && side_is_text {
        return Ok(differ);
    }
    let side_is_numbers = below.iter().all(|row| row.cell(0).is_number());
    let doubt = if corner == Cell::Text && differ && (is_naming(first.text(0)) || side_is_numbers) {
        Doubt::Strong("labels, to judge by the word before them")
    } else {
        Doubt::None
    };
    // The corner of a table with numbers on both sides belongs to neither.
    let from = |j: usize| {
        let rest = below.iter().take(COMPARED);
        let rest = rest.flat_map(|row| row.texts().skip(j).take(COMPARED));
        judge(side_is_text, line(0, j), line(1, j), rest)
    };
    let doubt = doubt.max(from(start)).max(from(start.max(1)));
    let (place, numbers) = (first.place(start), preview(line(0, start)));
    match doubt {
        Doubt::None => {}
        Doubt::Slight(what) => warnings.push(message!(
            "{place}: this row ({numbers}) was read as data; if it holds {what}, pass {}",
            HEADER
        )),
        Doubt::Strong(what) => {
            let cause = format!("the numbers of the first row ({numbers}) might be {what}");
            return Err(place.error(message!(
                "{cause}; pass {} if this line holds column labels, or {} if it holds data",
                HEADER,
                HEADER.off()
            )));
        }
    }
    Ok(false)
}

/// How many columns at the left of `body` hold labels, to judge by their text alone. The first may
/// be a row index, and blank ones may stand between them.
pub fn leading_labels(body: &[Row]) -> usize {
    let width = body.iter().map(Row::len).max().unwrap_or(0);
    let leading = (1..width).take_while(|&j| !holds_numbers(body, j));
    let mut texts = leading.filter(|&j| holds_text(body, j));
    let is_index = || distinct(body.iter().map(|row| row.text(0)));
    match texts.next() {
        Some(j) if !holds_numbers(body, 0) || is_index() => texts.last().unwrap_or(j) + 1,
        _ => holds_text(body, 0).into(),
    }
}
