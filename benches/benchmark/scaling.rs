//! How cost changes with the threads, the memory budget and the size of the work.

use std::collections::HashSet;
use std::fs;

use fixmat::Kind;

use crate::bench::{Bench, Built};
use crate::cases::{self, Case};
use crate::process::{Cost, NO_LIMIT};
use crate::report::{self, maybe, number, peak, size, time};
use crate::{Result, check, peers};

pub fn threads(bench: &Bench) -> Result {
    let threads = bench.settings.threads;
    report::section("Threads", "The samples are the same on any number.");
    report::header(&format!(
        "Case | Work | 1 thread | Peak | {threads} threads | Peak | Ratio"
    ));
    for case in bench.cases(&["half20", "graded100-binary"], &["clubs"]) {
        with_and_without(bench, &case, &["--threads", "1"])?;
    }
    Ok(())
}

pub fn memory(bench: &Bench) -> Result {
    report::section(
        "A memory budget",
        "The samples are the same under any budget.",
    );
    report::header("Case | Work | --memory 256M | Peak | Default | Peak | Ratio");
    let flags = ["--memory", "256M"];
    for case in bench.cases(&["graded100-binary"], &["clubs"]) {
        with_and_without(bench, &case, &flags)?;
        pair(bench, &case, "count", &flags, |flags| {
            count(bench, &case, flags)
        })?;
    }
    Ok(())
}

fn with_and_without(bench: &Bench, case: &Case, flags: &[&str]) -> Result {
    let (with, without) = (bench.build(case, flags)?, bench.table(case)?);
    let build = |flags| Ok(bench.build(case, flags)?.cost);
    pair(bench, case, "build", flags, build)?;
    let (n, mut digests) = (bench.pick(10_000, 1_000), HashSet::new());
    pair(bench, case, &format!("{n} samples"), flags, |flags| {
        let table = if flags.is_empty() { &without } else { &with };
        let drawn = bench.sample(case, table, n, flags)?;
        digests.insert(drawn.digest);
        Ok(drawn.cost)
    })?;
    if digests.len() > 1 {
        return Err(format!("{flags:?} changed the samples of {}", case.name).into());
    }
    Ok(fs::remove_file(with.table)?)
}

/// A row for what `run` costs with the `flags` and without.
fn pair<'a>(
    bench: &Bench,
    case: &Case,
    work: &str,
    flags: &'a [&'a str],
    mut run: impl FnMut(&'a [&'a str]) -> Result<Cost>,
) -> Result {
    let ([with, without], ratio) = bench.in_turn(|| Ok([run(flags)?, run(&[])?]))?;
    report::row(&[
        &case.name,
        work,
        &time(with.seconds),
        &peak(with),
        &time(without.seconds),
        &peak(without),
        &ratio,
    ]);
    Ok(())
}

fn count(bench: &Bench, case: &Case, flags: &[&str]) -> Result<Cost> {
    let mut command = bench.fixmat_on(case, "count", flags)?;
    let ending = bench.repeat(|| bench.run(&mut command, NO_LIMIT))?;
    let finished = ending.finished()?;
    check::count(case, &finished.text()?)?;
    Ok(finished.cost)
}

/// Checks a count that nobody has published, against `count`, which takes another route than a
/// build, and against the plain recursion. Gives the latter's time, as a cell. `try_plain` is
/// cleared when it runs out of time, so that the larger cases of a series skip it.
pub fn cross_check(
    bench: &Bench,
    case: &Case,
    built: &Built,
    try_plain: &mut bool,
) -> Result<String> {
    let case = Case {
        count: Some(built.count.clone()),
        ..case.clone()
    };
    let mut command = bench.fixmat_on(&case, "count", &["--force"])?;
    check::count(
        &case,
        &bench.run(&mut command, NO_LIMIT)?.finished()?.text()?,
    )?;
    let limit = peers::plain_limit(bench).min(10);
    if !*try_plain {
        return Ok(String::new());
    }
    let plain = peers::plain(bench, &case, limit)?;
    *try_plain = plain.is_some();
    Ok(plain.map_or(format!("over {limit} s"), |cost| time(cost.seconds)))
}

pub fn growth(bench: &Bench) -> Result {
    report::section(
        "Growth",
        "Ten times the rows, for three families of binary margins, and ten times the samples.",
    );
    report::header("Rows ; columns | Nodes | Build | Growth | Peak | Table | Plain recursion");
    // The fewest rows, their sum, and the columns if their number is fixed.
    for (fewest, sum, width) in [(50, 2, None), (20, 3, None), (20, 2, Some(4))] {
        let mut before = None;
        for height in [1, 10].map(|times| times * fewest / bench.pick(1, 5)) {
            let width = width.unwrap_or(height);
            let col = height * sum / width;
            let case = Case {
                name: format!("{sum}^{height} ; {col}^{width}"),
                kind: Kind::Binary,
                rows: vec![sum; height as usize],
                cols: vec![col; width as usize],
                count: None,
            };
            let built = bench.build(&case, &[])?;
            let seconds = built.cost.seconds;
            report::row(&[
                &format!("`{}`", case.name),
                &built.nodes.to_string(),
                &time(seconds),
                &maybe(before.replace(seconds), |before| number(seconds / before)),
                &peak(built.cost),
                &size(built.bytes),
                &cross_check(bench, &case, &built, &mut true)?,
            ]);
            fs::remove_file(built.table)?;
        }
    }
    report::header("Case | Samples | Time | Growth | A sample | Peak");
    let case = cases::named_case(bench.pick("lizards", "finches"));
    let mut before = None;
    for n in (2..=bench.pick(6, 4)).map(|power| 10u64.pow(power)) {
        let cost = bench.sample(&case, &bench.table(&case)?, n, &[])?.cost;
        let seconds = cost.seconds;
        report::row(&[
            &case.name,
            &n.to_string(),
            &time(seconds),
            &maybe(before.replace(seconds), |before| number(seconds / before)),
            &time(seconds / n as f64),
            &peak(cost),
        ]);
    }
    Ok(())
}
