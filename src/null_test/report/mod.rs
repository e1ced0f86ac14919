//! The results of tests, and their reports in words and as CSV.

mod entries;
mod interval;
mod pairs;
mod sheet;
mod single;
mod words;

pub use entries::EntriesReport;
pub use pairs::{Pair, PairsReport};
pub(super) use sheet::LEVEL;
pub(crate) use sheet::Sheet;
pub use single::TestReport;
pub(crate) use words::VERSION;
pub(super) use words::{record, significant};
