use std::fmt;
use std::io::{self, Write};
use std::path::PathBuf;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::problem::Problem;

/// A layout for a stream of matrices.
///
/// Rows and columns without labels are numbered from 1. A label that a spreadsheet would take for
/// a formula gets an apostrophe in front.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One line a row, entries separated by a space, an empty line after each matrix.
    #[default]
    Text,
    /// The header `sample,row,` and the column labels, then one line a row.
    Csv,
    /// One matrix a line, as a JSON array of rows.
    Jsonl,
    /// A NumPy array of shape (matrices, rows, columns), of the smallest unsigned type that the
    /// margins allow.
    Npy,
    /// The header `sample,row,column,weight`, then one line for each entry that is not 0. An
    /// undirected edge has one line.
    Edges,
}

impl Format {
    pub(crate) const ALL: [Self; 5] = [Self::Text, Self::Csv, Self::Jsonl, Self::Npy, Self::Edges];

    /// Fails if the format writes every cell, and the problem's matrices pass the limit on cells.
    pub(crate) fn require_room(self, problem: &Problem) -> Result<()> {
        match self {
            Self::Edges => Ok(()),
            _ => problem.require_dense("the format edges writes only the ones"),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Csv => "csv",
            Self::Jsonl => "jsonl",
            Self::Npy => "npy",
            Self::Edges => "edges",
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::ALL.into_iter().find(|format| format.name() == name);
        known.ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            Error::input(format!("{name:?} is not a format; give one of {names}"))
        })
    }
}

pub(crate) fn unwritten(cause: io::Error) -> Error {
    Error::io("write the output", &cause)
}

/// A writer whose failures name its file.
pub(crate) struct Named<W>(pub W, pub PathBuf);

impl<W> Named<W> {
    fn naming(&self, cause: io::Error) -> io::Error {
        io::Error::new(cause.kind(), format!("{}: {cause}", self.1.display()))
    }
}

impl<W: Write> Write for Named<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(|cause| self.naming(cause))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(|cause| self.naming(cause))
    }
}
