//! Builds and merges on a disk that fails at each step in turn, and then loses unsynced writes.

use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use num_bigint::BigUint;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use redb::ReadableTableMetadata;

use super::{Reader, Writer};
use crate::build::build_with;
use crate::error::{ErrorKind, Result};
use crate::options::{Context, Options};
use crate::problem::{Kind, Matrix, Problem};
use crate::store::StoredProblem;
use crate::store::backend::simulated::Disk;
use crate::store::encoding::schema::CHECKPOINTS;
use crate::sweep::Layers;
use crate::table::{Table, merge_with};

/// One thread, so that every run takes the same steps.
pub(super) fn context(plan: Option<&str>) -> Context {
    let options = Options::new().threads(1);
    let options = match plan {
        Some(plan) => options.plan(plan.parse().unwrap()),
        None => options,
    };
    Context::new(&options).unwrap()
}

pub(super) fn reader(context: &Context, disk: &Disk) -> Result<Reader> {
    Reader::on_storage(Arc::new(disk.clone()), Path::new("table"), context)
}

/// A writer that commits after every part and checkpoint.
pub(super) fn writer(context: &Context, disk: &Disk) -> Result<Writer> {
    let path = Path::new("table");
    Writer::on_storage(Arc::new(disk.clone()), path, context, None, Duration::ZERO)
}

/// Returns the nodes written.
pub(super) fn build(context: &Context, disk: &Disk, name: &str, problem: &Problem) -> Result<u64> {
    let (existing, open) = (reader(context, disk)?, || writer(context, disk));
    Ok(build_with(context, Some(existing), open, problem, Some(name))?.nodes_written)
}

pub(super) fn table_with(name: &str, problem: &Problem) -> Disk {
    let (context, disk) = (context(None), Disk::default());
    writer(&context, &disk).unwrap().close().unwrap();
    build(&context, &disk, name, problem).unwrap();
    disk
}

fn binary() -> Problem {
    Problem::new(Kind::Binary, vec![3, 3, 2, 2, 1], vec![3, 3, 2, 2, 1]).unwrap()
}

fn integer() -> Problem {
    Problem::new(Kind::Integer, vec![4, 3, 3], vec![5, 3, 2]).unwrap()
}

/// The problem that every table has before the work that fails.
fn earlier() -> Problem {
    Problem::new(Kind::Binary, vec![2, 2, 1, 1], vec![3, 2, 1]).unwrap()
}

/// What a user gets from a table.
#[derive(Debug, PartialEq)]
pub(super) struct View {
    pub nodes: u64,
    /// The name, count and first samples of each finished problem.
    pub finished: Vec<(String, BigUint, Vec<Matrix>)>,
}

/// Opens and verifies the table, and checks that reading it writes nothing.
pub(super) fn view(context: &Context, disk: &Disk) -> View {
    let steps = disk.steps();
    let table = Table::new(context.clone(), reader(context, disk).unwrap());
    table.verify().unwrap();
    let mut finished = Vec::new();
    for entry in table.entries() {
        match table.sampler(&entry.problem) {
            Ok(sampler) => {
                assert_eq!(entry.count.as_ref(), Some(sampler.count()));
                let samples = sampler.samples(1, 0..4).map(Result::unwrap).collect();
                finished.push((entry.name.clone(), sampler.count().clone(), samples));
            }
            Err(error) => assert_eq!((error.kind(), &entry.count), (ErrorKind::Unfinished, &None)),
        }
    }
    assert_eq!(disk.steps(), steps);
    let nodes = table.nodes();
    View { nodes, finished }
}

fn checkpoints(context: &Context, disk: &Disk) -> u64 {
    let reader = reader(context, disk).unwrap();
    let records = reader.read(|txn| Ok(txn.open_table(CHECKPOINTS)?.len()?));
    records.unwrap()
}

