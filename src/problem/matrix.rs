//! The matrix type, which is held dense or sparse.

use std::cmp::{Ordering, Reverse};
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use super::{Lists, MAX_CELLS, MAX_ENTRIES, MAX_LINES, is_sparse};
use crate::error::{Error, ErrorKind, Result};

/// A matrix of non-negative integers.
///
/// A large one that is mostly zeros is held as its other [entries](Self::entries). It may then have
/// any number of cells, and up to 10 million such entries.
///
/// ```
/// use fixmat::{Kind, Matrix};
///
/// let matrix = Matrix::from_rows(&[[1, 1, 0], [0, 1, 1]])?;
/// assert_eq!(matrix.problem(Kind::Binary)?.cols(), [1, 2, 1]);
/// # Ok::<(), fixmat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Matrix {
    height: usize,
    width: usize,
    /// Row by row. A sparse matrix has them only once they were asked for.
    cells: OnceLock<Vec<u32>>,
    sparse: Option<Box<Sparse>>,
}

/// The entries that are not 0, row by row and from left to right.
#[derive(Clone, Debug, Default)]
struct Sparse {
    columns: Lists,
    values: Vec<u32>,
}

impl Matrix {
    /// Fails unless there is at least one cell and the rows are equally long.
    pub fn from_rows<R: AsRef<[u32]>>(rows: &[R]) -> Result<Self> {
        let width = rows.first().map_or(0, |row| row.as_ref().len());
        let mut matrix = Self::zeros(rows.len(), width)?;
        let lines = matrix.cells_mut().chunks_mut(width);
        for (i, (row, cells)) in rows.iter().zip(lines).enumerate() {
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
        Ok(Self {
            height,
            width,
            cells: cells.into(),
            sparse: None,
        })
    }

    /// From a row, a column and a value for each entry that is not 0, in any order. Rows and columns
    /// are counted from 0. Fails if a cell is outside the matrix, or is given twice.
    ///
    /// ```
    /// let matrix = fixmat::Matrix::from_entries(100_000, 100_000, [(7, 9, 1), (3, 9, 2)])?;
    /// assert_eq!(matrix.entries().next(), Some((3, 9, 2)));
    /// # Ok::<(), fixmat::Error>(())
    /// ```
    pub fn from_entries(
        height: usize,
        width: usize,
        entries: impl IntoIterator<Item = (usize, usize, u32)>,
    ) -> Result<Self> {
        let mut entries = Vec::from_iter(entries.into_iter().filter(|entry| entry.2 > 0));
        entries.sort_unstable();
        let outside = entries.iter().find(|it| it.0 >= height || it.1 >= width);
        let twice = (entries.array_windows()).find(|[a, b]| (a.0, a.1) == (b.0, b.1));
        let outside = outside.map(|entry| (entry, "is outside"));
        if let Some(((i, j, _), fault)) = outside.or(twice.map(|it| (&it[0], "is given twice in")))
        {
            return Err(Error::input(format!(
                "the cell ({i}, {j}), counted from 0, {fault} a {height} x {width} matrix"
            )));
        }
        let mut matrix = Self::blank(height, width, entries.len() as u64)?;
        match &mut matrix.sparse {
            Some(sparse) => {
                (sparse.columns).assign(height, entries.iter().map(|it| (it.0, it.1)));
                sparse.values = entries.iter().map(|entry| entry.2).collect();
            }
            None => {
                let cells = matrix.cells_mut();
                entries
                    .iter()
                    .for_each(|it| cells[it.0 * width + it.1] = it.2);
            }
        }
        Ok(matrix)
    }

    /// Dense zeros.
    pub(crate) fn zeros(height: usize, width: usize) -> Result<Self> {
        Self::require_size(height, width)?;
        Self::from_vec(height, width, vec![0; height * width])
    }

    /// A matrix of zeros, which is sparse if that suits its number of `entries` other than 0.
    pub(crate) fn blank(height: usize, width: usize, entries: u64) -> Result<Self> {
        if !is_sparse(height, width, entries) {
            return Self::zeros(height, width);
        }
        Self::require_entries(height, width, entries)?;
        let mut matrix = Self {
            height,
            width,
            cells: OnceLock::new(),
            sparse: Some(Box::default()),
        };
        matrix.set_ones(std::iter::empty());
        Ok(matrix)
    }

    /// Fails unless a dense matrix can have this shape.
    pub(crate) fn require_size(height: usize, width: usize) -> Result<()> {
        match height.checked_mul(width) {
            Some(0) => Err(Error::input("a matrix needs at least one row and column")),
            Some(..=MAX_CELLS) => Ok(()),
            _ => Err(too_large(height, width, format!("{MAX_CELLS} cells"))),
        }
    }

    /// Fails unless a sparse matrix can have this shape, and this number of `entries` that are not
    /// 0.
    pub(crate) fn require_entries(height: usize, width: usize, entries: u64) -> Result<()> {
        let limit = if height.max(width) > MAX_LINES {
            format!("{MAX_LINES} rows or columns")
        } else if entries > MAX_ENTRIES {
            format!("{MAX_CELLS} cells, and that of {MAX_ENTRIES} entries that are not 0")
        } else {
            return Ok(());
        };
        Err(too_large(height, width, limit))
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn is_sparse(&self) -> bool {
        self.sparse.is_some()
    }

    /// The rows, from the top.
    ///
    /// # Panics
    ///
    /// As [`cells`](Self::cells) does.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[u32]> + Clone {
        self.cells().chunks_exact(self.width)
    }

    /// All entries, row by row.
    ///
    /// # Panics
    ///
    /// If there are over 100 million. Such a matrix comes only from [`Matrix::from_entries`],
    /// [`ReadOptions::sparse`](crate::ReadOptions::sparse) or
    /// [`Sampling::sparse`](crate::Sampling::sparse): take its [`entries`](Self::entries).
    #[inline]
    pub fn cells(&self) -> &[u32] {
        self.cells.get_or_init(|| {
            Self::require_size(self.height, self.width).expect("a dense matrix");
            let mut cells = vec![0; self.height * self.width];
            (self.entries()).for_each(|(i, j, entry)| cells[i * self.width + j] = entry);
            cells
        })
    }

    /// The matrix is dense from now on.
    #[inline]
    pub(crate) fn cells_mut(&mut self) -> &mut [u32] {
        self.cells();
        self.sparse = None;
        self.cells.get_mut().expect("they were just made")
    }

    /// The row, the column and the value of each entry that is not 0, row by row. Rows and columns
    /// are counted from 0.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, u32)> + Clone {
        (0..self.height).flat_map(|i| self.row(i).map(move |(j, entry)| (i, j, entry)))
    }

