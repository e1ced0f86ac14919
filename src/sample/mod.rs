//! Samples of the matrices that have a problem's margins.
//!
//! Each method is an `Engine`. A [`NullModel`] holds one, and `parallel` spreads its samples over
//! the threads.

mod counts;
mod engine;
mod fill;
mod flat;
mod graphs;
mod guarantee;
mod listed;
mod model;
mod parallel;
mod rejection;
mod relay;
mod sampler;
mod sequential;
mod strata;
mod walks;
mod write;

pub(crate) use counts::Counted;
#[cfg(feature = "cli")]
pub(crate) use flat::listed;
pub use flat::{Entries, enumerate_flat, require_room, sparse_samples};
pub use guarantee::Guarantee;
pub(crate) use guarantee::Subject;
pub use model::NullModel;
pub use sampler::Sampler;
