//! What can be said of a set of samples.

use std::fmt;

use crate::margins::Plan;
use crate::plan::{Method, grouped};

/// How samples were drawn. It displays as what holds for them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guarantee {
    /// One of the four methods that draw; with strata, the weakest.
    pub method: Method,
    /// The plan of the counts. `None` without counts, or if strata differ in it.
    pub plan: Option<Plan>,
    /// The length of each walk, for [`Method::Proved`] and [`Method::Chain`]; with strata, the
    /// longest.
    pub steps: Option<u64>,
    /// False for a chain that forbidden cells may keep from some of the matrices.
    pub connected: bool,
}

impl Guarantee {
    /// In words: `n` such samples, or all `n` matrices if a test was `exhaustive`.
    pub(crate) fn matrices(&self, n: u64, exhaustive: bool) -> String {
        let sort = match self.method {
            Method::Proved => "proved",
            Method::Chain => "chain",
            Method::Counts | Method::Rejection => "exact",
            Method::Exact | Method::Auto => unreachable!("they only choose"),
        };
        match (exhaustive, n) {
            (true, 1) => "the only matrix".to_owned(),
            (true, _) => format!("all {} matrices", grouped(n)),
            (false, 1) => format!("1 {sort} sample"),
            (false, _) => format!("{} {sort} samples", grouped(n)),
        }
    }

    /// What holds, in a few words.
    pub(crate) fn summary(&self) -> &'static str {
        match self.connected {
            true => self.method.guarantee(),
            false => "approximate and may miss some matrices, with valid p-values",
        }
    }
}

impl fmt::Display for Guarantee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "samples are {} (method {}",
            self.method.guarantee(),
            self.method
        )?;
        if let Some(steps) = self.steps {
            write!(f, ", {} steps each", grouped(steps))?;
        }
        f.write_str(match self.connected {
            true => ")",
            false => "); the chain may not reach every matrix, and its p-values stay valid",
        })
    }
}
