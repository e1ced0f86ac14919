//! Turning a run's missing tasks into jobs that the site takes, and queueing all of them or none.

use std::collections::BTreeSet;
use std::time::Duration;

use super::run::Run;
use super::script::quoted;
use super::slurm::{self, After, Hindrance, Job, Limits, Queued, Slurm, is_over_limit};
use super::status::{State, Status};
use super::submitter::Submitter;
use crate::error::{Error, ErrorKind, Result};
use crate::store::Folder;

/// The tasks in the queue at once, unless one step has more. A job submits the rest later.
const USUAL_ROOM: usize = 1000;

/// A task, the job that submits the next ones, and the job that is submitting these.
pub const LEAST_ROOM: usize = 3;

/// A job asks for this many times its estimate, and these minutes more, since nodes and shared disks
/// differ. It gets less where the site allows less, but never less than the estimate.
const MARGIN: f64 = 5.0;
const SPARE_MINUTES: u64 = 10;

impl Submitter<'_> {
    /// Submits as much of the run as there is room for, or nothing. `longest` is in minutes.
    pub(super) fn fill(
        &self,
        slurm: &Slurm,
        run: &Run,
        queue: &[Queued],
        (limits, room): (Limits, Option<usize>),
        longest: u64,
    ) -> Result<Vec<String>> {
        let (table, folder) = (Folder::open(self.table())?, run.folder(self.table()));
        let (before, mut allowed) = (slurm.queue()?, room.unwrap_or_else(|| usual_room(run)));
        loop {
            let states = Status::new(self.table(), run, Some(queue))?.states;
            let room = allowed.min(limits.jobs);
            let (mut numbers, mut accepted, mut strayed) = (Vec::<String>::new(), 0, None);
            let jobs = self.jobs(run, &states, (room, allowed), longest);
            for log in jobs.iter().flat_map(Job::logs) {
                table.detach(&folder.join(log))?;
            }
            let outcome = jobs.iter().try_for_each(|job| {
                let step = job.array.as_ref().map_or(usize::MAX, |(step, _)| *step);
                let is_earlier = |it: &&Queued| it.task.is_some_and(|(queued, _)| queued < step);
                let earlier = queue.iter().filter(is_earlier);
                let earlier = BTreeSet::from_iter(earlier.map(|it| it.job().to_owned()));
                let after = After {
                    success: numbers.last().cloned(),
                    end: Vec::from_iter(earlier),
                };
                self.options.check()?;
                let number;
                (number, strayed) = slurm.submit(job, &folder, &after)?;
                if let Some(cluster) = strayed.as_ref().and_then(|it| it.cluster.as_ref()) {
                    return Err(Error::input(format!(
                        "sbatch sent a job to the cluster {cluster} unasked; submit again with \
                         --sbatch=--clusters={cluster}"
                    )));
                }
                numbers.push(number);
                accepted += job.size();
                Ok(())
            });
            let outcome = outcome.and_then(|()| {
                match Hindrance::hopeless(run.number, &slurm.queue().unwrap_or_default()) {
                    Some(it) => Err(Error::new(ErrorKind::OutOfReach, it.to_string())),
                    None => Ok(()),
                }
            });
            let Err(refusal) = outcome else {
                return Ok(numbers);
            };
            withdraw(slurm, run, &before, &refusal)?;
            if let Some(place) = &strayed {
                withdraw(&self.slurm(Some(place))?, run, &[], &refusal)?;
            }
            allowed = if accepted >= LEAST_ROOM {
                accepted.min(room - 1)
            } else {
                room / 2
            };
            if !is_over_limit(&refusal) || allowed < LEAST_ROOM {
                let new = if queue.is_empty() { "" } else { " new" };
                return Err(refusal.saying(format!("{refusal}; nothing{new} is left submitted")));
            }
            if !numbers.is_empty() {
                // A cancelled job counts until it has gone.
                self.pause(Duration::from_secs(2))?;
            }
        }
    }

    /// A job for the tasks of each step that are neither done nor queued, as far as `room` goes, and
    /// then one that submits the rest in the `later` room.
    pub(super) fn jobs(
        &self,
        run: &Run,
        states: &[Vec<State>],
        (room, later): (usize, usize),
        longest: u64,
    ) -> Vec<Job> {
        let (mut jobs, mut left) = (Vec::new(), room.max(LEAST_ROOM) - 2);
        for (step, states) in states.iter().enumerate() {
            let open = (0..states.len()).filter(|&task| states[task] == State::Missing);
            let mut tasks = Vec::from_iter(open);
            let fits = tasks.len() <= left;
            tasks.truncate(if fits || jobs.is_empty() { left } else { 0 });
            left -= tasks.len();
            jobs.extend((!tasks.is_empty()).then(|| self.array(run, step, tasks, longest)));
            if !fits {
                let flag = |word| format!(" --sbatch={}", quoted(word));
                let extra = String::from_iter(self.flags.words.iter().map(flag));
                jobs.push(Job {
                    run: run.number,
                    array: None,
                    minutes: longest.min(SPARE_MINUTES),
                    memory: 0,
                    threads: 1,
                    command: format!("{} --submit {later}{extra}", self.paths.call(run)),
                });
                break;
            }
        }
        jobs
    }

    fn array(&self, run: &Run, step: usize, tasks: Vec<usize>, longest: u64) -> Job {
        let minutes = (MARGIN * estimated_minutes(run, step)) as u64;
        Job {
            run: run.number,
            array: Some((step, tasks)),
            minutes: longest.min(minutes.saturating_add(SPARE_MINUTES)),
            memory: run.steps[step].memory,
            threads: run.threads,
            command: self.paths.task(run, step, slurm::TASK, slurm::THREADS),
        }
    }

    /// The most minutes that a job may ask for. Fails if the site would start no such job.
    pub(super) fn longest_allowed(&self, slurm: &Slurm, run: &Run) -> Result<u64> {
        let by_time =
            |&a: &usize, &b: &usize| run.steps[a].seconds().total_cmp(&run.steps[b].seconds());
        let Some(step) = (0..run.steps.len()).max_by(by_time) else {
            return Ok(0);
        };
        let mut job = self.array(run, step, vec![0], u64::MAX);
        job.memory = run.steps.iter().map(|step| step.memory).max().unwrap_or(0);
        let least = (estimated_minutes(run, step).ceil() as u64).max(1);
        loop {
            let why = match slurm.test(&job, crate::system::folder(&self.paths.table)) {
                Ok(allowed) if allowed >= least => return Ok(allowed.min(job.minutes)),
                Ok(allowed) => format!("the partition allows {allowed} min"),
                Err(refusal) if is_over_limit(&refusal) => return Ok(job.minutes),
                Err(_) if job.minutes > least => {
                    job.minutes = least.max(job.minutes * 2 / 3);
                    continue;
                }
                Err(refusal) => refusal.to_string(),
            };
            let message = format!(
                "{why}; nothing was submitted. A task needs up to {least} min and {}: more tasks \
                 need less time, --memory sets less memory, and --sbatch passes a partition or account",
                crate::words::bytes(job.memory as f64)
            );
            return Err(Error::new(ErrorKind::OutOfReach, message));
        }
    }
}

/// After a `refusal`, cancels the run's jobs that were not queued `before`. It asks the queue for
/// them, since `sbatch` may have queued one without telling its number.
fn withdraw(slurm: &Slurm, run: &Run, before: &[Queued], refusal: &Error) -> Result<()> {
    let before = BTreeSet::from_iter(before.iter().map(Queued::job));
    let is_new = |job: &&Queued| job.run == run.number && !before.contains(job.job());
    let cancelled = (slurm.queue()).and_then(|queue| slurm.cancel(queue.iter().filter(is_new)));
    cancelled.map_err(|error| {
        refusal.saying(format!(
            "{refusal}; then {error}, so jobs may be left in the queue; `{}` ends them",
            slurm.cancel_command()
        ))
    })
}

fn estimated_minutes(run: &Run, step: usize) -> f64 {
    run.wall_seconds(step) / 60.0
}

pub fn usual_room(run: &Run) -> usize {
    let widths = run.steps.iter().map(|step| step.tasks.len());
    USUAL_ROOM.max(widths.max().unwrap_or(0) + 2)
}
