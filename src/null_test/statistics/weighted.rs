//! Weighted NODF (Almeida-Neto and Ulrich 2011).
//!
//! A line's *fill* is the number of its cells above 0. Of two lines with different fills, the emptier
//! scores the share of its filled cells that hold less than the other line's. The margins do not fix the
//! fills, so each matrix has denominators of its own.

use std::cmp::Ordering;

use super::score::Fractions;
use crate::problem::{Lists, Matrix};

/// Sums that are further apart than this share are in the order of their rounded values: each has at
/// most a million terms, and so an error of about a tenth of that.
const NEAR: f64 = 1e-9;

/// The scores of all pairs of rows and of columns: for each fill, the numerator over it.
pub(crate) struct Scores(Vec<(u64, u128)>);

impl Scores {
    pub fn of(matrix: &Matrix) -> Self {
        let (shape, entries) = (
            [matrix.height(), matrix.width()],
            Vec::from_iter(matrix.entries()),
        );
        let mut sides = [Lists::default(), Lists::default()];
        for (side, lines) in sides.iter_mut().enumerate() {
            let each = entries
                .iter()
                .enumerate()
                .map(|(k, it)| ([it.0, it.1][side], k));
            lines.assign(shape[side], each);
        }
        let (mut numerators, mut cells) = (vec![0; shape[0].max(shape[1]) + 1], Vec::new());
        let mut values = Vec::new();
        for side in 0..2 {
            let cell = |&k: &u32| {
                let (i, j, value) = entries[k as usize];
                (sides[side].span([i, j][side]).len(), value)
            };
            for crossing in 0..shape[1 - side] {
                cells.clear();
                cells.extend(sides[1 - side].line(crossing).iter().map(cell));
                cells.sort_unstable();
                // The entries of the fuller lines, in ascending order.
                values.clear();
                for alike in cells.chunk_by(|a, b| a.0 == b.0).rev() {
                    for &(fill, value) in alike {
                        let larger = values.len() - values.partition_point(|&it| it <= value);
                        numerators[fill] += larger as u128;
                    }
                    for &(_, value) in alike {
                        values.insert(values.partition_point(|&it| it <= value), value);
                    }
                }
            }
        }
        Self((0..).zip(numerators).filter(|term| term.1 > 0).collect())
    }

    pub fn sum(&self) -> f64 {
        (self.0.iter()).fold(0.0, |sum, &(fill, cells)| sum + cells as f64 / fill as f64)
    }

    /// The order of the exact sums.
    pub fn compare(&self, other: &Self) -> Ordering {
        let (own, theirs) = (self.sum(), other.sum());
        if (own - theirs).abs() > NEAR * own.max(theirs) {
            return own.total_cmp(&theirs);
        }
        let (fills, mut first): (Vec<_>, Vec<_>) = self.0.iter().chain(&other.0).copied().unzip();
        let (fractions, mut second) = (Fractions::new(&fills), first.clone());
        first[self.0.len()..].fill(0);
        second[..self.0.len()].fill(0);
        fractions.sum(&first).cmp(&fractions.sum(&second))
    }
}
