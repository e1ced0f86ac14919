//! Running one of Slurm's commands, on the right cluster whatever the environment says.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::process::{Command, Stdio};

use super::Slurm;
use crate::error::{Error, ErrorKind, Result};

/// The starts of the variables that would hide jobs, have a command wait, or choose what fixmat
/// chooses itself.
const WITHHELD: [&str; 8] = [
    "SQUEUE_",
    "SINFO_",
    "SCANCEL_",
    "SBATCH_WAIT",
    "SBATCH_ARRAY_INX",
    "SBATCH_ERROR",
    "SBATCH_CLUSTERS",
    "SLURM_CLUSTERS",
];

pub fn is_withheld(variable: &OsStr) -> bool {
    let name = variable.as_encoded_bytes();
    WITHHELD.iter().any(|it| name.starts_with(it.as_bytes()))
}

pub fn refusal(program: &str, why: &str) -> Error {
    let message = format!("{program} failed: {}", why.trim());
    Error::new(ErrorKind::Io(io::ErrorKind::Other), message)
}

impl Slurm {
    /// Returns the command's output.
    pub(super) fn call(&self, program: &str, arguments: &[impl AsRef<OsStr>]) -> Result<String> {
        Ok(self.converse(program, arguments, "")?.0)
    }

    /// Runs a command on `input`, and returns its standard output and its standard error.
    pub(super) fn converse(
        &self,
        program: &str,
        arguments: &[impl AsRef<OsStr>],
        input: &str,
    ) -> Result<(String, String)> {
        let mut command = Command::new(program);
        command
            .args(self.remote.iter().flat_map(|cluster| ["-M", cluster]))
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        for (name, _) in std::env::vars_os().filter(|(name, _)| is_withheld(name)) {
            command.env_remove(name);
        }
        let run = |mut child: std::process::Child| {
            // It may refuse before it reads.
            if let Some(mut pipe) = child.stdin.take() {
                let _ = pipe.write_all(input.as_bytes());
            }
            child.wait_with_output()
        };
        let output = command.spawn().and_then(run).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => Error::new(
                ErrorKind::Io(cause.kind()),
                format!(
                    "there is no {program} on the PATH, so nothing was submitted; run this on a login \
                     node of a Slurm cluster, or use --tasks with another scheduler"
                ),
            ),
            _ => Error::io(format_args!("run {program}"), &cause),
        })?;
        let [out, error] =
            [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
        match output.status.success() {
            true => Ok((out, error)),
            false => Err(refusal(program, &error)),
        }
    }
}
