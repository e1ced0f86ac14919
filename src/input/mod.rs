//! Reading matrices and margins as people save them.
//!
//! `load` leads a file through the steps. `bytes` unpacks and decodes it. `formats` then reads it
//! into a `Dataset`, or cuts it into a grid of `fields`, in which `layout` finds the labels and the
//! entries. Where a file has two readings, reading stops and names the option that settles it.
//! `numbers` reads an array from a program's memory instead, and `side` reads the files that
//! accompany a matrix.

mod builder;
mod bytes;
mod drops;
mod fields;
mod formats;
mod layout;
mod load;
mod numbers;
mod one_mode;
mod options;
mod side;
#[cfg(all(test, feature = "workbooks", feature = "compression"))]
mod tests;
mod words;

pub use numbers::Array;
pub use options::ReadOptions;
pub(crate) use side::row_names::RowNames;
pub use side::sums::parse_sums;
