//! What lies between redb and the disk.
//!
//! A [`TableFile`] is the file and its locks. redb reads it through a [`Snapshot`] and writes it
//! through [`Checked`], both of which verify each page.

/// Implements the locks of `StorageBackend` by those of `self.inner`.
macro_rules! forward_locks {
    () => {
        forward_locks!(try_lock_range -> bool, try_lock_shared_range -> bool);
        forward_locks!(lock_range -> (), lock_shared_range -> (), unlock_range -> ());
        forward_locks!(query_lock_range -> bool);
    };
    ($($method:ident -> $answer:ty),+) => {$(
        fn $method(&self, start: Bound<u64>, end: Bound<u64>) -> Result<$answer, BackendError> {
            self.inner.$method(start, end)
        }
    )+};
}

/// Implements the locks of `StorageBackend` by granting them all. A query gets `$held`.
macro_rules! grant_locks {
    ($held:expr) => {
        grant_locks!(try_lock_range -> bool = true, try_lock_shared_range -> bool = true);
        grant_locks!(lock_range -> () = (), lock_shared_range -> () = (), unlock_range -> () = ());

        fn query_lock_range(&self, start: Bound<u64>, _: Bound<u64>) -> Result<bool, BackendError> {
            Ok($held(start))
        }
    };
    ($($method:ident -> $answer:ty = $granted:expr),+) => {$(
        fn $method(&self, _: Bound<u64>, _: Bound<u64>) -> Result<$answer, BackendError> {
            Ok($granted)
        }
    )+};
}

mod checked;
mod expected;
mod file;
mod first_failure;
mod gathered;
mod header;
mod held;
mod locks;
mod page;
#[cfg(test)]
pub(crate) mod simulated;
mod snapshot;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64};

pub(crate) use checked::Checked;
pub(crate) use file::{TableFile, is_table};
pub(crate) use first_failure::FirstFailure;
pub(crate) use header::HeaderBytes;
pub(crate) use snapshot::{Snapshot, check_bookkeeping, read_header};

/// A table's bytes. Its locks last until it is dropped, however often redb opens and closes it.
pub(crate) type Storage = Arc<dyn redb::StorageBackend>;

/// What a writer and its backend tell each other.
#[derive(Debug, Default)]
pub(crate) struct Control {
    /// Syncs are skipped, which suits a file that has no name yet.
    pub unsynced: AtomicBool,
    /// The database is closed only to be opened again, so the file stays marked as in use.
    pub reopening: AtomicBool,
    /// A commit has cut the last region to any length, as redb does while that is half empty.
    /// Closing and opening again brings it back to a power of two.
    pub ragged: AtomicBool,
    /// The file's length.
    pub len: AtomicU64,
}

/// The error for a file that is not as redb wrote it.
fn damage(what: impl Into<String>) -> std::io::Error {
    std::io::Error::new(std::io::ErrorKind::InvalidData, what.into())
}

/// The `N` bytes at `at`, if `bytes` has them.
fn array<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}
