//! The walks' transition matrices on small cases: by definition, and as the code runs.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::{Core, Purpose, Random, Stream};
use crate::{Kind, Matrix, Problem, enumerate};

type Transitions = Vec<Vec<f64>>;

fn problem(kind: Kind, rows: &[u32], cols: &[u32]) -> Problem {
    Problem::new(kind, rows.to_vec(), cols.to_vec()).unwrap()
}

/// A trade by its definition: a uniform pair of the core's lines, and then a uniform one of the
/// matrices that agree outside that pair. In a graph, the pair's slots are no part of the outside.
fn defined(problem: &Problem) -> Transitions {
    let core = Core::new(problem);
    let all = Vec::from_iter(enumerate(problem).unwrap());

    let mut transitions = vec![vec![0.0; all.len()]; all.len()];
    for (k, a) in core.line_at.iter().enumerate() {
        for b in &core.line_at[..k] {
            let others = core.line_at.iter().filter(|&at| at != a && at != b);
            let is_outside = |slot: &&usize| {
                !core.undirected || ![*a, *b].contains(&(**slot * problem.cols().len()))
            };
            let line = |matrix: &Matrix, at: usize| {
                Vec::from_iter(
                    core.slot_at
                        .iter()
                        .filter(is_outside)
                        .map(|slot| matrix.cells()[at + slot]),
                )
            };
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

/// The ones of a matrix.
type Ones = Vec<(usize, usize, u32)>;

/// How often one step of the code leads from `start` to each matrix, out of `tries` tries.
fn ends(problem: &Problem, in_lists: bool, start: &Matrix, tries: u32) -> HashMap<Ones, f64> {
    let mut core = Core::new(problem);
    core.in_lists = in_lists;
    // Lists show only sparse matrices, and a large one is sparse.
    let mut shown = match in_lists {
        true => Matrix::from_entries(300, 300, start.entries()).unwrap(),
        false => start.clone(),
    };
    let walk = core.walk(&shown);
    let mut random = Random::new(Stream::new(1, digest(start)), Purpose::Walk);
    let (mut before, mut states) = (walk.state(start), HashMap::new());
    for _ in 0..tries {
        let mut state = before.clone();
        walk.run(&mut state, 1, &mut random);
        *states.entry(state).or_insert(0.0) += 1.0;
    }
    let mut ends = HashMap::new();
    for (state, times) in states {
        walk.show(&state, &before, &mut shown);
        *ends.entry(shown.entries().collect()).or_insert(0.0) += times;
        before = state;
    }
    ends
}

fn digest(matrix: &Matrix) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(matrix)
}

/// How often one step of the code leads from each matrix to each other, out of `tries` tries.
fn counted(problem: &Problem, in_lists: bool, tries: u32) -> Transitions {
    let all = Vec::from_iter(enumerate(problem).unwrap());
    let from = |start| {
        let mut ends = ends(problem, in_lists, start, tries);
        let times = |end: &Matrix| ends.remove(&Ones::from_iter(end.entries())).unwrap_or(0.0);
        let row = all.iter().map(times).collect();
        assert!(ends.is_empty(), "{ends:?}");
        row
    };
    all.iter().map(from).collect()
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

fn binary_cases() -> [Problem; 8] {
    let graphs = |degrees: &[u32]| Problem::undirected(degrees.to_vec()).unwrap();
    [
        problem(Kind::Binary, &[1, 1], &[1, 1]),
        problem(Kind::Binary, &[1, 2, 1], &[1, 2, 1]),
        problem(Kind::Binary, &[3, 3, 1, 1], &[3, 3, 1, 1]),
        problem(Kind::Binary, &[4, 3, 2, 1], &[3, 3, 2, 1, 1]),
        problem(Kind::Binary, &[1, 2, 0, 3, 1, 2], &[5, 2, 1, 1]),
        graphs(&[1, 1, 1, 1]),
        graphs(&[2, 2, 2, 2, 2]),
        graphs(&[3, 0, 1, 4, 2, 3, 1]),
    ]
}

#[test]
fn the_code_makes_the_trades_that_the_theorem_is_about() {
    let tries = 20_000;
    for (problem, in_lists) in binary_cases()
        .iter()
        .flat_map(|it| [(it, false), (it, true)])
    {
        let (defined, counted) = (defined(problem), counted(problem, in_lists, tries));
        for (chance, seen) in defined.concat().into_iter().zip(counted.concat()) {
            let expected = chance * f64::from(tries);
            assert!(
                (seen - expected).abs() <= 4.5 * expected.sqrt(),
                "{problem:?}"
            );
        }
    }
}

/// Three lines that share many slots, over several words and many groups of a list.
#[test]
fn a_trade_of_long_lines_is_uniform() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(4);
    for (width, in_lists, masked) in [(140, false, false), (140, true, false), (41, true, true)] {
        // The first two lines differ in 11 slots, and the last has only 2 that they lack.
        let mut columns = vec![[1, 1, 0]; width];
        (0..11).for_each(|k| columns[k] = if k < 5 { [1, 0, 0] } else { [0, 1, 0] });
        columns[11..13].fill([0, 0, 1]);
        columns.shuffle(&mut rng);
        let start = Matrix::from_rows(&columns).unwrap().transposed();
        let mut problem = start.problem(Kind::Binary).unwrap();
        if masked {
            let other = |line: usize| columns.iter().position(|it| it[line] < it[1 - line]);
            let mask = Matrix::from_entries(3, width, [0, 1].map(|i| (i, other(i).unwrap(), 1)));
            problem = problem.with_forbidden(&mask.unwrap()).unwrap();
        }
        let last = |ones: &Ones| Vec::from_iter(ones.iter().filter(|it| it.0 == 2).copied());
        let first = Ones::from_iter(start.entries());
        let mut ends = ends(&problem, in_lists, &start, 60_000);
        // What is left are the other trades of the first two lines, and a few cycles.
        ends.retain(|ones, _| last(ones) == last(&first) && *ones != first);
        assert_eq!(ends.len() + 1, if masked { 126 } else { 462 });
        let (ways, all) = (ends.len() as f64, ends.values().sum::<f64>());
        let pearson = ends.values().map(|n| n * n).sum::<f64>() * ways / all - all;
        assert!(
            (pearson - ways).abs() < 4.0 * (2.0 * ways).sqrt(),
            "{pearson} for {ways}"
        );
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

#[test]
fn the_gap_of_undirected_trades_is_never_below_the_bound() {
    let mut cases = 0;
    for (n, code) in (4..=6u32).flat_map(|n| (0..n.pow(n)).map(move |code| (n, code))) {
        let degrees = Vec::from_iter((0..n).map(|k| code / n.pow(k) % n));
        let problem = Problem::undirected(degrees.clone()).unwrap();
        if degrees.is_sorted() && enumerate(&problem).unwrap().nth(1).is_some() {
            let excess = gap(&defined(&problem)) * Core::new(&problem).pairs() as f64 - 1.0;
            assert!(excess > -1e-9, "{excess} for {degrees:?}");
            cases += 1;
        }
    }
    assert_eq!(cases, 88);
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
    // Only a cycle turns the triangle.
    let listed = [&[1, 1, 1][..], &[1, 1, 1, 2], &[2, 1, 2, 1, 1]].map(|sums| {
        (
            problem(Kind::Binary, sums, sums)
                .without_diagonal()
                .unwrap(),
            true,
        )
    });
    for (problem, in_lists) in cases.map(|it| (it, false)).into_iter().chain(listed) {
        let (counted, mut moves) = (counted(&problem, in_lists, 10_000), 0.0);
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
        assert!(
            moves > if counted.len() > 2 { 1000.0 } else { 50.0 },
            "{problem:?}"
        );
    }
}
