//! Lists the matrices that avoid forbidden cells, by augmenting cycles in a flow. It works as an
//! odometer with a wheel for each cell.
//!
//! Given the cells before it, a cell's possible values are a range, and it moves to a neighbouring
//! one along a cycle through later cells. A wheel goes up from the value that it was found with,
//! and then down from below that.

use crate::error::Result;
use crate::problem::{Flow, Problem};

#[derive(Clone)]
pub struct Search {
    pub flow: Flow,
    /// For each cell: its value when a cell before it last changed.
    found: Vec<u32>,
}

impl Search {
    pub fn new(problem: &Problem) -> Result<Self> {
        let flow = Flow::new(problem)?;
        let found = flow.matrix.cells().to_vec();
        Ok(Self { flow, found })
    }

    /// Moves to the next matrix, if there is one.
    pub fn advance(&mut self) -> bool {
        let (height, width) = (self.flow.matrix.height(), self.flow.matrix.width());
        // The last row never has a second choice.
        for row in (0..height - 1).rev() {
            // One search each way rules out most of the cells that cannot move.
            let [can_rise, can_fall] = [false, true].map(|forward| {
                self.flow.search(row, row * width, forward, |_| false);
                Vec::from_iter((height..height + width).map(|col| self.flow.reached(col)))
            });
            for j in (0..width).rev() {
                let (at, col) = (row * width + j, height + j);
                let (entry, found) = (self.flow.matrix.cells()[at], self.found[at]);
                let rose = entry >= found && can_rise[j] && self.shift(at, row, col, 1);
                let fall = entry.saturating_sub(found) + 1;
                if rose || entry >= fall && can_fall[j] && self.shift(at, col, row, fall) {
                    self.found[at + 1..].copy_from_slice(&self.flow.matrix.cells()[at + 1..]);
                    return true;
                }
            }
        }
        false
    }

    /// Sends `amount` from node `a` to node `b` through cell `at`, and back through later cells.
    /// If that fails, some of it may have been sent.
    fn shift(&mut self, at: usize, a: usize, b: usize, mut amount: u32) -> bool {
        while amount > 0 && self.flow.room(a, b) > 0 {
            if self
                .flow
                .search(b, at + 1, true, |node| node == a)
                .is_none()
            {
                break;
            }
            let sent = self.flow.push(a, amount);
            self.flow.pass(a, b, sent);
            amount -= sent;
        }
        amount == 0
    }
}
