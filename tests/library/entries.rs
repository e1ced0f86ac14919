//! Statistics with entries against brute force.

use fixmat::{Alternative, EntriesReport, EntriesTest, ErrorKind, Kind, Matrix, Method, NullModel};
use fixmat::{NullTest, Options, PairsTest, Sampling, Statistic};
use rand::RngExt;

use crate::oracle;
use crate::support::{KINDS, drawn, model, problem, random_problem, rng};

fn run(
    seen: &Matrix,
    statistic: &Statistic,
    n: u64,
    model: &NullModel,
    seed: u64,
) -> EntriesReport {
    let test = EntriesTest::new(seen, statistic.clone(), n).unwrap();
    test.run_on(model, seed).unwrap()
}

fn own(entries: usize, values: impl Fn(&Matrix) -> Vec<f64> + Send + Sync + 'static) -> Statistic {
    Statistic::custom_entries("own", (0..entries).map(|k| format!("e{k}")), values)
}

type Values<'a> = &'a dyn Fn(&Matrix) -> Vec<f64>;

fn cells(matrix: &Matrix) -> Vec<f64> {
    matrix.cells().iter().map(|&it| it.into()).collect()
}

fn near(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-10 * a.abs().max(1.0)
}

/// Checks a report against the values that each matrix of its null has.
fn check(report: &EntriesReport, observed: &[f64], null: &[Vec<f64>]) {
    let (n, added) = (null.len() as f64, f64::from(!report.exhaustive));
    assert_eq!(
        (report.entries.len(), report.samples),
        (observed.len(), null.len() as u64)
    );
    for (k, found) in report.entries.iter().enumerate() {
        let values = || null.iter().map(|values| values[k]);
        let mean = values().sum::<f64>() / n;
        let sd =
            (values().map(|it| (it - mean).powi(2)).sum::<f64>() / (n - added).max(1.0)).sqrt();
        let share = |sign: f64| {
            let hits = values()
                .filter(|&it| sign * (it - observed[k]) > -1e-9)
                .count();
            (hits as f64 + added) / (n + added)
        };
        let p = match report.alternative {
            Alternative::Greater => share(1.0),
            _ => (2.0 * share(1.0).min(share(-1.0))).min(1.0),
        };
        assert!(
            near(found.observed, observed[k]) && near(found.mean, mean),
            "{found:?}"
        );
        assert!(
            near(found.sd, sd) && near(found.p_value, p),
            "{found:?} {sd} {p}"
        );
        assert_eq!(found.ses.is_some(), sd > 1e-9);
        assert!(found.p_value <= found.q_value.min(found.p_family) * (1.0 + 1e-12));
    }
}

#[test]
fn cells_coverage_and_a_function_are_those_of_brute_force() {
    let mut rng = rng(1);
    for (round, kind) in (0..60).zip(KINDS.into_iter().cycle()) {
        let problem = random_problem(&mut rng, kind, 4, 2);
        let (height, width) = (problem.rows().len(), problem.cols().len());
        let all = oracle::brute_force(kind, problem.rows(), problem.cols());
        let all = Vec::from_iter(
            all.into_iter()
                .map(|it| Matrix::from_vec(height, width, it).unwrap()),
        );
        let (seen, model) = (
            &all[rng.random_range(0..all.len())],
            model(&problem, Sampling::new(Method::Exact)),
        );
        // Tenths do not add up exactly, and some of these sums are 0 but for that.
        let by_site = move |it: &Matrix| {
            let site = |j| {
                (0..height)
                    .map(|i| f64::from(it.cells()[i * width + j]) * [0.1, 0.2, -0.3, 0.7][i])
                    .sum()
            };
            Vec::from_iter((0..width).map(site))
        };
        let sets = [vec![0], vec![0, height - 1], (0..height).collect()];
        let covered = |it: &Matrix| {
            let is_in = |set: &[usize], j| set.iter().any(|i| it.cells()[i * width + j] > 0);
            Vec::from_iter(
                sets.iter()
                    .map(|set| (0..width).filter(|&j| is_in(set, j)).count() as f64),
            )
        };
        let coverage =
            Statistic::coverage(sets.iter().map(|set| (format!("{set:?}"), set.clone())));
        let statistics: [(_, Values); 3] = [
            ("cells".parse().unwrap(), &cells),
            (own(width, by_site), &by_site),
            (coverage, &covered),
        ];
        for (statistic, values) in &statistics[..if kind == Kind::Binary { 3 } else { 2 }] {
            for n in [all.len(), all.len() / 2].into_iter().filter(|&n| n > 0) {
                let report = run(seen, statistic, n as u64, &model, round);
                let null = if n == all.len() {
                    all.clone()
                } else {
                    drawn(&model, round, 0..n as u64)
                };
                check(
                    &report,
                    &values(seen),
                    &Vec::from_iter(null.iter().map(values)),
                );
                let filled = |it: &Matrix| it.entries().count() as f64;
                let mean = null.iter().map(filled).sum::<f64>() / n as f64;
                let due = (kind == Kind::Integer).then_some((filled(seen) as u64, mean));
                assert_eq!(report.filled_cells, due);
                let single = NullTest::new(
                    seen.clone(),
                    kind,
                    [Statistic::custom("0", Alternative::Less, |_| 0.0)],
                    n as u64,
                );
                assert_eq!(
                    single.unwrap().run_on(&model, round).unwrap()[0].filled_cells,
                    due
                );
            }
        }
    }
}

