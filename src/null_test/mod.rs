//! Null-model tests.

mod entries;
mod pairs;
mod plot;
mod report;
mod run;
mod single;
mod statistics;

pub use entries::EntriesTest;
pub use pairs::PairsTest;
pub use plot::histogram::null_plot;
pub use report::entries::{EntriesReport, Finding};
pub use report::pairs::{Pair, PairsReport};
pub(crate) use report::sheet::Sheet;
pub use report::single::TestReport;
pub(crate) use run::record::Record;
pub use single::NullTest;
pub use statistics::statistic::{Alternative, Statistic};
