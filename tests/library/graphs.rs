//! Undirected graphs against brute force and published counts.

use std::collections::{BTreeMap, BTreeSet};

use fixmat::{Alternative, BigUint, Dataset, ErrorKind, Format, Kind, Loops, Matrix, Method};
use fixmat::{NullModel, NullTest, Options, Problem, ReadOptions, Sampler, Sampling, Statistic};
use rand::RngExt;

use crate::cases;
use crate::support::{drawn, model, rng, uniformity};

const METHODS: [Method; 5] = [
    Method::Counts,
    Method::Rejection,
    Method::Proved,
    Method::Branched,
    Method::Chain,
];

fn graphs(degrees: &[u32]) -> Problem {
    Problem::undirected(degrees.to_vec()).unwrap()
}

fn count(problem: &Problem) -> BigUint {
    fixmat::count(problem, &Options::new().threads(1)).unwrap()
}

/// Calls `visit` with the degrees and the cells of every graph on so many vertices.
fn for_all(n: usize, mut visit: impl FnMut(&[u32], &[u32])) {
    let pairs = Vec::from_iter((0..n).flat_map(|i| (0..i).map(move |j| (i, j))));
    let (mut degrees, mut cells) = (vec![0; n], vec![0; n * n]);
    visit(&degrees, &cells);
    // A Gray code: one edge changes at a time.
    for code in 1..1u32 << pairs.len() {
        let (i, j) = pairs[code.trailing_zeros() as usize];
        for (i, j) in [(i, j), (j, i)] {
            cells[i * n + j] ^= 1;
            degrees[i] = degrees[i] + 2 * cells[i * n + j] - 1;
        }
        visit(&degrees, &cells);
    }
}

fn brute_force(wanted: &[u32]) -> Vec<Vec<u32>> {
    let mut all = Vec::new();
    for_all(wanted.len(), |degrees, cells| {
        all.extend((degrees == wanted).then(|| cells.to_vec()));
    });
    all
}

#[test]
fn counts_and_lists_are_those_of_brute_force() {
    for n in 1..=7 {
        let mut by_degrees = BTreeMap::<_, BTreeSet<_>>::new();
        for_all(n, |degrees, cells| {
            if n < 5 || degrees.is_sorted() {
                by_degrees
                    .entry(degrees.to_vec())
                    .or_default()
                    .insert(cells.to_vec());
            }
        });
        for (degrees, all) in &by_degrees {
            let problem = graphs(degrees);
            assert_eq!(count(&problem), all.len().into(), "{degrees:?}");
            let listed = fixmat::enumerate(&problem).unwrap();
            let mut listed = Vec::from_iter(listed.map(|it| it.cells().to_vec()));
            listed.sort();
            assert!(listed.iter().eq(all), "{degrees:?}");
        }
        let mut rng = rng(n as u64);
        for _ in 0..300 {
            let mut degrees = Vec::from_iter((0..n).map(|_| rng.random_range(0..=n as u32)));
            degrees.sort_unstable();
            let (problem, has_one) = (graphs(&degrees), by_degrees.contains_key(&degrees));
            assert_eq!(problem.obstacle().is_none(), has_one, "{degrees:?}");
            assert!(has_one || count(&problem) == BigUint::ZERO);
        }
    }
}

#[test]
fn regular_graphs_have_their_published_counts() {
    // OEIS A001205, A002829 and A005815.
    let published = [
        (
            2,
            3,
            1,
            "1 3 12 70 465 3507 30016 286884 3026655 34944085 438263364",
        ),
        (
            3,
            4,
            2,
            "1 70 19355 11180820 11555272575 19506631814670 50262958713792825",
        ),
        (
            4,
            5,
            1,
            "1 15 465 19355 1024380 66462606 5188453830 480413921130 52113376310985",
        ),
    ];
    for (degree, first, step, counts) in published {
        for (vertices, due) in (first..).step_by(step).zip(counts.split(' ')) {
            assert_eq!(count(&graphs(&vec![degree; vertices])).to_string(), due);
        }
    }
    let matchings: BigUint = (1..400u32).step_by(2).map(BigUint::from).product();
    assert_eq!(count(&graphs(&[1; 400])), matchings);
    // Two hubs share the leaves: with an edge between them, or with an edge between two leaves.
    let choose = |n: u32, k: u32| (0..k).fold(BigUint::from(1u8), |all, i| all * (n - i) / (i + 1));
    let hubs = [&[150, 150][..], &[1; 300]].concat();
    assert_eq!(
        count(&graphs(&hubs)),
        choose(300, 150) + choose(300, 2) * choose(298, 149)
    );
}

