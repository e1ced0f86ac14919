//! Getting a run's tasks into the queue, within the site's limits, and waiting for them.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::Path;
use std::time::{Duration, Instant};

use super::goal::Goal;
use super::run::Run;
use super::script::{Paths, quoted};
use super::slurm::{self, After, Job, Limits, Queued, Slurm, is_over_limit};
use super::split::Resources;
use super::status::{State, Status};
use crate::error::{Error, ErrorKind, Result};
use crate::options::Options;
use crate::store::Folder;

/// The tasks in the queue at once, unless one step has more. A job submits the rest later.
const USUAL_ROOM: usize = 1000;

/// A task, the job that submits the next ones, and the job that is submitting these.
const LEAST_ROOM: usize = 3;

/// A job asks for this many times its estimate, and these minutes more, since nodes and shared disks
/// differ. It gets less where the site allows less, but never less than the estimate.
const MARGIN: f64 = 5.0;
const SPARE_MINUTES: u64 = 10;

pub struct Submitter<'a> {
    options: &'a Options,
    paths: Paths,
    slurm: Slurm,
}

pub struct Submission {
    pub run: Run,
    /// The numbers of the jobs that this call has added.
    pub jobs: Vec<String>,
    /// The tasks that were in the queue already.
    pub queued: usize,
}

impl<'a> Submitter<'a> {
    /// `extra` are arguments for `sbatch`.
    pub fn new(options: &'a Options, table: &Path, extra: &[OsString]) -> Result<Self> {
        let paths = Paths::new(table)?;
        let slurm = Slurm::new(&paths.table, extra)?;
        Ok(Self {
            options,
            paths,
            slurm,
        })
    }

    /// The name of the table's jobs.
    pub fn job_name(&self) -> &str {
        self.slurm.name()
    }

    /// Submits what the table lacks of `goal`, unless that is in the queue.
    pub fn submit(&self, goal: &Goal, mut resources: Resources) -> Result<Submission> {
        let (table, folder) = (
            &self.paths.table,
            Folder::open_if_present(&self.paths.table)?,
        );
        let (limits, mut queue) = (self.slurm.limits()?, self.slurm.queue()?);
        let runs = folder
            .as_ref()
            .map(Run::latest)
            .transpose()?
            .unwrap_or_default();
        let hopeless = queue.iter().filter(|job| job.hopeless.is_some());
        let hopeless = Vec::from_iter(hopeless.map(|job| job.run));
        // The new run may ask for less.
        self.cancel(queue.extract_if(.., |job| hopeless.contains(&job.run)))?;
        let is_queued = |run: &Run| queue.iter().any(|job| job.run == run.number && !job.ending);
        if let Some(run) = runs
            .into_iter()
            .find(|run| run.goal == goal.label() && is_queued(run))
        {
            return self.revive(run, queue, limits);
        }
        resources.tasks = resources.tasks.min(largest_array(limits)?);
        let mut planned = goal.plan(self.options, table, resources, true)?;
        planned.run.by_slurm = true;
        let longest = self.longest_allowed(&planned.run)?;
        if let Some(folder) = folder.filter(|_| queue.is_empty()) {
            folder.remove_unfinished_files()?;
        }
        let run = planned.save(table)?.1;
        let jobs = self
            .fill(&run, &[], (limits, None), longest)
            .inspect_err(|_| {
                // Without it, `info` tells of the run before.
                let _ = std::fs::remove_dir_all(run.folder(table));
            })?;
        Ok(Submission {
            run,
            jobs,
            queued: 0,
        })
    }

    /// For a run that is in the queue: if a task is lost, submits it again, and all that needs it.
    fn revive(&self, run: Run, mut queue: Vec<Queued>, limits: Limits) -> Result<Submission> {
        queue.retain(|job| job.run == run.number && !job.ending);
        let status = Status::new(&self.paths.table, &run, Some(&queue))?;
        let mut jobs = Vec::new();
        if let Some(lost) = status.stopped.first() {
            let doomed =
                queue.extract_if(.., |job| job.task.is_none_or(|(step, _)| step > lost.step));
            self.cancel(doomed)?;
            jobs = self.fill(&run, &queue, (limits, None), self.longest_allowed(&run)?)?;
        }
        let queued = queue.iter().filter(|job| job.task.is_some()).count();
        Ok(Submission { run, jobs, queued })
    }

