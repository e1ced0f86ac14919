//! The rules that find a matrix in a grid of fields. `dense`, `edges` and `lists` each read one
//! arrangement. For `dense`, `table` finds the labels, and `long` and `doubts` refuse a table that
//! has two readings.

pub mod covariates;
pub mod dense;
mod doubts;
pub mod edges;
mod header;
pub mod lists;
mod long;
mod name_columns;
pub mod network;
pub mod numbering;
pub mod outliers;
mod table;
pub mod titles;
pub mod totals;
