//! Null-model tests: statistics, their tally over the samples, the report and the plot.
//!
//! `run` tests statistics with one value. `entries` tests one with many, and `pairs` is one of those.

mod drift;
mod entries;
mod fit;
mod histogram;
mod hosted;
mod interval;
mod measure;
mod network;
mod overlaps;
mod pairs;
mod plot;
mod record;
mod reference;
mod report;
mod run;
mod score;
mod statistic;
mod sums;
mod svg;
mod tally;
mod weighted;

pub(crate) use entries::Sheet;
pub use entries::{EntriesReport, EntriesTest, Finding};
pub use pairs::{Pair, PairsReport, PairsTest};
pub use plot::null_plot;
pub(crate) use record::Record;
pub use report::TestReport;
pub use run::NullTest;
pub use statistic::{Alternative, Statistic};
