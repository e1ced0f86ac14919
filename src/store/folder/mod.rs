//! A table as a folder, which the tasks of a cluster write side by side. A *piece* is one of its
//! redb files: a problem, a result, or a range of the nodes of one layer. No piece ever changes.

mod changes;
mod handover;
mod names;
mod pieces;

pub use handover::Handover;
#[cfg(feature = "cli")]
pub use names::list;
pub use names::{Folder, RegionFiles};
pub use pieces::write_piece;
