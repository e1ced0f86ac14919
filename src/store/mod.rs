//! Tables on disk: the only code that knows redb, bincode, zstd and BLAKE3. docs/format.md
//! specifies the format.
//!
//! `encoding` turns nodes and problems into keys and values, and `backend` lies between redb and
//! the disk. `file` reads and writes one redb file with those two, and `folder` makes a table of
//! many such files. A *part* is some nodes of one layer, which are written together and never change.

#[macro_use]
mod backend;
mod encoding;
mod failure;
mod file;
mod folder;

pub(crate) use backend::is_table;
#[cfg(fuzzing)]
pub use encoding::decoder_checks;
pub use encoding::{LayerKey, Marks, NodeKeys, Nodes, StoredProblem, piece_key};
pub use file::{Checkpoint, Reader, StoredLayer, WriteLock, Writer};
#[cfg(feature = "cli")]
pub use folder::list;
pub use folder::{Folder, Handover, RegionFiles, write_piece};
