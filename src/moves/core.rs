//! The part of a matrix that a walk can change.

use super::length::Pace;
use crate::margins::{Bits, Kind, Problem};

/// What is left once lines that cannot change are peeled off, with its shorter side as the
/// *lines*, which a step updates two at a time, and its longer side as their *slots*.
pub struct Core {
    pub kind: Kind,
    /// The sums within the core.
    pub lines: Vec<u32>,
    pub slots: Vec<u32>,
    /// The cell of line i and slot j is number `line_at[i] + slot_at[j]` of the whole matrix.
    pub line_at: Vec<usize>,
    pub slot_at: Vec<usize>,
    pub forbidden: Option<Bits>,
    pub pace: Pace,
}

impl Core {
    /// The problem must have a matrix, and no strata.
    pub fn new(problem: &Problem) -> Self {
        let (mut rows, mut cols) = (Side::new(problem.rows()), Side::new(problem.cols()));
        // With forbidden cells, a line that is not full can be as fixed as one that is.
        let full_too = problem.kind() == Kind::Binary && problem.mask().is_none();
        while rows.peel(&mut cols, full_too) | cols.peel(&mut rows, full_too) {}
        let (rows, cols, width) = (rows.left(), cols.left(), problem.cols().len());
        let transposed = cols.len() < rows.len();
        let ((lines, between), (slots, along)) = match transposed {
            true => ((cols, 1), (rows, width)),
            false => ((rows, width), (cols, 1)),
        };
        let forbidden = problem.mask().map(|mask| {
            let mut within = Bits::zeros(lines.len(), slots.len());
            for (i, &(_, line)) in lines.iter().enumerate() {
                for (j, &(_, slot)) in slots.iter().enumerate() {
                    let (row, col) = if transposed {
                        (slot, line)
                    } else {
                        (line, slot)
                    };
                    if mask.get(row, col) {
                        within.set(i, j);
                    }
                }
            }
            within
        });
        let mut core = Self {
            kind: problem.kind(),
            line_at: Vec::from_iter(lines.iter().map(|line| line.1 * between)),
            slot_at: Vec::from_iter(slots.iter().map(|slot| slot.1 * along)),
            lines: Vec::from_iter(lines.iter().map(|line| line.0)),
            slots: Vec::from_iter(slots.iter().map(|slot| slot.0)),
            forbidden: forbidden.filter(|within| within.count() > 0),
            pace: Pace::FREE,
        };
        core.pace = Pace::of(&core);
        core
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
    /// Each one's sum and place, by rising sum.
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
