//! Reading and writing a table's redb files. Start at [`Reader`] and [`Writer`].

mod catalog;
mod checkpoint;
mod connection;
#[cfg(test)]
mod crash_tests;
mod database;
mod files;
#[cfg(test)]
mod large_tests;
mod layer;
mod reader;
#[cfg(test)]
mod reading_tests;
mod transaction;
mod write_lock;
mod writer;

pub use catalog::Catalog;
pub use checkpoint::Checkpoint;
pub use files::{Files, Pieces};
pub use layer::StoredLayer;
pub use reader::{Reader, is_vacant, read_results};
pub use write_lock::WriteLock;
pub use writer::Writer;
