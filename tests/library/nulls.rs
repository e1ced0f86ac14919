//! The null of individuals, and the nulls that hold links or mutual links, against weighted brute force.

use std::collections::HashMap;

use fixmat::{
    Alternative, ErrorKind, Kind, Matrix, Method, Null, Options, Statistic, Study, TestReport,
};
use rand::RngExt;
use rand::distr::{Distribution, weighted::WeightedIndex};

use crate::oracle::brute_force;
use crate::support::{drawn, rng};

/// An observed matrix with a null model. The rows of a matrix are written with `/` between them.
#[derive(Clone, Copy, Debug, Default)]
struct Setup {
    observed: &'static str,
    forbidden: Option<&'static str>,
    col_groups: Option<&'static [u32]>,
    null: Null,
    links: bool,
    mutual: bool,
}

fn matrix(text: &str) -> Matrix {
    let row =
        |row: &str| Vec::<u32>::from_iter(row.split_whitespace().map(|it| it.parse().unwrap()));
    Matrix::from_rows(&Vec::<Vec<u32>>::from_iter(text.split('/').map(row))).unwrap()
}

fn individuals(observed: &str) -> Study {
    Study::from(matrix(observed)).null(Null::Individuals)
}

fn test(study: &Study, statistic: &str) -> TestReport {
    let mut reports = study.test([statistic.parse().unwrap()]).unwrap().value;
    reports.remove(0)
}

impl Setup {
    fn kind(&self) -> Kind {
        [Kind::Integer, Kind::Binary][usize::from(self.mutual)]
    }

    fn study(&self, observed: Matrix) -> Study {
        let mut study = Study::from(observed).kind(self.kind()).null(self.null);
        if let Some(mask) = self.forbidden {
            study = study.forbid(matrix(mask));
        }
        if let Some(groups) = self.col_groups {
            study = study.col_strata(groups);
        }
        study.fix_links(self.links).fix_mutual(self.mutual)
    }

    /// All that the null model holds of `cells`, beside the margins of the whole.
    fn held(&self, cells: &[u32], width: usize) -> HashMap<(&str, usize, u32), u32> {
        let group = |j: usize| self.col_groups.map_or(0, |groups| groups[j]);
        let (mask, mut held) = (self.forbidden.map(matrix), HashMap::new());
        for (cell, &entry) in cells.iter().enumerate().filter(|it| *it.1 > 0) {
            let (i, j) = (cell / width, cell % width);
            let mut add = |key, amount| *held.entry(key).or_default() += amount;
            add(("sum", i, group(j)), entry);
            if mask.as_ref().is_some_and(|it| it.cells()[cell] > 0) || (self.mutual && i == j) {
                add(("forbidden", 0, 0), 1);
            }
            if self.links {
                add(("links", 0, group(j)), 1);
            }
            if self.mutual && cells[j * width + i] > 0 {
                add(("mutual", i, group(j)), 1);
            }
        }
        held
    }

    /// Every matrix of the null model, with its chance.
    fn law(&self) -> Vec<(Matrix, f64)> {
        let observed = matrix(self.observed);
        let (margins, width) = (observed.problem(self.kind()).unwrap(), observed.width());
        let mut all = brute_force(self.kind(), margins.rows(), margins.cols());
        let held = self.held(observed.cells(), width);
        all.retain(|cells| self.held(cells, width) == held);
        let weight = |cells: &Vec<u32>| match self.null {
            Null::Individuals => {
                1.0 / cells
                    .iter()
                    .flat_map(|&x| 1..=x)
                    .map(f64::from)
                    .product::<f64>()
            }
            _ => 1.0,
        };
        let sum: f64 = all.iter().map(weight).sum();
        let whole =
            |cells: &[u32]| Matrix::from_rows(&Vec::from_iter(cells.chunks(width))).unwrap();
        Vec::from_iter(all.iter().map(|it| (whole(it), weight(it) / sum)))
    }
}

/// Pearson's statistic of pairs of a seen and an expected number, as a standard normal deviate (Wilson and
/// Hilferty). Rare classes are pooled.
fn misfit(mut classes: Vec<(f64, f64)>) -> f64 {
    classes.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut pooled = vec![(0.0, 0.0)];
    for (seen, expected) in classes {
        match pooled.last_mut().filter(|it| it.1 < 10.0) {
            Some(last) => *last = (last.0 + seen, last.1 + expected),
            None => pooled.push((seen, expected)),
        }
    }
    assert!(pooled.len() > 1, "there is nothing to compare");
    let pearson: f64 = pooled.iter().map(|it| (it.0 - it.1).powi(2) / it.1).sum();
    let freedom = pooled.len() as f64 - 1.0;
    let variance = 2.0 / (9.0 * freedom);
    ((pearson / freedom).cbrt() - 1.0 + variance) / variance.sqrt()
}

