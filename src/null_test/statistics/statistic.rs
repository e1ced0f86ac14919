//! What can be tested: the statistics' names and their tails.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::error::{Error, Result, choices};
use crate::options::{Evaluation, Options};
use crate::problem::{Matrix, Null, Problem};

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
    /// Of what the upper and the lower tail hold, that of the tail that is tested, and the number by
    /// which its p-value is multiplied.
    pub(crate) fn of_tails<T: PartialOrd>(self, [upper, lower]: [T; 2]) -> (T, f64) {
        match self {
            Self::Greater => (upper, 1.0),
            Self::Less => (lower, 1.0),
            Self::TwoSided => (if upper < lower { upper } else { lower }, 2.0),
        }
    }
}

choices!(Alternative, "alternative": Greater = "greater", Less = "less", TwoSided = "two-sided");

/// What sums up a matrix: one that is parsed from its name, or [your own](Self::custom).
///
/// A [`NullTest`](crate::NullTest) takes those with a single value: the [usual ones](Self::built_in),
/// `nodf-rows`, `nodf-cols`, `weighted-nodf`, `deviance`, `fisher`, `triangles`, `transitivity`,
/// `assortativity` and `reciprocity`. An [`EntriesTest`](crate::EntriesTest) takes those with entries.
///
/// ```
/// let statistic: fixmat::Statistic = "c-score".parse()?;
/// assert_eq!(statistic.name(), "c-score");
/// # Ok::<(), fixmat::Error>(())
/// ```
#[derive(Clone)]
pub struct Statistic {
    name: String,
    /// `None` if the null model decides it.
    pub(crate) tail: Option<Alternative>,
    pub(crate) formula: Formula,
}

#[derive(Clone)]
pub(crate) enum Formula {
    BuiltIn(BuiltIn),
    Custom(Arc<Function>),
    /// With its observed value, if that is known already.
    Hosted(Option<f64>),
    Entries(Entries),
}

pub(crate) type Function<T = f64> = dyn Fn(&Matrix) -> T + Send + Sync;