/// With the least memory nothing is kept, and the samples are drawn twice.
#[test]
fn results_depend_on_neither_threads_nor_memory() {
    let problem = problem(Kind::Binary, &[6; 12], &[6; 12]);
    let exact = model(&problem, Sampling::new(Method::Exact));
    let seen = drawn(&exact, 9, 0..1).remove(0);
    let roots = own(144, |it| {
        cells(it)
            .iter()
            .enumerate()
            .map(|(k, it)| (it + k as f64).sqrt())
            .collect()
    });
    for statistic in [roots, "cells".parse().unwrap(), "triads".parse().unwrap()] {
        let reports = [(2, 1 << 30), (1, 1 << 20), (2, 8 << 20)].map(|(threads, memory)| {
            let model = exact
                .with_options(&Options::new().threads(threads).memory(memory))
                .unwrap();
            run(&seen, &statistic, 2000, &model, 1)
        });
        assert!(reports[0] == reports[1] && reports[0] == reports[2]);
    }
}

/// Sites whose values are sums of a few very uneven traits, and rare events.
fn skewed(matrix: &Matrix) -> Vec<f64> {
    let (width, cells) = (matrix.width(), matrix.cells());
    let site = |j: usize| {
        (0..matrix.height())
            .map(|i| f64::from(cells[i * width + j]) * 1.9f64.powi(i as i32))
            .sum()
    };
    let rare = |j: usize| f64::from(cells[j] * cells[width + j] * cells[2 * width + j]);
    (0..width).map(site).chain((0..width).map(rare)).collect()
}

#[test]
fn under_the_null_few_matrices_have_a_significant_entry() {
    let problem = problem(
        Kind::Binary,
        &[5; 12],
        &[[3; 10], [2; 10], [1; 10]].concat(),
    );
    let exact = model(&problem, Sampling::new(Method::Exact));
    let (statistics, mut passed) = ([own(60, skewed), "cells".parse().unwrap()], [0; 2]);
    for (seed, seen) in (1..).zip(drawn(&exact, 0, 0..500)) {
        let chain = model(
            &problem,
            Sampling::new(Method::Chain).steps(40).observed(&seen),
        );
        for (statistic, passed) in statistics.iter().zip(&mut passed) {
            let test = EntriesTest::new(&seen, statistic.clone(), 59)
                .unwrap()
                .alternative(Alternative::Greater);
            let report = test
                .run_on(if seed % 2 == 0 { &exact } else { &chain }, seed)
                .unwrap();
            *passed += u32::from(report.entries.iter().any(|it| it.p_family <= 0.05));
        }
    }
    assert!(
        (8..=38).contains(&passed[0]) && passed[1] <= 38,
        "{passed:?}"
    );
}

/// By standard deviations, one of the rare events would stand out further in nearly every sample.
#[test]
fn rare_entries_do_not_hide_a_real_one() {
    let rows = [vec![20; 2], vec![1; 60]].concat();
    let exact = model(
        &problem(Kind::Binary, &rows, &[vec![2; 20], vec![1; 60]].concat()),
        Sampling::new(Method::Exact),
    );
    let seen = Matrix::from_entries(
        62,
        80,
        (0..100).map(|k| {
            if k < 40 {
                (k / 20, k % 20, 1)
            } else {
                (k - 38, k - 20, 1)
            }
        }),
    )
    .unwrap();
    let overlaps = own(62 * 61 / 2, |it| {
        let rows = Vec::from_iter(it.rows());
        let overlap = |a: usize, b: usize| {
            rows[a][..20]
                .iter()
                .zip(rows[b])
                .map(|(x, y)| x * y)
                .sum::<u32>()
                .into()
        };
        (0..62)
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .map(|(a, b)| overlap(a, b))
            .collect()
    });
    assert!(run(&seen, &overlaps, 999, &exact, 1).entries[0].p_family < 0.01);
}

