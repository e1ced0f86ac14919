//! A reader for each file format.

pub mod biom;
pub mod delimited;
mod graph;
pub mod graphml;
pub mod market;
pub mod pajek;
#[cfg(feature = "workbooks")]
pub mod workbook;