    /// What the job after a part of a run does. It waits for room, and has at most `room` jobs queued.
    pub fn submit_next(&self, run: &Run, room: usize) -> Result<Vec<String>> {
        loop {
            let limits = self.slurm.limits()?;
            if limits.jobs >= LEAST_ROOM {
                let mut queue = self.slurm.queue()?;
                queue.retain(|job| job.run == run.number && job.task.is_some() && !job.ending);
                return self.fill(
                    run,
                    &queue,
                    (limits, Some(room)),
                    self.longest_allowed(run)?,
                );
            }
            self.pause(Duration::from_secs(5))?;
        }
    }

    /// Submits as much of the run as there is room for, or nothing. `longest` is in minutes.
    fn fill(
        &self,
        run: &Run,
        queue: &[Queued],
        (limits, room): (Limits, Option<usize>),
        longest: u64,
    ) -> Result<Vec<String>> {
        let (folder, mut allowed) = (
            run.folder(&self.paths.table),
            room.unwrap_or_else(|| usual_room(run)),
        );
        loop {
            let states = Status::new(&self.paths.table, run, Some(queue))?.states;
            let room = allowed.min(limits.jobs);
            let (mut numbers, mut accepted) = (Vec::<String>::new(), 0);
            let outcome = self
                .jobs(run, &states, (room, allowed), longest)
                .iter()
                .try_for_each(|job| {
                    let step = job.array.as_ref().map_or(usize::MAX, |(step, _)| *step);
                    let earlier = queue
                        .iter()
                        .filter(|it| it.task.is_some_and(|(queued, _)| queued < step));
                    let after = After {
                        success: numbers.last().cloned(),
                        end: Vec::from_iter(BTreeSet::from_iter(earlier.map(|it| it.job.clone()))),
                    };
                    self.options.check()?;
                    numbers.push(self.slurm.submit(job, &folder, &after)?);
                    accepted += job.size();
                    Ok::<(), Error>(())
                });
            let outcome = outcome
                .and_then(|()| refuse_hopeless(run, &self.slurm.queue().unwrap_or_default()));
            let Err(refusal) = outcome else {
                return Ok(numbers);
            };
            self.slurm.cancel(&numbers)?;
            allowed = if accepted >= LEAST_ROOM {
                accepted.min(room - 1)
            } else {
                room / 2
            };
            if !is_over_limit(&refusal) || allowed < LEAST_ROOM {
                return Err(Error::new(
                    refusal.kind(),
                    format!("{refusal}; nothing is left submitted"),
                ));
            }
            if !numbers.is_empty() {
                // A cancelled job counts until it has gone.
                self.pause(Duration::from_secs(2))?;
            }
        }
    }

