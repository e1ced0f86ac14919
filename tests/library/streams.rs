//! A stored table and a seed give the same samples in every release. The digests are of what the
//! first release wrote, and must never change.

use fixmat::{Format, Kind, Matrix, Method, Options, Plan, Problem, Sampler, Sampling, Table};
use fixmat::{build_table, parse_sums};

use crate::support::{digest, with_plan};

/// The kind, the margins, the number of samples, and a digest for each plan of [`Plan::all`].
#[rustfmt::skip]
const STREAMS: [(Kind, &str, &str, u64, [u32; 4]); 5] = [
    (Kind::Binary, "14,13,14,10,12,2,10,1,10,11,6,2,17", "4,4,11,10,10,8,9,10,8,9,3,10,4,7,9,3,3", 200, [0xef3df8f5, 0x5d4fd305, 0xaad53695, 0xa6251a55]),
    (Kind::Binary, "3^20,0,1^10", "2^25,0,4^5", 50, [0x5a1d4135, 0x2fa70405, 0x2db3fcb5, 0x843831f5]),
    (Kind::Integer, "51,104,50", "46,0,99,60", 200, [0x9fac16f0, 0x94719d40, 0x2c2f0df0, 0x9a944b6d]),
    (Kind::Integer, "9,0,7,5,3,2,2", "6,8,4,7,3", 200, [0x291468d3, 0xac0a4813, 0x34f988c5, 0x9bdf0b3d]),
    (Kind::Integer, "2^16,1^6", "3^10,2^4", 50, [0xd7a48ca7, 0xd5323ea7, 0xe6bd64c7, 0x4d7fcb37]),
];

fn stream(sampler: &Sampler, samples: u64) -> u32 {
    let mut text = Vec::new();
    let indices = 1000..1000 + samples;
    sampler
        .write(Format::Text, 2026, indices, &mut text)
        .unwrap();
    digest(&text)
}

fn problem(kind: Kind, rows: &str, cols: &str) -> Problem {
    Problem::new(kind, parse_sums(rows).unwrap(), parse_sums(cols).unwrap()).unwrap()
}

#[test]
fn every_plan_keeps_its_stream() {
    for (kind, rows, cols, samples, digests) in STREAMS {
        let problem = problem(kind, rows, cols);
        for (plan, expected) in Plan::all(kind).into_iter().zip(digests) {
            let (dir, options) = (tempfile::tempdir().unwrap(), with_plan(plan));
            let path = dir.path().join("table");
            build_table(&path, &problem, None, &options).unwrap();
            let table = Table::open(&path, &Options::new()).unwrap();
            for sampler in [table.sampler(&problem), Sampler::new(&problem, &options)] {
                assert_eq!(
                    stream(&sampler.unwrap(), samples),
                    expected,
                    "{plan} {rows}"
                );
            }
        }
    }
}

/// Choices among more than 4,096 columns take their random numbers in another way.
#[test]
fn a_wide_problem_keeps_its_stream() {
    let problem = problem(Kind::Binary, "4200,30,20", "1^4250");
    let sampler = Sampler::new(&problem, &with_plan("direct".parse().unwrap())).unwrap();
    assert_eq!(stream(&sampler, 3), 0x8d4e24c7);
}

#[test]
fn the_frozen_table_keeps_its_streams() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/migrations/format-1.fixmat");
    let table = Table::open(path, &Options::new()).unwrap();
    let found = ["paper", "complement", "columns", "levels"].map(|name| {
        let problem = &table.entry(Some(name)).unwrap().problem;
        stream(&table.sampler(problem).unwrap(), 100)
    });
    assert_eq!(found, [0x92df6a95, 0x22e977e5, 0x43d6e21b, 0x38f9c0e7]);
}

/// Whether the table's samples are sifted, or the few matrices listed, must not follow new prices.
/// These digests are from release 24860fe.
#[test]
fn a_table_keeps_its_streams_under_forbidden_cells() {
    for (n, expected) in [(8, 0x17d0d30d), (10, 0x6ce955a9)] {
        let margins = Problem::new(Kind::Binary, vec![1; n], vec![1; n]).unwrap();
        let barred = |i: usize, j| i.abs_diff(j) > 1 || [(0, 1), (n - 1, n - 2)].contains(&(i, j));
        let mask = (0..n * n).map(|k| u32::from(barred(k / n, k % n)));
        let mask = Matrix::from_vec(n, n, mask.collect()).unwrap();
        let (dir, mut text) = (tempfile::tempdir().unwrap(), Vec::new());
        let path = dir.path().join("table");
        build_table(&path, &margins, None, &Options::new()).unwrap();
        let table = Table::open(&path, &Options::new()).unwrap();
        let problem = margins.with_forbidden(&mask).unwrap();
        let model = table.null_model(&problem, &Sampling::new(Method::Exact));
        (model.unwrap().write(Format::Text, 2026, 0..5, &mut text)).unwrap();
        assert_eq!(digest(&text), expected, "{n}");
    }
}
