//! Runs one process, and measures its time and peak memory.
//!
//! Linux starts a child's peak at its parent's, so the benchmark itself must stay small: outputs
//! go to files and are read as streams, and the plain recursion gets a process of its own.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crate::Result;

/// A limit that nothing reaches.
pub const NO_LIMIT: f64 = 1e7;

/// What fixmat says when a problem is too large, which its exit status does not tell from a fault.
const REFUSALS: [&str; 2] = ["out of reach", "needs --memory"];

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// Resident bytes, where the system tells.
    pub peak: Option<u64>,
}

pub struct Finished {
    pub cost: Cost,
    /// Holds the standard output until the next process runs.
    pub output: PathBuf,
}

impl Finished {
    pub fn text(&self) -> Result<String> {
        Ok(fs::read_to_string(&self.output)?.trim().to_owned())
    }

    pub fn json(&self) -> Result<serde_json::Value> {
        Ok(serde_json::from_str(&self.text()?)?)
    }
}

pub enum Ending {
    Finished(Finished),
    /// fixmat said that the problem is out of reach.
    Refused(Cost),
    TimedOut,
}

impl Ending {
    pub fn finished(self) -> Result<Finished> {
        match self {
            Self::Finished(finished) => Ok(finished),
            Self::Refused(_) => Err("fixmat refused the problem as out of reach".into()),
            Self::TimedOut => Err("the time limit passed".into()),
        }
    }
}

/// Runs `command` for at most `limit` seconds, with its outputs and temporary files in `folder`.
pub fn run(command: &mut Command, folder: &Path, limit: f64) -> Result<Ending> {
    let (output, errors) = (folder.join("stdout"), folder.join("stderr"));
    command.env("TMPDIR", folder).stdin(Stdio::null());
    command.stdout(File::create(&output)?);
    command.stderr(File::create(&errors)?);
    let start = Instant::now();
    let child = (command.spawn()).map_err(|error| format!("cannot run {command:?}: {error}"))?;
    let (status, peak) = wait(child, Duration::from_secs_f64(limit))?;
    let seconds = start.elapsed().as_secs_f64();
    let cost = Cost { seconds, peak };
    let errors = fs::read_to_string(errors)?;
    if seconds >= limit {
        Ok(Ending::TimedOut)
    } else if status.success() {
        Ok(Ending::Finished(Finished { cost, output }))
    } else if status.code() == Some(1) && REFUSALS.iter().any(|words| errors.contains(words)) {
        Ok(Ending::Refused(cost))
    } else {
        Err(format!("{command:?} failed ({status}): {errors}").into())
    }
}

#[cfg(unix)]
fn wait(mut child: Child, limit: Duration) -> io::Result<(ExitStatus, Option<u64>)> {
    use std::os::unix::process::ExitStatusExt;
    use std::sync::mpsc::{RecvTimeoutError, channel};

    let pid = child.id() as libc::pid_t;
    let (done, waiting) = channel::<()>();
    std::thread::spawn(move || {
        if waiting.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
            // It may have ended by itself just now.
            let _ = child.kill();
        }
    });
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, so zeros are valid, and both pointers outlive the call.
    let (reaped, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(pid, &mut status, 0, &mut usage), usage)
    };
    if reaped != pid {
        return Err(io::Error::last_os_error());
    }
    drop(done);
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    let peak = usage.ru_maxrss as u64 * unit;
    Ok((ExitStatus::from_raw(status), Some(peak)))
}

#[cfg(not(unix))]
fn wait(mut child: Child, limit: Duration) -> io::Result<(ExitStatus, Option<u64>)> {
    let start = Instant::now();
    while child.try_wait()?.is_none() && start.elapsed() < limit {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill()?;
    Ok((child.wait()?, None))
}

/// The bytes in the write calls (`wchar`) or read calls (`rchar`) of this process and its ended
/// children, where the system tells.
pub fn bytes(field: &str) -> Option<u64> {
    let text = fs::read_to_string("/proc/self/io").ok()?;
    let line = text.lines().find_map(|line| line.strip_prefix(field))?;
    line.trim_start_matches([':', ' ']).parse().ok()
}
