//! The overlaps of all pairs of rows, in the order (1, 2), (1, 3), ..., (2, 3), ...

use std::sync::Mutex;

use super::super::overlaps::{Overlaps, Packed};
use crate::margins::{Kind, Matrix, Problem};
use crate::options::lock;
use crate::system::with_fast_bits;

pub struct Measure {
    /// `None` for counts.
    binary: Option<Overlaps>,
    /// Buffers that no thread is using.
    idle: Mutex<Vec<(Packed, Vec<u32>)>>,
}

impl Measure {
    pub fn new(problem: &Problem) -> Self {
        Self {
            binary: (problem.kind() == Kind::Binary).then(|| Overlaps::new(problem, false)),
            idle: Mutex::default(),
        }
    }

    pub fn with_overlaps<T>(&self, matrix: &Matrix, work: impl FnOnce(&[u32]) -> T) -> T {
        let (mut packed, mut all) = lock(&self.idle).pop().unwrap_or_default();
        let rows = matrix.height();
        all.resize(rows * (rows - 1) / 2, 0);
        with_fast_bits(
            #[inline(always)]
            || {
                if let Some(overlaps) = self.binary {
                    overlaps.pack(matrix, false, &mut packed);
                }
                let mut rest = &mut all[..];
                for a in 0..rows {
                    let shared;
                    (shared, rest) = rest.split_at_mut(rows - 1 - a);
                    if let Some(overlaps) = self.binary {
                        overlaps.with_later(&packed, a, shared);
                        continue;
                    }
                    let row = &matrix.cells()[a * matrix.width()..];
                    for (shared, other) in shared.iter_mut().zip(matrix.rows().skip(a + 1)) {
                        *shared = row.iter().zip(other).map(|(a, b)| a.min(b)).sum();
                    }
                }
            },
        );
        let result = work(&all);
        lock(&self.idle).push((packed, all));
        result
    }
}
