//! A matrix that is a network of one mode: its symmetry and its loops.

use std::collections::HashMap;

use super::drops::key;
use super::options::ReadOptions;
use super::words::Labels;
use crate::error::{Error, Result};
use crate::message::message;
use crate::problem::{Dataset, Directedness, Kind, Loops, Matrix, Problem, asymmetric};
use crate::settings::{LOOPS, NO_DIAGONAL, UNDIRECTED};
use crate::words::shown;

impl Dataset {
    /// Checks the dataset as a one-mode network, if the `options` or its file say that it is one.
    pub(super) fn into_network(mut self, options: &ReadOptions) -> Result<Self> {
        (self.no_diagonal, self.loops) = (options.no_diagonal, options.loops);
        self.directedness = match self.directedness {
            _ if options.undirected => Some(Directedness::Undirected),
            None if options.loops.is_none() => return Ok(self),
            None if options.no_diagonal => Some(Directedness::Directed),
            None => {
                return Err(Error::input(message!(
                    "{} is for a network of one mode; pass {} or {} too, or leave it out",
                    LOOPS,
                    NO_DIAGONAL,
                    UNDIRECTED
                )));
            }
            told => told,
        };
        if self.directedness == Some(Directedness::Undirected) {
            self.align()?;
            if let Some(cell) = self.matrix.asymmetry() {
                return Err(asymmetric(&self.matrix, cell, self.row_labels()));
            }
        }
        let [rows, cols] = [self.matrix.height(), self.matrix.width()].map(|it| vec![0; it]);
        let shape = Problem::new(Kind::Binary, rows, cols)?;
        let shape = shape.with_labels(self.row_labels.clone(), self.col_labels.clone())?;
        let loops = shape.loops_of(&self.matrix)?;
        match (loops.first(), options.loops) {
            (None, _) | (_, Some(Loops::Keep)) => {}
            (Some(&(i, j, _)), None) => return Err(shape.looped((i, j))),
            (Some(_), Some(Loops::Drop)) => {
                self.matrix = self.matrix.without(&loops)?.into_owned();
                // The first entry above 1 may have been one of the dropped loops.
                self.above_one.take_if(|_| loops.iter().any(|it| it.2 > 1));
            }
        }
        Ok(self)
    }

    /// Gives the columns the order and the labels of the rows.
    fn align(&mut self) -> Result<()> {
        let (side, width) = (self.matrix.height(), self.matrix.width());
        if side != width {
            return Err(Error::input(format!(
                "the matrix of an undirected graph is square, but this one is {side} x {width}; \
                 give each vertex a row and a column"
            )));
        }
        if let (Some(rows), Some(cols)) = (self.row_labels(), self.col_labels())
            && rows != cols
        {
            let own = diagonal([side; 2], [Some(rows), Some(cols)]);
            let mut row_of = vec![None; side];
            for (i, column) in own.into_iter().enumerate() {
                if column.is_none_or(|j| row_of[j].replace(i).is_some()) {
                    return Err(Error::input(format!(
                        "row {} ({}) has no column of its own with that label; label the rows and \
                         the columns of an undirected graph alike",
                        i + 1,
                        shown(&rows[i])
                    )));
                }
            }
            if !rows.iter().any(|label| key(label) == key(&cols[0])) {
                let warning = "rows and columns have different labels, so they go by position";
                self.cautions.push(warning.into());
            }
            let entries = self.matrix.entries();
            let moved = entries.filter_map(|(i, j, it)| Some((i, row_of[j]?, it)));
            self.matrix = Matrix::from_entries(side, side, moved)?;
        }
        self.row_labels = self.row_labels.take().or(self.col_labels.take());
        self.col_labels.clone_from(&self.row_labels);
        Ok(())
    }
}

/// For each row, the column that is on the diagonal. That is the column with the row's label or, in
/// a square table whose sides share no label, the column with the row's number.
pub(super) fn diagonal([height, width]: [usize; 2], labels: Labels) -> Vec<Option<usize>> {
    if let [Some(rows), Some(columns)] = labels {
        let named = (0..).zip(columns).filter(|(_, label)| !label.is_empty());
        let columns: HashMap<_, _> = named.map(|(k, label)| (key(label), k)).collect();
        let column_of = |label: &String| columns.get(&key(label)).copied();
        let found: Vec<_> = rows.iter().map(column_of).collect();
        if found.iter().any(Option::is_some) {
            return found;
        }
    }
    Vec::from_iter((0..height).map(|i| (height == width).then_some(i)))
}
