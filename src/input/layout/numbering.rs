//! Telling years and site numbers from counts.

use crate::input::fields::{all_digits, magnitude};
use crate::input::words::is_one_of;
use crate::words::shown;

/// How many rows and columns of the rest of the table a line is compared with.
pub const COMPARED: usize = 100;

/// Headings under which numbers are names.
const NAMING: &str = "id no nr index name names label species sp spp taxon taxa otu site sites plot \
    plots station sample samples island islands locality location transect quadrat year years \
    month date row rows code";

/// How much a line of numbers looks like labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    None,
    /// Worth only a warning, because small tables of counts often look like this too.
    Slight(&'static str),
    /// The user has to say whether the numbers are labels or data.
    Strong(&'static str),
}

/// Whether a heading such as `Site`, `plot_id` or `Year` says that its column holds names.
pub fn is_naming(heading: &str) -> bool {
    let words = heading.split([' ', '_', '.', '/', '\\', '#']);
    let mut words = words.filter(|word| !word.is_empty());
    let known = |word: &str| is_one_of(word, NAMING);
    let before_id = heading.strip_suffix("ID").or(heading.strip_suffix("Id"));
    before_id.is_some_and(known)
        || words.next().is_some_and(known) && words.all(|w| known(w) || is_one_of(w, "number"))
}

/// Whether a heading says that its column holds the weights of an edge list.
pub fn is_weight(heading: &str) -> bool {
    const WEIGHTS: &str = "weight weights w count counts n freq frequency value abundance visits";
    let mut words = heading.split(|c: char| !c.is_alphanumeric());
    words.any(|word| is_one_of(word, WEIGHTS))
}

/// The numbers in `texts`, if there is nothing else.
fn numbers<'a>(texts: impl Iterator<Item = &'a str>) -> Option<Vec<f64>> {
    texts.map(|text| magnitude(text, None)).collect()
}

/// Whether `texts` are numbers, each above the one before.
pub fn increasing<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    numbers(texts).is_some_and(|values| values.is_sorted_by(|a, b| a < b))
}

fn consecutive(values: &[f64]) -> bool {
    values.is_sorted_by(|a, b| a + 1.0 == *b)
}

/// How much `line`, the first row or column of a table, looks like labels beside the `next` line
/// and the `rest` of the cells. A table that is `labelled` on its other side is likelier to have
/// labels on this one too.
pub fn judge<'a>(
    labelled: bool,
    line: impl Iterator<Item = &'a str> + Clone,
    next: impl Iterator<Item = &'a str>,
    rest: impl Iterator<Item = &'a str>,
) -> Doubt {
    const NUMBERS: &str = "site numbers";
    let rest: Vec<f64> = rest.filter_map(|text| magnitude(text, None)).collect();
    let Some(values) = numbers(line.clone()).filter(|v| v.len() >= 2 && !rest.is_empty()) else {
        return Doubt::None;
    };
    let is_year = |value: &&f64| (1700.0..=2100.0).contains(*value) && value.fract() == 0.0;
    let rest_are_years = 2 * rest.iter().filter(is_year).count() >= rest.len();
    if values.iter().all(|value| is_year(&value)) && !rest_are_years {
        return Doubt::Strong("years");
    }

    let mut sorted = values.clone();
    sorted.sort_by(f64::total_cmp);
    if !sorted.is_sorted_by(|a, b| a < b) {
        return Doubt::None;
    }
    let (length, least) = (values.len(), sorted[0]);
    let largest = rest.iter().copied().fold(0.0, f64::max);
    let padded = |text: &str| text.len() > 1 && text.starts_with('0') && all_digits(text);
    // A table whose lines all rise is in order, not numbered.
    let next = numbers(next).filter(|next| next.len() == length);
    let is_rising = |values: &Vec<f64>| values.is_sorted_by(|a, b| a < b);
    let next_rises = next.as_ref().is_some_and(is_rising);
    let rises = values == sorted && !next_rises;
    let counts_up = consecutive(&values) && !next.is_some_and(|next| consecutive(&next));
    let above_binary = largest <= 1.0 && least >= 1.0;
    let far_above = least >= 100.0 && least > 10.0 * largest;
    let above = least > largest;
    let numbered =
        counts_up && (labelled && least <= 1.0 || largest <= 1.0 || above && least >= 10.0);
    if line.clone().any(padded)
        || length >= 3 && (above_binary || far_above || numbered)
        || length >= 4 && counts_up
        || length >= 6 && (rises || consecutive(&sorted))
    {
        Doubt::Strong(NUMBERS)
    } else if above_binary
        || far_above
        || numbered && least >= 1.0
        || length >= 3 && (counts_up || rises && above)
        || length >= 4 && rises
    {
        Doubt::Slight(NUMBERS)
    } else {
        Doubt::None
    }
}

/// The first few of `texts`, for a message.
pub fn preview<'a>(mut texts: impl Iterator<Item = &'a str>) -> String {
    let start: Vec<_> = texts.by_ref().take(3).collect();
    let more = texts.next().map_or("", |_| ", ...");
    shown(&(start.join(", ") + more))
}
