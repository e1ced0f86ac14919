//! The steps and tasks of one submission, as its file in the folder has them.

use std::fs;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind, Result};
use crate::options::Context;
use crate::problem::{Kind, Plan, Problem};
use crate::store::{Folder, list};
use crate::sweep::{Layers, Sweep};
use crate::system::Staged;

#[derive(Serialize, Deserialize)]
pub struct Run {
    /// The run's number in its folder, from 1.
    #[serde(skip)]
    pub number: u64,
    /// What was asked for. The same command gives the same, whatever its number of tasks.
    pub goal: String,
    pub by_slurm: bool,
    /// Where its jobs are. Runs of other schedulers and of the first release have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub place: Option<Place>,
    /// The threads of each task.
    pub threads: usize,
    pub subjects: Vec<Subject>,
    pub steps: Vec<Step>,
}

/// A queue of Slurm. A job's number means something only on its own cluster.
#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub struct Place {
    /// `None` if Slurm did not tell the name of the local one.
    pub cluster: Option<String>,
    /// The id of the user whose jobs they are.
    pub user: u32,
}

/// Margins that are counted layer by layer.
#[derive(Serialize, Deserialize, PartialEq)]
pub struct Subject {
    integer: bool,
    by_columns: bool,
    rows: Vec<u32>,
    cols: Vec<u32>,
    /// Whether the nodes go into the table. If not, it is an H_n(r) in a run of release d470ea7.
    pub kept: bool,
}

/// Tasks that need all earlier steps, and not each other.
#[derive(Serialize, Deserialize)]
pub struct Step {
    /// The budget of a task, in bytes.
    pub memory: u64,
    pub tasks: Vec<Task>,
}

#[derive(Serialize, Deserialize, Default, Clone)]
pub struct Task {
    /// The estimated time on one thread.
    pub seconds: f64,
    pub works: Vec<Work>,
}

#[derive(Serialize, Deserialize, Clone)]
#[serde(rename_all = "snake_case")]
pub enum Work {
    /// Some nodes of a layer of the subject with this index.
    Share {
        subject: usize,
        layer: usize,
        ranks: Range<u64>,
    },
    /// Removes the i-th of n parts of a layer's scratch files, where `part` is (i, n).
    Tidy {
        subject: usize,
        layer: usize,
        part: (u64, u64),
    },
    /// The H_n(r) of a subject whose nodes are not kept. It is counted whole, and its shares are
    /// passed over.
    KeepCount { subject: usize },
    /// One piece of H_n(r), or else all.
    Value { n: u32, r: u32, piece: Option<u32> },
}

impl Subject {
    pub fn new(layers: &Layers) -> Self {
        Self {
            integer: layers.kind().is_stored_as_integer(),
            by_columns: layers.notation().sweep() == Sweep::ByColumns,
            rows: layers.rows().to_vec(),
            cols: layers.cols().to_vec(),
            kept: true,
        }
    }

    /// The n and r of H_n(r), if it is that.
    pub fn square(&self) -> Option<(u32, u32)> {
        let r = *self.rows.first()?;
        let is_square =
            self.integer && self.rows == self.cols && self.rows.iter().all(|&it| it == r);
        is_square.then_some((self.rows.len() as u32, r))
    }

    /// `None` if no matrix has the margins, as in a file that was edited.
    pub fn layers(&self) -> Option<Layers> {
        let kind = Kind::from_stored(self.integer);
        let with_zero = |sums: &[u32]| match sums {
            [] => vec![0],
            _ => sums.to_vec(),
        };
        let problem = Problem::new(kind, with_zero(&self.rows), with_zero(&self.cols)).ok()?;
        let plan = Plan {
            transposed: false,
            complemented: false,
            by_columns: self.by_columns,
        };
        let is_feasible = problem.obstacle().is_none();
        is_feasible.then(|| Layers::of(plan, &problem))
    }
}

impl Step {
    /// The estimated seconds of the step's longest task.
    pub fn seconds(&self) -> f64 {
        let seconds = self.tasks.iter().map(|task| task.seconds);
        seconds.fold(0.0, f64::max)
    }
}

const PLAN: &str = "plan.json";

