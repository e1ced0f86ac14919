//! Received folders, whose links must not lead a change out of them.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use super::{files, prepare, run_all};
use crate::support::Folder;

const BUILD: &str = "build-table --rows 2,1,1 --cols 2,1,1 --table t";
const REFUSAL: [&str; 2] = ["is a symbolic link", "put a copy"];

/// All the files and folders under `folder`, with their bytes.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let mut found = BTreeMap::from([(folder.to_owned(), fs::read(folder).ok())]);
    for entry in fs::read_dir(folder).into_iter().flatten() {
        found.extend(contents(&entry.unwrap().path()));
    }
    found
}

/// A folder `t` with a run that has not begun, beside a folder `out`.
fn received() -> Folder {
    let dir = Folder::new();
    prepare(&dir, &format!("{BUILD} --tasks 2"));
    fs::create_dir(dir.path("out")).unwrap();
    dir
}

/// Moves what is at `path` to `out`, or else makes a folder there, and leaves a link to it.
fn move_out(dir: &Folder, path: &Path) {
    let target = dir.path("out/moved");
    let moved = fs::rename(path, &target).or_else(|_| fs::create_dir(&target));
    moved.unwrap();
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    symlink(target, path).unwrap();
}

#[test]
fn a_mark_that_is_a_link_is_not_written() {
    let ways: [fn(PathBuf, PathBuf) -> std::io::Result<()>; 3] =
        [symlink, fs::hard_link, |to, at| {
            symlink(to.with_file_name("absent"), at)
        }];
    for link in ways {
        let dir = received();
        dir.write("out/precious", "x");
        link(dir.path("out/precious"), dir.path("t/runs/1/0-0.done")).unwrap();
        let before = contents(&dir.path("out"));
        dir.run("task t 1 0 0").ok();
        assert_eq!(contents(&dir.path("out")), before);
        assert_eq!(dir.run("count --table t").ok(), "5\n");
    }
}

#[test]
fn nothing_is_made_in_a_linked_folder() {
    let built = received();
    built.run("task t 1 0 0").ok();
    let piece = files(&built.path("t/nodes"), "piece").pop().unwrap();
    let region = piece.parent().unwrap().strip_prefix(built.path("t"));
    let tasks = format!("{BUILD} --tasks 2");
    for (folder, line) in [
        ("nodes", BUILD),
        ("nodes", &tasks),
        (region.unwrap().to_str().unwrap(), "task t 1 0 0"),
        ("scratch", "task t 1 0 0"),
        ("scratch", &tasks),
        ("problems", "build-table --rows 1,1 --cols 1,1 --table t"),
        ("results", "ehrhart 4 --table t"),
        ("runs", &tasks),
        ("runs", "task t 1 0 0"),
        ("runs/1", "task t 1 0 0"),
    ] {
        let dir = received();
        move_out(&dir, &dir.path("t").join(folder));
        let before = contents(&dir.path("out"));
        dir.run(line).says(&[folder]).fails(2, &REFUSAL);
        assert_eq!(contents(&dir.path("out")), before, "{folder}");
    }
}

#[test]
fn a_piece_is_not_written_where_its_name_leads() {
    let dir = Folder::new();
    prepare(&dir, "ehrhart 3 --table t --tasks 1");
    dir.run("task t 1 0 0").ok();
    let piece = files(&dir.path("t/results"), "piece").pop().unwrap();
    fs::remove_file(&piece).unwrap();
    symlink(dir.path("absent"), piece).unwrap();
    dir.run("task t 1 0 0").fails(2, &REFUSAL);
    assert_eq!(dir.files(), ["t"]);
}

#[test]
fn nothing_is_set_aside_from_a_linked_folder_or_into_one() {
    let dir = received();
    dir.run(BUILD).ok();
    prepare(
        &dir,
        "build-table --rows 1,1 --cols 1,1 --table out --tasks 1",
    );
    let before = contents(&dir.path("out"));
    let refused = |link: &str| {
        symlink(dir.path("out/problems"), dir.path(link)).unwrap();
        for flags in ["", "--repair", "--tasks 2"] {
            let run = dir.run(&format!("{BUILD} {flags}"));
            run.says(&[link]).fails(2, &REFUSAL);
        }
        assert_eq!(dir.run("count --table t").ok(), "5\n");
        fs::remove_file(dir.path(link)).unwrap();
        assert_eq!(contents(&dir.path("out")), before);
    };
    refused("t/nodes/x");
    dir.write("t/problems/7.piece", "damaged");
    refused("t/damaged");

    // A piece that is itself a link is moved, and its target is not.
    symlink(
        dir.path("out/problems/0.piece"),
        dir.path("t/problems/8.piece"),
    )
    .unwrap();
    // A rename would do nothing here.
    fs::create_dir(dir.path("t/damaged")).unwrap();
    let names = ["t/problems/7.piece", "t/damaged/problems-7.piece"].map(|it| dir.path(it));
    fs::hard_link(&names[0], &names[1]).unwrap();
    dir.run(&format!("{BUILD} --repair")).ok();
    assert_eq!(files(&dir.path("t/damaged"), "piece").len(), 3);
    assert_eq!(contents(&dir.path("out")), before);
    dir.run("verify t").ok();
}

#[test]
fn no_scratch_is_removed_through_a_link() {
    for (whole, parts) in [(true, 1), (false, 1), (false, 2)] {
        let dir = received();
        let mut plan: serde_json::Value =
            serde_json::from_slice(&dir.read("t/runs/1/plan.json")).unwrap();
        let mut with_work = |work| {
            plan["steps"][0]["tasks"][0]["works"] = serde_json::json!([work]);
            dir.write("t/runs/1/plan.json", plan.to_string());
            dir.run("task t 1 0 0").ok();
        };
        let ranks = serde_json::json!({"start": 0, "end": 1});
        with_work(serde_json::json!({"share": {"subject": 0, "layer": 3, "ranks": ranks}}));
        let counts = files(&dir.path("t/scratch"), "counts").pop().unwrap();
        move_out(
            &dir,
            counts.ancestors().nth(if whole { 2 } else { 1 }).unwrap(),
        );
        with_work(serde_json::json!({"tidy": {"subject": 0, "layer": 3, "part": [0, parts]}}));
        assert_eq!(files(&dir.path("out"), "counts").len(), 1);
    }
}

#[test]
fn the_table_may_be_a_link_and_links_in_it_are_read() {
    let dir = Folder::new();
    fs::create_dir(dir.path("real")).unwrap();
    fs::create_dir(dir.path("out")).unwrap();
    symlink("real", dir.path("t")).unwrap();
    dir.run(&format!("{BUILD} --tasks 2")).ok();
    dir.run("task t/ 1 0 0").ok();
    move_out(&dir, &dir.path("t/nodes"));
    run_all(&prepare(&dir, &format!("{BUILD} --tasks 2")));
    assert_eq!(dir.run(BUILD).ok(), "5\n");
    dir.run("verify t").ok();
}
