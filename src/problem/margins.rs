//! Validated margins, and the Gale-Ryser condition (Gale 1957; Ryser 1957) for a binary matrix to
//! have them.

use std::sync::{Arc, OnceLock};

use super::{Held, MAX_LINES, Mask, Matrix, Null, conjugate, is_sparse, total};
use crate::error::{Error, ErrorKind, Result, choices};
use crate::message::{Message, message};
use crate::settings::{KIND, PRESENCE};

/// Which entries a matrix may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// 0 and 1.
    #[default]
    Binary,
    /// 0, 1, 2 and so on.
    Integer,
}

impl Kind {
    /// The inverse of [`is_stored_as_integer`](Self::is_stored_as_integer).
    pub(crate) fn from_stored(integer: bool) -> Self {
        if integer { Self::Integer } else { Self::Binary }
    }

    /// Keys and records have one bit for the kind. A third kind needs its own in a new format.
    pub(crate) fn is_stored_as_integer(self) -> bool {
        match self {
            Self::Binary => false,
            Self::Integer => true,
        }
    }
}

choices!(Kind, "kind": Binary = "binary", Integer = "integer");

/// Row and column sums with equal totals, in the user's order, and their labels if they have any.
/// It may also [forbid cells](Self::with_forbidden) and have [strata](Self::with_strata), or be
/// [undirected](Self::undirected). A [`Study`](crate::Study) makes one from data, or takes one.
///
/// ```
/// use fixmat::{Kind, Problem};
///
/// let problem = Problem::new(Kind::Binary, vec![2, 2, 1, 1], vec![3, 2, 1])?;
/// assert_eq!(problem.obstacle(), None);
/// # Ok::<(), fixmat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    kind: Kind,
    pub(super) rows: Vec<u32>,
    pub(super) cols: Vec<u32>,
    row_labels: Option<Vec<String>>,
    col_labels: Option<Vec<String>>,
    pub(super) forbidden: Option<Arc<Forbidden>>,
    /// The strata, of which there are none or at least two.
    pub(crate) strata: Arc<[Stratum]>,
    pub(super) undirected: bool,
    /// The entries on the diagonal that every matrix has, from the top. The sums include them.
    pub(super) loops: Arc<[(usize, usize, u32)]>,
    pub(crate) null: Null,
    /// What else is held, and a matrix that has it.
    pub(super) held: Option<(Held, Arc<Matrix>)>,
}

impl Problem {
    /// Margins in any order, zeros allowed.
    ///
    /// Fails if a list is empty or has over a million sums, or if the totals differ.
    pub fn new(kind: Kind, rows: Vec<u32>, cols: Vec<u32>) -> Result<Self> {
        for (side, sums) in [("row", &rows), ("column", &cols)] {
            if sums.is_empty() {
                return Err(Error::input(format!(
                    "there are no {side} sums; give at least one"
                )));
            }
            if sums.len() > MAX_LINES {
                return Err(Error::new(
                    ErrorKind::OutOfReach,
                    format!("{} {side}s pass the limit of {MAX_LINES}", sums.len()),
                ));
            }
        }
        let (row_total, col_total) = (total(&rows), total(&cols));
        if row_total != col_total {
            return Err(Error::input(format!(
                "the row sums add up to {row_total} but the column sums to {col_total}; \
                 the two totals must be equal"
            )));
        }
        Ok(Self {
            kind,
            rows,
            cols,
            row_labels: None,
            col_labels: None,
            forbidden: None,
            strata: Arc::default(),
            undirected: false,
            loops: Arc::default(),
            null: Null::Tables,
            held: None,
        })
    }

    /// Names the rows, the columns or both. Fails unless there is one label for each.
    pub fn with_labels(
        mut self,
        rows: Option<Vec<String>>,
        cols: Option<Vec<String>>,
    ) -> Result<Self> {
        let labels = [rows, cols];
        require_a_label_each(&labels, [self.rows.len(), self.cols.len()])?;
        [self.row_labels, self.col_labels] = labels;
        Ok(self)
    }

