//! The one way into the library for the command, Python and R.
//!
//! **This is internal.** It is public only because the packages are other crates, and any release
//! may change it.
//!
//! A front end converts its user's values into a [`Request`]. `resolve` turns that into the data, the
//! problem, the table and the null model, and `commands` and `testing` do the work. `packages` adds what only
//! Python and R show, and `host` runs a call for their interpreters.

mod commands;
mod fields;
mod flat;
mod host;
mod meter;
mod packages;
pub(crate) mod released;
mod request;
mod resolve;
mod sizes;
mod testing;
mod texts;

pub use crate::approximate::approximate;
pub use crate::input::Array;
pub use crate::message::{Tone, Wording};
pub use crate::options::Evaluated;
pub use crate::settings::{Command, Setting, Type};
pub use commands::Answer;
pub use flat::{Entries, enumerate_flat, require_room, sparse_samples};
pub use host::Caller;
pub use packages::{declared, label};
pub use request::{Groups, Request, Value};
pub use resolve::Given;
pub use sizes::parse_memory;
#[cfg(feature = "cli")]
pub(crate) use {flat::listed, meter::Meter, testing::Tested};
