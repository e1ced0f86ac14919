//! Files that other programs hold open, and what Windows's shell does to a command.

use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;

use windows_sys::Win32::Storage::FileSystem::FILE_SHARE_READ;

use crate::process::wait_until;
use crate::support::{BIRDS, FINCHES, FINCHES_COUNT, Folder, Run};

/// As a spreadsheet program does.
fn hold(dir: &Folder, name: &str) -> File {
    let mut options = File::options();
    options.read(true).write(true).share_mode(FILE_SHARE_READ);
    options.open(dir.path(name)).unwrap()
}

#[test]
fn a_file_in_a_spreadsheet_is_read_but_refused_as_output() {
    let dir = Folder::new();
    dir.write("birds.csv", BIRDS);
    let _held = hold(&dir, "birds.csv");
    assert_eq!(dir.run("count birds.csv").ok(), "21\n");
    dir.run("sample --rows 1 --cols 1 -o birds.csv")
        .fails(2, &["another program has it open"]);
    assert_eq!(dir.read("birds.csv"), BIRDS.as_bytes());
}

#[test]
fn a_result_is_kept_if_the_old_one_was_opened_meanwhile() {
    let dir = Folder::new();
    dir.write("out", "old");
    let mut child = dir.command("sample - -o out").spawn().unwrap();
    wait_until(|| dir.files().len() == 2);
    let _held = hold(&dir, "out");
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), b"1 1\n1 0\n").unwrap();
    Run::from(child.wait_with_output().unwrap()).fails(1, &["kept as", "out.new"]);
    assert_eq!(dir.files(), ["out", "out.new"]);
    assert_eq!(
        [dir.read("out"), dir.read("out.new")],
        [&b"old"[..], b"1 1\n1 0\n\n"]
    );
}

#[test]
fn readers_that_start_together_do_not_refuse_each_other() {
    let dir = Folder::new();
    dir.run(&format!("build-table {FINCHES} --table t")).ok();
    let open = || {
        (0..200).for_each(|_| {
            drop(fixmat::Table::open(dir.path("t"), &fixmat::Options::new()).unwrap())
        })
    };
    std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(open))));
    assert_eq!(dir.run("count --table t").ok().trim(), FINCHES_COUNT);
}

#[test]
fn sums_that_lost_their_caret_get_a_warning() {
    let dir = Folder::new();
    let count = |sums| dir.run(&format!("count --kind integer --rows {sums} --cols {sums}"));
    assert_eq!(count("23").says(&["cmd.exe drops the ^"]).ok(), "1\n");
    assert_eq!((count("2^3").ok(), &*count("2^3").stderr), ("21\n", ""));
}
