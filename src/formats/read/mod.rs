//! From a file to a matrix or to margins.
//!
//! `load` leads a file through the steps. `source` unpacks it and turns bytes into text. `delimited`
//! and `workbook` cut it into a `grid` of fields, which `dense`, `edges` or `lists` reads into a
//! `dataset`. Where a file has two readings, the reader stops and names the option that settles it.

mod cell;
mod compressed;
mod constraints;
mod covariates;
mod dataset;
mod delimited;
mod dense;
mod drops;
mod edges;
mod grid;
mod header;
mod headings;
mod layout;
mod lists;
mod load;
mod market;
mod network;
mod numbering;
mod numbers;
mod options;
mod outline;
mod place;
mod remarks;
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
