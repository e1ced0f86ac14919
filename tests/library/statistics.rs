//! The built-in statistics against their definitions, written out in fractions.

use fixmat::{
    Alternative, BigUint, Kind, Matrix, Method, NullTest, Options, Sampler, Sampling, Statistic,
    TestReport,
};
use num_bigint::BigInt;
use num_rational::Ratio;
use num_traits::{ToPrimitive, Zero};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::oracle::brute_force;
use crate::support::model;

type Fraction = Ratio<BigInt>;

fn fraction(above: i64, below: i64) -> Fraction {
    Ratio::new(above.into(), below.into())
}

fn sums(matrix: &Matrix) -> Vec<i64> {
    Vec::from_iter(matrix.rows().map(|row| row.iter().sum::<u32>().into()))
}

/// For each pair of rows, their two sums and their overlap.
fn pairs(matrix: &Matrix) -> Vec<(i64, i64, i64)> {
    let (rows, sums) = (Vec::from_iter(matrix.rows()), sums(matrix));
    let overlap = |i: usize, j: usize| rows[i].iter().zip(rows[j]).map(|(a, b)| a * b).sum::<u32>();
    let indices = (0..rows.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    Vec::from_iter(indices.map(|(i, j)| (sums[i], sums[j], overlap(i, j).into())))
}

fn definition(name: &str, matrix: &Matrix) -> Fraction {
    let (r, q, rows) = (sums(matrix), sums(&matrix.transposed()), pairs(matrix));
    let entry = |i: usize, j: usize| i64::from(matrix.cells()[i * q.len() + j]);
    let cells = (0..r.len()).flat_map(|i| (0..q.len()).map(move |j| (i, j)));
    let checkerboards = rows.iter().map(|(a, b, s)| (a - s) * (b - s));
    match name {
        "checkerboards" => fraction(checkerboards.sum(), 1),
        "c-score" => fraction(checkerboards.sum(), rows.len() as i64),
        "s2" => fraction(rows.iter().map(|p| p.2 * p.2).sum(), rows.len() as i64),
        "nodf" => {
            let all = [rows, pairs(&matrix.transposed())].concat();
            let scoring = all.iter().filter(|&&(a, b, _)| a != b && a.min(b) > 0);
            let total: Fraction = scoring.map(|&(a, b, s)| fraction(s, a.min(b))).sum();
            total * fraction(100, all.len() as i64)
        }
        "nested-subsets" => {
            let has_poorer = |i, j: usize| (0..q.len()).any(|k| entry(i, k) == 1 && q[k] < q[j]);
            let absences = cells.filter(|&(i, j)| entry(i, j) == 0 && has_poorer(i, j));
            fraction(absences.count() as i64, 1)
        }
        "chi-square" => {
            let term = |(i, j): (usize, usize)| {
                let expected = fraction(r[i] * q[j], r.iter().sum());
                (fraction(entry(i, j), 1) - &expected).pow(2) / expected
            };
            cells.filter(|&(i, j)| r[i] * q[j] > 0).map(term).sum()
        }
        _ => panic!("{name} has no definition here"),
    }
}

fn float(value: &Fraction) -> f64 {
    let scaled = value * Fraction::from(BigInt::from(1u64 << 60));
    scaled.to_integer().to_f64().unwrap() / 2f64.powi(60)
}

fn assert_near(found: f64, expected: f64, report: &TestReport) {
    let near = (found - expected).abs() <= 1e-9 * (1.0 + expected.abs());
    assert!(near, "{found} is not {expected} in {report}");
}

fn run(matrix: &Matrix, kind: Kind, samples: u64, tail: Alternative) -> Vec<TestReport> {
    let defined = |s: &Statistic| kind == Kind::Binary || s.name() == "chi-square";
    let statistics = Statistic::built_in().filter(defined);
    let test = NullTest::new(matrix.clone(), kind, statistics, samples).unwrap();
    let sampler = Sampler::new(test.problem(), &Options::new().threads(1)).unwrap();
    test.alternative(tail).run(&sampler, 1).unwrap()
}

/// Checks an exhaustive test of both tails against `null`, which holds every matrix.
fn assert_exact(matrix: &Matrix, kind: Kind, null: &[Matrix]) {
    let n = null.len() as u64;
    let [greater, less] =
        [Alternative::Greater, Alternative::Less].map(|t| run(matrix, kind, n, t));
    for (greater, less) in greater.iter().zip(&less) {
        let observed = definition(&greater.statistic, matrix);
        let values = Vec::from_iter(null.iter().map(|m| definition(&greater.statistic, m)));
        let at_least = values.iter().filter(|&value| *value >= observed).count();
        let at_most = values.iter().filter(|&value| *value <= observed).count();
        assert_eq!(
            (greater.hits, less.hits, less.samples, less.exhaustive),
            (at_least as u64, at_most as u64, n, true),
            "{matrix:?}: {less}"
        );
        let mean = values.iter().sum::<Fraction>() / BigInt::from(n);
        let squares: Fraction = values.iter().map(|value| (value - &mean).pow(2)).sum();
        assert_near(less.observed, float(&observed), less);
        assert_near(less.mean, float(&mean), less);
        assert_near(less.sd.powi(2), float(&squares) / n as f64, less);
        assert_eq!(less.ses.is_none(), squares.is_zero(), "{less}");
    }
}

/// Its first cell is 1, since chi-square needs a total.
fn random_matrix(rng: &mut ChaCha8Rng, height: usize, width: usize, largest: u32) -> Matrix {
    let mut row = |_| Vec::from_iter((0..width).map(|_| rng.random_range(0..=largest)));
    let mut rows = Vec::from_iter((0..height).map(&mut row));
    rows[0][0] = 1;
    Matrix::from_rows(&rows).unwrap()
}

#[test]
fn exhaustive_tests_match_the_definitions_on_every_matrix() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for (kind, side, largest) in [(Kind::Binary, 5, 1), (Kind::Integer, 3, 3)] {
        for _ in 0..40 {
            let (height, width) = (rng.random_range(2..=side), rng.random_range(1..=side));
            let matrix = random_matrix(&mut rng, height, width, largest);
            let problem = matrix.problem(kind).unwrap();
            let shape = |cells: &Vec<u32>| Matrix::from_rows(&Vec::from_iter(cells.chunks(width)));
            let null = brute_force(kind, problem.rows(), problem.cols());
            let null: Result<Vec<_>, _> = null.iter().map(shape).collect();
            assert_exact(&matrix, kind, &null.unwrap());
        }
    }
}

