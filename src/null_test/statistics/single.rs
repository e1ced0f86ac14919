//! Reads several statistics off one matrix, and compares each with its observed value.

use std::cmp::Ordering;

use crate::margins::{Matrix, Problem, total};
use crate::null_test::statistics::network::{Assortativity, Network};
use crate::null_test::statistics::overlaps::Overlaps;
use crate::null_test::statistics::score::Score;
use crate::null_test::statistics::statistic::{BuiltIn, Formula, Function, Statistic};
use crate::null_test::statistics::sums::{ChiSquare, NestedSubsets, Nodf, PairSums, Scratch};
use crate::null_test::statistics::weighted::Scores;
use crate::system::with_fast_bits;

/// One statistic of one matrix.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub value: f64,
    /// Decided exactly, not from `value`, for a built-in statistic; `None` for a custom one.
    pub to_observed: Option<Ordering>,
}

/// The statistics of a test, prepared for its margins.
pub(crate) struct PreparedStatistics<'a> {
    problem: &'a Problem,
    prepared: Vec<Prepared<'a>>,
    overlaps: Overlaps,
    /// If a statistic needs its ties.
    network: Option<Network>,
    observed: Vec<Value>,
}

enum Prepared<'a> {
    Checkerboards { over: Score },
    S2 { over: Score },
    Nodf { sum: Nodf, factor: f64 },
    NestedSubsets(NestedSubsets),
    ChiSquare { sum: ChiSquare, factor: f64 },
    WeightedNodf { factor: f64 },
    Triangles { factor: f64, over: Score },
    Assortativity(Assortativity),
    Reciprocity { over: Score },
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

