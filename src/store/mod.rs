//! The table file: the only code that knows redb, bincode, zstd and BLAKE3.
//! docs/format.md specifies the format.

mod backend;
mod catalog;
mod checkpoint;
#[cfg(test)]
mod crash_tests;
#[cfg(any(test, fuzzing))]
pub mod decoder_checks;
mod failure;
mod keys;
mod layer;
mod nodes;
mod reader;
mod records;
mod schema;
mod transaction;
mod value;
mod write_lock;
mod writer;

pub use checkpoint::Checkpoint;
pub use keys::{LayerKey, NodeKeys};
pub use layer::StoredLayer;
pub use nodes::Nodes;
pub use reader::Reader;
pub use records::StoredProblem;
pub use write_lock::WriteLock;
pub use writer::Writer;
