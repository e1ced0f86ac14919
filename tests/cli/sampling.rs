//! Which samples come out.

use std::collections::HashMap;

use crate::support::{BIRDS, FINCHES, Folder, Run};

fn matrices(run: &Run) -> Vec<Vec<Vec<u32>>> {
    run.ok()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn a_sample_depends_only_on_the_seed_and_its_index() {
    let dir = Folder::new();
    dir.run(&format!("build-table {FINCHES} --table t")).ok();
    let draw = |flags: &str| matrices(&dir.run(&format!("sample --format jsonl {flags}")));
    let all = draw("--table t --seed 7 -n 6000");
    assert_eq!(all.len(), 6000);
    for flags in [
        "--table t --threads 1",
        "--table t --threads 5 --memory 16M",
        FINCHES,
    ] {
        assert!(draw(&format!("{flags} --seed 7 -n 6e3")) == all, "{flags}");
    }
    assert_eq!(draw("--table t --seed 7"), all[..1]);
    assert_eq!(
        draw("--table t --seed 7 --start 5990 -n 7"),
        all[5990..5997]
    );
    assert_ne!(draw("--table t --seed 8"), all[..1]);
    assert_eq!(dir.files(), ["t"]);
}

#[test]
fn a_picked_seed_is_shown_and_repeats_the_run() {
    let dir = Folder::new();
    let first = dir.run(&format!("sample {FINCHES} --quiet"));
    let seed = first.stderr.split(' ').nth(1).unwrap();
    let again = dir.run(&format!("sample {FINCHES} --quiet --seed {seed}"));
    assert_eq!((again.ok(), &*again.stderr), (first.ok(), ""));
    assert_ne!(dir.run(&format!("sample {FINCHES}")).ok(), first.ok());
}

#[test]
fn every_matrix_is_equally_likely_and_in_the_users_order() {
    let dir = Folder::new();
    let list = |sums: &[u32]| sums.iter().map(|sum| format!("{sum},")).collect::<String>();
    for (rows, cols, kind, count) in [
        (&[1, 2, 1][..], &[1, 2, 1][..], "binary", 5),
        (&[2, 0, 1], &[1, 1, 1, 0], "binary", 3),
        (&[2, 2], &[2, 2], "integer", 3),
        (&[3], &[1, 1, 0, 1], "binary", 1),
        (&[1, 1, 0, 1], &[3], "binary", 1),
    ] {
        let problem = format!("--rows {} --cols {} --kind {kind}", list(rows), list(cols));
        let mut tally = HashMap::new();
        for matrix in matrices(&dir.run(&format!("sample {problem} -n 15000 --seed 1 --json"))) {
            *tally.entry(matrix).or_insert(0usize) += 1;
        }
        assert_eq!(tally.len(), count, "{problem}");
        for (matrix, times) in tally {
            let column = |j| matrix.iter().map(|row: &Vec<u32>| row[j]).sum();
            assert_eq!(
                matrix
                    .iter()
                    .map(|row| row.iter().sum())
                    .collect::<Vec<u32>>(),
                rows
            );
            assert_eq!((0..matrix[0].len()).map(column).collect::<Vec<u32>>(), cols);
            // Over four standard deviations.
            assert!(
                times.abs_diff(15_000 / count) < 250,
                "{matrix:?} came {times} times"
            );
        }
    }
}

#[test]
fn a_table_remembers_labels() {
    let dir = Folder::new();
    dir.write("birds.csv", BIRDS);
    dir.run("build-table birds.csv --table t").ok();
    let stored = dir.run("sample --table t --seed 1 --format csv");
    assert!(stored.ok().starts_with("sample,row,v,w,x,y,z\n0,a,"));
    dir.write("renamed.csv", BIRDS.replace('a', "auk"));
    let given = dir.run("sample renamed.csv --table t --seed 1 --format csv");
    assert_eq!(given.ok(), stored.ok().replace(",a,", ",auk,"));
}

#[test]
fn many_processes_share_a_read_only_table() {
    let dir = Folder::new();
    dir.run(&format!("build-table {FINCHES} --table t")).ok();
    let writable = dir.path("t").metadata().unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    std::fs::set_permissions(dir.path("t"), read_only).unwrap();
    let state = || {
        (
            dir.read("t"),
            dir.path("t").metadata().unwrap().modified().unwrap(),
        )
    };
    let before = state();

    let job = |k| {
        dir.command(&format!(
            "sample --table t --seed 3 -n 500 --start {}",
            500 * k
        ))
        .spawn()
    };
    let jobs: Vec<_> = (0..8).map(job).collect();
    let runs = jobs
        .into_iter()
        .map(|job| Run::from(job.unwrap().wait_with_output().unwrap()));
    let joined: String = runs.map(|run| run.ok().to_owned()).collect();
    assert!(joined == dir.run("sample --table t --seed 3 -n 4000").ok());
    assert!(state() == before);
    assert_eq!(dir.files(), ["t"]);
    std::fs::set_permissions(dir.path("t"), writable).unwrap();
}