impl Run {
    /// The numbers of the folder's runs, rising.
    fn numbers(folder: &Folder) -> Result<Vec<u64>> {
        let runs = list(&folder.path().join("runs"))?.into_iter();
        let mut numbers =
            Vec::from_iter(runs.filter_map(|run| run.file_name()?.to_str()?.parse().ok()));
        numbers.sort_unstable();
        Ok(numbers)
    }

    pub fn next_number(folder: Option<&Folder>) -> Result<u64> {
        let numbers = folder.map(Self::numbers).transpose()?.unwrap_or_default();
        Ok(numbers.last().map_or(1, |last| last.saturating_add(1)))
    }

    /// The last run for each goal, oldest first. Those that cannot be read are passed over.
    pub fn latest(folder: &Folder) -> Result<Vec<Self>> {
        let mut runs: Vec<Self> = Vec::new();
        let numbers = Self::numbers(folder)?.into_iter();
        for run in numbers.filter_map(|number| Self::load(folder, number).ok()) {
            runs.retain(|earlier| earlier.goal != run.goal);
            runs.push(run);
        }
        Ok(runs)
    }

    pub fn load(folder: &Folder, number: u64) -> Result<Self> {
        let path = folder.path().join(format!("runs/{number}/{PLAN}"));
        let text = fs::read(&path).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => Error::input(format!(
                "{} has no run {number}; `fixmat info` lists its runs",
                folder.path().display()
            )),
            _ => Error::io(format_args!("read {}", path.display()), &cause),
        })?;
        match serde_json::from_slice::<Self>(&text) {
            Ok(run) => Ok(Self { number, ..run }),
            Err(cause) => Err(Self::unusable(folder, number, cause)),
        }
    }

    pub fn unusable(folder: &Folder, number: u64, why: impl std::fmt::Display) -> Error {
        let message = format!(
            "run {number} of {} is damaged or another release's ({why}); the command that made it \
             makes a new one",
            folder.path().display()
        );
        Error::new(ErrorKind::Damaged, message)
    }

    /// Writes it under its number, or the next free one.
    pub fn save(&mut self, folder: &Folder) -> Result<()> {
        let runs = folder.path().join("runs");
        folder.make(&runs)?;
        let mut save = || {
            while let Err(cause) = fs::create_dir(runs.join(self.number.to_string())) {
                match (cause.kind(), self.number.checked_add(1)) {
                    (io::ErrorKind::AlreadyExists, Some(next)) => self.number = next,
                    _ => return Err(cause),
                }
            }
            let mut file = Staged::beside(self.folder(folder.path()).join(PLAN))?;
            file.write_all(&serde_json::to_vec(&self)?)?;
            file.publish()
        };
        save()
            .map_err(|cause| Error::io(format_args!("write a run into {}", runs.display()), &cause))
    }

    /// The run's own folder in the table at `table`.
    pub fn folder(&self, table: &Path) -> PathBuf {
        table.join(format!("runs/{}", self.number))
    }

    /// The file that a task's output goes to, and the one that it makes when it is done.
    pub fn log(&self, table: &Path, step: usize, task: usize) -> PathBuf {
        self.folder(table).join(format!("{step}-{task}.log"))
    }

    pub fn mark(&self, table: &Path, step: usize, task: usize) -> PathBuf {
        self.folder(table).join(format!("{step}-{task}.done"))
    }

    /// The estimated time of a step, on a task's threads.
    pub fn wall_seconds(&self, step: usize) -> f64 {
        self.steps[step].seconds() / Context::speedup_on(self.threads)
    }

    pub fn tasks(&self) -> usize {
        self.steps.iter().map(|step| step.tasks.len()).sum()
    }

    /// The nodes that it adds to the table.
    pub fn nodes(&self) -> u64 {
        let tasks = self.steps.iter().flat_map(|step| &step.tasks);
        let works = tasks.flat_map(|task| &task.works);
        let is_kept = |subject: usize| self.subjects.get(subject).is_some_and(|it| it.kept);
        let nodes = works.map(|work| match work {
            Work::Share { subject, ranks, .. } if is_kept(*subject) => {
                ranks.end.saturating_sub(ranks.start)
            }
            _ => 0,
        });
        nodes.fold(0, u64::saturating_add)
    }
}
