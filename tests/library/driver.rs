//! The rules that all tests share: ties, drift, the calls of a user's function, and power.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fixmat::{Alternative, EntriesReport, Kind, Matrix, Method, ReadOptions, Statistic, Study};
use rand::RngExt;

use crate::support::rng;

type Function = fn(&Matrix) -> f64;

fn entries(study: &Study, functions: &[Function]) -> EntriesReport {
    let (names, all) = (
        (0..functions.len()).map(|k| k.to_string()),
        functions.to_vec(),
    );
    let own = Statistic::custom_entries("own", names, move |m| all.iter().map(|f| f(m)).collect());
    study.test_entries(own).unwrap().value
}

fn single(study: &Study, function: Function) -> fixmat::TestReport {
    let own = Statistic::custom("own", Alternative::Less, function);
    study.test([own]).unwrap().value.remove(0)
}

/// Fisher's probability of a table, which underflows to 0 on some.
fn probability(table: &Matrix) -> f64 {
    let ln = |it: &u32| libm::lgamma(f64::from(*it) + 1.0);
    let problem = table.problem(Kind::Integer).unwrap();
    let margins: f64 = problem.rows().iter().chain(problem.cols()).map(ln).sum();
    let cells: f64 = table.cells().iter().map(ln).sum();
    (margins - ln(&problem.rows().iter().sum()) - cells).exp()
}

#[test]
fn values_of_many_sizes_get_the_recounted_p_value_alone_and_as_an_entry() {
    let mut zeros = 0;
    for (on, off) in [(20, 4), (30, 8), (220, 20), (300, 50)] {
        let table = Matrix::from_rows(&[[on, off, off], [off, on, off], [off, off, on]]).unwrap();
        let study = Study::from(table.clone())
            .kind(Kind::Integer)
            .method(Method::Rejection);
        let study = study.alternative(Alternative::Less).samples(5000).seed(1);
        let values = Vec::from_iter(study.sample(0..5000).unwrap().value.iter().map(probability));
        let hits = values
            .iter()
            .filter(|&&it| it <= probability(&table) * (1.0 + 1e-12));
        let p = (hits.count() + 1) as f64 / 5001.0;
        zeros += values.iter().filter(|&&it| it == 0.0).count();
        assert_eq!(single(&study, probability).p_value, p, "{on}");
        let alone = entries(&study, &[probability]).entries[0];
        assert_eq!([alone.p_value, alone.p_family], [p; 2], "{on}");
        let beside = entries(&study, &[|m| m.cells()[0].into(), probability]);
        assert_eq!(beside.entries[1].p_value, p, "{on}");
    }
    assert!(zeros > 0);
}

#[test]
fn a_difference_that_cancels_keeps_its_ties_alone_and_as_an_entry() {
    let table = Matrix::from_rows(&[[12, 20, 18], [25, 51, 28], [9, 28, 14]]).unwrap();
    let study = Study::from(table).kind(Kind::Integer).samples(2000).seed(1);
    let study = study.alternative(Alternative::Less);
    let whole: Function = |m| f64::from(m.cells()[0]) - 12.0;
    let rounded: Function = |m| {
        let total: f64 = m.cells().iter().map(|&it| f64::from(it) * 0.1).sum();
        f64::from(m.cells()[0]) * 0.3 + total - 20.5 - 3.6
    };
    let p = single(&study, whole).p_value;
    assert_eq!(single(&study, rounded).p_value, p);
    assert_eq!(entries(&study, &[rounded, whole]).entries[0].p_value, p);
}

#[test]
fn values_that_cannot_be_squared_are_not_called_equal() {
    let table = Matrix::from_rows(&[[3, 1], [1, 3]]).unwrap();
    let study = Study::from(table).kind(Kind::Integer);
    let scaled: [Function; 2] = [
        |m| f64::from(m.cells()[0]) * 1e-200,
        |m| f64::from(m.cells()[0]) * 1e200,
    ];
    for report in scaled.map(|it| single(&study, it)) {
        assert_eq!((report.p_value, report.ses), (0.8, None));
        assert!(report.warning().unwrap().contains("to be squared"));
    }
}

/// Ten common rows, many rare ones, and last two that share all of their five columns.
fn rare_rows() -> Matrix {
    let (mut rows, mut rng) = (vec![vec![0; 1500]; 70], rng(1));
    (0..1500).for_each(|j| rows[j % 10][j] = 1);
    for row in &mut rows[10..68] {
        (0..rng.random_range(1..5)).for_each(|_| row[rng.random_range(0..1500)] = 1);
    }
    rows[68..].iter_mut().for_each(|row| row[..5].fill(1));
    Matrix::from_rows(&rows).unwrap()
}

#[test]
fn an_outlier_does_not_hide_in_its_own_variance() {
    let study = Study::from(rare_rows())
        .method(Method::Chain)
        .samples(99)
        .seed(1);
    let study = study.alternative(Alternative::Greater);
    for kind in [Kind::Binary, Kind::Integer] {
        let pairs = study.clone().kind(kind).pairs().unwrap().value.pairs;
        assert_eq!(pairs.last().unwrap().p_family, 0.01, "{kind}");
    }
    for scale in [1.0, 1000.0, 1.0 / 1500.0] {
        let overlaps = move |m: &Matrix| {
            let rows = Vec::from_iter(
                (10..70).map(|i| Vec::from_iter((0..1500).filter(|j| m.cells()[i * 1500 + j] > 0))),
            );
            let shared =
                |a: usize, b: usize| rows[a].iter().filter(|it| rows[b].contains(it)).count();
            let pairs = (0..60).flat_map(|a| (a + 1..60).map(move |b| (a, b)));
            pairs.map(|(a, b)| shared(a, b) as f64 * scale).collect()
        };
        let own = Statistic::custom_entries("own", (0..1770).map(|k| k.to_string()), overlaps);
        let found = study.test_entries(own).unwrap().value.entries;
        assert_eq!(found.last().unwrap().p_family, 0.01, "{scale}");
    }
}

