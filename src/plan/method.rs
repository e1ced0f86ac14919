//! The methods by name, and what a user asks of them.

use std::cmp::Ordering;

use crate::error::choices;
use crate::problem::{Matrix, Null};

/// How samples are drawn, and so what can be said of them. `Exact` and `Auto` choose among the
/// others, by the problem alone. Those others compare by their guarantees: the strongest is least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Exactly uniform, from the counts of Miller and Harrison's dynamic programme.
    Counts,
    /// Exactly uniform, by rejecting candidates: for integer tables with few lines and any total,
    /// for forbidden cells, and for undirected graphs with low degrees.
    Rejection,
    /// Each sample independent and within 2<sup>-64</sup> of uniform: for any binary margins.
    Proved,
    /// Approximate samples, for anything. Their p-values are valid for the matrix that the chain
    /// starts from.
    Chain,
    /// Whichever of `Counts`, `Sequential` and `Rejection` draws 10,000 samples soonest, with its
    /// setup.
    #[default]
    Exact,
    /// The first of an exact method, `Proved`, `Branched` and `Chain` that is affordable.
    Auto,
    /// Short runs from the end of one proved run, and so far quicker than `Proved`. Each sample is
    /// within 2<sup>-64</sup> of uniform, and any two correlate by under 2<sup>-32</sup>.
    Branched,
    /// Exactly uniform, row by row against an upper bound, with no counts: for binary and integer
    /// matrices, with any constraints.
    Sequential,
    /// Exact samples under [`Null::Individuals`](crate::Null::Individuals) without forbidden cells, at
    /// any size and total.
    Shuffle,
}

impl Ord for Method {
    fn cmp(&self, other: &Self) -> Ordering {
        let all = || Self::DRAWING.into_iter().chain([Self::Exact, Self::Auto]);
        let rank = |method: &Self| all().position(|it| it == *method);
        rank(self).cmp(&rank(other))
    }
}

impl PartialOrd for Method {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Method {
    /// The methods that draw, as opposed to those that choose, strongest first.
    pub(crate) const DRAWING: [Self; 7] = [
        Self::Counts,
        Self::Shuffle,
        Self::Sequential,
        Self::Rejection,
        Self::Proved,
        Self::Branched,
        Self::Chain,
    ];

    pub(crate) fn is_exact(self) -> bool {
        match self {
            Self::Counts | Self::Shuffle | Self::Sequential | Self::Rejection | Self::Exact => true,
            Self::Proved | Self::Branched | Self::Chain | Self::Auto => false,
        }
    }

    /// The method's line in the command's help.
    pub(crate) fn help(self) -> &'static str {
        match self {
            Self::Exact => "the quickest of the exact methods below; else a refusal",
            Self::Auto => "exact where that is quick, else proved, else branched, else chain",
            Self::Counts => "exactly uniform: whatever can be counted",
            Self::Shuffle => "exact: the null of individuals, without forbidden cells",
            Self::Sequential => "exactly uniform: most real matrices, without counting them",
            Self::Rejection => {
                "exactly uniform: small integer tables, forbidden cells, thin graphs"
            }
            Self::Proved => "independent, and within 2^-64 of uniform: any binary margins",
            Self::Branched => "as proved, but far quicker, and only nearly independent",
            Self::Chain => "approximate, with valid p-values for the matrix given: anything",
        }
    }

    /// What holds for the samples. A chain's p-values are valid only for an `observed` matrix that
    /// it starts from.
    pub(crate) fn guarantee(self, null: Null, observed: bool) -> &'static str {
        match self {
            _ if self.is_exact() && null == Null::Individuals => "exact",
            Self::Shuffle => "exact",
            Self::Counts | Self::Sequential | Self::Rejection | Self::Exact => "exactly uniform",
            Self::Proved => "independent, each within 2^-64 of uniform",
            Self::Branched => "each within 2^-64 of uniform, and any two correlate by under 2^-32",
            Self::Chain | Self::Auto if observed => "approximate, with valid p-values",
            Self::Chain | Self::Auto => "approximate",
        }
    }
}

choices! {
    Method, "method": Exact = "exact", Auto = "auto", Counts = "counts", Shuffle = "shuffle",
    Sequential = "sequential",
    Rejection = "rejection", Proved = "proved", Branched = "branched", Chain = "chain",
}

/// What to make a [`NullModel`](crate::NullModel) for.
#[derive(Clone, Copy, Debug)]
pub struct Sampling<'a> {
    pub(crate) method: Method,
    pub(crate) steps: Option<u64>,
    pub(crate) observed: Option<&'a Matrix>,
    pub(crate) samples: u64,
    pub(crate) sparse: bool,
}

impl<'a> Sampling<'a> {
    /// Sampling by this method.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            steps: None,
            observed: None,
            samples: 10_000,
            sparse: false,
        }
    }

    /// Gives a chain this length, in place of the default for the margins.
    #[must_use]
    pub fn steps(mut self, steps: u64) -> Self {
        self.steps = Some(steps);
        self
    }

    /// Starts a chain from this matrix. Its p-values are valid for that matrix only; without one,
    /// it starts from a matrix that the margins give.
    #[must_use]
    pub fn observed(mut self, matrix: &'a Matrix) -> Self {
        self.observed = Some(matrix);
        self
    }

    /// Allows samples of over 100 million cells, as an [observed](Self::observed) matrix of that size
    /// does. They must be binary, and are read by their [entries](Matrix::entries). It changes no
    /// sample.
    #[must_use]
    pub fn sparse(mut self, yes: bool) -> Self {
        self.sparse = yes;
        self
    }

    /// Says how many samples will be drawn, so that notes and refusals give the right times. It
    /// changes neither the method nor the samples.
    #[must_use]
    pub fn expecting(mut self, samples: u64) -> Self {
        self.samples = samples;
        self
    }
}
