//! The cells that stay 0.

use super::{Bits, Matrix};
use crate::error::Result;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Mask {
    /// No two share a row or a column. This has the column of each row's, if it has one.
    Diagonal(Vec<Option<u32>>),
    Other(Bits),
}

impl Mask {
    /// `None` without `cells`. Fails if they are no diagonal, and pass the limit on cells.
    pub fn new(
        [height, width]: [usize; 2],
        cells: impl Iterator<Item = (usize, usize)> + Clone,
    ) -> Result<Option<Self>> {
        let (mut columns, mut taken) = (vec![None; height], vec![false; width]);
        let is_diagonal = cells.clone().all(|(i, j)| {
            let before = columns[i].replace(j as u32);
            let shares_its_column = std::mem::replace(&mut taken[j], true);
            before.map_or(!shares_its_column, |before| before as usize == j)
        });
        if is_diagonal {
            return Ok(taken.contains(&true).then_some(Self::Diagonal(columns)));
        }
        let advice = "forbidden cells other than a diagonal need every cell in memory";
        Matrix::require_size(height, width).map_err(|error| error.and(advice))?;
        let mut bits = Bits::zeros(height, width);
        cells.for_each(|(i, j)| bits.set(i, j));
        Ok(Some(Self::Other(bits)))
    }

    #[inline]
    pub fn get(&self, i: usize, j: usize) -> bool {
        match self {
            Self::Diagonal(columns) => columns[i] == Some(j as u32),
            Self::Other(bits) => bits.get(i, j),
        }
    }

    /// The cells, row by row.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        let (columns, bits) = match self {
            Self::Diagonal(columns) => (&columns[..], None),
            Self::Other(bits) => (&[][..], Some(bits.cells())),
        };
        let diagonal = (columns.iter().enumerate()).filter_map(|(i, &j)| Some((i, j? as usize)));
        diagonal.chain(bits.into_iter().flatten())
    }

    pub fn count(&self) -> u64 {
        match self {
            Self::Diagonal(columns) => columns.iter().flatten().count() as u64,
            Self::Other(bits) => bits.count(),
        }
    }

    /// The first of the cells in which `matrix`, which has the same shape, is not 0.
    pub fn broken_by(&self, matrix: &Matrix) -> Option<(usize, usize)> {
        self.cells().find(|&(i, j)| matrix.get(i, j) > 0)
    }
}
