//! From a file to a matrix or to margins.
//!
//! `load` leads a file through the steps. `source` unpacks it and turns bytes into text, and
//! `signature` refuses other formats. `delimited` and `workbook` cut it into a `grid` of fields,
//! which `dense`, `edges` or `lists` reads into a `dataset`. For `dense`, `layout` finds the labels.
//! `graphml` and `pajek` read a `graph`, and `ties` checks a network of one mode.
//! Where a file has two readings, `long` or `doubts` stops and names the option that settles it.

mod biom;
mod cell;
mod compressed;
mod constraints;
mod covariates;
mod dataset;
mod delimited;
mod dense;
mod doubts;
mod drops;
mod edges;
mod ends;
mod filling;
mod graph;
mod graphml;
mod grid;
mod header;
mod layout;
mod lists;
mod load;
mod long;
mod market;
mod network;
mod numbering;
mod numbers;
mod options;
mod pajek;
mod place;
mod rows;
mod signature;
mod source;
mod strata;
mod sums;
mod ties;
mod titles;
mod totals;
mod unlike;
mod values;
mod words;
#[cfg(feature = "workbooks")]
mod workbook;

pub use constraints::Constraints;
pub use dataset::Dataset;
pub use numbers::Array;
pub use options::ReadOptions;
pub(crate) use rows::RowNames;
pub use sums::parse_sums;
pub(crate) use ties::Ties;
