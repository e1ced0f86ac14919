//! Counts that fill no nodes: of tables by their trees, and of binary matrices with forbidden cells by types.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fixmat::{BigInt, BigUint, ErrorKind, Kind, Matrix, Options, Plan, Problem};
use fixmat::{approximate_count, build_table, count, estimate};
use num_rational::Ratio;
use rand::RngExt;

use crate::cases;
use crate::oracle::brute_force;
use crate::support::{KINDS, problem, random_problem, rng, with_plan};

fn counted(problem: &Problem) -> BigUint {
    count(problem, &Options::new().threads(2)).unwrap()
}

fn no_diagonal(rows: &[u32], cols: &[u32]) -> Problem {
    problem(Kind::Binary, rows, cols)
        .without_diagonal()
        .unwrap()
}

fn table(name: &str) -> Problem {
    cases::tables()
        .iter()
        .find(|it| it.name == name)
        .unwrap()
        .problem()
}

#[test]
fn trees_agree_with_the_sweep_also_where_sums_tie_or_are_0() {
    let mut rng = rng(1);
    for largest in [1, 2, 9].repeat(60) {
        let problem = random_problem(&mut rng, Kind::Integer, 5, largest);
        let swept = count(&problem, &with_plan(Plan::all(Kind::Integer)[0])).unwrap();
        assert_eq!(counted(&problem), swept, "{problem:?}");
    }
}

#[test]
fn any_mask_gives_the_count_of_brute_force() {
    let (mut rng, mut impossible, mut several) = (rng(2), 0, 0);
    for (k, kind) in KINDS.repeat(600).into_iter().enumerate() {
        let side = if kind == Kind::Binary { 6 } else { 4 };
        let [height, width] = [(); 2].map(|()| rng.random_range(2..=side));
        let mut bar = |(i, j): (usize, usize)| match k / 2 % 4 {
            0 => i == j,
            1 => (i + j) % 2 == 1,
            2 => i > j + 1,
            _ => rng.random_ratio(1, 5),
        };
        let mask =
            Vec::from_iter((0..height * width).map(|it| u32::from(bar((it / width, it % width)))));
        // One case in five takes its sums from a matrix that ignores the mask.
        let mut entry = |&barred: &u32| match barred > 0 && k % 5 > 0 {
            true => 0,
            false => rng.random_range(0..=if kind == Kind::Binary { 1 } else { 3 }),
        };
        let cells = mask.iter().map(&mut entry).collect();
        let free = Matrix::from_vec(height, width, cells)
            .unwrap()
            .problem(kind)
            .unwrap();
        let mut all = brute_force(kind, free.rows(), free.cols());
        all.retain(|cells| {
            cells
                .iter()
                .zip(&mask)
                .all(|(entry, barred)| entry * barred == 0)
        });
        let masked = free.with_forbidden(&Matrix::from_vec(height, width, mask).unwrap());
        assert_eq!(counted(&masked.unwrap()), all.len().into(), "case {k}");
        (impossible, several) = (
            impossible + u32::from(all.is_empty()),
            several + u32::from(all.len() > 5),
        );
    }
    assert!(
        impossible > 30 && several > 200,
        "{impossible} and {several}"
    );
}

#[test]
fn published_tables_have_their_counts() {
    let small = |it: &cases::Case| it.rows.len() + it.cols.len() < 12;
    for case in cases::tables().into_iter().filter(small) {
        assert_eq!(Some(counted(&case.problem())), case.count, "{}", case.name);
    }
    for n in [4, 5] {
        let coefficients = cases::ehrhart_coefficients().remove(&n).unwrap();
        let horner =
            |sum, it: &String| sum * BigInt::from(1000) + it.parse::<Ratio<BigInt>>().unwrap();
        let value = coefficients.iter().rev().fold(Ratio::default(), horner);
        let sums = vec![1000; n as usize];
        assert_eq!(
            Ratio::from(BigInt::from(counted(&problem(Kind::Integer, &sums, &sums)))),
            value
        );
    }
    let stroke = problem(Kind::Integer, &[69, 24, 14, 9, 5], &[35, 42, 20, 16, 8]);
    let mask = (0..25)
        .map(|cell| u32::from(cell / 5 + cell % 5 > 4))
        .collect();
    let stroke = stroke.with_forbidden(&Matrix::from_vec(5, 5, mask).unwrap());
    assert_eq!(counted(&stroke.unwrap()), 3_031_328u32.into());
}