impl<'a> PreparedStatistics<'a> {
    /// Every statistic must have a single value, and have passed [`Statistic::check_null`].
    pub fn new(statistics: &'a [Statistic], observed: &Matrix, problem: &'a Problem) -> Self {
        let pairs = |sums: &[u32]| sums.len() as u128 * (sums.len() as u128 - 1) / 2;
        let (row_pairs, col_pairs) = (pairs(problem.rows()), pairs(problem.cols()));
        let nodf = |sides, pairs| Prepared::Nodf {
            sum: Nodf::new(problem, sides),
            factor: 100.0 / pairs as f64,
        };
        let prepare = |statistic: &'a Statistic| match &statistic.formula {
            Formula::BuiltIn(BuiltIn::Checkerboards) => Prepared::Checkerboards {
                over: Score::Small(1),
            },
            Formula::BuiltIn(BuiltIn::CScore) => Prepared::Checkerboards {
                over: Score::Small(row_pairs),
            },
            Formula::BuiltIn(BuiltIn::S2) => Prepared::S2 {
                over: Score::Small(row_pairs),
            },
            Formula::BuiltIn(BuiltIn::Nodf) => nodf([true, true], row_pairs + col_pairs),
            Formula::BuiltIn(BuiltIn::NodfRows) => nodf([true, false], row_pairs),
            Formula::BuiltIn(BuiltIn::NodfCols) => nodf([false, true], col_pairs),
            Formula::BuiltIn(BuiltIn::WeightedNodf) => Prepared::WeightedNodf {
                factor: 100.0 / (row_pairs + col_pairs) as f64,
            },
            Formula::BuiltIn(BuiltIn::Triangles) => Prepared::Triangles {
                factor: 1.0,
                over: Score::Small(1),
            },
            Formula::BuiltIn(BuiltIn::Transitivity) => {
                let paths = problem
                    .degrees()
                    .into_iter()
                    .map(|it| u128::from(it) * u128::from(it.max(1) - 1) / 2);
                Prepared::Triangles {
                    factor: 3.0,
                    over: Score::Small(paths.sum::<u128>().max(1)),
                }
            }
            Formula::BuiltIn(BuiltIn::Assortativity) => {
                Prepared::Assortativity(Assortativity::new(problem))
            }
            Formula::BuiltIn(BuiltIn::Reciprocity) => Prepared::Reciprocity {
                over: Score::Small(total(problem.rows()).into()),
            },
            Formula::BuiltIn(BuiltIn::NestedSubsets) => {
                Prepared::NestedSubsets(NestedSubsets::new(problem))
            }
            Formula::BuiltIn(BuiltIn::ChiSquare) => Prepared::ChiSquare {
                sum: ChiSquare::new(problem),
                factor: total(problem.rows()) as f64,
            },
            Formula::Custom(function) => Prepared::Custom(function.as_ref()),
            // The host's value takes the place of this one.
            Formula::Hosted(_) => Prepared::Custom(&|_| f64::NAN),
            Formula::Entries(_) => unreachable!("it has a single value"),
        };
        let prepared = Vec::from_iter(statistics.iter().map(prepare));
        let by_ties = |one: &Prepared| {
            matches!(
                one,
                Prepared::Triangles { .. } | Prepared::Reciprocity { .. }
            )
        };
        let mut prepared = Self {
            problem,
            network: prepared.iter().any(by_ties).then(|| Network::new(problem)),
            prepared,
            overlaps: Overlaps::new(problem, problem.cols().len() < problem.rows().len()),
            observed: Vec::new(),
        };
        prepared.observed = prepared.values(observed, &mut Scratch::default()).collect();
        prepared
    }

    /// The readings of the observed matrix.
    pub fn observed(&self) -> impl Iterator<Item = Reading> {
        self.observed.iter().map(|value| Reading {
            value: value.rounded,
            to_observed: None,
        })
    }

    /// Appends a reading for each statistic.
    pub fn read(&self, matrix: &Matrix, scratch: &mut Scratch, readings: &mut Vec<Reading>) {
        for (value, observed) in self.values(matrix, scratch).zip(&self.observed) {
            readings.push(Reading {
                value: value.rounded,
                to_observed: match (&value.exact, &observed.exact) {
                    (Exact::Score(score), Exact::Score(observed)) => Some(score.cmp(observed)),
                    (Exact::Weighted(scores), Exact::Weighted(observed)) => {
                        Some(scores.compare(observed))
                    }
                    _ => None,
                },
            });
        }
    }

    fn values(&self, matrix: &Matrix, scratch: &mut Scratch) -> impl Iterator<Item = Value> {
        let is_nodf = |one: &Prepared| matches!(one, Prepared::Nodf { .. });
        let by_pairs =
            |one: &Prepared| matches!(one, Prepared::Checkerboards { .. } | Prepared::S2 { .. });
        let (nodf, by_pairs) = (
            self.prepared.iter().any(is_nodf),
            self.prepared.iter().any(by_pairs),
        );
        let is_nested = |one: &Prepared| matches!(one, Prepared::NestedSubsets(_));
        if nodf || by_pairs || self.prepared.iter().any(is_nested) {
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
                Prepared::Checkerboards { over } => (whole(sums.checkerboards), 1.0, over),
                Prepared::S2 { over } => (whole(sums.squares), 1.0, over),
                Prepared::Nodf { sum, factor } => {
                    (sum.score(scratch), *factor, &sum.fractions.common)
                }
                Prepared::NestedSubsets(absences) => {
                    let sum = absences.sum(self.problem, &scratch.packed);
                    (whole(sum), 1.0, &Score::Small(1))
                }
                Prepared::ChiSquare { sum, factor } => {
                    (sum.score(matrix, scratch), *factor, &sum.common)
                }
                Prepared::Triangles { factor, over } => {
                    (whole(scratch.ties.triangles()), *factor, over)
                }
                Prepared::Reciprocity { over } => (whole(scratch.ties.mutual()), 2.0, over),
                Prepared::Assortativity(correlation) => {
                    let (products, rounded) = correlation.of(matrix);
                    return Value {
                        rounded,
                        exact: Exact::Score(Score::Small(products)),
                    };
                }
                Prepared::WeightedNodf { factor } => {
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
