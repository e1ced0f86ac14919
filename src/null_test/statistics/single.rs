//! The statistics that have a single value, several of which are read off a matrix together.

use std::cmp::Ordering;

use super::measure::Measure;
use super::network::{self, Network};
use super::overlaps::Overlaps;
use super::score::Score;
use super::statistic::{BuiltIn, Formula, Function, Statistic};
use super::sums::{self, PairSums, Scratch};
use super::weighted::Scores;
use crate::error::Result;
use crate::margins::{Matrix, Problem, total};
use crate::system::with_fast_bits;

/// The statistics of a test, prepared for its margins.
pub struct Singles<'a> {
    pub statistics: &'a [Statistic],
    problem: &'a Problem,
    prepared: Vec<Prepared<'a>>,
    overlaps: Overlaps,
    /// If a statistic needs its ties.
    network: Option<Network>,
    observed: Vec<Value>,
}

/// A `Score` is what the statistic's sum is divided by, and an `f64` what it is multiplied by.
enum Prepared<'a> {
    Checkerboards(Score),
    S2(Score),
    Nodf(sums::Nodf, f64),
    NestedSubsets(sums::NestedSubsets),
    ChiSquare(sums::ChiSquare, f64),
    WeightedNodf(f64),
    Triangles(f64, Score),
    Assortativity(network::Assortativity),
    Reciprocity(Score),
    Custom(&'a Function),
}

struct Value {
    rounded: f64,
    exact: Exact,
}

/// What tells the order of two values.
enum Exact {
    Score(Score),
    Weighted(Scores),
    Unknown,
}

impl Measure for Singles<'_> {
    type Value = f64;
    type Scratch = Scratch;

    /// A built-in statistic is compared with the observed one exactly. If rounding would tell another
    /// order, its value is moved to the nearest that tells the true one.
    fn read(&self, matrix: &Matrix, scratch: &mut Scratch, values: &mut Vec<f64>) -> Result<()> {
        for (value, observed) in self.values(matrix, scratch).zip(&self.observed) {
            let order = match (&value.exact, &observed.exact) {
                (Exact::Score(score), Exact::Score(observed)) => Some(score.cmp(observed)),
                (Exact::Weighted(all), Exact::Weighted(observed)) => Some(all.compare(observed)),
                _ => None,
            };
            values.push(match order {
                Some(Ordering::Less) => value.rounded.min(observed.rounded.next_down()),
                Some(Ordering::Equal) => observed.rounded,
                Some(Ordering::Greater) => value.rounded.max(observed.rounded.next_up()),
                None => value.rounded,
            });
        }
        Ok(())
    }

    fn is_users(&self, index: usize) -> bool {
        matches!(self.prepared[index], Prepared::Custom(_))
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
    pub fn new(statistics: &'a [Statistic], observed: &Matrix, problem: &'a Problem) -> Self {
        use BuiltIn::*;
        let pairs = |sums: &[u32]| sums.len() as u128 * (sums.len() as u128 - 1) / 2;
        let (row_pairs, col_pairs) = (pairs(problem.rows()), pairs(problem.cols()));
        let nodf =
            |sides, pairs| Prepared::Nodf(sums::Nodf::new(problem, sides), 100.0 / pairs as f64);
        let whole = Score::Small;
        let built_in = |it| match it {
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
            Formula::BuiltIn(it) => built_in(*it),
            Formula::Custom(function) => Prepared::Custom(function.as_ref()),
            Formula::Hosted(_) => Prepared::Custom(&|_| f64::NAN),
            Formula::Entries(_) => unreachable!("it has a single value"),
        };
        let prepared = Vec::from_iter(statistics.iter().map(prepare));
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
        prepared
    }

    fn values(&self, matrix: &Matrix, scratch: &mut Scratch) -> impl Iterator<Item = Value> {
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
                    return Value {
                        rounded,
                        exact: Exact::Score(Score::Small(products)),
                    };
                }
                Prepared::WeightedNodf(factor) => {
                    let scores = Scores::of(matrix);
                    return Value {
                        rounded: factor * scores.sum(),
                        exact: Exact::Weighted(scores),
                    };
                }
                Prepared::Custom(function) => {
                    return Value {
                        rounded: function(matrix),
                        exact: Exact::Unknown,
                    };
                }
            };
            Value {
                rounded: score.scaled(factor, over),
                exact: Exact::Score(score),
            }
        })
    }
}
