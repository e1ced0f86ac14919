//! Which matrices each statistic is defined on, and what its report must add.

use super::statistic::{BuiltIn, Entries, Formula, Statistic};
use crate::error::{Error, Result};
use crate::message::{Message, message};
use crate::problem::{Kind, Null, Problem, total};
use crate::settings::{Command, KIND, NO_DIAGONAL, NULL, PRESENCE, SETS, TRANSPOSE, UNDIRECTED};

/// With more nodes, the triads are too many for a floating-point number to count exactly.
const MAX_TRIAD_NODES: usize = 378_000;

impl Statistic {
    /// Fails unless the statistic is defined on matrices with the problem's margins.
    pub(crate) fn check(&self, problem: &Problem) -> Result<()> {
        if self.is_hosted() {
            return require_every_cell(problem);
        }
        self.refuse(self.unfit_for_margins(problem))
    }

    /// Fails unless the statistic is defined under all that the problem asks, as a network or otherwise.
    pub(crate) fn check_null(&self, problem: &Problem) -> Result<()> {
        self.refuse(self.unfit_for_network(problem))?;
        self.check(problem)
    }

    fn refuse(&self, fault: Option<Message>) -> Result<()> {
        fault.map_or(Ok(()), |it| {
            Err(Error::input(message!("{} {}", self.name(), it)))
        })
    }

    fn unfit_for_margins(&self, problem: &Problem) -> Option<Message> {
        use BuiltIn::*;
        let (rows, cols) = (problem.rows(), problem.cols());
        let is_binary = problem.kind() == Kind::Binary;
        Some(match self.formula {
            Formula::BuiltIn(ChiSquare | Deviance | Reciprocity) if total(rows) == 0 => {
                "is not defined on a matrix of zeros; give one with an entry above 0".into()
            }
            Formula::BuiltIn(Nodf | WeightedNodf) if rows.len() < 2 && cols.len() < 2 => {
                "compares pairs of rows and of columns; give a matrix with more than one cell"
                    .into()
            }
            Formula::BuiltIn(WeightedNodf) if is_binary => message!(
                "compares counts, and is 0 on every binary matrix; pass {}, or test nodf",
                KIND.is("integer")
            ),
            Formula::BuiltIn(Deviance | Fisher) if is_binary => message!(
                "is for counts, and is the same on every binary matrix with these sums; pass {}",
                NULL.is(Null::Individuals)
            ),
            Formula::BuiltIn(ChiSquare | Deviance | Fisher | WeightedNodf)
            | Formula::Entries(Entries::Cells | Entries::Custom(..))
            | Formula::Custom(_) => return None,
            _ if !is_binary => message!(
                "is defined only on binary matrices; pass {} in place of {} to read anything above \
                 0 as 1, or test the counts with chi-square or weighted-nodf",
                PRESENCE,
                match problem.null {
                    Null::Tables => KIND.is("integer"),
                    null => NULL.is(null),
                }
            ),
            Formula::BuiltIn(Checkerboards | CScore | S2 | NodfRows) if rows.len() < 2 => message!(
                "compares pairs of rows, but the matrix has only one; species are rows, and {} \
                 swaps rows and columns",
                TRANSPOSE
            ),
            Formula::BuiltIn(NodfCols) if cols.len() < 2 => {
                "compares pairs of columns, but the matrix has only one; test nodf-rows".into()
            }
            Formula::Entries(Entries::Coverage(ref sets)) if sets.is_empty() => {
                message!("needs at least one set of rows; give them with {}", SETS)
            }
            Formula::Entries(Entries::Coverage(ref sets)) => {
                let beyond = |set: &&(_, Vec<usize>)| set.1.iter().any(|&row| row >= rows.len());
                let (name, rows) = (&sets.iter().find(beyond)?.0, rows.len());
                message!(
                    "has the set {name:?}, with a row that is not among the {rows}, counted from 0"
                )
            }
            _ => return None,
        })
    }

