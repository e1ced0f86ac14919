//! A writer's open transaction, which many threads add to and one commits.

use std::collections::VecDeque;
use std::io;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError, RwLock};
use std::time::{Duration, Instant};

use redb::WriteTransaction;

use super::database::Database;
use super::reader::is_vacant;
use crate::error::{Error, Result};
use crate::options::lock;
use crate::store::encoding::schema::{self, PARTS};
use crate::store::encoding::value::seal_count;
use crate::store::encoding::{Nodes, key_order};
use crate::store::failure::Failure;
use crate::system::Staged;

/// A part and its record, ready to be inserted.
pub struct NewPart {
    pub number: u64,
    pub record: Vec<u8>,
    pub nodes: Nodes,
}

pub struct Transaction {
    pub path: PathBuf,
    /// Shared to add to it, exclusive to commit. `None` once a commit has failed.
    open: RwLock<Option<WriteTransaction>>,
    pub database: Database,
    /// Parts that are yet to be inserted, oldest first. Every commit starts by inserting them,
    /// so none holds a part without those that came before it.
    backlog: Mutex<VecDeque<NewPart>>,
    /// The bytes of the backlog.
    waiting: AtomicU64,
    /// Only one thread at a time may have a redb table open.
    listing: Mutex<()>,
    /// After one failure nothing is committed, and every thread reports that one.
    failure: OnceLock<Error>,
    /// A new file gets its name only once it holds a commit.
    unnamed: Mutex<Option<Staged>>,
    created: Instant,
    started: Mutex<Instant>,
    /// About how much was added since the last commit.
    bytes: AtomicU64,
}

impl Transaction {
    pub fn new(database: Database, path: &Path, unnamed: Option<Staged>) -> Result<Self, Failure> {
        Ok(Self {
            path: path.to_owned(),
            open: RwLock::new(Some(database.begin()?)),
            database,
            backlog: Mutex::default(),
            waiting: AtomicU64::new(0),
            listing: Mutex::default(),
            failure: OnceLock::new(),
            unnamed: Mutex::new(unnamed),
            created: Instant::now(),
            started: Mutex::new(Instant::now()),
            bytes: AtomicU64::new(0),
        })
    }

    /// The age of the transaction, and about how many bytes it has.
    pub fn pending(&self) -> (Duration, u64) {
        (lock(&self.started).elapsed(), self.bytes.load(Relaxed))
    }

    /// For how long the file has been without a name, if it is.
    pub fn unnamed_for(&self) -> Option<Duration> {
        lock(&self.unnamed).as_ref().map(|_| self.created.elapsed())
    }

    /// Runs `work` unless something has failed, and remembers if it fails.
    fn attempt(&self, work: impl FnOnce() -> Result<(), Failure>) -> Result<()> {
        if self.failure.get().is_none()
            && let Err(failure) = work()
        {
            let error = self.database.first_failure.explain(failure).at(&self.path);
            self.failure.get_or_init(|| error);
        }
        match self.failure.get() {
            Some(error) => Err(error.saying(error)),
            None => Ok(()),
        }
    }

    /// Changes the table: no commit holds only a part of `work`.
    pub fn write(&self, work: impl FnOnce(&WriteTransaction) -> Result<(), Failure>) -> Result<()> {
        let txn = self.open.read().unwrap_or_else(PoisonError::into_inner);
        self.bytes.fetch_add(1, Relaxed);
        self.attempt(|| work(txn.as_ref().ok_or(redb::Error::PreviousIo)?))
    }

    /// Adds a part to the backlog.
    pub fn add(&self, part: NewPart) {
        self.waiting.fetch_add(part.nodes.bytes(), Relaxed);
        lock(&self.backlog).push_back(part);
        self.bytes.fetch_add(1, Relaxed);
    }

