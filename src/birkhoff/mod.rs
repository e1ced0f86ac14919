//! The Ehrhart polynomials of the Birkhoff polytopes, from values that `square` counts.

mod ehrhart;
mod field;
mod leaves;
mod moments;
mod shape;
mod square;
mod sum;
#[cfg(test)]
mod tests;

pub use ehrhart::{Ehrhart, Fraction, ehrhart};
#[cfg(feature = "cli")]
pub(crate) use {ehrhart::choose_squares, square::Square};
