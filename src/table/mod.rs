//! What users do with a table once it is built: look into it, sample, verify, export, merge
//! and repair.

mod copy;
mod export;
mod merge;
mod recount;
mod repair;
mod resolve;
mod verify;

use std::path::Path;
use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;

pub use merge::merge_tables;
#[cfg(test)]
pub(crate) use merge::merge_with;
#[cfg(test)]
pub(crate) use repair::salvage;
pub use repair::{Repair, repair_table};

use self::recount::lacking;
use crate::build::serving;
use crate::error::{Error, ErrorKind, Result};
use crate::message::{Example, message};
use crate::options::{Context, Options};
use crate::plan::{Forecast, Sampling};
use crate::problem::{Plan, Problem};
use crate::sample::{Counted, NullModel, Sampler};
use crate::settings::{Command, NAME, TABLE};
use crate::store::{Reader, StoredProblem};
use crate::sweep::Layers;

/// A table, as a file or a folder, opened read-only. Any number of processes can have it open,
/// also beside a build.
///
/// ```
/// use fixmat::{Kind, Options, Problem, Table};
///
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("small.fixmat");
/// let problem = Problem::new(Kind::Binary, vec![2, 2, 1, 1], vec![3, 2, 1])?;
/// fixmat::build_table(&path, &problem, Some("small"), &Options::new())?;
///
/// let table = Table::open(&path, &Options::new())?;
/// let sampler = table.sampler(&table.entry(Some("small"))?.problem)?;
/// for matrix in sampler.samples(7, 0..10) {
///     assert_eq!(matrix?.problem(Kind::Binary)?, problem);
/// }
/// # Ok::<(), fixmat::Error>(())
/// ```
pub struct Table {
    context: Context,
    reader: Arc<Reader>,
    entries: Arc<OnceLock<Vec<Entry>>>,
    /// The position of the problem that was asked for by name.
    selected: Option<usize>,
}

/// A problem that was built into a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// Unique in its table.
    pub name: String,
    /// The margins and labels, in the user's order.
    pub problem: Problem,
    /// The plan that its nodes belong to.
    pub plan: Plan,
    /// The number of matrices, once the build has finished.
    pub count: Option<BigUint>,
    /// The nodes that it rests on: an estimate until the build has finished.
    pub nodes: u64,
    /// How many of those the table has. Until the build has finished, nodes that are shared with
    /// other problems are left out.
    pub nodes_stored: u64,
}

