//! Tables that last: resuming, sharing, merging and damage.

#[cfg(target_os = "linux")]
mod clusters;
mod damage;
mod files;
mod meaning;
mod resuming;
mod sharing;
mod wrong_counts;

use serde_json::Value;

use crate::support::Folder;

/// Margins and counts from Miller and Harrison (2011).
const CLUBS: &str = "--rows 3,11,22,12,3,4,4,4,6,3,4,5,5,3,9 \
                     --cols 3,3,2,3,3,3,4,3,4,2,3,2,4,7,5,5,6,5,5,5,3,3,4,5,3,3";
const CLUBS_COUNT: &str = "25533540876226059861329182058955286218365274646344655";
const GALTON: &str = "--rows 51,104,50 --cols 46,99,60 --kind integer";
const GALTON_COUNT: &str = "1268792";

/// Builds, and gives the count and the nodes written.
#[track_caller]
fn build(dir: &Folder, arguments: &str) -> (String, u64) {
    let built = dir.run(&format!("build-table {arguments} --json")).json();
    let count = built["count"].as_str().unwrap().to_owned();
    (count, built["nodes_written"].as_u64().unwrap())
}

#[track_caller]
fn samples(dir: &Folder, arguments: &str) -> String {
    let line = format!("sample {arguments} --seed 1 -n 5 --format jsonl");
    dir.run(&line).ok().to_owned()
}

#[track_caller]
fn info(dir: &Folder, table: &str) -> Value {
    dir.run(&format!("info {table} --json")).json()
}

#[track_caller]
fn nodes(dir: &Folder, table: &str) -> u64 {
    info(dir, table)["nodes"].as_u64().unwrap()
}

/// The name of each problem, followed by `=` and its count if it is finished.
#[track_caller]
fn problems(dir: &Folder, table: &str) -> Vec<String> {
    let info = info(dir, table);
    let describe = |problem: &Value| {
        let (name, count) = (problem["name"].as_str().unwrap(), problem["count"].as_str());
        assert_eq!(problem["complete"], count.is_some());
        count.map_or(name.to_owned(), |count| format!("{name}={count}"))
    };
    let problems = info["problems"].as_array().unwrap();
    problems.iter().map(describe).collect()
}
