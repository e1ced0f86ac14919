//! The sweep: from the counts of one layer to those of the layer above. It knows no table and
//! draws no random number. docs/algorithm.md explains the method.

mod binomial;
mod choose;
pub mod columns;
mod counts;
mod last_moves;
mod lattice;
mod layers;
mod levels;
pub mod limbs;
mod pass;
mod ranks;
mod region;
pub mod root;
mod shares;
mod stack;
pub mod width;

pub use binomial::product;
pub use choose::Chooser;
pub use columns::RunningSums;
pub use counts::{Counts, Spill};
pub use lattice::{Lattice, MAX_INDEX_ENTRIES, MAX_LAYER_NODES, Walker};
pub use layers::Layers;
pub use levels::Replay;
pub use pass::{Pass, Sink, Workers, growth};
pub use ranks::Ranks;
pub use region::{Axis, Region, Span};
pub use shares::Shares;
pub use stack::Scratch;
