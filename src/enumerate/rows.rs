//! Lists the matrices with given margins, by backtracking over rows. The Gale-Ryser condition (Gale
//! 1957; Ryser 1957) keeps a binary row out of dead ends.
//!
//! Rows are placed largest first. Given the rows before it, the choices for a row are the vectors
//! with the right sum whose entries and running sums stay under certain bounds, so they can be
//! stepped through like an odometer. A *slot* is a column with its bounds for the current row.

use std::cmp::Reverse;

use crate::error::Result;
use crate::problem::{Kind, Matrix, Problem};

#[derive(Clone)]
pub struct Search {
    kind: Kind,
    pub matrix: Matrix,
    /// The sums of the non-empty rows, largest first, and where each row starts in the matrix.
    rows: Vec<(u32, usize)>,
    /// `placed[i]` is the total of `rows[..i]`.
    placed: Vec<u64>,
    /// What each column still needs.
    needs: Vec<u32>,
    /// The non-empty columns, in the order in which the current row steps through them.
    slots: Vec<Slot>,
}

#[derive(Clone, Copy)]
struct Slot {
    column: usize,
    /// The largest entry.
    cap: u32,
    /// The most that this entry and those before it may add up to. It never falls along a row.
    bound: u64,
}

impl Search {
    /// Starts at the first matrix, which must exist.
    pub fn new(problem: &Problem) -> Result<Self> {
        let needs = problem.cols().to_vec();
        let matrix = Matrix::zeros(problem.rows().len(), needs.len())?;
        let starts = (0..).step_by(needs.len());
        let mut rows: Vec<_> = problem.rows().iter().copied().zip(starts).collect();
        rows.retain(|&(sum, _)| sum > 0);
        rows.sort_by_key(|&(sum, _)| Reverse(sum));
        let mut placed = vec![0];
        for (i, &(sum, _)) in rows.iter().enumerate() {
            placed.push(placed[i] + u64::from(sum));
        }
        let slot = |column| Slot {
            column,
            cap: 0,
            bound: u64::MAX,
        };
        let slots = (0..needs.len()).filter(|&j| needs[j] > 0).map(slot);
        let mut search = Self {
            kind: problem.kind(),
            matrix,
            rows,
            placed,
            slots: slots.collect(),
            needs,
        };
        search.fill_from(0);
        Ok(search)
    }

    /// Gives row `first` and those after it their first choices.
    fn fill_from(&mut self, first: usize) {
        for row in first..self.rows.len() {
            self.prepare(row);
            self.complete(row, 0, self.rows[row].0);
        }
    }

    /// Moves to the next matrix, if there is one.
    pub fn advance(&mut self) -> bool {
        for row in (0..self.rows.len()).rev() {
            let cells = &self.matrix.cells()[self.rows[row].1..];
            for slot in &self.slots {
                self.needs[slot.column] += cells[slot.column];
            }
            // The last row never has a second choice.
            if row + 1 < self.rows.len() && self.step(row) {
                self.fill_from(row + 1);
                return true;
            }
        }
        false
    }

    /// Raises the last entry of the row that can take a unit from those after it.
    fn step(&mut self, row: usize) -> bool {
        self.prepare(row);
        let (sum, start) = self.rows[row];
        let cells = &mut self.matrix.cells_mut()[start..];
        let mut after = 0;
        for (at, slot) in self.slots.iter().enumerate().rev() {
            let entry = &mut cells[slot.column];
            if after > 0 && *entry < slot.cap && u64::from(sum - after) < slot.bound {
                *entry += 1;
                self.complete(row, at + 1, after - 1);
                return true;
            }
            after += *entry;
        }
        false
    }

    /// Puts `left` into the slots from `first` on, as late as it fits, which keeps every running
    /// sum as low as it can be. Then takes the whole row from the columns' needs.
    fn complete(&mut self, row: usize, first: usize, mut left: u32) {
        let cells = &mut self.matrix.cells_mut()[self.rows[row].1..];
        for slot in self.slots[first..].iter().rev() {
            cells[slot.column] = left.min(slot.cap);
            left -= cells[slot.column];
        }
        for slot in &self.slots {
            self.needs[slot.column] -= cells[slot.column];
        }
    }

    /// Sets the slots so that the row's choices are exactly those that the later rows can complete.
    fn prepare(&mut self, row: usize) {
        let largest = match self.kind {
            Kind::Binary => 1,
            Kind::Integer => u32::MAX,
        };
        for slot in &mut self.slots {
            slot.cap = self.needs[slot.column].min(largest);
        }
        if self.kind == Kind::Binary {
            self.bound_by_gale_ryser(row);
        }
    }

    /// The k largest later rows can draw at most min(need, k) from each column. Every 1 that this
    /// row puts in a column that needs k or less lowers that supply by one, so the supply's excess
    /// over those rows' total bounds the running sum of the columns in ascending order of need.
    fn bound_by_gale_ryser(&mut self, row: usize) {
        let needs = &self.needs;
        (self.slots).sort_by_key(|slot| (needs[slot.column], slot.column));
        let (later, placed) = (&self.rows[row + 1..], &self.placed[row + 1..]);
        // The needs of the slots up to the current one, added up.
        let mut low_needs = placed[later.len()] - self.placed[row];
        let (mut bound, mut next_need) = (u64::MAX, u64::MAX);
        for (higher, slot) in (0u64..).zip(self.slots.iter_mut().rev()) {
            let need = u64::from(needs[slot.column]);
            if need < next_need {
                // For k in need..next_need the supply grows by `higher` a step, so its excess is
                // least where the rows stop being larger than that.
                let turn = later.partition_point(|&(sum, _)| u64::from(sum) > higher);
                let k = (turn as u64).clamp(need, next_need - 1);
                let demand = placed[later.len().min(k as usize)] - placed[0];
                bound = bound.min(low_needs + k * higher - demand);
                next_need = need;
            }
            slot.bound = bound;
            low_needs -= need;
        }
    }
}
