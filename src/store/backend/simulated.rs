//! A disk in memory that fails on cue, and tells written bytes from synced ones.

use std::io;
use std::ops::{Bound, Range};
use std::sync::{Arc, Mutex, MutexGuard};

use redb::{BackendError, StorageBackend};

/// Clones are handles to the same file. Every lock is granted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Disk(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    written: Vec<u8>,
    synced: Vec<u8>,
    unsynced: Vec<Change>,
    steps: usize,
    failing: Range<usize>,
}

#[derive(Debug)]
enum Change {
    Write(usize, Vec<u8>),
    Resize(usize),
}

impl Change {
    fn apply(&self, file: &mut Vec<u8>) {
        match self {
            Self::Resize(len) => file.resize(*len, 0),
            Self::Write(at, data) => {
                file.resize(file.len().max(at + data.len()), 0);
                file[*at..][..data.len()].copy_from_slice(data);
            }
        }
    }
}

impl Disk {
    pub(crate) fn holding(bytes: Vec<u8>) -> Self {
        Self(Arc::new(Mutex::new(State {
            synced: bytes.clone(),
            written: bytes,
            ..State::default()
        })))
    }

    /// The file as a killed process leaves it.
    pub(crate) fn bytes(&self) -> Vec<u8> {
        self.state().written.clone()
    }

    /// The file after a power cut that spares the unsynced changes which `keep` picks.
    pub(crate) fn after_power_cut(&self, mut keep: impl FnMut() -> bool) -> Vec<u8> {
        let state = self.state();
        let mut file = state.synced.clone();
        for change in state.unsynced.iter().filter(|_| keep()) {
            change.apply(&mut file);
        }
        file
    }

    /// Has these writes, resizes and syncs, counted from 0, fail as on a full disk.
    pub(crate) fn failing_at(self, steps: Range<usize>) -> Self {
        self.state().failing = steps;
        self
    }

    /// The writes, resizes and syncs asked for so far.
    pub(crate) fn steps(&self) -> usize {
        self.state().steps
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    fn step(&self) -> io::Result<MutexGuard<'_, State>> {
        let mut state = self.state();
        state.steps += 1;
        if state.failing.contains(&(state.steps - 1)) {
            return Err(io::ErrorKind::StorageFull.into());
        }
        Ok(state)
    }

    fn change(&self, change: Change) -> Result<(), BackendError> {
        let mut state = self.step()?;
        change.apply(&mut state.written);
        state.unsynced.push(change);
        Ok(())
    }
}

impl StorageBackend for Disk {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(self.state().written.len() as u64)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let state = self.state();
        let bytes = state
            .written
            .get(offset as usize..offset as usize + out.len());
        out.copy_from_slice(bytes.ok_or(io::Error::from(io::ErrorKind::UnexpectedEof))?);
        Ok(())
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.change(Change::Resize(len as usize))
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        let state = &mut *self.step()?;
        for change in state.unsynced.drain(..) {
            change.apply(&mut state.synced);
        }
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.change(Change::Write(offset as usize, data.to_vec()))
    }

    fn try_lock_range(&self, _: Bound<u64>, _: Bound<u64>) -> Result<bool, BackendError> {
        Ok(true)
    }

    fn try_lock_shared_range(&self, _: Bound<u64>, _: Bound<u64>) -> Result<bool, BackendError> {
        Ok(true)
    }

    fn lock_range(&self, _: Bound<u64>, _: Bound<u64>) -> Result<(), BackendError> {
        Ok(())
    }

    fn lock_shared_range(&self, _: Bound<u64>, _: Bound<u64>) -> Result<(), BackendError> {
        Ok(())
    }

    fn unlock_range(&self, _: Bound<u64>, _: Bound<u64>) -> Result<(), BackendError> {
        Ok(())
    }

    fn query_lock_range(&self, _: Bound<u64>, _: Bound<u64>) -> Result<bool, BackendError> {
        Ok(false)
    }
}
