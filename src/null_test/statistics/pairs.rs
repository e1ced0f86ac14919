//! The overlaps of all pairs of some rows, in the order (1, 2), (1, 3), ..., (2, 3), ...

use std::borrow::Cow;

use super::measure::Measure;
use super::overlaps::{Overlaps, Packed};
use crate::error::Result;
use crate::problem::{Kind, Matrix};
use crate::system::with_fast_bits;

pub struct Overlapping<'a> {
    /// The rows that are compared, unless all are.
    rows: Option<&'a [usize]>,
    sums: Vec<u32>,
    /// `None` for counts.
    binary: Option<Overlaps>,
}

fn part<'m>(matrix: &'m Matrix, rows: Option<&[usize]>) -> Result<Cow<'m, Matrix>> {
    let Some(rows) = rows else {
        return Ok(Cow::Borrowed(matrix));
    };
    let entries =
        (rows.iter().enumerate()).flat_map(|(k, &i)| matrix.row(i).map(move |(j, it)| (k, j, it)));
    Matrix::from_entries(rows.len(), matrix.width(), entries).map(Cow::Owned)
}

impl<'a> Overlapping<'a> {
    pub fn new(observed: &Matrix, kind: Kind, rows: Option<&'a [usize]>) -> Result<Self> {
        let problem = part(observed, rows)?.problem(kind)?;
        Ok(Self {
            rows,
            binary: (kind == Kind::Binary).then(|| Overlaps::new(&problem, false)),
            sums: problem.rows().to_vec(),
        })
    }
}

impl Measure for Overlapping<'_> {
    type Value = u32;
    type Scratch = Packed;

    fn read(&self, matrix: &Matrix, packed: &mut Packed, all: &mut Vec<u32>) -> Result<()> {
        let (matrix, rows) = (&*part(matrix, self.rows)?, self.sums.len());
        let start = all.len();
        all.resize(start + rows * (rows - 1) / 2, 0);
        with_fast_bits(
            #[inline(always)]
            || {
                if let Some(overlaps) = self.binary {
                    overlaps.pack(matrix, false, packed);
                }
                let mut rest = &mut all[start..];
                for a in 0..rows {
                    let shared;
                    (shared, rest) = rest.split_at_mut(rows - 1 - a);
                    if let Some(overlaps) = self.binary {
                        overlaps.with_later(packed, a, shared);
                        continue;
                    }
                    let row = &matrix.cells()[a * matrix.width()..];
                    for (shared, other) in shared.iter_mut().zip(matrix.rows().skip(a + 1)) {
                        *shared = row.iter().zip(other).map(|(a, b)| a.min(b)).sum();
                    }
                }
            },
        );
        Ok(())
    }

    fn bounds(&self) -> impl Iterator<Item = [u32; 2]> {
        let sums = &self.sums;
        (0..sums.len()).flat_map(move |a| sums[a + 1..].iter().map(move |&b| [0, sums[a].min(b)]))
    }

    fn digest(overlaps: &[u32], _: &[u32]) -> f64 {
        overlaps.iter().map(|&s| u128::from(s).pow(2)).sum::<u128>() as f64
    }
}
