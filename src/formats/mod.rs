//! Reading matrices and margins as people save them, and writing samples.

mod read;
#[cfg(test)]
mod tests;
mod write;

pub use read::{Dataset, ReadOptions, parse_sums};
pub use write::{Format, MatrixWriter};
