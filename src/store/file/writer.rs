//! Creating and extending a table. Any number of threads add parts, which are committed by the
//! clock.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use num_bigint::BigUint;
use redb::{ReadableTable, WriteTransaction};

use super::database::Database;
use super::reader::{Reader, is_vacant};
use super::transaction::{NewPart, Transaction};
use crate::error::{Error, ErrorKind, Result};
use crate::options::{Context, lock};
use crate::store::backend::{Storage, TableFile};
use crate::store::encoding::records::{Part, StoredProblem};
use crate::store::encoding::schema::{PARTS, PROBLEMS, RESULTS};
use crate::store::encoding::value::seal;
use crate::store::encoding::{LayerKey, NodeKeys, Nodes};
use crate::store::failure::Failure;
use crate::sweep::Region;
use crate::sweep::limbs::longest;
use crate::system::{Staged, duplicate, resolved};

/// The time between commits, which bounds what a kill loses.
const INTERVAL: Duration = Duration::from_millis(700);

/// The interval of a table that gets its name only when it is closed.
const ONLY_WHOLE: Duration = Duration::MAX;

/// A commit is also due after this many bytes. redb reads them all again for its checksums, and
/// nothing else can go on during the last commit.
const COMMIT_BYTES: u64 = 32 << 20;

/// The bytes after which a commit is due while the file has no name, when a commit waits for no
/// disk. With [`COMMIT_BYTES`], the last commit takes a third of the time for `2^500 ; 2^500`.
const UNNAMED_COMMIT_BYTES: u64 = 4 << 20;

/// The bytes of parts, for each thread, that are left for a thread with time to insert them. That
/// is about a layer of sparse100-binary, at whose end the others would wait for the insertion.
const LAG_BYTES: u64 = 1 << 20;

/// Each commit saves redb's allocator, which is 1/16,000 of the file. So in a long file a commit
/// waits for 1/512 of the length, or for a second for each 2 GiB. The allocator is then under a
/// tenth of what is written by any build that writes 1.5 MB a second.
const LENGTH_PER_COMMIT_BYTE: u64 = 512;
const LENGTH_PER_MILLISECOND: u64 = 2 << 20;

pub struct Writer {
    committer: Committer,
    txn: Arc<Transaction>,
    interval: Duration,
    /// The bytes of parts that may wait for a commit to end; 0 if commits hold up their thread.
    backlog: u64,
    /// The bytes of checkpoints that were deleted, and left gaps.
    pub(super) freed: AtomicU64,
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
    /// Opens the table at `path`, or starts one that appears there after one interval, or at a
    /// [`commit`](Self::commit).
    pub fn open(path: &Path, context: &Context) -> Result<Self> {
        if is_vacant(path) {
            return Self::create(path, context, INTERVAL);
        }
        let (file, _claim) = TableFile::for_writing(path, context)?;
        Self::on_storage(Arc::new(file), path, context, None, INTERVAL)
    }

    /// Starts a table that appears at `path` only when it is [closed](Self::close).
    pub fn create_whole(path: &Path, context: &Context) -> Result<Self> {
        Self::create(path, context, ONLY_WHOLE)
    }

    fn create(path: &Path, context: &Context, interval: Duration) -> Result<Self> {
        let failed = |cause| Error::io(format_args!("create {}", path.display()), &cause);
        let path = &resolved(path);
        let staged = Staged::beside(path).map_err(failed)?;
        let file = duplicate(staged.file()).map_err(failed)?;
        let storage: Storage = Arc::new(match interval {
            ONLY_WHOLE => TableFile::private(file),
            _ => TableFile::to_be_named(file, path, context)?,
        });
        // Closing trims the file to its schema, so that it starts out more than half full. An
        // emptier one would be shrunk by the first commit, to a length that grows badly.
        let created = Database::open(storage.clone(), context, false).and_then(|new| new.close());
        created.map_err(|failure| failure.at(path))?;
        Self::on_storage(storage, path, context, Some(staged), interval)
    }

    /// A writer on any storage, which gets the schema if it is empty.
    pub fn on_storage(
        storage: Storage,
        path: &Path,
        context: &Context,
        staged: Option<Staged>,
        interval: Duration,
    ) -> Result<Self> {
        let txn = Database::open(storage, context, staged.is_none())
            .and_then(|database| Transaction::new(database, path, staged))
            .map_err(|failure| failure.at(path))?;
        let next_part = AtomicU64::new(0);
        txn.write(|txn| {
            if let Some((last, _)) = txn.open_table(PARTS)?.last()? {
                next_part.store(last.value().saturating_add(1), Relaxed);
            }
            Ok(())
        })?;
        Ok(Self {
            committer: Committer::default(),
            txn: Arc::new(txn),
            interval,
            backlog: match context.threads() > 1 && !interval.is_zero() {
                true => (context.memory() / 16).clamp(1, 2 * COMMIT_BYTES),
                false => 0,
            },
            freed: AtomicU64::new(0),
            next_part,
            written: AtomicU64::new(0),
        })
    }

