//! The walks' transition matrices on small cases: by definition, and as the code runs.

use std::collections::HashMap;

use rand::{RngExt, SeedableRng};

use super::{Core, Purpose, Random, Stream};
use crate::{Kind, Matrix, Problem, enumerate};

type Transitions = Vec<Vec<f64>>;

fn problem(kind: Kind, rows: &[u32], cols: &[u32]) -> Problem {
    Problem::new(kind, rows.to_vec(), cols.to_vec()).unwrap()
}

/// A trade by its definition: a uniform pair of the core's lines, and then a uniform one of the
/// matrices that agree outside that pair.
fn defined(problem: &Problem) -> Transitions {
    let (core, all) = (
        Core::new(problem),
        Vec::from_iter(enumerate(problem).unwrap()),
    );
    let line = |matrix: &Matrix, at: usize| {
        Vec::from_iter(core.slot_at.iter().map(|slot| matrix.cells()[at + slot]))
    };
    let mut transitions = vec![vec![0.0; all.len()]; all.len()];
    for (k, a) in core.line_at.iter().enumerate() {
        for b in &core.line_at[..k] {
            let others = core.line_at.iter().filter(|&at| at != a && at != b);
            let rest = Vec::from_iter(
                all.iter()
                    .map(|x| Vec::from_iter(others.clone().map(|&at| line(x, at)))),
            );
            for (x, row) in transitions.iter_mut().enumerate() {
                let alike = Vec::from_iter((0..all.len()).filter(|&y| rest[y] == rest[x]));
                let chance = 1.0 / (core.pairs() as f64 * alike.len() as f64);
                alike.iter().for_each(|&y| row[y] += chance);
            }
        }
    }
    transitions
}

/// Where one step of the code leads from each matrix, in so many `tries`.
fn counted(problem: &Problem, tries: u32) -> Transitions {
    let all = Vec::from_iter(enumerate(problem).unwrap());
    let walk = Core::new(problem).walk(&all[0]);
    let states = Vec::from_iter(all.iter().map(|x| walk.state(x)));
    let numbers: HashMap<_, _> = states.iter().zip(0..).collect();
    let mut random = Random::new(Stream::new(1, 0), Purpose::Walk);
    let from = |start: &Vec<u64>| {
        let mut row = vec![0.0; states.len()];
        for _ in 0..tries {
            let mut state = start.clone();
            walk.run(&mut state, 1, &mut random);
            row[numbers[&state]] += 1.0;
        }
        row
    };
    states.iter().map(from).collect()
}

/// One minus the second largest absolute eigenvalue of a symmetric chain, by the power method.
fn gap(transitions: &Transitions) -> f64 {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(2);
    let mut vector = Vec::from_iter(transitions.iter().map(|_| rng.random::<f64>()));
    let mut growth = 0.0;
    for _ in 0..1500 {
        let mean = vector.iter().sum::<f64>() / vector.len() as f64;
        let dot = |row: &Vec<f64>| row.iter().zip(&vector).map(|(p, v)| p * (v - mean)).sum();
        let next: Vec<f64> = transitions.iter().map(dot).collect();
        growth = next.iter().map(|v| v * v).sum::<f64>().sqrt();
        if growth < 1e-12 {
            break;
        }
        vector = next.iter().map(|v| v / growth).collect();
    }
    1.0 - growth
}

fn binary_cases() -> [Problem; 5] {
    [
        problem(Kind::Binary, &[1, 1], &[1, 1]),
        problem(Kind::Binary, &[1, 2, 1], &[1, 2, 1]),
        problem(Kind::Binary, &[3, 3, 1, 1], &[3, 3, 1, 1]),
        problem(Kind::Binary, &[4, 3, 2, 1], &[3, 3, 2, 1, 1]),
        problem(Kind::Binary, &[1, 2, 0, 3, 1, 2], &[5, 2, 1, 1]),
    ]
}

#[test]
fn the_code_makes_the_trades_that_the_theorem_is_about() {
    let tries = 20_000;
    for problem in binary_cases() {
        let (defined, counted) = (defined(&problem), counted(&problem, tries));
        for (chance, seen) in defined.concat().into_iter().zip(counted.concat()) {
            let expected = chance * f64::from(tries);
            assert!(
                (seen - expected).abs() <= 4.5 * expected.sqrt(),
                "{problem:?}"
            );
        }
    }
}

