//! Undirected graphs, and statistics with entries.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::bench::Bench;
use crate::cases::{self, Case};
use crate::methods::step_seconds;
use crate::process::{Finished, NO_LIMIT};
use crate::report::{self, maybe, number, peak, time};
use crate::{Result, calibration};

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

fn on_degrees(bench: &Bench, case: &Case, flags: &[&str]) -> Result<Command> {
    bench.fixmat_on(case, "sample", &[flags, &["--undirected"]].concat())
}

/// A file with one sample of `command`.
fn saved(bench: &Bench, mut command: Command) -> Result<PathBuf> {
    let path = bench.path("observed.csv");
    fs::rename(bench.run(&mut command, NO_LIMIT)?.finished()?.output, &path)?;
    Ok(path)
}

const ONE_SAMPLE: &str = "--method chain --seed 1 --format edges";

pub fn networks(bench: &Bench) -> Result {
    report::section(
        "Undirected graphs",
        "A trade on one thread, against one of networkit's `GlobalCurveball` if `python3` has that. \
         Then one run of `test --statistic triangles --method auto` on a sample with the degrees.",
    );
    report::header(
        "Case | Vertices | Edges | A trade | networkit | Ratio | Samples | Method | Time | Peak",
    );
    let has_peer = Command::new("python3")
        .args(["-c", "import networkit"])
        .output();
    let (has_peer, mut ratios) = (has_peer.is_ok_and(|it| it.status.success()), Vec::new());
    for case in bench.among(cases::networks()) {
        let ours = step_seconds(bench, |flags| on_degrees(bench, &case, flags))?;
        let (edges, vertices) = (
            saved(bench, on_degrees(bench, &case, &words(ONE_SAMPLE))?)?,
            case.rows.len(),
        );
        let theirs = || -> Result<f64> {
            let mut command = Command::new("python3");
            command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/benchmark/trades.py"));
            command.arg(&edges).arg(vertices.to_string());
            Ok(bench
                .run(&mut command, NO_LIMIT)?
                .finished()?
                .text()?
                .parse()?)
        };
        let theirs = has_peer.then(theirs).transpose()?;
        ratios.extend(theirs.map(|theirs| theirs / ours));
        let n = bench.pick(if vertices > 200 { "100" } else { "10000" }, "100");
        let flags = format!(
            "--edges --undirected --statistic triangles --method auto --seed 1 --json -n {n}"
        );
        let finished = bench
            .run(bench.fixmat("test", &words(&flags)).arg(&edges), NO_LIMIT)?
            .finished()?;
        let json = finished.json()?;
        let drifting = if json["drifting"] == true {
            ", drifting"
        } else {
            ""
        };
        report::row(&[
            &case.name,
            &vertices.to_string(),
            &(case.rows.iter().sum::<u32>() / 2).to_string(),
            &time(ours),
            &maybe(theirs, time),
            &maybe(theirs, |theirs| number(theirs / ours)),
            n,
            &format!("{}{drifting}", json["method"].as_str().ok_or("no method")?),
            &time(finished.cost.seconds),
            &peak(finished.cost),
        ]);
    }
    report::ratios("networkit", &ratios);
    Ok(())
}

pub fn graph_calibration(bench: &Bench) -> Result {
    calibration::graphs(bench, bench.among(cases::networks()))
}

pub fn entries(bench: &Bench) -> Result {
    report::section(
        "Statistics with entries",
        "A test against `sample` with the same flags, whose output is thrown away. The food web is \
         made up by the niche model.",
    );
    report::header("Test | Samples | Time | Peak | Its samples | Ratio");
    let compare = |name: &str, own: &str, file: &Path, shared: &str, n: &str| -> Result {
        let run = |line: String| -> Result<Finished> {
            let (command, flags) = line.split_once(' ').ok_or("no flags")?;
            let mut command = bench.fixmat(command, &words(flags));
            bench
                .run(
                    command.args(words(shared)).args(["-n", n]).arg(file),
                    NO_LIMIT,
                )?
                .finished()
        };
        let samples = || run("sample --format edges -o /dev/null".to_owned());
        let ([test, samples], ratio) = match name {
            "pairs" => {
                let costs = [run(own.to_owned())?.cost, samples()?.cost];
                (costs, number(costs[0].seconds / costs[1].seconds))
            }
            _ => bench.in_turn(|| Ok([run(own.to_owned())?.cost, samples()?.cost]))?,
        };
        report::row(&[
            own,
            n,
            &time(test.seconds),
            &peak(test),
            &time(samples.seconds),
            &ratio,
        ]);
        Ok(())
    };
    let (web, shared) = (bench.path("web.csv"), "--edges --method auto --seed 1");
    fs::write(&web, food_web(160))?;
    let directed = format!("{shared} --no-diagonal --loops drop");
    compare(
        "triads",
        "test --statistic triads",
        &web,
        &directed,
        bench.pick("4000", "100"),
    )?;

    let case = &bench.cases(&["BRCA.mut"], &["AML"])[0];
    let mut sums = case.rows.clone();
    sums.sort_unstable_by(|a, b| b.cmp(a));
    let edges = saved(bench, bench.fixmat_on(case, "sample", &words(ONE_SAMPLE))?)?;
    compare(
        "pairs",
        &format!("pairs --min-sum {}", sums[49]),
        &edges,
        shared,
        bench.pick("1000", "10"),
    )
}

/// Each species eats those in a range of sizes, mostly below its own (Williams and Martinez 2000).
fn food_web(species: usize) -> String {
    use rand::{RngExt, SeedableRng};
    let (mut rng, mut links) = (
        rand_chacha::ChaCha8Rng::seed_from_u64(1),
        String::from("from,to\n"),
    );
    for predator in 0..species {
        let range = predator as f64 * (1.0 - rng.random::<f64>().powf(0.2));
        let centre = range / 2.0 + rng.random::<f64>() * (predator as f64 - range / 2.0);
        let prey = (0..species).filter(|&prey| (prey as f64 - centre).abs() <= range / 2.0 + 0.5);
        prey.for_each(|prey| links += &format!("s{prey},s{predator}\n"));
    }
    links
}