#[test]
fn faulty_entries_are_errors_and_missing_ones_are_reported() {
    let seen = Matrix::from_rows(&[[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0]]).unwrap();
    let model = model(
        &seen.problem(Kind::Binary).unwrap(),
        Sampling::new(Method::Exact),
    );
    let corner = |there: f64, otherwise: f64| {
        own(1, move |it| {
            vec![if it.cells()[0] == 1 { there } else { otherwise }]
        })
    };
    let faults = [
        (
            own(2, |it| vec![0.0; 1 + it.cells()[0] as usize]),
            "has 2 names",
        ),
        (
            corner(f64::INFINITY, 0.0),
            "\"e0\" of own is infinite on the observed",
        ),
        (
            corner(0.0, f64::NEG_INFINITY),
            "is infinite on a matrix of the null",
        ),
        (corner(0.0, f64::NAN), "is missing"),
        (corner(f64::NAN, 0.0), "is missing"),
        (corner(1e200, -1e200), "too large"),
        (
            Statistic::coverage([("far".to_owned(), vec![3])]),
            "not among the 3",
        ),
    ];
    for (statistic, words) in faults {
        let error = EntriesTest::new(&seen, statistic, 100)
            .unwrap()
            .run_on(&model, 1)
            .unwrap_err();
        assert!(
            error.kind() == ErrorKind::Input && error.to_string().contains(words),
            "{error}"
        );
    }
    let report = run(
        &seen,
        &own(2, |it| vec![f64::NAN, it.cells()[0].into()]),
        100,
        &model,
        1,
    );
    let (mut csv, other) = (Vec::new(), report.entries[1]);
    report.write_csv(&mut csv).unwrap();
    assert_eq!(
        String::from_utf8(csv).unwrap().lines().nth(1),
        Some("e0,,,,,,,")
    );
    assert!(
        other.q_value == other.p_value && report.to_string().contains("1 missing in every sample")
    );
    let large = Matrix::from_entries(2000, 1001, []).unwrap();
    let refusal = EntriesTest::new(&large, "cells".parse().unwrap(), 1).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::OutOfReach);
    assert!(EntriesTest::new(&seen, "nodf".parse().unwrap(), 1).is_err());
    assert!(NullTest::new(seen, Kind::Binary, ["cells".parse().unwrap()], 1).is_err());
}

#[test]
fn chosen_pairs_have_the_null_of_the_whole_matrix() {
    let mut rng = rng(2);
    for (kind, height, width, share) in [
        (Kind::Binary, 9, 12, 3),
        (Kind::Integer, 9, 5, 2),
        (Kind::Binary, 300, 700, 90),
    ] {
        let entry = |k| {
            (
                k / width,
                k % width,
                u32::from(rng.random_ratio(1, share)) * (1 + u32::from(kind == Kind::Integer)),
            )
        };
        let seen = Matrix::from_entries(height, width, (0..height * width).map(entry)).unwrap();
        let model = model(
            &seen.problem(kind).unwrap(),
            Sampling::new(Method::Chain).observed(&seen),
        );
        let (rows, all) = (
            [1, 4, 5, 8],
            PairsTest::new(&seen, 20)
                .unwrap()
                .run_on(&model, 1)
                .unwrap(),
        );
        let some = PairsTest::among(&seen, &rows, 20)
            .unwrap()
            .run_on(&model, 1)
            .unwrap();
        let figures =
            |it: &fixmat::Pair| (it.row_a, it.row_b, it.observed, it.mean, it.sd, it.p_value);
        let chosen = all
            .pairs
            .iter()
            .filter(|it| rows.contains(&it.row_a) && rows.contains(&it.row_b));
        assert!(some.pairs.len() == 6 && chosen.map(figures).eq(some.pairs.iter().map(figures)));
        assert_eq!(
            all.plot().contains("Only the 40 strongest of 44,850 pairs"),
            height > 100
        );
        for rows in [&[1][..], &[2, 1], &[1, 1], &[0, height]] {
            assert!(PairsTest::among(&seen, rows, 20).is_err());
        }
    }
}
