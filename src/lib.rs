//! Exact counts and exactly uniform samples of the binary or non-negative integer matrices with
//! given row and column sums, by the dynamic programme of Miller and Harrison (arXiv:1104.0323).
//! Where counting is slow, it draws exact samples without it. Where that too is out of reach,
//! weaker [methods](Method) can be asked for.
//!
//! A [`Study`] is the way in. This one tests the matrix in a file:
//!
//! ```
//! use fixmat::{ReadOptions, Study};
//!
//! let women = Study::read("examples/southern-women.csv", &ReadOptions::new());
//! let answer = women.samples(999).seed(1).test(["c-score".parse()?])?;
//! answer.warnings.iter().for_each(|it| eprintln!("warning: {it}"));
//! assert_eq!(answer.value[0].p_value, 0.001);
//! # Ok::<(), fixmat::Error>(())
//! ```
//!
//! Counting, sampling and keeping the work in a table need only the margins:
//!
//! ```
//! use fixmat::{Kind, Problem, Study};
//!
//! let study = Study::from(Problem::new(Kind::Binary, vec![2, 2, 1, 1], vec![3, 2, 1])?).seed(42);
//! assert_eq!(study.count()?.value, 8u32.into());
//! for matrix in study.sample(0..3)?.value {
//!     println!("{:?}", matrix.cells());
//! }
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("small.fixmat");
//! study.build_table(&path)?;
//! assert_eq!(Study::default().table(&path).sample(0..1000)?.value.len(), 1000);
//! # Ok::<(), fixmat::Error>(())
//! ```
//!
//! Constraints narrow the null model. This study tests each pair of a directed network without loops:
//!
//! ```
//! use fixmat::{Matrix, Study};
//!
//! let links = Matrix::from_rows(&[[0, 1, 1, 0], [0, 0, 1, 0], [1, 0, 0, 1], [0, 1, 0, 0]])?;
//! let report = Study::from(links).no_diagonal(true).pairs()?.value;
//! assert!(report.null_model.contains("4 forbidden cells"));
//! report.write_csv(std::io::stdout())?;
//! # Ok::<(), fixmat::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | take the steps of a study one by one | [`Dataset`], [`Problem`], [`NullModel`], [`NullTest`], [`EntriesTest`], [`PairsTest`] |
//! | test a statistic of your own | [`Statistic::custom`] |
//! | write matrices to a file | [`NullModel::write`], [`Format`] |
//! | look after tables | [`Table`], [`merge_tables`], [`repair_table`] |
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

mod approximate;
mod birkhoff;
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

#[doc(hidden)]
mod message;
mod modular;
mod moves;
mod null_test;
mod options;
mod output;
mod plan;
mod problem;
mod sample;
mod sequential;
#[doc(hidden)]
mod settings;
mod store;
mod study;
mod sweep;
mod system;
mod table;
mod trees;
mod words;

pub use approximate::{ApproximateCount, approximate_count};
pub use birkhoff::{Ehrhart, Fraction, ehrhart};
pub use build::{Built, build_table, count};
#[cfg(feature = "cli")]
pub use cli::run_command;
pub use enumerate::enumerate;
pub use error::{Error, ErrorKind, Result};
pub use input::{ReadOptions, parse_sums};
pub use null_test::{Alternative, NullTest, Statistic, TestReport, null_plot};
pub use null_test::{EntriesReport, EntriesTest, Finding};
pub use null_test::{Pair, PairsReport, PairsTest};

#[allow(deprecated)]
pub use front::released::{Host, Language, run_hosted};
pub use num_bigint::{BigInt, BigUint};
pub use options::{Options, Progress};
pub use output::{Format, MatrixWriter};
pub use plan::{Estimate, Method, MethodEstimate, Sampling, estimate};
pub use problem::{Constraints, Dataset, Element, Kind, Loops, Matrix, Null, Order, Plan, Problem};
pub use sample::{Guarantee, NullModel, Sampler, enumerate_flat};
pub use study::{Answer, Study, parse_memory};
pub use table::{Entry, Repair, Table, merge_tables, repair_table};

#[cfg(fuzzing)]
pub use store::decoder_checks::check_decoders;