    /// The number of cells above 0.
    pub(crate) fn filled_cells(&self) -> u64 {
        match &self.sparse {
            Some(sparse) => sparse.values.len() as u64,
            None => self.cells().iter().map(|&it| u64::from(it > 0)).sum(),
        }
    }

    /// The column and the value of each entry in row `i` that is not 0.
    #[inline]
    pub(crate) fn row(&self, i: usize) -> impl Iterator<Item = (usize, u32)> + Clone {
        let (cells, columns, values): (&[u32], &[u32], &[u32]) = match &self.sparse {
            Some(it) => (&[], it.columns.line(i), &it.values[it.columns.span(i)]),
            None => (&self.cells()[i * self.width..][..self.width], &[], &[]),
        };
        let dense = cells.iter().copied().enumerate().filter(|it| it.1 > 0);
        dense.chain(columns.iter().zip(values).map(|(&j, &it)| (j as usize, it)))
    }

    /// Calls `visit` with the number and all the cells of each row, without making the matrix dense.
    #[inline]
    pub(crate) fn for_rows(&self, mut visit: impl FnMut(usize, &[u32])) {
        if !self.is_sparse() {
            return self.rows().enumerate().for_each(|(i, row)| visit(i, row));
        }
        let mut cells = vec![0; self.width];
        for i in 0..self.height {
            self.row(i).for_each(|(j, entry)| cells[j] = entry);
            visit(i, &cells);
            self.row(i).for_each(|(j, _)| cells[j] = 0);
        }
    }

    #[inline]
    pub(crate) fn get(&self, i: usize, j: usize) -> u32 {
        let Some(sparse) = &self.sparse else {
            return self.cells()[i * self.width + j];
        };
        let found = sparse.columns.line(i).binary_search(&(j as u32));
        found.map_or(0, |k| sparse.values[sparse.columns.span(i).start + k])
    }

    /// Makes a sparse matrix 1 in these different cells, and 0 elsewhere.
    pub(crate) fn set_ones(&mut self, ones: impl Iterator<Item = (usize, usize)> + Clone) {
        let sparse = self.sparse.as_mut().expect("a sparse matrix");
        sparse.columns.assign(self.height, ones);
        sparse.columns.sort();
        sparse.values.clear();
        sparse.values.resize(sparse.columns.count(), 1);
        self.cells.take();
    }

    /// Makes a sparse matrix the sum of these `entries`, which are not 0 and may share cells.
    pub(crate) fn set_sums(&mut self, entries: &mut Vec<((usize, usize), u32)>) {
        entries.sort_unstable();
        entries.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
        let sparse = self.sparse.as_mut().expect("a sparse matrix");
        (sparse.columns).assign(self.height, entries.iter().map(|it| it.0));
        sparse.values = entries.iter().map(|it| it.1).collect();
        self.cells.take();
    }

    /// The matrix with rows and columns swapped.
    #[must_use]
    pub fn transposed(&self) -> Self {
        let column = |j| self.rows().map(move |row| row[j]);
        let (height, width) = (self.width, self.height);
        let swapped = match self.is_sparse() {
            true => Self::from_entries(height, width, self.entries().map(|it| (it.1, it.0, it.2))),
            false => Self::from_vec(height, width, (0..height).flat_map(column).collect()),
        };
        swapped.expect("it is as large")
    }
}

fn too_large(height: usize, width: usize, limit: String) -> Error {
    let message = format!("a {height} x {width} matrix passes the limit of {limit}");
    Error::new(ErrorKind::OutOfReach, message)
}

/// By the width, and then by the cells row by row, however they are held.
impl Ord for Matrix {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |(i, j, entry)| (Reverse((i, j)), entry);
        let cells = || match self.is_sparse() || other.is_sparse() {
            true => self.entries().map(key).cmp(other.entries().map(key)),
            false => self.cells().cmp(other.cells()),
        };
        (self.width.cmp(&other.width).then_with(cells)).then(self.height.cmp(&other.height))
    }
}

impl PartialOrd for Matrix {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Matrix {}

impl Hash for Matrix {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.height, self.width).hash(state);
        self.entries().for_each(|entry| entry.hash(state));
    }
}
