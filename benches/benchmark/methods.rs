//! Sampling where counting is out of reach.

use fixmat::Kind;

use crate::bench::Bench;
use crate::cases::{self, Case};
use crate::process::NO_LIMIT;
use crate::report::{self, maybe, number, peak, time};
use crate::{Result, peers};

pub fn shape(case: &Case) -> String {
    format!("{} x {}", case.rows.len(), case.cols.len())
}

/// The seconds of one step of the chain that `command` runs for one sample on one thread: the
/// difference between two lengths, so that starting and writing are left out.
pub fn step_seconds(
    bench: &Bench,
    command: impl Fn(&[&str]) -> Result<std::process::Command>,
) -> Result<f64> {
    let seconds = |steps: u64| -> Result<f64> {
        let flags = format!("--method chain --seed 1 --threads 1 --format edges --steps {steps}");
        let mut command = command(&Vec::from_iter(flags.split(' ')))?;
        Ok((bench
            .repeat(|| bench.run(&mut command, NO_LIMIT))?
            .finished()?)
        .cost
        .seconds)
    };
    let (start, mut steps) = (seconds(1)?, 500_000);
    loop {
        let extra = seconds(1 + steps)? - start;
        if extra > bench.pick(0.05, 0.005f64).max(2.0 * start) {
            // As many to the hub, and again from it.
            return Ok(extra / (2 * steps) as f64);
        }
        steps *= 4;
    }
}

pub fn trades(bench: &Bench) -> Result {
    report::section(
        "A trade",
        "On one thread. vegan's curveball is timed inside R, on the same lines. The portable path \
         is what a processor without BMI2 and AVX2 runs.",
    );
    report::header("Case | Shape | fixmat | Portable | vegan | Ratio");
    let (mut binary, mut ratios, mut gains) = (cases::field(), Vec::new(), Vec::new());
    binary.retain(|case| case.kind == Kind::Binary);
    for case in bench.among(binary) {
        let ours = step_seconds(bench, |flags| bench.fixmat_on(&case, "sample", flags))?;
        let portable = step_seconds(bench, |flags| {
            let mut command = bench.fixmat_on(&case, "sample", flags)?;
            command.env("FIXMAT_PORTABLE", "1");
            Ok(command)
        })?;
        let trades = (bench.pick(0.008, 0.001) / ours) as u64;
        let theirs = || peers::seconds_in_r(bench, "trades.R", &bench.one_matrix(&case)?, trades);
        let theirs = peers::has_vegan().then(theirs).transpose()?;
        ratios.extend(theirs.map(|theirs| theirs / ours));
        gains.push(portable / ours);
        report::row(&[
            &case.name,
            &shape(&case),
            &time(ours),
            &time(portable),
            &maybe(theirs, time),
            &maybe(theirs, |theirs| number(theirs / ours)),
        ]);
    }
    report::ratios("vegan", &ratios);
    report::ratios("the portable path", &gains);
    Ok(())
}

pub fn exact(bench: &Bench) -> Result {
    report::section(
        "An exact answer for every matrix",
        "`test` without a method, with c-score and nodf and 10,000 samples, on a sample with each \
         case's margins; one run each.",
    );
    tests(bench, "ecology", cases::ecology(), &[])
}

pub fn auto(bench: &Bench) -> Result {
    report::section(
        "An answer for every matrix",
        "`test --method auto`, with c-score and nodf, or chi-square for integers, on a sample with \
         each case's margins; one run each. Integer cases, and those of over 10 million cells, have \
         1,000 samples, and the others 10,000.",
    );
    tests(bench, "ecology", cases::ecology(), &["--method", "auto"])?;
    tests(bench, "field", cases::field(), &["--method", "auto"])
}

