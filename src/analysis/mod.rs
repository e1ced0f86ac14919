//! What is done with counts and samples: null-model tests and Ehrhart polynomials.

mod birkhoff;
mod ehrhart;
mod null_model;

pub use ehrhart::{Ehrhart, Fraction, ehrhart};
pub use null_model::{
    Alternative, NullTest, Pair, PairsReport, PairsTest, Statistic, TestReport, null_plot,
};
#[cfg(feature = "cli")]
pub(crate) use {birkhoff::Square, ehrhart::choose_squares};
