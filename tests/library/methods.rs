//! The methods beside counts, against brute force and against exact samples.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use fixmat::{Alternative, ErrorKind, Format, Kind, Matrix, Method, NullModel, NullTest, Options};
use fixmat::{Problem, Sampler, Sampling, Statistic, TestReport, estimate};

use crate::cases;
use crate::oracle::brute_force;
use crate::support::{digest, draw, drawn, model, problem, random_problem, rng, uniformity};

fn methods(kind: Kind) -> Vec<Method> {
    match kind {
        Kind::Binary => vec![Method::Proved, Method::Branched, Method::Chain],
        _ => vec![Method::Rejection, Method::Chain],
    }
}

#[test]
fn every_method_is_uniform_on_small_cases() {
    let cases = [
        // Two matrices: at once, and through one pair of the six.
        problem(Kind::Binary, &[1, 1], &[1, 1]),
        problem(Kind::Binary, &[4, 3, 3, 1], &[4, 3, 2, 1, 1]),
        problem(Kind::Binary, &[3, 3, 1, 1], &[3, 3, 1, 1]),
        problem(Kind::Binary, &[1, 2, 1], &[1, 2, 1]),
        problem(Kind::Binary, &[2, 0, 3, 1, 2], &[1, 3, 0, 2, 1, 1]),
        problem(Kind::Binary, &[4, 2, 3, 3, 1], &[3, 2, 4, 2, 2]),
        problem(Kind::Binary, &[1, 2, 1, 2, 1, 1, 3], &[4, 3, 4]),
        problem(Kind::Integer, &[1, 1], &[1, 1]),
        problem(Kind::Integer, &[2, 2], &[2, 2]),
        problem(Kind::Integer, &[2, 2, 1, 1], &[3, 2, 1]),
        problem(Kind::Integer, &[3, 0, 4, 2], &[2, 3, 2, 0, 2]),
        problem(Kind::Integer, &[7, 5, 6], &[6, 6, 6]),
        problem(Kind::Integer, &[1, 2, 1, 3], &[1, 1, 2, 2, 1]),
        problem(Kind::Integer, &[40, 9], &[30, 12, 7]),
    ];
    for (seed, problem) in (0..).zip(cases) {
        let all = brute_force(problem.kind(), problem.rows(), problem.cols());
        for method in methods(problem.kind())
            .into_iter()
            .chain([Method::Sequential])
        {
            let model = model(&problem, Sampling::new(method));
            assert_eq!(model.guarantee().method, method);
            let z = uniformity(&all, &drawn(&model, seed, 0..2000 + 25 * all.len() as u64));
            assert!(z < 4.0, "z = {z} for {method} {problem:?}");
        }
    }
}

/// Each seed has a hub of its own, and the two samples of a seed are independent to the eye.
#[test]
fn branches_are_uniform_in_pairs_over_many_seeds() {
    for sums in [&[1, 2, 1][..], &[3, 3, 1, 1]] {
        let problem = problem(Kind::Binary, sums, sums);
        let all = brute_force(problem.kind(), sums, sums);
        let model = model(&problem, Sampling::new(Method::Branched));
        let mut seen = vec![0.0; all.len().pow(2)];
        let seeds = 200 * seen.len() as u64;
        for seed in 0..seeds {
            let pair = drawn(&model, seed, 0..2);
            let [a, b] = [0, 1].map(|k| all.iter().position(|it| *it == pair[k].cells()).unwrap());
            seen[a * all.len() + b] += 1.0;
        }
        let chi_square: f64 = seen.iter().map(|n: &f64| (n - 200.0).powi(2) / 200.0).sum();
        let freedom = seen.len() as f64 - 1.0;
        assert!(
            chi_square < freedom + 4.0 * (2.0 * freedom).sqrt(),
            "{chi_square} for {sums:?}"
        );
    }
}

#[test]
fn a_model_walks_to_the_hub_of_a_seed_once() {
    let walked = Arc::new(AtomicBool::new(false));
    let seen = walked.clone();
    let options = Options::new().on_progress(move |it| {
        seen.fetch_or(it.task == "walking to the hub", Ordering::Relaxed);
    });
    let (problem, sampling) = (
        problem(Kind::Binary, &[30; 60], &[30; 60]),
        Sampling::new(Method::Branched),
    );
    let kept = NullModel::new(&problem, &sampling, &options).unwrap();
    for (seed, start, walks) in [(1, 0, true), (1, 5, false), (2, 5, true)] {
        let samples = drawn(
            &kept.with_options(&options).unwrap(),
            seed,
            start..start + 2,
        );
        assert_eq!(walked.swap(false, Ordering::Relaxed), walks);
        assert_eq!(
            samples,
            drawn(&model(&problem, sampling), seed, start..start + 2)
        );
    }
    // 1,770 pairs of rows, times 16 ln 2.
    assert_eq!(kept.guarantee().steps, Some(19_630));
    assert!(Method::Proved < Method::Branched && Method::Branched < Method::Chain);
}

