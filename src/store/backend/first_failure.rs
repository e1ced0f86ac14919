//! Remembering why storage failed. After one failure redb answers every thread with
//! `PreviousIo`, and whichever of them reports first should still name the cause.

use std::io;
use std::ops::Bound;
use std::sync::{Arc, OnceLock};

use redb::{BackendError, StorageBackend};

use crate::store::failure::Failure;

/// The first failure of a backend.
#[derive(Clone, Debug, Default)]
pub struct FirstFailure(Arc<OnceLock<(io::ErrorKind, String)>>);

impl FirstFailure {
    pub fn watch<B: StorageBackend>(&self, inner: B) -> impl StorageBackend + use<B> {
        let first_failure = self.clone();
        Watched {
            inner,
            first_failure,
        }
    }

    /// Replaces redb's "something failed earlier" with what that was.
    pub fn explain(&self, failure: Failure) -> Failure {
        match (&failure, self.0.get()) {
            (Failure::Redb(error), Some((kind, message)))
                if matches!(**error, redb::Error::PreviousIo) =>
            {
                io::Error::new(*kind, message.as_str()).into()
            }
            _ => failure,
        }
    }

    fn note<T>(&self, outcome: Result<T, BackendError>) -> Result<T, BackendError> {
        if let Err(BackendError::Io(cause)) = &outcome {
            self.0.get_or_init(|| (cause.kind(), cause.to_string()));
        }
        outcome
    }
}

#[derive(Debug)]
struct Watched<B> {
    inner: B,
    first_failure: FirstFailure,
}

impl<B: StorageBackend> StorageBackend for Watched<B> {
    fn len(&self) -> Result<u64, BackendError> {
        self.first_failure.note(self.inner.len())
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        self.first_failure.note(self.inner.read(offset, out))
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.first_failure.note(self.inner.set_len(len))
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.first_failure.note(self.inner.sync_data())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.first_failure.note(self.inner.write(offset, data))
    }

    forward_locks!();
}
