//! From a path of nodes to a matrix: choosing which columns make each move.

use super::Counted;
use super::moves::MoveCodec;
use super::paths::Paths;
use crate::error::Result;
use crate::moves::{Keystream, Pieces, Purpose, Random, Stream};
use crate::options::Context;
use crate::problem::{Matrix, Plan, Problem};
use crate::sweep::Notation;

/// The matrix that placing starts from: zeros, or for a complement ones outside the empty lines.
pub struct Blank {
    problem: Problem,
    complemented: bool,
    /// Unless it is sparse, or too large for the budget. Then each sample gets a new one.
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
        blank.kept = Some(blank.make()?).filter(|it| fits && !it.is_sparse());
        Ok(blank)
    }

    fn make(&self) -> Result<Matrix> {
        let (rows, cols) = (self.problem.rows(), self.problem.cols());
        let mut blank = self.problem.blank()?;
        if self.complemented && !blank.is_sparse() {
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

    /// Makes a sparse `matrix` the blank with these cells `changed`.
    fn change(&self, matrix: &mut Matrix, changed: &[(usize, usize)]) {
        matrix.set_ones(changed.iter().copied());
        if self.complemented {
            let used = |sums: &[u32]| Vec::from_iter((0..sums.len()).filter(|&k| sums[k] > 0));
            let (rows, cols) = (used(self.problem.rows()), used(self.problem.cols()));
            let cells = rows.iter().flat_map(|&i| cols.iter().map(move |&j| (i, j)));
            let ones = Vec::from_iter(cells.filter(|&(i, j)| matrix.get(i, j) == 0));
            matrix.set_ones(ones.iter().copied());
        }
    }
}

pub struct Placer<'a> {
    counted: &'a Counted,
    matrix: Option<Matrix>,
    lines: Lines,
    blocks: Keystream,
}

/// The rows and columns, each as its offset among the cells, or in a sparse matrix as its number.
struct Lines {
    /// The rows in the order of placing, and the columns at the start.
    rows: Vec<(u32, MoveCodec)>,
    start: Vec<u32>,
    /// The columns by falling need, so that those of one level lie together.
    columns: Vec<u32>,
    /// The digits of the empty node.
    empty: Vec<u32>,
    /// What each of `columns` needs, when a sweep by columns is followed.
    needs: Vec<u32>,
}

impl<'a> Placer<'a> {
    pub fn new(counted: &'a Counted) -> Self {
        let problem = &counted.blank.problem;
        let width = if problem.is_sparse() {
            1
        } else {
            problem.cols().len()
        };
        let (row_step, col_step) = if counted.plan.transposed {
            (1, width)
        } else {
            (width, 1)
        };
        let offsets = |lines: &[(u32, usize)], step: usize| {
            Vec::from_iter(lines.iter().map(|&(_, place)| (place * step) as u32))
        };
        let start = offsets(&counted.oriented.cols, col_step);
        let rows = offsets(&counted.oriented.rows, row_step).into_iter();
        let codecs = counted.layers.rows().iter().map(|&sum| counted.codec(sum));
        let lines = Lines {
            rows: rows.zip(codecs).collect(),
            columns: start.clone(),
            needs: vec![0; start.len()],
            start,
            empty: vec![0; counted.layers.digits()],
        };
        Self {
            counted,
            matrix: None,
            lines,
            blocks: Keystream::default(),
        }
    }

    /// The `sample` of a batch.
    pub fn place(&mut self, paths: &Paths, sample: usize, stream: Stream) -> Result<&Matrix> {
        let matrix = self.counted.blank.reset(&mut self.matrix)?;
        let (counted, row_moves) = (self.counted, paths.of(sample));
        if matrix.is_sparse() {
            let (mut random, mut changed) = (Random::new(stream, Purpose::Columns), Vec::new());
            let give = |row, column| {
                changed.push(match counted.plan.transposed {
                    true => (column as usize, row as usize),
                    false => (row as usize, column as usize),
                })
            };
            self.lines
                .by_levels(row_moves, |bound| random.below(bound), give);
            counted.blank.change(matrix, &changed);
            return Ok(matrix);
        }
        let cells = matrix.cells_mut();
        if self.lines.columns.len() <= Pieces::LARGEST as usize {
            let mut pieces = Pieces::new(stream, Purpose::Columns, &mut self.blocks);
            (self.lines).fill(
                cells,
                counted,
                row_moves,
                #[inline(always)]
                move |bound| pieces.below(bound),
            );
        } else {
            let mut random = Random::new(stream, Purpose::Columns);
            (self.lines).fill(cells, counted, row_moves, |bound| random.below(bound));
        }
        Ok(matrix)
    }
}