    /// A job for the tasks of each step that are neither done nor queued, as far as `room` goes, and
    /// then one that submits the rest in the `later` room.
    fn jobs(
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
                let extra = self
                    .slurm
                    .extra
                    .iter()
                    .map(|word| format!(" --sbatch={}", quoted(word)));
                jobs.push(Job {
                    run: run.number,
                    array: None,
                    minutes: longest.min(SPARE_MINUTES),
                    memory: 0,
                    threads: 1,
                    command: format!(
                        "{} --submit {later}{}",
                        self.paths.call(run),
                        String::from_iter(extra)
                    ),
                });
                break;
            }
        }
        jobs
    }

    fn array(&self, run: &Run, step: usize, tasks: Vec<usize>, longest: u64) -> Job {
        Job {
            run: run.number,
            array: Some((step, tasks)),
            minutes: longest.min(
                ((MARGIN * estimated_minutes(run, step)) as u64).saturating_add(SPARE_MINUTES),
            ),
            memory: run.steps[step].memory,
            threads: run.threads,
            command: self.paths.task(run, step, slurm::TASK, slurm::THREADS),
        }
    }

    /// The most minutes that a job may ask for. Fails if the site would start no such job.
    fn longest_allowed(&self, run: &Run) -> Result<u64> {
        let steps = 0..run.steps.len();
        let Some(step) =
            steps.max_by(|&a, &b| run.steps[a].seconds().total_cmp(&run.steps[b].seconds()))
        else {
            return Ok(0);
        };
        let mut job = self.array(run, step, vec![0], u64::MAX);
        job.memory = run.steps.iter().map(|step| step.memory).max().unwrap_or(0);
        let least = (estimated_minutes(run, step).ceil() as u64).max(1);
        loop {
            let why = match self
                .slurm
                .test(&job, crate::system::folder(&self.paths.table))
            {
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
                crate::plan::bytes(job.memory as f64)
            );
            return Err(Error::new(ErrorKind::OutOfReach, message));
        }
    }

    /// A shell script that does what [`submit`](Self::submit) would for a new run. It writes nothing,
    /// and needs no Slurm.
    pub fn dry_run(&self, goal: &Goal, mut resources: Resources) -> Result<(Run, String)> {
        let limits = self.slurm.limits().unwrap_or(Limits::USUAL);
        resources.tasks = resources.tasks.min(largest_array(limits)?);
        let run = goal
            .plan(self.options, &self.paths.table, resources, false)?
            .run;
        let states = Vec::from_iter(
            run.steps
                .iter()
                .map(|step| vec![State::Missing; step.tasks.len()]),
        );
        let (room, folder) = (usual_room(&run), run.folder(&self.paths.table));
        let jobs = self.jobs(&run, &states, (room.min(limits.jobs), room), u64::MAX);
        let shown = jobs.iter().enumerate().map(|(index, job)| {
            let success = index.checked_sub(1).map(|before| format!("$job{before}"));
            (self.slurm).shown(
                job,
                &folder,
                &After {
                    success,
                    end: Vec::new(),
                },
                &format!("job{index}"),
            )
        });
        let script = String::from_iter(shown);
        Ok((run, script))
    }

    /// Returns once the run is done, and fails once it cannot be.
    pub fn wait(&self, run: &Run, progress: impl Fn(f64)) -> Result<()> {
        let (table, start, mut asked) = (&self.paths.table, Instant::now(), Instant::now());
        loop {
            // The controller is asked far less often than the folder, and ever more rarely.
            let pause =
                (start.elapsed() / 200).clamp(Duration::from_millis(50), Duration::from_secs(3));
            let queue = (asked.elapsed() > 20 * pause).then(|| {
                asked = Instant::now();
                // It may be restarting.
                self.slurm.queue().ok()
            });
            let queue = queue.flatten();
            if let Err(refusal) = refuse_hopeless(run, queue.as_deref().unwrap_or_default()) {
                self.cancel(
                    queue
                        .into_iter()
                        .flatten()
                        .filter(|job| job.run == run.number),
                )?;
                return Err(Error::new(
                    refusal.kind(),
                    format!("{refusal}; its jobs were cancelled"),
                ));
            }
            let status = Status::new(table, run, queue.as_deref())?;
            if status.is_done() {
                return Ok(());
            } else if queue.is_some_and(|queue| queue.iter().all(|job| job.run != run.number)) {
                let message = format!(
                    "the run has stopped: {}. The same command submits what is missing",
                    status.cause()
                );
                return Err(Error::new(ErrorKind::Unfinished, message));
            }
            progress(status.share_done);
            self.pause(pause).map_err(|error| {
                let message = format!(
                    "{error}; the jobs go on, and `scancel --name {}` ends them",
                    self.job_name()
                );
                Error::new(error.kind(), message)
            })?;
        }
    }

    fn cancel(&self, jobs: impl Iterator<Item = Queued>) -> Result<()> {
        let arrays = BTreeSet::from_iter(jobs.map(|job| job.job));
        self.slurm.cancel(&Vec::from_iter(arrays))
    }

    fn pause(&self, time: Duration) -> Result<()> {
        let start = Instant::now();
        while start.elapsed() < time {
            self.options.check()?;
            std::thread::sleep(Duration::from_millis(50));
        }
        Ok(())
    }
}

fn refuse_hopeless(run: &Run, queue: &[Queued]) -> Result<()> {
    let mut own = queue.iter().filter(|job| job.run == run.number);
    own.find_map(|job| job.hopeless.as_ref()).map_or(Ok(()), |reason| {
        let message = format!(
            "Slurm would never start a job of this run ({reason}); ask for less with --memory, --threads or \
             --sbatch=--time=MINUTES, or for another partition"
        );
        Err(Error::new(ErrorKind::OutOfReach, message))
    })
}

fn estimated_minutes(run: &Run, step: usize) -> f64 {
    run.wall_seconds(step) / 60.0
}

fn usual_room(run: &Run) -> usize {
    let widest = run
        .steps
        .iter()
        .map(|step| step.tasks.len())
        .max()
        .unwrap_or(0);
    USUAL_ROOM.max(widest + 2)
}

fn largest_array(limits: Limits) -> Result<usize> {
    let fault = match limits {
        Limits { array: 0, .. } => {
            "this Slurm allows no job arrays; --tasks prints the tasks as commands"
        }
        Limits {
            jobs: ..LEAST_ROOM, ..
        } => "Slurm's queue is full, so nothing was submitted; try again later",
        _ => return Ok(limits.array),
    };
    Err(Error::new(ErrorKind::OutOfReach, fault))
}
