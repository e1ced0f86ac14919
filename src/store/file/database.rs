//! The redb database of a writer.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use redb::{CompactionError, CompactionMode, ReadableDatabase, WriteTransaction};

use super::connection::builder;
use crate::options::{Context, lock};
use crate::store::backend::{Checked, Control, FirstFailure, Storage};
use crate::store::encoding::schema;
use crate::store::failure::Failure;

pub struct Database {
    /// `None` once it is closed, or could not be opened again.
    open: Mutex<Option<redb::Database>>,
    pub storage: Storage,
    pub context: Context,
    pub first_failure: FirstFailure,
    control: Arc<Control>,
}

impl Database {
    /// Opens a table in the current format, which empty storage is given.
    pub fn open(storage: Storage, context: &Context, synced: bool) -> Result<Self, Failure> {
        let database = Self {
            open: Mutex::default(),
            storage,
            context: context.clone(),
            first_failure: FirstFailure::default(),
            control: Arc::default(),
        };
        database.set_synced(synced);
        let migrated = database.migrate();
        migrated.map_err(|failure| database.first_failure.explain(failure))?;
        Ok(database)
    }

    fn connect(&self) -> Result<redb::Database, Failure> {
        let backend = Checked::new(self.storage.clone(), self.control.clone());
        // The smallest cache: pages wait in `Gathered` instead.
        Ok(builder(0).create_with_backend(self.first_failure.watch(backend))?)
    }

    fn migrate(&self) -> Result<(), Failure> {
        let (new, database) = (self.storage.len()? == 0, self.connect()?);
        let version = match new {
            true => 0,
            false => schema::version(&database.begin_read()?)?,
        };
        *lock(&self.open) = Some(database);
        if version < schema::FORMAT {
            let txn = self.begin()?;
            schema::migrate(&txn, version)?;
            txn.commit()?;
        }
        Ok(())
    }

    /// A file without a name needs no sync.
    pub fn set_synced(&self, synced: bool) {
        self.control.unsynced.store(!synced, Relaxed);
    }

    /// The length of the file.
    pub fn len(&self) -> u64 {
        self.control.len.load(Relaxed)
    }

    /// Starts a transaction. The last one must have ended.
    pub fn begin(&self) -> Result<WriteTransaction, Failure> {
        if self.control.ragged.load(Relaxed) {
            self.control.reopening.store(true, Relaxed);
            self.close()?;
            *lock(&self.open) = Some(self.connect()?);
            self.control.reopening.store(false, Relaxed);
            self.control.ragged.store(false, Relaxed);
        }
        let open = lock(&self.open);
        let database = open.as_ref().ok_or(redb::Error::PreviousIo)?;
        let mut txn = database.begin_write()?;
        // Without this, opening after a kill would read the whole file.
        txn.set_quick_repair(true);
        Ok(txn)
    }

    /// Closes up gaps of `freed` bytes, if that pays. redb reads the whole file for it, and keeps
    /// some 200 bytes in memory for each page.
    pub fn compact(&self, freed: u64) -> Result<(), Failure> {
        let pays = freed > self.len() / 64 && self.len() / 20 < self.context.memory();
        let mut open = lock(&self.open);
        match (open.as_mut().filter(|_| pays)).map(|open| open.compact(CompactionMode::Balanced)) {
            // Another program is reading; the gaps are left for later parts.
            None | Some(Ok(_) | Err(CompactionError::TransactionInProgress)) => Ok(()),
            Some(Err(cause)) => Err(cause.into()),
        }
    }

    /// Trims the file to its last page in use.
    pub fn close(&self) -> Result<(), Failure> {
        let open = lock(&self.open).take();
        Ok(open.ok_or(redb::Error::PreviousIo)?.close()?)
    }
}
