//! Pipes, devices, signals and progress.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Child;
#[cfg(unix)]
use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, thread};

use crate::support::{FINCHES, Folder, Run};

pub const ENDLESS: &str = "sample --rows 2,2,1,1 --cols 3,2,1 --seed 1 -n 1e15";

pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "waited in vain");
        thread::sleep(Duration::from_millis(5));
    }
}

/// Sends a signal, and waits for the exit status with all pipes left open and unread.
fn stop(child: &mut Child, signal: &str) -> Option<i32> {
    crate::signals::send(child, signal);
    wait_until(|| child.try_wait().unwrap().is_some());
    child.wait().unwrap().code()
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let dir = Folder::new();
    for line in [
        ENDLESS,
        &format!("count {FINCHES}"),
        "completions bash",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::from(dir.command(line).stdout(writer).output().unwrap());
        assert_eq!((run.status, &*run.stderr), (Some(0), ""), "{line}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let dir = Folder::new();
    for line in [
        ENDLESS,
        "count --rows 1 --cols 1",
        "sample --rows 1 --cols 1 --format npy",
    ] {
        let full = fs::File::options().write(true).open("/dev/full").unwrap();
        Run::from(dir.command(line).stdout(full).output().unwrap()).fails(1, &["space"]);
    }
}

#[test]
#[cfg(unix)]
fn a_failed_write_keeps_the_old_file() {
    let dir = Folder::new();
    dir.write("out", "old");
    let script = format!("ulimit -f 8; exec \"$0\" {ENDLESS} -o out");
    let mut limited = Command::new("sh");
    limited
        .args(["-c", &script, env!("CARGO_BIN_EXE_fixmat")])
        .current_dir(dir.path(""));
    Run::from(limited.output().unwrap()).fails(1, &["cannot write"]);
    assert_eq!(
        (dir.files(), dir.read("out")),
        (vec!["out".into()], b"old".to_vec())
    );
}

#[test]
fn a_signal_ends_a_wait_for_input() {
    let dir = Folder::new();
    let mut child = dir.command("count -").spawn().unwrap();
    // More than a pipe holds, so the command is reading when this returns.
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(&vec![b'\n'; 1 << 21])
        .unwrap();
    assert_eq!(stop(&mut child, "INT"), Some(130));
}

#[test]
fn a_signal_ends_a_wait_on_a_full_pipe() {
    let dir = Folder::new();
    let mut child = dir.command(ENDLESS).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    assert_eq!(stop(&mut child, "TERM"), Some(143));
}

#[test]
fn a_signal_leaves_no_half_written_file() {
    let dir = Folder::new();
    for line in [ENDLESS, "sample -"] {
        dir.write("out", "old");
        let mut child = dir.command(&format!("{line} -o out")).spawn().unwrap();
        // Where the system allows it, the new file has no name.
        let is_new = |fd: fs::DirEntry| {
            fs::read_link(fd.path()).is_ok_and(|file| file.to_string_lossy().ends_with("(deleted)"))
        };
        let open = || {
            fs::read_dir(format!("/proc/{}/fd", child.id()))
                .into_iter()
                .flatten()
        };
        wait_until(|| dir.files().len() == 2 || open().flatten().any(is_new));
        assert_eq!(stop(&mut child, "INT"), Some(130));
        assert_eq!(
            (dir.files(), dir.read("out")),
            (vec!["out".into()], b"old".to_vec())
        );
    }
}

#[test]
fn long_work_logs_its_progress_in_plain_lines() {
    let dir = Folder::new();
    let nowhere = if cfg!(windows) { "NUL" } else { "/dev/null" };
    let mut child = dir
        .command(&format!("{ENDLESS} --threads 1 -o {nowhere}"))
        .spawn()
        .unwrap();
    let mut line = String::new();
    BufReader::new(child.stderr.as_mut().unwrap())
        .read_line(&mut line)
        .unwrap();
    assert_eq!(stop(&mut child, "TERM"), Some(143));
    assert!(
        line.starts_with("sampling: 0.0% done") && line.contains("left"),
        "{line:?}"
    );
    assert!(!line.contains('\r'));
}

#[test]
#[cfg(unix)]
fn pipes_links_and_permissions_stay_what_they_are() {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    let dir = Folder::new();
    let sample = "sample --rows 1 --cols 1 -o";
    assert!(
        Command::new("mkfifo")
            .arg(dir.path("pipe"))
            .status()
            .unwrap()
            .success()
    );
    let child = dir.command(&format!("{sample} pipe")).spawn().unwrap();
    assert_eq!(dir.read("pipe"), b"1\n\n");
    Run::from(child.wait_with_output().unwrap()).ok();
    assert!(dir.path("pipe").metadata().unwrap().file_type().is_fifo());

    symlink("new", dir.path("ahead")).unwrap();
    dir.run(&format!("{sample} ahead")).ok();
    assert_eq!(dir.read("new"), b"1\n\n");

    dir.write("file", "old");
    fs::set_permissions(dir.path("file"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("file", dir.path("link")).unwrap();
    dir.run(&format!("{sample} link")).ok();
    assert!(dir.path("link").is_symlink());
    assert_eq!(dir.read("file"), b"1\n\n");
    assert_eq!(
        dir.path("file").metadata().unwrap().permissions().mode() & 0o777,
        0o640
    );
}
