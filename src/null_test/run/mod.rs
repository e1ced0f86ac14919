//! Going over the null.

pub mod drift;
pub mod driver;
pub mod findings;
pub mod histogram;
pub mod hosted;
pub mod moments;
pub mod record;
pub mod reference;
pub mod scores;
pub mod tally;
