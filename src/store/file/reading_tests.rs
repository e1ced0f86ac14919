//! Readers on a disk with bad sectors, beside a writer that ignores them, and in little memory.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use redb::ReadableTable;

use super::Reader;
use super::crash_tests::{build, context, reader, table_with, view, writer};
use crate::error::ErrorKind;
use crate::problem::{Kind, Problem};
use crate::store::backend::simulated::Disk;
use crate::table::{Table, salvage};

fn square(sum: u32, lines: usize) -> Problem {
    Problem::new(Kind::Binary, vec![sum; lines], vec![sum; lines]).unwrap()
}

#[test]
fn a_bad_sector_costs_only_what_lies_behind_it() {
    // Enough parts to fill three pages with their records.
    let (context, problem, path) = (context(None), square(1, 130), Path::new("table"));
    let sound = table_with("p", &problem);
    let (whole, bytes) = (view(&context, &sound), sound.bytes());
    let mut lost = Vec::new();
    for page in (4096..bytes.len() as u64).step_by(4096) {
        let disk = Disk::holding(bytes.clone()).unreadable_at(page + 512..page + 1024);
        let verified =
            reader(&context, &disk).and_then(|it| Table::new(context.clone(), it).verify());
        let Err(error) = verified else { continue };
        assert_eq!(error.kind(), ErrorKind::Damaged);
        let message = error.to_string();
        assert!(message.contains("the disk cannot read"), "{message}");
        // Most pages are a part of one node, and so all alike.
        let is_part = bytes[page as usize..][..4] == [1, 0, 1, 0] && lost.contains(&1);
        if is_part && page % (16 * 4096) > 0 {
            continue;
        }
        let table = Reader::salvage(Arc::new(disk), path, &context).unwrap();
        let mended = Disk::default();
        let writer = writer(&context, &mended).unwrap();
        let repair = salvage(&context, &table, &writer).unwrap();
        writer.close().unwrap();
        assert_eq!(view(&context, &mended).nodes, repair.nodes_kept);
        lost.push(build(&context, &mended, "p", &problem).unwrap());
        assert_eq!(lost.last(), Some(&(whole.nodes - repair.nodes_kept)));
        assert_eq!(view(&context, &mended), whole);
    }
    lost.sort_unstable();
    // All is lost only with the root of the parts' records or of redb's list of tables, or with
    // the leaf of that list that names the records.
    assert!(lost.len() > 12, "{lost:?}");
    assert!(lost[lost.len() - 4] < whole.nodes * 2 / 3, "{lost:?}");
}

#[test]
fn a_disk_that_reads_nothing_is_no_evidence_of_damage() {
    let (context, disk) = (context(None), table_with("p", &square(2, 5)));
    let table = Table::new(context.clone(), reader(&context, &disk).unwrap());
    let disk = disk.unreadable_at(0..u64::MAX);
    for error in [
        table.verify().err(),
        reader(&context, &disk).err(),
        writer(&context, &disk).err(),
    ] {
        assert!(matches!(error.unwrap().kind(), ErrorKind::Io(_)));
    }
}

/// The simulated disk has no locks, so the writer reuses the pages that the readers are about to
/// read.
#[test]
fn readers_beside_a_writer_see_no_false_alarm() {
    let (context, problem) = (context(None), square(3, 12));
    let disk = table_with("first", &problem);
    let open = || Table::new(context.clone(), reader(&context, &disk).unwrap());
    let draw = |table: &Table| {
        let sampler = table.sampler(&problem).unwrap();
        Vec::from_iter(sampler.samples(1, 0..3).map(Result::unwrap))
    };
    let (expected, idle, shared, done) = (draw(&open()), open(), open(), AtomicBool::new(false));
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                while !done.load(Relaxed) {
                    assert_eq!(draw(&shared), expected);
                    open().verify().unwrap();
                }
            });
        }
        let add = |n| build(&context, &disk, &format!("p{n}"), &square(2, n)).map(drop);
        let built = (3..30).try_for_each(add);
        done.store(true, Relaxed);
        built.unwrap();
    });
    assert_eq!(draw(&idle), expected);
}

#[test]
fn a_reader_forgets_checksums_that_outgrow_its_memory() {
    let (context, disk) = (context(None).with_memory(1 << 20), Disk::default());
    let (pages, large) = (10_000, writer(&context, &disk).unwrap());
    let table = redb::TableDefinition::<u128, &[u8]>::new("large");
    let fill = |txn: &redb::WriteTransaction| {
        let mut table = txn.open_table(table)?;
        (0..pages).try_for_each(|key| Ok(table.insert(key, &[1; 3000][..]).map(drop)?))
    };
    large.write(fill).and(large.close()).unwrap();
    let (reader, mut most) = (reader(&context, &disk).unwrap(), 0);
    for key in (0..pages).step_by(20) {
        let get = |txn: &redb::ReadTransaction| Ok(txn.open_table(table)?.get(key)?.is_some());
        assert!(reader.read(get).unwrap());
        let held = (reader.files).with(Path::new("table"), 0, |it| Ok(it.checksums()));
        most = most.max(held.unwrap());
    }
    assert!((8000..8400).contains(&most), "{most}");
}
