//! Finding rows and columns that hold totals.

use std::collections::HashSet;

use super::table::Layout;
use crate::error::{Error, Result};
use crate::input::fields::magnitude;
use crate::input::options::ReadOptions;
use crate::input::words::{Labels, is_one_of};
use crate::message::{Message, message};
use crate::settings::DROP_TOTALS;
use crate::words::shown;

/// Which rows, and which columns, of a table's numbers are data and not totals. `sums` are the
/// [`last_sums`] of the table before anything was dropped.
pub fn data_lines(
    layout: &Layout,
    labels: Labels,
    sums: [Option<usize>; 2],
    options: &ReadOptions,
    warnings: &mut Vec<Message>,
) -> Result<[Vec<usize>; 2]> {
    let shape = [layout.body.len(), layout.entries.len()];
    let mut kept = shape.map(|lines| (0..lines).collect::<Vec<_>>());
    if options.drop_totals == Some(false) {
        return Ok(kept);
    }
    let mut found = Vec::new();
    for (side, mut lines) in (0..).zip(all_suspects(layout, labels, options)) {
        let last = shape[side] - 1;
        if sums[side] == Some(last_numbers(layout)[side]) && last > 0 {
            lines.retain(|line| line.0 != last);
            lines.push((last, Evidence::Sum));
        }
        found.extend(lines.into_iter().map(|(k, evidence)| (side, k, evidence)));
    }
    let place = |side, line: usize| match side {
        0 => layout.body[line].place(0).to_string(),
        _ => layout.body[0].place(layout.entries[line]).to_string(),
    };
    let is_sure = found.iter().any(|found| found.2 != Evidence::Chance);
    settle(found, is_sure, labels, place, &mut kept, options, warnings)?;
    Ok(kept)
}

/// The [`suspects`] on each side of an array. `cells` must include every cell that is not 0.
pub fn of_array(
    [height, width]: [usize; 2],
    value: impl Fn(usize, usize) -> Option<f64>,
    cells: impl Iterator<Item = ([usize; 2], f64)>,
) -> [Suspects; 2] {
    let (mut above, mut left) = (vec![NOTHING; width], vec![NOTHING; height]);
    for ([i, j], part) in cells.filter(|cell| !cell.1.is_nan()) {
        if i + 1 < height {
            above[j] = plus(above[j], part);
        }
        if j + 1 < width {
            left[i] = plus(left[i], part);
        }
    }
    [
        suspects([height, width], None, &value, |j| above[j]),
        suspects([width, height], None, |j, i| value(i, j), |i| left[i]),
    ]
}

/// Like [`data_lines`], for the `kept` lines of an array. A program may run through thousands of
/// arrays, some of which add up by chance, so only totals that are labelled as such are refused.
pub fn in_array(
    [height, width]: [usize; 2],
    labels: Labels,
    sums: [Suspects; 2],
    kept: &mut [Vec<usize>; 2],
    options: &ReadOptions,
    warnings: &mut Vec<Message>,
) -> Result<()> {
    let (mut found, mut is_sure) = (Vec::new(), false);
    for side in (0..2).filter(|_| options.drop_totals != Some(false)) {
        let last = [height, width][side] - 1;
        for &k in kept[side].iter().filter(|_| last > 0) {
            // pandas labels its totals "All".
            let is_total = |all: &[String]| says_total(&all[k]) || k == last && all[k] == "All";
            let is_labelled = labels[side].is_some_and(is_total);
            let label = is_labelled.then_some(Evidence::Label);
            let sum = sums[side].iter().find(|it| it.0 == k).map(|it| it.1);
            is_sure |= label.and(sum).is_some();
            found.extend(label.or(sum).map(|evidence| (side, k, evidence)));
        }
    }
    let place = |side: usize, k: usize| format!("{} {}", ["row", "column"][side], k + 1);
    settle(found, is_sure, labels, place, kept, options, warnings)
}

/// Removes the totals that were `found`, each a side and a line, from `kept` if the options ask for
/// that. Otherwise it warns of them or, if the evidence `is_sure`, fails and asks what to do.
fn settle(
    mut found: Vec<(usize, usize, Evidence)>,
    is_sure: bool,
    labels: Labels,
    place: impl Fn(usize, usize) -> String,
    kept: &mut [Vec<usize>; 2],
    options: &ReadOptions,
    warnings: &mut Vec<Message>,
) -> Result<()> {
    if found.iter().any(|found| found.2 != Evidence::Chance) {
        found.retain(|found| found.2 != Evidence::Chance);
    }
    let describe = |&(side, line, evidence): &(usize, usize, Evidence)| {
        let (place, noun) = (place(side, line), ["row", "column"][side]);
        match labels[side].filter(|_| evidence == Evidence::Label) {
            Some(all) => format!("{place}: this {noun} is labelled {}", shown(&all[line])),
            None => format!("{place}: the last {noun} is the total of the others"),
        }
    };
    match (options.drop_totals, found.first().map(describe)) {
        (None, None) | (Some(false), _) => {}
        (None, Some(cause)) if is_sure => {
            return Err(Error::input(message!(
                "{cause}; pass {} to leave totals out, or {} if it is data",
                DROP_TOTALS,
                DROP_TOTALS.off()
            )));
        }
        (None, Some(cause)) => warnings.push(message!(
            "{cause}, and was read as data; {} leaves it out",
            DROP_TOTALS
        )),
        (Some(_), None) => {
            return Err(Error::input(message!(
                "{} found none: neither the last row nor the last column is the sum of the \
                     others, and no label says \"total\"; remove the flag or the totals",
                DROP_TOTALS
            )));
        }
        (Some(_), Some(_)) => {
            let said = found.iter().take(4).map(describe);
            warnings.extend(said.map(|cause| message!("{cause}; left it out")));
            let totals: HashSet<_> = found.iter().map(|it| (it.0, it.1)).collect();
            for (side, kept) in kept.iter_mut().enumerate() {
                kept.retain(|&line| !totals.contains(&(side, line)));
            }
        }
    }
    Ok(())
}

