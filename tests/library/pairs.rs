//! The test of all pairs, against brute force and on matrices drawn from the null.

use fixmat::{Alternative, ErrorKind, Kind, Matrix, Method, NullModel, Options, PairsReport};
use fixmat::{PairsTest, Problem, Sampling};

use crate::cases;
use crate::oracle::brute_force;
use crate::support::{KINDS, drawn, model, random_problem, rng};

const TAILS: [Alternative; 3] = [
    Alternative::Greater,
    Alternative::Less,
    Alternative::TwoSided,
];

fn overlaps(cells: &[u32], width: usize) -> Vec<f64> {
    let rows = Vec::from_iter(cells.chunks(width));
    let pairs = (0..rows.len()).flat_map(|a| (a + 1..rows.len()).map(move |b| (a, b)));
    let overlap =
        |(a, b): (usize, usize)| (0..width).map(|j| rows[a][j].min(rows[b][j])).sum::<u32>();
    pairs.map(overlap).map(f64::from).collect()
}

/// Checks `report` against the definitions. `all` has the overlaps of the matrices that it was
/// based on, and of the observed one once.
fn assert_defined(problem: &Problem, report: &PairsReport, observed: &[f64], all: &[Vec<f64>]) {
    let (n, pairs) = (all.len() as f64, observed.len());
    let share = |hit: &dyn Fn(&[f64]) -> bool| all.iter().filter(|x| hit(x)).count() as f64 / n;
    let moments = |of: &[Vec<f64>], k: usize, lost: f64| {
        let mean = of.iter().map(|x| x[k]).sum::<f64>() / of.len() as f64;
        let squares: f64 = of.iter().map(|x| (x[k] - mean).powi(2)).sum();
        (mean, (squares / (of.len() as f64 - lost)).sqrt())
    };
    let pooled = Vec::from_iter((0..pairs).map(|k| moments(all, k, 0.0)));
    let bounds = Vec::from_iter(report.pairs.iter().enumerate().map(|(k, pair)| {
        let (values, (mean, sd)) = (all.iter().map(|x| x[k]), pooled[k]);
        let smaller = problem.rows()[pair.row_a].min(problem.rows()[pair.row_b]);
        let (least, most) = (
            values.clone().fold(f64::MAX, f64::min),
            values.fold(0.0, f64::max),
        );
        [(least, 0), (most, smaller)].map(|(end, otherwise)| match (end - mean).abs() < 2.5 * sd {
            true => end,
            false => otherwise.into(),
        })
    }));
    let score = |x: &[f64], k: usize| {
        let ((mean, sd), [low, high]) = (pooled[k], bounds[k]);
        let (trials, hits, expected) = (high - low, x[k] - low, mean - low);
        let term = |x: f64, mean: f64| if x == 0.0 { 0.0 } else { x * (x / mean).ln() };
        let deviance = 2.0 * (term(hits, expected) + term(trials - hits, trials - expected));
        let dispersion = sd * sd / (expected * (1.0 - expected / trials));
        let score = match problem.kind() {
            Kind::Binary => deviance / dispersion.min(1.0),
            _ => deviance / dispersion,
        };
        match report.alternative {
            _ if sd == 0.0 => f64::NEG_INFINITY,
            Alternative::Greater if x[k] < mean => -score,
            Alternative::Less if x[k] > mean => -score,
            _ => score,
        }
    };
    let largest = Vec::from_iter(all.iter().map(|x| {
        (0..pairs)
            .map(|k| score(x, k))
            .fold(f64::NEG_INFINITY, f64::max)
    }));
    let p_values = Vec::from_iter((0..pairs).map(|k| {
        let (upper, lower) = (
            share(&|x| x[k] >= observed[k]),
            share(&|x| x[k] <= observed[k]),
        );
        match report.alternative {
            Alternative::Greater => upper,
            Alternative::Less => lower,
            _ => (2.0 * upper.min(lower)).min(1.0),
        }
    }));
    let rank = |p: f64| p_values.iter().filter(|&&other| other <= p).count() as f64;
    let adjusted = Vec::from_iter(p_values.iter().map(|&p| (p, p * pairs as f64 / rank(p))));
    assert_eq!(report.pairs.len(), pairs);
    for (k, pair) in report.pairs.iter().enumerate() {
        let weaker = adjusted.iter().filter(|other| other.0 >= p_values[k]);
        let q = weaker.map(|other| other.1).fold(1.0, f64::min);
        let family = largest
            .iter()
            .filter(|&&z| z >= score(observed, k) - 1e-9)
            .count() as f64
            / n;
        let (mean, sd) = match report.exhaustive {
            true => pooled[k],
            false => moments(&all[..all.len() - 1], k, 1.0),
        };
        let expected = [
            observed[k],
            mean,
            sd,
            p_values[k],
            q,
            family.max(p_values[k]),
        ];
        let found = [
            pair.observed.into(),
            pair.mean,
            pair.sd,
            pair.p_value,
            pair.q_value,
            pair.p_family,
        ];
        let close = found
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() < 1e-9);
        assert!(
            close && pair.ses.is_some() == (sd > 0.0),
            "{pair:?} against {expected:?}"
        );
    }
}