/// Over 80 binary problems with 2 to 79 matrices.
fn small_cases() -> Vec<Problem> {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(3);
    let random = (0..150).map(|_| {
        let (height, width) = (rng.random_range(3..=5), rng.random_range(4..=6));
        let mut cell = |i: u32, j: u32| u32::from(rng.random_ratio(1 + i + j, 11));
        let rows = (0..height).map(|i| Vec::from_iter((0..width).map(|j| cell(i, j))));
        let matrix = Matrix::from_rows(&Vec::from_iter(rows)).unwrap();
        matrix.problem(Kind::Binary).unwrap()
    });
    let small = |problem: &Problem| (2..80).contains(&enumerate(problem).unwrap().take(80).count());
    Vec::from_iter(binary_cases().into_iter().chain(random).filter(small))
}

#[test]
fn the_gap_is_never_below_the_bound_and_often_on_it() {
    let (mut cases, mut tight) = (0, 0);
    for problem in small_cases() {
        let excess = gap(&defined(&problem)) * Core::new(&problem).pairs() as f64 - 1.0;
        assert!(excess > -1e-9, "{excess} for {problem:?}");
        (cases, tight) = (cases + 1, tight + u32::from(excess < 1e-6));
    }
    assert!(cases > 80 && tight > cases / 2, "{tight} of {cases}");
}

/// Two branches from a uniform hub are the ends of one run of twice their length. No statistic
/// correlates more between them than the norm of that run's transitions, once the mean is taken out.
#[test]
fn branches_correlate_by_under_the_bound_and_some_nearly_by_it() {
    let times = |a: &Transitions, b: &Transitions| -> Transitions {
        let entry = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(p, q)| p * q).sum();
        // Both are symmetric.
        Vec::from_iter(a.iter().map(|x| b.iter().map(|y| entry(x, y)).collect()))
    };
    let mut nearest = 0.0f64;
    for problem in small_cases() {
        let mut step = defined(&problem);
        let uniform = 1.0 / step.len() as f64;
        step.iter_mut().flatten().for_each(|p| *p -= uniform);
        let steps = 2 * Core::new(&problem).branch_steps();
        let mut run = step.clone();
        for bit in (0..steps.ilog2()).rev() {
            run = times(&run, &run);
            if steps >> bit & 1 == 1 {
                run = times(&run, &step);
            }
        }
        run.iter_mut().flatten().for_each(|p| *p *= 2f64.powi(32));
        let share = 1.0 - gap(&run);
        assert!(share < 1.0, "{share} of the bound for {problem:?}");
        nearest = nearest.max(share);
    }
    // With 5 rows and a gap on its bound, 0.9^222 is 0.3 of it.
    assert!(nearest > 0.29, "{nearest}");
}

/// A chain's p-values rest on this.
#[test]
fn every_walk_is_reversible() {
    let marks = [[0, 1, 0, 0], [0, 0, 0, 1], [1, 0, 0, 1], [0, 0, 1, 0]];
    let mask = Matrix::from_rows(&marks).unwrap();
    // No two of its rows may both use two columns, so only cycles move.
    let marks = [
        [0, 0, 0, 1, 1, 1],
        [0, 1, 1, 0, 0, 1],
        [1, 0, 1, 0, 1, 0],
        [1, 1, 0, 1, 0, 0],
    ];
    let sparse = Matrix::from_rows(&marks).unwrap();
    let cases = [
        (problem(Kind::Integer, &[4, 3, 3, 4], &[3, 3, 2, 2, 2, 2]).with_forbidden(&sparse))
            .unwrap(),
        (problem(Kind::Binary, &[2, 2, 1, 1], &[1; 6]).with_forbidden(&sparse)).unwrap(),
        problem(Kind::Integer, &[5, 2, 1], &[4, 2, 1, 1]),
        problem(Kind::Integer, &[9, 4], &[7, 3, 2, 1]),
        (problem(Kind::Integer, &[4, 3, 2, 1], &[2, 3, 3, 2]).without_diagonal()).unwrap(),
        (problem(Kind::Integer, &[3, 2, 2, 1], &[2, 2, 2, 2]).with_forbidden(&mask)).unwrap(),
        (problem(Kind::Binary, &[1, 1, 1, 2], &[1, 1, 1, 2]).without_diagonal()).unwrap(),
        (problem(Kind::Binary, &[2, 1, 1, 2], &[1, 2, 2, 1]).with_forbidden(&mask)).unwrap(),
    ];
    for problem in cases {
        let (counted, mut moves) = (counted(&problem, 10_000), 0.0);
        for (x, row) in counted.iter().enumerate() {
            for (y, there) in row[..x].iter().enumerate() {
                let back = counted[y][x];
                assert!(
                    (there - back).abs() <= 4.5 * (there + back).sqrt(),
                    "{problem:?}"
                );
                moves += there;
            }
        }
        assert!(moves > 1000.0, "{problem:?}");
    }
}