    fn unfit_for_network(&self, problem: &Problem) -> Option<Message> {
        use BuiltIn::*;
        let degrees = || problem.degrees().into_iter().filter(|&degree| degree > 0);
        let ends = || problem.ends().into_iter().filter(|&ends| ends > 0);
        Some(match self.formula {
            Formula::BuiltIn(Triangles | Transitivity | Assortativity)
            | Formula::Entries(Entries::RichClub)
                if !problem.is_undirected() =>
            {
                message!(
                    "is for undirected graphs; pass {} if this is one, or test a directed network \
                     with triads or reciprocity",
                    UNDIRECTED
                )
            }
            Formula::BuiltIn(Assortativity) if ends().min() == ends().max() => {
                "is not defined where all vertices with an edge have the same degree; test triangles"
                    .into()
            }
            Formula::Entries(Entries::RichClub) if degrees().count() < 2 => {
                "has no entry for a graph without edges; give one that has some".into()
            }
            Formula::BuiltIn(Reciprocity) | Formula::Entries(Entries::Triads) => match problem.nodes() {
                _ if problem.is_undirected() => {
                    "is for directed networks, and here every edge goes both ways in every sample; \
                     test triangles"
                        .into()
                }
                None => message!(
                    "is for directed networks, whose rows and columns are the same nodes; label \
                     both sides alike, or pass {}",
                    NO_DIAGONAL
                ),
                Some(nodes) if self.has_entries() && nodes.iter().max() >= Some(&MAX_TRIAD_NODES) => {
                    message!("takes networks of up to {MAX_TRIAD_NODES} nodes; test reciprocity")
                }
                Some(_) => return None,
            },
            _ => return None,
        })
    }

    /// What a reader of its report could get wrong.
    pub(crate) fn remark(&self, problem: &Problem) -> Option<&'static str> {
        use BuiltIn::*;
        match self.formula {
            Formula::BuiltIn(Nodf | NodfRows | NodfCols | WeightedNodf) => {
                Some("NODF runs from 0 to 100.")
            }
            _ if problem.null == Null::Individuals => None,
            Formula::BuiltIn(Fisher) => Some(
                "Every table is equally likely here, so this is not Fisher's exact test. That has the \
                 null of individuals.",
            ),
            Formula::BuiltIn(ChiSquare | Deviance) => chi_square_remark(problem),
            Formula::BuiltIn(Reciprocity) | Formula::Entries(Entries::Triads)
                if problem.allows_loops() =>
            {
                Some(
                    "The diagonal is not forbidden, so the samples may turn links into loops, which are \
                 never mutual and are part of no triad.",
                )
            }
            _ => None,
        }
    }
}

/// Fails unless a function of the caller's can be given the problem's matrices.
pub(crate) fn require_every_cell(problem: &Problem) -> Result<()> {
    problem.require_dense(message!(
        "a function of your own gets every cell, so use a built-in statistic, or apply the \
         function to sparse samples from {}",
        Command::Sample.call([])
    ))
}

/// Pearson's expected counts know nothing of constraints.
fn chi_square_remark(problem: &Problem) -> Option<&'static str> {
    Some(
        match (
            problem.mask().is_some() || problem.is_undirected(),
            !problem.strata.is_empty(),
        ) {
            (true, false) => {
                "The expected counts come from the row and column sums alone, so they put counts in \
             the forbidden cells too. The p-value holds for this statistic, but this is not a \
             test of independence or quasi-independence."
            }
            (true, true) => {
                "The expected counts come from the sums of the whole matrix, so they ignore the \
             strata and put counts in the forbidden cells too. The p-value holds for this \
             statistic, but this is not a test of independence or quasi-independence."
            }
            (false, true) => {
                "The expected counts come from the sums of the whole matrix, so they ignore the \
             strata. The p-value holds for this statistic, but this is not a test of independence."
            }
            (false, false) if problem.kind() == Kind::Integer => {
                "This is Diaconis and Efron's conditional volume test, not a test of independence: \
             for that, use Fisher's exact test, which has the null of individuals."
            }
            (false, false) => return None,
        },
    )
}