#[test]
fn exhaustive_results_are_those_of_brute_force() {
    let (mut rng, mut varied) = (rng(31), 0);
    for (kind, tail) in KINDS.repeat(120).into_iter().zip(TAILS.into_iter().cycle()) {
        let problem = random_problem(&mut rng, kind, if kind == Kind::Binary { 6 } else { 4 }, 2);
        let (model, width) = (
            model(&problem, Sampling::new(Method::Exact)),
            problem.cols().len(),
        );
        if problem.rows().len() < 2 || !model.is_exhaustive(5000).unwrap() {
            continue;
        }
        let observed = drawn(&model, 1, 0..1).remove(0);
        let test = PairsTest::new(&observed, 5000).unwrap().alternative(tail);
        let report = test.run_on(&model, 1).unwrap();
        let all = brute_force(kind, problem.rows(), problem.cols());
        let all = Vec::from_iter(all.iter().map(|cells| overlaps(cells, width)));
        assert!(report.exhaustive && report.warnings().is_empty());
        assert_defined(&problem, &report, &overlaps(observed.cells(), width), &all);
        varied += u32::from(all.len() > 10);
    }
    assert!(varied > 30, "{varied}");
}

/// Short lines, long ones and sparse ones have their own ways to the overlaps; slow samples are
/// kept for the second pass unless memory is short.
#[test]
fn sampled_results_are_those_of_the_samples() {
    let sparse = crate::support::problem(
        Kind::Binary,
        &[[30, 40, 20]; 20].concat(),
        &[[1; 1400].as_slice(), &[2; 200]].concat(),
    );
    let cases = [
        (cases::named_case("lizards").problem(), Method::Proved),
        (
            crate::support::problem(Kind::Binary, &[90, 60, 80, 70], &[2; 150]),
            Method::Chain,
        ),
        (sparse, Method::Chain),
        (cases::named_case("dg53").problem(), Method::Rejection),
    ];
    for ((problem, method), tail) in cases.into_iter().zip(TAILS.into_iter().cycle()) {
        let observed = drawn(&model(&problem, Sampling::new(method)), 8, 0..1).remove(0);
        let sampling = Sampling::new(method).observed(&observed);
        let test = PairsTest::new(&observed, 30).unwrap().alternative(tail);
        let report = test.run_on(&model(&problem, sampling), 2).unwrap();
        let all = drawn(&model(&problem, sampling), 2, 0..30)
            .into_iter()
            .chain([observed.clone()]);
        let all = Vec::from_iter(all.map(|x| overlaps(x.cells(), x.width())));
        assert_defined(&problem, &report, &all[30], &all);
        let cramped = NullModel::new(
            &problem,
            &sampling,
            &Options::new().threads(1).memory(1 << 10),
        );
        assert_eq!(test.run_on(&cramped.unwrap(), 2).unwrap(), report);
    }
}

#[test]
fn under_the_null_some_pair_passes_in_about_one_matrix_of_twenty() {
    let problem = cases::named_case("finches").problem();
    let exact = model(&problem, Sampling::new(Method::Exact));
    let (mut family, mut unadjusted) = (0, 0);
    for (seed, observed) in (1..).zip(drawn(&exact, 0, 0..400)) {
        let report = PairsTest::new(&observed, 199)
            .unwrap()
            .run_on(&exact, seed)
            .unwrap();
        family += u32::from(report.pairs.iter().any(|pair| pair.p_family <= 0.05));
        unadjusted += u32::from(report.pairs.iter().any(|pair| pair.p_value <= 0.05));
    }
    // 20 are expected at most, with a deviation of 4.4.
    assert!(
        (3..=33).contains(&family) && unadjusted > 60,
        "{family}, {unadjusted}"
    );
}

#[test]
fn the_warning_names_an_n_that_does() {
    let halves = |i: usize| {
        Vec::from_iter(
            (0..24).map(|j| u32::from(if i < 2 { j < 12 } else { j >> (i - 2) & 1 == 0 })),
        )
    };
    let observed = Matrix::from_rows(&Vec::from_iter((0..4).map(halves))).unwrap();
    let model = model(
        &observed.problem(Kind::Binary).unwrap(),
        Sampling::new(Method::Exact),
    );
    let run = |n| {
        PairsTest::new(&observed, n)
            .unwrap()
            .run_on(&model, 1)
            .unwrap()
    };
    assert!(run(238).warnings()[0].contains("-n 239 would do"));
    assert!(run(239).warnings().is_empty() && run(239).pairs[0].q_value <= 0.05);
}

#[test]
fn too_many_pairs_and_none_are_refused_at_once() {
    for (rows, kind) in [(2001, ErrorKind::OutOfReach), (1, ErrorKind::Input)] {
        let tall = Matrix::from_rows(&vec![[1, 0]; rows]).unwrap();
        let error = PairsTest::new(&tall, 10).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains("--transpose"));
    }
}
