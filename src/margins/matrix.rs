use super::MAX_CELLS;
use crate::error::{Error, ErrorKind, Result};

/// A dense matrix of non-negative integers, row by row.
///
/// ```
/// use fixmat::{Kind, Matrix};
///
/// let matrix = Matrix::from_rows(&[[1, 1, 0], [0, 1, 1]])?;
/// assert_eq!(matrix.problem(Kind::Binary)?.cols(), [1, 2, 1]);
/// # Ok::<(), fixmat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Matrix {
    width: usize,
    cells: Vec<u32>,
}

impl Matrix {
    /// Fails unless there is at least one cell and the rows are equally long.
    pub fn from_rows<R: AsRef<[u32]>>(rows: &[R]) -> Result<Self> {
        let width = rows.first().map_or(0, |row| row.as_ref().len());
        let mut matrix = Self::zeros(rows.len(), width)?;
        for (i, (row, cells)) in rows.iter().zip(matrix.cells.chunks_mut(width)).enumerate() {
            let row = row.as_ref();
            if row.len() != width {
                return Err(Error::input(format!(
                    "row {} has {} entries but row 1 has {width}; make them equally long",
                    i + 1,
                    row.len()
                )));
            }
            cells.copy_from_slice(row);
        }
        Ok(matrix)
    }

    /// From its entries, row by row. Fails unless there are `height` times `width` of them.
    pub fn from_vec(height: usize, width: usize, cells: Vec<u32>) -> Result<Self> {
        Self::require_size(height, width)?;
        if cells.len() != height * width {
            return Err(Error::input(format!(
                "a {height} x {width} matrix has {} entries, not {}",
                height * width,
                cells.len()
            )));
        }
        Ok(Self { width, cells })
    }

    pub(crate) fn zeros(height: usize, width: usize) -> Result<Self> {
        Self::require_size(height, width)?;
        let cells = vec![0; height * width];
        Ok(Self { width, cells })
    }

    pub(crate) fn require_size(height: usize, width: usize) -> Result<()> {
        match height.checked_mul(width) {
            Some(0) => Err(Error::input("a matrix needs at least one row and column")),
            Some(..=MAX_CELLS) => Ok(()),
            _ => Err(Error::new(
                ErrorKind::OutOfReach,
                format!("a {height} x {width} matrix passes the limit of {MAX_CELLS} cells"),
            )),
        }
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.cells.len() / self.width
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The rows, from the top.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[u32]> + Clone {
        self.cells.chunks_exact(self.width)
    }

    /// All entries, row by row.
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }

    pub(crate) fn cells_mut(&mut self) -> &mut [u32] {
        &mut self.cells
    }

    /// The matrix with rows and columns swapped.
    #[must_use]
    pub fn transposed(&self) -> Self {
        let column = |j| self.rows().map(move |row| row[j]);
        Self {
            width: self.height(),
            cells: (0..self.width).flat_map(column).collect(),
        }
    }
}
