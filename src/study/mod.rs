//! The one resolver: from data and settings to a null model, and to what is done with it.
//!
//! `fields` makes [`Study`] from the declarations of the settings, and `values` fills it for the command
//! and the packages, as `setters` does for Rust. `resolve` turns it into a problem. `answers` and
//! `testing` do the work.

mod answers;
mod fields;
mod resolve;
mod setters;
mod sizes;
mod testing;
mod values;

pub use answers::Answer;
pub(crate) use answers::Building;
pub use fields::Study;
pub use resolve::Given;
pub(crate) use resolve::required;
pub use sizes::parse_memory;
pub(crate) use testing::Tested;
pub use values::{Groups, Value};
#[cfg(feature = "cli")]
pub(crate) use {sizes::positive, values::NullValues};
