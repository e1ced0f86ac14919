//! From a path of nodes to a matrix: choosing which columns make each move.

use super::Sampler;
use super::descent::Paths;
use super::random::{Purpose, Random};
use crate::error::Result;
use crate::margins::{Matrix, Problem};
use crate::plan::Plan;
use crate::sweep::Axis;

/// The matrix that placing starts from: zeros, or for a complement ones outside the empty lines.
pub fn blank(problem: &Problem, plan: Plan) -> Result<Matrix> {
    let (rows, cols) = (problem.rows(), problem.cols());
    let mut blank = Matrix::zeros(rows.len(), cols.len())?;
    if plan.complemented {
        for (cells, &row) in blank.cells_mut().chunks_exact_mut(cols.len()).zip(rows) {
            (cells.iter_mut().zip(cols))
                .for_each(|(cell, &col)| *cell = u32::from(row > 0 && col > 0));
        }
    }
    Ok(blank)
}

pub struct Placer<'a> {
    sampler: &'a Sampler,
    seed: u64,
    matrix: Matrix,
    /// The cell offset of each placed line, and of each column at the start.
    rows: Vec<u32>,
    start: Vec<u32>,
    /// The columns' offsets by falling need, so that those of one level lie together.
    columns: Vec<u32>,
    /// The digits of the empty node.
    empty: Vec<u32>,
    /// What each of `columns` needs, when a sweep by columns is followed.
    needs: Vec<u32>,
}

impl<'a> Placer<'a> {
    pub fn new(sampler: &'a Sampler, seed: u64) -> Self {
        let width = sampler.blank.width();
        let (row_step, col_step) = if sampler.plan.transposed {
            (1, width)
        } else {
            (width, 1)
        };
        let offsets = |lines: &[(u32, usize)], step: usize| -> Vec<u32> {
            lines
                .iter()
                .map(|&(_, place)| (place * step) as u32)
                .collect()
        };
        let start = offsets(&sampler.oriented.cols, col_step);
        Self {
            sampler,
            seed,
            matrix: sampler.blank.clone(),
            rows: offsets(&sampler.oriented.rows, row_step),
            columns: start.clone(),
            needs: vec![0; start.len()],
            start,
            empty: vec![0; sampler.layers.digits()],
        }
    }

    /// Sample number `index`.
    pub fn place(&mut self, paths: &Paths, index: u64) -> &Matrix {
        let mut random = Random::new(self.seed, index, Purpose::Columns);
        let cells = self.matrix.cells_mut();
        cells.copy_from_slice(self.sampler.blank.cells());
        self.columns.copy_from_slice(&self.start);
        let mut nodes = paths.of(index).chain([&self.empty[..]]);
        let mut node = nodes.next().expect("a path ends at the empty node");
        for (&row, child) in self.rows.iter().zip(nodes) {
            let (cells, columns) = (&mut cells[row as usize..], &mut self.columns[..]);
            match self.sampler.layers.axis() {
                Axis::Rising => binary_row(node, child, columns, cells, &mut random),
                Axis::Falling => integer_row(node, child, columns, cells, &mut random),
                Axis::Columns => {
                    let needs = &mut self.needs[..];
                    needs.copy_from_slice(&node[..needs.len()]);
                    row_by_columns(needs, child, columns, cells, &mut random);
                }
            }
            node = child;
        }
        &self.matrix
    }
}

/// Brings a uniform choice of `moved` columns to the end of `level`, by a partial Fisher-Yates
/// shuffle, and returns them.
#[inline(always)]
fn pick<'a>(level: &'a mut [u32], moved: usize, random: &mut Random) -> &'a [u32] {
    let (len, stay) = (level.len(), level.len() - moved);
    if moved <= stay {
        for end in (stay..len).rev() {
            level.swap(end, random.below(end as u32 + 1) as usize);
        }
    } else {
        for start in 0..stay {
            level.swap(start, start + random.below((len - start) as u32) as usize);
        }
    }
    &level[stay..]
}

fn binary_row(
    node: &[u32],
    child: &[u32],
    columns: &mut [u32],
    cells: &mut [u32],
    random: &mut Random,
) {
    let mut higher = 0;
    for (&before, &after) in node.iter().zip(child) {
        if before > after {
            let level = &mut columns[higher as usize..before as usize];
            for &column in pick(level, (before - after) as usize, random) {
                cells[column as usize] ^= 1;
            }
        }
        higher = before;
    }
}

fn integer_row(
    node: &[u32],
    child: &[u32],
    columns: &mut [u32],
    cells: &mut [u32],
    random: &mut Random,
) {
    let mut higher = 0;
    for (&before, &after) in node.iter().zip(child).rev() {
        if before > after {
            let level = &mut columns[higher as usize..before as usize];
            for &column in pick(level, (before - after) as usize, random) {
                cells[column as usize] += 1;
            }
        }
        higher = after;
    }
}

/// Gives each sum of `child`, largest first, to a uniform one of the free columns that need at
/// least that much. Their number does not depend on the earlier choices.
fn row_by_columns(
    needs: &mut [u32],
    child: &[u32],
    columns: &mut [u32],
    cells: &mut [u32],
    random: &mut Random,
) {
    let mut able = 0;
    for (i, &after) in child.iter().enumerate().take(columns.len()) {
        while able < needs.len() && needs[able] >= after {
            able += 1;
        }
        let chosen = i + random.below((able - i) as u32) as usize;
        needs.swap(i, chosen);
        columns.swap(i, chosen);
        cells[columns[i] as usize] = needs[i] - after;
    }
}
