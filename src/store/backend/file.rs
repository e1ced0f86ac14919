//! The real file, and keeping all writers but one out of it.
//!
//! Where locks work, they do that. Elsewhere a writer holds a [`Claim`] for as long as it writes.
//! The two kinds can meet on one file system, so a writer with locks holds the claim too, until it
//! has marked the file as in use; and one without locks stays out of a file that is so marked,
//! unless the claim of a process that has ended explains the mark.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::ops::Bound;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use redb::backends::FileBackend;
use redb::{BackendError, StorageBackend};

use super::expected::{BAD_SECTOR, is_bad_sector};
use super::header::{self, HEADER_BYTES};
use super::locks;
use crate::error::{Error, ErrorKind, Result};
use crate::message::message;
use crate::options::{Context, lock};
use crate::settings::{Command, TAKE_OVER};
use crate::store::failure::Failure;
use crate::system::{self, Claim, Refusal};

const REDB_MAGIC: &[u8] = b"redb\x1a\x0a\xa9\x0d\x0a";

/// Write-back starts each time this many more bytes have been written.
const WRITE_BACK_BYTES: u64 = 4 << 20;

/// redb's file backend, but the disk works while pages are written, not only at the commit.
#[derive(Debug)]
pub(crate) struct TableFile {
    inner: FileBackend,
    /// `FileBackend` does not lend its own. A reader has none.
    handle: Option<File>,
    /// Whether redb's locks for the header and for transactions go to the file system.
    locking: bool,
    /// The claim of a writer without locks.
    claim: Option<Claim>,
    /// Bytes written since the last sync.
    written: AtomicU64,
    /// How often the disk has failed at each offset. It can take many seconds each time, and a
    /// repair comes back to a bad page for everything below it.
    failures: Mutex<HashMap<u64, u32>>,
    /// The process that opened it.
    process: u32,
}

impl TableFile {
    pub(crate) fn for_reading(path: &Path) -> Result<Self> {
        Self::open(path, false)
    }

    /// A file that never changes, and so needs no lock.
    pub(crate) fn unchanging(path: &Path) -> Result<Self, Failure> {
        let file = Self::unlocked(File::open(path)?, false);
        match file.starts_with(REDB_MAGIC)? {
            true => Ok(file),
            false => Err(Failure::damage("it does not start as a piece does")),
        }
    }

    /// The caller keeps the claim that this may return until the file is marked as in use.
    pub(crate) fn for_writing(path: &Path, context: &Context) -> Result<(Self, Option<Claim>)> {
        // First, so that a repair cannot replace the file between its opening and its locks.
        let claim = Claim::take(path, context.takes_over());
        let mut file = Self::open(path, true)?;
        if file.locking {
            return match claim {
                // A folder that cannot be written is no reason to refuse a table that can.
                Err(Refusal::Failed(_)) if !Claim::exists(path) => Ok((file, None)),
                claim => Ok((file, Some(claim.map_err(|why| refused(path, why))?))),
            };
        }
        let claim = claim.map_err(|why| refused(path, why))?;
        if file.is_in_use() && !claim.is_inherited() && !context.takes_over() {
            return Err(refused(path, Refusal::Unsure("a process".to_owned())));
        }
        file.claim = Some(claim);
        Ok((file, None))
    }

    /// A new file that gets the name `path` while it is still written.
    pub(crate) fn to_be_named(file: File, path: &Path, context: &Context) -> Result<Self> {
        let mut file = Self::new(file, path, true)?;
        if !file.locking {
            let claim = Claim::take(path, context.takes_over());
            file.claim = Some(claim.map_err(|why| refused(path, why))?);
        }
        Ok(file)
    }

    /// A new file that nobody else can open.
    pub(crate) fn private(file: File) -> Self {
        Self::unlocked(file, true)
    }

    fn unlocked(file: File, write: bool) -> Self {
        Self {
            handle: write.then(|| system::duplicate(&file).ok()).flatten(),
            inner: FileBackend::new(file),
            locking: false,
            claim: None,
            written: AtomicU64::new(0),
            failures: Mutex::default(),
            process: std::process::id(),
        }
    }

    fn new(file: File, path: &Path, write: bool) -> Result<Self> {
        let trusted = write && !system::locks_are_local(&file);
        let mut file = Self::unlocked(file, write);
        let locked = locks::take(&file.inner, write);
        file.locking = locked.map_err(|cause| Failure::from(cause).at(path))? && trusted;
        Ok(file)
    }

    /// Opens a file that has redb's signature.
    fn open(path: &Path, write: bool) -> Result<Self> {
        let failed = |cause: io::Error| match cause.kind() {
            io::ErrorKind::NotFound => {
                let build = Command::BuildTable.call([]);
                let message = message!("there is no table {}; {} makes one", path, build);
                Error::new(ErrorKind::Io(cause.kind()), message).because(cause)
            }
            _ => Failure::from(cause).at(path),
        };
        if !path.metadata().map_err(failed)?.is_file() {
            return Err(Failure::NotRedb.at(path));
        }
        let file = File::options().read(true).write(write).open(path);
        let file = Self::new(file.map_err(failed)?, path, write)?;
        let is_redb = file.starts_with(REDB_MAGIC);
        match is_redb.map_err(|failure| failure.at(path))? {
            true => Ok(file),
            false => Err(Failure::NotRedb.at(path)),
        }
    }