/// A name, and some rows.
pub(crate) type Set = (String, Vec<usize>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BuiltIn {
    Checkerboards,
    CScore,
    S2,
    Nodf,
    NestedSubsets,
    ChiSquare,
    NodfRows,
    NodfCols,
    WeightedNodf,
    Triangles,
    Transitivity,
    Assortativity,
    Reciprocity,
    Deviance,
    Fisher,
}

#[derive(Clone)]
pub(crate) enum Entries {
    Triads,
    RichClub,
    Cells,
    Coverage(Arc<[Set]>),
    /// With the names of the entries.
    Custom(Arc<[String]>, Arc<Function<Vec<f64>>>),
    /// With their names and their observed values.
    Hosted(Arc<[String]>, Arc<[f64]>),
}

impl Statistic {
    pub(crate) fn new(
        name: impl Into<String>,
        tail: impl Into<Option<Alternative>>,
        formula: Formula,
    ) -> Self {
        let name = name.into();
        Self {
            name,
            tail: tail.into(),
            formula,
        }
    }

    /// `checkerboards`, `c-score`, `s2`, `nodf`, `nested-subsets` and `chi-square`: those that fit
    /// any binary matrix, and take its rows as the species. `chi-square` also fits counts.
    ///
    /// With any statistic that has a name, rounding never loses a tie with the observed value.
    pub fn built_in() -> impl Iterator<Item = Self> {
        Self::named().take(6)
    }

    /// Every statistic that has a name to be parsed from.
    pub(crate) fn named() -> impl Iterator<Item = Self> {
        use Alternative::{Greater, Less, TwoSided};
        let single = [
            ("checkerboards", Greater, BuiltIn::Checkerboards),
            ("c-score", Greater, BuiltIn::CScore),
            ("s2", Greater, BuiltIn::S2),
            ("nodf", Greater, BuiltIn::Nodf),
            ("nested-subsets", Less, BuiltIn::NestedSubsets),
            ("chi-square", Less, BuiltIn::ChiSquare),
            ("nodf-rows", Greater, BuiltIn::NodfRows),
            ("nodf-cols", Greater, BuiltIn::NodfCols),
            ("weighted-nodf", Greater, BuiltIn::WeightedNodf),
            ("triangles", Greater, BuiltIn::Triangles),
            ("transitivity", Greater, BuiltIn::Transitivity),
            ("assortativity", Greater, BuiltIn::Assortativity),
            ("reciprocity", Greater, BuiltIn::Reciprocity),
            ("deviance", Less, BuiltIn::Deviance),
            ("fisher", Greater, BuiltIn::Fisher),
        ];
        let many = [
            ("triads", Entries::Triads),
            ("rich-club", Entries::RichClub),
            ("cells", Entries::Cells),
        ];
        let single = single.map(|(name, tail, it)| {
            let is_of_fit = matches!(it, BuiltIn::ChiSquare | BuiltIn::Deviance);
            Self::new(
                name,
                Some(tail).filter(|_| !is_of_fit),
                Formula::BuiltIn(it),
            )
        });
        let many = many.map(|(name, it)| Self::new(name, TwoSided, Formula::Entries(it)));
        single.into_iter().chain(many).chain([Self::coverage([])])
    }

    /// An entry for each of some `sets`, which are names with rows counted from 0: the number of columns
    /// that any of those rows occupies. It is large where they avoid each other.
    pub fn coverage(sets: impl IntoIterator<Item = (String, Vec<usize>)>) -> Self {
        let entries = Entries::Coverage(sets.into_iter().collect());
        Self::new("coverage", Alternative::Greater, Formula::Entries(entries))
    }

    /// A statistic of your own, tested in `tail` unless the test sets another.
    ///
    /// `value` is called from many threads, and must return a finite number. One within a relative
    /// 10<sup>-12</sup> of the observed value counts as a tie. If the values reach or cross 0, and none
    /// is tiny but for rounding errors, that is relative to the largest, so that 0 keeps its ties.
    pub fn custom(
        name: impl Into<String>,
        tail: Alternative,
        value: impl Fn(&Matrix) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, tail, Formula::Custom(Arc::new(value)))
    }

    /// A statistic of your own that has these `entries`, for an [`EntriesTest`](crate::EntriesTest).
    ///
    /// `values` gives one for each, as a [`custom`](Self::custom) statistic does, and may be called twice
    /// for a sample. An entry may also be NaN in every sample, and is then reported as missing.
    pub fn custom_entries(
        name: impl Into<String>,
        entries: impl IntoIterator<Item = impl Into<String>>,
        values: impl Fn(&Matrix) -> Vec<f64> + Send + Sync + 'static,
    ) -> Self {
        let entries = Entries::Custom(
            entries.into_iter().map(Into::into).collect(),
            Arc::new(values),
        );
        Self::new(name, Alternative::TwoSided, Formula::Entries(entries))
    }

    /// Like [`custom`](Self::custom), but the interpreter that called computes it, on its thread.
    pub(crate) fn of_caller(name: impl Into<String>, tail: Alternative) -> Self {
        Self::new(name, tail, Formula::Hosted(None))
    }

    /// The caller's function at this `position` in a test. What it gives for the `observed` matrix
    /// tells whether it has entries.
    pub(crate) fn asking(
        options: &Options,
        (position, name): (usize, &str),
        observed: &Matrix,
        problem: &Problem,
    ) -> Result<Self> {
        let (values, names) = options.evaluate(Evaluation {
            statistic: position,
            entries: None,
            problem: problem.clone(),
            matrices: Arc::new(vec![observed.clone()]),
            progress: None,
        })?;
        let Some(names) = names else {
            let formula = Formula::Hosted(values.first().copied());
            return Ok(Self::new(name, Alternative::Greater, formula));
        };
        let entries = Entries::Hosted(names.into(), values.into());
        Ok(Self::new(
            name,
            Alternative::TwoSided,
            Formula::Entries(entries),
        ))
    }

    /// The name in reports and plots.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The tail to test. A statistic of fit asks whether a table is closer to independence than most
    /// tables, or further from it than individuals would fall.
    pub(crate) fn tail(&self, problem: &Problem) -> Alternative {
        self.tail.unwrap_or(match problem.null {
            Null::Tables => Alternative::Less,
            Null::Individuals => Alternative::Greater,
        })
    }

    pub(crate) fn is_triads(&self) -> bool {
        matches!(self.formula, Formula::Entries(Entries::Triads))
    }

    /// Whether it is a coverage that was parsed from its name, and so is yet to get its sets.
    pub(crate) fn lacks_sets(&self) -> bool {
        matches!(&self.formula, Formula::Entries(Entries::Coverage(sets)) if sets.is_empty())
    }

    pub(crate) fn has_entries(&self) -> bool {
        matches!(self.formula, Formula::Entries(_))
    }

    pub(crate) fn is_hosted(&self) -> bool {
        matches!(
            self.formula,
            Formula::Hosted(_) | Formula::Entries(Entries::Hosted(..))
        )
    }
}

impl FromStr for Statistic {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::named().find(|s| s.name == name).ok_or_else(|| {
            let names = Vec::from_iter(Self::named().map(|s| s.name)).join(", ");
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
