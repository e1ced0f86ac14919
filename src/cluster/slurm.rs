//! All that is said to Slurm, and assumed of it. The manuals of release 22.05 are the source.

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use super::script::quoted;
use crate::error::{Error, ErrorKind, Result};

/// A job's memory beside its budget: the program, and the indexes of two layers.
const PROGRAM_MEGABYTES: u64 = 128;

/// The words of a script for its place in the array, and for its processors.
pub const TASK: &str = "\"$SLURM_ARRAY_TASK_ID\"";
pub const THREADS: &str = "\"${SLURM_CPUS_PER_TASK:-1}\"";

/// The jobs of one table, which Slurm knows by their name.
pub struct Slurm {
    name: String,
    /// The user's arguments for `sbatch`.
    pub extra: Vec<OsString>,
}

pub struct Job {
    pub run: u64,
    /// `None` for the job that submits the next steps.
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

/// A job, or a task of an array, that has not ended.
pub struct Queued {
    /// Of the whole array.
    pub job: String,
    pub run: u64,
    /// Its step and its number; `None` for the job that submits the next steps.
    pub task: Option<(usize, usize)>,
    /// It is about to go, or to be requeued.
    pub ending: bool,
    /// Slurm's reason, if that will keep it pending for ever.
    pub hopeless: Option<String>,
}

/// Parts of the reasons for which a job waits because it asks for more than it may ever have.
const HOPELESS: [&str; 5] = [
    "PartitionConfig",
    "PartitionTimeLimit",
    "PartitionNodeLimit",
    "PerJob",
    "MaxMemPerLimit",
];

#[derive(Clone, Copy)]
pub struct Limits {
    /// The tasks of one array.
    pub array: usize,
    /// How many more jobs the controller takes; each task counts.
    pub jobs: usize,
}

impl Limits {
    /// Slurm's defaults.
    pub const USUAL: Self = Self {
        array: 1001,
        jobs: 10_000,
    };
}

impl Slurm {
    /// `table` is a full path.
    pub fn new(table: &Path, extra: &[OsString]) -> Result<Self> {
        // `sbatch` would take any other word for the script.
        if let Some(word) = extra
            .iter()
            .find(|word| !word.as_encoded_bytes().starts_with(b"-"))
        {
            return Err(Error::input(format!(
                "--sbatch takes one flag with its value, as in --sbatch=--partition=short, not {word:?}"
            )));
        }
        let digest = twox_hash::XxHash3_64::oneshot(table.as_os_str().as_encoded_bytes());
        Ok(Self {
            name: format!("fixmat-{:012x}", digest >> 16),
            extra: extra.to_vec(),
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn limits(&self) -> Result<Limits> {
        call("sbatch", ["--version"], "")?;
        let config = call("scontrol", ["show", "config"], "")?;
        let value = |name: &str| {
            let rest = config.split_once(name)?.1.trim_start_matches([' ', '=']);
            rest.split(|letter: char| !letter.is_ascii_digit())
                .next()?
                .parse::<usize>()
                .ok()
        };
        let array = value("\nMaxArraySize").unwrap_or(Limits::USUAL.array);
        let most = value("\nMaxJobCount").unwrap_or(Limits::USUAL.jobs);
        // Jobs count for some minutes after their end.
        let known = call(
            "squeue",
            [
                "--noheader",
                "--all",
                "--array",
                "--states=all",
                "--format=%i",
            ],
            "",
        )?;
        Ok(Limits {
            array: value("max_array_tasks").map_or(array, |tasks| tasks.min(array)),
            // A tenth is left for others.
            jobs: (most - most / 10).saturating_sub(known.lines().count()),
        })
    }

    pub fn queue(&self) -> Result<Vec<Queued>> {
        let name = format!("--name={}", self.name);
        let lines = call(
            "squeue",
            [
                "--noheader",
                "--all",
                "--array",
                "--format=%F %K %T %k %r",
                &name,
            ],
            "",
        )?;
        let parse = |line: &str| {
            let [job, task, state, comment, reason, ..] =
                Vec::from_iter(line.split_whitespace())[..]
            else {
                return None;
            };
            let (run, step) = comment.split_once('/')?;
            Some(Queued {
                job: job.to_owned(),
                run: run.parse().ok()?,
                task: step.parse().ok().zip(task.parse().ok()),
                ending: state == "COMPLETING",
                hopeless: HOPELESS
                    .iter()
                    .any(|part| reason.contains(part))
                    .then(|| reason.to_owned()),
            })
        };
        Ok(lines.lines().filter_map(parse).collect())
    }

    /// A later flag overrides an earlier one, so the user's stand between our wishes and our needs.
    fn arguments(&self, job: &Job, folder: &Path, after: &After) -> Vec<OsString> {
        let mut wishes = vec![
            format!("--time={}", job.minutes),
            format!("--cpus-per-task={}", job.threads),
            "--requeue".to_owned(),
        ];
        // --mem and --mem-per-cpu exclude each other.
        if !(self.extra.iter()).any(|word| word.as_encoded_bytes().starts_with(b"--mem-per")) {
            wishes.push(format!(
                "--mem={}M",
                job.memory.div_ceil(1 << 20) + PROGRAM_MEGABYTES
            ));
        }
        let step = job
            .array
            .as_ref()
            .map_or("next".to_owned(), |(step, _)| step.to_string());
        let mut needs = vec![
            // First, as the value of a user's flag that lacks one.
            "--open-mode=append".to_owned(),
            "--parsable".to_owned(),
            "--kill-on-invalid-dep=yes".to_owned(),
            format!("--job-name={}", self.name),
            format!("--comment={}/{step}", job.run),
        ];
        needs.extend(
            job.array
                .iter()
                .map(|(_, tasks)| format!("--array={}", ranges(tasks))),
        );
        // Slurm takes the whole path for a pattern, and a backslash cannot be escaped beside %a. The
        // script writes to the log by itself, so only Slurm's own messages are lost then.
        let bytes = folder.as_os_str().as_encoded_bytes();
        needs.push(match bytes.contains(&b'%') || bytes.contains(&b'\\') {
            true => "--output=/dev/null".to_owned(),
            false => format!("--output={}", job.log("%a")),
        });
        let success = after.success.iter().map(|job| format!("afterok:{job}"));
        let after =
            Vec::from_iter(success.chain(after.end.iter().map(|job| format!("afterany:{job}"))));
        needs.extend((!after.is_empty()).then(|| format!("--dependency={}", after.join(","))));
        let mut chdir = OsString::from("--chdir=");
        chdir.push(folder);
        let words = |words: Vec<String>| words.into_iter().map(OsString::from);
        (words(wishes)
            .chain(self.extra.clone())
            .chain(words(needs))
            .chain([chdir]))
        .collect()
    }

    /// Returns the job's number. `folder` is that of its run.
    pub fn submit(&self, job: &Job, folder: &Path, after: &After) -> Result<String> {
        let answer = call("sbatch", self.arguments(job, folder, after), &job.script())?;
        let last = answer.lines().last().unwrap_or_default();
        match last
            .split(';')
            .next()
            .filter(|number| number.parse::<u64>().is_ok())
        {
            Some(number) => Ok(number.to_owned()),
            None => Err(refusal(
                "sbatch",
                &format!("it gave {answer:?} in place of a job's number"),
            )),
        }
    }

    /// Fails if no node would suit the job. Returns the minutes that its partition allows, since Slurm
    /// accepts a longer job and leaves it pending.
    pub fn test(&self, job: &Job, folder: &Path) -> Result<u64> {
        let arguments = self.arguments(job, folder, &After::default());
        let arguments = arguments.into_iter().chain(["--test-only".into()]);
        let (_, answer) = converse("sbatch", arguments, &job.script())?;
        let Some((_, partition)) = answer.trim().rsplit_once(" in partition ") else {
            return Ok(u64::MAX);
        };
        let flags = ["--noheader", "--format=%l", "--partition", partition];
        let limit = call("sinfo", flags, "").ok();
        Ok(limit
            .and_then(|limit| minutes(limit.lines().next()?))
            .unwrap_or(u64::MAX))
    }

    /// [`submit`](Self::submit) as shell text, which keeps the job's number in `variable`.
    pub fn shown(&self, job: &Job, folder: &Path, after: &After, variable: &str) -> String {
        let word = |word: OsString| match word.to_str() {
            Some(dependency) if dependency.starts_with("--dependency=afterok:$") => {
                format!("\"{dependency}\"")
            }
            _ => quoted(word),
        };
        let words = Vec::from_iter(self.arguments(job, folder, after).into_iter().map(word));
        format!(
            "{variable}=$(sbatch {} <<'END'\n{}END\n)\n",
            words.join(" "),
            job.script()
        )
    }

    pub fn cancel(&self, jobs: &[String]) -> Result<()> {
        match jobs {
            [] => Ok(()),
            _ => call(
                "scancel",
                std::iter::once("--quiet").chain(jobs.iter().map(String::as_str)),
                "",
            )
            .map(drop),
        }
    }
}

impl Job {
    fn script(&self) -> String {
        format!(
            "#!/bin/sh\nexec {} >>{} 2>&1\n",
            self.command,
            self.log(TASK)
        )
    }

    /// In the folder of its run, for the `task` that this word stands for.
    fn log(&self, task: &str) -> String {
        self.array
            .as_ref()
            .map_or("next.log".to_owned(), |(step, _)| {
                format!("{step}-{task}.log")
            })
    }

    /// What it counts as against a limit on jobs.
    pub fn size(&self) -> usize {
        self.array.as_ref().map_or(1, |(_, tasks)| tasks.len())
    }
}

/// Whether `sbatch` refused for a limit on submitted jobs, of a user, an account or a QOS. Those
/// cannot be read without knowing which of them applies.
pub fn is_over_limit(refusal: &Error) -> bool {
    refusal.to_string().contains("SubmitJob")
}

/// Rising numbers as in `0-3,7`.
fn ranges(numbers: &[usize]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    Vec::from_iter(runs).join(",")
}

/// The whole minutes of `[[days-]hours:]minutes:seconds`.
fn minutes(time: &str) -> Option<u64> {
    let numbers = time.trim().rsplit([':', '-']).zip([0, 1, 60, 24 * 60]);
    let minutes = numbers.map(|(number, unit)| Some(u64::from(number.parse::<u32>().ok()?) * unit));
    minutes.sum()
}

fn refusal(program: &str, why: &str) -> Error {
    Error::new(
        ErrorKind::Io(io::ErrorKind::Other),
        format!("{program} failed: {}", why.trim()),
    )
}

/// Runs one of Slurm's commands, and returns its output.
fn call(
    program: &str,
    arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    input: &str,
) -> Result<String> {
    Ok(converse(program, arguments, input)?.0)
}

/// The same with its standard error too.
fn converse(
    program: &str,
    arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    input: &str,
) -> Result<(String, String)> {
    let mut command = Command::new(program);
    command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    // These would hide jobs, or have a command wait.
    for (name, _) in std::env::vars_os() {
        let starts = |start: &&str| name.as_encoded_bytes().starts_with(start.as_bytes());
        if [
            "SQUEUE_",
            "SINFO_",
            "SCANCEL_",
            "SBATCH_WAIT",
            "SBATCH_ARRAY_INX",
        ]
        .iter()
        .any(starts)
        {
            command.env_remove(name);
        }
    }
    let run = |mut child: std::process::Child| {
        // It may refuse before it reads.
        let _ = child
            .stdin
            .take()
            .map(|mut pipe| pipe.write_all(input.as_bytes()));
        child.wait_with_output()
    };
    let output = command.spawn().and_then(run).map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => Error::new(
            ErrorKind::Io(cause.kind()),
            format!(
                "there is no {program} on the PATH, so nothing was submitted; run this on a login node of \
                 a Slurm cluster, or use --tasks with another scheduler"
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_and_ranges_are_in_slurms_notation() {
        let times = ["8:00", "1:30:59", "2-00:01:00", "infinite"].map(minutes);
        assert_eq!(times, [Some(8), Some(90), Some(2881), None]);
        assert_eq!(ranges(&[0, 1, 2, 3, 7, 9, 10]), "0-3,7,9-10");
    }
}