impl Table {
    /// Reads the list of problems and parts; counts are read, and checked, when they are needed.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let context = Context::new(options)?;
        let reader = Reader::open(path.as_ref(), &context)?;
        Ok(Self::new(context, reader))
    }

    pub(crate) fn new(context: Context, reader: Reader) -> Self {
        Self {
            context,
            reader: Arc::new(reader),
            entries: Arc::default(),
            selected: None,
        }
    }

    /// Another handle to the open table, with other options, such as the progress and cancellation
    /// of one call.
    ///
    /// Threads do not survive a fork, so a child process must use a table through this.
    pub fn with_options(&self, options: &Options) -> Result<Self> {
        Ok(Self {
            context: Context::new(options)?,
            reader: Arc::clone(&self.reader),
            entries: Arc::clone(&self.entries),
            selected: self.selected,
        })
    }

    /// The file's path, and its length if that can be read.
    pub(crate) fn file(&self) -> (&Path, Option<u64>) {
        (self.reader.path(), self.reader.bytes())
    }

    /// The pieces of a folder that are damaged, and left out.
    pub(crate) fn damaged_pieces(&self) -> impl Iterator<Item = &Path> {
        self.reader.left_out().map(|(file, _)| file)
    }

    /// The version of the file's format.
    pub fn format_version(&self) -> u32 {
        self.reader.version()
    }

    /// The number of stored nodes.
    pub fn nodes(&self) -> u64 {
        self.reader.nodes()
    }

    /// The problems, in the order in which they were first built.
    pub fn entries(&self) -> &[Entry] {
        self.entries
            .get_or_init(|| self.stored().map(|stored| self.describe(stored)).collect())
    }

    fn stored(&self) -> impl Iterator<Item = &StoredProblem> + Clone {
        self.reader.stored()
    }

    fn describe(&self, stored: &StoredProblem) -> Entry {
        let nodes_stored = match stored.count {
            Some(_) => stored.nodes,
            None => self.reader.nodes_of(stored),
        };
        let least = nodes_stored + u64::from(stored.count.is_none());
        Entry {
            name: stored.name.clone(),
            problem: stored.problem.clone(),
            plan: stored.plan,
            count: stored.count.clone(),
            nodes: stored.nodes.max(least),
            nodes_stored,
        }
    }

    /// The problem with this name, or without a name the only one.
    pub fn entry(&self, name: Option<&str>) -> Result<&Entry> {
        Ok(&self.entries()[self.position(name)?])
    }

    /// Has the problem with this name answer for its margins.
    ///
    /// This matters where margins were built again under another name and plan. Asked for by the
    /// margins alone, they keep the samples that they had first.
    pub fn select(mut self, name: &str) -> Result<Self> {
        self.selected = Some(self.position(Some(name))?);
        Ok(self)
    }

    fn position(&self, name: Option<&str>) -> Result<usize> {
        let (file, names) = (self.reader.path().display(), self.names());
        let absent = |message| Error::new(ErrorKind::NotInTable, message);
        match (name, self.stored().count()) {
            (Some(name), _) => {
                let found = self.stored().position(|stored| stored.name == name);
                let message = || message!("{file} has no problem named {name:?}; it holds {names}");
                found.ok_or_else(|| absent(message()))
            }
            (None, 1) => Ok(0),
            (None, 0) => {
                let build = Command::BuildTable.call([]);
                let message = message!("{file} holds no problem; {} adds one", build);
                Err(absent(message))
            }
            (None, _) => Err(Error::input(message!(
                "{file} holds several problems ({names}); pick one with {}",
                NAME
            ))),
        }
    }

    fn names(&self) -> String {
        let names = Vec::from_iter(self.stored().map(|stored| format!("{:?}", stored.name)));
        match names.is_empty() {
            true => "none".to_owned(),
            false => names.join(", "),
        }
    }

    /// The number of matrices. The table must have the problem, up to the order of its margins,
    /// transposition and empty rows and columns.
    pub fn count(&self, problem: &Problem) -> Result<BigUint> {
        problem.multiply_parts("a table's count", |part| match part.obstacle() {
            Some(_) => Ok(BigUint::ZERO),
            None => Ok(self.find(part)?.1),
        })
    }

    /// A sampler that takes its counts from the table, which must have the problem as for
    /// [`count`](Self::count).
    pub fn sampler(&self, problem: &Problem) -> Result<Sampler> {
        problem.require_no_constraints()?;
        problem.require_a_matrix()?;
        let counted = self.counted(&self.context, problem)?;
        Ok(Sampler::of(&self.context, problem, counted))
    }

    /// A null model that takes its counts from the table, and honours constraints. The table must
    /// have the margins of each stratum; samples that use a forbidden cell are rejected.
    pub fn null_model(&self, problem: &Problem, sampling: &Sampling) -> Result<NullModel> {
        let stored = |context: &Context, part: &Problem| self.counted(context, part);
        NullModel::with_counts(&self.context, problem, sampling, Some(&stored))
    }

    fn counted(&self, context: &Context, problem: &Problem) -> Result<Counted> {
        let reader = Arc::clone(&self.reader);
        Counted::from_table(context, problem, self.find(problem)?, reader)
    }

    /// A plan whose nodes the table has, and the count.
    fn find(&self, problem: &Problem) -> Result<(Plan, BigUint)> {
        let plan = self.context.plan();
        let selected = self.selected.and_then(|at| self.stored().nth(at));
        let best = serving(selected.filter(|it| has_own_plan(it)), problem, plan)
            .or_else(|| serving(self.stored(), problem, plan));
        match best {
            Some((plan, stored)) if stored.count.is_some() => {
                Ok((plan, self.reader.count_of(&self.context, stored)?))
            }
            Some((_, stored)) => Err(self.unfinished(stored)),
            None => self.find_inside(problem),
        }
    }

    /// Looks for the problem's root among the nodes of other problems.
    fn find_inside(&self, problem: &Problem) -> Result<(Plan, BigUint)> {
        let mut plans = Plan::all(problem.kind());
        plans.retain(|&plan| self.context.plan().is_none_or(|wanted| wanted == plan));
        // Only a repair leaves nodes without their children.
        let (mut held, repaired) = (Vec::new(), self.stored().any(|it| it.count.is_none()));
        for plan in plans {
            let layers = Layers::of(plan, problem);
            if !self.reader.layer(&layers, 0).is_empty()
                && layers.is_indexable()
                && self.reader.lacking(&self.context, &layers, 0)? == 0
                && (!repaired || lacking(&self.context, &self.reader, &layers)? == 0)
            {
                held.push(plan);
            }
        }
        if held.is_empty() {
            let file = self.reader.path().display();
            let message = message!(
                "{file} does not have this problem (it holds {}); {} with the same problem and {} \
                 adds it",
                self.names(),
                Command::BuildTable.call([]),
                TABLE.is(&file)
            );
            return Err(Error::new(ErrorKind::NotInTable, message));
        }
        let plan = Forecast::plan_to_sample(&self.context, problem, &held)?;
        let layers = Layers::of(plan, problem);
        Ok((plan, self.reader.root_count(&self.context, &layers)?))
    }

    fn unfinished(&self, stored: &StoredProblem) -> Error {
        let (file, entry) = (self.reader.path().display(), self.describe(stored));
        let (name, done, all) = (entry.name, entry.nodes_stored, entry.nodes);
        let finish = [TABLE.is(&file), NAME.with(Example::Own(name.clone()))];
        let message = message!(
            "the build of {name:?} in {file} is unfinished ({done} of about {all} nodes); {} \
             finishes it",
            Command::BuildTable.call(finish)
        );
        Error::new(ErrorKind::Unfinished, message)
    }
}

/// Whether its name gives `stored` under its own plan. Any other problem's name stands for its
/// margins, which in a table of the first release may be served under the plan of a twin.
fn has_own_plan(stored: &StoredProblem) -> bool {
    stored.marks.by_name || !stored.is_settled()
}

/// The record to copy for `stored`, so that its name gives the same samples in another table.
fn as_sampled(table: &Reader, stored: &StoredProblem) -> StoredProblem {
    match serving(table.stored(), &stored.problem, None) {
        Some((plan, twin)) if plan != stored.plan && !has_own_plan(stored) => StoredProblem {
            name: stored.name.clone(),
            ..twin.clone()
        },
        _ => stored.clone(),
    }
}

impl std::fmt::Debug for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Table").field(&self.reader.path()).finish()
    }
}