    /// The problem with rows and columns swapped, in its labels and constraints too.
    #[must_use]
    pub fn transposed(&self) -> Self {
        let forbidden = self.mask().and_then(|mask| {
            let cells = mask.cells().map(|(i, j)| (j, i));
            Forbidden::new([self.cols.len(), self.rows.len()], cells).expect("it is as large")
        });
        let mut loops = Vec::from_iter(self.loops.iter().map(|&(i, j, entry)| (j, i, entry)));
        loops.sort_unstable();
        Self {
            kind: self.kind,
            rows: self.cols.clone(),
            cols: self.rows.clone(),
            row_labels: self.col_labels.clone(),
            col_labels: self.row_labels.clone(),
            forbidden,
            strata: self.strata.iter().map(Stratum::transposed).collect(),
            undirected: self.undirected,
            loops: loops.into(),
            null: self.null,
            held: (self.held.as_ref()).map(|(what, it)| (*what, Arc::new(it.transposed()))),
        }
    }

    /// Which entries the matrices may have.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The row sums.
    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    /// The column sums.
    pub fn cols(&self) -> &[u32] {
        &self.cols
    }

    /// The names of the rows.
    pub fn row_labels(&self) -> Option<&[String]> {
        self.row_labels.as_deref()
    }

    /// The names of the columns.
    pub fn col_labels(&self) -> Option<&[String]> {
        self.col_labels.as_deref()
    }

    /// The labels of the rows and of the columns. A side without any is numbered from `first`.
    pub(crate) fn labels_or_numbers(&self, first: usize) -> [Vec<String>; 2] {
        let side = |labels: &Option<Vec<String>>, lines: usize| {
            let numbers = || (first..first + lines).map(|it| it.to_string()).collect();
            labels.clone().unwrap_or_else(numbers)
        };
        [
            side(&self.row_labels, self.rows.len()),
            side(&self.col_labels, self.cols.len()),
        ]
    }

    /// Whether `other` has the same kind and the same sums in the same order, whatever its labels
    /// and constraints.
    pub fn same_margins(&self, other: &Self) -> bool {
        (self.kind, &self.rows, &self.cols) == (other.kind, &other.rows, &other.cols)
    }

    /// The number of cells of a matrix.
    pub(crate) fn cells(&self) -> usize {
        self.rows.len().saturating_mul(self.cols.len())
    }

    /// Whether its samples are held as their entries.
    pub(crate) fn is_sparse(&self) -> bool {
        let may_be = match (self.kind, self.mask()) {
            (Kind::Binary, mask) => !matches!(mask, Some(Mask::Other(_))),
            (Kind::Integer, None) => self.null == Null::Individuals && self.held.is_none(),
            (Kind::Integer, Some(_)) => false,
        };
        may_be && is_sparse(self.rows.len(), self.cols.len(), total(&self.rows))
    }

    /// The number of cells of a dense matrix that costs as much to hold and to hand on as a sample.
    pub(crate) fn size(&self) -> usize {
        let by_ones = 8 * total(&self.rows) as usize + self.rows.len() + self.cols.len();
        match self.is_sparse() {
            true => by_ones,
            false => self.cells(),
        }
    }

    /// Fails if its matrices pass a limit on size.
    pub(crate) fn require_size(&self) -> Result<()> {
        let (height, width) = (self.rows.len(), self.cols.len());
        match self.is_sparse() {
            true => Matrix::require_entries(height, width, total(&self.rows)),
            false => Matrix::require_size(height, width)
                .map_err(|error| error.and("only a sparse matrix may be larger, if it is binary or its individuals are shuffled freely")),
        }
    }

    /// Fails unless its matrices can be dense. If they can be sparse, it gives this `advice`.
    pub(crate) fn require_dense(&self, advice: impl Into<Message>) -> Result<()> {
        self.require_size()?;
        Matrix::require_size(self.rows.len(), self.cols.len()).map_err(|error| error.and(advice))
    }

    /// Zeros in the shape and the form of its samples.
    pub(crate) fn blank(&self) -> Result<Matrix> {
        let (height, width) = (self.rows.len(), self.cols.len());
        match self.is_sparse() {
            true => Matrix::blank(height, width, total(&self.rows)),
            false => Matrix::zeros(height, width),
        }
    }

    /// Why no matrix has these margins, and avoids the forbidden cells, or `None` if one does.
    pub fn obstacle(&self) -> Option<String> {
        self.require_a_matrix().err().map(|it| it.to_string())
    }

