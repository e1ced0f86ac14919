//! Matrices of over 100 million cells.

use std::collections::{BTreeMap, HashSet};

use crate::support::Folder;

const NODES: usize = 12_000;

/// A ring, in which each node points to the next two.
fn ring() -> Folder {
    let dir = Folder::new();
    let edges = (0..2 * NODES).map(|k| format!("n{},n{}\n", k / 2, (k / 2 + k % 2 + 1) % NODES));
    dir.write("ring.csv", format!("from,to\n{}", String::from_iter(edges)));
    dir
}

#[test]
fn an_edge_list_is_sampled_as_edges() {
    let line = "sample ring.csv --edges --no-diagonal --method chain --steps 60000 --format edges";
    let run = ring().run(&format!("{line} --seed 1"));
    let edges = run
        .ok()
        .lines()
        .skip(1)
        .map(|line| Vec::from_iter(line.split(',')));
    let edges = HashSet::<_>::from_iter(edges.map(|fields| [fields[1], fields[2]]));
    assert!(edges.iter().all(|[from, to]| from != to));
    for side in 0..2 {
        let mut degrees = BTreeMap::new();
        (edges.iter()).for_each(|ends| *degrees.entry(ends[side]).or_insert(0) += 1);
        assert_eq!(Vec::from_iter(degrees.into_values()), [2; NODES]);
    }
    let is_old = |k: &usize| edges.contains(&[&format!("n{k}")[..], &format!("n{}", k + 1)[..]]);
    assert!((0..NODES).filter(is_old).count() < 20);
}

#[test]
fn an_edge_list_is_tested() {
    let line = "test ring.csv --edges --statistic checkerboards --method chain --steps 9 -n 2";
    let report = ring().run(&format!("{line} --json")).json();
    // Each row shares a column with its two neighbours, and then has 1 checkerboard in place of 4.
    let checkerboards = 4 * (NODES * (NODES - 1) / 2) - 3 * NODES;
    assert_eq!(report["observed"], checkerboards as f64);
}

#[test]
fn what_needs_every_cell_is_refused_with_the_way_out() {
    let dir = ring();
    let refused = |line: &str, way: &str| dir.run(line).fails(1, &["100000000 cells", way]);
    refused("sample ring.csv --edges --method chain", "format edges");
    refused(
        "sample ring.csv --edges --method chain --format edges --kind integer",
        "binary",
    );
    let many = "sample --rows 600^20000 --cols 600^20000 --method chain --format edges";
    refused(many, "10000000 entries");
    let impossible = "sample --rows 20000,1^19999 --cols 2^19999,1 --no-diagonal --format edges";
    dir.run(impossible).fails(1, &["no matrix", "row 1"]);
}
