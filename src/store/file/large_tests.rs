//! Writers on files of many gigabytes, which are nearly all zeros.

use std::collections::HashMap;
use std::ops::Bound;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use redb::{BackendError, StorageBackend, TableDefinition};

use super::crash_tests::context;
use super::{Reader, Writer};
use crate::options::lock;

const PAGE: usize = 4096;
const REGION: u64 = 4 << 30;

/// A file that keeps only the pages with something in them.
#[derive(Debug, Default)]
struct Sparse(Mutex<State>);

#[derive(Debug, Default)]
struct State {
    pages: HashMap<u64, Vec<u8>>,
    len: u64,
    written: u64,
    /// How often the header has said that the file is closed.
    closings: u32,
}

impl StorageBackend for Sparse {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(lock(&self.0).len)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let state = lock(&self.0);
        out.fill(0);
        for (at, out) in (offset..).step_by(PAGE).zip(out.chunks_mut(PAGE)) {
            if let Some(page) = state.pages.get(&at) {
                let len = page.len().min(out.len());
                out[..len].copy_from_slice(&page[..len]);
            }
        }
        Ok(())
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        let mut state = lock(&self.0);
        state.pages.retain(|&at, _| at < len);
        state.len = len;
        Ok(())
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        let mut state = lock(&self.0);
        state.written += data.len() as u64;
        state.closings += u32::from(offset == 0 && data[9] & 2 == 0);
        for (at, page) in (offset..).step_by(PAGE).zip(data.chunks(PAGE)) {
            match *page == [0; PAGE][..page.len()] {
                true => state.pages.remove(&at),
                false => state.pages.insert(at, page.to_vec()),
            };
        }
        Ok(())
    }

    grant_locks!(|_| false);
}

fn open(file: &Arc<Sparse>) -> Writer {
    let (path, interval) = (Path::new("table"), Duration::from_secs(1));
    Writer::on_storage(file.clone(), path, &context(None), None, interval).unwrap()
}

/// Commits `count` records that take a page of `bytes` each.
fn commit_pages(writer: &Writer, first: u64, count: u64, bytes: usize) {
    let value = vec![0; bytes / 2];
    let written = writer.write(|txn| {
        for number in first..first + count {
            let name = number.to_string();
            txn.open_table(TableDefinition::<u8, &[u8]>::new(&name))?
                .insert(0, &*value)?;
        }
        Ok(())
    });
    written.and(writer.commit()).unwrap();
}

fn assert_sound(file: &Arc<Sparse>) {
    let reader = Reader::on_storage(file.clone(), Path::new("table"), &context(None)).unwrap();
    reader.check_bookkeeping().unwrap();
}

#[test]
fn a_file_of_several_regions_is_no_longer_than_its_content() {
    let file = Arc::new(Sparse::default());
    open(&file).close().unwrap();
    let (writer, closings) = (open(&file), lock(&file.0).closings);
    commit_pages(&writer, 0, 4100, 1 << 20);
    for round in 0..12 {
        commit_pages(&writer, 10_000 + 1000 * round, 700, PAGE);
    }
    // A writer without locks would take the file for one that nobody has open.
    assert_eq!(lock(&file.0).closings, closings);
    writer.close().unwrap();
    let (len, content) = (lock(&file.0).len, (4100 << 20) + 12 * 700 * PAGE as u64);
    assert!(content > REGION);
    assert!((content..content + (8 << 20)).contains(&len), "{len}");
    assert_sound(&file);
}

#[test]
fn a_commit_writes_each_allocator_once_and_waits_for_far_more_than_that() {
    let (file, regions) = (Arc::new(Sparse::default()), 20);
    open(&file).close().unwrap();
    file.set_len(regions * REGION).unwrap();
    let writer = open(&file);
    let before = lock(&file.0).written;
    writer.commit().unwrap();
    let allocators = lock(&file.0).written - before;
    let expected = regions << 18..regions * 280_000;
    assert!(expected.contains(&allocators), "{allocators}");
    assert!(writer.commit_bytes() > 20 * allocators);
    assert!(writer.interval().as_secs() * 1_500_000 > 10 * allocators);
    // As after a kill.
    assert_sound(&file);
    writer.close().unwrap();
    open(&file).close().unwrap();
}

/// A kill can leave a file that has grown and holds nothing new.
#[test]
fn a_file_that_was_left_too_long_is_trimmed() {
    let file = Arc::new(Sparse::default());
    open(&file).close().unwrap();
    file.set_len(1 << 30).unwrap();
    let writer = open(&file);
    (0..6).for_each(|round| commit_pages(&writer, 1000 * round, 500, PAGE));
    writer.close().unwrap();
    let (len, content) = (lock(&file.0).len, 6 * 500 * PAGE as u64);
    assert!((content..content + (4 << 20)).contains(&len), "{len}");
}
