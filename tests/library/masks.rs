//! The chain under masks that updates of two lines cannot get round, against brute force.

use fixmat::{Kind, Matrix, Method, NullModel, Options, Problem, Sampling, estimate};
use rand::RngExt;

use crate::methods::rank_deviate;
use crate::support::{KINDS, drawn, model, rng, uniformity};

/// The problem of a matrix from rows of digits, in which `x` is a forbidden cell, and all its
/// matrices.
fn case(kind: Kind, rows: &str) -> (Problem, Vec<Vec<u32>>) {
    let matrix = |cell: fn(char) -> u32| {
        let rows = rows
            .split(' ')
            .map(|row| Vec::from_iter(row.chars().map(cell)));
        Matrix::from_rows(&Vec::from_iter(rows)).unwrap()
    };
    let mask = matrix(|cell| u32::from(cell == 'x'));
    let problem = matrix(|cell| cell.to_digit(10).unwrap_or(0))
        .problem(kind)
        .unwrap();
    let (height, width) = (mask.height(), mask.width());
    let mut all = vec![(Vec::new(), [problem.rows(), problem.cols()].concat())];
    for (at, &forbidden) in mask.cells().iter().enumerate() {
        let (row, col) = (at / width, height + at % width);
        let largest = (1 - forbidden) * if kind == Kind::Binary { 1 } else { u32::MAX };
        let longer = |(cells, needs): (Vec<u32>, Vec<u32>)| {
            (0..=largest.min(needs[row]).min(needs[col])).map(move |entry| {
                let mut needs = needs.clone();
                (needs[row], needs[col]) = (needs[row] - entry, needs[col] - entry);
                ([&cells[..], &[entry]].concat(), needs)
            })
        };
        all = all.into_iter().flat_map(longer).collect();
        all.retain(|(_, needs)| (at + 1) % width > 0 || needs[row] == 0);
    }
    let all = all.into_iter().map(|found| found.0).collect();
    (problem.with_forbidden(&mask).unwrap(), all)
}

/// No two rows of these may both use two columns, so only cycles move them.
const WITHOUT_BLOCKS: [(Kind, &str); 6] = [
    (
        Kind::Binary,
        "10x0xxx x10x0xx xx10x0x xxx10x0 0xxx10x x0xxx10 0x0xxx1",
    ),
    (
        Kind::Binary,
        "11x0xxx x10x0xx xx11x0x xxx10x1 0xxx10x x0xxx11 0x0xxx1",
    ),
    (
        Kind::Binary,
        "10xxxxxx x10xxxxx xx10xxxx xxx10xxx xxxx10xx xxxxx10x xxxxxx10 0xxxxxx1",
    ),
    (
        Kind::Integer,
        "20x1xxx x10x0xx xx11x0x xxx10x1 0xxx20x x1xxx10 0x0xxx1",
    ),
    (Kind::Integer, "211xxx 1xx20x x2x0x1 xx1x21"),
    (Kind::Integer, "93xxx x85xx xx79x xxx96 4xxx9"),
];

fn chain_deviate(problem: &Problem, all: &[Vec<u32>], samples: u64) -> f64 {
    let chain = model(problem, Sampling::new(Method::Chain));
    assert!(chain.guarantee().connected);
    uniformity(all, &drawn(&chain, 1, 0..samples + 25 * all.len() as u64))
}

#[test]
fn cycles_alone_are_uniform() {
    for (kind, rows) in WITHOUT_BLOCKS {
        let (problem, all) = case(kind, rows);
        assert!(all.len() > 1, "{rows}");
        let z = chain_deviate(&problem, &all, 5000);
        assert!(z < 4.0, "z = {z} for {rows}");
    }
}