impl Lines {
    /// Changes blank `cells` into the sample with these `row_moves`. `below` draws a number below a
    /// bound.
    #[inline(always)]
    fn fill<'a>(
        &'a mut self,
        cells: &mut [u32],
        counted: &Counted,
        row_moves: impl Iterator<Item = &'a [u32]>,
        below: impl FnMut(u32) -> u32,
    ) {
        let one = u32::from(!counted.plan.complemented);
        let cell = |row: u32, column: u32| row as usize + column as usize;
        match counted.layers.notation() {
            Notation::BinaryLevels => self.by_levels(row_moves, below, |row, column| {
                cells[cell(row, column)] = one
            }),
            Notation::IntegerLevels => self.by_levels(row_moves, below, |row, column| {
                cells[cell(row, column)] += 1
            }),
            Notation::ColumnSums => self.by_columns(row_moves, below, |row, column, entry| {
                cells[cell(row, column)] = entry
            }),
        }
    }

    /// Calls `give` with the row and the column of each unit. Choosing that column is one step of a
    /// Fisher-Yates shuffle.
    #[inline(never)]
    fn by_levels<'a>(
        &mut self,
        row_moves: impl Iterator<Item = &'a [u32]>,
        mut below: impl FnMut(u32) -> u32,
        mut give: impl FnMut(u32, u32),
    ) {
        let columns = &mut self.columns[..];
        columns.copy_from_slice(&self.start);
        for (&(row, codec), moves) in self.rows.iter().zip(row_moves) {
            codec.read(
                moves,
                #[inline(always)]
                |first, choices| {
                    let chosen = first + below(choices);
                    let (chosen, last) = (chosen as usize, (first + choices - 1) as usize);
                    let column = columns[chosen];
                    columns[chosen] = std::mem::replace(&mut columns[last], column);
                    give(row, column);
                },
            );
        }
    }

    /// Calls `give` with the row, the column and the entry of each cell, zeros included.
    fn by_columns<'a>(
        &'a mut self,
        row_moves: impl Iterator<Item = &'a [u32]>,
        mut below: impl FnMut(u32) -> u32,
        mut give: impl FnMut(u32, u32, u32),
    ) {
        let (columns, needs) = (&mut self.columns[..], &mut self.needs[..]);
        columns.copy_from_slice(&self.start);
        let mut nodes = row_moves.chain([&self.empty[..]]);
        let mut node = nodes.next().expect("a path ends at the empty node");
        for (&(row, _), child) in self.rows.iter().zip(nodes) {
            needs.copy_from_slice(&node[..needs.len()]);
            let give = |column, entry| give(row, column, entry);
            row_by_columns(needs, child, columns, &mut below, give);
            node = child;
        }
    }
}

/// Gives each sum of `child`, largest first, to a uniform one of the free columns that need at
/// least that much. Their number does not depend on the earlier choices.
fn row_by_columns(
    needs: &mut [u32],
    child: &[u32],
    columns: &mut [u32],
    mut below: impl FnMut(u32) -> u32,
    mut give: impl FnMut(u32, u32),
) {
    let mut able = 0;
    for (i, &after) in child.iter().enumerate().take(columns.len()) {
        while able < needs.len() && needs[able] >= after {
            able += 1;
        }
        let chosen = i + below((able - i) as u32) as usize;
        needs.swap(i, chosen);
        columns.swap(i, chosen);
        give(columns[i], needs[i] - after);
    }
}
