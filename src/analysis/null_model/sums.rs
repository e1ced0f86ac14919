//! The whole-number sums behind the built-in statistics.
//!
//! Each type is prepared once from the margins and then applied to many matrices. A matrix has at
//! most 10^8 cells, and every binary sum here is below the square of that, so it fits 64 bits.

use std::cmp::Reverse;

use super::score::{Fractions, Score};
use crate::margins::{Matrix, Problem};

/// Buffers that are reused from one matrix to the next.
#[derive(Default)]
pub(super) struct Scratch {
    bits: Vec<u64>,
    seen: Vec<u32>,
    numerators: Vec<u128>,
}

fn zeroed<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    buffer.clear();
    buffer.resize(len, T::default());
    buffer
}

/// Sums over the pairs of rows, where s is the number of columns that both rows occupy.
#[derive(Clone, Copy)]
pub(super) struct Overlaps {
    /// Of (r_i - s)(r_j - s).
    pub checkerboards: u64,
    /// Of s squared.
    pub squares: u64,
}

impl Overlaps {
    /// Works on the pairs of columns if they are fewer. The checkerboards are the same 2 x 2
    /// submatrices either way, and the squares follow because A A' and A' A have the same norm.
    pub fn of(matrix: &Matrix, problem: &Problem, scratch: &mut Scratch) -> Self {
        let (rows, cols) = (problem.rows(), problem.cols());
        let words = rows.len().max(cols.len()).div_ceil(64);
        let bits = zeroed(&mut scratch.bits, rows.len().min(cols.len()) * words);
        if rows.len() <= cols.len() {
            for (row, line) in matrix.rows().zip(bits.chunks_exact_mut(words)) {
                for (cells, word) in row.chunks(64).zip(line) {
                    *word = cells.iter().fold(0, |w, &cell| w << 1 | u64::from(cell));
                }
            }
            return Self::of_lines(bits, words, rows);
        }
        for (i, row) in matrix.rows().enumerate() {
            for (&cell, line) in row.iter().zip(bits.chunks_exact_mut(words)) {
                line[i / 64] |= u64::from(cell) << (i % 64);
            }
        }
        let mut sums = Self::of_lines(bits, words, cols);
        let diagonal = |sums: &[u32]| sums.iter().map(|&n| u64::from(n).pow(2)).sum::<u64>();
        sums.squares = (2 * sums.squares + diagonal(cols) - diagonal(rows)) / 2;
        sums
    }

    fn of_lines(bits: &[u64], words: usize, sums: &[u32]) -> Self {
        let overlap = |a: &u64, b: &u64| (a & b).count_ones();
        match words {
            // Most real matrices, for which a loop over the words costs more than the counting.
            1 => Self::of_pairs(bits.iter(), sums, overlap),
            _ => Self::of_pairs(bits.chunks_exact(words), sums, |a, b| {
                a.iter().zip(b).map(|(a, b)| overlap(a, b)).sum()
            }),
        }
    }

    fn of_pairs<L: Copy>(
        lines: impl Iterator<Item = L> + Clone,
        sums: &[u32],
        overlap: impl Fn(L, L) -> u32,
    ) -> Self {
        let (mut checkerboards, mut squares) = (0, 0);
        let mut lines = lines.zip(sums);
        while let Some((a, &sum_a)) = lines.next() {
            for (b, &sum_b) in lines.clone() {
                let shared = overlap(a, b);
                checkerboards += u64::from(sum_a - shared) * u64::from(sum_b - shared);
                squares += u64::from(shared).pow(2);
            }
        }
        Self {
            checkerboards,
            squares,
        }
    }
}

/// The non-empty lines of one side, grouped by their sum, largest first.
fn groups(sums: &[u32]) -> Vec<(u64, Vec<usize>)> {
    let mut lines = Vec::from_iter((0..sums.len()).filter(|&i| sums[i] > 0));
    lines.sort_by_key(|&i| Reverse(sums[i]));
    let groups = lines.chunk_by(|&a, &b| sums[a] == sums[b]);
    Vec::from_iter(groups.map(|group| (u64::from(sums[group[0]]), group.to_vec())))
}

