//! The statistics that have a single value, several of which are read off a matrix together.

use std::cmp::Ordering;

use super::counts::{Counts, Terms};
use super::measure::Measure;
use super::network::{self, Network};
use super::overlaps::Overlaps;
use super::score::Score;
use super::statistic::{BuiltIn, Formula, Statistic};
use super::sums::{self, PairSums, Scratch};
use super::weighted::Scores;
use crate::error::Result;
use crate::problem::{Matrix, Null, Problem, total};
use crate::system::with_fast_bits;

/// The statistics of a test, prepared for its margins.
pub struct Singles<'a> {
    pub statistics: &'a [Statistic],
    problem: &'a Problem,
    prepared: Vec<Prepared<'a>>,
    overlaps: Overlaps,
    /// If a statistic needs its ties.
    network: Option<Network>,
    observed: Vec<Option<Value>>,
}

/// A `Score` is what the statistic's sum is divided by, and an `f64` what it is multiplied by.
enum Prepared<'a> {
    Counts(Counts<'a>),
    Checkerboards(Score),
    S2(Score),
    Nodf(sums::Nodf, f64),
    NestedSubsets(sums::NestedSubsets),
    ChiSquare(sums::ChiSquare, f64),
    WeightedNodf(f64),
    Triangles(f64, Score),
    Assortativity(network::Assortativity),
    Reciprocity(Score),
    Users,
}

/// The value of a built-in statistic.
struct Value(f64, Exact);

/// What tells the order of two values.
enum Exact {
    Score(Score),
    Weighted(Scores),
    /// A sum, and the share of it within which another one ties.
    Near(f64, f64),
}

impl Value {
    /// The rounded value, moved to the nearest number that compares with the `observed` one as the exact
    /// value does.
    fn beside(&self, observed: &Self) -> f64 {
        let order = match (&self.1, &observed.1) {
            (Exact::Score(score), Exact::Score(observed)) => score.cmp(observed),
            (Exact::Weighted(scores), Exact::Weighted(observed)) => scores.compare(observed),
            (Exact::Near(a, error), Exact::Near(b, _)) if (a - b).abs() <= error * b => {
                Ordering::Equal
            }
            (Exact::Near(a, _), Exact::Near(b, _)) => a.total_cmp(b),
            _ => unreachable!("they are of one statistic"),
        };
        match order {
            Ordering::Less => self.0.min(observed.0.next_down()),
            Ordering::Equal => observed.0,
            Ordering::Greater => self.0.max(observed.0.next_up()),
        }
    }
}

impl Measure for Singles<'_> {
    type Value = f64;
    type Scratch = Scratch;

    fn read(&self, matrix: &Matrix, scratch: &mut Scratch, values: &mut Vec<f64>) -> Result<()> {
        let each = self.values(matrix, scratch).zip(&self.observed);
        for (statistic, both) in self.statistics.iter().zip(each) {
            values.push(match (both, &statistic.formula) {
                ((Some(value), Some(observed)), _) => value.beside(observed),
                (_, Formula::Custom(function)) => function(matrix),
                _ => f64::NAN,
            });
        }
        Ok(())
    }

    fn is_users(&self, index: usize) -> bool {
        matches!(self.prepared[index], Prepared::Users)
    }

    fn hosted(&self) -> Vec<(usize, Option<&[f64]>)> {
        let each = self.statistics.iter().enumerate();
        Vec::from_iter(each.filter_map(|(position, it)| match &it.formula {
            Formula::Hosted(known) => Some((position, known.as_ref().map(std::slice::from_ref))),
            _ => None,
        }))
    }
}