fn blocks() -> Study {
    let rows = Vec::from_iter(
        (0..20).map(|i| Vec::from_iter((0..20).map(|j| u32::from(i / 10 == j / 10)))),
    );
    Study::from(Matrix::from_rows(&rows).unwrap())
        .method(Method::Chain)
        .samples(2000)
}

#[test]
fn an_entry_drifts_beside_larger_ones_as_it_does_alone() {
    let share: Function =
        |m| m.entries().filter(|it| it.0 < 10 && it.1 < 10).count() as f64 / 100.0;
    let noise: Function = |m| {
        let weights = m.entries().map(|(i, j, _)| ((i * 20 + j) as f64).powf(1.7));
        100.0 * weights.sum::<f64>().sin()
    };
    for seed in 1..=5 {
        let short = blocks().steps(20).seed(seed);
        assert!(single(&short, share).drifting && !single(&short, noise).drifting);
        assert!(entries(&short, &[noise, share]).drifting);
        assert!(!entries(&short, &[noise, noise]).drifting);
        assert!(!entries(&blocks().seed(seed), &[noise, share]).drifting);
    }
}

#[test]
fn a_chain_calls_a_users_function_at_most_a_fifth_more_often() {
    for n in [1, 9, 100, 2000] {
        let calls = Arc::new(AtomicU64::new(0));
        let counter = Arc::clone(&calls);
        let value = move |m: &Matrix| {
            counter.fetch_add(1, Relaxed);
            f64::from(m.cells()[0]) * 0.1
        };
        let study = blocks().samples(n).seed(1);
        let alone = Statistic::custom("own", Alternative::Less, value.clone());
        study.test([alone]).unwrap();
        let first = calls.swap(0, Relaxed);
        let entry = Statistic::custom_entries("own", ["a"], move |m| vec![value(m)]);
        study.test_entries(entry).unwrap();
        // The observed matrix takes one call.
        let expected = (n + n / 5).max(n + 1);
        assert_eq!([first, calls.load(Relaxed)], [expected; 2]);
    }
}

fn example(name: &str, options: &ReadOptions) -> Study {
    Study::read(
        format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR")),
        options,
    )
    .seed(1)
}

#[test]
fn a_test_without_power_says_so_with_any_number_of_samples() {
    let women = example("southern-women.csv", &ReadOptions::new());
    for n in [1000, 10_079] {
        let answer = women
            .clone()
            .samples(n)
            .test_entries("cells".parse().unwrap())
            .unwrap();
        let [warning] = &answer.warnings[..] else {
            panic!("{:?}", answer.warnings);
        };
        assert!(warning.starts_with("This test has no power"), "{warning}");
        let rarest = answer
            .value
            .entries
            .iter()
            .map(|it| it.mean.min(1.0 - it.mean));
        let told = warning
            .split("about ")
            .nth(1)
            .unwrap()
            .split(". ")
            .next()
            .unwrap();
        let off = told.parse::<f64>().unwrap() - 2.0 * rarest.fold(1.0, f64::min);
        assert!(off.abs() < 0.003, "{warning}");
    }
    let one_sided = women.clone().alternative(Alternative::Greater);
    let answer = one_sided.test_entries("cells".parse().unwrap()).unwrap();
    assert!(answer.warnings[0].starts_with("This test has little power"));
    assert!(women.samples(30).pairs().unwrap().warnings[0].ends_with("would do."));

    let small = Study::from(Matrix::from_rows(&[[1, 0, 1], [0, 1, 0], [0, 0, 1]]).unwrap());
    let exact = small.pairs().unwrap();
    assert!(exact.warnings.is_empty() && exact.value.to_string().contains("no power"));
}

#[test]
fn every_plot_names_its_null_model_and_a_rich_club_is_a_curve() {
    let club = example(
        "karate.csv",
        &ReadOptions::new().edges(true).undirected(true),
    );
    let club = club.method(Method::Auto).samples(200);
    let rich = club
        .test_entries("rich-club".parse().unwrap())
        .unwrap()
        .value;
    let plots = [
        rich.plot(),
        club.test_entries("cells".parse().unwrap())
            .unwrap()
            .value
            .plot(),
        club.pairs().unwrap().value.plot(),
        fixmat::null_plot(&club.test(["triangles".parse().unwrap()]).unwrap().value),
    ];
    for plot in &plots {
        let texts = plot
            .lines()
            .filter_map(|it| it.strip_suffix("</text>")?.split_once('>'));
        let text = Vec::from_iter(texts.map(|it| it.1)).join(" ");
        assert!(
            text.contains(&rich.null_model) && text.contains(&rich.fingerprint),
            "{text}"
        );
    }
    let curve = plots[0]
        .split("<polyline points=\"")
        .nth(1)
        .unwrap()
        .split('"')
        .next();
    let point = |it: &str| Vec::from_iter(it.split(',').map(|it| it.parse::<f64>().unwrap()));
    let points = Vec::from_iter(curve.unwrap().split_whitespace().map(point));
    assert!(points.len() == rich.entries.len() && points.is_sorted_by(|a, b| a[0] < b[0]));
    // The ratio is 1 at k = 0, and 0 at the end, where the two largest hubs are not joined.
    let (one, zero) = (points[0][1], points[points.len() - 1][1]);
    for (point, entry) in points.iter().zip(&rich.entries) {
        assert!(((zero - point[1]) / (zero - one) - entry.observed / entry.mean).abs() < 1e-3);
    }
}
