use fixmat::{BigUint, ErrorKind, Kind, Options, Plan, Sampler, count, estimate};
use rand::RngExt;

use crate::cases;
use crate::oracle::{brute_force, plain_count};
use crate::support::{KINDS, draw, problem, random_problem, rng, with_plan};

#[test]
fn every_plan_agrees_with_the_recursion_and_brute_force() {
    let mut rng = rng(1);
    for kind in KINDS {
        for _ in 0..150 {
            let mut problem = random_problem(&mut rng, kind, 4, 2);
            // Moving a unit between two rows often leaves margins that no binary matrix has.
            let mut rows = problem.rows().to_vec();
            let from = rng.random_range(0..rows.len());
            if rows[from] > 0 {
                rows[from] -= 1;
                rows[0] += 1;
                problem = fixmat::Problem::new(kind, rows, problem.cols().to_vec()).unwrap();
            }
            let expected = BigUint::from(brute_force(kind, problem.rows(), problem.cols()).len());
            assert_eq!(plain_count(kind, problem.rows(), problem.cols()), expected);
            assert_eq!(problem.obstacle().is_some(), expected == BigUint::ZERO);
            for plan in Plan::all(kind) {
                assert_eq!(
                    count(&problem, &with_plan(plan)).unwrap(),
                    expected,
                    "{plan} {problem:?}"
                );
            }
        }
    }
}

#[test]
fn every_plan_agrees_with_the_recursion_on_larger_margins() {
    let mut rng = rng(2);
    for (kind, side, largest) in [
        (Kind::Binary, 13, 1),
        (Kind::Integer, 7, 2),
        (Kind::Integer, 4, 12),
    ] {
        for round in 0..40 {
            let problem = random_problem(&mut rng, kind, side, largest);
            let expected = plain_count(kind, problem.rows(), problem.cols());
            for plan in Plan::all(kind) {
                // Without any memory, every layer and every long run is spilled.
                let options = with_plan(plan).memory(if round % 4 == 0 { 0 } else { 1 << 30 });
                assert_eq!(
                    count(&problem, &options).unwrap(),
                    expected,
                    "{plan} {problem:?}"
                );
            }
        }
    }
}

#[test]
fn weights_of_several_limbs_agree_with_the_recursion() {
    let cols: Vec<u32> = [vec![2; 70], vec![1; 90]].concat();
    for kind in KINDS {
        let problem = problem(kind, &[90, 80, 57, 3], &cols);
        let options = with_plan("direct".parse().unwrap());
        let expected = plain_count(kind, problem.rows(), problem.cols());
        assert_eq!(count(&problem, &options).unwrap(), expected);
        assert_eq!(
            count(&problem, &options.clone().memory(0)).unwrap(),
            expected
        );
        draw(&Sampler::new(&problem, &options).unwrap(), 1, 0..20);
    }
}

#[test]
fn known_counts_are_reproduced() {
    let options = Options::new();
    let mut checked = 0;
    for case in [cases::named(), cases::published(), cases::ecology()].concat() {
        let Some(expected) = &case.count else {
            continue;
        };
        let problem = case.problem();
        if estimate(&problem, &options).unwrap().nodes < BigUint::from(1_200_000u32) {
            assert_eq!(
                &count(&problem, &options).unwrap(),
                expected,
                "{}",
                case.name
            );
            checked += 1;
        }
    }
    assert!(checked > 290, "only {checked} cases were small enough");
}

#[test]
#[ignore = "takes a minute; run with --release"]
fn all_known_counts_are_reproduced() {
    for case in [cases::named(), cases::published(), cases::ecology()].concat() {
        if let Some(expected) = &case.count {
            assert_eq!(
                &count(&case.problem(), &Options::new()).unwrap(),
                expected,
                "{}",
                case.name
            );
        }
    }
}

fn factorial(n: u32) -> BigUint {
    (1..=n).map(BigUint::from).product()
}

#[test]
fn there_is_no_small_ceiling() {
    let permutations = problem(Kind::Binary, &[1; 1001], &[1; 1001]);
    let halves = problem(Kind::Binary, &vec![1; 100_000], &[50_000, 50_000]);
    let central = (1..=50_000u32).fold(BigUint::from(1u32), |c, k| c * (50_000 + k) / k);
    let thirds = problem(Kind::Integer, &[100, 100, 50, 50, 50, 50], &[1; 400]);
    let multinomial = factorial(400) / factorial(100).pow(2) / factorial(50).pow(4);
    let one_row = problem(
        Kind::Integer,
        &[4_000_000_000],
        &[3_000_000_000, 1_000_000_000],
    );
    for (problem, expected) in [
        (permutations, factorial(1001)),
        (halves, central),
        (thirds, multinomial),
        (one_row, 1u32.into()),
    ] {
        let sampler = Sampler::new(&problem, &Options::new()).unwrap();
        assert_eq!(sampler.count(), &expected);
        draw(&sampler, 1, 0..2);
    }
}

/// Its count vectors need far more than 128 bits.
#[test]
fn a_nearly_nested_matrix_with_many_levels_is_counted() {
    let rows: Vec<u32> = (1..=90).collect();
    let mut cols = rows.clone();
    for (more, fewer) in [(3, 9), (30, 37), (34, 41), (70, 82)] {
        cols[more] += 1;
        cols[fewer] -= 1;
    }
    let problem = problem(Kind::Binary, &rows, &cols);
    // The plain recursion nests once for each level of each row.
    let deep = std::thread::Builder::new().stack_size(1 << 27);
    let recursion = deep.spawn(move || plain_count(Kind::Binary, &rows, &cols));
    let expected = recursion.unwrap().join().unwrap();
    for plan in Plan::all(Kind::Binary) {
        let sampler = Sampler::new(&problem, &with_plan(plan)).unwrap();
        assert_eq!(sampler.count(), &expected);
        draw(&sampler, 1, 0..5);
    }
}

#[test]
fn hopeless_problems_are_refused_with_their_size() {
    let half_full = problem(Kind::Binary, &[226; 247], &[[123, 124]; 226].concat());
    let huge_margins = problem(Kind::Integer, &[1_000_000; 12], &[1_000_000; 12]);
    for (problem, hint) in [(half_full, "limit"), (huge_margins, "--approximate")] {
        let error = count(&problem, &Options::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::OutOfReach);
        assert!(
            error.to_string().contains("nodes") && error.to_string().contains(hint),
            "{error}"
        );
        assert!(!error.to_string().contains("--force"), "{error}");
        assert!(!estimate(&problem, &Options::new()).unwrap().in_reach);
    }
}
