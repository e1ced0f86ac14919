//! What lies between redb and the disk.

/// Implements the locks of `StorageBackend`, but for the query, by those of `self.inner`.
macro_rules! forward_locks {
    () => {
        forward_locks!(try_lock_range -> bool, try_lock_shared_range -> bool);
        forward_locks!(lock_range -> (), lock_shared_range -> (), unlock_range -> ());

        fn close(&self) -> Result<(), BackendError> {
            self.inner.close()
        }
    };
    ($($method:ident -> $answer:ty),+) => {$(
        fn $method(&self, start: Bound<u64>, end: Bound<u64>) -> Result<$answer, BackendError> {
            self.inner.$method(start, end)
        }
    )+};
}

mod checked;
mod file;
mod header;
mod page;
#[cfg(test)]
pub(crate) mod simulated;
#[cfg(test)]
mod tests;
mod witness;

pub(crate) use checked::Checked;
pub(crate) use file::file;
pub(crate) use witness::Witness;

/// The error for a file that is not as redb wrote it.
fn damage(what: impl Into<String>) -> std::io::Error {
    std::io::Error::new(std::io::ErrorKind::InvalidData, what.into())
}

/// The `N` bytes at `at`, if `bytes` has them.
fn array<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}
