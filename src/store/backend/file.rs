//! The real file.

use std::fs::File;
use std::ops::Bound;
use std::sync::atomic::{AtomicU64, Ordering};

use redb::backends::FileBackend;
use redb::{BackendError, StorageBackend};

/// Write-back starts each time this many more bytes have been written.
const WRITE_BACK_BYTES: u64 = 4 << 20;

/// redb's file backend, but the disk works while pages are written, not only at the commit.
pub(crate) fn file(file: File) -> impl StorageBackend {
    EagerFile {
        handle: file.try_clone().ok(),
        inner: FileBackend::new(file),
        written: AtomicU64::new(0),
    }
}

#[derive(Debug)]
struct EagerFile {
    inner: FileBackend,
    /// `FileBackend` does not lend its own.
    handle: Option<File>,
    /// Bytes written since the last sync.
    written: AtomicU64,
}

impl StorageBackend for EagerFile {
    fn len(&self) -> Result<u64, BackendError> {
        self.inner.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        self.inner.read(offset, out)
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.inner.set_len(len)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.written.store(0, Ordering::Relaxed);
        self.inner.sync_data()
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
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

    forward_locks!();
    forward_locks!(query_lock_range -> bool);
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
