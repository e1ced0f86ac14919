//! Going over the matrices of the null.
//!
//! The one `driver` reads a measure off each matrix of the `reference` set, and applies the rules for
//! `ties` and for `drift`. Single values go into a `tally`. Entries become `findings`, by way of their
//! `moments` and their `scores`.

mod drift;
mod driver;
mod findings;
mod histogram;
mod kept;
mod moments;
mod record;
mod reference;
mod scores;
mod source;
mod tally;
mod ties;

pub(super) use driver::Driver;
pub use findings::Finding;
pub(crate) use record::Record;
pub(super) use record::write_number;
pub(crate) use reference::Reference;
pub(super) use reference::require_a_sample;
pub(super) use tally::Tally;
