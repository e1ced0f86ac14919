//! Small files in the shapes that people and their programs save.

mod ambiguous;
mod biom;
mod compressed;
mod constraints;
mod dropping;
mod edges;
mod foreign;
mod lists;
mod long;
mod market;
mod networks;
mod plain;
mod random;
mod spreadsheets;
mod strata;
mod sums;
mod workbook;

use crate::problem::Dataset;
use crate::{ErrorKind, ReadOptions};

fn auto() -> ReadOptions {
    ReadOptions::new()
}

fn shown(file: impl AsRef<[u8]>) -> String {
    String::from_utf8_lossy(file.as_ref()).into_owned()
}

#[track_caller]
fn read(file: impl AsRef<[u8]>, options: &ReadOptions) -> Dataset {
    match Dataset::from_reader(file.as_ref(), options) {
        Ok(data) => data,
        Err(error) => panic!("{:?}: {error}", shown(&file)),
    }
}

/// The entries, as in `1 0 / 0 1`.
fn entries(data: &Dataset) -> String {
    let row = |row: &[u32]| row.iter().map(u32::to_string).collect::<Vec<_>>().join(" ");
    Vec::from_iter(data.matrix().rows().map(row)).join(" / ")
}

/// The labels, as in `a|b / x|y`.
fn labels(data: &Dataset) -> String {
    let sides = [data.row_labels(), data.col_labels()];
    let sides = sides.map(|side| side.unwrap_or_default().join("|"));
    sides.join(" / ")
}

#[track_caller]
fn reads_as(file: impl AsRef<[u8]>, options: &ReadOptions, expected: &str) {
    let data = read(&file, options);
    assert_eq!(entries(&data), expected, "{:?}", shown(&file));
}

#[track_caller]
fn mentions(message: &str, words: &[&str]) {
    for word in words {
        assert!(message.contains(word), "no {word:?} in {message:?}");
    }
}

/// Checks that the file is bad input, and that the message holds `words`.
#[track_caller]
fn refused(file: impl AsRef<[u8]>, options: &ReadOptions, words: &[&str]) {
    refused_as(ErrorKind::Input, file, options, words);
}

/// Checks that the file passes a limit, and that the message holds `words`.
#[track_caller]
fn too_large(file: impl AsRef<[u8]>, options: &ReadOptions, words: &[&str]) {
    refused_as(ErrorKind::OutOfReach, file, options, words);
}

#[track_caller]
fn refused_as(kind: ErrorKind, file: impl AsRef<[u8]>, options: &ReadOptions, words: &[&str]) {
    let error = match Dataset::from_reader(file.as_ref(), options) {
        Ok(data) => panic!("{:?} was read: {data}", shown(&file)),
        Err(error) => error,
    };
    assert_eq!(error.kind(), kind, "{error}");
    mentions(&error.to_string(), words);
}

#[track_caller]
fn warns(file: impl AsRef<[u8]>, options: &ReadOptions, words: &[&str]) {
    mentions(&read(file, options).warnings().join("\n"), words);
}

/// The labels and the entries, as in `a|b / x|y: 1 0 / 0 1`.
fn contents(data: &Dataset) -> String {
    format!("{}: {}", labels(data), entries(data))
}

/// Checks the [`contents`] that the file is read with.
#[track_caller]
fn gives(file: impl AsRef<[u8]>, options: &ReadOptions, expected: &str) {
    let data = read(&file, options);
    assert_eq!(contents(&data), expected, "{:?}", shown(&file));
}