/// The total of NODF's scores over all pairs of rows and of columns.
pub(super) struct Nodf {
    rows: Vec<(u64, Vec<usize>)>,
    cols: Vec<(u64, Vec<usize>)>,
    pub fractions: Fractions,
}

impl Nodf {
    pub fn new(problem: &Problem) -> Self {
        let (rows, cols) = (groups(problem.rows()), groups(problem.cols()));
        let sums = Vec::from_iter(rows.iter().chain(&cols).map(|group| group.0));
        let fractions = Fractions::new(&sums);
        Self {
            rows,
            cols,
            fractions,
        }
    }

    /// No pair is visited: a line's overlaps with all fuller lines add up to its dot product with
    /// their sum, which `seen` holds.
    pub fn score(&self, matrix: &Matrix, scratch: &mut Scratch) -> Score {
        let (cells, height, width) = (matrix.cells(), matrix.height(), matrix.width());
        scratch.numerators.clear();
        for (groups, len, between, along) in [
            (&self.rows, width, width, 1),
            (&self.cols, height, 1, width),
        ] {
            let seen = zeroed(&mut scratch.seen, len);
            for (_, lines) in groups {
                let mut overlap = 0;
                for &line in lines {
                    for (k, &fuller) in seen.iter().enumerate() {
                        overlap += u64::from(fuller * cells[line * between + k * along]);
                    }
                }
                for &line in lines {
                    for (k, fuller) in seen.iter_mut().enumerate() {
                        *fuller += cells[line * between + k * along];
                    }
                }
                scratch.numerators.push(overlap.into());
            }
        }
        self.fractions.sum(&scratch.numerators)
    }
}

/// The absences from columns richer than the poorest column that the row occupies.
pub(super) fn nested_subsets(matrix: &Matrix, cols: &[u32]) -> u64 {
    let absences = |row: &[u32]| {
        let cells = row.iter().zip(cols);
        let occupied = |(&cell, &sum): (&u32, &u32)| if cell > 0 { sum } else { u32::MAX };
        let poorest = cells.clone().map(occupied).fold(u32::MAX, u32::min);
        let absent = cells.map(|(&cell, &sum)| u32::from((cell == 0) & (sum > poorest)));
        u64::from(absent.sum::<u32>())
    };
    matrix.rows().map(absences).sum()
}

/// Pearson's chi-square over the total: the sum of a_ij^2 / (r_i q_j), less 1.
pub(super) struct ChiSquare {
    rows: Vec<(u64, Vec<usize>)>,
    cols: Vec<(u64, Vec<usize>)>,
    pub fractions: Fractions,
}

impl ChiSquare {
    pub fn new(problem: &Problem) -> Self {
        let (rows, cols) = (groups(problem.rows()), groups(problem.cols()));
        let products = (rows.iter()).flat_map(|row| cols.iter().map(move |col| row.0 * col.0));
        let fractions = Fractions::new(&Vec::from_iter(products));
        Self {
            rows,
            cols,
            fractions,
        }
    }

    pub fn score(&self, matrix: &Matrix, scratch: &mut Scratch) -> Score {
        let numerators = zeroed(&mut scratch.numerators, self.rows.len() * self.cols.len());
        for ((_, rows), block) in (self.rows.iter()).zip(numerators.chunks_mut(self.cols.len())) {
            for &i in rows {
                let row = &matrix.cells()[i * matrix.width()..];
                for ((_, cols), numerator) in self.cols.iter().zip(&mut *block) {
                    // At most the square of the row's sum.
                    let squares: u64 = cols.iter().map(|&j| u64::from(row[j]).pow(2)).sum();
                    *numerator += u128::from(squares);
                }
            }
        }
        self.fractions.sum(numerators).minus(&self.fractions.common)
    }
}
