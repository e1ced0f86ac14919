//! Running read transactions on snapshots, which are replaced when they are stale or large.

use std::sync::{Arc, Mutex};

use redb::{ConcurrencyMode, ReadOnlyDatabase, ReadTransaction, ReadableDatabase};

use crate::options::lock;
use crate::store::backend::{self, FirstFailure, HeaderBytes, Snapshot, Storage};
use crate::store::failure::Failure;

/// The settings that readers and writers share, for a budget of `memory` bytes.
pub fn builder(memory: u64) -> redb::Builder {
    let mut builder = redb::Builder::new();
    builder.set_concurrency_mode(ConcurrencyMode::SingleWriter);
    // Parts are read and written in order, so a larger cache gains nothing.
    builder.set_cache_size((memory / 16).clamp(1 << 20, 4 << 20) as usize);
    builder
}

pub struct Connection {
    pub storage: Storage,
    memory: u64,
    /// What the threads share, until it fails or has grown too large.
    current: Mutex<Option<Arc<Opened>>>,
}

struct Opened {
    database: ReadOnlyDatabase,
    snapshot: Snapshot,
    first_failure: FirstFailure,
}

impl Opened {
    fn run<T>(
        &self,
        work: impl FnOnce(&ReadTransaction) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let run = || work(&self.database.begin_read()?);
        run().map_err(|failure| self.first_failure.explain(failure))
    }
}

impl Connection {
    pub fn new(storage: Storage, memory: u64) -> Self {
        Self {
            storage,
            memory,
            current: Mutex::default(),
        }
    }

    /// Runs `work` in a transaction of its own, and again if it fails for another thread's reason
    /// or because a writer has moved on. Memory is given back only between calls.
    pub fn read<T>(
        &self,
        mut work: impl FnMut(&ReadTransaction) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        // A checksum takes up to 90 bytes while its map grows.
        let most = (self.memory / 1024).clamp(1 << 13, 1 << 17) as usize;
        let current = lock(&self.current).clone();
        if let Some(opened) = current.filter(|opened| opened.snapshot.checksums() < most)
            && let Ok(value) = opened.run(&mut work)
        {
            return Ok(value);
        }
        *lock(&self.current) = None;
        self.on_latest(|header| {
            let snapshot = Snapshot::new(self.storage.clone(), header)?;
            let first_failure = FirstFailure::default();
            let backend = first_failure.watch(snapshot.clone());
            let opened = Opened {
                database: builder(self.memory).open_read_only_with_backend(backend)?,
                snapshot,
                first_failure,
            };
            let value = opened.run(&mut work)?;
            *lock(&self.current) = Some(Arc::new(opened));
            Ok(value)
        })
    }

    #[cfg(test)]
    pub fn checksums(&self) -> usize {
        (lock(&self.current).as_ref()).map_or(0, |opened| opened.snapshot.checksums())
    }

    /// Checks what only a writer reads.
    pub fn check_bookkeeping(&self) -> Result<(), Failure> {
        self.on_latest(|header| Ok(backend::check_bookkeeping(&self.storage, header)?))
    }

    /// No writer touches the pages of the latest commit, so damage is real only if the header is
    /// the same before and after it shows.
    fn on_latest<T>(
        &self,
        mut work: impl FnMut(HeaderBytes) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut header = backend::read_header(&self.storage)?;
        loop {
            let outcome = work(header);
            if !outcome.as_ref().is_err_and(Failure::is_damage)
                || std::mem::replace(&mut header, backend::read_header(&self.storage)?) == header
            {
                return outcome;
            }
        }
    }
}