/// The numbers in the file of the last row and the last column, where they add up the others.
pub fn last_sums(layout: &Layout, options: &ReadOptions) -> [Option<usize>; 2] {
    if layout.entries.is_empty() {
        return [None; 2];
    }
    let found = all_suspects(layout, [None; 2], options);
    let is_sum = |side: usize| found[side].iter().any(|line| line.1 == Evidence::Sum);
    [0, 1].map(|side| is_sum(side).then_some(last_numbers(layout)[side]))
}

/// The numbers in the file of the last row and the last column.
fn last_numbers(layout: &Layout) -> [usize; 2] {
    let row = layout.body[layout.body.len() - 1];
    let field = layout.entries[layout.entries.len() - 1];
    [row.line(), row.column(field)]
}

/// The [`suspects`] among the rows, and among the columns.
fn all_suspects(layout: &Layout, labels: Labels, options: &ReadOptions) -> [Suspects; 2] {
    let (height, width) = (layout.body.len(), layout.entries.len());
    let value = |i: usize, j| magnitude(layout.body[i].text(layout.entries[j]), options.decimal);
    let above = |j| add_up((0..height - 1).map(|i| value(i, j)));
    let left = |i| add_up((0..width - 1).map(|j| value(i, j)));
    [
        suspects([height, width], labels[0], value, above),
        suspects([width, height], labels[1], |j, i| value(i, j), left),
    ]
}

/// Why a line may hold totals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    Label,
    Sum,
    /// The line is the sum of the others, but in a way that often happens by chance in small tables.
    Chance,
}

/// The lines on one side that may hold totals, in order.
type Suspects = Vec<(usize, Evidence)>;

/// A sum, and whether all its parts are whole.
type Sum = (f64, bool);

const NOTHING: Sum = (0.0, true);

fn plus((sum, whole): Sum, part: f64) -> Sum {
    (sum + part, whole && part.fract() == 0.0)
}

fn add_up(parts: impl Iterator<Item = Option<f64>>) -> Sum {
    parts.flatten().fold(NOTHING, plus)
}

/// The rows that may hold totals, from the top. `value` is `None` where a cell has no number, and
/// `above` adds up a column without its last row.
fn suspects(
    [height, width]: [usize; 2],
    labels: Option<&[String]>,
    value: impl Fn(usize, usize) -> Option<f64>,
    above: impl Fn(usize) -> Sum,
) -> Suspects {
    let labelled = labels.into_iter().flatten().enumerate();
    let labelled = labelled.filter(|(_, label)| height > 1 && says_total(label));
    let mut found: Vec<_> = labelled.map(|(i, _)| (i, Evidence::Label)).collect();
    let last = height - 1;
    if last < 2 || found.last().is_some_and(|found| found.0 == last) {
        return found;
    }
    // The corner between a row and a column of totals is often left blank.
    let width = width - usize::from(value(last, width - 1).is_none());
    let total = |j| value(last, j).unwrap_or(0.0);
    let adds_up = |j| {
        let (sum, whole) = above(j);
        // Fractions were rounded when they were saved.
        (sum - total(j)).abs() <= if whole { 0.0 } else { 0.005 * sum }
    };
    if (0..width).all(adds_up) && (0..width).filter(|&j| total(j) > 0.0).count() >= 2 {
        let binary = (0..width).all(|j| total(j) <= 1.0);
        let tiny = (0..width).map(total).sum::<f64>() <= 4.0;
        let unlabelled = labels.is_some_and(|labels| labels[last].is_empty());
        found.push(match (binary || tiny) && !unlabelled {
            true => (last, Evidence::Chance),
            false => (last, Evidence::Sum),
        });
    }
    found
}

fn says_total(label: &str) -> bool {
    const SUMS: &str = "sum sums rowsum rowsums colsum colsums summe gesamt";
    let mut words = label.split(|c: char| !c.is_alphanumeric());
    is_one_of(label.trim_end_matches(':'), SUMS)
        || words.any(|word| is_one_of(word, "total totals subtotal totale totaal"))
}