    /// The table as of the last commit. It holds the writer's locks until it is dropped.
    pub fn reader(&self) -> Result<Reader> {
        let database = &self.txn.database;
        Reader::on_storage(database.storage.clone(), &self.txn.path, &database.context)
    }

    /// The time between commits.
    pub fn interval(&self) -> Duration {
        let for_length = Duration::from_millis(self.txn.database.len() / LENGTH_PER_MILLISECOND);
        self.interval.max(for_length)
    }

    /// The bytes after which a commit is due.
    pub(super) fn commit_bytes(&self) -> u64 {
        let least = match self.txn.unnamed_for() {
            Some(_) if self.backlog > 0 => UNNAMED_COMMIT_BYTES,
            _ => COMMIT_BYTES,
        };
        least.max(self.txn.database.len() / LENGTH_PER_COMMIT_BYTE)
    }

    /// The nodes that this writer has added.
    pub fn written(&self) -> u64 {
        self.written.load(Relaxed)
    }

    pub(in crate::store) fn write(
        &self,
        work: impl FnOnce(&WriteTransaction) -> Result<(), Failure>,
    ) -> Result<()> {
        self.txn.write(work)
    }

    pub fn put_problem(&self, number: u64, problem: &StoredProblem) -> Result<()> {
        self.write(|txn| {
            txn.open_table(PROBLEMS)?
                .insert(number, &problem.to_value(number)[..])?;
            problem.marks.write(txn, number)
        })
    }

    /// Keeps a count without its nodes.
    pub fn put_result(&self, root: u128, count: &BigUint) -> Result<()> {
        let mut value = Vec::new();
        seal(root, &count.to_bytes_le(), &mut value);
        self.write(|txn| {
            txn.open_table(RESULTS)?.insert(root, &value[..])?;
            Ok(())
        })
    }

    /// Adds `nodes`, which the table must lack, as a new part.
    pub fn put_part(&self, layer: LayerKey, region: &Region, nodes: Nodes) -> Result<()> {
        if nodes.keys.is_empty() {
            return Ok(());
        }
        let part = Part {
            layer,
            region: region.clone(),
            ranks: nodes.runs.iter().cloned().collect(),
            bits: longest(&nodes.counts, nodes.width),
        };
        let number = self.next_part.fetch_add(1, Relaxed);
        let record = part.to_value(number);
        self.txn.add(NewPart {
            number,
            record,
            nodes,
        });
        self.written.fetch_add(part.ranks.len(), Relaxed);
        self.keep_up()
    }

    /// Adds the bottom layer, whose only node has nothing left to place, and the count 1.
    pub fn put_empty_node(&self, layer: LayerKey, region: &Region) -> Result<()> {
        let mut empty = Nodes::new(1);
        empty.push(0, NodeKeys::new(layer, region.notation).key(&[0]), &[1]);
        self.put_part(layer, region, empty)
    }

    /// For a thread with nothing else to do: inserts the parts that wait.
    pub fn catch_up(&self) -> Result<()> {
        self.txn.work_off(0, self.backlog)?;
        self.start_commit_if_due()
    }

    /// To be called often: inserts parts if many wait, and commits when that is due.
    pub fn keep_up(&self) -> Result<()> {
        let lag = LAG_BYTES * self.txn.database.context.threads() as u64;
        self.txn.work_off(lag.min(self.backlog), self.backlog)?;
        self.start_commit_if_due()
    }

    fn start_commit_if_due(&self) -> Result<()> {
        let mut committer = lock(&self.committer.0);
        let (age, bytes) = self.txn.pending();
        let name = (self.txn.unnamed_for()).is_some_and(|age| age >= self.interval);
        let due = name || bytes >= self.commit_bytes() || bytes > 0 && age >= self.interval();
        let is_running = |thread: &JoinHandle<()>| !thread.is_finished();
        if !due || committer.as_ref().is_some_and(is_running) {
            return Ok(());
        }
        if self.backlog > 0 {
            // The transaction remembers a failure, and reports it to the next caller.
            let txn = Arc::clone(&self.txn);
            let commit = move || drop(txn.commit(name, true));
            *committer = std::thread::Builder::new().spawn(commit).ok();
            if committer.is_some() {
                return Ok(());
            }
        }
        self.txn.commit(name, true)
    }

    pub fn commit(&self) -> Result<()> {
        self.txn.commit(self.interval != ONLY_WHOLE, true)
    }

    /// Commits, and leaves the file durable and no longer than it needs to be.
    pub fn close(self) -> Result<()> {
        drop(self.committer);
        self.txn.commit(false, false)?;
        self.txn.close(self.freed.into_inner())
    }

    /// Closes after work that ended with `outcome`. What an interrupted run wrote is kept; after
    /// any other failure the table stays as of the last commit.
    pub fn close_after<T>(self, outcome: Result<T>) -> Result<T> {
        match outcome {
            Ok(value) => self.close().map(|()| value),
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                self.freed.store(0, Relaxed);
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
