//! Reading matrices and margins as people save them, and writing samples.

mod read;
mod write;

pub use read::{Dataset, ReadOptions, parse_sums};
pub use write::{Format, MatrixWriter};
