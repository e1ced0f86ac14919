//! A backend that lets no damaged page reach redb.
//!
//! redb keeps a checksum beside every pointer to a page, but trusts what it reads. It always
//! comes to a page through its parent, and to a root through the header, so each read can be
//! checked against what an earlier one said. Opening stays cheap, however large the file.

use std::collections::HashMap;
use std::io;
use std::ops::Bound;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use redb::{BackendError, StorageBackend};

use super::damage;
use super::header::{HEADER_BYTES, Header};
use super::page::{Expected, Link, PAGE_BYTES, REGION_PAGES};

/// A writer locks this byte to say that a file marked as in use needs no repair.
const CONSISTENT_BYTE: Bound<u64> = Bound::Included((1 << 62) + 4);

/// Verifies each page as it is read from `B`, for a database in `ConcurrencyMode::SingleWriter`.
///
/// Damage is an I/O error of kind [`io::ErrorKind::InvalidData`]. As after any I/O error, redb then
/// answers `PreviousIo` until the database is opened again.
#[derive(Debug)]
pub(crate) struct Checked<B> {
    inner: B,
    role: Role,
    /// By offset. An entry goes stale only once no transaction can reach its page, and is replaced
    /// or removed before one can reach that offset again.
    expected: Mutex<HashMap<u64, Expected>>,
    rounded: AtomicBool,
}

#[derive(Debug)]
enum Role {
    Reader,
    Writer { unsynced: Arc<AtomicBool> },
}

impl<B: StorageBackend> Checked<B> {
    /// For a read-only database. It also opens a file whose writer was killed: every commit has
    /// two phases, so the last one is whole.
    pub(crate) fn reader(inner: B) -> Self {
        Self::new(inner, Role::Reader)
    }

    /// For the one writer. Syncs are skipped while `unsynced` is set, which suits a staged file.
    pub(crate) fn writer(inner: B, unsynced: Arc<AtomicBool>) -> Self {
        Self::new(inner, Role::Writer { unsynced })
    }

    fn new(inner: B, role: Role) -> Self {
        Self {
            inner,
            role,
            expected: Mutex::default(),
            rounded: AtomicBool::new(false),
        }
    }

    fn is_reader(&self) -> bool {
        matches!(self.role, Role::Reader)
    }

    fn expected(&self) -> MutexGuard<'_, HashMap<u64, Expected>> {
        self.expected.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn expect(&self, links: impl IntoIterator<Item = Link>) {
        let entries = links.into_iter().map(|link| (link.offset, link.expected));
        self.expected().extend(entries);
    }

    /// Expects only what redb goes on to use. The pages of the other commit slot may have been
    /// reused, and so may, at any time, those of the system tree beside a reader.
    fn check_header(&self, bytes: &mut [u8; HEADER_BYTES]) -> io::Result<()> {
        let mut header = Header::check(bytes)?;
        if self.is_reader() {
            header.publish_primary();
        } else {
            header.check_writable(self.inner.len()?)?;
            if !self.rounded.swap(true, Ordering::Relaxed) {
                self.round_up()?;
            }
            header.distrust_superseded_allocator();
            self.expect(header.system_root());
        }
        self.expect(header.user_root());
        Ok(())
    }

    /// Lengthens the file to a power of two of pages, while redb opens it and holds the lock.
    ///
    /// redb doubles the file and fills its smallest free blocks first. From any other length some
    /// of those lie at the far end, and closing could then not trim the unused half.
    fn round_up(&self) -> Result<(), BackendError> {
        let pages = self.inner.len()? / PAGE_BYTES - 1;
        if pages < REGION_PAGES && !pages.is_power_of_two() {
            self.inner
                .set_len((1 + pages.next_power_of_two()) * PAGE_BYTES)?;
            self.sync_data()?;
        }
        Ok(())
    }

    fn check_page(&self, offset: u64, page: &[u8]) -> io::Result<()> {
        let expected = self.expected().get(&offset).copied();
        if expected.is_none() && !self.is_reader() {
            // This process wrote it.
            return Ok(());
        }
        let links = expected.and_then(|expected| expected.verify(page));
        self.expect(links.ok_or_else(|| {
            damage(format!(
                "the page at byte {offset} does not match its checksum"
            ))
        })?);
        Ok(())
    }
}

impl<B: StorageBackend> StorageBackend for Checked<B> {
    fn len(&self) -> Result<u64, BackendError> {
        self.inner.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        if let Err(error) = self.inner.read(offset, out) {
            let end = offset.saturating_add(out.len() as u64);
            return Err(match self.inner.len() {
                Ok(len) if len < end => damage(format!(
                    "it is cut short: {len} bytes, where at least {end} are needed"
                ))
                .into(),
                _ => error,
            });
        }
        if offset > 0 {
            self.check_page(offset, out)?;
        } else if let Some(header) = out.first_chunk_mut() {
            // A shorter read is for the magic number alone.
            self.check_header(header)?;
        }
        Ok(())
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.inner.set_len(len)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        match &self.role {
            Role::Writer { unsynced } if unsynced.load(Ordering::Acquire) => Ok(()),
            _ => self.inner.sync_data(),
        }
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.expected().remove(&offset);
        self.inner.write(offset, data)
    }

    fn query_lock_range(&self, start: Bound<u64>, end: Bound<u64>) -> Result<bool, BackendError> {
        if self.is_reader() && (start, end) == (CONSISTENT_BYTE, CONSISTENT_BYTE) {
            return Ok(true);
        }
        self.inner.query_lock_range(start, end)
    }

    forward_locks!();
}