/// The first test must be able to see a walk that is too short.
#[test]
fn a_short_chain_is_not_uniform() {
    let problem = problem(Kind::Binary, &[3, 3, 1, 1], &[3, 3, 1, 1]);
    let all = brute_force(problem.kind(), problem.rows(), problem.cols());
    let model = model(&problem, Sampling::new(Method::Chain).steps(6));
    assert!(uniformity(&all, &drawn(&model, 1, 0..2000)) > 4.0);
}

#[test]
fn samples_have_the_margins_whatever_the_shape() {
    let mut rng = rng(11);
    let mut problems = vec![
        problem(Kind::Binary, &[0, 0], &[0]),
        problem(Kind::Binary, &[3], &[1, 1, 0, 1]),
        problem(Kind::Binary, &[64, 64], &[1; 128]),
        problem(Kind::Binary, &[32, 32], &[1; 64]),
        problem(Kind::Binary, &[1; 700], &[350, 300, 49, 1]),
        problem(Kind::Integer, &[0], &[0, 0]),
        problem(Kind::Integer, &[5], &[2, 3]),
        problem(Kind::Integer, &[u32::MAX; 2], &[u32::MAX; 2]),
        problem(Kind::Integer, &[u32::MAX; 3], &[u32::MAX; 3]),
    ];
    problems.extend((0..30).map(|_| random_problem(&mut rng, Kind::Binary, 12, 1)));
    problems.extend((0..30).map(|_| random_problem(&mut rng, Kind::Integer, 4, 50)));
    for problem in problems {
        for method in methods(problem.kind()) {
            for sample in drawn(&model(&problem, Sampling::new(method)), u64::MAX, 0..4) {
                assert_eq!(sample.problem(problem.kind()).unwrap(), problem, "{method}");
            }
        }
    }
}

fn test(observed: &Matrix, kind: Kind, names: &str, sampling: Sampling, n: u64) -> Vec<TestReport> {
    let statistics = names.split(',').map(|name| name.parse().unwrap());
    let test = NullTest::new(observed.clone(), kind, statistics, n).unwrap();
    let model = model(test.problem(), sampling.observed(observed));
    test.run_on(&model, 5).unwrap()
}

/// The first of the list is about as far from typical as a matrix can be.
fn extreme(problem: &Problem) -> Matrix {
    fixmat::enumerate(problem).unwrap().next().unwrap()
}

#[test]
fn the_null_is_that_of_exact_samples() {
    let n = 1500;
    for name in ["finches", "lizards", "mammals", "haireye"] {
        let problem = cases::named_case(name).problem();
        let (observed, kind) = (extreme(&problem), problem.kind());
        let names = match kind {
            Kind::Binary => "c-score,nodf,nested-subsets",
            _ => "chi-square",
        };
        let exact = test(&observed, kind, names, Sampling::new(Method::Counts), 4 * n);
        for method in methods(kind) {
            let reports = test(&observed, kind, names, Sampling::new(method), n);
            for (found, exact) in reports.iter().zip(&exact) {
                let allowed = 4.0 * exact.sd * (1.25 / n as f64).sqrt();
                let agree = (found.mean - exact.mean).abs() < allowed
                    && (found.sd - exact.sd).abs() < allowed;
                assert!(agree && !found.drifting, "{name}:\n{found}\n{exact}");
            }
        }
    }
}