    /// Inserts the oldest parts until the backlog has at most `left` bytes. It waits for a commit
    /// to end only if the backlog has more than `room`.
    pub fn work_off(&self, left: u64, room: u64) -> Result<()> {
        let open = match self.open.try_read() {
            Ok(open) => open,
            Err(_) if self.waiting.load(Relaxed) <= room => return self.attempt(|| Ok(())),
            Err(_) => self.open.read().unwrap_or_else(PoisonError::into_inner),
        };
        self.attempt(|| {
            let txn = open.as_ref().ok_or(redb::Error::PreviousIo)?;
            // Only those that wait now, or other threads could keep this one here for ever.
            let most = lock(&self.backlog).len();
            let mut needed = (0..most).take_while(|_| self.waiting.load(Relaxed) > left);
            needed.try_for_each(|_| self.insert_oldest(txn))
        })
    }

    /// Appends the nodes of the backlog's oldest part in key order, so that every page is full.
    fn insert_oldest(&self, txn: &WriteTransaction) -> Result<(), Failure> {
        let Some(part) = lock(&self.backlog).pop_front() else {
            return Ok(());
        };
        self.waiting.fetch_sub(part.nodes.bytes(), Relaxed);
        let (name, nodes) = (schema::nodes_name(part.number), &part.nodes);
        let mut table = txn.open_table(schema::nodes(&name))?;
        let mut cursor = table.upper_bound_mut(Bound::<u128>::Unbounded)?;
        let mut value = Vec::new();
        let node = |&place: &u32| {
            let count = &nodes.counts[place as usize * nodes.width..][..nodes.width];
            (nodes.keys[place as usize], count)
        };
        for places in key_order(&nodes.keys).chunks(16) {
            // Touching several nodes first lets their cache misses overlap.
            let touch =
                |(key, count): (u128, &[u64])| key as u64 ^ count[0] ^ count[count.len() - 1];
            std::hint::black_box(places.iter().map(node).map(touch).fold(0, |a, b| a ^ b));
            for (key, count) in places.iter().map(node) {
                value.clear();
                seal_count(key, count, &mut value);
                cursor.insert_before(key, &value[..])?;
            }
        }
        cursor.close()?;
        self.bytes.fetch_add(nodes.bytes(), Relaxed);
        let _turn = lock(&self.listing);
        txn.open_table(PARTS)?.insert(part.number, &*part.record)?;
        Ok(())
    }

    /// Commits, and with `name` gives a new file its name. With `go_on` it starts the next
    /// transaction.
    pub fn commit(&self, name: bool, go_on: bool) -> Result<()> {
        let mut open = self.open.write().unwrap_or_else(PoisonError::into_inner);
        self.attempt(|| {
            *lock(&self.started) = Instant::now();
            let txn = open.take().ok_or(redb::Error::PreviousIo)?;
            let waiting = lock(&self.backlog).len();
            (0..waiting).try_for_each(|_| self.insert_oldest(&txn))?;
            txn.commit()?;
            self.bytes.store(lock(&self.backlog).len() as u64, Relaxed);
            if name {
                self.publish()?;
            }
            *open = go_on.then(|| self.database.begin()).transpose()?;
            Ok(())
        })
    }

    /// After the last commit: closes up gaps of `freed` bytes, closes the file and names it.
    pub fn close(&self, freed: u64) -> Result<()> {
        self.attempt(|| {
            self.database.compact(freed)?;
            self.database.close()?;
            self.publish()
        })
    }

    fn publish(&self) -> Result<(), Failure> {
        let Some(staged) = lock(&self.unnamed).take() else {
            return Ok(());
        };
        self.database.set_synced(true);
        if self.path.exists() && is_vacant(&self.path) {
            std::fs::remove_file(&self.path)?;
        }
        staged.publish().map_err(|cause| match cause.kind() {
            io::ErrorKind::AlreadyExists => redb::Error::DatabaseAlreadyOpen.into(),
            _ => cause.into(),
        })
    }
}
