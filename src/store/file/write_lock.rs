//! A writer's locks, for a repair.

use std::path::Path;
use std::sync::Arc;

use crate::error::Result;
use crate::options::Context;
use crate::store::backend::{Storage, TableFile};
use crate::system::Claim;

/// Keeps writers away from a table without opening its database, which a damaged one may not allow.
pub struct WriteLock {
    storage: Storage,
    _claim: Option<Claim>,
}

impl WriteLock {
    pub fn take(path: &Path, context: &Context) -> Result<Self> {
        let (file, _claim) = TableFile::for_writing(path, context)?;
        let storage = Arc::new(file);
        Ok(Self { storage, _claim })
    }

    pub fn storage(&self) -> Storage {
        self.storage.clone()
    }
}
