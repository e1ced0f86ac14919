//! Forbidden cells and strata, against brute force.

use fixmat::{ErrorKind, Kind, Matrix, Method, NullModel, NullTest, Options, Problem, Sampler};
use fixmat::{Sampling, Table, build_table, count, enumerate};
use rand::RngExt;

use crate::cases;
use crate::oracle::brute_force;
use crate::support::{KINDS, drawn, model, problem, random_problem, rng, uniformity};

/// A problem with constraints, and all its matrices by brute force.
struct Case {
    problem: Problem,
    all: Vec<Vec<u32>>,
}

impl Case {
    fn new(problem: Problem) -> Self {
        let all = brute_force(problem.kind(), problem.rows(), problem.cols());
        Self { problem, all }
    }

    fn forbid(mut self, mask: &Matrix) -> Self {
        (self.all).retain(|cells| cells.iter().zip(mask.cells()).all(|(a, b)| a * b == 0));
        self.problem = self.problem.with_forbidden(mask).unwrap();
        self
    }

    fn without_diagonal(mut self) -> Self {
        let step = self.problem.cols().len() + 1;
        (self.all).retain(|cells| cells.iter().step_by(step).all(|&entry| entry == 0));
        self.problem = self.problem.without_diagonal().unwrap();
        self
    }

    /// Each letter of `rows` and `cols` is a line's group.
    fn with_strata(mut self, observed: &Matrix, rows: &str, cols: &str) -> Self {
        let sums = |cells: &[u32]| {
            let mut sums = std::collections::BTreeMap::new();
            for ((i, row), line) in rows.char_indices().zip(cells.chunks(cols.len())) {
                for ((j, col), entry) in cols.char_indices().zip(line) {
                    *sums.entry((true, i, col)).or_insert(0) += entry;
                    *sums.entry((false, j, row)).or_insert(0) += entry;
                }
            }
            sums
        };
        self.all
            .retain(|cells| sums(cells) == sums(observed.cells()));
        let [rows, cols] = [rows, cols].map(|side| Vec::from_iter(side.chars().map(String::from)));
        self.problem = (self.problem.with_strata(observed, Some(&rows), Some(&cols))).unwrap();
        self
    }

    fn assert_listed(&self) {
        let mut listed = Vec::from_iter(
            enumerate(&self.problem)
                .unwrap()
                .map(|x| x.cells().to_vec()),
        );
        let mut all = self.all.clone();
        listed.sort();
        all.sort();
        assert!(listed == all, "{:?}", self.problem);
        assert_eq!(self.problem.obstacle().is_some(), all.is_empty());
    }

    fn assert_uniform(&self, model: &NullModel) {
        let samples = drawn(model, 3, 0..2000 + 25 * self.all.len() as u64);
        let z = uniformity(&self.all, &samples);
        assert!(z < 4.0, "z = {z} for {model:?}");
    }

    /// Each method that is asked for, with the one that is then reported.
    fn assert_methods(&self, methods: &[(Method, Method)]) {
        self.assert_listed();
        self.assert_uniform(&model(&self.problem, Sampling::new(Method::Exact)));
        for &(asked, reported) in methods {
            let model = model(&self.problem, Sampling::new(asked));
            assert_eq!(model.guarantee().method, reported, "{asked} {model:?}");
            self.assert_uniform(&model);
        }
    }
}

const MASKED: [(Method, Method); 4] = [
    (Method::Sequential, Method::Sequential),
    (Method::Counts, Method::Rejection),
    (Method::Rejection, Method::Rejection),
    (Method::Chain, Method::Chain),
];

/// A matrix from rows of digits.
fn matrix(rows: &str) -> Matrix {
    let row = |row: &str| Vec::from_iter(row.bytes().map(|digit| u32::from(digit - b'0')));
    Matrix::from_rows(&Vec::from_iter(rows.split(' ').map(row))).unwrap()
}

#[test]
fn directed_graphs_are_uniform() {
    let cases: [(Kind, &[u32], &[u32], usize); 6] = [
        (Kind::Binary, &[1; 3], &[1; 3], 2),
        (Kind::Binary, &[1; 5], &[1; 5], 44),
        // A triangle that no trade can turn, with a node that points at all of it.
        (Kind::Binary, &[1, 1, 1, 3], &[2, 2, 2, 0], 2),
        (Kind::Binary, &[2, 1, 3, 1, 2], &[1, 2, 2, 3, 1], 0),
        (Kind::Integer, &[4; 3], &[4; 3], 5),
        (Kind::Integer, &[3, 2, 4, 2], &[2, 4, 2, 3], 0),
    ];
    for (kind, rows, cols, known) in cases {
        let case = Case::new(problem(kind, rows, cols)).without_diagonal();
        assert!(known == 0 || known == case.all.len());
        case.assert_methods(&MASKED);
    }
}