/// Stops `work` at each step, and has it carry on from each file that this can leave. Returns how
/// many of those files had a checkpoint.
fn survives_every_step(work: impl Fn(&Disk) -> Result<u64>) -> usize {
    let (context, mut rng) = (context(None), ChaCha8Rng::seed_from_u64(1));
    let start = table_with("earlier", &earlier()).bytes();
    let undisturbed = Disk::holding(start.clone());
    let before = view(&context, &undisturbed);
    work(&undisturbed).unwrap();
    let after = view(&context, &undisturbed);
    assert!(after.finished.len() > before.finished.len());
    let synced = Disk::holding(undisturbed.after_power_cut(|| false));
    assert_eq!(view(&context, &synced), after);

    let (mut durable, mut with_checkpoint) = (vec![before.nodes], 0);
    // Many steps leave the same file, which is examined once.
    let mut nodes_in = HashMap::new();
    for step in 0..undisturbed.steps() {
        let stopped = |last: usize| {
            let disk = Disk::holding(start.clone()).failing_at(step..last);
            let error = work(&disk).expect_err("a failed write must be reported");
            let full = ErrorKind::Io(io::ErrorKind::StorageFull);
            assert_eq!(error.kind(), full, "step {step}: {error}");
            disk
        };
        let disk = stopped(usize::MAX);
        let files = [
            disk.after_power_cut(|| false),
            disk.after_power_cut(|| rng.random()),
            disk.bytes(),
            // The disk works again right after the failure.
            stopped(step + 1).bytes(),
        ];
        let kept = files.map(|file| {
            *nodes_in.entry(blake3::hash(&file)).or_insert_with(|| {
                let disk = Disk::holding(file);
                let left = view(&context, &disk);
                assert!(left.finished.starts_with(&before.finished), "step {step}");
                assert!(after.finished.starts_with(&left.finished), "step {step}");
                with_checkpoint += usize::from(checkpoints(&context, &disk) > 0);

                let written = work(&disk).unwrap();
                assert_eq!(left.nodes + written, after.nodes, "step {step}");
                assert_eq!(view(&context, &disk), after, "step {step}");
                assert_eq!(checkpoints(&context, &disk), 0, "step {step}");
                left.nodes
            })
        });
        assert!(kept.iter().min() >= durable.last(), "step {step}");
        durable.push(kept[0]);
    }
    durable.dedup();
    assert!(durable.len() > 3, "progress is kept in stages: {durable:?}");
    with_checkpoint
}

#[test]
fn a_binary_build_survives_a_failure_at_any_step() {
    let context = context(None);
    survives_every_step(|disk| build(&context, disk, "new", &binary()));
}

#[test]
fn a_build_by_columns_survives_a_failure_at_any_step() {
    let context = context(Some("direct-by-columns"));
    let with_checkpoint = survives_every_step(|disk| build(&context, disk, "new", &integer()));
    assert!(with_checkpoint > 0);
}

#[test]
fn a_merge_survives_a_failure_at_any_step() {
    let context = context(None);
    // Both have the name of the problem that the target has.
    let sources = [binary(), integer()].map(|problem| table_with("earlier", &problem));
    let sources = sources.map(|disk| reader(&context, &disk).unwrap());
    survives_every_step(|disk| {
        let (existing, open) = (reader(&context, disk)?, || writer(&context, disk));
        merge_with(&context, &sources, Some(existing), open)
    });
}

/// Here the recovery from one power cut is itself cut short, and so on.
#[test]
fn a_build_finishes_through_one_power_cut_after_another() {
    let (context, mut rng) = (context(None), ChaCha8Rng::seed_from_u64(2));
    let by_columns = self::context(Some("direct-by-columns"));
    let work = |disk: &Disk| {
        build(&context, disk, "binary", &binary())?;
        build(&by_columns, disk, "integer", &integer())
    };
    let undisturbed = table_with("earlier", &earlier());
    let start = undisturbed.bytes();
    work(&undisturbed).unwrap();
    let after = view(&context, &undisturbed);
    for _ in 0..6 {
        let (mut file, mut nodes, mut cuts) = (start.clone(), 0, 0);
        let disk = loop {
            let disk = Disk::holding(file).failing_at(rng.random_range(0..60)..usize::MAX);
            match work(&disk) {
                Ok(_) => break disk,
                Err(error) => assert!(matches!(error.kind(), ErrorKind::Io(_)), "{error}"),
            }
            file = disk.after_power_cut(|| rng.random());
            let left = view(&context, &Disk::holding(file.clone()));
            assert!(left.nodes >= nodes && after.finished.starts_with(&left.finished));
            (nodes, cuts) = (left.nodes, cuts + 1);
            assert!(cuts < 500, "the build makes no progress");
        };
        assert!(cuts > 1);
        assert_eq!(view(&context, &disk), after);
    }
}

