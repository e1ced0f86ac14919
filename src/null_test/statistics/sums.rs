//! The whole-number sums behind the built-in statistics.
//!
//! Each type is prepared once from the margins and then applied to many matrices. A binary one has
//! at most 10^8 ones, and every sum here for it is below the square of that, so it fits 64 bits.

use std::cmp::Reverse;

use super::network::Ties;
use super::overlaps::{Overlaps, Packed};
use super::score::{Fractions, Score};
use crate::problem::{Matrix, Problem, conjugate, total};
use crate::system::with_fast_bits;

/// Buffers that are reused from one matrix to the next.
#[derive(Default)]
pub struct Scratch {
    pub packed: Packed,
    pub ties: Ties,
    counts: Vec<u32>,
    numerators: Vec<u128>,
}

fn zeroed<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    buffer.clear();
    buffer.resize(len, T::default());
    buffer
}

/// Sums over the pairs of rows, where s is the number of columns that both rows occupy.
#[derive(Clone, Copy, Default)]
pub(crate) struct PairSums {
    /// Of (r_i - s)(r_j - s).
    pub checkerboards: u64,
    /// Of s squared.
    pub squares: u64,
}

impl PairSums {
    /// The columns' overlaps serve as well as the rows'. The checkerboards are the same 2 x 2
    /// submatrices either way, and the squares follow because A A' and A' A have the same norm.
    pub fn of(problem: &Problem, overlaps: Overlaps, scratch: &mut Scratch) -> Self {
        let (rows, cols) = (problem.rows(), problem.cols());
        if overlaps.listed {
            return Self::of_lists(problem, scratch);
        }
        let lines = if overlaps.transposed { cols } else { rows };
        let (packed, shared) = (&scratch.packed, zeroed(&mut scratch.counts, lines.len()));
        let mut sums = with_fast_bits(
            #[inline(always)]
            || {
                let mut sums = Self::default();
                for (a, &sum_a) in lines.iter().enumerate() {
                    let (later, shared) = (&lines[a + 1..], &mut shared[a + 1..]);
                    overlaps.with_later(packed, a, shared);
                    for (&shared, &sum_b) in shared.iter().zip(later) {
                        sums.checkerboards += u64::from(sum_a - shared) * u64::from(sum_b - shared);
                        sums.squares += u64::from(shared) * u64::from(shared);
                    }
                }
                sums
            },
        );
        if overlaps.transposed {
            sums.squares = (2 * sums.squares + squared(cols) - squared(rows)) / 2;
        }
        sums
    }

    /// No pair is visited. A column with the sum c adds C(c, 2) to the sum of s, and each C(s, 2)
    /// counts blocks of four ones. A checkerboard is r_i r_j - s (r_i + r_j) + s squared.
    fn of_lists(problem: &Problem, Scratch { packed, counts, .. }: &mut Scratch) -> Self {
        let (rows, cols) = (problem.rows(), problem.cols());
        let squares = 2 * packed.full_blocks(counts) + (squared(cols) - total(cols)) / 2;
        let mut weighted = 0;
        for (i, &sum) in rows.iter().enumerate() {
            packed.for_ones(0, i, |j| {
                weighted += u64::from(sum) * u64::from(cols[j] - 1)
            });
        }
        let products = (total(rows).pow(2) - squared(rows)) / 2;
        Self {
            checkerboards: products + squares - weighted,
            squares,
        }
    }
}

fn squared(sums: &[u32]) -> u64 {
    sums.iter().map(|&sum| u64::from(sum).pow(2)).sum()
}

/// The non-empty lines of one side, grouped by their sum, largest first.
fn groups(sums: &[u32]) -> Vec<(u64, Vec<usize>)> {
    let mut lines = Vec::from_iter((0..sums.len()).filter(|&i| sums[i] > 0));
    lines.sort_by_key(|&i| Reverse(sums[i]));
    let groups = lines.chunk_by(|&a, &b| sums[a] == sums[b]);
    Vec::from_iter(groups.map(|group| (u64::from(sums[group[0]]), group.to_vec())))
}

