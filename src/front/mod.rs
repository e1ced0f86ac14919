//! What the command and the packages for other languages share: running a call for an interpreter,
//! progress, messages in its words, and the fields and texts of results.

mod fields;
mod flat;
mod host;
mod language;
mod meter;
mod sizes;
mod texts;

pub use flat::enumerate_flat;
pub use host::{Host, run_hosted};
pub use language::Language;
pub use sizes::parse_memory;
#[cfg(feature = "cli")]
pub(crate) use {fields::joined, meter::Meter, sizes::scaled};
