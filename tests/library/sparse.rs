//! Matrices that are held as their ones, against the same matrices with every cell.

use std::collections::HashSet;
use std::fmt::Write;

use fixmat::{Dataset, ErrorKind, Format, Kind, Matrix, MatrixWriter, Method, NullModel, NullTest};
use fixmat::{Options, Order, PairsTest, Problem, ReadOptions, Sampling, parse_sums};
use rand::RngExt;

use crate::support::{drawn, model, rng};

/// About so many `ones`, of which the first rows and columns have more. None is on the diagonal.
pub fn uneven(height: usize, width: usize, ones: usize) -> Matrix {
    let mut rng = rng(ones as u64);
    let mut line = |lines: usize| (rng.random::<f64>().powi(2) * lines as f64) as usize;
    let cells = HashSet::<_>::from_iter((0..ones).map(|_| (line(height), line(width), 1)));
    Matrix::from_entries(height, width, cells.into_iter().filter(|it| it.0 != it.1)).unwrap()
}

fn dense(matrix: &Matrix) -> Matrix {
    Matrix::from_vec(matrix.height(), matrix.width(), matrix.cells().to_vec()).unwrap()
}

fn margins(rows: &str, cols: &str) -> Problem {
    let [rows, cols] = [rows, cols].map(|sums| parse_sums(sums).unwrap());
    Problem::new(Kind::Binary, rows, cols).unwrap()
}

#[test]
fn a_matrix_is_the_same_in_either_form() {
    let entries = [(299, 0, 7), (3, 5, 1), (3, 4, 0), (0, 399, 2)];
    let sparse = Matrix::from_entries(300, 400, entries).unwrap();
    let mut cells = vec![0; 300 * 400];
    entries
        .iter()
        .for_each(|it| cells[it.0 * 400 + it.1] = it.2);
    let full = Matrix::from_vec(300, 400, cells.clone()).unwrap();
    assert_eq!(sparse.cells(), cells);
    assert!(sparse.entries().eq([(0, 399, 2), (3, 5, 1), (299, 0, 7)]));
    assert!(sparse.entries().eq(full.entries()));
    assert_eq!(sparse.transposed().cells(), full.transposed().cells());
    assert_eq!(HashSet::from([sparse.clone(), full.clone()]).len(), 1);
    for entry in [(0, 0, 1), (0, 399, 1), (0, 399, 3), (5, 5, 9)] {
        let other = Matrix::from_entries(300, 400, [entry]).unwrap();
        assert_eq!(sparse.cmp(&other), cells[..].cmp(other.cells()));
    }
    for order in [Order::RowMajor, Order::ColumnMajor] {
        let [mut ours, mut right] = [vec![9u8; cells.len()], vec![9; cells.len()]];
        sparse.copy_to(order, &mut ours).unwrap();
        full.copy_to(order, &mut right).unwrap();
        assert_eq!(ours, right);
    }
    let problem = full.problem(Kind::Integer).unwrap();
    assert_eq!(sparse.problem(Kind::Integer).unwrap(), problem);
    for format in [
        Format::Text,
        Format::Csv,
        Format::Jsonl,
        Format::Npy,
        Format::Edges,
    ] {
        let [ours, right] = [&sparse, &full].map(|matrix| {
            let mut writer = MatrixWriter::new(format, &problem, Some(1), Vec::new()).unwrap();
            writer.write(matrix).unwrap();
            writer.finish().unwrap()
        });
        assert!(ours == right, "{format}");
    }
}

#[test]
fn entries_must_be_inside_and_different() {
    let refusal = |entries: &[_]| Matrix::from_entries(2, 3, entries.to_vec()).unwrap_err();
    assert!(refusal(&[(2, 0, 1)]).to_string().contains("outside"));
    assert!(
        refusal(&[(1, 2, 1), (1, 2, 4)])
            .to_string()
            .contains("twice")
    );
    let too_tall = Matrix::from_entries(1_000_001, 500, []).unwrap_err();
    assert_eq!(too_tall.kind(), ErrorKind::OutOfReach);
}

#[test]
fn samples_keep_every_constraint_whatever_the_form_of_the_start() {
    let observed = uneven(700, 900, 4000);
    let free = observed.problem(Kind::Binary).unwrap();
    let groups = |lines: usize| Vec::from_iter((0..lines).map(|k| (k % 9 / 8).to_string()));
    let diagonal = Matrix::from_entries(700, 900, (0..700).map(|i| (i, i, 1))).unwrap();
    let masked = free.clone().with_forbidden(&diagonal).unwrap();
    let layered = (masked.clone()).with_strata(&observed, Some(&groups(700)), Some(&groups(900)));
    for problem in [free, masked, layered.unwrap()] {
        let (chain, full) = (Sampling::new(Method::Chain).steps(5000), dense(&observed));
        let samples = drawn(&model(&problem, chain.observed(&observed)), 1, 0..3);
        assert_eq!(
            samples,
            drawn(&model(&problem, chain.observed(&full)), 1, 0..3)
        );
        let from_margins = drawn(&model(&problem, chain), 1, 0..3);
        for sample in samples.iter().chain(&from_margins) {
            problem.check(&dense(sample)).unwrap();
            let kept = sample
                .entries()
                .filter(|it| full.cells()[it.0 * 900 + it.1] > 0);
            assert!(kept.count() < 1000);
        }
    }
}

