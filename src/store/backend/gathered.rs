//! Writing each page once, and many with one call.
//!
//! redb writes a page when its cache is full, reads it again at the commit for its checksum, and
//! then writes it once more, one system call each time. Here neighbouring pages wait for each
//! other, until the next sync at most, and a page that the file already has is not written.

use std::collections::HashMap;
use std::ops::{Bound, Range};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use redb::{BackendError, StorageBackend};
use twox_hash::XxHash3_128;

use super::page::PAGE_BYTES;
use super::{Control, Storage};
use crate::options::lock;

const PAGE: usize = PAGE_BYTES as usize;

/// The bytes of one call: a bit of a `u32` for each page. With these, the system's time for
/// building sparse100-binary fell from 0.49 s to 0.16 s.
const EXTENT: u64 = u32::BITS as u64 * PAGE_BYTES;

/// The extents that may wait. redb's cache of 1 MiB gives out its pages within about that distance
/// of their order.
const SLOTS: u64 = 16;

#[derive(Debug)]
pub(super) struct Gathered {
    inner: Storage,
    control: Arc<Control>,
    /// An extent's slot is its number modulo their number, so threads seldom want the same.
    slots: [Mutex<Slot>; SLOTS as usize],
}

#[derive(Debug, Default)]
struct Slot {
    /// The offset of the extent that is waiting, and which of its pages are.
    start: u64,
    waiting: u32,
    bytes: Vec<u8>,
    /// By offset: the digest of each page that was written since the last header.
    digests: HashMap<u64, u128>,
}

impl Slot {
    fn write_out(&mut self, storage: &Storage) -> Result<(), BackendError> {
        while self.waiting != 0 {
            let first = self.waiting.trailing_zeros();
            let end = first + (self.waiting >> first).trailing_ones();
            let bytes = &self.bytes[first as usize * PAGE..end as usize * PAGE];
            storage.write(self.start + u64::from(first) * PAGE_BYTES, bytes)?;
            self.waiting &= u32::MAX.unbounded_shl(end);
        }
        Ok(())
    }
}

/// The extent that a single page lies in, and its number there.
fn locate(offset: u64, len: usize) -> Option<(u64, usize)> {
    (offset > 0 && len == PAGE && offset.is_multiple_of(PAGE_BYTES))
        .then(|| (offset - offset % EXTENT, (offset % EXTENT) as usize / PAGE))
}

impl Gathered {
    pub(super) fn new(inner: Storage, control: Arc<Control>) -> Self {
        Self {
            inner,
            control,
            slots: Default::default(),
        }
    }

    fn slot(&self, offset: u64) -> &Mutex<Slot> {
        &self.slots[(offset / EXTENT % SLOTS) as usize]
    }

    /// Brings the file up to date in `bytes`, for a call that goes straight to it.
    fn give_up(&self, bytes: Range<u64>) -> Result<(), BackendError> {
        for page in (bytes.start - bytes.start % PAGE_BYTES..bytes.end).step_by(PAGE) {
            let mut slot = lock(self.slot(page));
            slot.digests.remove(&page);
            if slot.start == page - page % EXTENT {
                slot.write_out(&self.inner)?;
            }
        }
        Ok(())
    }

    fn write_out(&self) -> Result<(), BackendError> {
        (self.slots.iter()).try_for_each(|slot| lock(slot).write_out(&self.inner))
    }

    fn forget(&self) {
        (self.slots.iter()).for_each(|slot| lock(slot).digests.clear());
    }
}

impl StorageBackend for Gathered {
    fn len(&self) -> Result<u64, BackendError> {
        self.inner.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        if let Some((start, page)) = locate(offset, out.len()) {
            let slot = lock(self.slot(offset));
            if slot.start == start && slot.waiting >> page & 1 == 1 {
                out.copy_from_slice(&slot.bytes[page * PAGE..][..PAGE]);
                return Ok(());
            }
        } else {
            self.give_up(offset..offset + out.len() as u64)?;
        }
        self.inner.read(offset, out)
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        if len < self.inner.len()? {
            self.write_out()?;
            self.forget();
        }
        self.inner.set_len(len)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.write_out()?;
        match self.control.unsynced.load(Relaxed) {
            true => Ok(()),
            false => self.inner.sync_data(),
        }
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        let Some((start, page)) = locate(offset, data.len()) else {
            match offset {
                0 => self.write_out().map(|()| self.forget())?,
                _ => self.give_up(offset..offset + data.len() as u64)?,
            }
            return self.inner.write(offset, data);
        };
        let digest = XxHash3_128::oneshot(data);
        let mut slot = lock(self.slot(offset));
        if slot.digests.get(&offset) == Some(&digest) {
            return Ok(());
        }
        if slot.start != start {
            slot.write_out(&self.inner)?;
        }
        slot.bytes.resize(EXTENT as usize, 0);
        slot.bytes[page * PAGE..][..PAGE].copy_from_slice(data);
        (slot.start, slot.waiting) = (start, slot.waiting | 1 << page);
        slot.digests.insert(offset, digest);
        match slot.waiting {
            u32::MAX => slot.write_out(&self.inner),
            _ => Ok(()),
        }
    }

    forward_locks!();
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::store::backend::simulated::Disk;

    #[test]
    fn it_acts_like_a_plain_file() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let (disk, plain, len) = (Disk::default(), Disk::default(), (SLOTS + 2) * EXTENT);
        let gathered = Gathered::new(Arc::new(disk.clone()), Arc::default());
        let both: [&dyn StorageBackend; 2] = [&gathered, &plain];
        both.iter().for_each(|file| file.set_len(len).unwrap());
        for _ in 0..4000 {
            // Two extents that share a slot, and few contents, so that pages are written again.
            let offset =
                rng.random_range(0..2) * SLOTS * EXTENT + rng.random_range(0..36) * PAGE_BYTES;
            let size = [PAGE, PAGE, PAGE, PAGE, 320, 3 * PAGE][rng.random_range(0..6)];
            let mut bytes = [0; 2].map(|_| vec![0; size]);
            match rng.random_range(0..100) {
                0 => {
                    both.iter().for_each(|file| file.sync_data().unwrap());
                    assert!(disk.after_power_cut(|| false) == plain.bytes());
                }
                1 => (both.iter())
                    .for_each(|file| file.set_len(offset).and(file.set_len(len)).unwrap()),
                2..60 => {
                    bytes[0].fill(rng.random_range(0..3));
                    (both.iter()).for_each(|file| file.write(offset, &bytes[0]).unwrap());
                }
                _ => {
                    (0..2).for_each(|i| both[i].read(offset, &mut bytes[i]).unwrap());
                    assert!(bytes[0] == bytes[1]);
                }
            }
        }
    }

    #[test]
    fn pages_that_come_twice_take_one_call_for_each_extent() {
        let disk = Disk::default();
        let gathered = Gathered::new(Arc::new(disk.clone()), Arc::default());
        for offset in (0..2).flat_map(|_| (EXTENT..41 * EXTENT).step_by(PAGE)) {
            gathered.write(offset, &[7; PAGE]).unwrap();
        }
        gathered.write_out().unwrap();
        assert_eq!(disk.steps(), 40);
    }
}