#[test]
fn lines_longer_than_a_word_match_the_definitions() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for (height, width) in [(3, 64), (3, 65), (3, 130), (64, 3), (65, 3), (130, 3)] {
        let matrix = random_matrix(&mut rng, height, width, 1);
        for report in run(&matrix, Kind::Binary, 1, Alternative::Less) {
            let expected = float(&definition(&report.statistic, &matrix));
            assert_near(report.observed, expected, &report);
        }
    }
}

#[test]
fn ties_survive_a_common_denominator_past_128_bits() {
    let primes = (2..110u32).filter(|n| (2..*n).all(|d| n % d != 0));
    let cols = Vec::from_iter([7, 7, 7].into_iter().chain(primes));
    assert!(cols[3..].iter().product::<BigUint>().bits() > 128);
    let with_ones_at = |j| {
        let top = Vec::from_iter((0..cols.len()).map(|k| u32::from(j == k)));
        let rest = Vec::from_iter(cols.iter().zip(&top).map(|(sum, one)| sum - one));
        Matrix::from_rows(&[top, rest]).unwrap()
    };
    let null = Vec::from_iter((0..cols.len()).map(with_ones_at));
    assert_exact(&null[0], Kind::Integer, &null);
}

#[test]
fn sparse_matrices_give_the_defined_values() {
    for (height, width, ones) in [(220, 300, 500), (400, 170, 300), (20, 3400, 1900)] {
        let matrix = crate::sparse::uneven(height, width, ones);
        let test = NullTest::new(matrix.clone(), Kind::Binary, Statistic::built_in(), 1).unwrap();
        let sampling = Sampling::new(Method::Chain).steps(1).observed(&matrix);
        for report in test.run_on(&model(test.problem(), sampling), 1).unwrap() {
            let defined = float(&definition(&report.statistic, &matrix));
            assert_near(report.observed, defined, &report);
        }
    }
}
