//! `enumerate` against the oracles.

use std::collections::HashSet;

use fixmat::{ErrorKind, Kind, Problem, enumerate};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::cases::{ecology, named_case};
use crate::oracle::{brute_force, plain_count};

/// Margins with equal totals, which need not belong to any binary matrix.
fn scattered(rng: &mut ChaCha8Rng, kind: Kind, side: usize, total: usize) -> Problem {
    let total = rng.random_range(0..=total);
    let [rows, cols] = [(); 2].map(|()| {
        let len = rng.random_range(1..=side);
        let mut sums = vec![0; len];
        (0..total).for_each(|_| sums[rng.random_range(0..len)] += 1);
        sums
    });
    Problem::new(kind, rows, cols).unwrap()
}

#[test]
fn lists_what_brute_force_finds() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (kind, side, total) in [(Kind::Binary, 6, 14), (Kind::Integer, 4, 12)] {
        for _ in 0..1000 {
            let problem = scattered(&mut rng, kind, side, total);
            let matrices = enumerate(&problem).unwrap();
            let mut found = Vec::from_iter(matrices.map(|matrix| matrix.cells().to_vec()));
            found.sort();
            let (rows, cols) = (problem.rows(), problem.cols());
            assert!(found == brute_force(kind, rows, cols), "{problem:?}");
            assert_eq!(plain_count(kind, rows, cols), found.len().into());
        }
    }
}

#[test]
fn lists_as_many_as_were_published() {
    let few = |count: &fixmat::BigUint| *count < 30_000u32.into();
    let mut cases = ecology();
    cases.retain(|case| case.count.as_ref().is_some_and(few));
    assert!(cases.len() > 10);
    cases.push(named_case("galton"));
    for case in cases {
        let listed = enumerate(&case.problem()).unwrap().count();
        assert_eq!(Some(listed.into()), case.count, "{}", case.name);
    }
}

#[test]
fn starts_on_problems_that_cannot_be_counted() {
    let mut problems = Vec::from_iter(ecology().iter().map(|case| case.problem()));
    problems.retain(|problem| problem.rows().len() * problem.cols().len() > 2000);
    for (kind, rows, cols) in [
        (Kind::Binary, vec![1; 100_000], vec![50_000; 2]),
        (Kind::Binary, vec![50_000; 2], vec![1; 100_000]),
        (Kind::Integer, vec![u32::MAX; 3], vec![u32::MAX; 3]),
    ] {
        problems.push(Problem::new(kind, rows, cols).unwrap());
    }
    for problem in problems {
        let first = Vec::from_iter(enumerate(&problem).unwrap().take(20));
        assert_eq!(HashSet::<_>::from_iter(&first).len(), 20);
        for matrix in first {
            assert!(matrix.problem(problem.kind()).unwrap() == problem);
        }
    }
}

#[test]
fn refuses_a_matrix_with_too_many_cells() {
    let problem = Problem::new(Kind::Binary, vec![1; 100_000], vec![1; 100_000]).unwrap();
    let error = enumerate(&problem).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::OutOfReach);
}
