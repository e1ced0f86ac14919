use fixmat::{ErrorKind, Kind, Matrix, Options, Plan, Problem, Sampler, Table, build_table};
use rand::RngExt;

use crate::cases;
use crate::oracle::brute_force;
use crate::support::{KINDS, draw, problem, random_problem, rng, uniformity, with_plan};

/// A sampler that has only the closed file to go by.
fn through_a_table(problem: &Problem, options: &Options) -> (Sampler, tempfile::TempDir) {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("table");
    build_table(&path, problem, None, options).unwrap();
    (
        Table::open(&path, options)
            .unwrap()
            .sampler(problem)
            .unwrap(),
        dir,
    )
}

fn deviate(problem: &Problem, samples: &[Matrix]) -> f64 {
    let all = brute_force(problem.kind(), problem.rows(), problem.cols());
    uniformity(&all, samples)
}

fn small_cases() -> Vec<Problem> {
    vec![
        problem(Kind::Binary, &[1, 2, 1], &[1, 2, 1]),
        problem(Kind::Binary, &[2, 0, 3, 1, 2], &[1, 3, 0, 2, 1, 1]),
        problem(Kind::Binary, &[4, 2, 3, 3, 1], &[3, 2, 4, 2, 2]),
        problem(Kind::Integer, &[2, 2], &[2, 2]),
        problem(Kind::Integer, &[2, 2, 1, 1], &[3, 2, 1]),
        problem(Kind::Integer, &[3, 0, 4, 2], &[2, 3, 2, 0, 2]),
        problem(Kind::Integer, &[7, 5, 6], &[6, 6, 6]),
    ]
}

#[test]
fn samples_are_uniform_under_every_plan() {
    for (seed, problem) in (0..).zip(small_cases()) {
        for plan in Plan::all(problem.kind()) {
            let (sampler, _dir) = through_a_table(&problem, &with_plan(plan));
            let z = deviate(&problem, &draw(&sampler, seed, 0..40_000));
            assert!(z.abs() < 4.0, "z = {z} for {plan} {problem:?}");
        }
    }
}

/// Dropping half of the samples that make one choice in the first row gives that choice half
/// of its weight. The test above must be able to see that.
#[test]
fn the_uniformity_test_sees_a_wrong_weight() {
    let mut rng = rng(3);
    for problem in small_cases() {
        let mut samples = draw(
            &Sampler::new(&problem, &Options::new()).unwrap(),
            1,
            0..40_000,
        );
        let slighted = samples[0].rows().next().unwrap().to_vec();
        samples.retain(|sample| !(sample.cells().starts_with(&slighted) && rng.random_ratio(1, 2)));
        let z = deviate(&problem, &samples);
        assert!(z > 4.0, "z = {z} for {problem:?}");
    }
}

/// With weights of several limbs there are too many matrices to list. A column with sum 1 is in
/// each row in proportion to the matrices that are left, which the plain recursion counts.
#[test]
fn cells_have_their_exact_means_when_weights_are_wide() {
    let (rows, cols) = ([70, 45, 20], [vec![1; 95], vec![2; 20]].concat());
    for kind in KINDS {
        let sampler = Sampler::new(
            &problem(kind, &rows, &cols),
            &with_plan("direct".parse().unwrap()),
        )
        .unwrap();
        let samples = draw(&sampler, 5, 0..4000);
        for i in 0..rows.len() {
            let mut rest = rows;
            rest[i] -= 1;
            let ways = crate::oracle::plain_count(kind, &rest, &cols[1..]);
            let share =
                f64::from(u32::try_from(ways * 1_000_000u32 / sampler.count()).unwrap()) / 1e6;
            let ones = |sample: &Matrix| sample.rows().nth(i).unwrap()[..95].iter().sum::<u32>();
            let ones: Vec<f64> = samples
                .iter()
                .map(|sample| f64::from(ones(sample)))
                .collect();
            let mean = ones.iter().sum::<f64>() / 4000.0;
            let error = (ones.iter().map(|x| (x - mean).powi(2)).sum::<f64>()).sqrt() / 4000.0;
            assert!(
                (mean - 95.0 * share).abs() < 4.0 * error,
                "{kind} row {i}: {mean} against {}",
                95.0 * share
            );
        }
    }
}

#[test]
fn a_sample_depends_only_on_the_seed_and_its_number() {
    let mut rng = rng(4);
    let mut problems = vec![
        cases::named_case("clubs").problem(),
        cases::named_case("dg53").problem(),
    ];
    problems.extend(
        KINDS
            .repeat(6)
            .into_iter()
            .map(|kind| random_problem(&mut rng, kind, 7, 2)),
    );
    for problem in problems {
        let reference = draw(
            &Sampler::new(&problem, &Options::new().threads(1)).unwrap(),
            9,
            0..600,
        );
        for options in [Options::new().threads(3), Options::new().memory(1 << 16)] {
            let (from_table, _dir) = through_a_table(&problem, &options);
            for sampler in [from_table, Sampler::new(&problem, &options).unwrap()] {
                // One sample, a few and many read a table in different ways.
                for range in [7..8, 20..24, 100..140] {
                    let expected = &reference[range.start as usize..range.end as usize];
                    assert_eq!(draw(&sampler, 9, range), expected);
                }
            }
        }
        let (sampler, _dir) = through_a_table(&problem, &Options::new());
        assert_eq!(draw(&sampler, 9, 0..600), reference);
        assert!(sampler.count().bits() < 8 || draw(&sampler, 10, 0..600) != reference);
    }
}

#[test]
fn the_ends_of_the_stream_and_empty_margins_work() {
    for kind in KINDS {
        for problem in [
            problem(kind, &[0, 0], &[0]),
            problem(kind, &[2, 2], &[2, 2]),
            problem(kind, &[3], &[1, 1, 0, 1]),
        ] {
            for plan in Plan::all(kind) {
                let (sampler, _dir) = through_a_table(&problem, &with_plan(plan));
                draw(&sampler, u64::MAX, u64::MAX - 3..u64::MAX);
                draw(&sampler, 0, 5..5);
            }
        }
    }
    let none = Sampler::new(&problem(Kind::Binary, &[3, 1], &[2, 2, 0]), &Options::new());
    assert_eq!(none.unwrap_err().kind(), ErrorKind::NoMatrix);
}

#[test]
fn samples_that_fill_the_memory_are_written_like_any_others() {
    for (kind, sum) in [(Kind::Binary, 2), (Kind::Integer, 14)] {
        // Over 2^16 cells, so that a chunk is a single sample.
        let sums = [vec![sum; 3], vec![0; 260]].concat();
        let problem = problem(kind, &sums, &sums);
        for format in ["text", "csv", "jsonl", "npy", "edges"] {
            for indices in [3..3, 3..9] {
                let [roomy, cramped] = [1 << 30, 64].map(|memory| {
                    let (mut bytes, options) = (Vec::new(), Options::new().memory(memory));
                    let sampler = Sampler::new(&problem, &options).unwrap();
                    let written =
                        sampler.write(format.parse().unwrap(), 1, indices.clone(), &mut bytes);
                    written.map(|()| bytes).unwrap()
                });
                assert_eq!(roomy, cramped, "{format}");
            }
        }
    }
}