#[test]
fn every_method_is_uniform() {
    let cases: [&[u32]; 6] = [
        &[1, 2, 2, 1],
        &[2; 6],
        &[4, 3, 3, 2, 2, 1, 1],
        // Its complement is the thinner.
        &[5, 4, 4, 4, 4, 3, 2],
        // One vertex is joined to none, and another to all the rest.
        &[2, 0, 3, 5, 3, 2, 3],
        &[3, 2, 2, 1],
    ];
    for degrees in cases {
        let all = brute_force(degrees);
        for method in METHODS {
            let model = model(&graphs(degrees), Sampling::new(method));
            let samples = drawn(&model, 1, 0..30 * all.len().max(30) as u64);
            assert_eq!(model.guarantee().method, method);
            match all.len() {
                1 => assert!(samples.iter().all(|it| it.cells() == all[0])),
                _ => assert!(
                    uniformity(&all, &samples).abs() < 4.0,
                    "{method} on {degrees:?}"
                ),
            }
        }
    }
}

/// Words of bits, lists, and the complement of a core within a sparse matrix.
#[test]
fn larger_samples_are_graphs_with_the_degrees_on_any_number_of_threads() {
    let thin = Vec::from_iter((0..600).map(|k| 1 + k % 4));
    let clique = [&[7; 10][..], &[0; 400]].concat();
    let real = cases::networks()
        .into_iter()
        .filter(|it| ["jazz", "asnr-131", "polblogs"].contains(&&*it.name));
    let real = real.map(|it| (it.rows, &METHODS[4..]));
    let made_up = [
        (thin, &[Method::Rejection, Method::Chain][..]),
        (clique, &METHODS),
        (vec![70; 300], &METHODS[4..]),
    ];
    for (degrees, methods) in made_up.into_iter().chain(real) {
        let problem = graphs(&degrees);
        for &method in methods {
            let model = model(&problem, Sampling::new(method));
            let samples = drawn(&model, 3, 0..3);
            samples.iter().for_each(|it| problem.check(it).unwrap());
            assert_ne!(samples[0], samples[1]);
            let alone = model.with_options(&Options::new().threads(1)).unwrap();
            assert_eq!(drawn(&alone, 3, 2..3), samples[2..]);
        }
    }
}

/// Lists against stubs, which share no code.
#[test]
fn a_long_chain_on_lists_agrees_with_exact_samples() {
    let problem = graphs(&Vec::from_iter(
        (0..520).map(|k| if k < 8 { 12 } else { 1 + k % 2 }),
    ));
    let report = |method| {
        let model = model(&problem, Sampling::new(method));
        let seen = drawn(&model, 1, 0..1).remove(0);
        let model = crate::support::model(&problem, Sampling::new(method).observed(&seen));
        let test = NullTest::new(seen, Kind::Binary, ["assortativity".parse().unwrap()], 600);
        test.unwrap().run_on(&model, 2).unwrap().remove(0)
    };
    let (exact, chain) = (report(Method::Rejection), report(Method::Chain));
    assert!((exact.mean - chain.mean).abs() < 4.0 * exact.sd / 300f64.sqrt());
    assert!((chain.sd / exact.sd - 1.0).abs() < 0.2);
}

#[test]
fn a_chain_of_three_steps_gives_uniform_ranks() {
    let (problem, mut ranks, mut rng) = (graphs(&[4, 3, 3, 2, 2, 1, 1]), [0.0f64; 5], rng(5));
    let weight = |it: &Matrix| {
        it.entries()
            .map(|(i, j, _)| (i * i * j + 3 * j) % 11)
            .sum::<usize>()
    };
    let starts = drawn(&model(&problem, Sampling::new(Method::Counts)), 1, 0..1500);
    for (seed, start) in (0..).zip(&starts) {
        let chain = model(
            &problem,
            Sampling::new(Method::Chain).steps(3).observed(start),
        );
        // Ties are broken at random.
        let mut key = |it: &Matrix| (weight(it), rng.random::<u32>());
        let own = key(start);
        ranks[drawn(&chain, seed, 0..4)
            .iter()
            .filter(|it| key(it) < own)
            .count()] += 1.0;
    }
    let pearson: f64 = ranks.iter().map(|it| (it - 300.0).powi(2) / 300.0).sum();
    assert!(pearson < 18.5, "{ranks:?}");
}

#[test]
fn graphs_from_the_null_are_rejected_in_about_one_test_of_twenty() {
    let problem = graphs(&[9, 8, 6, 6, 5, 5, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2, 1, 1]);
    let exact = model(&problem, Sampling::new(Method::Counts));
    let mut rejected = [0; 2];
    for (seed, seen) in (1..).zip(drawn(&exact, 0, 0..600)) {
        let statistics = ["triangles", "assortativity"].map(|name| name.parse().unwrap());
        let test = NullTest::new(seen, Kind::Binary, statistics, 99).unwrap();
        let reports = test
            .alternative(Alternative::Greater)
            .run_on(&exact, seed)
            .unwrap();
        (0..2).for_each(|k| rejected[k] += u32::from(reports[k].p_value <= 0.05));
    }
    // Triangles have many ties, which count against rejecting.
    assert!(
        (8..=45).contains(&rejected[0]) && (15..=45).contains(&rejected[1]),
        "{rejected:?}"
    );
}