/// Checks `n` samples against the law, and gives the number of matrices that they reach.
fn follows_the_law(setup: &Setup, draw: impl Fn(Study) -> Study, n: u64) -> usize {
    let study = draw(setup.study(matrix(setup.observed)).seed(1));
    let model = study.null_model().unwrap().value;
    let (mut seen, method) = (HashMap::<_, f64>::new(), model.guarantee().method);
    for sample in drawn(&model, 1, 0..n) {
        *seen.entry(sample.cells().to_vec()).or_default() += 1.0;
    }
    let reached = seen.len();
    let class = |(matrix, chance): (Matrix, f64)| {
        (
            seen.remove(matrix.cells()).unwrap_or(0.0),
            chance * n as f64,
        )
    };
    let misfit = misfit(setup.law().into_iter().map(class).collect());
    assert!(seen.is_empty(), "{setup:?} by {method} gave {seen:?}");
    assert!(misfit < 4.0, "{setup:?} by {method} is off by {misfit}");
    reached
}

/// Tables that are free, masked, in strata, and both.
fn tables(null: Null, links: bool) -> Vec<Setup> {
    const RING: Option<&str> = Some("1 0 0 / 0 1 0 / 0 0 1");
    const TWO: Option<&str> = Some("0 0 1 0 0 / 0 0 0 0 0 / 1 0 0 0 0");
    let halves: Option<&[u32]> = Some(&[0, 1, 0, 1, 0]);
    let all = [
        ("4 0 1 0 / 0 2 0 1 / 1 0 3 0", None, None),
        ("30 0 22 / 0 0 0 / 11 41 0", None, None),
        ("1 0 / 2 3 / 0 1 / 1 1 / 0 4", None, None),
        ("0 5 2 / 3 0 4 / 4 2 0", RING, None),
        (
            "0 2 0 1 / 1 0 3 0 / 0 1 0 2 / 2 0 1 0",
            Some("1 0 0 0 / 0 1 0 0 / 0 0 1 0 / 0 0 0 1"),
            None,
        ),
        ("2 1 0 0 1 / 1 0 2 3 0 / 0 2 1 0 1", None, halves),
        ("2 1 0 0 1 / 1 0 2 3 0 / 0 2 1 0 1", TWO, halves),
    ];
    let setup = |(observed, forbidden, col_groups)| Setup {
        observed,
        forbidden,
        col_groups,
        null,
        links,
        mutual: false,
    };
    let mut all = Vec::from_iter(all.map(setup));
    all.retain(|it| it.law().len() > 1);
    all
}

/// Switches alone cannot turn the first network's triangle round.
fn networks() -> Vec<Setup> {
    const SIX: &str =
        "0 1 1 0 0 0 / 1 0 0 1 0 0 / 0 0 0 1 1 0 / 0 0 1 0 0 1 / 1 0 0 0 0 1 / 0 1 0 0 1 0";
    const ONE: &str =
        "0 0 0 0 1 0 / 0 0 0 0 0 0 / 0 0 0 0 0 0 / 0 0 0 0 0 0 / 0 0 0 0 0 0 / 0 0 0 0 0 0";
    let halves: Option<&[u32]> = Some(&[0, 1, 1, 0, 0, 1]);
    let all = [
        ("0 1 0 1 / 0 0 1 1 / 1 0 0 1 / 1 1 1 0", None, None),
        (
            "0 1 1 0 0 / 1 0 0 1 0 / 0 0 0 1 1 / 0 0 1 0 0 / 1 0 0 0 0",
            None,
            None,
        ),
        (SIX, None, None),
        (SIX, Some(ONE), None),
        (SIX, None, halves),
    ];
    let setup = |(observed, forbidden, col_groups)| Setup {
        observed,
        forbidden,
        col_groups,
        mutual: true,
        ..Setup::default()
    };
    all.map(setup).into()
}

#[test]
fn every_method_weighs_individuals_rightly() {
    for setup in tables(Null::Individuals, false) {
        let exact = match setup.forbidden {
            None => vec![Method::Shuffle],
            Some(_) => vec![Method::Rejection, Method::Sequential],
        };
        for method in exact.into_iter().chain([Method::Exact, Method::Chain]) {
            follows_the_law(&setup, |it| it.method(method), 6000);
        }
    }
}

