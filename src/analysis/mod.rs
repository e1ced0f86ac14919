//! What is done with counts and samples: null-model tests and Ehrhart polynomials.

mod birkhoff;
mod ehrhart;

pub use ehrhart::{Ehrhart, Fraction, ehrhart};
#[cfg(feature = "cli")]
pub(crate) use {birkhoff::Square, ehrhart::choose_squares};
