//! Exact counts and exactly uniform samples of the binary or non-negative integer matrices with
//! given row and column sums, by the dynamic programme of Miller and Harrison (arXiv:1104.0323).
//! Where counting is slow, a [`NullModel`] draws exact samples without it. Where that too is out of
//! reach, weaker [methods](Method) can be asked for.
//!
//! ```
//! use fixmat::{Kind, Options, Problem, Sampler};
//!
//! let problem = Problem::new(Kind::Binary, vec![2, 2, 1, 1], vec![3, 2, 1])?;
//! let sampler = Sampler::new(&problem, &Options::new())?;
//! assert_eq!(sampler.count().to_string(), "8");
//! for matrix in sampler.samples(42, 0..3) {
//!     println!("{:?}", matrix?.cells());
//! }
//! # Ok::<(), fixmat::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | state a problem | [`Problem`], or [`Dataset`] for a matrix in a file |
//! | count, or see what that would cost | [`count`], [`estimate`] |
//! | estimate a count that is out of reach | [`approximate_count`] |
//! | draw or list matrices | [`Sampler`], [`enumerate`], [`Format`] |
//! | draw where counting is out of reach, or under constraints | [`NullModel`], [`Method`] |
//! | keep the work in a file | [`build_table`], [`Table`], [`merge_tables`], [`repair_table`] |
//! | test an observed matrix | [`NullTest`], [`Statistic`], [`EntriesTest`], [`PairsTest`] |
//! | get a Birkhoff polytope's polynomial | [`ehrhart`] |
//! | take matrices from a program's memory, or put them there | [`Dataset::from_numbers`], [`NullModel::fill`] |
//!
//! The library never prints or exits: threads, memory, progress and cancellation are [`Options`].
//!
//! Three Cargo features are on by default: `cli` is the command, `workbooks` reads .xlsx, .xls and
//! .ods files, and `compression` reads gzip, bzip2, xz and zstd files.

// The command uses the library by its name.
#[cfg(feature = "cli")]
extern crate self as fixmat;

mod analysis;
mod approximate;
mod build;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod cluster;
mod enumerate;
mod error;
#[doc(hidden)]
pub mod front;
mod input;

mod margins;
#[doc(hidden)]
mod message;
mod moves;
mod null_test;
mod options;
mod output;
mod plan;
mod sample;
mod sequential;
#[doc(hidden)]
mod settings;
mod store;
mod study;
mod sweep;
mod system;
mod table;

pub use analysis::{Ehrhart, Fraction, ehrhart};
pub use approximate::{ApproximateCount, approximate_count};
pub use build::{Built, build_table, count};
#[cfg(feature = "cli")]
pub use cli::run_command;
pub use enumerate::enumerate;
pub use error::{Error, ErrorKind, Result};
pub use input::{Constraints, Dataset, ReadOptions, parse_sums};
pub use null_test::{Alternative, NullTest, Statistic, TestReport, null_plot};
pub use null_test::{EntriesReport, EntriesTest, Finding};
pub use null_test::{Pair, PairsReport, PairsTest};

#[allow(deprecated)]
pub use front::released::{Host, Language, run_hosted};
pub use margins::{Element, Kind, Loops, Matrix, Order, Plan, Problem};
pub use num_bigint::{BigInt, BigUint};
pub use options::{Options, Progress};
pub use output::{Format, MatrixWriter};
pub use plan::{Estimate, Method, MethodEstimate, Sampling, estimate};
pub use sample::{Guarantee, NullModel, Sampler, enumerate_flat};
pub use study::{Answer, Study, parse_memory};
pub use table::{Entry, Repair, Table, merge_tables, repair_table};

#[cfg(fuzzing)]
pub use store::decoder_checks::check_decoders;
