//! Side files, which accompany a matrix or replace it. A mask is read like any other matrix.

pub mod row_names;
mod strata;
pub mod sums;