/// Lines of several words, which no list of matrices reaches: two rows share a hypergeometric
/// number of columns with each other's first half.
#[test]
fn long_lines_are_dealt_evenly() {
    for (ones, width) in [(30, 100), (75, 150), (12, 200), (200, 330)] {
        let problem = problem(
            Kind::Binary,
            &[ones, width - ones],
            &vec![1; width as usize],
        );
        let samples = drawn(
            &model(&problem, Sampling::new(Method::Chain).steps(1)),
            3,
            0..4000,
        );
        let share = f64::from(ones) / f64::from(width);
        let deviate = |j: usize| {
            let seen: u32 = samples.iter().map(|sample| sample.cells()[j]).sum();
            (f64::from(seen) - 4000.0 * share) / (4000.0 * share * (1.0 - share)).sqrt()
        };
        let squares: f64 = (0..width as usize).map(|j| deviate(j).powi(2)).sum();
        let z = (squares - f64::from(width)) / (2.0 * f64::from(width)).sqrt();
        assert!(z.abs() < 4.0, "z = {z} for {ones} of {width}");
    }
}

/// Pearson's deviate for the rank of a `null` matrix among the 4 matrices that `others` gives for it,
/// by a statistic without ties.
pub fn rank_deviate(null: &[Matrix], others: impl Fn(&Matrix, u64) -> Vec<Matrix>) -> f64 {
    let statistic = |matrix: &Matrix, tie_breaker: u64| {
        let weighted = matrix.cells().iter().zip(1u64..);
        let sum: u64 = weighted
            .map(|(&cell, k)| u64::from(cell) * (k * k % 101))
            .sum();
        (sum, digest(&tie_breaker.to_le_bytes()))
    };
    let mut ranks = Vec::new();
    for (seed, observed) in (0..).zip(null) {
        let others = others(observed, seed).into_iter().zip(1..);
        let above =
            others.filter(|(x, k)| statistic(x, 8 * seed + k) > statistic(observed, 8 * seed));
        ranks.push(Matrix::from_rows(&[[above.count() as u32]]).unwrap());
    }
    uniformity(&Vec::from_iter((0..=4).map(|rank| vec![rank])), &ranks)
}

#[test]
fn three_steps_give_uniform_ranks_with_the_hub_and_not_without() {
    let cases = [
        problem(
            Kind::Binary,
            &[3, 4, 2, 5, 3, 4, 3, 4],
            &[4, 3, 3, 4, 2, 5, 4, 3],
        ),
        problem(Kind::Integer, &[5, 4, 6, 3, 5, 4], &[4, 5, 4, 5, 4, 5]),
    ];
    for problem in cases {
        let null = draw(
            &Sampler::new(&problem, &Options::new()).unwrap(),
            7,
            0..1200,
        );
        let spokes = |start: &Matrix, steps: u64, seed: u64, n: u64| {
            let sampling = Sampling::new(Method::Chain).steps(steps).observed(start);
            let model = NullModel::new(&problem, &sampling, &Options::new().threads(1));
            drawn(&model.unwrap(), seed, 0..n)
        };
        let z = rank_deviate(&null, |observed, seed| spokes(observed, 3, seed, 4));
        assert!(z < 4.0, "z = {z} for {problem:?}");
        // A seed of its own for each sample leaves them no common hub: each is a walk from the
        // observed matrix, which then lies in their middle.
        let z = rank_deviate(&null, |observed, seed| {
            Vec::from_iter((0..4).flat_map(|k| spokes(observed, 3, 4 * seed + k, 1)))
        });
        assert!(z > 4.0, "z = {z} for {problem:?}");
    }
}

#[test]
fn a_chain_that_is_too_short_is_seen_to_drift() {
    let observed = extreme(&cases::named_case("mammals").problem());
    let short = Sampling::new(Method::Chain).steps(30);
    let report = &test(&observed, Kind::Binary, "c-score", short, 2000)[0];
    assert!(report.drifting && report.to_string().contains("raise --steps"));
    assert!(!report.to_string().contains("exact"), "{report}");
}

#[test]
fn a_chain_tests_only_the_matrix_that_it_starts_from() {
    let problem = cases::named_case("finches").problem();
    let observed = drawn(&model(&problem, Sampling::new(Method::Counts)), 1, 0..1).remove(0);
    let any = Statistic::custom("any", Alternative::Less, |_| 1.0);
    let test = NullTest::new(observed, Kind::Binary, [any], 10).unwrap();
    let error = test.run_on(&model(&problem, Sampling::new(Method::Chain)), 1);
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Input);
}

