//! The limits, labels and bits of wording that all readers share.

use crate::error::{Error, ErrorKind};

/// The most bytes that an input file can have.
pub(super) const MAX_BYTES: usize = 256 << 20;

/// The labels of the rows and of the columns, for each side that has any.
pub(super) type Labels<'a> = [Option<&'a [String]>; 2];

/// The error for an input that passes one of the stated limits.
pub(super) fn too_large(what: &str, limit: usize, unit: &str) -> Error {
    let message = format!("{what} passes the limit of {limit} {unit}");
    Error::new(ErrorKind::OutOfReach, message)
}

/// Whether `text` is one of the space-separated `words`, in any letter case.
pub(super) fn is_one_of(text: &str, words: &str) -> bool {
    words.split(' ').any(|word| word.eq_ignore_ascii_case(text))
}

/// Joins the parts of a label that spans several rows or columns.
pub(super) fn joined<'a>(parts: impl Iterator<Item = &'a str>) -> String {
    Vec::from_iter(parts.filter(|part| !part.is_empty())).join(" ")
}

/// The first few of `items`, as in `a, b and c` or `a, b, c, d, e and 7 more`.
pub(super) fn listed(items: impl ExactSizeIterator<Item = impl ToString>) -> String {
    const MOST: usize = 5;
    let more = items.len().saturating_sub(MOST);
    let mut items: Vec<_> = items.take(MOST).map(|item| item.to_string()).collect();
    items.extend((more > 0).then(|| format!("{more} more")));
    match &items[..] {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}