#[test]
fn fixed_links_have_their_law_under_either_null() {
    for null in [Null::Tables, Null::Individuals] {
        let reached = Vec::from_iter(
            (tables(null, true).iter())
                .map(|setup| follows_the_law(setup, |it| it.method(Method::Auto), 1500)),
        );
        assert!(reached[0] == 41 || null == Null::Individuals, "{reached:?}");
    }
}

#[test]
fn fixed_mutual_links_make_every_such_network_equally_likely() {
    let chain = |study: Study| study.method(Method::Chain);
    for setup in &networks()[..2] {
        assert_eq!(follows_the_law(setup, chain, 400), setup.law().len());
    }
    for setup in &networks()[2..] {
        follows_the_law(setup, |it| chain(it).steps(2000), 4000);
    }
}

#[test]
fn the_ranks_of_a_chain_of_three_steps_are_uniform() {
    let few = |null, links| {
        let all = tables(null, links).into_iter();
        all.filter(|it| it.law().len() < 50)
    };
    let setups = (few(Null::Individuals, false).chain(few(Null::Individuals, true)))
        .chain(few(Null::Tables, true))
        .chain(networks().into_iter().take(2));
    for setup in setups {
        let (law, mut rng, mut ranks) = (setup.law(), rng(3), [0.0; 5]);
        let chances = WeightedIndex::new(law.iter().map(|it| it.1)).unwrap();
        let mut models = HashMap::new();
        for seed in 0..1000 {
            let observed = &law[chances.sample(&mut rng)].0;
            let model = models.entry(observed.cells()).or_insert_with(|| {
                let study = setup.study(observed.clone()).method(Method::Chain);
                study
                    .steps(3)
                    .options(&Options::new().threads(1))
                    .null_model()
                    .unwrap()
                    .value
            });
            // A chain with the wrong law drifts towards even tables, or away from them.
            let mut score = |it: &Matrix| {
                let squares: u32 = it.cells().iter().map(|x| x * x).sum();
                (squares, it.cells().to_vec(), rng.random::<u64>())
            };
            let own = score(observed);
            let samples = drawn(model, seed, 0..4);
            ranks[samples.iter().filter(|it| score(it) < own).count()] += 1.0;
        }
        let misfit = misfit(ranks.map(|seen| (seen, 200.0)).into());
        assert!(misfit < 4.0, "{setup:?} has the ranks {ranks:?}");
    }
}

#[test]
fn a_hypergeometric_cell_has_its_law_at_any_total() {
    for [a, b, c, d] in [
        [30u32, 26, 25, 900],
        [5000, 3000, 4100, 7000],
        [2_000_000_000; 4],
    ] {
        let table = individuals(&format!("{a} {b} / {c} {d}"));
        let samples = table.seed(2).sample(0..20_000).unwrap().value;
        // The chances of the top left cell, by their ratios, from 8 standard deviations below its mean.
        let [row, col, all] = [a + b, a + c, 0].map(f64::from);
        let all = all + row + f64::from(c + d);
        let (mean, sd) = (row * col / all, (row * col / all).sqrt());
        let (least, bin) = ((mean - 8.0 * sd).max(0.0).floor(), (sd / 8.0).ceil());
        let (mut classes, mut chance) = (vec![(0.0, 0.0); 140], 1.0);
        for k in 0..(16.0 * sd) as usize {
            let x = least + k as f64;
            classes[k / bin as usize].1 += chance;
            chance *= (row - x) * (col - x) / ((x + 1.0) * (all - row - col + x + 1.0));
        }
        let sum: f64 = classes.iter().map(|it| it.1).sum();
        classes.iter_mut().for_each(|it| it.1 *= 20_000.0 / sum);
        for sample in samples {
            classes[((f64::from(sample.cells()[0]) - least) / bin) as usize].0 += 1.0;
        }
        let misfit = misfit(classes);
        assert!(misfit < 4.0, "{a} is off by {misfit}");
    }
}

#[test]
fn an_exhaustive_test_weighs_the_tables() {
    let corner = |it: &Matrix| f64::from(it.cells()[1] + 2 * it.cells()[it.cells().len() - 2]);
    for setup in tables(Null::Individuals, false) {
        let (observed, law) = (matrix(setup.observed), setup.law());
        let statistic = Statistic::custom("corner", Alternative::Greater, corner);
        let report = &setup
            .study(observed.clone())
            .test([statistic])
            .unwrap()
            .value[0];
        let mean_of =
            |of: &dyn Fn(f64) -> f64| law.iter().map(|it| it.1 * of(corner(&it.0))).sum::<f64>();
        let (mean, p) = (
            mean_of(&|x| x),
            mean_of(&|x| f64::from(x >= corner(&observed))),
        );
        let sd = mean_of(&|x| (x - mean).powi(2)).sqrt();
        assert!(
            report.exhaustive && report.samples == law.len() as u64,
            "{setup:?}"
        );
        for (found, wanted) in [(report.p_value, p), (report.mean, mean), (report.sd, sd)] {
            assert!(
                (found / wanted - 1.0).abs() < 1e-9,
                "{setup:?}: {found}, not {wanted}"
            );
        }
    }
}

