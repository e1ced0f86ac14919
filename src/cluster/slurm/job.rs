//! A job as `sbatch` gets it: its flags and its script.

use std::ffi::OsString;
use std::path::Path;

use super::Slurm;
use super::call::{is_withheld, refusal};
use crate::cluster::run::Place;
use crate::cluster::script::quoted;
use crate::error::Result;
use crate::system;

/// A job's memory beside its budget: the program, and the indexes of two layers.
const PROGRAM_MEGABYTES: u64 = 128;

/// The words of a script for its place in the array, and for its processors.
pub const TASK: &str = "\"$SLURM_ARRAY_TASK_ID\"";
pub const THREADS: &str = "\"${SLURM_CPUS_PER_TASK:-1}\"";

pub struct Job {
    pub run: u64,
    /// The step and its tasks, or `None` for the job that submits the next steps.
    pub array: Option<(usize, Vec<usize>)>,
    pub minutes: u64,
    pub memory: u64,
    pub threads: usize,
    pub command: String,
}

/// The jobs that must have succeeded, and those that must have ended.
#[derive(Default)]
pub struct After {
    pub success: Option<String>,
    pub end: Vec<String>,
}

impl Slurm {
    /// A later flag overrides an earlier one, so the user's stand between our wishes and our needs.
    pub(super) fn arguments(&self, job: &Job, folder: &Path, after: &After) -> Vec<OsString> {
        let mut wishes = vec![
            format!("--time={}", job.minutes),
            format!("--cpus-per-task={}", job.threads),
            "--requeue".to_owned(),
        ];
        // --mem and --mem-per-cpu exclude each other.
        let is_per_unit = |word: &OsString| word.as_encoded_bytes().starts_with(b"--mem-per");
        if !self.flags.words.iter().any(is_per_unit) {
            wishes.push(format!("--mem={}M", job.megabytes()));
        }
        let array = job.array.as_ref();
        let step = array.map_or("next".to_owned(), |(step, _)| step.to_string());
        let mut needs = vec![
            // First, as the value of a user's flag that lacks one.
            "--open-mode=append".to_owned(),
            "--parsable".to_owned(),
            "--kill-on-invalid-dep=yes".to_owned(),
            format!("--job-name={}", self.name),
            format!("--comment={}/{step}", job.run),
        ];
        needs.extend(array.map(|(_, tasks)| format!("--array={}", ranges(tasks))));
        // Slurm takes the whole path for a pattern, and a backslash cannot be escaped beside %a. The
        // script writes to the log by itself, so only Slurm's own messages are lost then.
        let bytes = folder.as_os_str().as_encoded_bytes();
        needs.push(match bytes.contains(&b'%') || bytes.contains(&b'\\') {
            true => "--output=/dev/null".to_owned(),
            false => format!("--output={}", job.log("%a")),
        });
        let success = after.success.iter().map(|job| format!("afterok:{job}"));
        let end = after.end.iter().map(|job| format!("afterany:{job}"));
        let after = Vec::from_iter(success.chain(end));
        needs.extend((!after.is_empty()).then(|| format!("--dependency={}", after.join(","))));
        let mut chdir = OsString::from("--chdir=");
        chdir.push(folder);
        let words = |words: Vec<String>| words.into_iter().map(OsString::from);
        let first = words(wishes).chain(self.flags.words.clone());
        first.chain(words(needs)).chain([chdir]).collect()
    }

    /// Returns the job's number, and its place if a site's rules have sent it to another cluster.
    /// `folder` is that of its run. The job may be queued even if this fails.
    pub fn submit(
        &self,
        job: &Job,
        folder: &Path,
        after: &After,
    ) -> Result<(String, Option<Place>)> {
        let arguments = self.arguments(job, folder, after);
        let (answer, _) = self.converse("sbatch", &arguments, &job.script())?;
        let found = answer.lines().rev().find_map(|line| {
            let (number, cluster) = line.split_once(';').unwrap_or((line, ""));
            Some((number.trim().parse::<u64>().ok()?, cluster.trim()))
        });
        let why = || format!("it gave {answer:?} in place of a job's number");
        let (number, cluster) = found.ok_or_else(|| refusal("sbatch", &why()))?;
        let place = Place {
            cluster: Some(cluster.to_owned()),
            ..self.place
        };
        let has_strayed = !cluster.is_empty() && place != self.place;
        Ok((number.to_string(), has_strayed.then_some(place)))
    }

    /// [`submit`](Self::submit) as shell text, which keeps the job's number in `variable`.
    pub fn shown(&self, job: &Job, folder: &Path, after: &After, variable: &str) -> String {
        let word = |word: OsString| match word.to_str() {
            Some(dependency) if dependency.starts_with("--dependency=afterok:$") => {
                format!("\"{dependency}\"")
            }
            _ => quoted(word),
        };
        let cluster = (self.flags.cluster.iter()).map(|name| format!("--clusters={name}").into());
        let words = Vec::from_iter(cluster.chain(self.arguments(job, folder, after)).map(word));
        // The cluster's name may follow the number.
        format!(
            "{variable}=$(sbatch {} <<'END'\n{}END\n)\n{variable}=${{{variable}%%;*}}\n",
            words.join(" "),
            job.script()
        )
    }
}

impl Job {
    pub(super) fn script(&self) -> String {
        let exports = self.array.is_none().then(exports).unwrap_or_default();
        let (command, log) = (&self.command, self.log(TASK));
        format!("#!/bin/sh\n{exports}exec {command} >>{log} 2>&1\n")
    }

    pub(super) fn megabytes(&self) -> u64 {
        self.memory.div_ceil(1 << 20) + PROGRAM_MEGABYTES
    }

    /// The names of the files that Slurm and the script append to.
    pub fn logs(&self) -> Vec<String> {
        let tasks = self.array.as_ref().map_or(&[0][..], |(_, tasks)| tasks);
        Vec::from_iter(tasks.iter().map(|task| self.log(&task.to_string())))
    }

    /// The name of a log in the run's folder. `task` is a number, or a word that stands for one.
    fn log(&self, task: &str) -> String {
        match &self.array {
            Some((step, _)) => format!("{step}-{task}.log"),
            None => "next.log".to_owned(),
        }
    }

    /// How many jobs this counts as against a limit on jobs.
    pub fn size(&self) -> usize {
        self.array.as_ref().map_or(1, |(_, tasks)| tasks.len())
    }
}

/// The lines with which a job submits as this process does, also if it inherits no environment.
fn exports() -> String {
    let variables = std::env::vars_os().filter(|(name, _)| !is_withheld(name));
    let lines = variables.filter_map(|(name, value)| {
        let name = name.to_str()?.strip_prefix("SBATCH_")?;
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        let line = || format!("export SBATCH_{name}={}\n", quoted(value));
        name.bytes().all(is_plain).then(line)
    });
    let sbatch = system::on_path(Path::new("sbatch")).next();
    let path = sbatch.map(|it| format!("export PATH=\"$PATH\":{}\n", quoted(system::folder(&it))));
    lines.chain(path).collect()
}

/// Rising numbers as in `0-3,7`.
fn ranges(numbers: &[usize]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    Vec::from_iter(runs).join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_are_in_slurms_notation() {
        assert_eq!(ranges(&[0, 1, 2, 3, 7, 9, 10]), "0-3,7,9-10");
    }
}
