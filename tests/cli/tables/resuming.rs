//! Processes that are stopped, killed or run out of disk, and what runs beside them.

use std::io::Read;
use std::process::Child;
use std::thread::sleep;
use std::time::{Duration, Instant};

use super::{build, info, nodes, problems, samples};
use crate::signals::KILLED;
use crate::support::{FINCHES, FINCHES_COUNT, Folder};

/// Montane mammals (Patterson and Atmar 1986), with Miller and Harrison's count.
const MAMMALS: &str = "--rows 26^2,25,22^2,18,12^3,11,10^2,8^3,7,6^2,5^2,4^2,3^2,1^2 \
                       --cols 26,24,23,21,19,13^2,12,11,10^2,9^2,7^6,6^2,5^2,4,3,2,1^2";
const MAMMALS_COUNT: &str = "2663296694330271332856672902543209853700";

/// A build that outlasts any test.
pub const LONG: &str = "build-table --rows 15^30 --cols 15^30 --name long --threads 1 --force";

/// A process that ends with its test.
pub struct Background(pub Child);

impl Background {
    pub fn start(dir: &Folder, line: &str) -> Self {
        Self(dir.command(line).spawn().unwrap())
    }

    pub fn signal(&self, signal: &str) {
        crate::signals::send(&self.0, signal);
    }

    /// Waits until `table` has more than `known` nodes, and returns their number. The process is
    /// held still most of the time, so that its commits fall due after little work on any machine.
    pub fn await_progress(&mut self, dir: &Folder, table: &str, known: u64) -> u64 {
        let start = Instant::now();
        loop {
            assert!(start.elapsed().as_secs() < 120, "no progress");
            self.signal("STOP");
            sleep(Duration::from_millis(250));
            self.signal("CONT");
            if !dir.path(table).exists() {
                sleep(Duration::from_millis(5));
            } else if let now = nodes(dir, table)
                && now > known
            {
                return now;
            }
            assert_eq!(self.0.try_wait().unwrap(), None, "it ended early");
        }
    }

    /// Gives the exit status and standard error.
    pub fn end(mut self, signal: &str) -> (Option<i32>, String) {
        self.signal(signal);
        let mut said = String::new();
        let mut stderr = self.0.stderr.take().unwrap();
        stderr.read_to_string(&mut said).unwrap();
        (self.0.wait().unwrap().code(), said)
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        // These fail only if it has ended already.
        let _ = (self.0.kill(), self.0.wait());
    }
}

#[test]
fn a_signal_saves_the_progress() {
    let (dir, mut saved) = (Folder::new(), 0);
    for (signal, status) in [("INT", 130), ("TERM", 143)] {
        let mut process = Background::start(&dir, &format!("{LONG} --table t"));
        let seen = process.await_progress(&dir, "t", saved);
        let (ended, said) = process.end(signal);
        assert_eq!(ended, Some(status), "{said}");
        assert!(said.contains("saved"), "{said}");
        saved = nodes(&dir, "t");
        assert!(saved >= seen);
        assert_eq!(info(&dir, "t")["problems"][0]["nodes_stored"], saved);
        assert_eq!(dir.files(), ["t"]);
    }
    assert_eq!(problems(&dir, "t"), ["long"]);
    for command in ["sample", "count"] {
        let run = dir.run(&format!("{command} --table t"));
        run.fails(1, &["unfinished", "build-table"]);
    }
}

#[test]
fn finished_problems_can_be_sampled_beside_a_writer_and_after_its_death() {
    let dir = Folder::new();
    build(&dir, &format!("{FINCHES} --table t --name finches"));
    let finches = "--table t --name finches";
    let expected = samples(&dir, finches);
    let known = nodes(&dir, "t");
    let mut process = Background::start(&dir, &format!("{LONG} --table t"));
    process.await_progress(&dir, "t", known);

    assert_eq!(samples(&dir, finches), expected);
    let other = "--rows 2,2 --cols 2,1,1";
    build(&dir, &format!("{other} --table other"));
    for second_writer in [
        &format!("build-table {other} --table t"),
        "merge other --into t",
    ] {
        dir.run(second_writer).fails(1, &["another process"]);
    }

    assert_eq!(process.end("KILL").0, KILLED);
    let left = dir.read("t");
    assert_eq!(samples(&dir, finches), expected);
    let finished = format!("finches={FINCHES_COUNT}");
    assert_eq!(problems(&dir, "t"), [&finished, "long"]);
    dir.run("verify t").ok();
    assert!(dir.read("t") == left);
    assert_eq!(dir.files(), ["other", "t"]);
}

