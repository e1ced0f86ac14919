//! Approximate counts against known ones.

use fixmat::{
    ApproximateCount, BigUint, ErrorKind, Kind, Matrix, Options, Problem, approximate_count,
};
use rand::RngExt;

use crate::support::{KINDS, problem, random_problem, rng};
use crate::{cases, oracle};

/// An estimate, even where counting is quicker.
fn estimated(problem: &Problem, precision: f64, seed: u64) -> ApproximateCount {
    fixmat::front::approximate(problem, precision, seed, &Options::new().threads(2), false).unwrap()
}

fn log10(count: &BigUint) -> f64 {
    format!("0.{count}").parse::<f64>().unwrap().log10() + count.to_string().len() as f64
}

/// The share of the intervals that hold their count. None may miss it by far.
fn coverage(known: impl IntoIterator<Item = (Problem, BigUint)>, precision: f64) -> f64 {
    let (mut held, mut all) = (0, 0);
    for ((problem, count), seed) in known.into_iter().zip(0..) {
        let (found, truth) = (estimated(&problem, precision, seed), log10(&count));
        if let Some(exact) = &found.count {
            assert_eq!(exact, &count);
            continue;
        }
        let (estimate, low, high) = (
            found.log10.expect("an estimate"),
            found.log10_low,
            found.log10_high,
        );
        assert!(
            (estimate - truth).abs() < 1.2 * (high - low),
            "{problem:?}: {found}, not {truth}"
        );
        assert!(
            high - estimate < (1.0 + 1.01 * precision).log10(),
            "{found}"
        );
        (held, all) = (held + u32::from((low..=high).contains(&truth)), all + 1);
    }
    f64::from(held) / f64::from(all)
}

fn no_diagonal(n: usize, sum: u32) -> Problem {
    let diagonal = Matrix::from_entries(n, n, (0..n).map(|i| (i, i, 1))).unwrap();
    problem(Kind::Binary, &vec![sum; n], &vec![sum; n])
        .with_forbidden(&diagonal)
        .unwrap()
}

#[test]
fn at_least_95_percent_of_the_intervals_hold_the_known_counts() {
    let all = [cases::named(), cases::published(), cases::ecology()].concat();
    let known = all
        .into_iter()
        .filter_map(|case| Some((case.problem(), case.count?)));
    let share = coverage(known, 0.05);
    assert!(share >= 0.95, "{share}");
}

#[test]
fn so_they_do_for_derangements_and_for_two_ones_a_line() {
    let mut derangements = vec![BigUint::from(1u8), BigUint::ZERO];
    for n in 2..=40 {
        derangements.push((&derangements[n - 1] + &derangements[n - 2]) * (n - 1));
    }
    let ones = (3..=40).map(|n| (no_diagonal(n, 1), derangements[n].clone()));
    // OEIS A007107.
    let twos = [
        9u64,
        216,
        7570,
        357_435,
        22_040_361,
        1_721_632_024,
        166_261_966_956,
    ];
    let twos = (4..)
        .zip(twos)
        .map(|(n, count)| (no_diagonal(n, 2), BigUint::from(count)));
    let share = coverage(
        ones.chain(Vec::from_iter(twos).into_iter().cycle().take(70)),
        0.02,
    );
    assert!(share >= 0.95, "{share}");
}

#[test]
fn so_they_do_under_any_mask() {
    let mut rng = rng(23);
    for kind in KINDS {
        let known = std::iter::repeat_with(|| {
            let free = random_problem(&mut rng, kind, 5, 2);
            let all = oracle::brute_force(kind, free.rows(), free.cols());
            let kept = &all[rng.random_range(0..all.len())];
            let mask = Vec::from_iter(
                kept.iter()
                    .map(|&it| u32::from(it == 0 && rng.random_ratio(1, 3))),
            );
            let avoids =
                |cells: &&Vec<u32>| cells.iter().zip(&mask).all(|(cell, no)| cell * no == 0);
            let count = all.iter().filter(avoids).count();
            let mask = Matrix::from_vec(free.rows().len(), free.cols().len(), mask).unwrap();
            (free.with_forbidden(&mask).unwrap(), BigUint::from(count))
        });
        let share = coverage(known.take(200), 0.03);
        assert!(share >= 0.95, "{kind}: {share}");
    }
}

#[test]
fn strata_multiply() {
    let mut rng = rng(5);
    let cells = Vec::from_iter((0..10 * 36).map(|_| u32::from(rng.random_ratio(2, 5))));
    let seen = Matrix::from_vec(10, 36, cells).unwrap();
    let years = Vec::from_iter((0..36).map(|j| (j % 3).to_string()));
    let problem = seen
        .problem(Kind::Binary)
        .unwrap()
        .with_strata(&seen, None, Some(&years))
        .unwrap();
    let count = fixmat::count(&problem, &Options::new()).unwrap();
    assert!(coverage(vec![(problem, count); 40], 0.03) >= 0.95);
}

#[test]
fn huge_totals_in_few_lines_and_huge_counts_are_estimated() {
    // MacMahon's count of the 3 x 3 tables with all sums r.
    let r = 100_000_000u32;
    let n = BigUint::from(r);
    let count = (&n + 1u8) * (&n + 2u8) * (&n * &n + &n * 3u8 + 4u8) / 8u8;
    assert!(
        coverage(
            vec![(problem(Kind::Integer, &[r; 3], &[r; 3]), count); 20],
            0.02
        ) > 0.75
    );
    let factorial = (1..=5000u32).product();
    assert_eq!(
        coverage(
            [(problem(Kind::Binary, &[1; 5000], &[1; 5000]), factorial)],
            0.01
        ),
        1.0
    );
}