#[test]
fn fisher_and_quasi_independence_have_the_values_of_r() {
    // `fisher.test`, on Fisher's tea tasting and on Agresti's job satisfaction.
    let tea = test(&individuals("3 1 / 1 3"), "fisher");
    assert!((tea.p_value - 34.0 / 70.0).abs() < 1e-12 && tea.exhaustive);
    let jobs = individuals("1 3 10 6 / 2 3 10 7 / 1 6 14 12 / 0 1 9 11");
    let jobs = test(&jobs.seed(1).samples(40_000), "fisher");
    assert!(
        (jobs.p_value - 0.782_684_9).abs() < 0.008,
        "{}",
        jobs.p_value
    );
    assert_eq!(jobs.guarantee.method, Method::Shuffle);

    // `loglin`, on the stroke table of Bishop and Fienberg (1969).
    let stroke = individuals("11 23 12 15 8 / 9 10 4 1 0 / 6 4 4 0 0 / 4 5 0 0 0 / 5 0 0 0 0");
    let mask = matrix("0 0 0 0 0 / 0 0 0 0 1 / 0 0 0 1 1 / 0 0 1 1 1 / 0 1 1 1 1");
    let stroke = stroke.forbid(mask).seed(1);
    let [pearson, deviance] = ["chi-square", "deviance"].map(|it| test(&stroke, it));
    assert!(
        (pearson.observed - 8.369_062).abs() < 1e-6 && (deviance.observed - 9.595_791).abs() < 1e-6
    );
    assert!(
        (pearson.p_value - 0.216_73).abs() < 0.016,
        "{}",
        pearson.p_value
    );
    assert_eq!(pearson.alternative, Alternative::Greater);
}

