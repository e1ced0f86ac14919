//! Creating and extending a table. Any number of threads add parts to one open transaction,
//! which is committed by the clock.

use std::fs::File;
use std::io;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};
use std::time::{Duration, Instant};

use num_bigint::BigUint;
use redb::backends::FileBackend;
use redb::{CompactionError, CompactionMode, Database, StorageBackend, WriteTransaction};

use super::backend::{self, Checked, Witness};
use super::failure::Failure;
use super::keys::LayerKey;
use super::nodes::{Nodes, key_order};
use super::reader::{Connection, Reader, builder, is_vacant, open_file};
use super::records::{Part, StoredProblem};
use super::schema::{self, PARTS, PROBLEMS, RESULTS};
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

pub struct Writer {
    path: PathBuf,
    database: Arc<Database>,
    witness: Witness,
    /// Shared while parts are added, exclusive to commit. `None` once a commit has failed.
    txn: RwLock<Option<WriteTransaction>>,
    /// After one failure nothing is committed, and every thread reports that one.
    failure: OnceLock<(ErrorKind, String)>,
    /// A new file gets its name at the first commit; until then nothing needs to be synced.
    staged: Mutex<Option<Staged>>,
    unsynced: Arc<AtomicBool>,
    interval: Duration,
    committed: Mutex<Instant>,
    dirty: AtomicBool,
    /// The file has gaps: checkpoints were deleted, or it has grown since it was last trimmed.
    pub(super) wants_compaction: AtomicBool,
    new: bool,
    next_part: AtomicU64,
    written: AtomicU64,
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
        let backend = backend::file(staged.file().try_clone().map_err(failed)?);
        Self::on_backend(backend, path, context, Some(staged), interval)
    }

    /// A writer on any storage, which gets the schema if it is empty.
    pub fn on_backend(
        backend: impl StorageBackend,
        path: &Path,
        context: &Context,
        staged: Option<Staged>,
        interval: Duration,
    ) -> Result<Self> {
        let unsynced = Arc::new(AtomicBool::new(staged.is_some()));
        let witness = Witness::default();
        let open = || -> Result<_, Failure> {
            let new = backend.len()? == 0;
            let backend = witness.watch(Checked::writer(backend, Arc::clone(&unsynced)));
            let database = builder(context).create_with_backend(backend)?;
            let version = match new {
                true => 0,
                false => schema::version(&redb::ReadableDatabase::begin_read(&database)?)?,
            };
            if version < schema::FORMAT {
                let txn = begin(&database)?;
                schema::migrate(&txn, version)?;
                txn.commit()?;
            }
            let txn = begin(&database)?;
            let parts = txn.open_table(PARTS)?;
            let last = redb::ReadableTable::last(&parts)?.map(|(number, _)| number.value());
            drop(parts);
            Ok((
                database,
                txn,
                new,
                last.map_or(0, |last| last.saturating_add(1)),
            ))
        };
        let (database, txn, new, next_part) =
            open().map_err(|failure| failure.explained(&witness).at(path))?;
        Ok(Self {
            path: path.to_owned(),
            database: Arc::new(database),
            witness,
            txn: RwLock::new(Some(txn)),
            failure: OnceLock::new(),
            staged: Mutex::new(staged),
            unsynced,
            interval,
            committed: Mutex::new(Instant::now()),
            dirty: AtomicBool::new(false),
            wants_compaction: AtomicBool::new(false),
            new,
            next_part: AtomicU64::new(next_part),
            written: AtomicU64::new(0),
        })
    }

    /// The table as of the last commit. It must be dropped before the writer is closed.
    pub fn reader(&self) -> Result<Reader> {
        let (database, witness) = (self.database.clone(), self.witness.clone());
        Reader::on_connection(Connection { database, witness }, &self.path)
    }

    /// The time between commits.
    pub fn interval(&self) -> Duration {
        self.interval
    }

    /// The nodes that this writer has added.
    pub fn written(&self) -> u64 {
        self.written.load(Relaxed)
    }

    /// Runs `work` unless something has failed, and remembers if it fails.
    fn attempt(&self, work: impl FnOnce() -> Result<(), Failure>) -> Result<()> {
        if self.failure.get().is_none()
            && let Err(failure) = work()
        {
            let error = failure.explained(&self.witness).at(&self.path);
            self.failure
                .get_or_init(|| (error.kind(), error.to_string()));
        }
        match self.failure.get() {
            Some((kind, message)) => Err(Error::new(*kind, message)),
            None => Ok(()),
        }
    }

    /// Changes the table: no commit holds only a part of `work`.
    pub(super) fn write(
        &self,
        work: impl FnOnce(&WriteTransaction) -> Result<(), Failure>,
    ) -> Result<()> {
        let txn = self.txn.read().unwrap_or_else(PoisonError::into_inner);
        self.dirty.store(true, Relaxed);
        self.attempt(|| work(txn.as_ref().ok_or(redb::Error::PreviousIo)?))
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

    /// Adds `nodes`, which the table must lack, as a new part: sorted by key and appended, so
    /// that every page is full and none is written twice.
    pub fn put_part(&self, layer: LayerKey, region: &Region, nodes: &Nodes) -> Result<()> {
        let counts = nodes.counts.chunks_exact(nodes.width);
        let Some(bits) = counts.map(bit_length).max() else {
            return Ok(());
        };
        let part = Part {
            layer,
            region: region.clone(),
            ranks: nodes.runs.iter().cloned().collect(),
            bits,
        };
        let (number, order) = (self.next_part.fetch_add(1, Relaxed), key_order(&nodes.keys));
        let (record, name) = (part.to_value(number), schema::nodes_name(number));
        self.write(|txn| {
            let mut table = txn.open_table(schema::nodes(&name))?;
            let mut cursor = table.upper_bound_mut(Bound::<u128>::Unbounded)?;
            let (mut sealer, mut value) = (Sealer::default(), Vec::new());
            for place in order {
                let (key, start) = (nodes.keys[place as usize], place as usize * nodes.width);
                value.clear();
                sealer.seal_count(key, &nodes.counts[start..][..nodes.width], &mut value);
                cursor.insert_before(key, &value[..])?;
            }
            cursor.close()?;
            // Only one thread at a time may have a redb table open.
            let _turn = lock(&self.committed);
            txn.open_table(PARTS)?.insert(number, &record[..])?;
            Ok(())
        })?;
        self.written.fetch_add(part.ranks.len(), Relaxed);
        self.commit_if_due()
    }

    fn is_due(&self) -> bool {
        self.dirty.load(Relaxed) && lock(&self.committed).elapsed() >= self.interval
    }

    pub fn commit_if_due(&self) -> Result<()> {
        if self.is_due() {
            self.commit_when(Self::is_due)
        } else {
            Ok(())
        }
    }

    pub fn commit(&self) -> Result<()> {
        self.commit_when(|_| true)
    }

    fn commit_when(&self, wanted: fn(&Self) -> bool) -> Result<()> {
        let mut txn = self.txn.write().unwrap_or_else(PoisonError::into_inner);
        // Another thread may have committed while this one waited.
        self.attempt(|| {
            if wanted(self) {
                txn.take().ok_or(redb::Error::PreviousIo)?.commit()?;
                if self.interval != ONLY_WHOLE {
                    self.unsynced.store(false, Relaxed);
                    publish(lock(&self.staged).take(), &self.path)?;
                }
                *txn = Some(begin(&self.database)?);
                self.dirty.store(false, Relaxed);
                *lock(&self.committed) = Instant::now();
            }
            Ok(())
        })
    }

    /// Commits, and leaves the file durable and no longer than it needs to be.
    pub fn close(self) -> Result<()> {
        self.attempt(|| Ok(()))?;
        let close = || -> Result<(), Failure> {
            let txn = self
                .txn
                .into_inner()
                .unwrap_or_else(PoisonError::into_inner);
            txn.ok_or(redb::Error::PreviousIo)?.commit()?;
            let mut database = Arc::into_inner(self.database).expect("the readers are gone");
            if self.wants_compaction.into_inner() {
                match database.compact(CompactionMode::Balanced) {
                    // Another process is reading; the gaps are left for later parts.
                    Ok(_) | Err(CompactionError::TransactionInProgress) => {}
                    Err(cause) => return Err(cause.into()),
                }
            }
            database.close()?;
            publish(lock(&self.staged).take(), &self.path)
        };
        close().map_err(|failure| failure.explained(&self.witness).at(&self.path))
    }

    /// Closes after work that ended with `outcome`. What an interrupted run wrote is kept; after
    /// any other failure the table stays as of the last commit.
    pub fn close_after<T>(self, outcome: Result<T>) -> Result<T> {
        match outcome {
            Ok(value) => {
                // redb places some pages at the far end when it regrows a trimmed file.
                (self.wants_compaction).fetch_or(!self.new && self.written() > 0, Relaxed);
                self.close().map(|()| value)
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                self.wants_compaction.store(false, Relaxed);
                let message = format!(
                    "interrupted; the progress is saved in {}, and the same command carries on",
                    self.path.display()
                );
                self.close()
                    .and(Err(Error::new(ErrorKind::Interrupted, message)))
            }
            Err(error) => Err(error),
        }
    }
}