#[test]
fn a_chain_without_a_diagonal_reaches_every_matrix() {
    let mut rng = rng(21);
    for kind in KINDS.repeat(40) {
        let (side, largest) = (
            rng.random_range(3..=4),
            1 + u32::from(kind == Kind::Integer),
        );
        let mut cell = |i, j| u32::from(i != j && rng.random()) * rng.random_range(1..=largest);
        let rows = Vec::from_iter((0..side).map(|i| Vec::from_iter((0..side).map(|j| cell(i, j)))));
        let margins = Matrix::from_rows(&rows).unwrap().problem(kind).unwrap();
        let case = Case::new(margins).without_diagonal();
        let model = model(&case.problem, Sampling::new(Method::Chain));
        let mut seen = drawn(&model, 1, 0..15 * case.all.len() as u64);
        seen.sort();
        seen.dedup();
        assert!(
            model.guarantee().connected && seen.len() == case.all.len(),
            "{model:?}"
        );
    }
}

#[test]
fn a_general_mask_is_honoured_by_every_method() {
    let mask = matrix("11000 00100 00001 00000");
    let cases = [
        problem(Kind::Binary, &[2, 3, 2, 3], &[2, 2, 2, 2, 2]),
        problem(Kind::Integer, &[2, 3, 2, 1], &[2, 1, 2, 1, 2]),
    ];
    for problem in cases {
        let case = Case::new(problem).forbid(&mask);
        case.assert_methods(&MASKED);
    }
}

#[test]
fn random_masks_are_listed_or_found_impossible() {
    let (mut rng, mut impossible) = (rng(22), 0);
    for kind in KINDS.repeat(200) {
        let side = if kind == Kind::Binary { 5 } else { 4 };
        let problem = random_problem(&mut rng, kind, side, 2);
        let mut row = |_| {
            Vec::from_iter(
                problem
                    .cols()
                    .iter()
                    .map(|_| u32::from(rng.random_ratio(1, 6))),
            )
        };
        let mask =
            Matrix::from_rows(&Vec::from_iter((0..problem.rows().len()).map(&mut row))).unwrap();
        let case = Case::new(problem).forbid(&mask);
        case.assert_listed();
        match NullModel::new(
            &case.problem,
            &Sampling::new(Method::Chain),
            &Options::new(),
        ) {
            Ok(chain) => assert!(
                case.all
                    .contains(&drawn(&chain, 1, 0..1)[0].cells().to_vec())
            ),
            Err(error) => {
                assert!(error.kind() == ErrorKind::NoMatrix && case.all.is_empty());
                impossible += 1;
            }
        }
    }
    assert!((40..300).contains(&impossible), "{impossible}");
}

/// Hardly any permutation stays within a band, so rejection is hopeless.
#[test]
fn a_tight_mask_is_sampled_from_a_list_or_row_by_row_or_else_refused() {
    let band = |side: usize| {
        let row = |i: usize| Vec::from_iter((0..side).map(|j| u32::from(i.abs_diff(j) > 1)));
        let mask = Matrix::from_rows(&Vec::from_iter((0..side).map(row))).unwrap();
        let ones = vec![1; side];
        problem(Kind::Binary, &ones, &ones)
            .with_forbidden(&mask)
            .unwrap()
    };
    let all = Vec::from_iter(enumerate(&band(14)).unwrap().map(|x| x.cells().to_vec()));
    assert_eq!(all.len(), 610, "a Fibonacci number");
    for method in [Method::Counts, Method::Sequential] {
        let model = model(&band(14), Sampling::new(method));
        assert_eq!(model.guarantee().method, method);
        assert!(uniformity(&all, &drawn(&model, 1, 0..15_000)).abs() < 4.0);
    }

    let error =
        NullModel::new(&band(400), &Sampling::new(Method::Exact), &Options::new()).unwrap_err();
    assert!(error.kind() == ErrorKind::OutOfReach && error.to_string().contains("--method chain"));
    let auto = model(&band(400), Sampling::new(Method::Auto));
    assert_eq!(auto.guarantee().method, Method::Chain);
}

