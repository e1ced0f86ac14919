//! What can be said of a set of samples.

use std::fmt;

use crate::plan::Method;
use crate::problem::{Null, Plan};
use crate::words::grouped;

/// How samples were drawn. It displays as what holds for them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guarantee {
    /// One of the methods that draw; with strata, the weakest. An exhaustive test has
    /// [`Method::Counts`], whatever was asked for.
    pub method: Method,
    /// The plan of the counts. `None` without counts, or if strata differ in it.
    pub plan: Option<Plan>,
    /// The length of each walk, if the method walks: for [`Method::Branched`], of one branch. With
    /// strata, the longest.
    pub steps: Option<u64>,
    /// Always true: every method can reach every matrix, whatever cells are forbidden.
    pub connected: bool,
    pub(super) subject: Subject,
    pub(super) null: Null,
}

/// What a guarantee is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// Samples that depend on no observed matrix.
    Margins,
    /// Samples that are to be compared with an observed matrix.
    Observed,
    /// A p-value from such samples, with its interval.
    Interval,
    /// A result from a list of every matrix.
    Exhaustive,
}

impl Guarantee {
    /// What holds for a result of a test that had these samples to draw on.
    pub(crate) fn about(&self, subject: Subject) -> Self {
        let (method, steps) = match subject {
            Subject::Exhaustive => (Method::Counts, None),
            Subject::Margins | Subject::Observed | Subject::Interval => (self.method, self.steps),
        };
        Self {
            method,
            steps,
            subject,
            ..*self
        }
    }

    /// In words: `n` such samples, or all `n` matrices.
    pub(crate) fn matrices(&self, n: u64) -> String {
        let sort = match self.method {
            Method::Proved => "proved",
            Method::Branched => "branched",
            Method::Chain => "chain",
            Method::Counts | Method::Shuffle | Method::Sequential | Method::Rejection => "exact",
            Method::Exact | Method::Auto => unreachable!("they only choose"),
        };
        match (self.subject == Subject::Exhaustive, n) {
            (true, 1) => "the only matrix".to_owned(),
            (true, _) => format!("all {} matrices", grouped(n)),
            (false, 1) => format!("1 {sort} sample"),
            (false, _) => format!("{} {sort} samples", grouped(n)),
        }
    }

    /// What holds, in a few words.
    pub(crate) fn summary(&self) -> &'static str {
        match self.subject {
            Subject::Exhaustive => "every matrix was listed, so the results are exact",
            Subject::Margins => self.method.guarantee(self.null, false),
            Subject::Observed | Subject::Interval => self.method.guarantee(self.null, true),
        }
    }

    /// Whether the samples all come from a hub that they may not have forgotten, so that their
    /// scatter is not all of the error.
    pub(crate) fn shares_a_hub(&self) -> bool {
        self.method == Method::Chain
    }
}

impl fmt::Display for Guarantee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.subject == Subject::Exhaustive {
            return f.write_str(self.summary());
        }
        write!(f, "samples are {} (method {}", self.summary(), self.method)?;
        if let Some(steps) = self.steps {
            write!(f, ", {} steps each", grouped(steps))?;
        }
        f.write_str(")")?;
        if self.subject == Subject::Interval && self.shares_a_hub() {
            f.write_str(
                "; the interval covers only the error of these draws, given the chain's hub",
            )?;
        }
        Ok(())
    }
}
