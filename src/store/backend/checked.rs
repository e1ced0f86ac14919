//! What redb writes through. It verifies the pages that redb reads, and keeps the file dense.
//!
//! redb fills its smallest free blocks first. So pages fill a region from its start only while its
//! length is a power of two: at any other length small blocks lie at the far end, and once they are
//! in use, closing cannot trim what is free before them.

use std::ops::Bound;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use redb::{BackendError, StorageBackend};

use super::expected::{self, Expectations};
use super::gathered::Gathered;
use super::header::{self, Header, HeaderBytes};
use super::held::Held;
use super::page::{PAGE_BYTES, REGION_PAGES};
use super::{Control, Storage};

/// A file of fewer pages is not worth the syncs of opening it again.
const SMALL_PAGES: u64 = 1 << 12;

/// For one opening of a database in `ConcurrencyMode::SingleWriter`. Damage is an I/O error of kind
/// [`std::io::ErrorKind::InvalidData`].
#[derive(Debug)]
pub(crate) struct Checked {
    inner: Storage,
    control: Arc<Control>,
    /// A page without an entry was written by this process. An entry goes stale only once no
    /// transaction can reach its page, and is removed before one can reach that offset again.
    expected: Expectations,
    held: Held,
    rounded: AtomicBool,
}

impl Checked {
    pub(crate) fn new(inner: Storage, control: Arc<Control>) -> Self {
        Self {
            inner: Arc::new(Gathered::new(inner, control.clone())),
            control,
            expected: Expectations::default(),
            held: Held::default(),
            rounded: AtomicBool::new(false),
        }
    }

    /// Expects only what redb goes on to use: the pages of the other commit slot may be reused.
    fn check_header(&self, bytes: &mut HeaderBytes) -> Result<(), BackendError> {
        let (header, len) = (Header::check(bytes)?, self.inner.len()?);
        header.check_writable(len)?;
        if !self.rounded.swap(true, Relaxed) {
            self.round_up(len)?;
        }
        self.expected.add(header.system_root());
        self.expected.add(header.user_root());
        Ok(())
    }

    /// Lengthens the last region to a power of two of pages, while redb opens the file.
    fn round_up(&self, len: u64) -> Result<(), BackendError> {
        let pages = len.div_ceil(PAGE_BYTES) - 1;
        let added = match pages % REGION_PAGES {
            0 => 0,
            last => last.next_power_of_two() - last,
        };
        let rounded = (1 + pages + added) * PAGE_BYTES;
        self.control.len.store(rounded, Relaxed);
        if rounded != len {
            self.inner.set_len(rounded)?;
            self.sync_data()?;
        }
        Ok(())
    }
}

impl StorageBackend for Checked {
    fn len(&self) -> Result<u64, BackendError> {
        self.inner.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        if self.held.read(offset, out)? {
            return Ok(());
        }
        expected::read(&self.inner, offset, out)?;
        if offset > 0 {
            self.expected.check(offset, out)?;
        } else if let Some(header) = out.first_chunk_mut() {
            // A shorter read is for the magic number alone.
            self.check_header(header)?;
        }
        Ok(())
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.held.forget(len..u64::MAX);
        self.inner.set_len(len)?;
        let shorter = len < self.control.len.swap(len, Relaxed);
        let pages = len / PAGE_BYTES - 1;
        let ragged = shorter && pages > SMALL_PAGES && !pages.is_multiple_of(REGION_PAGES);
        self.control.ragged.store(ragged, Relaxed);
        Ok(())
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.held.write_out(&self.inner)?;
        self.inner.sync_data()
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        if offset == 0 && self.control.reopening.load(Relaxed) {
            return self.inner.write(0, &header::marked_in_use(data));
        }
        self.expected.forget(offset);
        match self.held.hold(offset, data) {
            true => Ok(()),
            false => self.inner.write(offset, data),
        }
    }

    forward_locks!();
}