/// With several threads, commits run beside the work, and parts wait for them in a backlog. The
/// steps then differ from run to run, so the failures are spread over them at random.
#[test]
fn work_with_background_commits_survives_kills_and_power_cuts() {
    let (context, mut rng) = (context(None), ChaCha8Rng::seed_from_u64(3));
    let threads = &Context::new(&Options::new().threads(3)).unwrap();
    let problem = Problem::new(Kind::Binary, vec![4; 14], vec![4; 14]).unwrap();
    let source = [reader(&context, &table_with("new", &problem)).unwrap()];
    let start = table_with("earlier", &earlier()).bytes();
    for merging in [false, true] {
        let work = |disk: &Disk| {
            let (storage, soon) = (Arc::new(disk.clone()), Duration::from_nanos(1));
            let open = || Writer::on_storage(storage, Path::new("table"), threads, None, soon);
            let existing = Some(reader(threads, disk)?);
            match merging {
                true => merge_with(threads, &source, existing, open),
                false => build_with(threads, existing, open, &problem, Some("new"))
                    .map(|it| it.nodes_written),
            }
        };
        let slow = || Disk::holding(start.clone()).syncing_in(Duration::from_micros(100));
        let (undisturbed, before) = (slow(), view(&context, &slow()));
        work(&undisturbed).unwrap();
        let after = view(&context, &undisturbed);
        let (mut partial, mut in_background) = (0, 0);
        for round in 0..1000 {
            // On a busy machine, one commit may take nearly all the parts.
            if round >= 20 && partial > 0 && in_background > 0 {
                break;
            }
            let disk = slow().failing_at(rng.random_range(0..undisturbed.steps())..usize::MAX);
            if let Err(error) = work(&disk) {
                let full = ErrorKind::Io(io::ErrorKind::StorageFull);
                assert_eq!(error.kind(), full, "{error}");
            }
            in_background += disk.background_syncs();
            for file in [disk.after_power_cut(|| rng.random()), disk.bytes()] {
                let disk = Disk::holding(file);
                let left = view(&context, &disk);
                assert!(left.finished.starts_with(&before.finished));
                assert!(after.finished.starts_with(&left.finished));
                assert_no_gap(&context, &disk, &source[0].problems()[0].1, &start);
                partial += usize::from(before.nodes < left.nodes && left.nodes < after.nodes);
                assert_eq!(left.nodes + work(&disk).unwrap(), after.nodes);
                assert_eq!(view(&context, &disk), after);
            }
        }
        assert!(partial > 0, "no file was left with part of the work");
        assert!(in_background > 0, "no commit ran in the background");
    }
}

/// Checks that a layer of `stored` has gained nodes since `start` only if the one below is whole.
fn assert_no_gap(context: &Context, disk: &Disk, stored: &StoredProblem, start: &[u8]) {
    let tables = [disk, &Disk::holding(start.to_vec())].map(|disk| reader(context, disk).unwrap());
    let layers = Layers::of(stored.plan, &stored.problem);
    let missing = |table: &Reader, layer| table.lacking(context, &layers, layer).unwrap();
    for layer in 0..layers.depth() {
        let gained = missing(&tables[0], layer) < missing(&tables[1], layer);
        let rests_on_all = missing(&tables[0], layer + 1) == 0;
        assert!(!gained || rests_on_all, "layer {layer}");
    }
}
