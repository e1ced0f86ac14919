//! The root's row in a sweep by columns. Running sums would visit every point between the root
//! and its children, whereas one node can simply add up its children.

use super::binomial::PASCAL;
use super::lattice::Walker;
use super::region::{Axis, Region};
use super::{Counts, Pass};
use crate::error::Result;

/// Up to this many columns have fewer than 2^64 orders.
const MAX_COLUMNS: usize = 20;

/// Whether `above` is a single node whose children are added up one by one.
pub fn is_lone(above: &Region) -> bool {
    above.axis == Axis::Columns
        && above.len() <= MAX_COLUMNS
        && above.digits.iter().all(|span| span.len() == 1)
}

/// Calls `each(rank, rows, count)` on every child of the [lone](is_lone) node in `above`, by
/// rising rank. `rows` is the number of rows that lead to it.
pub fn for_children(
    pass: &Pass,
    above: &Region,
    counts: &Counts,
    mut each: impl FnMut(u64, u64, &[u64]),
) -> Result<()> {
    let mut walker = Walker::new(pass.below);
    counts.for_pieces(|first, piece| {
        for (rank, count) in (first..).zip(piece.chunks_exact(counts.width())) {
            walker.seek(rank);
            // Each sum of the child, largest first, goes to free columns that need that much.
            let (mut rows, mut able, mut taken) = (1, 0, 0);
            for equal in walker.digits().chunk_by(|a, b| a == b) {
                let enough = |span: &&super::Span| span.hi >= equal[0].into();
                able += above.digits[able..].iter().take_while(enough).count();
                rows *= PASCAL[able - taken][equal.len()];
                taken += equal.len();
            }
            each(rank, rows, count);
        }
        pass.context.check()
    })
}
