//! A disk in memory that fails on cue, and tells written bytes from synced ones.

use std::io;
use std::ops::{Bound, Range};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

use redb::{BackendError, StorageBackend};

use super::expected::BAD_SECTOR;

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
    unreadable: Range<u64>,
    sync_time: Duration,
    background_syncs: usize,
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

    /// Has reads of these bytes fail as on a bad sector.
    pub(crate) fn unreadable_at(self, bytes: Range<u64>) -> Self {
        self.state().unreadable = bytes;
        self
    }

    /// Has each sync take this long, while other threads go on.
    pub(crate) fn syncing_in(self, time: Duration) -> Self {
        self.state().sync_time = time;
        self
    }

    /// The syncs that came neither from the test's own thread nor from a pool.
    pub(crate) fn background_syncs(&self) -> usize {
        self.state().background_syncs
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
        if offset < state.unreadable.end && state.unreadable.start < offset + out.len() as u64 {
            return Err(io::Error::from_raw_os_error(BAD_SECTOR).into());
        }
        let start = offset as usize;
        let bytes = state.written.get(start..start + out.len());
        out.copy_from_slice(bytes.ok_or(io::Error::from(io::ErrorKind::UnexpectedEof))?);
        Ok(())
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.change(Change::Resize(len as usize))
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        let time = self.state().sync_time;
        thread::sleep(time);
        let state = &mut *self.step()?;
        let is_other =
            thread::current().name().is_none() && rayon::current_thread_index().is_none();
        state.background_syncs += usize::from(is_other);
        for change in state.unsynced.drain(..) {
            change.apply(&mut state.synced);
        }
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.change(Change::Write(offset as usize, data.to_vec()))
    }

    grant_locks!(|_| false);
}
