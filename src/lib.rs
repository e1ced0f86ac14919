//! Exact counts and exactly uniform samples of matrices with given row and column sums.

mod analysis;
mod build;
mod enumerate;
mod error;
mod formats;
mod margins;
mod options;
mod plan;
mod sample;
mod store;
mod sweep;
mod system;
mod table;

pub use analysis::{Alternative, NullTest, Statistic, TestReport, null_plot};
pub use analysis::{Ehrhart, Fraction, ehrhart};
pub use build::{Built, build_table, count};
pub use enumerate::enumerate;
pub use error::{Error, ErrorKind, Result};
pub use formats::{Dataset, Format, MatrixWriter, ReadOptions, parse_sums};
pub use margins::{Kind, Matrix, Problem};
pub use num_bigint::{BigInt, BigUint};
pub use options::{Options, Progress};
pub use plan::{Estimate, Plan, estimate};
pub use sample::Sampler;
pub use table::{Entry, Table, merge_tables, repair_table};

#[cfg(fuzzing)]
pub use store::decoder_checks::check_decoders;
