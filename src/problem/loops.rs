//! The loops of an observed network, which are left out or stay where they are.

use std::borrow::Cow;

use super::{Matrix, Problem};
use crate::error::{Error, Result, choices};
use crate::message::{Message, message};
use crate::settings::LOOPS;

/// What becomes of the loops of an observed network, where no other loop may come up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Loops {
    /// The loops are left out, of the observed matrix too.
    Drop,
    /// Every sample has them where the observed matrix does.
    Keep,
}

impl Loops {
    /// The way out of an error about a loop.
    pub(crate) fn advice() -> Message {
        message!(
            "pass {} to leave the loops out, or {} to hold them where they are in every sample",
            LOOPS.is(Self::Drop),
            LOOPS.is(Self::Keep)
        )
    }
}

choices!(Loops, "way with loops": Drop = "drop", Keep = "keep");

impl Problem {
    /// The entries on the diagonal of `matrix` that are not 0.
    pub(crate) fn loops_of(&self, matrix: &Matrix) -> Result<Vec<(usize, usize, u32)>> {
        let cells = self.diagonal()?.into_iter();
        let entries = cells.map(|(i, j)| (i, j, matrix.get(i, j)));
        Ok(entries.filter(|entry| entry.2 > 0).collect())
    }

    /// Holds the loops of the `observed` matrix, whose sums these are. The diagonal must be closed
    /// to others already.
    pub(crate) fn keeping_loops(mut self, observed: &Matrix) -> Result<Self> {
        self.loops = self.loops_of(observed)?.into();
        Ok(self)
    }

    /// The margins and the constraints of all that is no loop.
    pub(super) fn without_loops(&self) -> Self {
        let mut rest = self.clone();
        rest.held = None;
        for &(i, j, entry) in std::mem::take(&mut rest.loops).iter() {
            rest.rows[i] -= entry;
            rest.cols[j] -= entry;
        }
        rest
    }

    /// The number of each vertex's neighbours, in an undirected problem.
    pub(crate) fn degrees(&self) -> Vec<u32> {
        self.without_loops().rows
    }

    /// The number of edge ends at each vertex of an undirected problem, where a loop has two.
    pub(crate) fn ends(&self) -> Vec<u32> {
        let mut ends = self.rows.clone();
        self.loops.iter().for_each(|&(i, _, _)| ends[i] += 1);
        ends
    }

    /// The entries of the loops that are kept.
    pub(crate) fn kept_loops(&self) -> impl Iterator<Item = u32> {
        self.loops.iter().map(|it| it.2)
    }

    /// The error for a loop in this cell.
    pub(crate) fn looped(&self, (i, j): (usize, usize)) -> Error {
        Error::input(message!(
            "{} is forbidden, but holds a loop; {}",
            self.place(i, j),
            Loops::advice()
        ))
    }
}

impl Matrix {
    /// With 0 in place of some of its `entries`, which are in its own order.
    pub(crate) fn without(&self, entries: &[(usize, usize, u32)]) -> Result<Cow<'_, Self>> {
        if entries.is_empty() {
            return Ok(Cow::Borrowed(self));
        }
        let rest = (self.entries()).filter(|it| entries.binary_search(it).is_err());
        Self::from_entries(self.height(), self.width(), rest).map(Cow::Owned)
    }
}
