//! The jobs that have not ended, what keeps them from starting, and cancelling them.

use std::collections::BTreeSet;
use std::fmt;

use super::Slurm;
use crate::error::Result;

/// A job, or a task of an array, that Slurm has listed under our user, name and form of comment.
pub struct Queued {
    /// The job number of the whole array.
    job: String,
    pub run: u64,
    /// Its step and its number; `None` for the job that submits the next steps.
    pub task: Option<(usize, usize)>,
    /// Whether the job is about to leave the queue, or to be requeued.
    pub ending: bool,
    hindrance: Option<Hindrance>,
}

/// Why a job is pending, if it is not just waiting for its turn. It displays with its way out.
#[derive(Clone)]
pub struct Hindrance {
    pub outlook: Outlook,
    /// The reason in Slurm's words.
    pub reason: String,
    text: String,
}

/// The prospects of a hindered job, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outlook {
    /// It may pass, as drained nodes do, or a hold by a person who knows of it.
    Passing,
    /// Slurm has held the job after a failure, until somebody releases it.
    Held,
    /// The job asks for what it may never have.
    Hopeless,
}

/// The reasons of a job that waits for its turn.
const ORDINARY: [&str; 10] = [
    "None",
    "Priority",
    "Resources",
    "Dependency",
    "DependencyNeverSatisfied",
    "BeginTime",
    "Cleaning",
    "Prolog",
    "JobArrayTaskLimit",
    "WaitingForScheduling",
];

/// Parts of the reasons that are about the job's own request. `PartitionNodeLimit` is not one, since
/// drained nodes give it too.
const HOPELESS: [&str; 8] = [
    "PartitionConfig",
    "PartitionTimeLimit",
    "PerJob",
    "PerNode",
    "MaxMemPerLimit",
    "QOSMin",
    "QOSNotAllowed",
    "AccountNotAllowed",
];

fn outlook(state: &str, priority: &str, partitions: &str, reason: &str) -> Option<Outlook> {
    // Slurm's reasons for a hold are free text, but every held job has the priority 0.
    let held = match state {
        "PENDING" => priority == "0",
        "REQUEUE_HOLD" | "RESV_DEL_HOLD" | "SPECIAL_EXIT" => true,
        _ => return None,
    };
    // A job in several partitions has the reason of the one that Slurm tried last.
    let is_of_job = !partitions.contains(',') && !reason.contains(' ');
    match reason {
        "JobHeldUser" | "JobHeldAdmin" if state == "PENDING" => Some(Outlook::Passing),
        _ if held => Some(Outlook::Held),
        _ if ORDINARY.contains(&reason) => None,
        _ if is_of_job && HOPELESS.iter().any(|it| reason.contains(it)) => Some(Outlook::Hopeless),
        _ => Some(Outlook::Passing),
    }
}

impl Slurm {
    pub fn queue(&self) -> Result<Vec<Queued>> {
        let name = format!("--name={}", self.name);
        let lines = self.squeue(&[&name, "--format=%U|%j|%F|%K|%k|%T|%Q|%P|%r"])?;
        Ok(lines.lines().filter_map(|it| self.queued(it)).collect())
    }

    /// A line for each task of the user. Without one user, `squeue` loads the whole site's jobs.
    pub(super) fn squeue(&self, flags: &[&str]) -> Result<String> {
        let user = format!("--user={}", self.place.user);
        let always = ["--noheader", "--all", "--array", &user];
        self.call("squeue", &[&always, flags].concat())
    }

    fn queued(&self, line: &str) -> Option<Queued> {
        let mut fields = line.splitn(9, '|').map(str::trim);
        let mut next = || fields.next();
        let (user, name, job, task, comment) = (next()?, next()?, next()?, next()?, next()?);
        let (state, priority, partitions, reason) = (next()?, next()?, next()?, next()?);
        // `squeue` only warns of a user whom it does not know.
        if user.parse() != Ok(self.place.user) || name != self.name {
            return None;
        }
        let (run, step) = comment.split_once('/')?;
        let hindrance = outlook(state, priority, partitions, reason).map(|outlook| Hindrance {
            outlook,
            reason: reason.to_owned(),
            text: self.explain(outlook, job, reason),
        });
        Some(Queued {
            job: job.to_owned(),
            run: run.parse().ok()?,
            task: step.parse().ok().zip(task.parse().ok()),
            ending: state == "COMPLETING",
            hindrance,
        })
    }

