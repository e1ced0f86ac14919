//! An observed matrix, with what its reading found.

use std::fmt;

use super::{Kind, Loops, Matrix, Problem};
use crate::error::{Error, Result};
use crate::message::{Message, message};
use crate::settings::{KIND, PRESENCE};
use crate::words::{counted, shown};

/// Whether the edges of a one-mode network have a direction. Either way, samples get no new loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Directedness {
    Directed,
    Undirected,
}

/// An observed matrix with its labels, read from a file.
///
/// It reads delimited text in any common encoding, `.xlsx`, `.xls` and `.ods` workbooks, Matrix
/// Market, BIOM 1.0, GraphML and Pajek files and edge lists, compressed or not. Where a file has
/// two readings, reading fails and names the [option](crate::ReadOptions) that settles it.
/// `Display` says what was read, in one line. A [`Study`](crate::Study) goes from a dataset, or straight
/// from its file, to a count, samples or a test.
///
/// ```
/// use fixmat::{Dataset, Kind, ReadOptions};
///
/// let file = ";north;south\nwren;1;0\nrobin;1;1\n";
/// let data = Dataset::from_reader(file.as_bytes(), &ReadOptions::new())?;
/// let problem = data.problem(Kind::Binary)?;
/// assert_eq!(problem.rows(), [1, 2]);
/// assert_eq!(problem.col_labels().unwrap(), ["north", "south"]);
/// # Ok::<(), fixmat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dataset {
    pub(crate) matrix: Matrix,
    /// The directedness, if the matrix is known to be a one-mode network.
    pub(crate) directedness: Option<Directedness>,
    /// What was asked of its diagonal when it was read.
    pub(crate) no_diagonal: bool,
    pub(crate) loops: Option<Loops>,
    pub(crate) forbidden: Option<Matrix>,
    pub(crate) row_labels: Option<Vec<String>>,
    pub(crate) col_labels: Option<Vec<String>>,
    /// The first entry above 1, and its place in the file.
    pub(crate) above_one: Option<(String, u32)>,
    /// Advice about the row or column of that entry, if it is unlike the rest.
    pub(crate) suspect: Option<Message>,
    pub(crate) sheet: Option<String>,
    pub(crate) cautions: Vec<Message>,
    /// The `cautions` as plain text.
    warnings: Vec<String>,
}

/// A dataset without labels.
impl From<Matrix> for Dataset {
    fn from(matrix: Matrix) -> Self {
        Self {
            matrix,
            directedness: None,
            no_diagonal: false,
            loops: None,
            forbidden: None,
            row_labels: None,
            col_labels: None,
            above_one: None,
            suspect: None,
            sheet: None,
            cautions: Vec::new(),
            warnings: Vec::new(),
        }
    }
}

impl Dataset {
    /// Puts these `cautions` before the ones that the dataset has.
    pub(crate) fn warned(mut self, mut cautions: Vec<Message>) -> Self {
        cautions.append(&mut self.cautions);
        (self.warnings, self.cautions) = (cautions.iter().map(Message::text).collect(), cautions);
        self
    }

    /// `None` unless it is known to be a network of one mode, or was read as one.
    pub(crate) fn is_directed(&self) -> Option<bool> {
        let told = self.directedness.map(|it| it == Directedness::Directed);
        told.or(self.no_diagonal.then_some(true))
    }

    /// The entries.
    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    /// With [`na_forbidden`](crate::ReadOptions::na_forbidden), a matrix of the same shape that has
    /// a 1 for each missing value, and otherwise 0s.
    pub fn forbidden(&self) -> Option<&Matrix> {
        self.forbidden.as_ref()
    }

    /// The names of the rows.
    pub fn row_labels(&self) -> Option<&[String]> {
        self.row_labels.as_deref()
    }

    /// The names of the columns.
    pub fn col_labels(&self) -> Option<&[String]> {
        self.col_labels.as_deref()
    }

    /// What the reader left out, guessed or found odd. Show these to the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The data with rows and columns swapped.
    #[must_use]
    pub fn transposed(mut self) -> Self {
        self.matrix = self.matrix.transposed();
        self.forbidden = self.forbidden.map(|mask| mask.transposed());
        std::mem::swap(&mut self.row_labels, &mut self.col_labels);
        self
    }

    /// The margins and labels, and for a network its diagonal and loops.
    pub(crate) fn margins(&self, kind: Kind) -> Result<Problem> {
        if let (Kind::Binary, Some(Directedness::Undirected)) = (kind, self.directedness)
            && let Some((i, j, entry)) = self.matrix.entries().find(|it| it.2 > 1)
        {
            let own = (format!("row {}, column {}", i + 1, j + 1), entry);
            let (place, entry) = self.above_one.as_ref().unwrap_or(&own);
            return Err(Error::input(message!(
                "{place}: the entry {entry} is above 1, but an undirected graph takes no weights and no \
                 repeated edges; pass {} to read anything above 0 as an edge",
                PRESENCE
            )));
        }
        if let (Kind::Binary, Some((place, entry))) = (kind, &self.above_one) {
            return Err(Error::input(message!(
                "{place}: the entry {entry} is above 1, so the matrix is not binary; {}pass {} to keep \
                 the counts, or {} to read anything above 0 as 1",
                (self.suspect.as_ref()).map(|it| message!("{}; otherwise ", it)),
                KIND.is("integer"),
                PRESENCE
            )));
        }
        let problem = self.matrix.problem(kind)?;
        let problem = problem.with_labels(self.row_labels.clone(), self.col_labels.clone())?;
        match self.directedness {
            None => Ok(problem),
            Some(Directedness::Directed) => problem.without_diagonal()?.keeping_loops(&self.matrix),
            Some(Directedness::Undirected) => {
                problem.into_undirected()?.keeping_loops(&self.matrix)
            }
        }
    }
}

impl fmt::Display for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total: u64 = self.matrix.entries().map(|it| u64::from(it.2)).sum();
        let (height, width) = (self.matrix.height(), self.matrix.width());
        if let Some(sheet) = &self.sheet {
            write!(f, "sheet {}, ", shown(sheet))?;
        }
        write!(f, "{height} x {width}, total {total}")?;
        match self.directedness {
            Some(Directedness::Directed) => f.write_str(", directed")?,
            Some(Directedness::Undirected) => {
                let edges = self.matrix.entries().filter(|it| it.0 <= it.1).count();
                write!(f, ", undirected with {}", counted(edges as u64, "edge"))?;
            }
            None => {}
        }
        if self.above_one.is_some() {
            write!(f, ", {} non-zero", self.matrix.entries().count())?;
        }
        if let Some(mask) = &self.forbidden {
            write!(f, ", {} missing", mask.entries().count())?;
        }
        for (side, labels) in [("row", self.row_labels()), ("column", self.col_labels())] {
            match labels.unwrap_or_default() {
                [] => write!(f, "; no {side} labels")?,
                [only] => write!(f, "; {side} label {}", shown(only))?,
                [a, .., z] => write!(f, "; {side} labels {} to {}", shown(a), shown(z))?,
            }
        }
        Ok(())
    }
}
