//! Tables that earlier releases wrote: see migrations/README.md.

use std::collections::HashSet;
use std::path::Path;

use fixmat::{ErrorKind, Options, Table, build_table, ehrhart};
use redb::{ReadOnlyDatabase, ReadableDatabase, ReadableTable, TableDefinition, TableHandle};

use crate::oracle::{brute_force, plain_count};
use crate::support::draw;

const FORMAT_1: &[u8] = include_bytes!("../../migrations/format-1.fixmat");

fn with_copy(test: impl FnOnce(&Path)) {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("table");
    std::fs::write(&path, FORMAT_1).unwrap();
    test(&path);
}

#[test]
fn format_1_keeps_its_problems_counts_and_samples() {
    with_copy(|path| {
        let table = Table::open(path, &Options::new()).unwrap();
        let names: Vec<&str> = table.entries().iter().map(|entry| &*entry.name).collect();
        assert_eq!(
            names,
            [
                "paper",
                "complement",
                "columns",
                "levels",
                "none",
                "unfinished"
            ]
        );
        assert_eq!(table.format_version(), 1);
        assert!(table.verify().unwrap() >= table.nodes());
        let labelled = &table.entry(Some("paper")).unwrap().problem;
        assert_eq!(
            labelled.row_labels().unwrap(),
            ["wren", "robin", "tit", "mésange"]
        );
        for entry in &table.entries()[..4] {
            let problem = &entry.problem;
            let all = brute_force(problem.kind(), problem.rows(), problem.cols());
            assert_eq!(entry.count, Some(all.len().into()));
            let samples = draw(
                &table.sampler(problem).unwrap(),
                1,
                0..20 * all.len() as u64,
            );
            assert_eq!(
                samples.iter().collect::<HashSet<_>>().len(),
                all.len(),
                "{}",
                entry.name
            );
        }
        assert_eq!(table.entry(Some("none")).unwrap().count, Some(0u32.into()));
    });
}

#[test]
fn format_1_can_be_resumed() {
    with_copy(|path| {
        let table = Table::open(path, &Options::new()).unwrap();
        let entry = table.entry(Some("unfinished")).unwrap();
        let problem = &entry.problem;
        assert_eq!(
            table.count(problem).unwrap_err().kind(),
            ErrorKind::Unfinished
        );
        let built = build_table(path, problem, Some("unfinished"), &Options::new()).unwrap();
        assert_eq!(
            built.count,
            plain_count(problem.kind(), problem.rows(), problem.cols())
        );
        assert!(0 < built.nodes_written && built.nodes_written + entry.nodes_stored <= entry.nodes);

        let counts_nothing = Options::new().on_progress(|_| panic!("a kept value was counted"));
        let b4 = ehrhart(4, Some(path), true, &counts_nothing).unwrap();
        assert_eq!(b4.normalized_volume, 352u32.into());
    });
}

#[test]
fn folder_1_has_the_counts_and_samples_of_a_file() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/migrations/folder-1");
    let table = Table::open(path, &Options::new()).unwrap();
    let names = Vec::from_iter(table.entries().iter().map(|entry| &*entry.name));
    assert_eq!(names, ["paper", "columns", "none", "unfinished"]);
    assert!(table.verify().unwrap() >= table.nodes());
    with_copy(|file| {
        let file = Table::open(file, &Options::new()).unwrap();
        for name in ["paper", "columns"] {
            let [ours, theirs] = [&table, &file].map(|table| table.entry(Some(name)).unwrap());
            assert_eq!((&ours.count, ours.plan), (&theirs.count, theirs.plan));
            let samples = |table: &Table| draw(&table.sampler(&theirs.problem).unwrap(), 1, 0..100);
            assert_eq!(samples(&table), samples(&file));
        }
    });
    assert_eq!(table.entry(Some("none")).unwrap().count, Some(0u32.into()));
    assert_eq!(table.entry(Some("unfinished")).unwrap().count, None);
    let counts_nothing = Options::new().on_progress(|_| panic!("a kept value was counted"));
    let b3 = ehrhart(3, Some(path.as_ref()), true, &counts_nothing).unwrap();
    assert_eq!(b3.normalized_volume, 3u32.into());
}

/// The worked key of docs/format.md, looked up with redb alone.
#[test]
fn the_documented_key_has_the_documented_value() {
    let key = 0xe5679705b019f87a12e37f71d62bc1b1_u128;
    assert!(include_str!("../../docs/format.md").contains(&format!("{key:#x}")));
    with_copy(|path| {
        let database = ReadOnlyDatabase::open(path).unwrap();
        let txn = database.begin_read().unwrap();
        let parts = txn
            .list_tables()
            .unwrap()
            .filter(|table| table.name().starts_with("nodes/"));
        let values = parts.filter_map(|part| {
            let nodes = txn
                .open_table(TableDefinition::<u128, &[u8]>::new(part.name()))
                .unwrap();
            nodes.get(key).unwrap().map(|value| value.value().to_vec())
        });
        assert_eq!(
            values.collect::<Vec<_>>(),
            [[0x00, 0x08, 0x44, 0x9f, 0x06, 0x8b]]
        );
    });
}
