//! Bad input gets a clear error and the right exit status, and harms or leaves no file.

use crate::support::{BIRDS, Folder};

const COMMANDS: [&str; 4] = [
    "count",
    "estimate",
    "sample -o out",
    "build-table --table t",
];

#[test]
fn bad_margins() {
    let dir = Folder::new();
    for (problem, status, words) in [
        ("--rows 20,17 --cols 19,19", 2, &["37", "38"][..]),
        ("--rows -1,2 --cols 1", 2, &["--rows", "-1", "negative"]),
        ("--rows 1,1 --cols 1,two", 2, &["--cols", "item 2", "two"]),
        ("--rows 1.5 --cols 1.5", 2, &["whole"]),
        ("--rows= --cols 1", 2, &["empty"]),
        ("--rows 18446744073709551615,1 --cols 1", 2, &["limit"]),
        ("--rows 4294967295,1 --cols 0", 2, &["4294967296"]),
        (
            "--rows 1^1000000000000 --cols 1^1000000000000",
            1,
            &["limit of 1000000"],
        ),
        ("--rows 1", 2, &["--cols"]),
        ("", 2, &["MATRIX", "--rows", "--margins"]),
        ("missing.csv", 2, &["missing.csv"]),
        (".", 2, &["cannot read"]),
        ("-", 2, &["standard input", "empty"]),
        ("--margins missing.dat", 2, &["missing.dat"]),
        ("x.csv --rows 1 --cols 1", 2, &["cannot be used with"]),
        ("--rows 1 --cols 1 --presence", 2, &["MATRIX"]),
    ] {
        for command in COMMANDS {
            dir.run(&format!("{command} {problem}"))
                .fails(status, words);
        }
    }
    assert!(dir.files().is_empty());
}

#[test]
fn bad_options() {
    let dir = Folder::new();
    for (flags, word) in [
        ("--threads 0", "--threads"),
        ("--memory lots", "512M"),
        ("--memory 512", "unit"),
        ("--kind real", "integer"),
        ("--plan sideways", "direct"),
        ("--format xml", "jsonl"),
        ("--format csv --json", "jsonl"),
        ("-n -1", "whole number"),
        ("--seed x", "whole number"),
        ("--start 18446744073709551615 -n 2", "--start"),
        ("--name x", "--table"),
    ] {
        dir.run(&format!("sample --rows 1 --cols 1 {flags}"))
            .fails(2, &[word]);
    }
}

#[test]
fn a_hopeless_problem_is_refused_with_its_size() {
    let dir = Folder::new();
    let half_full = |i: usize| {
        let entry = |j: usize| {
            if (i * 7919 + j * j * 31 + i * j) % 1009 < 504 {
                "1 "
            } else {
                "0 "
            }
        };
        (0..452).map(entry).collect::<String>() + "\n"
    };
    dir.write("big.txt", (0..247).map(half_full).collect::<String>());
    for command in [
        "count",
        "sample -o out --method counts",
        "build-table --table t",
    ] {
        dir.run(&format!("{command} big.txt"))
            .fails(1, &["247 x 452", "nodes"]);
    }
    assert_eq!(dir.run("estimate big.txt --json").json()["in_reach"], false);
    assert_eq!(dir.files(), ["big.txt"]);
}

#[test]
fn a_file_that_is_no_table() {
    let dir = Folder::new();
    dir.write("birds.csv", BIRDS);
    let reading = [
        "count --table",
        "sample --table",
        "info",
        "verify",
        "export -o out --table",
    ];
    for command in reading.into_iter().chain(["merge --into out"]) {
        dir.run(&format!("{command} birds.csv"))
            .fails(1, &["birds.csv", "table"]);
        dir.run(&format!("{command} missing"))
            .fails(2, &["missing"]);
    }
    for flags in ["", "--repair"] {
        let run = dir.run(&format!("build-table birds.csv --table birds.csv {flags}"));
        run.fails(1, &["birds.csv", "table"]);
    }
    assert_eq!(dir.files(), ["birds.csv"]);
    assert_eq!(dir.read("birds.csv"), BIRDS.as_bytes());
}

#[test]
fn a_table_without_the_problem() {
    let dir = Folder::new();
    dir.run("build-table --rows 1,2,1 --cols 1,2,1 --table t --name five")
        .ok();
    let before = dir.read("t");
    for command in ["count", "sample -o out"] {
        let run = dir.run(&format!("{command} --rows 3^6 --cols 3^6 --table t"));
        run.fails(1, &["build-table"]);
        let run = dir.run(&format!("{command} --table t --name six"));
        assert_ne!(run.says(&["six", "five"]).status, Some(0));
    }
    dir.run("count t").fails(2, &["--table"]);
    assert_eq!((dir.files(), dir.read("t")), (vec!["t".to_owned()], before));
}