#[test]
fn tables_that_tie_in_exact_arithmetic_tie() {
    // With equal margins, each statistic is ordered as a whole number is.
    let factorial = |x: u32| (1..=u128::from(x)).product::<u128>();
    type Order<'a> = &'a dyn Fn(&[u32]) -> u128;
    let orders: [(&str, Order); 3] = [
        ("fisher", &|it| it.iter().map(|&x| factorial(x)).product()),
        ("deviance", &|it| {
            it.iter().map(|&x| u128::from(x).pow(x)).product()
        }),
        ("chi-square", &|it| {
            it.iter().map(|&x| u128::from(x * x)).sum()
        }),
    ];
    for (forbidden, observed) in [
        (None, "4 2 1 / 1 3 3 / 2 2 3"),
        (
            Some("1 0 0 0 / 0 1 0 0 / 0 0 1 0 / 0 0 0 1"),
            "0 2 1 1 / 2 0 1 1 / 1 1 0 2 / 1 1 2 0",
        ),
    ] {
        let null = Null::Individuals;
        let setup = Setup {
            observed,
            forbidden,
            null,
            ..Setup::default()
        };
        let law = setup.law();
        for (table, _) in law.iter().step_by(11) {
            for (name, order) in orders {
                let hits = law
                    .iter()
                    .filter(|it| order(it.0.cells()) >= order(table.cells()));
                assert_eq!(
                    test(&setup.study(table.clone()), name).hits,
                    hits.count() as u64,
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn a_sparse_table_is_shuffled_as_a_dense_one_is() {
    // Each sample would take 40 GB if it were dense.
    let (side, mut rng) = (100_000, rng(5));
    let entries = (0..side).flat_map(|i| [(i, i, 1), (i, (i + 1) % side, rng.random_range(1..4))]);
    let matrix = Matrix::from_entries(side, side, entries).unwrap();
    let margins = matrix.problem(Kind::Integer).unwrap();
    let study = Study::from(matrix).null(Null::Individuals).seed(1);
    let samples = study.sample(0..20).unwrap().value;
    assert_eq!(samples[0].problem(Kind::Integer).unwrap(), margins);
    // Two individuals of one row share a column with a chance that the margins give.
    let pairs = |sums: &[u32]| {
        sums.iter()
            .map(|&x| f64::from(x) * f64::from(x - 1) / 2.0)
            .sum::<f64>()
    };
    let all: u32 = margins.rows().iter().sum();
    let expected = 20.0 * pairs(margins.rows()) * pairs(margins.cols()) / pairs(&[all]);
    let entries = samples.iter().flat_map(|it| it.entries().map(|it| it.2));
    let seen = pairs(&Vec::from_iter(entries));
    assert!(
        (seen - expected).abs() < 4.0 * expected.sqrt(),
        "{seen}, not {expected}"
    );
}

#[test]
fn a_chain_with_the_fewest_links_ends() {
    for observed in [
        "9",
        "1000000 0 / 0 999999",
        "700 0 0 / 0 700 0 / 0 0 700",
        "0 0 / 0 0",
    ] {
        for null in [Null::Tables, Null::Individuals] {
            let study = Study::from(matrix(observed)).kind(Kind::Integer).null(null);
            let samples = study
                .fix_links(true)
                .method(Method::Chain)
                .seed(1)
                .sample(0..20);
            let links = |it: &Matrix| it.entries().count();
            let samples = samples.unwrap().value;
            assert!(
                samples
                    .iter()
                    .all(|it| links(it) == links(&matrix(observed)))
            );
        }
    }
}

#[test]
fn triads_say_which_null_they_have() {
    let network = Study::from(matrix(networks()[2].observed))
        .seed(1)
        .samples(200);
    let triads = |study: Study| study.test_entries("triads".parse().unwrap()).unwrap();
    let plain = triads(network.clone().no_diagonal(true));
    let said = [plain.warnings, plain.notes].concat().concat();
    assert!(
        said.contains("Milo") && plain.value.profile.is_none(),
        "{said}"
    );

    let held = triads(network.fix_mutual(true).method(Method::Auto));
    assert!(
        ![held.warnings, held.notes]
            .concat()
            .concat()
            .contains("Milo")
    );
    let profile = held.value.profile.unwrap();
    let sizes = Vec::from_iter(held.value.entries.iter().map(|it| it.ses.unwrap_or(0.0)));
    let length = sizes[3..].iter().map(|it| it * it).sum::<f64>().sqrt();
    for (found, size) in profile.iter().zip(sizes).skip(3) {
        assert!((found - size / length).abs() < 1e-12, "{profile:?}");
    }
}

#[test]
fn what_does_not_apply_is_refused() {
    let dir = tempfile::tempdir().unwrap();
    let (counts, table) = (|| individuals("2 1 / 0 3"), dir.path().join("t"));
    let ring = || Study::from(matrix("0 1 0 / 0 0 1 / 1 0 0"));
    let plain = Study::from(matrix("2 1 / 0 3")).kind(Kind::Integer);
    plain.build_table(&table).unwrap();
    let margins = Study::from(matrix("2 1 / 0 3").problem(Kind::Integer).unwrap());
    let chain = |study: Study| study.method(Method::Chain).sample(0..1).err();
    let stored = || Study::default().table(&table);
    for (error, words) in [
        (counts().count().err(), "has no count"),
        (counts().approximate_count(0.1).err(), "has no count"),
        (counts().enumerate().err(), "has no count"),
        (
            counts().build_table(dir.path().join("u")).err(),
            "has no count",
        ),
        (counts().table(&table).sample(0..1).err(), "without a table"),
        (
            stored().null(Null::Individuals).sample(0..1).err(),
            "without a table",
        ),
        (
            counts().method(Method::Counts).sample(0..1).err(),
            "individuals",
        ),
        (
            counts().method(Method::Proved).sample(0..1).err(),
            "individuals",
        ),
        (
            counts().kind(Kind::Binary).sample(0..1).err(),
            "individuals",
        ),
        (
            plain.clone().method(Method::Shuffle).sample(0..1).err(),
            "--null individuals",
        ),
        (counts().fix_links(true).sample(0..1).err(), "--method"),
        (ring().fix_mutual(true).sample(0..1).err(), "--method"),
        (chain(ring().fix_links(true)), "is for counts"),
        (chain(margins.fix_links(true)), "--fix-links"),
        (
            chain(ring().kind(Kind::Integer).fix_mutual(true)),
            "without weights",
        ),
        (
            chain(
                Study::from(matrix("0 1 / 1 0"))
                    .fix_mutual(true)
                    .undirected(true),
            ),
            "--fix-mutual",
        ),
        (
            chain(ring().null(Null::Individuals).undirected(true)),
            "individuals",
        ),
    ] {
        let error = error.expect(words);
        assert_eq!(error.kind(), ErrorKind::Input, "{error}");
        assert!(error.to_string().contains(words), "{words}: {error}");
    }
}
