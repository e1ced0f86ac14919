//! The locks that a process holds while it has a table open (see "Lock bytes" in redb's
//! `docs/design.md`). They are taken here and not by redb, so that they outlast a reopening, and so
//! that a file which redb cannot open can have them.

use std::ops::{Bound, Range};

use redb::backends::FileBackend;
use redb::{Error, StorageBackend};

const WRITER: u64 = 1 << 62;
const SHARED_WRITER: u64 = WRITER + 1;
const SHARED_READER: u64 = WRITER + 2;
/// Says that a file which is marked as in use needs no repair.
pub(super) const CONSISTENT: u64 = WRITER + 4;
/// One byte for each generation of the protocol; this is the first.
const GENERATIONS: Range<u64> = WRITER + 5..WRITER + 70;

/// All the lock bytes above. The header's lock lies below, and those of transactions above.
pub(super) const WHILE_OPEN: Range<u64> = WRITER..GENERATIONS.end;

pub(super) fn byte(at: u64) -> Bound<u64> {
    Bound::Included(at)
}

/// Takes a reader's or the writer's locks. False if the file system has none, which it may say
/// with ENOSYS, EOPNOTSUPP, ENOLCK or EINVAL.
pub(super) fn take(file: &FileBackend, write: bool) -> Result<bool, Error> {
    let shared = |at| file.try_lock_shared_range(byte(at), byte(at));
    let sole = |at| file.try_lock_range(byte(at), byte(at));
    let take = || {
        let refusal = if !shared(GENERATIONS.start)? {
            Error::DatabaseAlreadyOpen
        } else if has_other_generation(file)? {
            Error::LockProtocolMismatch
        } else if match write {
            true => sole(SHARED_WRITER)? && sole(WRITER)? && shared(CONSISTENT)?,
            false => shared(SHARED_READER)?,
        } {
            return Ok(Ok(true));
        } else {
            Error::DatabaseAlreadyOpen
        };
        Ok::<_, redb::BackendError>(Err(refusal))
    };
    take().unwrap_or(Ok(false))
}

/// On Windows, to ask is to hold these bytes for a moment. So two who ask at once can see each other.
fn has_other_generation(file: &FileBackend) -> Result<bool, redb::BackendError> {
    for _ in 0..if cfg!(windows) { 100 } else { 1 } {
        if !file.query_lock_range(byte(GENERATIONS.start + 1), byte(GENERATIONS.end - 1))? {
            return Ok(false);
        }
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    Ok(true)
}
