//! A table of several of redb's regions, one that is made to look like 400 GB, and large samples.

use std::fs::{self, File};
use std::path::Path;

use crate::bench::{Bench, Built};
use crate::cases::{self, Case};
use crate::process::{self, Finished, NO_LIMIT};
use crate::report::{self, maybe, number, peak, size, time};
use crate::{Result, check};

const LITTLE_MEMORY: [&str; 2] = ["--memory", "32M"];

pub fn large(bench: &Bench) -> Result {
    report::section("Large tables", "It needs 10 GB of disk.");
    report::header("Work | Time | Peak | Length | On disk");
    let graded = |lines| [5, 4, 3, 2, 1].map(|sum| vec![sum; lines]).concat();
    let case = square("graded", graded(bench.pick(25, 6)));
    let built = bench.build(&case, &[])?;
    table_row("build", &built)?;
    let mut export = bench.fixmat("export", &LITTLE_MEMORY);
    let table = bench.path("exported.fixmat");
    export
        .arg("--table")
        .arg(&built.table)
        .arg("-o")
        .arg(&table);
    let cost = bench.run(&mut export, NO_LIMIT)?.finished()?.cost;
    fs::remove_file(&built.table)?;
    let exported = Built {
        cost,
        table,
        ..built
    };
    table_row("export, 32M", &exported)?;
    let drawn = bench.sample(&case, &exported, 3000, &LITTLE_MEMORY)?;
    report::row(&[
        "3,000 samples, 32M",
        &time(drawn.cost.seconds),
        &peak(drawn.cost),
        "",
        "",
    ]);
    fs::remove_file(&exported.table)?;

    let lines = bench.pick(4000, 600);
    let permutations = square("permutations", vec![1; lines]);
    let mut sample = bench.fixmat_on(&permutations, "sample", &["--memory", "16M", "-n", "3"])?;
    let Finished { cost, output } = bench.run(&mut sample, NO_LIMIT)?.finished()?;
    check::samples(&permutations, &output, 3)?;
    report::row(&[
        &format!("3 samples of 1^{lines}, 16M"),
        &time(cost.seconds),
        &peak(cost),
        "",
        "",
    ]);
    long_files(bench)
}

fn square(name: &str, sums: Vec<u32>) -> Case {
    Case {
        name: name.to_owned(),
        rows: sums.clone(),
        cols: sums,
        count: None,
        ..cases::named_case("finches")
    }
}

fn table_row(work: &str, built: &Built) -> Result {
    let (cost, file) = (built.cost, fs::metadata(&built.table)?);
    #[cfg(unix)]
    let on_disk = Some(512 * std::os::unix::fs::MetadataExt::blocks(&file));
    #[cfg(not(unix))]
    let on_disk = None;
    report::row(&[
        work,
        &time(cost.seconds),
        &peak(cost),
        &size(file.len()),
        &maybe(on_disk, size),
    ]);
    Ok(())
}

/// Builds into a small table that was lengthened, so that each commit saves as many allocators as
/// in a full one of that length.
fn long_files(bench: &Bench) -> Result {
    report::header("Length at the start | Time | Peak | Written | Share above the first");
    let case = &bench.cases(&["graded100-binary"], &["mammals"])[0];
    let (table, mut least) = (bench.path("long.fixmat"), None);
    for gigabytes in [0, 40, 400] {
        build_into(bench, &square("small", vec![1]), &table)?;
        if gigabytes > 0 {
            File::options()
                .write(true)
                .open(&table)?
                .set_len(gigabytes * 1_000_000_000)?;
        }
        let before = process::bytes("wchar");
        let Finished { cost, .. } = build_into(bench, case, &table)?;
        let written = process::bytes("wchar")
            .zip(before)
            .map(|(after, before)| after - before);
        least = least.or(written);
        let share = written
            .zip(least)
            .map(|(all, least)| 1.0 - least as f64 / all as f64);
        report::row(&[
            &format!("{gigabytes} GB"),
            &time(cost.seconds),
            &peak(cost),
            &maybe(written, size),
            &maybe(share.filter(|_| gigabytes > 0), |share| {
                format!("{}%", number(100.0 * share))
            }),
        ]);
        fs::remove_file(&table)?;
    }
    Ok(())
}

fn build_into(bench: &Bench, case: &Case, table: &Path) -> Result<Finished> {
    let mut build = bench.fixmat_on(case, "build-table", &[])?;
    let finished = bench
        .run(build.arg("--table").arg(table), NO_LIMIT)?
        .finished()?;
    check::count(case, &finished.text()?)?;
    Ok(finished)
}
