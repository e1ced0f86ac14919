//! The diagonal of a matrix whose two sides are the same nodes.

use std::collections::HashMap;

use super::{Matrix, Problem};
use crate::error::{Error, Result};
use crate::message::{Message, message};
use crate::settings::{FORBID, NO_DIAGONAL, UNDIRECTED};

/// A smaller matrix can be symmetric by chance.
const TELLING_SIDE: usize = 6;

impl Problem {
    /// Also keeps 0 on the diagonal, as in a directed graph without loops.
    ///
    /// The diagonal is where a row and a column have the same label, in any order and shape. If
    /// none have, it is where they have the same number, and the problem must be square.
    pub fn without_diagonal(self) -> Result<Self> {
        if self.is_undirected() {
            return Ok(self);
        }
        let diagonal = self.diagonal()?;
        self.forbid(diagonal.into_iter())
    }

    /// The cells of the diagonal, from the top.
    pub(crate) fn diagonal(&self) -> Result<Vec<(usize, usize)>> {
        let (height, width) = (self.rows().len(), self.cols().len());
        match self.matching_labels()? {
            cells if !cells.is_empty() && !self.is_undirected() => Ok(cells),
            _ if height == width => Ok((0..height).zip(0..).collect()),
            _ => Err(Error::input(message!(
                "a {height} x {width} matrix has no diagonal unless rows and columns share \
                 labels; label both sides alike, or mark the cells with {}",
                FORBID
            ))),
        }
    }

    /// The matrix as a network of one mode, if it can be one: the node of each column. Those of the
    /// rows are their numbers, and a column that has no row comes after them.
    pub(crate) fn nodes(&self) -> Option<Vec<usize>> {
        let diagonal = self.diagonal().ok()?;
        if self.has_two_modes() && !self.forbids(&diagonal) {
            return None;
        }
        let (mut own_row, mut others) = (vec![None; self.cols().len()], self.rows().len()..);
        diagonal.iter().for_each(|&(i, j)| own_row[j] = Some(i));
        (own_row.into_iter().map(|row| row.or_else(|| others.next()))).collect()
    }

    /// Whether samples may have other loops than the observed matrix.
    pub(crate) fn allows_loops(&self) -> bool {
        !self.diagonal().is_ok_and(|cells| self.forbids(&cells))
    }

    fn forbids(&self, diagonal: &[(usize, usize)]) -> bool {
        let is_forbidden = |&(i, j): &_| self.mask().is_some_and(|mask| mask.get(i, j));
        self.is_undirected() || diagonal.iter().all(is_forbidden)
    }

    /// Whether both sides have labels, and share none.
    fn has_two_modes(&self) -> bool {
        self.row_labels().and(self.col_labels()).is_some()
            && self.matching_labels().is_ok_and(|it| it.is_empty())
    }

    /// A warning if the `observed` matrix looks like an undirected network, which its samples are not.
    pub(crate) fn on_symmetry(&self, observed: &Matrix) -> Option<Message> {
        let (side, diagonal) = (self.rows().len(), self.diagonal().ok()?);
        if self.is_undirected() || [self.cols().len(), diagonal.len()] != [side; 2] {
            return None;
        }
        let mut own_row = vec![0; side];
        diagonal.iter().for_each(|&(i, j)| own_row[j] = i);
        let links = || observed.entries().filter(|&(i, j, _)| own_row[j] != i);
        let is_mirrored =
            |(i, j, it): (usize, usize, u32)| observed.get(own_row[j], diagonal[i].1) == it;
        let empty = diagonal.iter().all(|&(i, j)| observed.get(i, j) == 0);
        let is_a_network = match self.row_labels().and(self.col_labels()) {
            _ if self.forbids(&diagonal) => true,
            Some(_) => !self.has_two_modes() || empty && side >= TELLING_SIDE,
            None => empty || side >= TELLING_SIDE,
        };
        (is_a_network && links().nth(3).is_some() && links().all(is_mirrored)).then(|| {
            message!(
                "the matrix is symmetric, but most other matrices with its margins are not. If it \
                 is an undirected network, pass {}: this null model would give wrong p-values",
                UNDIRECTED
            )
        })
    }

    /// A note if most names are those of a row and of a column, and nothing was said of the diagonal.
    /// Numbers count as names only in a `list` of edges.
    pub(crate) fn on_shared_names(&self, list: bool) -> Option<Message> {
        let (rows, cols) = (self.row_labels()?, self.col_labels()?);
        let mut shared = self.matching_labels().ok()?;
        if self.forbids(&shared) {
            return None;
        }
        shared.retain(|&(i, _)| list || rows[i].parse::<f64>().is_err());
        let (shared, names) = (shared.len(), rows.len() + cols.len() - shared.len());
        let is_most = 2 * shared > rows.len().min(cols.len()) && (list || shared < names);
        (shared > 1 && is_most).then(|| {
            message!(
                "{shared} of the {names} names are on both sides, but rows and columns were read \
                 as two sets. {} reads them as one set, for a directed network, and so does {} for \
                 an undirected one",
                NO_DIAGONAL,
                UNDIRECTED
            )
        })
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
            let observed = observed?;
            let empty = matched.iter().all(|&(i, j)| observed.get(i, j) == 0);
            return (matched.len() == side && empty && !self.forbids(&matched)).then(|| {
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
        // Two vertices of a network may have one name.
        if sides[0] == sides[1] {
            return Ok((0..sides[0].len()).zip(0..).collect());
        }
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