/// The total of NODF's scores over all pairs of rows and of columns.
pub(crate) struct Nodf {
    rows: Vec<(u64, Vec<usize>)>,
    cols: Vec<(u64, Vec<usize>)>,
    /// The rows, or the columns if they are more.
    longer: usize,
    pub fractions: Fractions,
}

impl Nodf {
    /// It leaves out the rows or the columns unless they are among the `sides`.
    pub fn new(problem: &Problem, sides: [bool; 2]) -> Self {
        let [rows, cols] = [0, 1].map(|side| match sides[side] {
            true => groups([problem.rows(), problem.cols()][side]),
            false => Vec::new(),
        });
        let sums = Vec::from_iter(rows.iter().chain(&cols).map(|group| group.0));
        let fractions = Fractions::new(&sums);
        Self {
            rows,
            cols,
            longer: problem.rows().len().max(problem.cols().len()),
            fractions,
        }
    }

    /// No pair is visited: a line's overlaps with all fuller lines add up to its dot product with
    /// their sum, which `seen` holds.
    pub fn score(&self, scratch: &mut Scratch) -> Score {
        let packed = &scratch.packed;
        scratch.numerators.clear();
        for (side, groups) in [&self.rows, &self.cols].into_iter().enumerate() {
            let seen = zeroed(&mut scratch.counts, self.longer);
            for (_, lines) in groups {
                let mut overlap = 0;
                for &line in lines {
                    packed.for_ones(side, line, |k| overlap += u64::from(seen[k]));
                }
                for &line in lines {
                    packed.for_ones(side, line, |k| seen[k] += 1);
                }
                scratch.numerators.push(overlap.into());
            }
        }
        self.fractions.sum(&scratch.numerators)
    }
}

/// The absences from columns richer than the poorest column that the row occupies.
pub(crate) struct NestedSubsets {
    /// For each sum of a column: how many columns have more.
    richer: Vec<u32>,
}

impl NestedSubsets {
    pub fn new(problem: &Problem) -> Self {
        let richer = conjugate(problem.cols(), problem.rows().len() + 1);
        Self { richer }
    }

    pub fn sum(&self, problem: &Problem, packed: &Packed) -> u64 {
        let (rows, cols) = (problem.rows(), problem.cols());
        let absences = |i: usize| {
            let (mut poorest, mut present) = (u32::MAX, 0);
            packed.for_ones(0, i, |j| poorest = poorest.min(cols[j]));
            packed.for_ones(0, i, |j| present += u32::from(cols[j] > poorest));
            u64::from(self.richer[poorest as usize] - present)
        };
        (0..rows.len()).filter(|&i| rows[i] > 0).map(absences).sum()
    }
}

/// Pearson's chi-square over the total: the sum of a_ij^2 / (r_i q_j), less 1.
pub(crate) struct ChiSquare {
    rows: Vec<(u64, Vec<usize>)>,
    /// The number of groups of columns, and that of each column's.
    groups: usize,
    group_of: Vec<usize>,
    by_row: Fractions,
    by_column: Fractions,
    /// The denominator of the scores.
    pub common: Score,
}

impl ChiSquare {
    pub fn new(problem: &Problem) -> Self {
        let (rows, cols) = (groups(problem.rows()), groups(problem.cols()));
        let [by_row, by_column] = [&rows, &cols]
            .map(|groups| Fractions::new(&Vec::from_iter(groups.iter().map(|group| group.0))));
        let mut group_of = vec![0; problem.cols().len()];
        for (group, (_, cols)) in cols.iter().enumerate() {
            cols.iter().for_each(|&j| group_of[j] = group);
        }
        Self {
            common: by_row.common.times(&by_column.common),
            rows,
            groups: cols.len(),
            group_of,
            by_row,
            by_column,
        }
    }

    pub fn score(&self, matrix: &Matrix, scratch: &mut Scratch) -> Score {
        let over_columns = |(_, rows): &(u64, Vec<usize>)| {
            let numerators = zeroed(&mut scratch.numerators, self.groups);
            for &i in rows {
                (matrix.row(i))
                    .for_each(|(j, it)| numerators[self.group_of[j]] += u128::from(it).pow(2));
            }
            self.by_column.sum(numerators)
        };
        let sum = self.by_row.sum_of(self.rows.iter().map(over_columns));
        sum.minus(&self.common)
    }
}
