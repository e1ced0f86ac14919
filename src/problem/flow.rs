//! A matrix as a flow from its rows to its columns: finding one that avoids the forbidden cells,
//! and changing it along augmenting paths (Ford and Fulkerson 1956).
//!
//! Rows and columns are the nodes, rows first. A path goes from a row to a column through a cell
//! that can grow, and from a column to a row through one that can shrink.

use std::sync::Arc;

use super::margins::Forbidden;
use super::{Kind, Matrix, Problem};
use crate::error::{Error, ErrorKind, Result};

const UNSEEN: usize = usize::MAX;

/// How many of the rows that cannot be filled an error names.
const NAMED_ROWS: usize = 5;

#[derive(Clone)]
pub(crate) struct Flow {
    pub matrix: Matrix,
    largest: u32,
    forbidden: Option<Arc<Forbidden>>,
    /// For each node: the one that the last search came to it from.
    from: Vec<usize>,
}

impl Flow {
    /// Finds a dense matrix of the problem, whatever its strata.
    pub fn new(problem: &Problem) -> Result<Self> {
        let (rows, cols) = (problem.rows(), problem.cols());
        let mut flow = Self {
            matrix: Matrix::zeros(rows.len(), cols.len())?,
            largest: match problem.kind() {
                Kind::Binary => 1,
                Kind::Integer => u32::MAX,
            },
            forbidden: problem.forbidden.clone(),
            from: vec![UNSEEN; rows.len() + cols.len()],
        };
        let cells = flow.matrix.cells_mut();
        let mut needs = problem.fill_greedily(|i, j, entry| cells[i * cols.len() + j] = entry);
        for row in 0..rows.len() {
            while needs[row] > 0 {
                let needy = |node: usize| node >= rows.len() && needs[node] > 0;
                let Some(end) = flow.search(row, 0, true, needy) else {
                    return Err(Error::new(ErrorKind::NoMatrix, flow.shortage(problem)));
                };
                let moved = flow.push(end, needs[row].min(needs[end]));
                needs[row] -= moved;
                needs[end] -= moved;
            }
        }
        Ok(flow)
    }

    fn allows(&self, i: usize, j: usize) -> bool {
        self.forbidden.as_ref().is_none_or(|it| !it.cells.get(i, j))
    }

    /// The cell between a row and a column, given as nodes in either order.
    fn cell(&self, a: usize, b: usize) -> (usize, usize) {
        (a.min(b), a.max(b) - self.matrix.height())
    }

    /// How much can pass from node `a` to node `b`.
    pub fn room(&self, a: usize, b: usize) -> u32 {
        let (i, j) = self.cell(a, b);
        let entry = self.matrix.cells()[i * self.matrix.width() + j];
        match a < b {
            true => u32::from(self.allows(i, j)) * (self.largest - entry),
            false => entry,
        }
    }

    /// Lets `amount` pass from node `a` to node `b`.
    pub fn pass(&mut self, a: usize, b: usize, amount: u32) {
        let ((i, j), width) = (self.cell(a, b), self.matrix.width());
        let entry = &mut self.matrix.cells_mut()[i * width + j];
        *entry = if a < b {
            *entry + amount
        } else {
            *entry - amount
        };
    }

    /// The nearest node that is a `goal`, by paths from `start` (or to it, unless `forward`)
    /// through the cells from number `first` on.
    pub fn search(
        &mut self,
        start: usize,
        first: usize,
        forward: bool,
        goal: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let (height, width) = (self.matrix.height(), self.matrix.width());
        let mut from = std::mem::take(&mut self.from);
        from[first / width..].fill(UNSEEN);
        from[start] = start;
        let sides = [first / width..height, height..height + width];
        let mut unseen = sides.map(|side| Vec::from_iter(side.filter(|&node| node != start)));
        let (mut queue, mut done, mut found) = (vec![start], 0, None);
        while let Some(&node) = queue.get(done).filter(|_| found.is_none()) {
            done += 1;
            unseen[usize::from(node < height)].retain(|&next| {
                let (i, j) = self.cell(node, next);
                let (a, b) = if forward { (node, next) } else { (next, node) };
                let joined = i * width + j >= first && self.room(a, b) > 0;
                if joined {
                    from[next] = node;
                    queue.push(next);
                    found = found.or(goal(next).then_some(next));
                }
                !joined
            });
        }
        self.from = from;
        found
    }

    /// Whether the last search came to `node`.
    pub fn reached(&self, node: usize) -> bool {
        self.from[node] != UNSEEN
    }

    /// Sends up to `most` along the path by which the last search came forward to `end`, and
    /// returns how much that was.
    pub fn push(&mut self, end: usize, most: u32) -> u32 {
        let back = |&node: &usize| Some(self.from[node]).filter(|&before| before != node);
        let path = Vec::from_iter(std::iter::successors(Some(end), back));
        let rooms = path.windows(2).map(|pair| self.room(pair[1], pair[0]));
        let amount = rooms.fold(most, u32::min);
        for pair in path.windows(2) {
            self.pass(pair[1], pair[0], amount);
        }
        amount
    }

    /// Why the rows that the last search reached cannot all be filled.
    fn shortage(&self, problem: &Problem) -> String {
        let rows = Vec::from_iter((0..self.matrix.height()).filter(|&i| self.reached(i)));
        let needed: u64 = rows.iter().map(|&i| u64::from(problem.rows()[i])).sum();
        let supply = |(j, &sum): (usize, &u32)| {
            let cells = rows.iter().filter(|&&i| self.allows(i, j)).count() as u64;
            u64::from(sum).min(cells * u64::from(self.largest))
        };
        let offered: u64 = problem.cols().iter().enumerate().map(supply).sum();
        let named = rows.iter().take(NAMED_ROWS).map(|&i| problem.row_name(i));
        let mut named = Vec::from_iter(named).join(", ");
        if rows.len() > NAMED_ROWS {
            named += &format!(" and {} more", rows.len() - NAMED_ROWS);
        }
        let need = if rows.len() == 1 { "needs" } else { "need" };
        format!(
            "no matrix has these margins and leaves the forbidden cells empty: {named} {need} \
             {needed}, but the allowed cells can hold only {offered}; forbid fewer cells, or \
             check the sums"
        )
    }
}
