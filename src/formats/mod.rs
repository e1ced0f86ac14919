//! Reading matrices and margins as people save them, and writing samples.

mod read;
#[cfg(all(test, feature = "workbooks", feature = "compression"))]
mod tests;
mod write;

pub use read::{Array, Constraints, Dataset, ReadOptions, parse_sums};
pub(crate) use read::{RowNames, Ties};
pub(crate) use write::{Encoder, csv_field, unwritten};
pub use write::{Format, MatrixWriter};