/// The digests also hold every processor to the same samples.
#[test]
fn a_sample_depends_only_on_the_seed_and_its_number() {
    let wide = problem(Kind::Binary, &[150, 90, 200, 10, 150], &[2; 300]);
    let pinned = [
        cases::named_case("lizards").problem(),
        wide,
        cases::named_case("haireye").problem(),
    ];
    let found = pinned.map(|problem| {
        Vec::from_iter(methods(problem.kind()).into_iter().map(|method| {
            let sampling = Sampling::new(method);
            let reference = drawn(&model(&problem, sampling), 9, 0..30);
            for options in [
                Options::new().threads(1),
                Options::new().threads(3).memory(1 << 12),
            ] {
                let other = NullModel::new(&problem, &sampling.expecting(1), &options).unwrap();
                assert_eq!(drawn(&other, 9, 21..25), reference[21..25]);
            }
            let mut text = Vec::new();
            (model(&problem, sampling).write(Format::Text, 9, 0..30, &mut text)).unwrap();
            digest(&text)
        }))
    });
    assert_eq!(
        found,
        [
            vec![0x2529348f, 0xbc77eeff, 0x1f66385f],
            vec![0x2584c17d, 0x436b5e7d, 0x5de7549d],
            vec![0xfe805e1b, 0xaf03517b]
        ],
        "{found:x?}"
    );
}

#[test]
fn one_long_run_reports_progress_and_can_be_cancelled() {
    let endless = [
        (
            problem(Kind::Binary, &[500; 1000], &[500; 1000]),
            Method::Proved,
        ),
        (
            problem(Kind::Binary, &[500; 1000], &[500; 1000]),
            Method::Branched,
        ),
        (problem(Kind::Binary, &[5; 10], &[5; 10]), Method::Chain),
        (
            problem(Kind::Binary, &[10; 2000], &[10; 2000]),
            Method::Sequential,
        ),
        (
            problem(Kind::Integer, &[1000; 40], &[1000; 40]),
            Method::Rejection,
        ),
    ];
    for (problem, method) in endless {
        let flag = Arc::new(AtomicBool::new(false));
        let options = Options::new().force(true).cancel_on(flag.clone());
        let options = options.on_progress(move |_| flag.store(true, Ordering::Relaxed));
        let sampling = match method {
            Method::Chain => Sampling::new(method).steps(u64::MAX),
            _ => Sampling::new(method),
        };
        let model = NullModel::new(&problem, &sampling, &options).unwrap();
        let error = model.write(Format::Npy, 1, 0..1, std::io::sink());
        assert_eq!(error.unwrap_err().kind(), ErrorKind::Interrupted);
    }
}

#[test]
fn the_choice_depends_on_the_problem_alone() {
    let large_total = problem(
        Kind::Integer,
        &[9558, 11110, 3635, 778, 182],
        &[6116, 10928, 5173, 3046],
    );
    let expected = [
        (cases::named_case("finches").problem(), Method::Counts),
        (cases::named_case("galton").problem(), Method::Rejection),
        (large_total.clone(), Method::Rejection),
        (
            problem(Kind::Binary, &[18; 36], &[18; 36]),
            Method::Sequential,
        ),
        (cases::field_case("phage_21d").problem(), Method::Branched),
        (
            problem(Kind::Binary, &[250; 500], &[250; 500]),
            Method::Chain,
        ),
        (
            problem(Kind::Integer, &[100; 30], &[100; 30]),
            Method::Chain,
        ),
    ];
    for (problem, method) in expected {
        assert_eq!(estimate(&problem, &Options::new()).unwrap().auto, method);
        for (options, n) in [
            (Options::new().threads(1), 1),
            (Options::new().threads(9), 1 << 40),
        ] {
            let model = NullModel::new(
                &problem,
                &Sampling::new(Method::Auto).expecting(n),
                &options,
            );
            assert_eq!(model.unwrap().guarantee().method, method);
        }
    }
    let exact = model(&large_total, Sampling::new(Method::Exact));
    assert_eq!(exact.guarantee().method, Method::Rejection);
}

#[test]
fn a_long_job_starts_with_a_note_on_a_quicker_method() {
    let notes = Arc::new(Mutex::new(Vec::new()));
    let kept = notes.clone();
    let options = Options::new().on_note(move |note| kept.lock().unwrap().push(note.to_owned()));
    let problem = problem(Kind::Binary, &[18; 36], &[18; 36]);
    for n in [10, 1_000_000] {
        let sampling = Sampling::new(Method::Proved).expecting(n);
        NullModel::new(&problem, &sampling, &options.clone().threads(2)).unwrap();
    }
    let notes = notes.lock().unwrap();
    assert_eq!(notes.len(), 1);
    assert!(
        notes[0].contains("--method sequential draws 1,000,000 samples in about"),
        "{notes:?}"
    );
}
