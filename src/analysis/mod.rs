//! What is done with counts and samples: null-model tests and Ehrhart polynomials.

mod birkhoff;
mod ehrhart;
mod null_model;

pub use ehrhart::{Ehrhart, Fraction, ehrhart};
pub use null_model::{
    Alternative, EntriesReport, EntriesTest, Finding, NullTest, Pair, PairsReport, PairsTest,
    Statistic, TestReport, null_plot,
};
pub(crate) use null_model::{Record, Sheet};
#[cfg(feature = "cli")]
pub(crate) use {birkhoff::Square, ehrhart::choose_squares};
