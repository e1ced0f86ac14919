//! Damaged files give the right data or an error, and sound ones never an error.

use std::io;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use redb::{
    Builder, CompactionMode, ConcurrencyMode, Database, Error, ReadOnlyDatabase, ReadableDatabase,
    ReadableTable, StorageBackend, TableDefinition,
};

use super::simulated::Disk;
use super::{Checked, Snapshot, Storage, check_bookkeeping, read_header};

// Fixed and variable widths, in every combination.
const NODES: TableDefinition<[u8; 16], &[u8]> = TableDefinition::new("nodes");
const TEXTS: TableDefinition<&str, &[u8]> = TableDefinition::new("texts");
const NAMES: TableDefinition<&str, u64> = TableDefinition::new("names");
const SCRATCH: TableDefinition<u64, u64> = TableDefinition::new("scratch");

/// The cache is so small that pages are read again and again.
fn builder() -> Builder {
    let mut builder = Builder::new();
    builder.set_concurrency_mode(ConcurrencyMode::SingleWriter);
    builder.set_cache_size(32 << 10);
    builder
}

fn reader(backend: impl StorageBackend) -> Result<ReadOnlyDatabase, Error> {
    let storage: Storage = Arc::new(backend);
    let snapshot = Snapshot::new(storage.clone(), read_header(&storage)?)?;
    Ok(builder().open_read_only_with_backend(snapshot)?)
}

fn writer(backend: impl StorageBackend) -> Result<Database, Error> {
    Ok(builder().create_with_backend(Checked::new(Arc::new(backend), Arc::default()))?)
}

/// Commits the state that `read` knows as `round`.
fn write(db: &Database, round: u64, quick_repair: bool) -> Result<(), Error> {
    let mut txn = db.begin_write()?;
    txn.set_quick_repair(quick_repair);
    txn.delete_table(SCRATCH)?;
    {
        let (mut nodes, mut scratch) = (txn.open_table(NODES)?, txn.open_table(SCRATCH)?);
        let (mut texts, mut names) = (txn.open_table(TEXTS)?, txn.open_table(NAMES)?);
        for i in 0..100 {
            nodes.insert([i; 16], &[i; 70][..])?;
            names.insert(format!("{i:060}").as_str(), round)?;
        }
        for i in 0..300 {
            scratch.insert(i, i + round)?;
        }
        texts.insert("long", &[round as u8; 9000][..])?;
    }
    Ok(txn.commit()?)
}

/// The round that the database holds. Panics at any wrong or missing byte.
fn read(db: &impl ReadableDatabase) -> Result<u64, Error> {
    let txn = db.begin_read()?;
    let (nodes, scratch) = (txn.open_table(NODES)?, txn.open_table(SCRATCH)?);
    let (texts, names) = (txn.open_table(TEXTS)?, txn.open_table(NAMES)?);
    let round = scratch.get(0)?.unwrap().value();
    for i in 0..100 {
        assert_eq!(nodes.get([i; 16])?.unwrap().value(), [i; 70]);
        let name = format!("{i:060}");
        assert_eq!(names.get(name.as_str())?.unwrap().value(), round);
    }
    let mut values = Vec::new();
    for pair in scratch.iter()? {
        values.push(pair?.1.value());
    }
    assert!(values.into_iter().eq(round..round + 300));
    assert_eq!(texts.get("long")?.unwrap().value(), [round as u8; 9000]);
    Ok(round)
}

/// Files at round 2: killed without and with a saved allocator, closed, and compacted.
fn files() -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for quick_repair in [false, true] {
        let disk = Disk::default();
        let mut db = writer(disk.clone()).unwrap();
        for round in 0..=2 {
            write(&db, round, quick_repair).unwrap();
        }
        files.push(disk.bytes());
        if !quick_repair {
            db.compact(CompactionMode::Maximum).unwrap();
        }
        db.close().unwrap();
        files.push(disk.bytes());
    }
    files
}

/// Reads the file, then puts a writer through its paces. Gives the round that each found.
fn exercise(bytes: Vec<u8>) -> [Result<u64, Error>; 2] {
    let disk = Disk::holding(bytes);
    let seen = reader(disk.clone()).and_then(|db| read(&db));
    let storage: Storage = Arc::new(disk.clone());
    let audited = read_header(&storage).and_then(|header| check_bookkeeping(&storage, header));
    let written = writer(disk.clone()).and_then(|mut db| {
        write(&db, 7, true)?;
        db.compact(CompactionMode::Balanced)?;
        db.close()?;
        read(&reader(disk)?)
    });
    // A file that passes for sound must take a writer.
    let is_sound = seen.is_ok() && audited.is_ok();
    assert!(!is_sound || written.is_ok(), "{written:?}");
    [seen, written]
}

