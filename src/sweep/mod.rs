//! The sweep: the dynamic programme of Miller and Harrison (2013), from the counts of one layer to
//! those of the layer above. It knows no table and draws no random number. docs/algorithm.md
//! explains the method.
//!
//! A [`Pass`] is made by one of two sweeps, `levels` and `columns`. A node is written as a monotone
//! string of *digits*. Its *head* is its first digits and its *tail* is the rest, and the tails
//! with one position and one sum are a *class*. A count is held as 64-bit *limbs*.

mod binomial;
mod children;
pub mod columns;
mod counts;
mod fold;
pub mod graph_count;
mod lattice;
mod layers;
pub mod levels;
pub mod limbs;
mod notation;
mod pass;
mod ranks;
mod region;
mod seam;
mod shares;
pub mod stages;
mod sums;
mod tails;
#[cfg(test)]
pub mod testing;
pub mod type_count;
mod walker;
pub mod width;

pub use binomial::product;
pub use children::Family;
#[cfg(feature = "cli")]
pub use children::roundest;
pub use columns::RunningSums;
pub use counts::{Counts, Spill};
pub use fold::Fold;
pub use lattice::{Lattice, MAX_INDEX_ENTRIES, MAX_LAYER_NODES};
pub use layers::Layers;
pub use levels::Workers;
pub use notation::{Notation, Sweep};
pub use pass::{Observer, Pass, Sink, widen};
pub use ranks::Ranks;
pub use region::{Region, Span};
pub use seam::Below;
pub use shares::Shares;
pub use tails::Tails;
pub use walker::Walker;
