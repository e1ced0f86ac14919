//! Birkhoff polytopes, and contingency tables with large margins.

use std::fs;

use fixmat::Kind;

use crate::bench::Bench;
use crate::cases::{self, Case};
use crate::peers::Exact;
use crate::process::{Cost, NO_LIMIT};
use crate::report::{self, peak, size, time};
use crate::{Result, building, check, scaling};

pub fn ehrhart(bench: &Bench) -> Result {
    report::section(
        "Ehrhart polynomials",
        "`ehrhart N --check`, against the published values. No volume is published past N = 10.",
    );
    report::header("N | Time | Peak | Published values matched | Normalized volume");
    for n in bench.pick(9..=12, 4..=6) {
        let mut command = bench.fixmat("ehrhart", &[&n.to_string(), "--check", "--json"]);
        let ending = bench.repeat(|| bench.run(&mut command, NO_LIMIT))?;
        let finished = ending.finished()?;
        let json = finished.json()?;
        let matched = check::ehrhart(n, &json["coefficients"])?;
        let volume = json["normalized_volume"].as_str().ok_or("no volume")?;
        if n <= 10 && volume != cases::birkhoff_volume(n) {
            return Err(format!("{volume} is not the published volume for N = {n}").into());
        }
        report::row(&[
            &n.to_string(),
            &time(finished.cost.seconds),
            &peak(finished.cost),
            &matched.to_string(),
            volume,
        ]);
    }
    Ok(())
}

pub fn contingency(bench: &Bench) -> Result {
    report::section(
        "Contingency tables",
        "Building a table, and then drawing samples from it.",
    );
    workflow(bench, &cases::named_case(bench.pick("haireye", "galton")))?;
    let names = bench.pick(&["galton", "dg53"][..], &["galton"]);
    let small = Vec::from_iter(names.iter().map(|name| cases::named_case(name)));
    building::compare(bench, &small)?;
    growing_totals(bench)
}

fn workflow(bench: &Bench, case: &Case) -> Result {
    report::header("Work | Time | Peak");
    let row = |work: &str, cost: Cost| report::row(&[work, &time(cost.seconds), &peak(cost)]);
    let (built, n) = (bench.table(case)?, bench.pick(100_000, 1_000));
    row(&format!("{}: build", case.name), built.cost);
    let drawn = bench.sample(case, &built, n, &[])?;
    row(&format!("{}: {n} samples", case.name), drawn.cost);

    let flags = ["--kind", "integer", "--statistic", "chi-square", "--json"];
    let mut command = bench.fixmat("test", &flags);
    command.args(["--seed", "1", "-n", &n.to_string()]);
    command.arg(bench.one_matrix(case)?);
    let ending = bench.repeat(|| bench.run(&mut command, NO_LIMIT))?;
    let tested = ending.finished()?;
    if tested.json()?["samples"] != n {
        return Err(format!("the test did not take {n} samples").into());
    }
    let work = format!("{}: `test` with {n} samples and no table", case.name);
    row(&work, tested.cost);

    if let Some(exact) = Exact::given(bench) {
        let yardstick = cases::named_case(bench.pick("lizards", "finches"));
        let (cost, _) = exact.count(&yardstick)?;
        row(&format!("{}: EXACT's count", yardstick.name), cost);
    }
    Ok(())
}

fn growing_totals(bench: &Bench) -> Result {
    let limit = bench.pick(10.0, 0.2);
    println!(
        "\nThe total doubles until a build takes over {limit} s. Along each side the margins rise \
         evenly, the last being twice the first."
    );
    report::header("Shape | Total | Build | Nodes | Peak | Table | Plain recursion");
    for (height, width) in [(2, 10), (3, 3), (3, 5), (4, 4), (5, 5)] {
        let shape = format!("{height} x {width}");
        let mut try_plain = true;
        for total in (0..bench.pick(20, 2)).map(|doublings| 50 << doublings) {
            let case = Case {
                name: format!("{height}x{width}"),
                kind: Kind::Integer,
                rows: rising(height, total),
                cols: rising(width, total),
                count: None,
            };
            let total = total.to_string();
            match bench.try_build(&case, &[], limit)? {
                Ok(built) => {
                    report::row(&[
                        &shape,
                        &total,
                        &time(built.cost.seconds),
                        &built.nodes.to_string(),
                        &peak(built.cost),
                        &size(built.bytes),
                        &scaling::cross_check(bench, &case, &built, &mut try_plain)?,
                    ]);
                    fs::remove_file(built.table)?;
                }
                Err(ending) => {
                    let why = report::ending(&ending, limit);
                    report::row(&[&shape, &total, &why, "", "", "", ""]);
                    break;
                }
            }
        }
    }
    Ok(())
}

/// `len` sums that add up to `total` and rise evenly to twice the first.
fn rising(len: u32, total: u32) -> Vec<u32> {
    let weight_before = |i: u32| (0..i).map(|k| u64::from(len - 1 + k)).sum::<u64>();
    let before = |i| (u64::from(total) * weight_before(i) / weight_before(len)) as u32;
    (0..len).map(|i| before(i + 1) - before(i)).collect()
}