/// Whether the damage was noticed.
fn right_or_refused(bytes: Vec<u8>, rounds: &[u64]) -> bool {
    let [seen, written] = exercise(bytes);
    assert!(seen.iter().all(|round| rounds.contains(round)));
    assert!(written.iter().all(|&round| round == 7));
    seen.is_err() || written.is_err()
}

#[test]
fn sound_files_open_also_after_a_kill() {
    for bytes in files() {
        assert_eq!(exercise(bytes).map(Result::unwrap), [2, 7]);
    }
}

#[test]
fn flipped_header_bits_give_the_right_data_or_an_error() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let files = files();
    let mut refused = 0;
    for at in 0..320 {
        // No checksum covers the first 32 bytes, so those get the closer look.
        let trials = match at {
            9 => 32,
            _ => 1 + 3 * usize::from(at < 32),
        };
        for trial in 0..trials {
            let mut bytes = files[(at + trial) % 4].clone();
            let bit = match at {
                9 => trial / 4,
                _ => rng.random_range(0..8),
            };
            bytes[at] ^= 1 << bit;
            // The bit that names the primary slot may lead to the commit before, as a crash would.
            let rounds: &[u64] = if (at, bit) == (9, 0) { &[1, 2] } else { &[2] };
            refused += usize::from(right_or_refused(bytes, rounds));
        }
    }
    assert!(refused > 128, "{refused}");
}

#[test]
fn flipped_page_bits_give_the_right_data_or_an_error() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for sound in files() {
        let mut refused = 0;
        for (index, page) in sound.chunks(4096).enumerate().skip(1) {
            let Some(last) = page.iter().rposition(|&byte| byte != 0) else {
                continue;
            };
            for at in [rng.random_range(0..8), rng.random_range(0..=last)] {
                let mut bytes = sound.clone();
                bytes[index * 4096 + at] ^= 1 << rng.random_range(0..8);
                refused += usize::from(right_or_refused(bytes, &[2]));
            }
        }
        assert!(refused > 30, "{refused}");
    }
}

#[test]
fn truncated_files_give_the_right_data_or_an_error() {
    for sound in files() {
        let pages = (4096..sound.len()).step_by(4096);
        for len in pages.chain([1, 9, 319, 320, 5000, sound.len() - 1]) {
            assert!(right_or_refused(sound[..len].to_vec(), &[2]), "{len}");
        }
    }
}

#[test]
fn damage_is_invalid_data_with_a_plain_message() {
    let sound = files().remove(1);
    let mut flipped = sound.clone();
    let value = sound.windows(70).position(|bytes| bytes == [50; 70]);
    flipped[value.unwrap()] ^= 1;
    let short = sound[..8192].to_vec();
    for (bytes, words) in [(flipped, "match its checksum"), (short, "cut short")] {
        for result in exercise(bytes) {
            let Err(Error::Io(error)) = result else {
                panic!("{result:?}");
            };
            assert_eq!(error.kind(), io::ErrorKind::InvalidData);
            assert!(error.to_string().contains(words), "{error}");
        }
    }
}

#[test]
fn a_flipped_primary_bit_after_the_file_shrank_is_no_panic() {
    for (commits, close) in (1..=4).flat_map(|commits| [(commits, false), (commits, true)]) {
        let disk = Disk::default();
        let db = writer(disk.clone()).unwrap();
        write(&db, 2, true).unwrap();
        let large = TableDefinition::<u8, &[u8]>::new("large");
        let txn = db.begin_write().unwrap();
        let value = vec![1; 1 << 20];
        txn.open_table(large).unwrap().insert(0, &*value).unwrap();
        txn.commit().unwrap();
        for _ in 0..commits {
            let mut txn = db.begin_write().unwrap();
            txn.set_quick_repair(true);
            txn.delete_table(large).unwrap();
            txn.commit().unwrap();
        }
        if close {
            db.close().unwrap();
        }
        let mut bytes = disk.bytes();
        bytes[9] ^= 1;
        assert!(!(right_or_refused(bytes, &[2]) && close));
    }
}