#[test]
fn strata_are_uniform_and_independent() {
    for (kind, observed, other) in [
        (Kind::Binary, "101010 010101 110001", Method::Proved),
        (Kind::Binary, "101010 010101 110001", Method::Branched),
        (Kind::Integer, "201010 010101 010002", Method::Rejection),
    ] {
        let observed = matrix(observed);
        let margins = observed.problem(kind).unwrap();
        let case = Case::new(margins.clone()).with_strata(&observed, "aaa", "xyxyyx");
        assert_eq!(
            count(&case.problem, &Options::new()).unwrap(),
            case.all.len().into()
        );
        let same = [Method::Counts, Method::Sequential, other, Method::Chain]
            .map(|method| (method, method));
        case.assert_methods(&same);

        let observed = observed.transposed();
        let case =
            Case::new(observed.problem(kind).unwrap()).with_strata(&observed, "aaabbb", "xxx");
        case.assert_methods(&[(Method::Auto, Method::Counts)]);
    }
}

/// Two equal strata on one stream of random numbers would only ever be equal.
#[test]
fn equal_strata_do_not_move_together() {
    let observed = matrix("1010 0101");
    for kind in KINDS {
        let case = Case::new(observed.problem(kind).unwrap()).with_strata(&observed, "aa", "xxyy");
        assert_eq!(case.all.len(), 4);
        case.assert_methods(&[
            (Method::Counts, Method::Counts),
            (Method::Sequential, Method::Sequential),
            (Method::Chain, Method::Chain),
        ]);
    }
}

#[test]
fn strata_and_a_mask_hold_together() {
    for (kind, observed) in [
        (Kind::Binary, "01010 00101 10010 01001 10100"),
        (Kind::Integer, "01010 00101 20000 00001 00100"),
    ] {
        let observed = matrix(observed);
        let case = Case::new(observed.problem(kind).unwrap()).without_diagonal();
        let case = case.with_strata(&observed, "aaaaa", "xxxyy");
        assert!(case.all.len() > 5);
        case.assert_methods(&MASKED);
    }
}

/// The margins of a checkerboard, with its `first` columns as one stratum and the rest as another.
fn split_checkerboard(height: usize, width: usize, first: usize) -> Problem {
    let cell = |i: usize, j: usize| u32::from((i + j).is_multiple_of(2));
    let rows = Vec::from_iter((0..height).map(|i| Vec::from_iter((0..width).map(|j| cell(i, j)))));
    let observed = Matrix::from_rows(&rows).unwrap();
    let groups = Vec::from_iter((0..width).map(|j| (j < first).to_string()));
    let problem = observed.problem(Kind::Binary).unwrap();
    problem.with_strata(&observed, None, Some(&groups)).unwrap()
}

/// Branches would spoil the p-values that the label of a chain promises.
#[test]
fn beside_a_chain_no_stratum_is_branched() {
    let alone = model(
        &cases::field_case("phage_21d").problem(),
        Sampling::new(Method::Auto),
    );
    assert_eq!(alone.guarantee().method, Method::Branched);
    let board = (0..500 * 500).map(|k| (k / 500, k % 500, (k / 500 + k) as u32 % 2));
    let web = drawn(&alone, 1, 0..1).remove(0);
    let entries = board.chain(web.entries().map(|(i, j, it)| (500 + i, j, it)));
    let observed = Matrix::from_entries(500 + web.height(), 500, entries).unwrap();
    let groups = Vec::from_iter((0..observed.height()).map(|i| (i < 500).to_string()));
    let problem = observed.problem(Kind::Binary).unwrap();
    let problem = problem.with_strata(&observed, Some(&groups), None).unwrap();
    let first = |method| drawn(&model(&problem, Sampling::new(method).steps(9)), 1, 0..1);
    assert_eq!(first(Method::Auto), first(Method::Chain));
}

#[test]
fn the_weakest_stratum_gives_the_guarantee() {
    let problem = split_checkerboard(36, 38, 2);
    let auto = model(&problem, Sampling::new(Method::Auto));
    assert_eq!(
        (auto.guarantee().method, auto.guarantee().plan),
        (Method::Sequential, None)
    );
    problem.check(&drawn(&auto, 1, 0..1)[0]).unwrap();
    let error = count(&problem, &Options::new()).unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with("stratum \"false\": out of reach"),
        "{error}"
    );
}

