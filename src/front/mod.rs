//! What the command, Python and R share around a [`Study`](crate::Study).
//!
//! **This is internal.** It is public only because the packages are other crates, and any release
//! may change it.
//!
//! A front end converts its user's values into a [`Request`]. `commands` turns each answer into text and
//! fields, `packages` adds what only Python and R show, and `host` runs a call for their interpreters.

mod commands;
mod fields;
mod host;
mod meter;
mod packages;
pub(crate) mod released;
mod request;
mod texts;

pub use crate::approximate::approximate;
pub use crate::input::Array;
pub use crate::message::{Tone, Wording};
pub use crate::options::Evaluated;
pub use crate::sample::{Entries, require_room, sparse_samples};
pub use crate::settings::{Command, Setting, Type};
pub use crate::study::{Given, Groups, Value};
pub use commands::Reply;
pub use host::Caller;
#[cfg(feature = "cli")]
pub(crate) use meter::Meter;
pub use packages::{declared, label};
pub use request::Request;
