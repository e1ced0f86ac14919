//! The sweep by columns: integer rows placed one unit at a time, with running sums.
//!
//! For column sums d, let F(d) be the sum of the counts of all children e <= d; on the layer
//! above, that is the node's count. If d holds k units more than a child, then
//!
//! ```text
//! k F(d) = Σ over columns i and steps t >= 1 of F(d - t in column i),
//! ```
//!
//! since each child is met once for each unit by which it differs from d. The inner sum runs along
//! a *ray*: d without one of its columns. So one running sum for each ray is all that is kept, and
//! the cost does not depend on the number of levels. A *slice* is the points with one k.
//!
//! For example, the rows 2, 1 and the columns 2, 1. The children (1, 0) and (0, 1) have the count 1.
//! The next slice has F(1, 1) = 2 and F(2, 0) = 1. Then 2 F(2, 1) = (F(1, 1) + F(0, 1)) + F(2, 0) = 4,
//! so there are 2 matrices.

pub mod root;
mod running;
mod slices;

use std::ops::Range;

pub use running::{RunningSums, bytes, room, shortage};

use super::limbs::add_product;
use super::seam::{Below, Counter, Known, Prepared, first_few};
use super::{Lattice, Walker};
use crate::error::Result;
use crate::options::Context;

/// The share of a pass that goes into the running sums: a guess, which only progress reports use.
const SLICES: f64 = 0.9;

/// Takes the running sums through all but the last unit of the row. `between` gets them before
/// each slice and after the last, with the share of the pass that is done.
pub(super) fn prepare<'a>(
    context: &'a Context,
    below: Below,
    above: &'a Lattice,
    between: impl Fn(&mut RunningSums, f64) -> Result<()>,
) -> Result<Box<dyn Prepared + 'a>> {
    if root::is_lone(above.region()) {
        let mut sum = vec![0; below.counts.width()];
        root::for_children(context, below, above.region(), |_, rows, count| {
            add_product(&mut sum, count, rows)
        })?;
        return Ok(Box::new(Known(sum)));
    }
    let mut running = RunningSums::new(context, below, above.region())?;
    loop {
        let done = SLICES * running.units() as f64 / below.row as f64;
        between(&mut running, done)?;
        if running.units() + 1 >= below.row as usize {
            return Ok(Box::new(LastSlice { running, above }));
        }
        running.advance()?;
    }
}

/// The last slice is the layer above.
struct LastSlice<'a> {
    running: RunningSums<'a>,
    above: &'a Lattice,
}

impl Prepared for LastSlice<'_> {
    fn counter(&self, _: usize) -> Box<dyn Counter + '_> {
        Box::new((&self.running, Walker::new(self.above)))
    }

    fn share_done(&self) -> f64 {
        SLICES
    }
}

impl Counter for (&RunningSums<'_>, Walker<'_>) {
    fn count(&mut self, ranks: Range<u64>, out: &mut Vec<u64>) -> Result<()> {
        let ((running, walker), mut rays) = (self, Vec::new());
        let (ranks, width) = (first_few(ranks, running.width()), running.width());
        out.resize((ranks.end - ranks.start) as usize * width, 0);
        for (rank, count) in ranks.zip(out.chunks_exact_mut(width)) {
            walker.seek(rank);
            running.rays_of(walker.digits(), &mut rays);
            running.next_count(&rays, count);
        }
        Ok(())
    }
}
