//! Exact samples without counts: sequential sampling against an upper bound, after Huber (2006).
//! docs/methods.md has the proof, and the names used here.
//!
//! Before row j, the matrices that complete a node number at most
//!
//! ```text
//! U_j = C_j × the product over the columns of a_j(what the column still needs),
//! ```
//!
//! and the bounds of a node's children add up to no more than its own. So a row can be taken with
//! the chance U_(j+1) / U_j, and what is missing from 1 is the chance of starting again. Every
//! matrix then comes out with the chance 1 / U_1.
//!
//! Weighted by those chances, the draws also estimate the count. Like `moves`, this knows no table,
//! thread or option.

mod attempt;
mod chord;
mod convolution;
mod exact;
mod fit;
mod layout;
mod mixture;
mod model;
mod numbers;
mod pairing;
mod place;
mod range;
mod tally;
#[cfg(test)]
mod tests;

pub use attempt::Attempt;
pub use layout::{Choice, Layout};
pub use mixture::Mixture;
pub use model::Model;
pub use place::Placement;
pub use tally::Tally;

use crate::error::{Error, ErrorKind, Result};

/// What a unit of work takes on one thread.
pub const WORK_SECONDS: f64 = 4e-10;

/// Adds up work. Work is counted and never timed, so that what depends on it is
/// the same on any machine.
pub struct Meter<'a> {
    pub work: u64,
    next_check: u64,
    check: &'a dyn Fn(u64) -> Result<()>,
}

impl<'a> Meter<'a> {
    /// `check` is told the work so far about once a millisecond, and stops it by failing.
    pub fn new(check: &'a dyn Fn(u64) -> Result<()>) -> Self {
        Self {
            work: 0,
            next_check: 1 << 22,
            check,
        }
    }

    /// Fails once `work` passes `limit`. A check uses it to give up.
    pub fn limit(work: u64, limit: u64) -> Result<()> {
        match work <= limit {
            true => Ok(()),
            false => Err(Error::new(ErrorKind::OutOfReach, "")),
        }
    }

    /// `None` in place of work that was given up at its [`limit`](Self::limit).
    pub fn unless_over_limit<T>(result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(error) if error.kind() == ErrorKind::OutOfReach => Ok(None),
            result => result.map(Some),
        }
    }

    #[inline(always)]
    pub fn spend(&mut self, work: u64) -> Result<()> {
        self.work += work;
        match self.work < self.next_check {
            true => Ok(()),
            false => self.check(),
        }
    }

    #[cold]
    fn check(&mut self) -> Result<()> {
        self.next_check = self.work + (1 << 22);
        (self.check)(self.work)
    }
}