#[test]
fn a_table_serves_strata_and_masks() {
    let observed = matrix("01010 00101 10010 01001 10100");
    let strata = Case::new(observed.problem(Kind::Binary).unwrap());
    let strata = strata.with_strata(&observed, "aaaaa", "xxxyy");
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("table");
    let built = build_table(&path, &strata.problem, Some("web"), &Options::new()).unwrap();
    assert_eq!(
        (built.count, &*built.name),
        (strata.all.len().into(), "web/a/x, web/a/y")
    );

    let table = Table::open(&path, &Options::new().memory(1 << 14)).unwrap();
    assert_eq!(
        table.count(&strata.problem).unwrap(),
        strata.all.len().into()
    );
    let exact = Sampling::new(Method::Exact);
    strata.assert_uniform(&table.null_model(&strata.problem, &exact).unwrap());
    let masked = strata.without_diagonal();
    let from_table = table.null_model(&masked.problem, &exact).unwrap();
    masked.assert_uniform(&from_table);
    let in_memory = drawn(
        &model(&masked.problem, Sampling::new(Method::Counts)),
        4,
        0..300,
    );
    assert_eq!(drawn(&from_table, 4, 290..300), in_memory[290..]);
}

#[test]
fn a_test_under_constraints_is_exhaustive_where_the_matrices_are_few() {
    let observed = matrix("01000 00100 00010 00001 10000");
    let problem = observed
        .problem(Kind::Binary)
        .unwrap()
        .without_diagonal()
        .unwrap();
    let mutual = fixmat::Statistic::custom("mutual", fixmat::Alternative::Less, |x| {
        let back = x.transposed();
        x.cells()
            .iter()
            .zip(back.cells())
            .map(|(a, b)| f64::from(a * b))
            .sum()
    });
    let model = model(&problem, Sampling::new(Method::Exact).observed(&observed));
    for (n, exhaustive) in [(43, false), (44, true)] {
        let test = NullTest::new(observed.clone(), Kind::Binary, [mutual.clone()], n).unwrap();
        let report = test.run_on(&model, 1).unwrap().remove(0);
        assert_eq!(report.exhaustive, exhaustive);
        // 24 of the 44 derangements are single cycles.
        assert!(!exhaustive || report.p_value == 24.0 / 44.0);
    }
}

#[test]
fn nothing_ignores_a_constraint() {
    let masked = problem(Kind::Binary, &[1; 4], &[1; 4])
        .without_diagonal()
        .unwrap();
    let (dir, options) = (tempfile::tempdir().unwrap(), Options::new());
    let loops = matrix("0100 1000 0010 0001");
    assert_eq!(count(&masked, &options).unwrap(), 9u8.into());
    let many = problem(Kind::Binary, &[1; 9], &[1; 9]).without_diagonal();
    assert_eq!(count(&many.unwrap(), &options).unwrap(), 133_496u32.into());
    let errors = [
        build_table(dir.path().join("table"), &masked, None, &options).err(),
        Sampler::new(&masked, &options).err(),
        NullModel::new(&masked, &Sampling::new(Method::Proved), &options).err(),
        NullModel::new(
            &masked,
            &Sampling::new(Method::Exact).observed(&loops),
            &options,
        )
        .err(),
    ];
    for error in errors.map(Option::unwrap) {
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains("forbidden"));
    }
    assert_eq!(dir.path().read_dir().unwrap().count(), 0);
}

#[test]
fn the_diagonal_follows_the_labels() {
    let labels = |text: &str| Some(Vec::from_iter(text.chars().map(String::from)));
    let labelled = |rows, cols| {
        let problem = problem(Kind::Binary, &[1, 1], &[1, 0, 1]);
        problem
            .with_labels(labels(rows), labels(cols))
            .unwrap()
            .without_diagonal()
    };
    let only = Vec::from_iter(enumerate(&labelled("ab", "bca").unwrap()).unwrap());
    assert_eq!(only, [matrix("100 001")]);
    assert!(labelled("ab", "xyz").is_err() && labelled("ab", "bba").is_err());
    assert!(
        problem(Kind::Binary, &[1, 1], &[1, 0, 1])
            .without_diagonal()
            .is_err()
    );
}

#[test]
fn a_stratum_for_every_cell_is_refused() {
    let observed = Matrix::from_vec(400, 400, vec![0; 160_000]).unwrap();
    let own = Vec::from_iter((0..400).map(|line| line.to_string()));
    let problem = observed.problem(Kind::Binary).unwrap();
    let error = problem.with_strata(&observed, Some(&own), Some(&own));
    assert_eq!(error.unwrap_err().kind(), ErrorKind::OutOfReach);
}