#[test]
fn a_few_cycles_give_uniform_ranks() {
    for (kind, rows) in WITHOUT_BLOCKS {
        let (problem, all) = case(kind, rows);
        let (mut rng, height) = (rng(41), problem.rows().len());
        let null = (0..1200).map(|_| all[rng.random_range(0..all.len())].clone());
        let null = null.map(|cells| Matrix::from_vec(height, cells.len() / height, cells).unwrap());
        let z = rank_deviate(&Vec::from_iter(null), |observed, seed| {
            let sampling = Sampling::new(Method::Chain).steps(8).observed(observed);
            let model = NullModel::new(&problem, &sampling, &Options::new().threads(1));
            drawn(&model.unwrap(), seed, 0..4)
        });
        assert!(z < 4.0, "z = {z} for {rows}");
    }
}

#[test]
fn the_chain_is_uniform_under_random_masks() {
    let (mut rng, mut varied) = (rng(42), [0, 0]);
    for kind in KINDS.repeat(60) {
        let largest = 1 + u32::from(kind == Kind::Integer);
        let [height, width] = [(); 2].map(|()| rng.random_range(4..=9 - 2 * largest));
        let mut cell = |_| match rng.random_ratio(11, 20) {
            true => char::from_digit(rng.random_range(0..=largest), 10).unwrap(),
            false => 'x',
        };
        let rows = (0..height).map(|_| String::from_iter((0..width).map(&mut cell)));
        let rows = Vec::from_iter(rows).join(" ");
        let (problem, all) = case(kind, &rows);
        if (2..60).contains(&all.len()) {
            let z = chain_deviate(&problem, &all, 200);
            assert!(z < 4.0, "z = {z} for {kind} {rows}");
            varied[largest as usize - 1] += 1;
        }
    }
    assert!(varied.iter().all(|&cases| cases > 20), "{varied:?}");
}

/// Three vertices form a cycle, point at half of the others and are pointed at by the rest. No
/// trade can turn them, and a trail that left them would not come back.
#[test]
fn a_triangle_is_turned_inside_a_large_network() {
    let (mut rng, n) = (rng(43), 70);
    let mut arc = |i: usize, j: usize| match (i, j) {
        (..3, ..3) => j == (i + 1) % 3,
        (..3, _) => j.is_multiple_of(2),
        (_, ..3) => i % 2 == 1,
        _ if i % 2 == j % 2 => i != j && rng.random(),
        _ => i % 2 == 1,
    };
    let cells = (0..n * n).map(|at| u32::from(arc(at / n, at % n)));
    let network = Matrix::from_vec(n, n, cells.collect()).unwrap();
    let problem = network.problem(Kind::Binary).unwrap();
    let problem = problem.without_diagonal().unwrap();
    let samples = drawn(&model(&problem, Sampling::new(Method::Chain)), 1, 0..200);
    let forward: u32 = samples.iter().map(|sample| sample.cells()[1]).sum();
    assert!((72..=128).contains(&forward), "{forward}");
}

/// Rejection is hopeless here, but the matrices are few.
#[test]
fn a_list_is_not_passed_over_in_estimates_or_advice() {
    let row = |i: usize| Vec::from_iter((0..14).map(|j| u32::from(i.abs_diff(j) > 1)));
    let band = Matrix::from_rows(&Vec::from_iter((0..14).map(row))).unwrap();
    let problem = Problem::new(Kind::Binary, vec![1; 14], vec![1; 14]).unwrap();
    let problem = problem.with_forbidden(&band).unwrap();
    let estimate = estimate(&problem, &Options::new()).unwrap().to_string();
    assert!(
        estimate.contains("exactly uniform (auto picks this)"),
        "{estimate}"
    );
    let refusal = NullModel::new(&problem, &Sampling::new(Method::Rejection), &Options::new());
    assert!(
        refusal
            .unwrap_err()
            .to_string()
            .contains("--method counts draws")
    );
    let advised = model(&problem, Sampling::new(Method::Counts));
    assert_eq!(advised.guarantee().method, Method::Counts);
}
