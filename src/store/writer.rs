//! Creating and extending a table. Any number of threads add parts, which are committed by the
//! clock.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use num_bigint::BigUint;
use redb::{
    CompactionError, CompactionMode, Database, ReadableDatabase, ReadableTable, StorageBackend,
    WriteTransaction,
};

use super::backend::{self, Checked, Witness};
use super::failure::Failure;
use super::keys::LayerKey;
use super::nodes::Nodes;
use super::reader::{Connection, Reader, builder, is_vacant, open_file};
use super::records::{Part, StoredProblem};
use super::schema::{self, PARTS, PROBLEMS, RESULTS};
use super::transaction::{NewPart, Transaction, Unnamed, begin};
use super::value::Sealer;
use crate::error::{Error, ErrorKind, Result};
use crate::options::{Context, lock};
use crate::sweep::Region;
use crate::sweep::limbs::bit_length;
use crate::system::{Staged, resolved};

/// The time between commits, which bounds what a kill loses.
const INTERVAL: Duration = Duration::from_millis(700);

/// The interval of a table that gets its name only when it is closed.
const ONLY_WHOLE: Duration = Duration::MAX;

/// A commit is also due after this many bytes. redb reads them all again for its checksums, and
/// nothing else can go on during the last commit.
const COMMIT_BYTES: u64 = 32 << 20;

pub struct Writer {
    committer: Committer,
    txn: Arc<Transaction>,
    interval: Duration,
    /// The bytes of parts that may wait for a commit to end; 0 if commits hold up their thread.
    backlog: u64,
    /// Checkpoints were deleted, and left gaps.
    pub(super) wants_compaction: AtomicBool,
    next_part: AtomicU64,
    written: AtomicU64,
}

/// The thread of the latest commit, which mostly waits for the disk.
#[derive(Default)]
struct Committer(Mutex<Option<JoinHandle<()>>>);

impl Drop for Committer {
    fn drop(&mut self) {
        if let Some(Err(panic)) = lock(&self.0).take().map(JoinHandle::join) {
            std::panic::resume_unwind(panic);
        }
    }
}

impl Writer {
    /// Opens the table at `path`, or starts one that appears there at the first commit.
    pub fn open(path: &Path, context: &Context) -> Result<Self> {
        if is_vacant(path) {
            return Self::create(path, context, INTERVAL);
        }
        let backend = backend::file(open_file(path, true)?);
        Self::on_backend(backend, path, context, None, INTERVAL)
    }

    /// Starts a table that appears at `path` only when it is [closed](Self::close).
    pub fn create_whole(path: &Path, context: &Context) -> Result<Self> {
        Self::create(path, context, ONLY_WHOLE)
    }

    fn create(path: &Path, context: &Context, interval: Duration) -> Result<Self> {
        let failed = |cause| Error::io(format_args!("create {}", path.display()), &cause);
        let path = &resolved(path);
        let staged = Staged::beside(path).map_err(failed)?;
        let backend = || staged.file().try_clone().map(backend::file).map_err(failed);
        // Closing trims the file to its schema, so that it starts out more than half full. An
        // emptier one would be shrunk by the first commit, to a length that grows badly.
        let unsynced = Checked::writer(backend()?, Arc::new(AtomicBool::new(true)));
        let created = open_database(unsynced, context).and_then(|database| Ok(database.close()?));
        created.map_err(|failure| failure.at(path))?;
        Self::on_backend(backend()?, path, context, Some(staged), interval)
    }

    /// A writer on any storage, which gets the schema if it is empty.
    pub fn on_backend(
        backend: impl StorageBackend,
        path: &Path,
        context: &Context,
        staged: Option<Staged>,
        interval: Duration,
    ) -> Result<Self> {
        let (unsynced, witness) = (
            Arc::new(AtomicBool::new(staged.is_some())),
            Witness::default(),
        );
        let open = || -> Result<_, Failure> {
            let backend = witness.watch(Checked::writer(backend, Arc::clone(&unsynced)));
            let database = open_database(backend, context)?;
            let last = database
                .begin_read()?
                .open_table(PARTS)?
                .last()?
                .map(|(number, _)| number.value());
            let unnamed = staged.map(|staged| Unnamed { staged, unsynced });
            let background = context.threads() > 1 && !interval.is_zero();
            Ok(Self {
                committer: Committer::default(),
                txn: Arc::new(Transaction::new(database, path, witness.clone(), unnamed)?),
                interval,
                backlog: if background {
                    (context.memory() / 16).clamp(1, 2 * COMMIT_BYTES)
                } else {
                    0
                },
                wants_compaction: AtomicBool::new(false),
                next_part: AtomicU64::new(last.map_or(0, |last| last.saturating_add(1))),
                written: AtomicU64::new(0),
            })
        };
        open().map_err(|failure| failure.explained(&witness).at(path))
    }

    /// The table as of the last commit. It must be dropped before the writer is closed.
    pub fn reader(&self) -> Result<Reader> {
        let (database, witness) = (self.txn.database.clone(), self.txn.witness.clone());
        Reader::on_connection(Connection { database, witness }, &self.txn.path)
    }

