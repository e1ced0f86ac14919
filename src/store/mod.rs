//! The table file: the only code that knows redb, bincode, zstd and BLAKE3.
//! docs/format.md specifies the format.

#[macro_use]
mod backend;
mod catalog;
mod changes;
mod checkpoint;
mod connection;
#[cfg(test)]
mod crash_tests;
mod database;
#[cfg(any(test, fuzzing))]
pub mod decoder_checks;
mod failure;
mod files;
mod folder;
mod handover;
mod hash_lanes;
mod keys;
#[cfg(test)]
mod large_tests;
mod layer;
mod marks;
mod nodes;
mod pieces;
mod reader;
#[cfg(test)]
mod reading_tests;
mod records;
mod schema;
mod short_messages;
mod transaction;
mod value;
mod write_lock;
mod writer;

pub(crate) use backend::is_table;
pub use checkpoint::Checkpoint;
#[cfg(feature = "cli")]
pub use folder::list;
pub use folder::{Folder, Shelf};
pub use handover::Handover;
pub use keys::{LayerKey, NodeKeys, piece_key};
pub use layer::StoredLayer;
pub use marks::Marks;
pub use nodes::Nodes;
pub use pieces::write_piece;
pub use reader::Reader;
pub use records::StoredProblem;
pub use write_lock::WriteLock;
pub use writer::Writer;