    fn explain(&self, outlook: Outlook, job: &str, reason: &str) -> String {
        let release = format!("{} release jobname={}", self.command("scontrol"), self.name);
        let anew = format!("`{}` and submit again", self.cancel_command());
        match (outlook, reason) {
            (Outlook::Hopeless, _) => format!(
                "Slurm would never start job {job} ({reason}); submit again with less --memory, \
                 --threads or --sbatch=--time=MINUTES, or with another partition, account or QOS"
            ),
            (Outlook::Held, _) => format!(
                "Slurm has held job {job} ({reason}); let it try again with `{release}`, or end the \
                 run with {anew}"
            ),
            (_, "JobHeldUser") => format!("job {job} is held ({reason}) until `{release}`"),
            (_, "JobHeldAdmin") => {
                format!("job {job} is held ({reason}) until an administrator releases it")
            }
            _ => format!(
                "job {job} is waiting ({reason}), which may pass; if it does not, end the run with \
                 {anew} with other --sbatch flags"
            ),
        }
    }

    /// Cancels the whole arrays of `jobs`, which are from this [`queue`](Self::queue). No number from
    /// anywhere else is given to `scancel`, where it might be another job's.
    pub fn cancel<'a>(&self, jobs: impl IntoIterator<Item = &'a Queued>) -> Result<()> {
        let arrays = BTreeSet::from_iter(jobs.into_iter().map(Queued::job));
        if self.is_own() && !arrays.is_empty() {
            let arguments = Vec::from_iter(["--quiet"].into_iter().chain(arrays));
            self.call("scancel", &arguments)?;
        }
        Ok(())
    }
}

impl Queued {
    /// The number of the whole array.
    pub fn job(&self) -> &str {
        &self.job
    }
}

impl Hindrance {
    /// The worst hindrance among the jobs of a run.
    pub fn of(run: u64, queue: &[Queued]) -> Option<&Self> {
        let own = queue.iter().filter(|job| job.run == run);
        (own.filter_map(|job| job.hindrance.as_ref())).max_by_key(|it| it.outlook)
    }

    /// The worst hindrance among the jobs of a run, if that is hopeless.
    pub fn hopeless(run: u64, queue: &[Queued]) -> Option<&Self> {
        Self::of(run, queue).filter(|it| it.outlook == Outlook::Hopeless)
    }
}

impl fmt::Display for Hindrance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::Outlook::{Held, Hopeless, Passing};
    use super::*;

    #[test]
    fn only_a_request_that_its_one_partition_refuses_is_hopeless() {
        let pending = |partitions, reason| outlook("PENDING", "7", partitions, reason);
        for reason in [
            "PartitionTimeLimit",
            "PartitionConfig",
            "QOSMaxWallDurationPerJobLimit",
            "AssocMaxMemPerNode",
            "QOSMinGRES",
            "AccountNotAllowed",
        ] {
            assert_eq!(pending("a", reason), Some(Hopeless), "{reason}");
            assert_eq!(pending("a,b", reason), Some(Passing), "{reason}");
            assert_eq!(outlook("RUNNING", "7", "a", reason), None);
        }
        for reason in [
            "PartitionNodeLimit",
            "PartitionDown",
            "QOSMaxJobsPerUserLimit",
            "AssocGrpCPUMinutesLimit",
            "ReqNodeNotAvail, UnavailableNodes:PerJob1",
        ] {
            assert_eq!(pending("a", reason), Some(Passing), "{reason}");
        }
        assert_eq!(pending("a", "Resources"), None);
    }

    #[test]
    fn a_hold_is_known_whatever_its_reason() {
        let no_environment = "user env retrieval failed requeued held";
        for (state, reason, expected) in [
            ("PENDING", "launch failed requeued held", Some(Held)),
            ("PENDING", no_environment, Some(Held)),
            ("PENDING", "JobHoldMaxRequeue", Some(Held)),
            ("PENDING", "BadConstraints", Some(Held)),
            ("SPECIAL_EXIT", "JobHeldUser", Some(Held)),
            ("RESV_DEL_HOLD", "ReservationDeleted", Some(Held)),
            ("PENDING", "JobHeldUser", Some(Passing)),
            ("PENDING", "JobHeldAdmin", Some(Passing)),
            ("RUNNING", "JobHeldUser", None),
        ] {
            assert_eq!(outlook(state, "0", "a,b", reason), expected, "{reason}");
        }
    }
}
