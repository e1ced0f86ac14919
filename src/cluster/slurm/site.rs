//! The site's limits on the number of jobs, and on the time of each.

use std::path::Path;

use super::Slurm;
use super::job::{After, Job};
use crate::error::{Error, Result};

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

/// Nodes of one partition that are alike, as a line of `sinfo` has them.
struct Nodes<'a> {
    partition: &'a str,
    is_default: bool,
    minutes: u64,
    in_service: bool,
    megabytes: u64,
}

impl Slurm {
    pub(super) fn cluster_name(&self) -> Option<String> {
        let config = self.call("scontrol", &["show", "config"]).ok()?;
        Some(word_after(&config, "\nClusterName")?.to_owned())
    }

    pub fn limits(&self) -> Result<Limits> {
        self.call("sbatch", &["--version"])?;
        let config = self.call("scontrol", &["show", "config"])?;
        let number = |text: &str, name: &str| word_after(text, name)?.parse::<usize>().ok();
        let array = number(&config, "\nMaxArraySize").unwrap_or(Limits::USUAL.array);
        let most = number(&config, "\nMaxJobCount").unwrap_or(Limits::USUAL.jobs);
        // Jobs count for some minutes after their end.
        let own = self.squeue(&["--states=all", "--format=%i"])?;
        // Everybody's, as of up to half a minute ago, if the site tells.
        let totals = self.call("sdiag", &["--all"]).unwrap_or_default();
        let all = ["Jobs pending:", "Jobs running:"].map(|name| number(&totals, name));
        let known = own.lines().count().max(all.into_iter().flatten().sum());
        Ok(Limits {
            array: number(&config, "max_array_tasks").map_or(array, |tasks| tasks.min(array)),
            // A tenth is left for others.
            jobs: (most - most / 10).saturating_sub(known),
        })
    }

    /// Fails if no node would suit the job. Returns the minutes that the most generous of its
    /// partitions allows, since Slurm accepts a longer job and leaves it pending.
    pub fn test(&self, job: &Job, folder: &Path) -> Result<u64> {
        let mut arguments = self.arguments(job, folder, &After::default());
        arguments.push("--test-only".into());
        let answer = self.converse("sbatch", &arguments, &job.script());
        let flags = ["--noheader", "--all", "--exact", "--format=%P|%l|%t|%m"];
        let lines = self.call("sinfo", &flags).unwrap_or_default();
        // It names one partition, even if that is too short and another is not.
        let named = Vec::from_iter(self.flags.partitions.iter().map(String::as_str));
        let chosen = answer.as_ref().ok().and_then(|(_, text)| {
            let start = text.lines().find(|line| line.contains(" to start at "))?;
            word_after(start, " in partition ")
        });
        let partitions = match chosen {
            Some(chosen) if !named.contains(&chosen) => vec![chosen],
            _ => named,
        };
        let mut nodes = Vec::from_iter(lines.lines().filter_map(Nodes::parse));
        nodes.retain(|it| match partitions[..] {
            [] => it.is_default,
            _ => partitions.contains(&it.partition),
        });
        // The test passes over drained nodes, while a real job waits for them.
        let may_return = |it: &Nodes| !it.in_service && it.megabytes >= job.megabytes();
        match answer {
            Err(refusal) if !(lacks_nodes(&refusal) && nodes.iter().any(may_return)) => {
                Err(refusal)
            }
            _ => Ok(nodes.iter().map(|it| it.minutes).max().unwrap_or(u64::MAX)),
        }
    }
}

impl<'a> Nodes<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let [partition, time, state, memory] = Vec::from_iter(line.trim().split('|'))[..] else {
            return None;
        };
        Some(Self {
            partition: partition.trim_end_matches('*'),
            is_default: partition.ends_with('*'),
            minutes: minutes(time).unwrap_or(u64::MAX),
            in_service: ["idle", "mix", "alloc", "comp"].contains(&state),
            megabytes: memory.parse().unwrap_or(0),
        })
    }
}

/// Whether `sbatch` refused for a limit on submitted jobs. Those of a user, an account or a QOS
/// cannot be read without knowing which applies, and the controller may be fuller than it said.
pub fn is_over_limit(refusal: &Error) -> bool {
    says(refusal, ["SubmitJob", "Resource temporarily unavailable"])
}

fn lacks_nodes(refusal: &Error) -> bool {
    let texts = ["node configuration is not available", "node not available"];
    says(refusal, texts)
}

fn says(refusal: &Error, texts: [&str; 2]) -> bool {
    texts.iter().any(|text| refusal.to_string().contains(text))
}

/// The value in `name = value`, `name=value,` or `name value`.
fn word_after<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let rest = text.split_once(name)?.1.trim_start_matches([' ', '=']);
    let mut words = rest.split(|letter: char| letter == ',' || letter.is_whitespace());
    words.next().filter(|word| !word.is_empty())
}

/// The whole minutes of `[[days-]hours:]minutes:seconds`.
fn minutes(time: &str) -> Option<u64> {
    let numbers = time.trim().rsplit([':', '-']).zip([0, 1, 60, 24 * 60]);
    let minutes = numbers.map(|(number, unit)| Some(u64::from(number.parse::<u32>().ok()?) * unit));
    minutes.sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_in_slurms_notation() {
        let times = ["8:00", "1:30:59", "2-00:01:00", "infinite"].map(minutes);
        assert_eq!(times, [Some(8), Some(90), Some(2881), None]);
    }
}
