//! What a problem is: validated margins, their kind, labels and constraints, and the matrix type.
//! A dataset is an observed matrix with its labels.

mod bits;
mod buffer;
mod constraints;
mod dataset;
mod diagonal;
mod fingerprint;
mod flow;
mod forbidden;
mod graph;
mod greedy;
mod lists;
mod loops;
mod margins;
mod mask;
mod matrix;
mod null;
mod plan;
mod strata;

pub(crate) use bits::{Bits, for_ones, ones};
pub use buffer::{Element, Order};
pub use constraints::Constraints;
pub use dataset::Dataset;
pub(crate) use dataset::Directedness;
pub(crate) use flow::Flow;
pub(crate) use forbidden::no_table;
pub(crate) use graph::{asymmetric, not_for_graphs, shortfall};
pub(crate) use lists::Lists;
pub use loops::Loops;
use margins::Stratum;
pub(crate) use margins::require_a_label_each;
pub use margins::{Kind, Problem};
pub(crate) use mask::Mask;
pub use matrix::Matrix;
pub(crate) use null::Held;
pub use null::Null;
pub(crate) use plan::Oriented;
pub use plan::Plan;

/// The most rows, and the most columns, that a problem can have.
pub(crate) const MAX_LINES: usize = 1_000_000;

/// The most cells that a dense matrix can have.
pub(crate) const MAX_CELLS: usize = 100_000_000;

/// The most entries other than 0 that a larger one can have.
pub(crate) const MAX_ENTRIES: u64 = 10_000_000;

/// Whether a matrix with this number of `entries` other than 0 is held as those alone. Below these
/// sizes, going through all cells is as quick.
pub(crate) fn is_sparse(height: usize, width: usize, entries: u64) -> bool {
    let cells = height.saturating_mul(width);
    cells > MAX_CELLS || cells >= 1 << 16 && entries <= cells as u64 / 32
}

/// For k = 1 to `levels`, how many of `sums` are k or more.
pub(crate) fn conjugate(sums: &[u32], levels: usize) -> Vec<u32> {
    let mut at_least = vec![0; levels];
    for &sum in sums {
        if let Some(top) = levels.min(sum as usize).checked_sub(1) {
            at_least[top] += 1;
        }
    }
    for k in (1..levels).rev() {
        at_least[k - 1] += at_least[k];
    }
    at_least
}

/// The sum of `sums`, which cannot overflow: there are at most [`MAX_LINES`] of them.
pub(crate) fn total(sums: &[u32]) -> u64 {
    sums.iter().map(|&sum| u64::from(sum)).sum()
}
