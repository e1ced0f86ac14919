//! Undirected graphs with given degrees: the Erdős-Gallai condition (1960) for one to exist, and
//! the Havel-Hakimi construction of one (Havel 1955; Hakimi 1962).

use std::collections::BinaryHeap;

use super::{Kind, Matrix, Problem, conjugate, total};
use crate::error::{Error, Result};
use crate::message::{Message, message};
use crate::settings::{KIND, PRESENCE};

impl Problem {
    /// The simple undirected graphs with these degrees: the symmetric binary matrices that have
    /// them as their sums, and an empty diagonal.
    ///
    /// Such a problem takes no table, no forbidden cells and no strata.
    ///
    /// ```
    /// let paths = fixmat::Problem::undirected(vec![1, 2, 2, 1])?;
    /// assert_eq!(fixmat::enumerate(&paths)?.count(), 2);
    /// # Ok::<(), fixmat::Error>(())
    /// ```
    pub fn undirected(degrees: Vec<u32>) -> Result<Self> {
        Self::new(Kind::Binary, degrees.clone(), degrees)?.into_undirected()
    }

    /// Whether its matrices are those of [undirected](Self::undirected) graphs.
    pub fn is_undirected(&self) -> bool {
        self.undirected
    }

    /// Takes the sums, which must be the same on both sides, for degrees.
    pub(crate) fn into_undirected(mut self) -> Result<Self> {
        self.undirected = true;
        if self.kind() != Kind::Binary {
            self.require_directed(message!(
                "weights; leave out {}, and pass {} to read any weight above 0 as an edge",
                KIND.is(self.kind()),
                PRESENCE
            ))?;
        }
        Ok(self)
    }

    /// Fails for an undirected problem, which does not take `what` is asked.
    pub(crate) fn require_directed(&self, what: impl Into<Message>) -> Result<()> {
        match self.undirected {
            true => Err(not_for_graphs(what)),
            false => Ok(()),
        }
    }

    /// Why no graph has the degrees.
    pub(super) fn erdos_gallai(&self) -> Option<Message> {
        let (mut degrees, sum) = (self.rows().to_vec(), total(self.rows()));
        degrees.sort_unstable_by(|a, b| b.cmp(a));
        let reason = match shortfall(degrees.iter().copied(), conjugate(&degrees, degrees.len())) {
            _ if sum % 2 == 1 => {
                format!("they add up to {sum}, which is odd, but each edge has two ends")
            }
            Some((1, needed, offered)) => format!(
                "the largest is {needed}, but only {offered} other vertices have an edge (the \
                 Erdos-Gallai condition)"
            ),
            Some((k, needed, offered)) => format!(
                "the {k} largest add up to {needed}, but those vertices can get only {offered} \
                 from each other and from the rest (the Erdos-Gallai condition)"
            ),
            None => return None,
        };
        Some(message!("no graph has these degrees: {reason}"))
    }

    /// Joins the vertex that needs most to those that need most after it, and so on (Havel and
    /// Hakimi). There must be a graph.
    pub(super) fn any_graph(&self) -> Result<Matrix> {
        let vertices = self.rows().len();
        let mut open = BinaryHeap::from_iter((0..vertices).map(|i| (self.rows()[i], !i)));
        let (mut ones, mut taken) = (Vec::new(), Vec::new());
        while let Some((need, i)) = open.pop() {
            taken.extend((0..need).map_while(|_| open.pop()));
            for (need, j) in taken.drain(..) {
                ones.extend([(!i, !j, 1), (!j, !i, 1)]);
                open.push((need - 1, j));
            }
        }
        Matrix::from_entries(vertices, vertices, ones)
    }

    /// Fails unless `matrix`, which is square, is symmetric and has an empty diagonal.
    pub(super) fn require_a_graph(&self, matrix: &Matrix) -> Result<()> {
        let looped = (0..matrix.height()).find(|&i| matrix.get(i, i) > 0);
        match (matrix.asymmetry(), looped) {
            (Some(cell), _) => Err(asymmetric(matrix, cell, self.row_labels())),
            (_, Some(i)) => Err(self.looped((i, i))),
            _ => Ok(()),
        }
    }
}

pub(crate) fn not_for_graphs(what: impl Into<Message>) -> Error {
    Error::input(message!("an undirected graph takes no {}", what))
}

/// The error for a `matrix` that differs between a cell and its mirror image.
pub(crate) fn asymmetric(
    matrix: &Matrix,
    (i, j): (usize, usize),
    labels: Option<&[String]>,
) -> Error {
    let [there, back] = [(i, j), (j, i)].map(|(i, j)| {
        let place = super::forbidden::place([labels; 2], i, j);
        format!("{place} holds {}", matrix.get(i, j))
    });
    Error::input(format!(
        "the matrix of an undirected graph is symmetric, but {there} and {back}; make the two \
         equal, or read it as a directed network"
    ))
}

impl Matrix {
    /// The first entry of a square matrix that differs from its mirror image.
    pub(crate) fn asymmetry(&self) -> Option<(usize, usize)> {
        let found = self.entries().find(|&(i, j, it)| self.get(j, i) != it);
        found.map(|(i, j, _)| (i, j))
    }
}

/// The least k for which the k largest of some degrees add up to more than they can get, with both
/// amounts. `at_least` has how many of the `falling` degrees are 1 or more, 2 or more, and so on.
///
/// Degrees with an even sum are those of a graph just if there is none (Erdos and Gallai). Only the k
/// whose k-th degree is at least k need a look.
#[inline]
pub(crate) fn shortfall(
    falling: impl Iterator<Item = u32>,
    at_least: impl IntoIterator<Item = u32>,
) -> Option<(u32, u64, u64)> {
    let (mut needed, mut offered) = (0, 0);
    let large = (1..).zip(falling).take_while(|(k, degree)| degree >= k);
    large.zip(at_least).find_map(|((k, degree), reach)| {
        needed += u64::from(degree);
        offered += u64::from(reach - 1);
        (needed > offered).then_some((k, needed, offered))
    })
}
