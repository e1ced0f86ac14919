//! The part of a matrix that a walk can change.

use super::pace::Pace;
use crate::problem::{Bits, Kind, Mask, Matrix, Null, Problem, is_sparse, total};

/// With fewer slots than this, bits are quicker than lists however few the ones are.
const FEWEST_LISTED: usize = 512;

const OUTSIDE: u32 = u32::MAX;

/// What is left once lines that cannot change are peeled off, with its shorter side as the
/// *lines*, which a step updates two at a time, and its longer side as their *slots*.
pub struct Core {
    pub kind: Kind,
    pub null: Null,
    /// Whether it is a graph. If so, the slots are the lines again, and no line may have its own.
    pub undirected: bool,
    /// The sums within the core.
    pub lines: Vec<u32>,
    pub slots: Vec<u32>,
    /// The cell of line i and slot j is number `line_at[i] + slot_at[j]` of the whole matrix.
    pub line_at: Vec<usize>,
    pub slot_at: Vec<usize>,
    pub forbidden: Option<Mask>,
    pub pace: Pace,
    /// Whether its lines are held as lists, and not as bits. That decides the samples, so it depends
    /// on the problem alone.
    pub in_lists: bool,
    /// Whether the lines are columns.
    transposed: bool,
    /// The number in the core of each row and of each column, unless it is [`OUTSIDE`].
    inner: [Vec<u32>; 2],
    /// The number in the whole matrix of each line and of each slot.
    outer: [Vec<u32>; 2],
    /// The ones of a sparse matrix that are outside the core.
    rest: Vec<(usize, usize)>,
}

impl Core {
    /// The problem must have a matrix, and no strata.
    pub fn new(problem: &Problem) -> Self {
        let (mut rows, mut cols) = (Side::new(problem.rows()), Side::new(problem.cols()));
        // With forbidden cells, a line that is not full can be as fixed as one that is.
        let full_too = problem.kind() == Kind::Binary && problem.mask().is_none();
        match problem.is_undirected() {
            true => [&mut rows, &mut cols]
                .into_iter()
                .for_each(Side::peel_vertices),
            false => while rows.peel(&mut cols, full_too) | cols.peel(&mut rows, full_too) {},
        }
        let (rows, cols, width) = (rows.left(), cols.left(), problem.cols().len());
        let transposed = cols.len() < rows.len();
        let ((lines, between), (slots, along)) = match transposed {
            true => ((cols, 1), (rows, width)),
            false => ((rows, width), (cols, 1)),
        };
        let mut core = Self {
            kind: problem.kind(),
            null: problem.null,
            undirected: problem.is_undirected(),
            line_at: Vec::from_iter(lines.iter().map(|line| line.1 * between)),
            slot_at: Vec::from_iter(slots.iter().map(|slot| slot.1 * along)),
            lines: Vec::from_iter(lines.iter().map(|line| line.0)),
            slots: Vec::from_iter(slots.iter().map(|slot| slot.0)),
            forbidden: None,
            pace: Pace::FREE,
            in_lists: false,
            transposed,
            inner: [vec![OUTSIDE; problem.rows().len()], vec![OUTSIDE; width]],
            outer: [&lines, &slots].map(|side| side.iter().map(|it| it.1 as u32).collect()),
            rest: Vec::new(),
        };
        for (side, places) in core.outer.iter().enumerate() {
            let inner = &mut core.inner[side ^ usize::from(transposed)];
            (places.iter().zip(0..)).for_each(|(&place, k)| inner[place as usize] = k);
        }
        let (lines, slots) = (lines.len(), slots.len());
        core.forbidden = problem.mask().and_then(|mask| {
            let within = mask.cells().filter_map(|(row, col)| core.within(row, col));
            Mask::new([lines, slots], within).expect("it is no larger")
        });
        if let Some(mask) = &core.forbidden {
            core.pace = Pace::new(core.kind, [&core.lines, &core.slots], mask);
        }
        // Cycles on bits need every cell in memory.
        let thin = slots >= FEWEST_LISTED && is_sparse(lines, slots, total(&core.lines));
        let of_ones = problem.is_sparse() && core.kind == Kind::Binary;
        core.in_lists = of_ones && (thin || core.forbidden.is_some()) && lines > 1;
        core
    }

