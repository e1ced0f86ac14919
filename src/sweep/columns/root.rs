//! The root's row in a sweep by columns. Running sums would visit every point between the root
//! and its children, whereas one node can simply add up its children.

use crate::error::Result;
use crate::options::Context;
use crate::sweep::binomial::PASCAL;
use crate::sweep::seam::Below;
use crate::sweep::{Region, Span, Walker};

/// Up to this many columns have fewer than 2^64 orders.
const MAX_COLUMNS: usize = 20;

/// Whether `above` is a single node whose children are added up one by one.
pub fn is_lone(above: &Region) -> bool {
    above.len() <= MAX_COLUMNS && above.digits.iter().all(|span| span.len() == 1)
}

/// Calls `each(rank, rows, count)` on every child of the [lone](is_lone) node in `above`, by
/// rising rank. `rows` is the number of rows that lead to it.
pub fn for_children(
    context: &Context,
    below: Below,
    above: &Region,
    mut each: impl FnMut(u64, u64, &[u64]),
) -> Result<()> {
    let (mut walker, counts) = (Walker::new(below.lattice), below.counts);
    counts.for_pieces(|first, piece| {
        for (rank, count) in (first..).zip(piece.chunks_exact(counts.width())) {
            walker.seek(rank);
            // Each sum of the child, largest first, goes to free columns that need that much.
            let (mut rows, mut able, mut taken) = (1, 0, 0);
            for equal in walker.digits().chunk_by(|a, b| a == b) {
                let enough = |span: &&Span| span.hi >= equal[0].into();
                able += above.digits[able..].iter().take_while(enough).count();
                rows *= PASCAL[able - taken][equal.len()];
                taken += equal.len();
            }
            each(rank, rows, count);
        }
        context.check()
    })
}
