//! How many columns two rows both occupy, for the pairs of rows of a binary matrix.

use crate::problem::{Bits, Lists, Matrix, Problem, for_ones, total};

/// A binary matrix, as its rows and as its columns.
#[derive(Default)]
pub struct Packed {
    /// The columns are empty unless they were asked for.
    bits: [Bits; 2],
    lists: [Lists; 2],
    /// Which of the two it is in.
    listed: bool,
}

impl Packed {
    /// Calls `visit` with the place of each 1 of a row, or on `side` 1 of a column.
    #[inline(always)]
    pub fn for_ones(&self, side: usize, line: usize, mut visit: impl FnMut(usize)) {
        match self.listed {
            true => (self.lists[side].line(line).iter()).for_each(|&k| visit(k as usize)),
            false => for_ones(self.bits[side].line(line), visit),
        }
    }
}

/// The way to the overlaps of one side's lines that suits the margins.
#[derive(Clone, Copy)]
pub(crate) struct Overlaps {
    /// Whether the lines are the columns.
    pub transposed: bool,
    /// Whether it is quicker to follow a line's ones to the other lines than to compare words.
    pub listed: bool,
}

impl Overlaps {
    pub fn new(problem: &Problem, transposed: bool) -> Self {
        let (lines, across) = match transposed {
            true => (problem.cols().len() as u64, problem.rows()),
            false => (problem.rows().len() as u64, problem.cols()),
        };
        let by_words = lines * lines * across.len().div_ceil(64) as u64;
        let visits: u64 = across
            .iter()
            .map(|&sum| u64::from(sum).min(lines).pow(2))
            .sum();
        // In the time of a word: a visit, and putting a 1 into the lists.
        let by_lists = 4 * visits + 64 * total(across);
        let listed = by_lists < by_words || problem.is_sparse();
        Self { transposed, listed }
    }

    /// Packs `matrix` for the overlaps, and in any case `with_cols` if that is asked.
    #[inline(always)]
    pub fn pack(self, matrix: &Matrix, with_cols: bool, packed: &mut Packed) {
        packed.listed = self.listed;
        if self.listed {
            let [rows, cols] = &mut packed.lists;
            rows.assign(matrix.height(), matrix.entries().map(|it| (it.0, it.1)));
            cols.assign(matrix.width(), rows.cells().map(|(i, j)| (j, i)));
            return;
        }
        let [rows, cols] = &mut packed.bits;
        rows.pack(matrix);
        if with_cols || self.transposed {
            cols.transpose(rows, matrix.width());
        }
    }

    /// Fills `shared` with the overlaps of line `a` with each later line.
    #[inline(always)]
    pub fn with_later(self, packed: &Packed, a: usize, shared: &mut [u32]) {
        let side = usize::from(self.transposed);
        if self.listed {
            shared.fill(0);
            return packed.for_ones(side, a, |j| {
                let later = packed.lists[1 - side].line(j).iter().rev();
                (later.take_while(|&&b| b as usize > a))
                    .for_each(|&b| shared[b as usize - a - 1] += 1);
            });
        }
        let lines = &packed.bits[side];
        let (line, later) = (lines.line(a), &lines.data[(a + 1) * lines.words..]);
        if let &[word] = line {
            // Most real matrices, for which a loop over the words costs more than the counting.
            for (shared, other) in shared.iter_mut().zip(later) {
                *shared = (word & other).count_ones();
            }
        } else {
            for (shared, other) in shared.iter_mut().zip(later.chunks_exact(lines.words)) {
                *shared = 0;
                for (word, other) in line.iter().zip(other) {
                    *shared += (word & other).count_ones();
                }
            }
        }
    }
}

impl Packed {
    /// The number of 2 x 2 submatrices of ones, from lists. `counts` is a buffer.
    ///
    /// Each is counted from the fullest of its four lines, as two paths from there to the line that
    /// is parallel to it. A 1 then costs only the smaller of its two sums (Chiba and Nishizeki 1985).
    pub fn full_blocks(&self, counts: &mut Vec<u32>) -> u64 {
        let rank = |side: usize, line: u32| {
            (self.lists[side].span(line as usize).len() as u64) << 33
                | (side as u64) << 32
                | u64::from(line)
        };
        let (mut blocks, mut reached) = (0, Vec::new());
        for (side, lines) in self.lists.iter().enumerate() {
            counts.clear();
            counts.resize(lines.lines(), 0);
            for a in 0..lines.lines() as u32 {
                let top = rank(side, a);
                let crossing = lines.line(a as usize).iter();
                for &j in crossing.filter(|&&j| rank(1 - side, j) < top) {
                    reached.extend_from_slice(self.lists[1 - side].line(j as usize));
                }
                for &b in &reached {
                    blocks += u64::from(counts[b as usize]);
                    counts[b as usize] += u32::from(rank(side, b) < top);
                }
                reached.drain(..).for_each(|b| counts[b as usize] = 0);
            }
        }
        blocks
    }
}