fn begin(database: &Database) -> Result<WriteTransaction, Failure> {
    let mut txn = database.begin_write()?;
    // Without this, opening after a kill would read the whole file.
    txn.set_quick_repair(true);
    Ok(txn)
}

fn publish(staged: Option<Staged>, path: &Path) -> Result<(), Failure> {
    let Some(staged) = staged else { return Ok(()) };
    if path.exists() && is_vacant(path) {
        std::fs::remove_file(path)?;
    }
    staged.publish().map_err(|cause| match cause.kind() {
        io::ErrorKind::AlreadyExists => redb::Error::DatabaseAlreadyOpen.into(),
        _ => cause.into(),
    })
}

/// Keeps writers away from a table without opening it, which a damaged one may not allow.
pub struct WriteLock(#[expect(dead_code, reason = "held for its lock")] FileBackend);

impl WriteLock {
    /// The byte that redb's writers lock.
    const WRITER_BYTE: u64 = 1 << 62;

    pub fn take(path: &Path) -> Result<Self> {
        let file: File = open_file(path, true)?;
        let (backend, byte) = (FileBackend::new(file), Bound::Included(Self::WRITER_BYTE));
        match backend.try_lock_range(byte, byte) {
            Ok(true) => Ok(Self(backend)),
            Ok(false) => Err(Failure::from(redb::Error::DatabaseAlreadyOpen).at(path)),
            Err(cause) => Err(Failure::from(cause).at(path)),
        }
    }
}