    /// The time between commits.
    pub fn interval(&self) -> Duration {
        self.interval
    }

    /// The nodes that this writer has added.
    pub fn written(&self) -> u64 {
        self.written.load(Relaxed)
    }

    pub(super) fn write(
        &self,
        work: impl FnOnce(&WriteTransaction) -> Result<(), Failure>,
    ) -> Result<()> {
        self.txn.write(work)
    }

    pub fn put_problem(&self, number: u64, problem: &StoredProblem) -> Result<()> {
        self.write(|txn| {
            txn.open_table(PROBLEMS)?
                .insert(number, &problem.to_value(number)[..])?;
            Ok(())
        })
    }

    /// Keeps a count without its nodes.
    pub fn put_result(&self, root: u128, count: &BigUint) -> Result<()> {
        let mut value = Vec::new();
        Sealer::default().seal(root, &count.to_bytes_le(), &mut value);
        self.write(|txn| {
            txn.open_table(RESULTS)?.insert(root, &value[..])?;
            Ok(())
        })
    }

    /// Adds `nodes`, which the table must lack, as a new part.
    pub fn put_part(&self, layer: LayerKey, region: &Region, nodes: &Nodes) -> Result<()> {
        self.add_part(layer, region, nodes, false)
    }

    /// The same, but leaves the insertion to whichever thread has time. At the end of a layer,
    /// that keeps the other threads from waiting.
    pub fn put_part_soon(&self, layer: LayerKey, region: &Region, nodes: &Nodes) -> Result<()> {
        self.add_part(layer, region, nodes, true)
    }

    fn add_part(&self, layer: LayerKey, region: &Region, nodes: &Nodes, wait: bool) -> Result<()> {
        let Some(bits) = nodes.counts.chunks_exact(nodes.width).map(bit_length).max() else {
            return Ok(());
        };
        let part = Part {
            layer,
            region: region.clone(),
            ranks: nodes.runs.iter().cloned().collect(),
            bits,
        };
        let number = self.next_part.fetch_add(1, Relaxed);
        let record = part.to_value(number);
        self.txn.add(
            NewPart {
                number,
                record,
                nodes,
            },
            self.backlog,
            wait,
        )?;
        self.written.fetch_add(part.ranks.len(), Relaxed);
        if wait {
            self.start_commit_if_due()
        } else {
            self.keep_up()
        }
    }

    /// To be called often: works off the backlog, and commits when that is due.
    pub fn keep_up(&self) -> Result<()> {
        self.txn.catch_up()?;
        self.start_commit_if_due()
    }

    fn start_commit_if_due(&self) -> Result<()> {
        let mut committer = lock(&self.committer.0);
        let (age, bytes) = self.txn.pending();
        let due = bytes >= COMMIT_BYTES || bytes > 0 && age >= self.interval;
        if !due
            || committer
                .as_ref()
                .is_some_and(|thread| !thread.is_finished())
        {
            return Ok(());
        }
        if self.backlog > 0 {
            // The transaction remembers a failure, and reports it to the next caller.
            let (txn, name) = (Arc::clone(&self.txn), self.interval != ONLY_WHOLE);
            *committer = std::thread::Builder::new()
                .spawn(move || drop(txn.commit(name, true)))
                .ok();
            if committer.is_some() {
                return Ok(());
            }
        }
        self.commit()
    }

    pub fn commit(&self) -> Result<()> {
        self.txn.commit(self.interval != ONLY_WHOLE, true)
    }

    /// Commits, and leaves the file durable and no longer than it needs to be.
    pub fn close(self) -> Result<()> {
        drop(self.committer);
        self.txn.commit(false, false)?;
        let txn = Arc::into_inner(self.txn).expect("no commit is under way");
        txn.close(|database| {
            if !self.wants_compaction.into_inner() {
                return Ok(());
            }
            match database.compact(CompactionMode::Balanced) {
                // Another process is reading; the gaps are left for later parts.
                Ok(_) | Err(CompactionError::TransactionInProgress) => Ok(()),
                Err(cause) => Err(cause.into()),
            }
        })
    }

    /// Closes after work that ended with `outcome`. What an interrupted run wrote is kept; after
    /// any other failure the table stays as of the last commit.
    pub fn close_after<T>(self, outcome: Result<T>) -> Result<T> {
        match outcome {
            Ok(value) => self.close().map(|()| value),
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                self.wants_compaction.store(false, Relaxed);
                let message = format!(
                    "interrupted; the progress is saved in {}, and the same command carries on",
                    self.txn.path.display()
                );
                self.close()
                    .and(Err(Error::new(ErrorKind::Interrupted, message)))
            }
            Err(error) => Err(error),
        }
    }
}

/// Opens a table in the current format, which empty storage is given.
fn open_database(backend: impl StorageBackend, context: &Context) -> Result<Database, Failure> {
    let new = backend.len()? == 0;
    let database = builder(context).create_with_backend(backend)?;
    let version = if new {
        0
    } else {
        schema::version(&database.begin_read()?)?
    };
    if version < schema::FORMAT {
        let txn = begin(&database)?;
        schema::migrate(&txn, version)?;
        txn.commit()?;
    }
    Ok(database)
}
