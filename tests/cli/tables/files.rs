//! Merging and exporting.

use super::{CLUBS, GALTON, GALTON_COUNT, build, nodes, problems, samples};
use crate::support::{BIRDS, FINCHES, FINCHES_COUNT, Folder};

#[test]
fn a_merge_unites_problems_and_leaves_its_sources_alone() {
    let dir = Folder::new();
    build(&dir, &format!("{FINCHES} --table a"));
    build(&dir, &format!("{GALTON} --table b"));
    let sources = [dir.read("a"), dir.read("b")];
    let written = |line: &str| dir.run(line).json()["nodes_written"].as_u64().unwrap();
    let total = nodes(&dir, "a") + nodes(&dir, "b");
    assert_eq!(written("merge a b a --into t --json"), total);
    assert_eq!(written("merge b a --into t --json"), 0);
    assert!([dir.read("a"), dir.read("b")] == sources);

    let both = [
        format!("problem={FINCHES_COUNT}"),
        format!("problem-2={GALTON_COUNT}"),
    ];
    assert_eq!(problems(&dir, "t"), both);
    for (name, source) in [("problem", "a"), ("problem-2", "b")] {
        let merged = samples(&dir, &format!("--table t --name {name}"));
        assert_eq!(merged, samples(&dir, &format!("--table {source}")));
    }

    assert_eq!(written("merge a b --into a --json"), nodes(&dir, "b"));
    assert_eq!(problems(&dir, "a"), both);
    assert_eq!(dir.run("verify a --json").json()["nodes_checked"], total);
}

#[test]
fn a_merge_stores_shared_nodes_once() {
    let dir = Folder::new();
    let moved = FINCHES.replace("--cols 4,4", "--cols 5,3");
    for (problem, table) in [(FINCHES, "a"), (&moved, "b")] {
        build(&dir, &format!("{problem} --table {table} --plan direct"));
        build(&dir, &format!("{problem} --table both --plan direct"));
    }
    dir.run("merge a b --into t").ok();
    assert_eq!(nodes(&dir, "t"), nodes(&dir, "both"));
    assert!(nodes(&dir, "t") < nodes(&dir, "a") + nodes(&dir, "b") - 100);
    assert_eq!(problems(&dir, "t"), problems(&dir, "both"));
    dir.run("verify t").ok();
}

#[test]
fn an_export_has_one_problem_with_its_labels_and_nothing_else() {
    let dir = Folder::new();
    dir.write("birds.csv", BIRDS);
    build(&dir, &format!("{CLUBS} --table t --name clubs"));
    build(&dir, "birds.csv --table t --name birds");
    let bytes = dir.read("t");
    dir.run("export --table t -o out").fails(2, &["--name"]);
    dir.run("export --table t --name birds -o out").ok();
    assert!(dir.read("t") == bytes);

    assert_eq!(problems(&dir, "out"), ["birds=21"]);
    let checked = &dir.run("verify out --json").json()["nodes_checked"];
    assert_eq!(checked, nodes(&dir, "out"));
    assert!(dir.read("out").len() < bytes.len() / 4);
    let sample = |table: &str| {
        let line = format!("sample --table {table} --name birds --seed 1 -n 9 --format csv");
        dir.run(&line).ok().to_owned()
    };
    assert!(sample("out").starts_with("sample,row,v,w,x,y,z"));
    assert_eq!(sample("out"), sample("t"));
}

#[test]
fn no_command_replaces_a_file() {
    let dir = Folder::new();
    build(&dir, &format!("{FINCHES} --table t"));
    dir.write("notes", "precious");
    let table = dir.read("t");
    for target in ["notes", "t"] {
        let run = dir.run(&format!("export --table t -o {target}"));
        run.fails(1, &["already exists"]);
    }
    for line in [
        "merge t --into notes",
        "merge t notes --into new",
        &format!("build-table {FINCHES} --table notes"),
        &format!("build-table {FINCHES} --table notes --repair"),
    ] {
        dir.run(line).fails(1, &["notes", "not a fixmat table"]);
    }
    assert_eq!(dir.files(), ["notes", "t"]);
    assert!(dir.read("notes") == b"precious" && dir.read("t") == table);
}

#[test]
fn a_table_holds_no_path() {
    let dir = Folder::new();
    dir.write("source-file.csv", BIRDS);
    let table = dir.path("table-file");
    let mut command = dir.command("build-table source-file.csv --name birds --table");
    assert!(command.arg(&table).output().unwrap().status.success());
    let bytes = String::from_utf8_lossy(&dir.read("table-file")).into_owned();
    assert!(bytes.contains("birds") && !bytes.contains("-file"));
}
