//! A first matrix with given margins, by the greedy constructions of Ryser (1957) and of Kleitman
//! and Wang (1973). It depends on the problem alone, and is about as far from a typical one as can
//! be.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Flow, Kind, Mask, Matrix, Problem};
use crate::error::{Error, ErrorKind, Result};

impl Problem {
    /// Some matrix of the problem, which has no loops, whatever its strata.
    pub(crate) fn any_matrix(&self) -> Result<Matrix> {
        if self.is_undirected() {
            return self.any_graph();
        }
        if !self.is_sparse() || self.kind() == Kind::Integer {
            return Flow::new(self).map(|flow| flow.matrix);
        }
        let (mut matrix, mut ones) = (self.blank()?, Vec::new());
        let needs = self.fill_greedily(|i, j, _| ones.push((i, j)));
        if let Some(i) = needs[..matrix.height()].iter().position(|&need| need > 0) {
            let message = format!(
                "no matrix has these margins and leaves the forbidden cells empty: {} cannot be \
                 filled beside the larger rows; forbid fewer cells, or check the sums",
                self.row_name(i)
            );
            return Err(Error::new(ErrorKind::NoMatrix, message));
        }
        matrix.set_ones(ones.iter().copied());
        Ok(matrix)
    }

    /// Gives each row, largest first, to the columns that need most, and calls `put` with each
    /// entry. Returns what the rows, and then the columns, still need.
    ///
    /// Without forbidden cells that is nothing (Ryser). So it is with a diagonal, if a binary matrix
    /// exists, since ties go to the column whose own row needs most (Kleitman and Wang).
    pub(super) fn fill_greedily(&self, mut put: impl FnMut(usize, usize, u32)) -> Vec<u32> {
        let (mut rows, mut cols) = (self.rows().to_vec(), self.cols().to_vec());
        let own_column = |i: usize| match self.mask() {
            Some(Mask::Diagonal(columns)) => columns[i].map(|j| j as usize),
            _ => None,
        };
        let mut own_needs = vec![0; cols.len()];
        for (i, &sum) in rows.iter().enumerate() {
            own_column(i).inspect(|&j| own_needs[j] = sum);
        }
        let mut open = BinaryHeap::from_iter((0..cols.len()).map(|j| (cols[j], own_needs[j], !j)));
        let (mut order, mut taken) = (Vec::from_iter(0..rows.len()), Vec::new());
        order.sort_by_key(|&i| Reverse(rows[i]));
        for i in order {
            while rows[i] > 0
                && let Some((need, own_need, j)) = open.pop().filter(|top| top.0 > 0)
            {
                let j = !j;
                if own_need > own_needs[j] {
                    // Its own row has been filled since.
                    open.push((need, own_needs[j], !j));
                    continue;
                }
                if self.mask().is_none_or(|mask| !mask.get(i, j)) {
                    let entry = match self.kind() {
                        Kind::Binary => 1,
                        Kind::Integer => rows[i].min(need),
                    };
                    put(i, j, entry);
                    (rows[i], cols[j]) = (rows[i] - entry, need - entry);
                }
                taken.push(j);
            }
            own_column(i).inspect(|&j| own_needs[j] = 0);
            open.extend(taken.drain(..).map(|j| (cols[j], own_needs[j], !j)));
        }
        [rows, cols].concat()
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use crate::{Kind, Matrix, Problem};

    #[test]
    fn nothing_is_left_over_beside_a_diagonal() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..3000 {
            let (side, density) = (rng.random_range(2..8), rng.random());
            let mut cell = |i, j| u32::from(i != j && rng.random_bool(density));
            let rows = (0..side).map(|i| Vec::from_iter((0..side).map(|j| cell(i, j))));
            let matrix = Matrix::from_rows(&Vec::from_iter(rows)).unwrap();
            let problem = matrix
                .problem(Kind::Binary)
                .and_then(Problem::without_diagonal);
            let needs = problem.unwrap().fill_greedily(|i, j, _| assert_ne!(i, j));
            assert!(needs.iter().all(|&need| need == 0), "{matrix:?}");
        }
    }
}
