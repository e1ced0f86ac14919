//! What sums up a matrix.

pub mod entries;
pub mod fit;
pub mod network;
pub mod overlaps;
pub mod pairs;
pub mod score;
pub mod single;
pub mod statistic;
pub mod sums;
pub mod weighted;
