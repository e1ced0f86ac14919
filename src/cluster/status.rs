//! How far a run has come, from its files and from the queue.

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::run::{Place, Run};
use super::script::Paths;
use super::slurm::{Flags, Hindrance, Outlook, Queued, Slurm};
use crate::error::Result;
use crate::store::{Folder, list};

/// How many failed tasks the text lists.
const LISTED: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    Done,
    /// Waiting or running.
    Queued,
    Missing,
}

/// A missing task that has started, or that should be in the queue. The later tasks that Slurm has
/// dropped for want of it do not count.
pub(super) struct Stopped {
    pub step: usize,
    task: usize,
    /// The task's log. There is none if it was cancelled, or died before its script ran.
    log: Option<PathBuf>,
}

pub struct Status {
    run: u64,
    goal: String,
    /// The state of each task of each step.
    pub(super) states: Vec<Vec<State>>,
    /// The share of the estimated time that is done.
    pub(super) share_done: f64,
    /// The stopped tasks, in the order of their steps.
    pub(super) stopped: Vec<Stopped>,
    /// Whether the queue could be read.
    asked: bool,
    /// The worst hindrance that keeps one of the run's jobs from starting.
    hindrance: Option<Hindrance>,
    folder: PathBuf,
}

impl Status {
    /// The status of the last run for each goal.
    pub fn of_table(path: &Path) -> Result<Vec<Self>> {
        let runs = Run::latest(&Folder::open(path)?)?;
        let (table, flags) = (Paths::new(path)?.table, Flags::new(&[])?);
        let mut queues = Vec::<(&Option<Place>, Option<Vec<Queued>>)>::new();
        let mut all = Vec::new();
        let unasked = runs.iter().map(|run| Self::new(path, run, None));
        let unasked: Vec<Self> = unasked.collect::<Result<_>>()?;
        if unasked.iter().all(Self::is_done) {
            return Ok(unasked);
        }
        for run in &runs {
            if run.by_slurm && queues.iter().all(|(place, _)| **place != run.place) {
                let slurm = Slurm::new(&table, &flags, run.place.as_ref());
                queues.push((&run.place, slurm.and_then(|slurm| slurm.queue()).ok()));
            }
            let asked = queues.iter().find(|it| run.by_slurm && *it.0 == run.place);
            all.push(Self::new(path, run, asked.and_then(|it| it.1.as_deref()))?);
        }
        Ok(all)
    }

    /// The `queue` must have been read before this call, or a task that ends in between is lost.
    pub(super) fn new(table: &Path, run: &Run, queue: Option<&[Queued]>) -> Result<Self> {
        let files = HashSet::<PathBuf>::from_iter(list(&run.folder(table))?);
        let jobs = queue.into_iter().flatten();
        let own = jobs.filter(|job| job.run == run.number && !job.ending);
        let more_to_come = own.clone().any(|job| job.task.is_none());
        let queued = HashSet::<(usize, usize)>::from_iter(own.filter_map(|job| job.task));
        let last_queued = queued.iter().map(|&(step, _)| step).max();
        let (mut states, mut stopped, mut done, mut all) = (Vec::new(), Vec::new(), 0.0, 0.0);
        for (index, step) in run.steps.iter().enumerate() {
            let belongs_in_queue = queue.is_some()
                && stopped.is_empty()
                && (!more_to_come || Some(index) < last_queued);
            let state = |(number, task): (usize, &super::run::Task)| {
                all += task.seconds;
                if files.contains(&run.mark(table, index, number)) {
                    done += task.seconds;
                    State::Done
                } else if queued.contains(&(index, number)) {
                    State::Queued
                } else {
                    let log = Some(run.log(table, index, number)).filter(|it| files.contains(it));
                    stopped.extend((log.is_some() || belongs_in_queue).then_some(Stopped {
                        step: index,
                        task: number,
                        log,
                    }));
                    State::Missing
                }
            };
            states.push(step.tasks.iter().enumerate().map(state).collect());
        }
        Ok(Self {
            run: run.number,
            goal: run.goal.clone(),
            states,
            share_done: done / all,
            stopped,
            asked: queue.is_some(),
            hindrance: queue.and_then(|it| Hindrance::of(run.number, it).cloned()),
            folder: run.folder(table),
        })
    }

    /// The state of every task.
    fn tasks(&self) -> impl Iterator<Item = State> {
        self.states.iter().flatten().copied()
    }

    fn count(&self, state: State) -> usize {
        self.tasks().filter(|&it| it == state).count()
    }

    pub fn is_done(&self) -> bool {
        self.tasks().all(|state| state == State::Done)
    }

    /// The hindrance, if it will not pass by itself.
    pub(super) fn stuck(&self) -> Option<&Hindrance> {
        (self.hindrance.as_ref()).filter(|it| it.outlook != Outlook::Passing)
    }

    /// Why a run with nothing in the queue is not done.
    pub(super) fn cause(&self) -> String {
        let mut stopped = self.stopped.iter();
        let Some((step, task, log)) =
            stopped.find_map(|it| Some((it.step, it.task, it.log.as_ref()?)))
        else {
            return format!(
                "its jobs were cancelled, not submitted, or lost as they started; the logs are in {}",
                self.folder.display()
            );
        };
        let text = std::fs::read(log).unwrap_or_default();
        let text = String::from_utf8_lossy(&text);
        let last = text.lines().rfind(|line| line.contains("error"));
        let says = last.map_or(String::new(), |line| format!(", which says {line:?}"));
        let log = log.display();
        format!("task {task} of step {step} failed; its log is {log}{says}")
    }

    pub fn json(&self) -> Value {
        let stopped = self.stopped.iter().map(|Stopped { step, task, log }| {
            json!({"step": step, "task": task, "log": log.as_deref().map(Path::to_string_lossy)})
        });
        json!({
            "run": self.run,
            "goal": self.goal,
            "steps": self.states.len(),
            "tasks": self.tasks().count(),
            "done": self.count(State::Done),
            "queued": self.asked.then(|| self.count(State::Queued)),
            "stuck": self.stuck().map(|it| &it.reason),
            "failed": Vec::from_iter(stopped),
            "logs": self.folder.to_string_lossy(),
        })
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (done, tasks) = (self.count(State::Done), self.tasks().count());
        writeln!(f, "run {}: {}", self.run, self.goal.escape_debug())?;
        let steps = crate::words::counted(self.states.len() as u64, "step");
        write!(f, "  tasks   {done} of {tasks} done, in {steps}")?;
        let (queued, failed) = (self.count(State::Queued), self.stopped.len());
        if self.asked {
            write!(f, "; {queued} queued or running, {failed} failed")?;
        }
        let label = if self.asked {
            "failed "
        } else {
            "failed or running:"
        };
        for Stopped { step, task, log } in self.stopped.iter().take(LISTED) {
            write!(f, "\n  {label} task {task} of step {step}: ")?;
            match log {
                Some(log) => write!(f, "see {}", log.display())?,
                None => {
                    f.write_str("no log; it was cancelled, not submitted, or lost as it started")?
                }
            }
        }
        if let Some(hindrance) = &self.hindrance {
            let label = self.stuck().map_or("waits", |_| "stuck");
            write!(f, "\n  {label}   {hindrance}")?;
        }
        write!(f, "\n  logs    {}", self.folder.display())?;
        match self.asked && !self.is_done() && (queued == 0 || failed > 0) {
            true => f.write_str("\n  the same command submits what is missing"),
            false => Ok(()),
        }
    }
}
