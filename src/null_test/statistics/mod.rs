//! What can be tested, and how each statistic is read off a matrix.

mod counts;
mod entries;
mod fit;
mod measure;
mod network;
mod overlaps;
mod pairs;
mod score;
mod single;
mod statistic;
mod sums;
mod weighted;

pub(super) use entries::{Cells, Coverage, MAX_ENTRIES, Own, Triads, require_few_entries};
pub(super) use measure::Measure;
pub(super) use network::{RichClub, TRIADS};
pub(super) use pairs::Overlapping;
pub(super) use single::Singles;
pub use statistic::{Alternative, Statistic};
pub(super) use statistic::{Entries, Formula};
