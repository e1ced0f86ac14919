//! What can be tested: the statistics' names, their tails, and the matrices they apply to.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::margins::{Kind, Matrix, Problem};
use crate::message::message;
use crate::settings::{Command, KIND, PRESENCE, TRANSPOSE};

/// Which values of a statistic count as evidence against the null model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alternative {
    /// Values at or above the observed one.
    Greater,
    /// Values at or below the observed one.
    Less,
    /// Either: the p-value is twice that of the smaller tail, and at most 1.
    TwoSided,
}

impl Alternative {
    pub(crate) const ALL: [Self; 3] = [Self::Greater, Self::Less, Self::TwoSided];

    /// The hits among so many values `at_least` and `at_most` the observed one, and the number of
    /// tails by which their p-value is multiplied.
    pub(super) fn hits(self, at_least: u64, at_most: u64) -> (u64, f64) {
        match self {
            Self::Greater => (at_least, 1.0),
            Self::Less => (at_most, 1.0),
            Self::TwoSided => (at_least.min(at_most), 2.0),
        }
    }
}

impl fmt::Display for Alternative {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Greater => "greater",
            Self::Less => "less",
            Self::TwoSided => "two-sided",
        })
    }
}

impl FromStr for Alternative {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::error::named("alternative", name, Self::ALL)
    }
}

/// A number that sums up a matrix: one of the [built-in ones](Self::built_in), parsed from its
/// name, or [your own](Self::custom).
///
/// ```
/// let statistic: fixmat::Statistic = "c-score".parse()?;
/// assert_eq!(statistic.name(), "c-score");
/// # Ok::<(), fixmat::Error>(())
/// ```
#[derive(Clone)]
pub struct Statistic {
    name: String,
    pub(super) tail: Alternative,
    pub(super) formula: Formula,
}

#[derive(Clone)]
pub(super) enum Formula {
    BuiltIn(BuiltIn),
    Custom(Arc<Function>),
    Hosted,
}

pub(super) type Function = dyn Fn(&Matrix) -> f64 + Send + Sync;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BuiltIn {
    Checkerboards,
    CScore,
    S2,
    Nodf,
    NestedSubsets,
    ChiSquare,
}

impl Statistic {
    /// `checkerboards`, `c-score`, `s2`, `nodf`, `nested-subsets` and `chi-square`.
    ///
    /// They are compared with the observed value as exact fractions. All but `chi-square` need a
    /// binary matrix, and take its rows as the species.
    pub fn built_in() -> impl Iterator<Item = Self> {
        use Alternative::{Greater, Less};
        let all = [
            ("checkerboards", Greater, BuiltIn::Checkerboards),
            ("c-score", Greater, BuiltIn::CScore),
            ("s2", Greater, BuiltIn::S2),
            ("nodf", Greater, BuiltIn::Nodf),
            ("nested-subsets", Less, BuiltIn::NestedSubsets),
            ("chi-square", Less, BuiltIn::ChiSquare),
        ];
        all.into_iter().map(|(name, tail, which)| Self {
            name: name.to_owned(),
            tail,
            formula: Formula::BuiltIn(which),
        })
    }

    /// A statistic of your own, tested in `tail` unless the test sets another.
    ///
    /// `value` is called from many threads, and must return a finite number. One within a relative
    /// 10<sup>-12</sup> of the observed value counts as a tie. If the values reach or cross 0, that
    /// is relative to their usual size where it is larger, so that 0 keeps its ties.
    pub fn custom(
        name: impl Into<String>,
        tail: Alternative,
        value: impl Fn(&Matrix) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            tail,
            formula: Formula::Custom(Arc::new(value)),
        }
    }

    /// Like [`custom`](Self::custom), but the interpreter that called computes it, on its thread.
    pub(crate) fn of_caller(name: impl Into<String>, tail: Alternative) -> Self {
        Self {
            name: name.into(),
            tail,
            formula: Formula::Hosted,
        }
    }

    /// The name in reports and plots.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What a reader of its report could get wrong.
    pub(super) fn remark(&self, problem: &Problem) -> Option<&'static str> {
        match self.formula {
            Formula::BuiltIn(BuiltIn::Nodf) => Some("NODF runs from 0 to 100."),
            Formula::BuiltIn(BuiltIn::ChiSquare) => chi_square_remark(problem),
            _ => None,
        }
    }

    /// Fails unless the statistic is defined on the problem's matrices.
    pub(super) fn check(&self, problem: &Problem) -> Result<()> {
        let which = match self.formula {
            Formula::BuiltIn(which) => which,
            Formula::Custom(_) => return Ok(()),
            Formula::Hosted => {
                return problem.require_dense(message!(
                    "a function of your own gets every cell, so use a built-in statistic, or apply \
                     the function to sparse samples from {}",
                    Command::Sample.call([])
                ));
            }
        };
        let (rows, cols) = (problem.rows(), problem.cols());
        let fault = match which {
            BuiltIn::ChiSquare if rows.iter().all(|&sum| sum == 0) => {
                "is not defined on a matrix of zeros; give one with an entry above 0".into()
            }
            BuiltIn::ChiSquare => return Ok(()),
            _ if problem.kind() != Kind::Binary => {
                message!(
                    "is defined only on binary matrices; pass {} in place of {} to read anything \
                     above 0 as 1, or test the counts with chi-square",
                    PRESENCE,
                    KIND.is("integer")
                )
            }
            BuiltIn::Checkerboards | BuiltIn::CScore | BuiltIn::S2 if rows.len() < 2 => {
                message!(
                    "compares pairs of rows, but the matrix has only one; species are rows, and \
                     {} swaps rows and columns",
                    TRANSPOSE
                )
            }
            BuiltIn::Nodf if rows.len() < 2 && cols.len() < 2 => {
                "compares pairs of rows and of columns; give a matrix with more than one cell"
                    .into()
            }
            _ => return Ok(()),
        };
        Err(Error::input(message!("{} {}", &self.name, fault)))
    }
}

/// Pearson's expected counts know nothing of constraints.
fn chi_square_remark(problem: &Problem) -> Option<&'static str> {
    Some(
        match (problem.mask().is_some(), !problem.strata.is_empty()) {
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
             for that, use Fisher's exact test."
            }
            (false, false) => return None,
        },
    )
}

impl FromStr for Statistic {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::built_in().find(|s| s.name == name).ok_or_else(|| {
            let names = Vec::from_iter(Self::built_in().map(|s| s.name)).join(", ");
            Error::input(format!(
                "no statistic is named {name:?}; choose from {names}"
            ))
        })
    }
}

impl fmt::Debug for Statistic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Statistic").field(&self.name).finish()
    }
}