impl<'a> Singles<'a> {
    /// Every statistic must have a single value, and have passed [`Statistic::check_null`].
    pub fn new(
        statistics: &'a [Statistic],
        observed: &Matrix,
        problem: &'a Problem,
    ) -> Result<Self> {
        use BuiltIn::*;
        let pairs = |sums: &[u32]| sums.len() as u128 * (sums.len() as u128 - 1) / 2;
        let (row_pairs, col_pairs) = (pairs(problem.rows()), pairs(problem.cols()));
        let nodf =
            |sides, pairs| Prepared::Nodf(sums::Nodf::new(problem, sides), 100.0 / pairs as f64);
        let whole = Score::Small;
        let counts = |terms| Counts::new(terms, problem, observed).map(Prepared::Counts);
        let built_in = |it| match it {
            Deviance | Fisher => unreachable!("they are sums of floats"),
            Checkerboards => Prepared::Checkerboards(whole(1)),
            CScore => Prepared::Checkerboards(whole(row_pairs)),
            S2 => Prepared::S2(whole(row_pairs)),
            Nodf => nodf([true, true], row_pairs + col_pairs),
            NodfRows => nodf([true, false], row_pairs),
            NodfCols => nodf([false, true], col_pairs),
            WeightedNodf => Prepared::WeightedNodf(100.0 / (row_pairs + col_pairs) as f64),
            Triangles => Prepared::Triangles(1.0, whole(1)),
            Transitivity => {
                let paths = |it: u32| u128::from(it) * u128::from(it.max(1) - 1) / 2;
                let paths: u128 = problem.degrees().into_iter().map(paths).sum();
                Prepared::Triangles(3.0, whole(paths.max(1)))
            }
            Assortativity => Prepared::Assortativity(network::Assortativity::new(problem)),
            Reciprocity => Prepared::Reciprocity(whole(total(problem.rows()).into())),
            NestedSubsets => Prepared::NestedSubsets(sums::NestedSubsets::new(problem)),
            ChiSquare => {
                Prepared::ChiSquare(sums::ChiSquare::new(problem), total(problem.rows()) as f64)
            }
        };
        let prepare = |statistic: &'a Statistic| match &statistic.formula {
            Formula::BuiltIn(Deviance) => counts(Terms::Deviance),
            Formula::BuiltIn(Fisher) => counts(Terms::Fisher),
            Formula::BuiltIn(ChiSquare) if problem.null == Null::Individuals => {
                counts(Terms::ChiSquare)
            }
            Formula::BuiltIn(it) => Ok(built_in(*it)),
            Formula::Custom(_) | Formula::Hosted(_) => Ok(Prepared::Users),
            Formula::Entries(_) => unreachable!("it has a single value"),
        };
        let prepared = statistics.iter().map(prepare).collect::<Result<Vec<_>>>()?;
        let by_ties = |it: &_| matches!(it, Prepared::Triangles(..) | Prepared::Reciprocity(..));
        let mut prepared = Self {
            statistics,
            problem,
            network: prepared.iter().any(by_ties).then(|| Network::new(problem)),
            prepared,
            overlaps: Overlaps::new(problem, problem.cols().len() < problem.rows().len()),
            observed: Vec::new(),
        };
        prepared.observed = prepared.values(observed, &mut Scratch::default()).collect();
        Ok(prepared)
    }

    /// `None` for a user's statistic.
    fn values(
        &self,
        matrix: &Matrix,
        scratch: &mut Scratch,
    ) -> impl Iterator<Item = Option<Value>> {
        let any = |wanted: fn(&Prepared) -> bool| self.prepared.iter().any(wanted);
        let nodf = any(|it| matches!(it, Prepared::Nodf(..)));
        let by_pairs = any(|it| matches!(it, Prepared::Checkerboards(..) | Prepared::S2(..)));
        if nodf || by_pairs || any(|it| matches!(it, Prepared::NestedSubsets(_))) {
            with_fast_bits(
                #[inline(always)]
                || self.overlaps.pack(matrix, nodf, &mut scratch.packed),
            );
        }
        let sums = by_pairs.then(|| PairSums::of(self.problem, self.overlaps, scratch));
        let sums = sums.unwrap_or_default();
        (self.network.iter()).for_each(|it| it.tie(matrix, &mut scratch.ties));
        self.prepared.iter().map(move |one| {
            let whole = |sum: u64| Score::Small(sum.into());
            let (score, factor, over) = match one {
                Prepared::Checkerboards(over) => (whole(sums.checkerboards), 1.0, over),
                Prepared::S2(over) => (whole(sums.squares), 1.0, over),
                Prepared::Nodf(sum, factor) => (sum.score(scratch), *factor, &sum.fractions.common),
                Prepared::NestedSubsets(absences) => {
                    let sum = absences.sum(self.problem, &scratch.packed);
                    (whole(sum), 1.0, &Score::Small(1))
                }
                Prepared::ChiSquare(sum, factor) => {
                    (sum.score(matrix, scratch), *factor, &sum.common)
                }
                Prepared::Triangles(factor, over) => {
                    (whole(scratch.ties.triangles()), *factor, over)
                }
                Prepared::Reciprocity(over) => (whole(scratch.ties.mutual()), 2.0, over),
                Prepared::Assortativity(correlation) => {
                    let (products, rounded) = correlation.of(matrix);
                    return Some(Value(rounded, Exact::Score(Score::Small(products))));
                }
                Prepared::WeightedNodf(factor) => {
                    let scores = Scores::of(matrix);
                    return Some(Value(factor * scores.sum(), Exact::Weighted(scores)));
                }
                Prepared::Counts(counts) => {
                    let (value, sum) = counts.of(matrix);
                    return Some(Value(value, Exact::Near(sum, counts.error)));
                }
                Prepared::Users => return None,
            };
            Some(Value(score.scaled(factor, over), Exact::Score(score)))
        })
    }
}
