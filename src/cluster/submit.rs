//! Finding which of a table's runs are queued, and submitting what is not.

use std::collections::BTreeSet;
use std::time::Duration;

use super::fill::{LEAST_ROOM, usual_room};
use super::goal::Goal;
use super::run::{Place, Run, Step};
use super::slurm::{After, Hindrance, Limits, Queued, Slurm};
use super::split::Resources;
use super::status::{State, Status};
use super::submitter::Submitter;
use crate::error::{Error, ErrorKind, Result};
use crate::store::Folder;

pub struct Submission {
    pub run: Run,
    /// The numbers of the jobs that this call has added.
    pub jobs: Vec<String>,
    /// The tasks that were in the queue already.
    pub queued: usize,
    /// What keeps the queued tasks from starting.
    pub hindrance: Option<Hindrance>,
    pub(super) slurm: Slurm,
}

impl Submission {
    /// The name of the table's jobs.
    pub fn job_name(&self) -> &str {
        self.slurm.name()
    }
}

impl Submitter<'_> {
    /// Submits what the table lacks of `goal`, unless that is in a queue.
    pub fn submit(&self, goal: &Goal, mut resources: Resources) -> Result<Submission> {
        let (table, slurm) = (self.table(), self.slurm(None)?);
        let (folder, limits) = (Folder::open_if_present(table)?, slurm.limits()?);
        let runs = folder.as_ref().map(Run::latest).transpose()?;
        let mut runs = runs.unwrap_or_default();
        let mut is_idle = true;
        for (slurm, queue) in self.queues(&slurm, &runs)? {
            let Some(mut queue) = queue else {
                is_idle = false;
                continue;
            };
            let mut hopeless = BTreeSet::from_iter(queue.iter().map(|job| job.run));
            hopeless.retain(|&run| slurm.is_own() && Hindrance::hopeless(run, &queue).is_some());
            // The new run may ask for less.
            let doomed = queue.extract_if(.., |job| hopeless.contains(&job.run));
            slurm.cancel(&Vec::from_iter(doomed))?;
            is_idle &= queue.is_empty();
            queue.retain(|job| !job.ending);
            let is_queued = |run: &mut Run| {
                let is_here = run.place.as_ref().is_none_or(|it| it == slurm.place());
                is_here && run.goal == goal.label() && queue.iter().any(|job| job.run == run.number)
            };
            let run = runs.extract_if(.., is_queued).next();
            if let Some(run) = run
                && let Some(submission) = self.revive(slurm, run, queue)?
            {
                return Ok(submission);
            }
        }
        resources.tasks = resources.tasks.min(largest_array(limits)?);
        let mut planned = goal.plan(self.options, table, resources, true)?;
        (planned.run.by_slurm, planned.run.place) = (true, Some(slurm.place().clone()));
        let longest = self.longest_allowed(&slurm, &planned.run)?;
        if let Some(folder) = folder.filter(|_| is_idle) {
            folder.remove_unfinished_files()?;
        }
        let run = planned.save(table)?.1;
        let jobs = self.fill(&slurm, &run, &[], (limits, None), longest);
        let is_gone = |job: &Queued| job.run != run.number || job.ending;
        if jobs.is_err() && slurm.queue().is_ok_and(|queue| queue.iter().all(is_gone)) {
            // Without it, `info` tells of the run before.
            let _ = std::fs::remove_dir_all(run.folder(table));
        }
        Ok(Submission {
            run,
            jobs: jobs?,
            queued: 0,
            hindrance: None,
            slurm,
        })
    }

    /// The queue of `here`, and those in which other clusters and users have unfinished `runs`. One of
    /// these may be unreadable, as in a folder from another site.
    fn queues(&self, here: &Slurm, runs: &[Run]) -> Result<Vec<(Slurm, Option<Vec<Queued>>)>> {
        let mut queues = vec![(here.clone(), Some(here.queue()?))];
        for run in runs {
            let is_new = |place: &&Place| queues.iter().all(|(slurm, _)| slurm.place() != *place);
            if let Some(place) = run.place.as_ref().filter(is_new)
                && !Status::new(self.table(), run, None)?.is_done()
                && let Ok(slurm) = self.slurm(Some(place))
            {
                let queue = slurm.queue().inspect_err(|error| {
                    let (run, cluster) = (run.number, place.cluster.as_deref().unwrap_or_default());
                    self.note(format!(
                        "run {run} went to the cluster {cluster:?}, and counts as stopped, since {error}"
                    ));
                });
                queues.push((slurm, queue.ok()));
            }
        }
        Ok(queues)
    }

    /// For a run that is in the queue: if a task is lost, submits it again, and all that needs it.
    /// `None` if the run is another user's, and cannot end as it is.
    fn revive(&self, slurm: Slurm, run: Run, mut queue: Vec<Queued>) -> Result<Option<Submission>> {
        queue.retain(|job| job.run == run.number);
        let status = Status::new(self.table(), &run, Some(&queue))?;
        if !slurm.is_own() && (!status.stopped.is_empty() || status.stuck().is_some()) {
            return Ok(None);
        }
        let mut jobs = Vec::new();
        if let Some(lost) = status.stopped.first() {
            let (limits, longest) = (slurm.limits()?, self.longest_allowed(&slurm, &run)?);
            let doomed =
                queue.extract_if(.., |job| job.task.is_none_or(|(step, _)| step > lost.step));
            slurm.cancel(&Vec::from_iter(doomed))?;
            jobs = self.fill(&slurm, &run, &queue, (limits, None), longest)?;
        }
        Ok(Some(Submission {
            queued: queue.iter().filter(|job| job.task.is_some()).count(),
            hindrance: Hindrance::of(run.number, &queue).cloned(),
            run,
            jobs,
            slurm,
        }))
    }

    /// Submits more of a run, as its last queued job does. It waits until the queue has space, and
    /// keeps at most `room` jobs queued.
    pub fn submit_next(&self, run: &Run, room: usize) -> Result<Vec<String>> {
        let slurm = self.slurm(run.place.as_ref())?;
        if !slurm.is_own() {
            return Err(Error::input(format!(
                "run {} is another user's; the command that began the build makes one of your own",
                run.number
            )));
        }
        loop {
            let limits = slurm.limits()?;
            if limits.jobs >= LEAST_ROOM {
                let mut queue = slurm.queue()?;
                queue.retain(|job| job.run == run.number && job.task.is_some() && !job.ending);
                let longest = self.longest_allowed(&slurm, run)?;
                return self.fill(&slurm, run, &queue, (limits, Some(room)), longest);
            }
            self.pause(Duration::from_secs(5))?;
        }
    }

    /// A shell script that does what [`submit`](Self::submit) would for a new run. It writes nothing,
    /// and needs no Slurm.
    pub fn dry_run(&self, goal: &Goal, mut resources: Resources) -> Result<(Run, String)> {
        let slurm = self.slurm(None)?;
        let limits = slurm.limits().unwrap_or(Limits::USUAL);
        resources.tasks = resources.tasks.min(largest_array(limits)?);
        let run = goal.plan(self.options, self.table(), resources, false)?.run;
        let missing = |step: &Step| vec![State::Missing; step.tasks.len()];
        let states = Vec::from_iter(run.steps.iter().map(missing));
        let (room, folder) = (usual_room(&run), run.folder(&self.paths.table));
        let jobs = self.jobs(&run, &states, (room.min(limits.jobs), room), u64::MAX);
        let shown = jobs.iter().enumerate().map(|(index, job)| {
            let after = After {
                success: index.checked_sub(1).map(|before| format!("$job{before}")),
                end: Vec::new(),
            };
            slurm.shown(job, &folder, &after, &format!("job{index}"))
        });
        let script = String::from_iter(shown);
        Ok((run, script))
    }
}

fn largest_array(limits: Limits) -> Result<usize> {
    let fault = if limits.array == 0 {
        "this Slurm allows no job arrays; --tasks prints the tasks as commands"
    } else if limits.jobs < LEAST_ROOM {
        "Slurm's queue is full, so nothing was submitted; try again later"
    } else {
        return Ok(limits.array);
    };
    Err(Error::new(ErrorKind::OutOfReach, fault))
}
