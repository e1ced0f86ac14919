//! How to run: threads, memory, progress and cancellation.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::ThreadPoolBuilder;

use crate::error::{Error, ErrorKind, Result};
use crate::message::{Message, Tone, message};
use crate::problem::{Matrix, Plan, Problem};
use crate::settings::THREADS;
use crate::system::{self, Pool};

/// Settings for counting, building and sampling. Only [`plan`](Self::plan) changes which
/// samples a seed gives.
///
/// ```
/// let options = fixmat::Options::new().threads(2).memory(512 << 20);
/// ```
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) threads: Option<usize>,
    pub(crate) memory: Option<u64>,
    pub(crate) force: bool,
    pub(crate) take_over: bool,
    pub(crate) plan: Option<Plan>,
    progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    note: Option<Arc<Note>>,
    cancel: Option<Arc<AtomicBool>>,
    evaluator: Option<Arc<Evaluator>>,
    /// Only the command has this, since the process is its own. It is set while a table is written.
    pub(crate) saving: Option<Arc<AtomicBool>>,
}

type Note = dyn Fn(Tone, Message) + Send + Sync;

/// Gives `None` once its host has stopped.
type Evaluator = dyn Fn(Evaluation) -> Option<Evaluated> + Send + Sync;

/// The values for some matrices, one after another. At the first look at a statistic that has entries,
/// their names come too.
pub type Evaluated = (Vec<f64>, Option<Vec<String>>);

/// A request for the values of a hosted statistic.
pub(crate) struct Evaluation {
    pub statistic: usize,
    /// How many values a matrix has, unless this is the first look.
    pub entries: Option<usize>,
    /// With the labels of the matrices.
    pub problem: Problem,
    pub matrices: Arc<Vec<Matrix>>,
    /// The task, and which shares of it these are.
    pub progress: Option<(&'static str, Range<f64>)>,
}

/// How far long work has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, such as `building` or `sampling`.
    pub task: &'static str,
    /// The share that is done, from 0 to 1. A resumed build starts above 0.
    pub share: f64,
}

impl Options {
    /// All cores, and half of the memory that the process may use.
    pub fn new() -> Self {
        Self::default()
    }

    /// Works on at most this many threads.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Stays within about this many bytes, by spilling to disk.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Starts even if the estimate says that the work takes over a day or overfills the disk.
    #[must_use]
    pub fn force(mut self, yes: bool) -> Self {
        self.force = yes;
        self
    }

    /// Where the file system has no locks: writes a table although a writer elsewhere has not
    /// closed it. The caller vouches that it has ended, since two at once can destroy the table.
    #[must_use]
    pub fn take_over(mut self, yes: bool) -> Self {
        self.take_over = yes;
        self
    }

    /// Uses this plan instead of the planner's choice.
    #[must_use]
    pub fn plan(mut self, plan: Plan) -> Self {
        self.plan = Some(plan);
        self
    }

    /// Calls `report` often, and from any thread, during long work.
    #[must_use]
    pub fn on_progress(mut self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.progress = Some(Arc::new(report));
        self
    }

    /// Calls `tell` before work that is estimated at over a minute, if another method would be
    /// far quicker, with both times.
    #[must_use]
    pub fn on_note(self, tell: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.on_message(move |tone, message| {
            if tone == Tone::Note {
                tell(&message.text());
            }
        })
    }

    pub(crate) fn on_message(
        mut self,
        tell: impl Fn(Tone, Message) + Send + Sync + 'static,
    ) -> Self {
        self.note = Some(Arc::new(tell));
        self
    }

    pub(crate) fn say(&self, tone: Tone, message: impl Into<Message>) {
        if let Some(tell) = &self.note {
            tell(tone, message.into());
        }
    }

    /// Once `flag` is set, work saves what it can and fails with [`ErrorKind::Interrupted`].
    #[must_use]
    pub fn cancel_on(mut self, flag: Arc<AtomicBool>) -> Self {
        self.cancel = Some(flag);
        self
    }

    pub(crate) fn evaluating(
        mut self,
        evaluator: impl Fn(Evaluation) -> Option<Evaluated> + Send + Sync + 'static,
    ) -> Self {
        self.evaluator = Some(Arc::new(evaluator));
        self
    }

    /// Asks the host.
    pub(crate) fn evaluate(&self, asked: Evaluation) -> Result<Evaluated> {
        let values = self.evaluator.as_ref().and_then(|host| host(asked));
        values.ok_or_else(|| {
            Error::input(
                "a hosted statistic has no host; give the model the options of this call of \
                 run_hosted",
            )
        })
    }

    /// Whether the process is the command's own.
    pub(crate) fn owns_process(&self) -> bool {
        self.saving.is_some()
    }