    /// The line and the slot of a cell of the whole matrix, if it is in the core.
    fn within(&self, row: usize, col: usize) -> Option<(usize, usize)> {
        let (i, j) = (self.inner[0][row], self.inner[1][col]);
        let (line, slot) = if self.transposed { (j, i) } else { (i, j) };
        (i != OUTSIDE && j != OUTSIDE).then_some((line as usize, slot as usize))
    }

    /// The line and the slot of each entry of `matrix` in the core that is not 0.
    pub(super) fn ones(&self, matrix: &Matrix) -> impl Iterator<Item = (usize, usize)> {
        (matrix.entries()).filter_map(|(row, col, _)| self.within(row, col))
    }

    /// Remembers the ones outside the core, which [`show`](Self::show) needs if `any` of the
    /// matrices is sparse.
    pub fn remember_outside(&mut self, any: &Matrix) {
        if any.is_sparse() {
            let cells = any.entries().map(|(row, col, _)| (row, col));
            self.rest = cells
                .filter(|it| self.within(it.0, it.1).is_none())
                .collect();
        }
    }

    /// Makes a sparse `matrix` the one that has these `ones` in the core.
    pub fn show(&self, ones: impl Iterator<Item = (usize, usize)> + Clone, matrix: &mut Matrix) {
        let cells = ones.map(|(line, slot)| {
            let (i, j) = (self.outer[0][line] as usize, self.outer[1][slot] as usize);
            if self.transposed { (j, i) } else { (i, j) }
        });
        matrix.set_ones(cells.chain(self.rest.iter().copied()));
    }

    /// The degrees of an undirected core, or those of its complement if that has fewer edges; and
    /// whether it has.
    pub fn thinner(&self) -> (Vec<u32>, bool) {
        let complement = total(&self.lines) > self.pairs();
        let degree = |&degree: &u32| match complement {
            true => self.lines.len() as u32 - 1 - degree,
            false => degree,
        };
        (self.lines.iter().map(degree).collect(), complement)
    }

    /// Makes `matrix`, which is one of the graphs, the one whose core has these `edges`, or as their
    /// `complement` all others.
    pub fn show_graph(&self, edges: &[[u32; 2]], complement: bool, matrix: &mut Matrix) {
        let all = 0..self.lines.len();
        let ones = edges.iter().flat_map(|&[i, j]| [(i, j), (j, i)]);
        let ones = ones.map(|(i, j)| (i as usize, j as usize));
        if !matrix.is_sparse() {
            let cells = matrix.cells_mut();
            for (i, &start) in self.line_at.iter().enumerate() {
                (self.slot_at.iter()).for_each(|at| cells[start + at] = complement.into());
                cells[start + self.slot_at[i]] = 0;
            }
            ones.for_each(|(i, j)| cells[self.line_at[i] + self.slot_at[j]] ^= 1);
        } else if complement {
            let mut absent = Bits::zeros(all.end, all.end);
            (ones.chain(all.clone().zip(0..))).for_each(|(i, j)| absent.set(i, j));
            let cells = all.clone().flat_map(|i| all.clone().map(move |j| (i, j)));
            self.show(cells.filter(|&(i, j)| !absent.get(i, j)), matrix);
        } else {
            self.show(ones, matrix);
        }
    }