/// A table of tests with the flags for a `method`.
fn tests(bench: &Bench, set: &str, cases: Vec<Case>, method: &[&str]) -> Result {
    report::header(&format!(
        "Case of {set} | Kind | Shape | Method | Steps | Time | Peak"
    ));
    for case in bench.among(cases) {
        let (kind, statistics) = match case.kind {
            Kind::Binary => ("binary", "c-score,nodf"),
            _ => ("integer", "chi-square"),
        };
        let flags = "--seed 1 --json --no-header --no-row-labels --keep-totals";
        let few = case.kind != Kind::Binary || case.rows.len() * case.cols.len() > 10_000_000;
        let n = bench.pick(if few { "1000" } else { "10000" }, "1000");
        let mut command = bench.fixmat("test", &Vec::from_iter(flags.split(' ')));
        command
            .args(["--statistic", statistics, "--kind", kind, "-n", n])
            .args(method)
            .arg(bench.one_matrix(&case)?);
        let finished = bench.run(&mut command, NO_LIMIT)?.finished()?;
        let json = finished.json()?;
        let reports = json
            .as_array()
            .map_or(std::slice::from_ref(&json), |all| all);
        let drifting = reports.iter().any(|report| report["drifting"] == true);
        let method = reports[0]["method"].as_str().ok_or("no method")?;
        report::row(&[
            &case.name,
            kind,
            &shape(&case),
            &format!("{method}{}", if drifting { ", drifting" } else { "" }),
            &maybe(reports[0]["steps"].as_u64(), |steps| steps.to_string()),
            &time(finished.cost.seconds),
            &peak(finished.cost),
        ]);
    }
    Ok(())
}

pub fn rejection(bench: &Bench) -> Result {
    report::section(
        "Exact samples of a table with a large total",
        "`sample` without a table, as npy.",
    );
    report::header("Case | Samples | Time | Peak");
    let large = Case {
        name: "5 x 4, total 25,263".to_owned(),
        kind: Kind::Integer,
        rows: vec![9558, 11110, 3635, 778, 182],
        cols: vec![6116, 10928, 5173, 3046],
        count: None,
    };
    for case in [large, cases::named_case("mammals")] {
        let n = bench.pick("1000000", "10000");
        let flags = ["--seed", "1", "--format", "npy", "-n", n];
        let mut command = bench.fixmat_on(&case, "sample", &flags)?;
        let cost = (bench
            .repeat(|| bench.run(&mut command, NO_LIMIT))?
            .finished()?)
        .cost;
        report::row(&[&case.name, n, &time(cost.seconds), &peak(cost)]);
    }
    Ok(())
}

pub fn constraints(bench: &Bench) -> Result {
    report::section(
        "Pairs, and an empty diagonal",
        "`pairs` against `test --statistic c-score`, with `--method auto`. Then a step of a \
         chain on one thread, on square margins with and without `--no-diagonal`.",
    );
    report::header("Case | Samples | test | pairs | Peak | Ratio");
    let runs = [("mammals", 100_000, ""), ("AML", 1000, " --transpose")];
    for (case, (_, n, more)) in bench
        .cases(&runs.map(|run| run.0), &["mammals"])
        .iter()
        .zip(runs)
    {
        let (matrix, n) = (bench.one_matrix(case)?, n / bench.pick(1, 100));
        let flags = format!("--method auto --seed 1 --keep-totals -n {n}{more}");
        let cost = |command: &str, own: &[&str]| -> Result<_> {
            let mut command = bench.fixmat(command, &Vec::from_iter(flags.split(' ')));
            command.args(own).arg(&matrix);
            Ok((bench
                .repeat(|| bench.run(&mut command, NO_LIMIT))?
                .finished()?)
            .cost)
        };
        let (test, pairs) = (
            cost("test", &["--statistic", "c-score"])?,
            cost("pairs", &[])?,
        );
        let (times, ratio) = (
            [test, pairs].map(|cost| time(cost.seconds)),
            pairs.seconds / test.seconds,
        );
        report::row(&[
            &case.name,
            &n.to_string(),
            &times[0],
            &times[1],
            &peak(pairs),
            &number(ratio),
        ]);
    }
    report::header("Rows and columns | Kind | A free step | Without a diagonal | Ratio");
    for (sums, kind) in [
        ("3^30", "binary"),
        ("5^100", "binary"),
        ("50^200", "binary"),
        ("40^30", "integer"),
    ] {
        let step = |more: &[&str]| {
            let problem = ["--rows", sums, "--cols", sums, "--kind", kind];
            step_seconds(bench, |flags| {
                Ok(bench.fixmat("sample", &[flags, &problem, more].concat()))
            })
        };
        let (free, masked) = (step(&[])?, step(&["--no-diagonal"])?);
        report::row(&[
            sums,
            kind,
            &time(free),
            &time(masked),
            &number(masked / free),
        ]);
    }
    Ok(())
}