    /// Runs `work`, which writes a table and so gets longer to end after a signal.
    pub(crate) fn while_saving<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        let flag = self.saving.as_deref();
        flag.inspect(|it| it.store(true, Ordering::SeqCst));
        let result = work(self);
        flag.inspect(|it| it.store(false, Ordering::SeqCst));
        result
    }

    /// Fails if the work was cancelled.
    pub(crate) fn check(&self) -> Result<()> {
        match &self.cancel {
            Some(flag) if flag.load(Ordering::Relaxed) => {
                Err(Error::new(ErrorKind::Interrupted, "interrupted"))
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("threads", &self.threads)
            .field("memory", &self.memory)
            .field("force", &self.force)
            .field("take_over", &self.take_over)
            .field("plan", &self.plan)
            .finish_non_exhaustive()
    }
}

/// More threads than this only cost memory.
const MAX_THREADS: usize = 1024;

/// What a thread's buffers take however small the budget is.
const MEMORY_PER_THREAD: u64 = 8 << 20;

/// The address space of a thread's stack.
const STACK: u64 = 2 << 20;

/// [`Options`] with the defaults filled in, and a thread pool.
#[derive(Clone)]
pub(crate) struct Context {
    options: Options,
    memory: u64,
    pool: Arc<Pool>,
    spill_dir: PathBuf,
    /// The threads of all the tasks that the work is planned for, if it is not for this process.
    spread: Option<usize>,
}

impl Context {
    pub fn new(options: &Options) -> Result<Self> {
        if options.threads == Some(0) {
            return Err(Error::input(message!("{} must be at least 1", THREADS)));
        }
        let memory = (options.memory).unwrap_or_else(|| system::memory_limit() / 2);
        // Under a limit on address space, a larger budget would end in a failed allocation.
        let mappable = system::address_limit();
        let memory = mappable.map_or(memory, |limit| memory.min(limit / 3 * 2));
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let affordable = (memory / MEMORY_PER_THREAD).clamp(2, MAX_THREADS as u64) as usize;
        let mut threads = options.threads.unwrap_or_else(cores).min(affordable);
        let spare = mappable.map(|limit| (limit - memory).saturating_sub(threads as u64 * STACK));
        threads = threads.min(system::fit_malloc(memory, spare, options.owns_process()));
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|cause| {
            let message = message!("cannot start {threads} threads: {cause}; lower {}", THREADS);
            Error::new(ErrorKind::OutOfReach, message).because(cause)
        })?;
        Ok(Self {
            options: options.clone(),
            memory,
            pool: Arc::new(pool.into()),
            spill_dir: std::env::temp_dir(),
            spread: None,
        })
    }

    /// Spills beside `table` or the file that it links to, or into it if it is a folder: its disk
    /// has room, whereas the temporary folder may be memory.
    pub fn spilling_beside(mut self, table: &Path) -> Self {
        self.spill_dir = match table.is_dir() {
            true => table.to_owned(),
            false => system::folder(&system::resolved(table)).to_owned(),
        };
        self
    }

    /// This context with only `bytes` of the budget.
    pub fn with_memory(&self, bytes: u64) -> Self {
        Self {
            memory: bytes,
            ..self.clone()
        }
    }

    pub fn spill_dir(&self) -> &Path {
        &self.spill_dir
    }

    pub fn memory(&self) -> u64 {
        self.memory
    }

    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// For planning work that runs in tasks elsewhere, with this number of `threads` in all.
    #[cfg(feature = "cli")]
    pub fn spread_over(mut self, threads: usize) -> Self {
        self.spread = Some(threads);
        self
    }

    pub fn is_spread(&self) -> bool {
        self.spread.is_some_and(|threads| threads > 1)
    }

    /// How many times faster the threads are than one.
    pub fn speedup(&self) -> f64 {
        Self::speedup_on(self.spread.unwrap_or_else(|| self.threads()))
    }

    pub fn speedup_on(threads: usize) -> f64 {
        0.1 + 0.9 * threads as f64
    }

    /// The speedup of work that cannot be spread over tasks.
    pub fn speedup_of_one(&self) -> f64 {
        self.spread.map_or_else(|| self.speedup(), |_| 1.0)
    }

    pub fn forced(&self) -> bool {
        self.options.force
    }

    pub fn takes_over(&self) -> bool {
        self.options.take_over
    }

    pub fn plan(&self) -> Option<Plan> {
        self.options.plan
    }

    /// Runs `work` in the pool, where rayon's parallel iterators use this context's threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }

    /// Fails if the work was cancelled.
    pub fn check(&self) -> Result<()> {
        self.options.check()
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn note(&self, message: impl Into<Message>) {
        self.options.say(Tone::Note, message);
    }

    pub fn report(&self, task: &'static str, share: f64) {
        if let Some(report) = &self.options.progress {
            let share = if share.is_nan() { 0.0 } else { share };
            let share = share.clamp(0.0, 1.0);
            report(Progress { task, share });
        }
    }
}

/// Locks `mutex`. If another thread panicked with it, that panic is the one to report.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
