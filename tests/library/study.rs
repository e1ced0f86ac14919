//! `Study`, and what a dataset keeps of how it was read. tests/test_front_ends.py compares it with the
//! other front ends.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use fixmat::{Dataset, ErrorKind, Kind, Loops, Matrix, Method, Options, Problem, ReadOptions};
use fixmat::{Statistic, Study};

const RING: &str = ",a,b,c\na,0,1,0\nb,0,0,1\nc,1,0,0\n";
const PATH: &str = ",a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n";
const BIRDS: &str = ",v,w,x,y,z\na,1,1,1,0,1\nb,1,1,0,1,0\nc,0,1,1,0,0\nd,1,0,0,0,0\n";

fn read(text: &str, options: ReadOptions) -> Dataset {
    Dataset::from_reader(text.as_bytes(), &options).unwrap()
}

fn birds() -> Study {
    read(BIRDS, ReadOptions::new()).into()
}

fn listed(study: &Study) -> usize {
    study.enumerate().unwrap().value.count()
}

#[test]
fn what_was_asked_at_reading_holds_in_the_problem_and_in_a_study() {
    let (gap, looped) = (
        RING.replace("a,0,1,0", "a,0,1,NA"),
        RING.replace("a,0", "a,1"),
    );
    let all = ReadOptions::new;
    for (text, options, matrices) in [
        (RING, all(), 6),
        (RING, all().no_diagonal(true), 2),
        (&gap, all().na_as_zero(true), 6),
        (&gap, all().na_forbidden(true), 4),
        (&gap, all().na_forbidden(true).no_diagonal(true), 1),
        (&looped, all().no_diagonal(true).loops(Loops::Keep), 2),
        (&looped, all().no_diagonal(true).loops(Loops::Drop), 2),
        (PATH, all().undirected(true), 2),
    ] {
        let data = read(text, options.drop_totals(false));
        let problem = data.problem(Kind::Binary).unwrap();
        assert_eq!(
            fixmat::enumerate(&problem).unwrap().count(),
            matrices,
            "{text}"
        );
        let answer = Study::from(data).enumerate().unwrap();
        assert_eq!((answer.value.count(), answer.problem), (matrices, problem));
    }
}

#[test]
fn warnings_come_as_values() {
    let symmetric = Study::from(read(PATH, ReadOptions::new()));
    let warnings = symmetric.count().unwrap().warnings;
    assert!(
        warnings.len() == 1 && warnings[0].contains("symmetric"),
        "{warnings:?}"
    );
    assert_eq!(
        symmetric.undirected(true).count().unwrap().warnings,
        [""; 0]
    );

    let chance = read(",u,v,w\na,1,0,0\nb,0,1,0\nc,1,1,0\n", ReadOptions::new());
    let of_reader = chance.warnings().to_vec();
    assert_eq!(of_reader.len(), 1);
    assert_eq!(Study::from(chance).count().unwrap().warnings, of_reader);

    let fixed = Statistic::custom("one", fixmat::Alternative::Less, |_| 1.0);
    assert!(birds().test([fixed]).unwrap().warnings[0].contains("no spread"));
    let few = birds().samples(9).seed(1);
    assert!(few.pairs().unwrap().warnings[0].contains("would do"));
}

#[test]
fn a_picked_seed_and_a_weak_guarantee_are_in_the_notes() {
    let chain = birds().method(Method::Chain);
    let first = chain.sample(0..4).unwrap();
    assert!(first.notes.iter().any(|it| it.contains("approximate")));
    let seed = first.notes.iter().find_map(|it| it.strip_prefix("seed "));
    let seed = seed.unwrap().split(' ').next().unwrap().parse().unwrap();
    let chain = chain.seed(seed);
    assert_eq!(chain.sample(2..4).unwrap().value, first.value[2..]);
    let model = chain.null_model().unwrap().value;
    assert_eq!(crate::support::drawn(&model, seed, 0..4), first.value);
}

#[test]
fn constraints_in_memory_are_those_of_the_problem() {
    let mut cells = [[0; 5]; 4];
    cells[3][1] = 1;
    let (mask, years) = (Matrix::from_rows(&cells).unwrap(), [1, 2, 1, 2, 2]);
    let data = read(BIRDS, ReadOptions::new());
    let expected = (data
        .problem(Kind::Binary)
        .unwrap()
        .with_forbidden(&mask)
        .unwrap())
    .with_strata(data.matrix(), None, Some(&years.map(|it| it.to_string())))
    .unwrap();
    let study = birds().forbid(mask).col_strata(years);
    assert_eq!(study.enumerate().unwrap().problem, expected);
    assert_eq!(listed(&study), listed(&expected.clone().into()));
    let turned = study.transpose(true).enumerate().unwrap();
    assert_eq!(turned.problem, expected.transposed());
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    let margins = Problem::new(Kind::Binary, vec![1; 4], vec![1; 4]).unwrap();
    let masked = Study::from(margins.clone().without_diagonal().unwrap());
    let (sums, named) = (
        || Study::from(margins.clone()),
        |it: &str| it.parse().unwrap(),
    );
    for (error, words) in [
        (Study::default().count().err(), "name a problem"),
        (sums().presence(true).count().err(), "apply only to"),
        (
            sums().kind(Kind::Integer).count().err(),
            "the problem is binary",
        ),
        (
            sums().row_strata([1, 1, 2, 2]).count().err(),
            "each stratum",
        ),
        (sums().test([named("s2")]).err(), "is needed"),
        (masked.undirected(true).count().err(), "forbidden cells"),
        (birds().steps(5).sample(0..1).err(), "--steps"),
        (
            birds().test([named("cells")]).err(),
            "use Study::test_entries",
        ),
        (birds().test_entries(named("s2")).err(), "use Study::test"),
    ] {
        let error = error.expect(words);
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(error.to_string().contains(words), "{error}");
    }
    assert_eq!(listed(&sums().undirected(true)), 3);
    let stopped = Options::new().cancel_on(Arc::new(AtomicBool::new(true)));
    let error = birds().options(&stopped).count().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
}

