//! The statistics of counts that have logarithms or fitted values in them: the deviance G^2, the sum that
//! orders Fisher's exact test, and chi-square under the null of individuals.
//!
//! Each is a sum of positive terms, so its rounding has a bound. Two sums within that bound count as a
//! tie, so that every tie of exact arithmetic is one.

use std::sync::LazyLock;

use crate::error::Result;
use crate::moves::{Core, ROUNDING, ln_factorial};
use crate::problem::{Matrix, Null, Problem, total};

/// Fitting ends once no sum is off by more than this share, or after this number of operations.
const FITTED: f64 = 1e-14;
const FITTING_WORK: usize = 1 << 30;

/// What fitted values may be off by, as a share. It allows for a fit that closes in slowly.
const FIT_ERROR: f64 = 1e-11;

/// x ln x, and ln x!, for small x.
static TERMS: LazyLock<[Vec<f64>; 2]> =
    LazyLock::new(|| [x_ln_x, ln_factorial].map(|term| (0..1024).map(term).collect()));

fn x_ln_x(x: u64) -> f64 {
    x as f64 * libm::log(x.max(1) as f64)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Terms {
    Deviance,
    Fisher,
    ChiSquare,
}

pub struct Counts<'a> {
    terms: Terms,
    problem: &'a Problem,
    /// For each part, factors of its rows and columns whose products are 1 over the expected counts.
    factors: Vec<[Vec<f64>; 2]>,
    /// What the margins fix of the sum, and the statistic leaves out.
    offset: f64,
    /// Two sums that are equal differ by less than this share.
    pub error: f64,
}

impl<'a> Counts<'a> {
    /// Under the null of individuals, the expected counts honour the constraints.
    pub fn new(terms: Terms, problem: &'a Problem, observed: &Matrix) -> Result<Self> {
        let parts = match problem.null {
            _ if terms == Terms::Fisher => Vec::new(),
            Null::Individuals => problem
                .parts()?
                .into_iter()
                .zip(problem.split(observed)?)
                .collect(),
            Null::Tables => vec![(observed.problem(problem.kind())?, observed.clone())],
        };
        let factors = Vec::from_iter(parts.iter().map(|(part, any)| inverse_factors(part, any)));
        let fixed = |((part, _), factors): (&(Problem, _), &[Vec<f64>; 2])| {
            let lines = part
                .rows()
                .iter()
                .chain(part.cols())
                .zip(factors.iter().flatten());
            let logarithms = lines
                .filter(|it| *it.0 > 0)
                .map(|(&sum, &it)| f64::from(sum) * libm::log(it));
            match terms {
                Terms::ChiSquare => total(part.rows()) as f64,
                _ => -logarithms.sum::<f64>(),
            }
        };
        let mut offset = parts.iter().zip(&factors).map(fixed).sum();
        if (terms, problem.null) == (Terms::Deviance, Null::Individuals) {
            // A loop that is kept is its own expected count.
            offset += problem
                .kept_loops()
                .map(|it| x_ln_x(it.into()))
                .sum::<f64>();
        }
        let is_fitted = terms == Terms::ChiSquare && problem.mask().is_some();
        let additions = problem.rows().len() + problem.cols().len() + parts.len() + 32;
        Ok(Self {
            terms,
            problem,
            factors,
            offset,
            error: 2.0 * ROUNDING * additions as f64 + if is_fitted { FIT_ERROR } else { 0.0 },
        })
    }

    /// The statistic, and the sum that orders it.
    pub fn of(&self, matrix: &Matrix) -> (f64, f64) {
        let tabulated = |table: &[f64], term: fn(u64) -> f64| {
            let term = |x: u32| {
                table
                    .get(x as usize)
                    .copied()
                    .unwrap_or_else(|| term(x.into()))
            };
            add_up(matrix, |_| 1.0, |_, x| term(x))
        };
        let squares = |(part, [rows, cols]): (&Matrix, &[Vec<f64>; 2])| {
            add_up(
                part,
                |i| rows[i],
                |j, x| f64::from(x) * f64::from(x) * cols[j],
            )
        };
        let (sum, factor) = match self.terms {
            Terms::Deviance => (tabulated(&TERMS[0], x_ln_x), 2.0),
            Terms::Fisher => (tabulated(&TERMS[1], ln_factorial), 1.0),
            Terms::ChiSquare if self.problem.is_one_part() => {
                (squares((matrix, &self.factors[0])), 1.0)
            }
            Terms::ChiSquare => {
                let parts = self
                    .problem
                    .split(matrix)
                    .expect("the observed one was split");
                (parts.iter().zip(&self.factors).map(squares).sum(), 1.0)
            }
        };
        let is_nothing = sum - self.offset <= self.error * sum;
        (
            if is_nothing {
                0.0
            } else {
                factor * (sum - self.offset)
            },
            sum,
        )
    }
}

/// The sum over the rows of their `factor` times the sum of each cell's `term`, which is 0 for an empty one.
#[inline(always)]
fn add_up(matrix: &Matrix, factor: impl Fn(usize) -> f64, term: impl Fn(usize, u32) -> f64) -> f64 {
    if matrix.is_sparse() {
        let row = |i| factor(i) * matrix.row(i).map(|(j, x)| term(j, x)).sum::<f64>();
        return (0..matrix.height()).map(row).sum();
    }
    let row = |(i, row): (usize, &[u32])| {
        // Four sums do not wait for each other.
        let ((fours, rest), mut sums) = (row.as_chunks::<4>(), [0.0; 4]);
        for (k, four) in fours.iter().enumerate() {
            (0..4).for_each(|lane| sums[lane] += term(4 * k + lane, four[lane]));
        }
        (4 * fours.len()..)
            .zip(rest)
            .for_each(|(j, &x)| sums[j % 4] += term(j, x));
        factor(i) * ((sums[0] + sums[1]) + (sums[2] + sums[3]))
    };
    matrix.rows().enumerate().map(row).sum()
}

/// The factors of a `part`, of which `any` is a matrix. With forbidden cells they are those of
/// quasi-independence, by iterative proportional fitting (Deming and Stephan 1940).
fn inverse_factors(part: &Problem, any: &Matrix) -> [Vec<f64>; 2] {
    let sums =
        [part.rows(), part.cols()].map(|sums| Vec::from_iter(sums.iter().map(|&it| f64::from(it))));
    let (mut factors, all) = (sums.clone(), total(part.rows()) as f64);
    factors[0].iter_mut().for_each(|it| *it /= all);
    if part.mask().is_some() {
        // A cell that is 0 in every table is left out, or the fit would never end.
        let cells = Core::new(part).open_cells(any);
        for _ in 0..FITTING_WORK / (cells.len() + sums[0].len() + sums[1].len()) {
            let mut off: f64 = 0.0;
            for side in 0..2 {
                let mut across = vec![0.0; sums[side].len()];
                (cells.iter())
                    .for_each(|cell| across[cell[side]] += factors[1 - side][cell[1 - side]]);
                for (k, &sum) in sums[side].iter().enumerate().filter(|it| *it.1 > 0.0) {
                    off = off.max((factors[side][k] * across[k] / sum - 1.0).abs());
                    factors[side][k] = sum / across[k];
                }
            }
            if off < FITTED {
                break;
            }
        }
    }
    factors.map(|side| Vec::from_iter(side.iter().map(|&it| if it > 0.0 { 1.0 / it } else { 0.0 })))
}