/// After Bezáková, Sinclair, Štefankovič and Vigoda: one long line each way, among lines of so `few`.
fn lopsided(few: u32, [row, rows, col]: [u32; 3]) -> Problem {
    let sums = |first, others: u32| [vec![first], vec![few; others as usize]].concat();
    problem(
        Kind::Binary,
        &sums(row, rows),
        &sums(col, rows + (row - col) / few),
    )
}

#[test]
fn the_case_that_misleads_importance_sampling_is_right() {
    let hard = lopsided(1, [240, 239, 179]);
    let count = fixmat::count(&hard, &Options::new()).unwrap();
    assert!(coverage(vec![(hard, count); 10], 0.01) > 0.7);
}

#[test]
fn weights_that_are_rarely_large_get_a_proved_interval() {
    let rows = [vec![1; 300], vec![3], vec![0; 14]].concat();
    let cols = [vec![0; 301], vec![1; 13], vec![290]].concat();
    let free = problem(Kind::Binary, &rows, &cols);
    let count = fixmat::count(&free, &Options::new()).unwrap();
    let masked = free.without_diagonal().unwrap();
    assert!(estimated(&masked, 0.01, 0).proved);
    assert!(coverage(vec![(masked, count); 20], 0.01) >= 0.95);
}

#[test]
fn where_a_proof_is_too_dear_the_interval_says_so() {
    let regular = problem(Kind::Binary, &[3; 8000], &[3; 8000]);
    let wide = problem(Kind::Integer, &[60; 50], &[60; 50]);
    let [cheap, dear] = [regular, wide].map(|it| estimated(&it, 0.1, 0));
    assert!(
        cheap.proved && cheap.to_string().contains("(proved)"),
        "{cheap}"
    );
    assert!(
        !dear.proved && dear.to_string().contains("central limit"),
        "{dear}"
    );
}

#[test]
fn where_few_draws_carry_the_weight_there_are_only_bounds() {
    let hard = lopsided(2, [2000, 1999, 1960]);
    let truth = log10(&fixmat::count(&hard, &Options::new()).unwrap());
    let found = estimated(&hard, 0.05, 0);
    assert!(
        found.log10_low <= truth && truth <= found.log10_high,
        "{found}, not {truth}"
    );
    assert!(
        found.log10.is_none() && found.to_string().starts_with("no estimate"),
        "{found}"
    );
}

#[test]
fn a_seed_gives_one_answer_on_any_number_of_threads() {
    let problem = problem(
        Kind::Integer,
        &[30, 9, 14, 22, 5, 40, 11, 19, 25, 25],
        &[20; 10],
    );
    let on = |threads, seed| {
        approximate_count(&problem, 0.02, seed, &Options::new().threads(threads)).unwrap()
    };
    assert!(on(1, 7).count.is_none());
    assert_eq!(on(1, 7), on(5, 7));
    assert_ne!(on(1, 7).log10, on(1, 8).log10);
}

#[test]
fn what_is_quicker_to_count_is_exact() {
    let options = Options::new();
    let finches = cases::named_case("finches");
    let found = approximate_count(&finches.problem(), 0.01, 1, &options).unwrap();
    assert_eq!((&found.count, found.draws), (&finches.count, 0));
    assert!((found.log10.unwrap() - log10(&finches.count.unwrap())).abs() < 1e-12);
    let listed = approximate_count(&no_diagonal(5, 1), 0.01, 1, &options).unwrap();
    assert_eq!(listed.to_string(), "44");
    let none =
        approximate_count(&problem(Kind::Binary, &[2, 0], &[2, 0]), 0.01, 1, &options).unwrap();
    assert_eq!(
        (none.count, none.log10),
        (Some(BigUint::ZERO), Some(f64::NEG_INFINITY))
    );
}

#[test]
fn what_cannot_be_done_is_refused_with_the_way_out() {
    let half = problem(Kind::Binary, &[30; 60], &[30; 60]);
    let refusal = |problem: &Problem, precision, options: Options| {
        let error = approximate_count(problem, precision, 1, &options).unwrap_err();
        (error.kind(), error.to_string())
    };
    for precision in [0.0, 1.0, -0.1, f64::NAN] {
        assert_eq!(
            refusal(&half, precision, Options::new()).0,
            ErrorKind::Input
        );
    }
    let (kind, text) = refusal(
        &problem(Kind::Binary, &[20; 40], &[20; 40])
            .with_forbidden(&Matrix::from_entries(40, 40, [(0, 0, 1)]).unwrap())
            .unwrap(),
        1e-300,
        Options::new(),
    );
    assert!(
        kind == ErrorKind::OutOfReach && text.ends_with(" is in reach"),
        "{text}"
    );
    assert!(
        refusal(&no_diagonal(500, 3), 0.01, Options::new().memory(16 << 20))
            .1
            .ends_with("raise --memory")
    );
    assert!(
        refusal(
            &problem(Kind::Integer, &[1 << 24; 100], &[1 << 24; 100]),
            0.01,
            Options::new()
        )
        .1
        .contains("too large")
    );
    let error = fixmat::count(&half, &Options::new()).unwrap_err();
    assert!(
        error.to_string().contains("`fixmat count --approximate`"),
        "{error}"
    );
    assert!(
        refusal(
            &Problem::undirected(vec![30; 60]).unwrap(),
            0.01,
            Options::new()
        )
        .1
        .contains("undirected")
    );
}
