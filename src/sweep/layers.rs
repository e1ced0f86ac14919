//! The layers of a normalized problem, and the region that each one's nodes lie in.

use std::borrow::Cow;

use super::lattice::Lattice;
use super::notation::{Notation, Sweep};
use super::region::{Region, Span};
use crate::error::{Error, ErrorKind, Result};
use crate::problem::{Kind, MAX_LINES, Oriented, Plan, Problem, conjugate};

/// How many rows after the full ones may lower a binary region's upper bounds. Stored tables
/// have only the nodes within these bounds, so it must never fall.
const NEARLY_FULL_ROWS: usize = 16;

/// A root node and everything below it. Layer j holds the nodes after j rows, so layer 0 is the
/// root and layer [`depth`](Self::depth) is the empty node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layers {
    notation: Notation,
    /// The row sums, largest first, without zeros.
    rows: Vec<u32>,
    /// The column sums, largest first, without zeros.
    cols: Vec<u32>,
    /// `placed[j]` is the sum of the first j rows.
    placed: Vec<i64>,
}

impl Layers {
    /// Some matrix must have the problem's margins.
    pub fn of(plan: Plan, problem: &Problem) -> Self {
        let Oriented { rows, cols } = plan.orient(problem);
        let sums = |lines: Vec<(u32, usize)>| lines.into_iter().map(|(sum, _)| sum).collect();
        let sweep = match plan.by_columns {
            true => Sweep::ByColumns,
            false => Sweep::ByLevels,
        };
        Self::new(Notation::new(problem.kind(), sweep), sums(rows), sums(cols))
    }

    /// The margins must be those of some matrix, largest first and without zeros.
    pub fn new(notation: Notation, rows: Vec<u32>, cols: Vec<u32>) -> Self {
        let mut placed = vec![0; rows.len() + 1];
        for (j, &row) in rows.iter().enumerate() {
            placed[j + 1] = placed[j] + i64::from(row);
        }
        Self {
            notation,
            rows,
            cols,
            placed,
        }
    }

    /// These layers in the notation of the level sweep.
    #[must_use]
    pub fn by_levels(&self) -> Self {
        self.in_notation(Notation::new(self.kind(), Sweep::ByLevels))
    }

    /// These layers in the notation with the fewest digits, in which they are the quickest to size.
    pub fn in_shortest_notation(&self) -> Cow<'_, Self> {
        let sweep = match self.cols.first() > Some(&(self.cols.len() as u32)) {
            true => Sweep::ByColumns,
            false => Sweep::ByLevels,
        };
        match Notation::new(self.kind(), sweep) {
            notation if notation == self.notation => Cow::Borrowed(self),
            notation => Cow::Owned(self.in_notation(notation)),
        }
    }

    fn in_notation(&self, notation: Notation) -> Self {
        Self {
            notation,
            ..self.clone()
        }
    }

    pub fn notation(&self) -> Notation {
        self.notation
    }

    pub fn kind(&self) -> Kind {
        self.notation.kind()
    }

    /// The number of rows.
    pub fn depth(&self) -> usize {
        self.rows.len()
    }

    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    pub fn cols(&self) -> &[u32] {
        &self.cols
    }

    /// What the columns of a node in `layer` still need in all.
    pub fn total(&self, layer: usize) -> i64 {
        self.placed[self.depth()] - self.placed[layer]
    }

    /// The number of digits of every node.
    pub fn digits(&self) -> usize {
        match self.notation {
            Notation::ColumnSums => self.cols.len().max(2),
            _ => self.cols.first().map_or(1, |&largest| largest as usize),
        }
    }

    /// Whether the nodes have few enough digits to be written down.
    pub fn is_indexable(&self) -> bool {
        self.digits() <= MAX_LINES
    }

    /// For k = 1, 2, ...: how many columns need k or more at the root.
    fn root_levels(&self) -> Vec<u32> {
        conjugate(&self.cols, self.digits())
    }

    /// A region that holds every node that the root reaches in `layer`, and only nodes with a
    /// count above 0. The children of all its nodes lie in the next layer's region.
    pub fn region(&self, layer: usize) -> Region {
        self.region_with(layer, self.total(layer))
    }

    /// The [`region`](Self::region) of `layer`, except that an integer region gets the given
    /// `total`.
    pub fn region_with(&self, layer: usize, total: i64) -> Region {
        let len = self.digits();
        let up_to = |digit: u32| Span::new(0, i64::from(digit));
        let digits = match self.notation {
            Notation::BinaryLevels => return self.binary_region(layer),
            Notation::IntegerLevels => self.root_levels().into_iter().map(up_to).collect(),
            Notation::ColumnSums => (0..len)
                .map(|i| up_to(self.cols.get(i).copied().unwrap_or(0)))
                .collect(),
        };
        Region::boxed(self.notation, digits, total).tightened()
    }

    fn binary_region(&self, layer: usize) -> Region {
        let levels = self.root_levels();
        let level = |k: usize| levels.get(k).map_or(0, |&columns| i64::from(columns));
        // Each row took at most one unit from a column, and a full row took exactly one.
        let full = (0..layer).take_while(|&j| i64::from(self.rows[j]) == level(j));
        let (full, len) = (full.count(), levels.len());
        let mut highest: Vec<i64> = (0..=len).map(|k| level(k + full)).collect();
        // A nearly full row passes over few columns, and only those stay at their level.
        for &row in self.rows[full..layer].iter().take(NEARLY_FULL_ROWS) {
            let passed_over = highest[0] - i64::from(row);
            (0..len).for_each(|k| highest[k] = highest[k].min(highest[k + 1] + passed_over));
        }
        let digits = (0..len)
            .rev()
            .map(|k| Span::new(level(k + layer), highest[k]));
        let mut region = Region::boxed(Notation::BinaryLevels, digits.collect(), self.total(layer));
        // Gale-Ryser: the k largest rows to come must fit into levels 1 to k.
        for k in 1..len {
            let last = (layer + k).min(self.depth());
            region.tails[len - k].lo = self.placed[last] - self.placed[layer];
        }
        region.tightened()
    }

    pub fn lattice(&self, layer: usize) -> Result<Lattice> {
        if !self.is_indexable() {
            let message = format!("out of reach: a sum passes the limit of {MAX_LINES} levels");
            return Err(Error::new(ErrorKind::OutOfReach, message));
        }
        Lattice::new(self.region(layer))
    }
}
