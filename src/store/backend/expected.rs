//! Letting no damaged page reach redb.
//!
//! redb keeps a checksum beside every pointer to a page, but trusts what it reads. It always
//! comes to a page through its parent, and to a root through the header, so each read can be
//! checked against what an earlier one said. Opening stays cheap, however large the file.

use std::collections::HashMap;
use std::io;
use std::sync::Mutex;

use redb::BackendError;

use super::page::{Expected, Link};
use super::{Storage, damage};
use crate::options::lock;

/// What the pages read so far say of their children, by offset.
#[derive(Debug, Default)]
pub(super) struct Expectations(Mutex<HashMap<u64, Expected>>);

impl Expectations {
    pub(super) fn len(&self) -> usize {
        lock(&self.0).len()
    }

    pub(super) fn add(&self, links: impl IntoIterator<Item = Link>) {
        let entries = links.into_iter().map(|link| (link.offset, link.expected));
        lock(&self.0).extend(entries);
    }

    pub(super) fn forget(&self, offset: u64) {
        lock(&self.0).remove(&offset);
    }

    /// Checks a page and takes in its links. False if nothing is expected of it.
    pub(super) fn check(&self, offset: u64, page: &[u8]) -> io::Result<bool> {
        let Some(expected) = lock(&self.0).get(&offset).copied() else {
            return Ok(false);
        };
        self.add(expected.verify(page).ok_or_else(|| mismatch(offset))?);
        Ok(true)
    }
}

pub(super) fn mismatch(offset: u64) -> io::Error {
    let what = format!("the page at byte {offset} does not match its checksum");
    damage(what)
}

/// How a bad sector shows: EIO, or ERROR_CRC on Windows.
pub(super) const BAD_SECTOR: i32 = if cfg!(windows) { 23 } else { 5 };

pub(super) fn is_bad_sector(error: &BackendError) -> bool {
    matches!(error, BackendError::Io(cause) if cause.raw_os_error() == Some(BAD_SECTOR))
}

/// Reads, and tells damage from other failures. A page is damaged if the file ends before it, or
/// if the disk fails on it twice and yet gives the start of the file.
pub(super) fn read(storage: &Storage, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
    let mut outcome = storage.read(offset, out);
    if outcome.as_ref().is_err_and(is_bad_sector) {
        outcome = storage.read(offset, out);
    }
    let what = match &outcome {
        Err(BackendError::Io(cause)) if cause.kind() == io::ErrorKind::UnexpectedEof => {
            let (len, end) = (storage.len()?, offset.saturating_add(out.len() as u64));
            format!("it is cut short: {len} bytes, where at least {end} are needed")
        }
        Err(error @ BackendError::Io(cause))
            if is_bad_sector(error) && offset > 0 && storage.read(0, &mut [0]).is_ok() =>
        {
            format!("the disk cannot read the page at byte {offset}: {cause}")
        }
        _ => return outcome,
    };
    Err(damage(what).into())
}