#[test]
fn files_are_written_and_read_as_by_the_command() {
    let dir = tempfile::tempdir().unwrap();
    let [table, sets, values] = ["t", "sets", "values.csv"].map(|it| dir.path().join(it));
    let built = birds().name("birds").build_table(&table).unwrap().value;
    assert_eq!((built.name.as_str(), built.count), ("birds", 21u32.into()));
    let stored = Study::default().table(&table).seed(4);
    let direct = birds().method(Method::Counts).seed(4).sample(0..9);
    assert_eq!(stored.sample(0..9).unwrap().value, direct.unwrap().value);
    let estimated = stored.approximate_count(0.1).unwrap().value;
    assert_eq!(estimated.count, Some(21u32.into()));
    assert!(birds().estimate().unwrap().value.in_reach);

    std::fs::write(&sets, "rare,c,d\n").unwrap();
    let study = birds().sets_file(&sets).null_values(&values);
    let report = study
        .test_entries("coverage".parse().unwrap())
        .unwrap()
        .value;
    assert_eq!(
        (report.name(0), report.entries[0].observed),
        ("rare".into(), 3.0)
    );
    assert_eq!(std::fs::read_to_string(values).unwrap().lines().count(), 22);
    let error = study
        .null_values(&table)
        .test_entries("coverage".parse().unwrap());
    assert!(error.unwrap_err().to_string().contains("it is a table"));
}

/// Papers cite them, so they never change.
#[test]
fn a_fingerprint_follows_the_matrix_and_the_null_model_alone() {
    let print = |study: Study| study.samples(5).pairs().unwrap().value.fingerprint;
    let mut bytes = Vec::new();
    let data = read(BIRDS, ReadOptions::new());
    let entries = data
        .matrix()
        .entries()
        .flat_map(|(i, j, _)| [i as u64, j as u64, 1]);
    for (name, numbers) in [
        ("binary", vec![4, 5]),
        ("sums", vec![4, 3, 2, 1, 3, 3, 2, 1, 1]),
        ("entries", entries.collect()),
    ] {
        bytes.extend(name.bytes().chain([0]));
        bytes.extend(
            numbers
                .into_iter()
                .chain([u64::MAX])
                .flat_map(u64::to_le_bytes),
        );
    }
    let plain = print(birds());
    assert_eq!(plain, blake3::hash(&bytes).to_hex()[..16]);
    assert_eq!(plain, "b5bb057737368224");
    assert_eq!(
        print(Study::from(data.matrix().clone()).method(Method::Chain)),
        plain
    );
    let single = birds().test(["s2".parse().unwrap()]).unwrap().value;
    let entries = birds()
        .test_entries("cells".parse().unwrap())
        .unwrap()
        .value;
    assert_eq!([&single[0].fingerprint, &entries.fingerprint], [&plain; 2]);

    let by_year = print(birds().col_strata([1, 2, 1, 2, 2]));
    assert_eq!(
        print(birds().col_strata(["z", "a", "z", "a", "a"])),
        by_year
    );
    let path = || Study::from(read(PATH, ReadOptions::new()));
    let looped = Study::from(read(&PATH.replace("a,0", "a,1"), ReadOptions::new()));
    let swapped = BIRDS.replace("c,0,1,1,0,0\nd,1,0", "c,1,0,1,0,0\nd,0,1");
    let others = [
        print(birds().col_strata([1, 1, 2, 2, 2])),
        print(birds().row_strata([1, 1, 2, 2])),
        print(birds().kind(Kind::Integer)),
        print(read(&swapped, ReadOptions::new()).into()),
        print(path()),
        print(path().no_diagonal(true)),
        print(path().undirected(true)),
        print(looped.undirected(true).loops(Loops::Keep)),
    ];
    let all = std::collections::HashSet::<_>::from_iter(others.iter().chain([&plain, &by_year]));
    assert_eq!(all.len(), 10);
    assert_eq!(
        [&by_year, &others[5], &others[7]],
        ["2db0f8940f786531", "19c423ebbafab48c", "25ee58e967ee653b"]
    );
}
