//! Finding the two columns that hold the names in a long table, be they text or numbers.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::Hash;

use super::numbering::is_naming;
use super::table::Layout;
use crate::input::fields::{Cell, Row};

/// How many rows and columns are searched.
const SEARCHED: [usize; 2] = [2000, 200];

/// The two columns that would name rows and columns if `table` were a long table, and whether they
/// vary independently, as such columns do. Genus and family do not, since the genus settles the
/// family.
pub fn find(table: &Layout) -> Option<([usize; 2], bool)> {
    let body = &table.body[..table.body.len().min(SEARCHED[0])];
    let column = |j| body.iter().map(move |row| row.text(j));
    let pairs = |a, b| column(a).zip(column(b)).collect::<HashSet<_>>().len();
    let is_filled = |j| 10 * column(j).filter(|text| text.is_empty()).count() <= body.len();
    let is_numbering = |j| {
        whole_numbers(body, j).is_some_and(|all| {
            let is_serial = j == 0 && all.is_sorted() || is_naming(table.heading(j));
            is_serial && !all.contains(&0) || are_codes(&all)
        })
    };
    let names = (0..table.width.min(SEARCHED[1]))
        .filter(|&j| is_filled(j) && (table.is_text(j) || is_numbering(j)))
        .map(|j| (j, pairs(j, j)));
    let mut names: Vec<_> = names.filter(|name| name.1 > 1).collect();
    // In a long table the names in both columns repeat, but their pairs seldom do.
    names.sort_by_key(|&(j, count)| (count == body.len(), count == body.len() && j == 0));
    let (&(first, firsts), others) = names.split_first()?;
    let others = others.iter().rev();
    let second = others.max_by_key(|&&(j, count)| (pairs(first, j) - count, count < body.len()))?;
    let crossed = pairs(first, second.0) > firsts.max(second.1);
    Some(([first.min(second.0), first.max(second.0)], crossed))
}

/// Whether fields `a` and `b`, of which at least one holds numbers, are the names in a long table:
/// `Some(true)` if they surely are, and `Some(false)` if they may be. In such a table each name
/// repeats, but a pair of names seldom does.
pub fn are_names(table: &Layout, [a, b]: [usize; 2]) -> Option<bool> {
    let numeric = [a, b].into_iter().filter(|&j| !table.is_text(j));
    let sides: Option<Vec<_>> = numeric.map(|j| whole_numbers(table.body, j)).collect();
    let (sides, lines) = (sides?, table.body.len() as f64);
    let (all, repeats) = (sides.concat(), [a, b].map(|j| equal_pairs(table.column(j))));
    if lines < 4.0 || repeats == [0.0; 2] {
        return None;
    } else if are_codes(&all) {
        return Some(true);
    }
    // Serial numbers have no gaps, either on each side or on both together.
    let run = sides.iter().map(|it| run(it)).min()?.max(run(&all));
    let is_listed = sides.len() == 1 || run > 2 && sides[0].is_sorted();
    let is_listed = is_listed && lines > 4.0 && !repeats.contains(&0.0);
    let by_chance = 2.0 * repeats[0] * repeats[1] / (lines * (lines - 1.0));
    let are_apart = equal_pairs(table.column(a).zip(table.column(b))) == 0.0;
    let is_odd = is_listed || by_chance >= 4.0 || sides.iter().any(|it| are_codes(it));
    (are_apart && is_odd || run >= 20 && all.iter().min() <= Some(&1)).then_some(false)
}

/// Whether large numbers repeat, as the codes of rings, tags and accessions do. Counts scatter by
/// at least their square root, and are seldom equal unless they are rounded.
fn are_codes(numbers: &[u32]) -> bool {
    let [distinct, least, span] = spread(numbers);
    least >= 100
        && (2..=2 * numbers.len() / 3).contains(&distinct)
        && span.max(least.isqrt()) >= 5 * distinct
        && numbers.iter().any(|number| number % 10 != 0)
}

/// How many different `numbers` there are if they have no gaps, and otherwise 0.
fn run(numbers: &[u32]) -> usize {
    let [distinct, _, span] = spread(numbers);
    if span < distinct { distinct } else { 0 }
}

/// How many different `numbers` there are, the least, and how far it is from the largest.
fn spread(numbers: &[u32]) -> [usize; 3] {
    let distinct = BTreeSet::from_iter(numbers.iter().map(|&it| it as usize));
    let [least, largest] = [distinct.first(), distinct.last()].map(|it| *it.unwrap_or(&0));
    [distinct.len(), least, largest - least]
}

/// How many pairs of `items` are equal.
fn equal_pairs<T: Hash + Eq>(items: impl Iterator<Item = T>) -> f64 {
    let mut seen = HashMap::new();
    items.for_each(|item| *seen.entry(item).or_insert(0.0) += 1.0);
    seen.values().map(|n| n * (n - 1.0) / 2.0).sum()
}

/// The numbers in field `j`, if all are whole.
fn whole_numbers(body: &[Row], j: usize) -> Option<Vec<u32>> {
    let whole = |row: &Row| match row.cell(j) {
        Cell::Whole(number) => Some(number),
        _ => None,
    };
    body.iter().map(whole).collect()
}
