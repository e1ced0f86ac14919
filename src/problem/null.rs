//! How a null model weighs the matrices of a problem, and what else of an observed matrix it holds.

use std::sync::Arc;

use super::{Kind, Matrix, Problem};
use crate::error::{Error, Result, choices};
use crate::message::{Message, message};
use crate::settings::{Command, FIX_LINKS, FIX_MUTUAL, KIND, NULL, PRESENCE};

/// How likely each table of counts is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Null {
    /// Every matrix is equally likely.
    #[default]
    Tables,
    /// The individuals are placed independently, as in Fisher's exact test and R's `r2dtable`. A table's
    /// weight is 1 over the product of the factorials of its entries.
    Individuals,
}

choices!(Null, "null model": Tables = "tables", Individuals = "individuals");

/// What is held beside the margins, within each stratum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Held {
    /// The number of cells above 0.
    Links,
    /// The margins of the mutual links, and so each node's number of them.
    Mutual,
}

impl Problem {
    /// Holds `what` as the `observed` matrix has it.
    pub(crate) fn holding(mut self, what: Held, observed: &Matrix) -> Result<Self> {
        let fault = match (what, self.kind()) {
            (Held::Links, Kind::Binary) => message!(
                "{} is for counts, since the sums of a binary matrix hold its number of links already; \
                 leave it out, or pass {}",
                FIX_LINKS,
                KIND.is("integer")
            ),
            (Held::Mutual, Kind::Integer) => message!(
                "{} is for a network without weights; pass {} in place of the setting for counts",
                FIX_MUTUAL,
                PRESENCE
            ),
            _ => {
                self.held = Some((what, Arc::new(observed.clone())));
                return Ok(self);
            }
        };
        Err(Error::input(fault))
    }

    pub(crate) fn holds(&self) -> Option<Held> {
        self.held.as_ref().map(|it| it.0)
    }

    /// The matrix that tells how much is held.
    pub(crate) fn witness(&self) -> Option<&Matrix> {
        self.held.as_ref().map(|it| &*it.1)
    }

    /// The setting that makes the null model more than a choice among the matrices with the margins.
    pub(crate) fn beyond_margins(&self) -> Option<Message> {
        match (self.holds(), self.null) {
            (Some(Held::Links), _) => Some(FIX_LINKS.into()),
            (Some(Held::Mutual), _) => Some(FIX_MUTUAL.into()),
            (None, Null::Individuals) => Some(NULL.is(self.null).into()),
            (None, Null::Tables) => None,
        }
    }

    /// Fails if there is such a setting, which counts, lists and tables cannot honour.
    pub(crate) fn require_plain_null(&self) -> Result<()> {
        self.beyond_margins().map_or(Ok(()), |setting| {
            Err(Error::input(message!(
                "{} has no count, list, plan or table; leave it out, or use {}, {} or {} without a \
                 table or a plan",
                setting,
                Command::Sample.call([]),
                Command::Test.call([]),
                Command::Pairs.call([])
            )))
        })
    }

    /// For each row and each column, a number that those of one group of the strata share.
    pub(crate) fn groups(&self) -> [Vec<u32>; 2] {
        let mut groups = [self.rows.len(), self.cols.len()].map(|lines| vec![0; lines]);
        for stratum in self.strata.iter() {
            for (groups, lines) in groups.iter_mut().zip([&stratum.rows, &stratum.cols]) {
                lines.iter().for_each(|&k| groups[k] = lines[0] as u32);
            }
        }
        groups
    }

    /// For each row the column of the same node, and for each column the row, where there is one.
    pub(crate) fn counterparts(&self) -> Result<[Vec<Option<usize>>; 2]> {
        let mut others = [self.rows.len(), self.cols.len()].map(|lines| vec![None; lines]);
        for (i, j) in self.diagonal()? {
            (others[0][i], others[1][j]) = (Some(j), Some(i));
        }
        Ok(others)
    }

    /// The cells of the links of a directed network that are returned.
    pub(crate) fn mutual_links(&self, matrix: &Matrix) -> Result<Vec<(usize, usize)>> {
        let [col_of, row_of] = self.counterparts()?;
        let back = |&(i, j): &(usize, usize)| row_of[j].zip(col_of[i]).filter(|it| it.0 != i);
        let links = matrix.entries().map(|(i, j, _)| (i, j));
        Ok(Vec::from_iter(links.filter(|it| {
            back(it).is_some_and(|(i, j)| matrix.get(i, j) > 0)
        })))
    }

    /// Fails unless `matrix` has as much as the witness of what is held.
    pub(super) fn require_held(&self, matrix: &Matrix) -> Result<()> {
        let Some((what, witness)) = &self.held else {
            return Ok(());
        };
        let [rows, cols] = self.groups();
        // Each link, by what it counts towards.
        let tallies = |matrix: &Matrix| {
            let mut all = match what {
                Held::Links => {
                    Vec::from_iter(matrix.entries().map(|(i, j, _)| (0, rows[i], cols[j])))
                }
                Held::Mutual => (self.mutual_links(matrix)?.into_iter())
                    .flat_map(|(i, j)| [(0, i as u32, cols[j]), (1, j as u32, rows[i])])
                    .collect(),
            };
            all.sort_unstable();
            Result::<_>::Ok(all)
        };
        match tallies(matrix)? == tallies(witness)? {
            true => Ok(()),
            false => Err(Error::input(
                "the matrix does not have the links that the problem holds; make the problem from it",
            )),
        }
    }
}
