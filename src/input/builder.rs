//! A matrix while a reader fills it in.

use std::collections::HashMap;

use super::fields::Place;
use super::options::ReadOptions;
use super::words::too_large;
use crate::error::Result;
use crate::problem::{Dataset, MAX_CELLS, MAX_LINES, Matrix, is_sparse};

pub(super) struct MatrixBuilder {
    shape: [usize; 2],
    entries: Cells,
    /// A 1 for each missing value, if those are forbidden.
    missing: Option<Cells>,
}

/// The cells of a matrix, numbered row by row.
enum Cells {
    All(Vec<u32>),
    NotZero(HashMap<usize, u32>),
}

impl MatrixBuilder {
    /// A matrix of zeros. `given` estimates how many cells will be set, which decides whether it is
    /// stored as sparse.
    pub fn new(shape: [usize; 2], given: usize, options: &ReadOptions) -> Result<Self> {
        let [height, width] = shape;
        check_shape(shape, options.sparse)?;
        Matrix::require_size(height.min(1), width.min(1))?;
        let sparse = is_sparse(height, width, given as u64);
        if sparse {
            Matrix::require_entries(height, width, given as u64)?;
        }
        let zeros = || match sparse {
            true => Cells::NotZero(HashMap::new()),
            false => Cells::All(vec![0; height * width]),
        };
        Ok(Self {
            shape,
            entries: zeros(),
            missing: options.na_forbidden.then(zeros),
        })
    }

    /// Sets an entry. `None` marks the cell as missing, which forbids it.
    pub fn set(&mut self, [i, j]: [usize; 2], entry: Option<u32>) {
        let at = i * self.shape[1] + j;
        self.entries.set(at, entry.unwrap_or(0));
        if let Some(missing) = &mut self.missing {
            missing.set(at, entry.is_none().into());
        }
    }

    /// The cell as it was [`set`](Self::set).
    pub fn get(&self, [i, j]: [usize; 2]) -> Option<u32> {
        let at = i * self.shape[1] + j;
        let is_missing = self.missing.as_ref().is_some_and(|it| it.get(at) > 0);
        (!is_missing).then(|| self.entries.get(at))
    }

    /// The matrix with the mask of its missing values. `above_one` is its first entry above 1.
    pub fn finish(self, above_one: Option<(Place, u32)>) -> Result<Dataset> {
        let [height, width] = self.shape;
        let matrix = |cells| match cells {
            Cells::All(cells) => Matrix::from_vec(height, width, cells),
            Cells::NotZero(cells) => {
                let entry = |(at, it): (usize, u32)| (at / width, at % width, it);
                Matrix::from_entries(height, width, cells.into_iter().map(entry))
            }
        };
        let mut data = Dataset::from(matrix(self.entries)?);
        data.forbidden = self.missing.map(matrix).transpose()?;
        data.above_one = above_one.map(|(place, entry)| (place.to_string(), entry));
        Ok(data)
    }
}

impl Cells {
    fn get(&self, at: usize) -> u32 {
        match self {
            Self::All(cells) => cells[at],
            Self::NotZero(cells) => cells.get(&at).copied().unwrap_or(0),
        }
    }

    fn set(&mut self, at: usize, entry: u32) {
        match self {
            Self::All(cells) => cells[at] = entry,
            Self::NotZero(cells) if entry == 0 => drop(cells.remove(&at)),
            Self::NotZero(cells) => drop(cells.insert(at, entry)),
        }
    }
}

/// Fails if a matrix of this shape passes a limit. The limit on cells is waived if it is `sparse`.
pub(super) fn check_shape([height, width]: [usize; 2], sparse: bool) -> Result<()> {
    let (limit, unit) = if height.max(width) > MAX_LINES {
        (MAX_LINES, "rows or columns")
    } else if !sparse && height * width > MAX_CELLS {
        (MAX_CELLS, "cells")
    } else {
        return Ok(());
    };
    let what = format!("a {height} x {width} matrix");
    Err(too_large(&what, limit, unit))
}