/// Kills `line` after each commit, three times, and then lets it finish the table `t`.
fn finish_through_kills(dir: &Folder, line: &str, total: u64) {
    let (line, mut stored) = (format!("{line} --json"), 0);
    for kill in 0..3 {
        let mut process = Background::start(dir, &line);
        let seen = process.await_progress(dir, "t", stored);
        process.end("KILL");
        stored = nodes(dir, "t");
        assert!(stored >= seen);
        assert!(kill > 0 || stored < total, "the kill came too late");
        // With so little left, the next run might end before it is seen to commit.
        if stored > total / 2 {
            break;
        }
    }
    assert_eq!(dir.run(&line).json()["nodes_written"], total - stored);
}

#[test]
fn builds_and_merges_that_are_killed_again_and_again_end_the_same() {
    let dir = Folder::new();
    let (count, total) = build(&dir, &format!("{MAMMALS} --table whole"));
    assert_eq!(count, MAMMALS_COUNT);
    let expected = samples(&dir, "--table whole");
    for line in [
        &format!("build-table {MAMMALS} --table t --threads 1"),
        "merge whole --into t --threads 1",
    ] {
        finish_through_kills(&dir, line, total);
        assert_eq!(problems(&dir, "t"), [format!("problem={MAMMALS_COUNT}")]);
        assert_eq!(samples(&dir, "--table t"), expected);
        assert_eq!(dir.files(), ["t", "whole"]);
        std::fs::remove_file(dir.path("t")).unwrap();
    }
}

/// With several threads, commits run in the background.
#[test]
fn a_build_on_several_threads_that_is_killed_at_any_moment_loses_no_commit() {
    let (dir, mut stored) = (Folder::new(), 0);
    build(&dir, &format!("{FINCHES} --table t --name finches"));
    let expected = samples(&dir, "--table t");
    let line = LONG.replace("--threads 1", "--threads 3 --table t");
    for wait in [0, 3, 10, 30] {
        let mut process = Background::start(&dir, &line);
        let seen = process.await_progress(&dir, "t", stored.max(nodes(&dir, "t")));
        // The next commit is due as soon as it goes on.
        process.signal("STOP");
        sleep(Duration::from_millis(700));
        process.signal("CONT");
        sleep(Duration::from_millis(wait));
        assert_eq!(process.end("KILL").0, KILLED);
        stored = nodes(&dir, "t");
        assert!(stored >= seen);
        assert_eq!(samples(&dir, "--table t --name finches"), expected);
    }
    assert!(dir.run("verify t --json").json()["nodes_checked"].as_u64() >= Some(stored));
}

#[test]
fn unfinished_tables_are_exported_and_merged_and_then_finished() {
    let dir = Folder::new();
    let line = format!("build-table {MAMMALS} --table part --threads 1");
    let mut process = Background::start(&dir, &line);
    process.await_progress(&dir, "part", 0);
    process.end("KILL");
    let stored = nodes(&dir, "part");
    dir.run("export --table part -o copy").ok();
    dir.run("merge copy part --into t").ok();
    assert_eq!(nodes(&dir, "t"), stored);
    assert_eq!(problems(&dir, "t"), ["problem"]);

    let (count, written) = build(&dir, "--table t");
    assert_eq!(count, MAMMALS_COUNT);
    assert_eq!(stored + written, info(&dir, "t")["problems"][0]["nodes"]);
    // A finished problem wins over an unfinished one, in either direction.
    for (source, target) in [("copy", "t"), ("t", "part")] {
        dir.run(&format!("merge {source} --into {target}")).ok();
        assert_eq!(problems(&dir, target), [format!("problem={count}")]);
    }
    assert_eq!(samples(&dir, "--table part"), samples(&dir, "--table t"));
}

/// Runs `line` with files limited to about `bytes`.
#[cfg(unix)]
fn run_on_small_disk(dir: &Folder, bytes: usize, line: &str) -> crate::support::Run {
    let script = format!("ulimit -f {}; exec \"$0\" {line}", bytes / 512);
    let mut command = std::process::Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_fixmat")]);
    command.current_dir(dir.path("")).output().unwrap().into()
}

#[test]
#[cfg(unix)]
fn a_full_disk_loses_nothing_and_leaves_nothing_half_written() {
    let dir = Folder::new();
    build(&dir, &format!("{} --table clubs", super::CLUBS));
    build(&dir, &format!("{FINCHES} --table t --name finches"));
    let expected = samples(&dir, "--table t");
    let room = dir.read("t").len() + 4096;
    let extend = format!("{} --table t", super::CLUBS);
    for line in [
        &format!("build-table {extend}"),
        &format!("build-table {} --table new", super::CLUBS),
        "merge clubs --into t",
        "merge clubs --into new",
        "export --table clubs -o new",
    ] {
        run_on_small_disk(&dir, room, line).fails(1, &["make room"]);
        assert_eq!(dir.files(), ["clubs", "t"]);
        assert_eq!(samples(&dir, "--table t --name finches"), expected);
    }
    assert_eq!(build(&dir, &extend).0, super::CLUBS_COUNT);
    assert_eq!(samples(&dir, &extend), samples(&dir, "--table clubs"));
    dir.run("verify t").ok();
}
