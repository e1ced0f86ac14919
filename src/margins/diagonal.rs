//! The diagonal of a matrix whose two sides are the same nodes.

use std::collections::HashMap;

use super::{Matrix, Problem};
use crate::error::{Error, Result};
use crate::message::{Message, message};
use crate::settings::{FORBID, NO_DIAGONAL};

impl Problem {
    /// Also keeps 0 on the diagonal, as in a directed graph without loops.
    ///
    /// The diagonal is where a row and a column have the same label, in any order and shape. If
    /// none have, it is where they have the same number, and the problem must be square.
    pub fn without_diagonal(self) -> Result<Self> {
        let (height, width) = (self.rows().len(), self.cols().len());
        let mut diagonal = self.matching_labels()?;
        if diagonal.is_empty() {
            if height != width {
                return Err(Error::input(message!(
                    "a {height} x {width} matrix has no diagonal unless rows and columns share \
                     labels; label both sides alike, or mark the cells with {}",
                    FORBID
                )));
            }
            diagonal.extend((0..height).zip(0..));
        }
        self.forbid(diagonal.into_iter())
    }

    /// What the user should know of the diagonal. If it is `forbidden`: that the labels of a square
    /// matrix do not all match. If not: that the `observed` matrix looks like a network without
    /// loops, whose samples would have some.
    pub(crate) fn on_diagonal(
        &self,
        observed: Option<&Matrix>,
        forbidden: bool,
    ) -> Option<Message> {
        let (rows, cols) = (self.row_labels()?, self.col_labels()?);
        let (side, matched) = (rows.len(), self.matching_labels().ok()?);
        if side != cols.len() || side < 2 {
            return None;
        }
        if !forbidden {
            let (observed, mask) = (observed?, self.mask());
            let empty = matched.iter().all(|&(i, j)| observed.get(i, j) == 0);
            let held = mask.is_some_and(|mask| matched.iter().all(|&(i, j)| mask.get(i, j)));
            return (matched.len() == side && empty && !held).then(|| {
                message!(
                    "rows and columns have the same labels and the diagonal is empty, but other \
                     matrices with these margins may have loops; {} keeps it empty",
                    NO_DIAGONAL
                )
            });
        }
        let unmatched = (0..side).find(|&i| matched.get(i).is_none_or(|cell| cell.0 != i))?;
        Some(match matched.len() {
            0 => "no row has the label of a column, so the diagonal goes by position".into(),
            found => message!(
                "only {found} of the {side} rows have a column with their label; the others, \
                 such as {}, have no diagonal cell. Check the spelling",
                self.row_name(unmatched)
            ),
        })
    }

    /// The cells whose row and column have the same label, from the top.
    fn matching_labels(&self) -> Result<Vec<(usize, usize)>> {
        let sides = [self.row_labels(), self.col_labels()].map(Option::unwrap_or_default);
        let mut places: HashMap<&str, [Vec<usize>; 2]> = HashMap::new();
        for (side, labels) in sides.into_iter().enumerate() {
            for (k, label) in labels.iter().enumerate() {
                places.entry(label).or_default()[side].push(k);
            }
        }
        let cell = |label: &String| match places[label.as_str()].each_ref().map(Vec::as_slice) {
            [_, []] => None,
            [&[i], &[j]] => Some(Ok((i, j))),
            _ => Some(Err(Error::input(format!(
                "several rows or columns are labelled {label:?}, so the diagonal is not clear; \
                 give each its own label"
            )))),
        };
        sides[0].iter().filter_map(cell).collect()
    }
}
