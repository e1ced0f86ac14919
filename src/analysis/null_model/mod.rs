//! Null-model tests: statistics, their tally over the samples, the report and the plot.

mod histogram;
mod interval;
mod measure;
mod plot;
mod report;
mod run;
mod score;
mod statistic;
mod sums;
mod tally;

pub use plot::null_plot;
pub use report::TestReport;
pub use run::NullTest;
pub use statistic::{Alternative, Statistic};
