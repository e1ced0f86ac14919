//! From a path of nodes to a matrix: choosing which columns make each move.

use super::Counted;
use super::descent::Paths;
use crate::error::Result;
use crate::margins::{Matrix, Plan, Problem};
use crate::moves::{Purpose, Random, Stream};
use crate::options::Context;
use crate::sweep::Notation;

/// The matrix that placing starts from: zeros, or for a complement ones outside the empty lines.
pub struct Blank {
    problem: Problem,
    complemented: bool,
    /// Unless it is too large for the budget. Then each sample gets new zeros, which take memory
    /// only where they are written to: a quarter of the pages for a permutation of 4,000.
    kept: Option<Matrix>,
}

impl Blank {
    pub fn new(context: &Context, problem: &Problem, plan: Plan) -> Result<Self> {
        let mut blank = Self {
            problem: problem.clone(),
            complemented: plan.complemented,
            kept: None,
        };
        let fits = (problem.cells() as u64) < (context.memory() / 32).max(1 << 18);
        blank.kept = Some(blank.make()?).filter(|_| fits);
        Ok(blank)
    }

    fn make(&self) -> Result<Matrix> {
        let (rows, cols) = (self.problem.rows(), self.problem.cols());
        let mut blank = Matrix::zeros(rows.len(), cols.len())?;
        if self.complemented {
            for (cells, &row) in blank.cells_mut().chunks_exact_mut(cols.len()).zip(rows) {
                (cells.iter_mut().zip(cols))
                    .for_each(|(cell, &col)| *cell = u32::from(row > 0 && col > 0));
            }
        }
        Ok(blank)
    }

    #[inline]
    fn reset<'m>(&self, matrix: &'m mut Option<Matrix>) -> Result<&'m mut Matrix> {
        let Some(kept) = &self.kept else {
            *matrix = None;
            return Ok(matrix.insert(self.make()?));
        };
        let matrix = matrix.get_or_insert_with(|| kept.clone());
        matrix.cells_mut().copy_from_slice(kept.cells());
        Ok(matrix)
    }
}

pub struct Placer<'a> {
    counted: &'a Counted,
    matrix: Option<Matrix>,
    /// The cell offset of each placed line, and of each column at the start.
    rows: Vec<u32>,
    start: Vec<u32>,
    /// The columns' offsets by falling need, so that those of one level lie together.
    columns: Vec<u32>,
    /// The digits of the empty node.
    empty: Vec<u32>,
    levels: Vec<Level>,
    /// What each of `columns` needs, when a sweep by columns is followed.
    needs: Vec<u32>,
}

impl<'a> Placer<'a> {
    pub fn new(counted: &'a Counted) -> Self {
        let width = counted.blank.problem.cols().len();
        let (row_step, col_step) = if counted.plan.transposed {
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
        let start = offsets(&counted.oriented.cols, col_step);
        Self {
            counted,
            matrix: None,
            rows: offsets(&counted.oriented.rows, row_step),
            columns: start.clone(),
            needs: vec![0; start.len()],
            start,
            levels: vec![Level::default(); counted.layers.digits() + 1],
            empty: vec![0; counted.layers.digits()],
        }
    }

    /// The `sample` of a batch.
    pub fn place(&mut self, paths: &Paths, sample: usize, stream: Stream) -> Result<&Matrix> {
        let mut random = Random::new(stream, Purpose::Columns);
        let matrix = self.counted.blank.reset(&mut self.matrix)?;
        let cells = matrix.cells_mut();
        self.columns.copy_from_slice(&self.start);
        // Touching the whole path first lets its cache misses overlap.
        let ends = paths
            .of(sample)
            .map(|node| node[0] ^ node[node.len() / 2] ^ node[node.len() - 1]);
        std::hint::black_box(ends.fold(0, |all, digits| all ^ digits));
        let mut nodes = paths.of(sample).chain([&self.empty[..]]);
        let mut node = nodes.next().expect("a path ends at the empty node");
        let (rows, levels) = (
            self.rows.iter().zip(self.counted.layers.rows()),
            &mut self.levels[..],
        );
        for ((&row, &sum), child) in rows.zip(nodes) {
            let (cells, columns) = (&mut cells[row as usize..], &mut self.columns[..]);
            match self.counted.layers.notation() {
                Notation::BinaryLevels => {
                    list_moves(node.iter().zip(child), false, levels);
                    make_moves(sum, levels, columns, &mut random, |j| {
                        cells[j as usize] ^= 1
                    });
                }
                Notation::IntegerLevels => {
                    list_moves(node.iter().zip(child).rev(), true, levels);
                    make_moves(sum, levels, columns, &mut random, |j| {
                        cells[j as usize] += 1
                    });
                }
                Notation::ColumnSums => {
                    let needs = &mut self.needs[..];
                    needs.copy_from_slice(&node[..needs.len()]);
                    row_by_columns(needs, child, columns, cells, &mut random);
                }
            }
            node = child;
        }
        Ok(matrix)
    }
}

/// The columns at `first..end` that need one level; those from `rest` on are to move.
#[derive(Clone, Copy, Default)]
struct Level {
    first: u32,
    rest: u32,
    end: u32,
}

/// Lists the levels at which `child` differs from `node`, highest first.
#[inline(always)]
fn list_moves<'a>(
    digits: impl Iterator<Item = (&'a u32, &'a u32)>,
    integer: bool,
    levels: &mut [Level],
) {
    let (mut found, mut first) = (0, 0);
    for (&end, &rest) in digits {
        levels[found] = Level { first, rest, end };
        found += usize::from(end > rest);
        // In an integer row, a column that has moved down may move on.
        first = if integer { rest } else { end };
    }
}

/// Makes the `row` moves of `levels`, each by one step of a Fisher-Yates shuffle that takes a
/// column to its level's end. The loop has no branch that depends on the path.
#[inline(always)]
fn make_moves(
    row: u32,
    levels: &[Level],
    columns: &mut [u32],
    random: &mut Random,
    mut give: impl FnMut(u32),
) {
    let (mut current, mut end) = (0, levels[0].end);
    for _ in 0..row {
        let Level { first, rest, .. } = levels[current];
        let chosen = first + random.below(end - first);
        end -= 1;
        columns.swap(chosen as usize, end as usize);
        give(columns[end as usize]);
        let next = levels[current + 1].end;
        current += usize::from(end == rest);
        end = std::hint::select_unpredictable(end == rest, next, end);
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
