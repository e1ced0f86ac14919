//! Null-model tests: Monte Carlo tests (Besag and Clifford 1989), or exact ones where every matrix can
//! be listed.
//!
//! `statistics` reads values off a matrix, `run` goes over the null and compares them with the observed
//! ones, `report` words the result, and `plot` draws it. The three public tests put those together.

mod entries;
mod pairs;
mod plot;
mod report;
mod run;
mod single;
mod statistics;

pub use entries::EntriesTest;
pub use pairs::PairsTest;
pub use plot::null_plot;
pub use report::{EntriesReport, Pair, PairsReport, TestReport};
pub(crate) use report::{Sheet, VERSION};
pub use run::Finding;
pub(crate) use run::{Record, Reference};
pub use single::NullTest;
pub use statistics::{Alternative, Statistic};
