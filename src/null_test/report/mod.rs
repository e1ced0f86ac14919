//! Results.

pub mod entries;
pub mod interval;
pub mod pairs;
pub mod sheet;
pub mod single;