#[test]
fn the_largest_sums_are_counted() {
    let most = u32::MAX;
    let squares = |r: u128| BigUint::from((r + 1) * (r + 2)) * (r * r + 3 * r + 4) / 8u8;
    assert_eq!(
        counted(&problem(Kind::Integer, &[most; 3], &[most; 3])),
        squares(most.into())
    );
}

#[test]
fn an_empty_diagonal_gives_the_sequences_of_the_oeis() {
    // A000166, by its recurrence.
    let mut derangements = [BigUint::from(1u8), BigUint::ZERO];
    for n in 2..=60 {
        derangements = [
            derangements[1].clone(),
            derangements.iter().sum::<BigUint>() * (n - 1),
        ];
        assert_eq!(
            counted(&no_diagonal(&vec![1; n], &vec![1; n])),
            derangements[1]
        );
    }
    // A007107, and its complements.
    let known = [
        1u64,
        9,
        216,
        7570,
        357_435,
        22_040_361,
        1_721_632_024,
        166_261_966_956,
    ];
    for (n, known) in (3..).zip(known) {
        for sum in [2, n as u32 - 3] {
            assert_eq!(
                counted(&no_diagonal(&vec![sum; n], &vec![sum; n])),
                known.into()
            );
        }
    }
}

#[test]
fn the_masks_of_one_cell_add_up_to_the_sweeps_count() {
    // A matrix either has a 0 in the first cell, or is one of those with 1 less in that row and column.
    let (mut rows, mut cols) = (
        vec![5, 7, 2, 6, 3, 8, 4, 5, 1, 6],
        vec![4, 6, 6, 3, 7, 2, 5, 5, 4, 5],
    );
    let (all, mask) = (
        problem(Kind::Binary, &rows, &cols),
        Matrix::from_entries(10, 10, [(0, 0, 1)]).unwrap(),
    );
    (rows[0], cols[0]) = (4, 3);
    let masked = [all.clone(), problem(Kind::Binary, &rows, &cols)]
        .map(|it| it.with_forbidden(&mask).unwrap());
    assert_eq!(masked.iter().map(counted).sum::<BigUint>(), counted(&all));
}

#[test]
fn strata_multiply() {
    let observed = Matrix::from_rows(&[[9000, 70, 8000, 5], [400, 6000, 1, 7000]]).unwrap();
    let groups = ["a", "b", "a", "b"].map(String::from);
    let whole = observed.problem(Kind::Integer).unwrap();
    let strata = whole.with_strata(&observed, None, Some(&groups)).unwrap();
    // A 2 x 2 table has 1 more choice than its least sum.
    assert_eq!(counted(&strata), (402u32 * 76).into());
}

#[test]
fn what_cannot_be_built_is_counted_and_says_so() {
    let (dir, problem, options) = (
        tempfile::tempdir().unwrap(),
        table("Mobility"),
        Options::new(),
    );
    let cost = estimate(&problem, &options).unwrap();
    assert!(!cost.in_reach && cost.count_seconds.is_some());
    let refusal = build_table(dir.path().join("t"), &problem, None, &options).unwrap_err();
    assert!(
        refusal
            .to_string()
            .contains("`fixmat count` gives the count alone"),
        "{refusal}"
    );
    let approximate = approximate_count(&problem, 0.01, 1, &options).unwrap();
    assert_eq!(approximate.count, Some(counted(&problem)));
}

#[test]
fn refusals_name_the_approximate_count() {
    let degrees = Vec::from_iter((0..60).map(|it| 10 + it % 30));
    let tight = Options::new().memory(1 << 20);
    let masked = problem(Kind::Integer, &[50; 30], &[50; 30])
        .without_diagonal()
        .unwrap();
    for problem in [
        no_diagonal(&degrees, &degrees),
        table("erikson-Sweden"),
        masked,
    ] {
        let error = count(&problem, &tight).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::OutOfReach);
        assert!(error.to_string().contains("--approximate"), "{error}");
    }
}

#[test]
fn long_counts_show_progress_and_can_be_stopped() {
    let degrees = [3, 4, 5, 6, 7, 8, 5, 6, 4, 7, 2, 9, 6];
    for problem in [table("yaish-orig-dest"), no_diagonal(&degrees, &degrees)] {
        let flag = Arc::new(AtomicBool::new(false));
        let options = Options::new().cancel_on(flag.clone()).force(true);
        let options = options.on_progress(move |it| flag.store(it.share > 0.0, Ordering::Relaxed));
        assert_eq!(
            count(&problem, &options).unwrap_err().kind(),
            ErrorKind::Interrupted
        );
    }
}
