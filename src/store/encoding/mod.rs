//! What is stored under which key, and in which bytes.

#[cfg(any(test, fuzzing))]
pub mod decoder_checks;
mod hash_lanes;
mod keys;
mod marks;
mod nodes;
pub mod records;
pub mod schema;
mod short_messages;
pub mod value;

pub use hash_lanes::truncated;
pub use keys::{LayerKey, NodeKeys, piece_key};
pub use marks::Marks;
pub use nodes::{Nodes, key_order};
pub use records::StoredProblem;