    fn gale_ryser(&self) -> Option<Message> {
        if self.kind == Kind::Integer {
            return None;
        }
        let mut rows = self.rows.clone();
        rows.sort_unstable_by(|a, b| b.cmp(a));
        let (mut needed, mut offered) = (0u64, 0u64);
        let columns = conjugate(&self.cols, rows.len());
        for (k, (&row, reach)) in (1..).zip(rows.iter().zip(columns)) {
            needed += u64::from(row);
            offered += u64::from(reach);
            if needed > offered {
                let rows = match k {
                    1 => "the largest row needs".to_owned(),
                    _ => format!("the {k} largest rows need"),
                };
                return Some(message!(
                    "no binary matrix has these margins: {rows} {needed} ones, but the columns \
                     can supply only {offered} (the Gale-Ryser condition); {} allows entries \
                     above 1",
                    KIND.is("integer")
                ));
            }
        }
        None
    }

    /// Fails with the [obstacle](Self::obstacle), if there is one.
    pub(crate) fn require_a_matrix(&self) -> Result<()> {
        let obstacle = match self.undirected {
            _ if !self.loops.is_empty() => return self.without_loops().require_a_matrix(),
            true => self.erdos_gallai(),
            false => self.gale_ryser().or_else(|| self.mask_obstacle()),
        };
        match obstacle {
            Some(reason) => Err(Error::new(ErrorKind::NoMatrix, reason)),
            None => Ok(()),
        }
    }
}

pub(crate) fn require_a_label_each(
    labels: &[Option<Vec<String>>; 2],
    shape: [usize; 2],
) -> Result<()> {
    for ((side, labels), lines) in ["row", "column"].iter().zip(labels).zip(shape) {
        if let Some(given) = labels.as_ref().map(Vec::len).filter(|&it| it != lines) {
            return Err(Error::input(format!(
                "there are {given} {side} labels for {lines} {side}s; give one for each"
            )));
        }
    }
    Ok(())
}

impl Matrix {
    /// The margins of this matrix.
    ///
    /// Fails if a sum passes `u32::MAX`, or if `kind` is binary and an entry is above 1.
    pub fn problem(&self, kind: Kind) -> Result<Problem> {
        let (mut rows, mut cols) = (vec![0u32; self.height()], vec![0u32; self.width()]);
        for (i, row) in rows.iter_mut().enumerate() {
            for (j, entry) in self.row(i) {
                let place = || format!("row {}, column {}", i + 1, j + 1);
                if kind == Kind::Binary && entry > 1 {
                    return Err(Error::input(message!(
                        "{} holds {entry}, so the matrix is not binary; pass {} to keep the \
                         counts, or {} to read anything above 0 as 1",
                        place(),
                        KIND.is("integer"),
                        PRESENCE
                    )));
                }
                for sum in [&mut *row, &mut cols[j]] {
                    *sum = sum.checked_add(entry).ok_or_else(|| {
                        Error::input(format!(
                            "at {} a sum passes the limit of {}",
                            place(),
                            u32::MAX
                        ))
                    })?;
                }
            }
        }
        Problem::new(kind, rows, cols)
    }
}

/// The cells that stay 0, of which there is at least one.
#[derive(Debug)]
pub(crate) struct Forbidden {
    pub cells: Mask,
    /// Why the margins cannot avoid them, once that has been asked.
    pub(super) obstacle: OnceLock<Option<Message>>,
}

impl Forbidden {
    /// `None` without `cells`.
    pub(super) fn new(
        shape: [usize; 2],
        cells: impl Iterator<Item = (usize, usize)> + Clone,
    ) -> Result<Option<Arc<Self>>> {
        let obstacle = OnceLock::new();
        Ok(Mask::new(shape, cells)?.map(|cells| Arc::new(Self { cells, obstacle })))
    }
}

impl PartialEq for Forbidden {
    fn eq(&self, other: &Self) -> bool {
        self.cells == other.cells
    }
}

impl Eq for Forbidden {}

/// The cells of one group of rows in one group of columns, which keep their own margins.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Stratum {
    pub name: String,
    pub rows: Vec<usize>,
    pub cols: Vec<usize>,
    /// The stratum's margins, without forbidden cells.
    pub(super) margins: Problem,
}

impl Stratum {
    fn transposed(&self) -> Self {
        Self {
            name: self.name.clone(),
            rows: self.cols.clone(),
            cols: self.rows.clone(),
            margins: self.margins.transposed(),
        }
    }
}
