//! From a file to a matrix or to margins.
//!
//! `source` turns bytes into text. `delimited` and `xlsx` cut a file into a `grid` of fields, which
//! `edges` reads as an edge list and `dense` as a matrix. Where a file has two readings, the reader
//! stops and names the option that settles it.

mod cell;
mod dataset;
mod delimited;
mod dense;
mod edges;
mod grid;
mod header;
mod layout;
mod market;
mod numbering;
mod options;
mod source;
mod sums;
mod titles;
mod totals;
mod values;
mod xlsx;

pub use dataset::Dataset;
pub use options::ReadOptions;
pub use sums::parse_sums;

use crate::error::{Error, ErrorKind};

/// The most bytes that an input file can have.
const MAX_BYTES: usize = 256 << 20;

/// An input that passes one of the stated limits.
fn too_large(what: &str, limit: usize, unit: &str) -> Error {
    let message = format!("{what} passes the limit of {limit} {unit}");
    Error::new(ErrorKind::OutOfReach, message)
}

/// `error`, with the file or place that it is about in front.
fn within(place: impl std::fmt::Display, error: &Error) -> Error {
    Error::new(error.kind(), format!("{place}: {error}"))
}

/// A user's text as messages show it: in quotes, short, and without control characters.
fn shown(text: &str) -> String {
    const LONGEST: usize = 40;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let start: String = text.chars().take(LONGEST).map(printable).collect();
    let more = text.chars().nth(LONGEST).map_or("", |_| "...");
    format!("\"{start}{more}\"")
}

/// Whether `text` is one of the space-separated `words`, in any letter case.
fn is_one_of(text: &str, words: &str) -> bool {
    words.split(' ').any(|word| word.eq_ignore_ascii_case(text))
}
