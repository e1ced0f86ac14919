//! The sequential sampler as users meet it. Its bound is checked in `src/sequential/tests.rs`.

use fixmat::{ErrorKind, Kind, Matrix, Method, NullModel, NullTest, Options, Problem, Sampling};
use rand::RngExt;

use crate::cases;
use crate::oracle::brute_force;
use crate::support::{KINDS, digest, drawn, model, problem, random_problem, rng, uniformity};

fn sequential(problem: &Problem) -> NullModel {
    model(problem, Sampling::new(Method::Sequential))
}

#[test]
fn random_margins_under_random_masks_are_uniform() {
    let (mut rng, mut deviates) = (rng(30), Vec::new());
    for kind in KINDS.repeat(400) {
        let free = random_problem(&mut rng, kind, if kind == Kind::Binary { 6 } else { 4 }, 2);
        let mut all = brute_force(kind, free.rows(), free.cols());
        let (kept, tenths) = (&all[rng.random_range(0..all.len())], rng.random_range(0..4));
        let mask = Vec::from_iter(
            kept.iter()
                .map(|&it| u32::from(it == 0 && rng.random_ratio(tenths, 10))),
        );
        all.retain(|cells| cells.iter().zip(&mask).all(|(cell, no)| cell * no == 0));
        let mask = Matrix::from_vec(free.rows().len(), free.cols().len(), mask).unwrap();
        let model = sequential(&free.with_forbidden(&mask).unwrap());
        match all.len() {
            1 => assert_eq!(drawn(&model, 1, 0..1)[0].cells(), all[0]),
            ..300 => deviates.push(uniformity(
                &all,
                &drawn(&model, deviates.len() as u64, 0..50 * all.len() as u64),
            )),
            _ => model.problem().check(&drawn(&model, 1, 0..1)[0]).unwrap(),
        }
    }
    let together = deviates.iter().sum::<f64>() / (deviates.len() as f64).sqrt();
    assert!(deviates.len() > 200 && together.abs() < 4.0, "{together}");
    assert!(deviates.iter().all(|&z| z < 4.5), "{deviates:?}");
}

/// Among these are models with floors, with paired rows, of a complement, and of counts.
#[test]
fn the_means_of_the_cells_are_those_of_counts() {
    let named =
        ["finches", "lizards", "mammals", "galton"].map(|it| cases::named_case(it).problem());
    let web = problem(
        Kind::Integer,
        &[14, 9, 6, 4, 2, 2, 1, 1, 1],
        &[17, 8, 5, 3, 2, 2, 1, 1, 1],
    );
    for problem in named.into_iter().chain([web]) {
        let n = 5000;
        let moments = |method| {
            let mut sums = vec![[0.0; 2]; problem.rows().len() * problem.cols().len()];
            for matrix in drawn(&model(&problem, Sampling::new(method)), 1, 0..n) {
                for (sums, &entry) in sums.iter_mut().zip(matrix.cells()) {
                    *sums = [
                        sums[0] + f64::from(entry),
                        sums[1] + f64::from(entry).powi(2),
                    ];
                }
            }
            sums
        };
        for (a, b) in moments(Method::Sequential)
            .into_iter()
            .zip(moments(Method::Counts))
        {
            let spread = a[1] + b[1] - (a[0] + b[0]).powi(2) / (2 * n) as f64;
            assert!(
                (a[0] - b[0]).abs() <= 4.5 * spread.sqrt(),
                "{a:?} and {b:?} in {problem:?}"
            );
        }
    }
}

/// The digests also show that every processor gives the same.
#[test]
fn a_sample_depends_only_on_the_problem_the_seed_and_its_number() {
    let network = cases::directed()[0].problem().without_diagonal().unwrap();
    let [binary, integer] =
        ["molluscs-fens", "16_GALAPAGOS_plant_disperser"].map(|it| cases::field_case(it).problem());
    let sparse = problem(Kind::Binary, &[2; 3000], &[3; 2000]);
    let found = [binary, integer, network, sparse].map(|problem| {
        let samples = drawn(&sequential(&problem), 7, 0..12);
        samples.iter().for_each(|it| problem.check(it).unwrap());
        let (sampling, options) = (
            Sampling::new(Method::Sequential),
            Options::new().threads(5).memory(40 << 20),
        );
        let other = NullModel::new(&problem, &sampling.expecting(1), &options).unwrap();
        assert_eq!(drawn(&other, 7, 9..12), samples[9..]);
        let entries = samples.iter().flat_map(Matrix::entries);
        digest(format!("{:?}", Vec::from_iter(entries)).as_bytes())
    });
    assert_eq!(
        found,
        [0x905fbbc1, 0xc11b6644, 0x7e8dd8cd, 0xf7cb1f65],
        "{found:#x?}"
    );
}

#[test]
fn a_single_row_is_its_only_sample_at_any_total() {
    let row = problem(Kind::Integer, &[0, 3 << 20], &[1 << 20, 2 << 20]);
    assert_eq!(
        drawn(&sequential(&row), 1, 0..1)[0].cells(),
        [0, 0, 1 << 20, 2 << 20]
    );
}

#[test]
fn a_test_still_goes_through_few_matrices() {
    let observed = Matrix::from_rows(&[[40, 20, 9], [10, 30, 11]]).unwrap();
    let problem = observed.problem(Kind::Integer).unwrap();
    let count = brute_force(Kind::Integer, problem.rows(), problem.cols()).len() as u64;
    let model = sequential(&problem);
    for n in [count - 1, count] {
        let test = NullTest::new(
            observed.clone(),
            Kind::Integer,
            ["chi-square".parse().unwrap()],
            n,
        );
        assert_eq!(
            test.unwrap().run_on(&model, 1).unwrap()[0].exhaustive,
            n == count
        );
    }
}

#[test]
fn what_is_out_of_reach_is_refused_with_what_works() {
    let refusal = |problem: &Problem, options: Options| {
        let error =
            NullModel::new(problem, &Sampling::new(Method::Sequential), &options).unwrap_err();
        (error.kind(), error.to_string())
    };
    for (problem, words) in [
        (
            problem(Kind::Binary, &[10; 2000], &[10; 2000]),
            ["sequential", "--method chain"],
        ),
        (
            problem(Kind::Integer, &[1 << 30; 3], &[1 << 30; 3]),
            ["large sums", "--method rejection"],
        ),
    ] {
        let (kind, text) = refusal(&problem, Options::new().threads(2));
        assert!(
            kind == ErrorKind::OutOfReach && words.iter().all(|it| text.contains(it)),
            "{text}"
        );
    }
    let large = problem(Kind::Binary, &[400; 800], &[400; 800]);
    assert!(
        refusal(&large, Options::new().memory(1 << 20))
            .1
            .contains("raise --memory")
    );
    let (kind, text) = refusal(&Problem::undirected(vec![3; 10]).unwrap(), Options::new());
    assert!(
        kind == ErrorKind::Input && text.contains("undirected"),
        "{text}"
    );
}