#[test]
fn full_lines_stay_in_a_sparse_sample() {
    // The first has lists for its core, and the second bits.
    for problem in [
        margins("1000,0,2^1000", "3^1000"),
        margins("40,2^2000", "101^40"),
    ] {
        for problem in [problem.transposed(), problem] {
            let samples = drawn(
                &model(&problem, Sampling::new(Method::Chain).steps(900)),
                1,
                0..2,
            );
            samples.iter().for_each(|it| problem.check(it).unwrap());
            assert_ne!(samples[0], samples[1]);
        }
    }
}

#[test]
fn empty_lines_do_not_shorten_the_chain_of_a_dense_core() {
    let [bare, padded] = ["15^30", "15^30,0^300"].map(|sums| {
        let problem = margins(sums, sums).without_diagonal().unwrap();
        model(&problem, Sampling::new(Method::Chain))
            .guarantee()
            .steps
    });
    assert_eq!(padded, bare);
}

#[test]
fn a_chain_on_lists_agrees_with_exact_samples() {
    let problem = margins("3^200,18^2", "1^396,2^120");
    let exact = model(&problem, Sampling::new(Method::Counts));
    let observed = drawn(
        &model(&problem, Sampling::new(Method::Chain).steps(1)),
        1,
        0..1,
    )
    .remove(0);
    let statistics = ["checkerboards", "nodf"].map(|name| name.parse().unwrap());
    let test = NullTest::new(observed.clone(), Kind::Binary, statistics, 300).unwrap();
    let chain = model(&problem, Sampling::new(Method::Chain).observed(&observed));
    let [exact, chain] = [exact, chain].map(|model| test.run_on(&model, 1).unwrap());
    for (exact, chain) in exact.iter().zip(chain) {
        assert!(exact.ses.unwrap().abs() > 2.0, "{exact}");
        let error = exact.sd * (2.0 / 300f64).sqrt();
        assert!(
            (exact.mean - chain.mean).abs() < 4.0 * error,
            "{exact}{chain}"
        );
    }
}

#[test]
fn exact_samples_are_the_same_as_without_the_empty_lines() {
    for plan in fixmat::Plan::all(Kind::Binary) {
        let options = Options::new().plan(plan);
        let [small, large] = [
            margins("3,2,4,1", "2^5"),
            margins("3,2,4,1,0^300", "2^5,0^300"),
        ]
        .map(|it| NullModel::new(&it, &Sampling::new(Method::Counts), &options).unwrap());
        for (small, large) in drawn(&small, 1, 0..20).iter().zip(drawn(&large, 1, 0..20)) {
            assert!(small.entries().eq(large.entries()), "{plan}");
        }
    }
}

#[test]
fn pairs_of_a_sparse_matrix_have_their_overlaps() {
    let observed = uneven(150, 3000, 2000);
    let test = PairsTest::new(&observed, 2).unwrap();
    let problem = observed.problem(Kind::Binary).unwrap();
    let sampling = Sampling::new(Method::Chain).steps(9).observed(&observed);
    let report = test.run_on(&model(&problem, sampling), 1).unwrap();
    let rows = Vec::from_iter(observed.rows());
    for pair in report.pairs.iter().step_by(7) {
        let cells = rows[pair.row_a].iter().zip(rows[pair.row_b]);
        assert_eq!(pair.observed, cells.map(|(a, b)| a * b).sum::<u32>());
    }
}

#[test]
fn a_program_gets_over_100_million_cells_only_if_it_asks() {
    let matrix = uneven(20_000, 30_000, 5000);
    let mut file = "%%MatrixMarket matrix coordinate pattern general\n".to_owned();
    writeln!(file, "20000 30000 {}", matrix.entries().count()).unwrap();
    (matrix.entries()).for_each(|(i, j, _)| writeln!(file, "{} {}", i + 1, j + 1).unwrap());
    let read = |sparse| Dataset::from_reader(file.as_bytes(), &ReadOptions::new().sparse(sparse));
    assert_eq!(read(false).unwrap_err().kind(), ErrorKind::OutOfReach);
    assert_eq!(read(true).unwrap().matrix(), &matrix);

    let (problem, chain) = (margins("1^20000", "1^20000"), Sampling::new(Method::Chain));
    let refusal = NullModel::new(&problem, &chain, &Options::new()).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::OutOfReach);
    let model = model(&problem, chain.steps(1000).sparse(true));
    problem.check(&drawn(&model, 1, 0..1)[0]).unwrap();
    let refusal = model.write(Format::Text, 1, 0..1, Vec::new()).unwrap_err();
    assert!(refusal.to_string().contains("edges"), "{refusal}");
}