    /// The entries of `matrix` in the core, line by line and two to a word.
    pub(super) fn counts(&self, matrix: &Matrix) -> Vec<u64> {
        let mut state = vec![0; (self.lines.len() * self.slots.len()).div_ceil(2)];
        let places =
            (self.line_at.iter()).flat_map(|line| self.slot_at.iter().map(move |it| line + it));
        let cells: &mut [u32] = bytemuck::cast_slice_mut(&mut state);
        (cells.iter_mut().zip(places)).for_each(|(cell, at)| *cell = matrix.cells()[at]);
        state
    }

    /// Gives `matrix` these [`counts`](Self::counts).
    pub(super) fn show_counts(&self, state: &[u64], matrix: &mut Matrix) {
        let lines = bytemuck::cast_slice::<u64, u32>(state).chunks(self.slots.len().max(1));
        for (line, &start) in lines.zip(&self.line_at) {
            let cells = &mut matrix.cells_mut()[start..];
            (line.iter().zip(&self.slot_at)).for_each(|(&entry, &at)| cells[at] = entry);
        }
    }

    /// The number of pairs of lines. With none, there is only one matrix.
    pub fn pairs(&self) -> u64 {
        let lines = self.lines.len() as u64;
        lines * lines.saturating_sub(1) / 2
    }

    pub fn allows(&self, line: usize, slot: usize) -> bool {
        (self.forbidden.as_ref()).is_none_or(|mask| !mask.get(line, slot))
    }
}

/// The rows or the columns that are not peeled off yet.
struct Side {
    /// The sum and the place of each line, by rising sum.
    lines: std::collections::VecDeque<(u32, usize)>,
    /// How many full lines of the other side are gone, each with a unit of every sum.
    taken: u32,
}

impl Side {
    fn new(sums: &[u32]) -> Self {
        let mut lines = Vec::from_iter(sums.iter().copied().zip(0..));
        lines.sort_unstable();
        let lines = lines.into();
        Self { lines, taken: 0 }
    }

    /// Takes off the empty lines and perhaps the full ones, and tells if there were any.
    fn peel(&mut self, across: &mut Self, full_too: bool) -> bool {
        let (before, taken) = (self.lines.len(), self.taken);
        while (self.lines.pop_front_if(|line| line.0 == taken)).is_some() {}
        let full = taken as usize + across.lines.len();
        while full_too && (self.lines.pop_back_if(|line| line.0 as usize == full)).is_some() {
            across.taken += 1;
        }
        self.lines.len() < before
    }

    /// Takes off the vertices that are joined to no other, or to all.
    fn peel_vertices(&mut self) {
        loop {
            let (taken, vertices) = (self.taken, self.lines.len() as u32);
            if (self.lines.pop_back_if(|it| it.0 + 1 == taken + vertices)).is_some() {
                self.taken += 1;
            } else if self.lines.pop_front_if(|it| it.0 == taken).is_none() {
                return;
            }
        }
    }

    /// The sums that are left, in the matrix's order.
    fn left(&self) -> Vec<(u32, usize)> {
        let left = self.lines.iter().map(|&(sum, at)| (sum - self.taken, at));
        let mut left = Vec::from_iter(left);
        left.sort_unstable_by_key(|line| line.1);
        left
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn core(rows: &[u32], cols: &[u32]) -> Core {
        Core::new(&Problem::new(Kind::Binary, rows.to_vec(), cols.to_vec()).unwrap())
    }

    #[test]
    fn a_nested_matrix_is_peeled_to_nothing() {
        assert_eq!(core(&[3, 2, 1, 0], &[1, 2, 3]).pairs(), 0);
    }

    #[test]
    fn peeling_goes_on_until_no_line_is_empty_or_full() {
        // The full row leaves the last column empty, and the first one full.
        let core = core(&[2, 4, 2, 2], &[4, 3, 2, 1]);
        assert_eq!((core.lines, core.slots), (vec![2, 1], vec![1, 1, 1]));
        assert_eq!((core.line_at, core.slot_at), (vec![1, 2], vec![0, 8, 12]));
    }
}
