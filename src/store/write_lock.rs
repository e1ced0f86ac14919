use std::ops::Bound;
use std::path::Path;

use redb::StorageBackend;
use redb::backends::FileBackend;

use super::failure::Failure;
use super::reader::open_file;
use crate::error::Result;

/// Keeps writers away from a table without opening it, which a damaged one may not allow.
pub struct WriteLock(#[expect(dead_code, reason = "held for its lock")] FileBackend);

impl WriteLock {
    /// The byte that redb's writers lock.
    const WRITER_BYTE: u64 = 1 << 62;

    pub fn take(path: &Path) -> Result<Self> {
        let file = open_file(path, true)?;
        let (backend, byte) = (FileBackend::new(file), Bound::Included(Self::WRITER_BYTE));
        match backend.try_lock_range(byte, byte) {
            Ok(true) => Ok(Self(backend)),
            Ok(false) => Err(Failure::from(redb::Error::DatabaseAlreadyOpen).at(path)),
            Err(cause) => Err(Failure::from(cause).at(path)),
        }
    }
}