    fn starts_with(&self, signature: &[u8]) -> Result<bool, Failure> {
        let mut start = vec![0; signature.len()];
        if self.len()? >= start.len() as u64 {
            self.read(0, &mut start)?;
        }
        Ok(start == signature)
    }

    fn is_in_use(&self) -> bool {
        let mut header = [0; HEADER_BYTES];
        self.inner.read(0, &mut header).is_ok() && header::is_in_use(&header)
    }

    fn forwards(&self, start: Bound<u64>) -> bool {
        self.locking && !matches!(start, Bound::Included(at) if locks::WHILE_OPEN.contains(&at))
    }
}

impl Drop for TableFile {
    fn drop(&mut self) {
        // A fork shares its parent's locks and claim, and must leave them to it.
        if self.process != std::process::id() {
            return std::mem::forget(self.claim.take());
        }
        if let Some(claim) = self.claim.take()
            && self.is_in_use()
        {
            claim.bequeath();
        }
        // A duplicate of the handle would keep the locks. If this fails, they go with the last one.
        let _ = self.inner.close();
    }
}

/// Whether a file is a table, if only one whose line ends were converted on its way.
pub(crate) fn is_table(path: &Path) -> bool {
    let file = File::open(path).map(|file| TableFile::unlocked(file, false));
    file.is_ok_and(|file| file.starts_with(&REDB_MAGIC[..5]).unwrap_or(false))
}

fn refused(path: &Path, why: Refusal) -> Error {
    let file = path.display();
    match why {
        Refusal::Running => Failure::from(redb::Error::DatabaseAlreadyOpen).at(path),
        Refusal::Unsure(who) => Error::new(
            ErrorKind::Locked,
            message!(
                "{file} is locked: {who} opened it for writing and has not closed it, and \
                 without file locks there is no telling whether another process still writes to \
                 it; if none does, pass {}",
                TAKE_OVER
            ),
        ),
        Refusal::Failed(cause) => Error::io(
            format_args!("claim {file} for writing, by a folder {file}.writer"),
            &cause,
        ),
    }
}

/// Implements locks by those of the file system, or else with the given answer.
macro_rules! lock_or {
    ($($method:ident -> $answer:ty = $otherwise:expr),+) => {$(
        fn $method(&self, start: Bound<u64>, end: Bound<u64>) -> Result<$answer, BackendError> {
            match self.forwards(start) {
                true => self.inner.$method(start, end),
                false => Ok($otherwise),
            }
        }
    )+};
}

impl StorageBackend for TableFile {
    fn len(&self) -> Result<u64, BackendError> {
        self.inner.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let is_hopeless = |&times: &u32| times >= 4;
        if offset > 0 && lock(&self.failures).get(&offset).is_some_and(is_hopeless) {
            return Err(io::Error::from_raw_os_error(BAD_SECTOR).into());
        }
        // Windows fails a read of the header while a writer has its lock, so wait for that.
        let (start, end) = (Bound::Included(0), Bound::Excluded(HEADER_BYTES as u64));
        let waits = cfg!(windows) && offset == 0 && !self.locking;
        let locked = waits && self.inner.lock_shared_range(start, end).is_ok();
        let outcome = self.inner.read(offset, out);
        if outcome.as_ref().is_err_and(is_bad_sector) {
            *lock(&self.failures).entry(offset).or_default() += 1;
        }
        if locked {
            self.inner.unlock_range(start, end)?;
        }
        outcome
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.inner.set_len(len)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.written.store(0, Ordering::Relaxed);
        self.inner.sync_data()
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        if offset == 0 && self.claim.as_ref().is_some_and(Claim::is_lost) {
            return Err(io::Error::other("another process has taken it over").into());
        }
        self.inner.write(offset, data)?;
        let len = data.len() as u64;
        let before = self.written.fetch_add(len, Ordering::Relaxed);
        if before % WRITE_BACK_BYTES + len >= WRITE_BACK_BYTES
            && let Some(handle) = &self.handle
        {
            start_write_back(handle);
        }
        Ok(())
    }

    lock_or!(try_lock_range -> bool = true, try_lock_shared_range -> bool = true);
    lock_or!(lock_range -> () = (), lock_shared_range -> () = (), unlock_range -> () = ());
    lock_or!(query_lock_range -> bool = false);
}

/// Only a hint: it waits for nothing, so a failed write is still reported by the next sync.
/// With plain writes of 4 KiB at 200 MB/s, it cut the wait in the sync by about half.
#[cfg(target_os = "linux")]
fn start_write_back(file: &File) {
    use std::os::fd::AsRawFd;
    // SAFETY: the call takes no pointer, and `file` keeps the descriptor open.
    unsafe { libc::sync_file_range(file.as_raw_fd(), 0, 0, libc::SYNC_FILE_RANGE_WRITE) };
}

#[cfg(not(target_os = "linux"))]
fn start_write_back(_file: &File) {}
