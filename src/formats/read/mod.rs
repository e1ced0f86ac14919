//! From a file to a matrix or to margins.
//!
//! `load` leads a file through the steps. `source` unpacks it and turns bytes into text, and
//! `signature` refuses other formats. `delimited` and `workbook` cut it into a `grid` of fields,
//! which `dense`, `edges` or `lists` reads into a `dataset`. For `dense`, `layout` finds the labels.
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
mod place;
mod signature;
mod source;
mod strata;
mod sums;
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
pub use sums::parse_sums;
