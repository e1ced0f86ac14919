//! The orientations in which margins can be counted.

use std::fmt;
use std::str::FromStr;

use super::{Kind, Problem};
use crate::error::{Error, Result};

/// One way to count a problem. All plans give the same count and exactly uniform samples, but
/// their costs can differ by many orders of magnitude.
///
/// A plan is written `direct`, `transposed`, `complement` or `transposed-complement` for binary
/// matrices, and `direct`, `transposed`, `direct-by-columns` or `transposed-by-columns` for
/// integer ones.
///
/// ```
/// let plan: fixmat::Plan = "transposed".parse()?;
/// assert!(fixmat::Plan::all(fixmat::Kind::Binary).contains(&plan));
/// # Ok::<(), fixmat::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Plan {
    /// The user's columns are placed one by one, instead of the rows.
    pub(crate) transposed: bool,
    /// 0 and 1 are swapped, outside empty rows and columns.
    pub(crate) complemented: bool,
    /// Running sums along the columns replace the level sweep.
    pub(crate) by_columns: bool,
}

/// A problem as a plan sees it.
pub(crate) struct Oriented {
    /// The sum of each line that is placed, and its place in the user's matrix.
    pub rows: Vec<(u32, usize)>,
    /// The sum and the place of each line that is filled.
    pub cols: Vec<(u32, usize)>,
}

impl Plan {
    /// The plans that can count matrices of this kind.
    pub fn all(kind: Kind) -> Vec<Plan> {
        let plan = |(variant, transposed)| Plan {
            transposed,
            complemented: variant && kind == Kind::Binary,
            by_columns: variant && kind == Kind::Integer,
        };
        let choices = [(false, false), (false, true), (true, false), (true, true)];
        choices.into_iter().map(plan).collect()
    }

    /// The non-empty lines, by falling sum. Some matrix must have the margins.
    pub(crate) fn orient(self, problem: &Problem) -> Oriented {
        let occupied = |sums: &[u32]| sums.iter().filter(|&&sum| sum > 0).count() as u32;
        let lines = |sums: &[u32], across: &[u32]| {
            let full = occupied(across);
            let lines = sums.iter().copied().zip(0..).filter(|&(sum, _)| sum > 0);
            let lines = lines.map(|(sum, i)| (if self.complemented { full - sum } else { sum }, i));
            let mut lines: Vec<_> = lines.filter(|&(sum, _)| sum > 0).collect();
            lines.sort_by_key(|&(sum, _)| std::cmp::Reverse(sum));
            lines
        };
        let (rows, cols) = match self.transposed {
            true => (problem.cols(), problem.rows()),
            false => (problem.rows(), problem.cols()),
        };
        Oriented {
            rows: lines(rows, cols),
            cols: lines(cols, rows),
        }
    }

    /// Fails unless the plan can count this kind.
    pub(crate) fn for_kind(self, kind: Kind) -> Result<Self> {
        if Self::all(kind).contains(&self) {
            return Ok(self);
        }
        Err(Error::input(format!(
            "the plan {self} does not count {kind} matrices; choose from {}",
            names(&Self::all(kind))
        )))
    }
}

fn names(plans: &[Plan]) -> String {
    let names: Vec<String> = plans.iter().map(Plan::to_string).collect();
    names.join(", ")
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(
            match (self.transposed, self.complemented, self.by_columns) {
                (false, true, _) => "complement",
                (true, true, _) => "transposed-complement",
                (false, _, true) => "direct-by-columns",
                (true, _, true) => "transposed-by-columns",
                (false, ..) => "direct",
                (true, ..) => "transposed",
            },
        )
    }
}

impl FromStr for Plan {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let mut plans = Self::all(Kind::Binary);
        plans.extend(Self::all(Kind::Integer).iter().filter(|it| it.by_columns));
        let plan = plans.iter().find(|plan| plan.to_string() == name);
        plan.copied().ok_or_else(|| {
            Error::input(format!(
                "{name:?} is no plan; choose from {}",
                names(&plans)
            ))
        })
    }
}
