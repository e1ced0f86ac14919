//! Exact counts and exactly uniform samples of matrices with given row and column sums.

mod enumerate;
mod error;
mod formats;
mod margins;
mod store;
mod system;

pub use enumerate::enumerate;
pub use error::{Error, ErrorKind, Result};
pub use formats::{Dataset, Format, MatrixWriter, ReadOptions, parse_sums};
pub use margins::{Kind, Matrix, Problem};
pub use num_bigint::BigUint;