#[test]
fn what_is_out_of_reach_names_what_works() {
    let karate = cases::networks()
        .into_iter()
        .find(|it| it.name == "karate")
        .unwrap();
    let refusal = fixmat::count(&graphs(&karate.rows), &Options::new()).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::OutOfReach);
    assert!(
        refusal.to_string().contains("--force") && refusal.to_string().contains("--method proved")
    );
    let estimate = fixmat::estimate(&graphs(&karate.rows), &Options::new()).unwrap();
    assert_eq!(
        (estimate.in_reach, estimate.auto),
        (false, Method::Branched)
    );
    for options in [Options::new(), Options::new().force(true)] {
        let model = NullModel::new(
            &graphs(&[6; 22]),
            &Sampling::new(Method::Counts),
            &options.memory(1 << 20),
        );
        assert!(model.unwrap_err().to_string().contains("--memory"));
    }
}

#[test]
fn what_is_not_offered_is_refused() {
    let (problem, options) = (graphs(&[1, 2, 2, 1]), Options::new());
    let one = fixmat::enumerate(&problem).unwrap().next().unwrap();
    let groups = ["a", "a", "b", "b"].map(String::from);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t");
    assert!(fixmat::build_table(&path, &problem, None, &options).is_err() && !path.exists());
    // The table has the matrices with these sums, which are not the graphs.
    fixmat::build_table(&path, &one.problem(Kind::Binary).unwrap(), None, &options).unwrap();
    let table = fixmat::Table::open(&path, &options).unwrap();
    let cycle =
        Matrix::from_rows(&[[0, 1, 0, 0], [0, 0, 1, 1], [1, 1, 0, 0], [0, 0, 1, 0]]).unwrap();
    let directed = model(
        &one.problem(Kind::Binary).unwrap(),
        Sampling::new(Method::Exact),
    );
    let triangles = NullTest::new(one.clone(), Kind::Binary, ["triangles".parse().unwrap()], 9);
    let refusals = [
        problem.clone().with_forbidden(&one).err(),
        problem.clone().with_strata(&one, Some(&groups), None).err(),
        Sampler::new(&problem, &options).err(),
        table.count(&problem).err(),
        table.sampler(&problem).err(),
        table
            .null_model(&problem, &Sampling::new(Method::Exact))
            .err(),
        problem.check(&cycle).err(),
        triangles.unwrap().run_on(&directed, 1).err(),
    ];
    for (k, refusal) in refusals.into_iter().enumerate() {
        assert!(
            refusal.is_some_and(|it| it.to_string().contains("undirected")),
            "{k}"
        );
    }
    assert_eq!(Statistic::built_in().count(), 6);
}

#[test]
fn loops_are_dropped_or_stay_where_they_are() {
    let file = "from,to\na,b\nb,c\nc,d\nd,e\ne,a\nb,b\nd,d\n";
    let edges = ReadOptions::new().edges(true);
    for options in [edges.clone().undirected(true), edges.no_diagonal(true)] {
        let read =
            |loops| Dataset::from_reader(file.as_bytes(), &options.clone().loops(loops)).unwrap();
        let [dropped, kept] = [Loops::Drop, Loops::Keep].map(read);
        let [without, with] = [&dropped, &kept].map(|it| it.problem(Kind::Binary).unwrap());
        let looped = |it: Matrix| {
            Matrix::from_entries(5, 5, it.entries().chain([(1, 1, 1), (3, 3, 1)])).unwrap()
        };
        let listed = |problem| fixmat::enumerate(problem).unwrap();
        assert!(listed(&without).map(looped).eq(listed(&with)));
        assert_eq!(
            count(&with),
            if with.is_undirected() { 12u8 } else { 44 }.into()
        );
        assert!(with.check(dropped.matrix()).is_err() && without.check(kept.matrix()).is_err());
        for method in [Method::Exact, Method::Chain] {
            let [without, with] = [(&without, &dropped), (&with, &kept)].map(|(problem, data)| {
                drawn(
                    &model(problem, Sampling::new(method).observed(data.matrix())),
                    1,
                    0..20,
                )
            });
            assert!(without.into_iter().map(looped).eq(with));
        }
        let mut text = Vec::new();
        model(&with, Sampling::new(Method::Exact))
            .write(Format::Edges, 1, 0..1, &mut text)
            .unwrap();
        assert_eq!(String::from_utf8(text).unwrap().lines().count(), 8);
    }
}
