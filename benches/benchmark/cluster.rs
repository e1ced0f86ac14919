//! Builds in tasks: on a real Slurm, and simulated.

use std::fs;
use std::path::Path;
use std::process::Command;

use fixmat::Kind;

use crate::bench::{Bench, Built};
use crate::cases::Case;
use crate::process::{self, NO_LIMIT};
use crate::report::{self, maybe, number, peak, size, time};
use crate::{Result, check};

pub fn slurm(bench: &Bench) -> Result {
    report::section(
        "Two nodes",
        "`build-table --slurm 2 --wait`, queueing included, against one thread without Slurm.",
    );
    if std::env::var_os("SLURM_CONF").is_none() {
        println!("\nSkipped: it needs SLURM_CONF.");
        return Ok(());
    }
    report::header("Case | Nodes | One thread | Two nodes | Ratio");
    for case in bench.cases(&["Winleer2", "Ncinland"], &["mammals"]) {
        let mut nodes = 0;
        let ([one, two], ratio) = bench.in_turn(|| {
            let alone = bench.build(&case, &["--threads", "1"])?;
            fs::remove_file(&alone.table)?;
            nodes = alone.nodes;
            let (folder, flags) = (
                bench.path("folder"),
                ["--threads", "1", "--slurm", "2", "--wait"],
            );
            let mut command = bench.fixmat_on(&case, "build-table", &flags)?;
            let finished = bench
                .run(command.arg("--table").arg(&folder), NO_LIMIT)?
                .finished()?;
            let case = Case {
                count: Some(alone.count),
                ..case.clone()
            };
            check::count(&case, &finished.text()?)?;
            fs::remove_dir_all(folder)?;
            Ok([alone.cost, finished.cost])
        })?;
        report::row(&[
            &case.name,
            &nodes.to_string(),
            &time(one.seconds),
            &time(two.seconds),
            &ratio,
        ]);
    }
    Ok(())
}

/// One build, with its tasks run in turn.
struct Round {
    planning: f64,
    /// For each task of each step.
    seconds: Vec<Vec<f64>>,
    /// Of all tasks, rising.
    peaks: Vec<u64>,
    read: Option<u64>,
}

impl Round {
    /// `command` prepares `folder`.
    fn run(bench: &Bench, command: &mut Command, folder: &Path) -> Result<Self> {
        // It is there after an earlier round.
        let _ = fs::remove_dir_all(folder);
        let planned = bench.run(command, NO_LIMIT)?.finished()?;
        let (json, before) = (planned.json()?, process::bytes("rchar"));
        let (mut seconds, mut peaks) = (Vec::new(), Vec::new());
        for step in json["steps"].as_array().ok_or("no steps")? {
            let run = |task: &serde_json::Value| {
                let line = format!("exec {}", task.as_str().ok_or("no command")?);
                let ending = bench.run(Command::new("sh").args(["-c", &line]), NO_LIMIT)?;
                let cost = ending.finished()?.cost;
                peaks.extend(cost.peak);
                Ok(cost.seconds)
            };
            let tasks = step["commands"].as_array().ok_or("no commands")?;
            seconds.push(tasks.iter().map(run).collect::<Result<_>>()?);
        }
        peaks.sort_unstable();
        let read = process::bytes("rchar").zip(before);
        Ok(Self {
            planning: planned.cost.seconds,
            seconds,
            peaks,
            read: read.map(|(after, before)| after - before),
        })
    }
}

/// The slowest task of each step, added up.
fn slowest(seconds: &[Vec<f64>]) -> f64 {
    let longest = |step: &Vec<f64>| step.iter().copied().fold(0.0, f64::max);
    seconds.iter().map(longest).sum()
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Builds `folder` in so many `tasks`, and reports that against `alone` seconds. Returns its own.
fn simulate(
    bench: &Bench,
    name: &str,
    mut command: Command,
    (folder, tasks): (&Path, u32),
    alone: Option<f64>,
) -> Result<f64> {
    command
        .args(["--json", "--tasks", &tasks.to_string(), "--table"])
        .arg(folder);
    let rounds = 0..if tasks > 1 { bench.pick(3, 1) } else { 1 };
    let rounds = rounds.map(|_| Round::run(bench, &mut command, folder));
    let rounds = rounds.collect::<Result<Vec<_>>>()?;
    let Round {
        planning,
        peaks,
        read,
        seconds,
    } = &rounds[0];
    let medians = seconds.iter().enumerate().map(|(step, tasks)| {
        let task = |task: usize| median(rounds.iter().map(|round| round.seconds[step][task]));
        Vec::from_iter((0..tasks.len()).map(task))
    });
    let medians = Vec::from_iter(medians);
    let single = median(rounds.iter().map(|round| slowest(&round.seconds)));
    let ratio = |seconds: f64| maybe(alone, |alone| number(alone / seconds));
    report::row(&[
        name,
        &tasks.to_string(),
        &medians.len().to_string(),
        &time(*planning),
        &time(medians.iter().flatten().sum()),
        &time(slowest(&medians)),
        &ratio(slowest(&medians)),
        &time(single),
        &ratio(single),
        &maybe(*read, size),
        &maybe(peaks.get(peaks.len() / 2).copied(), size),
        &maybe(peaks.last().copied(), size),
    ]);
    Ok(slowest(&medians))
}

pub fn tasks(bench: &Bench) -> Result {
    report::section(
        "A simulated cluster",
        "The tasks run in turn on one thread, and the slowest of each step are added up: with \
         each task's median of three rounds, and within one round, the middle one. It needs 30 GB of disk.",
    );
    report::header(
        "Work | Tasks | Steps | Planning | All tasks | Slowest, added up | Ratio | In one round | Ratio | Read | Median peak | Largest",
    );
    let (side, folder, one_thread) = (bench.pick(26, 18), bench.path("folder"), ["--threads", "1"]);
    let (n, mut alone) = (bench.pick("11", "9"), None);
    for tasks in [1, 100] {
        let command = bench.fixmat("ehrhart", &[n, "--check", "--threads", "1"]);
        alone = alone.or(Some(simulate(
            bench,
            &format!("ehrhart {n}"),
            command,
            (&folder, tasks),
            alone,
        )?));
        // It fails unless the values agree with each other.
        let mut check = bench.fixmat("ehrhart", &[n, "--check"]);
        bench
            .run(check.arg("--table").arg(&folder), NO_LIMIT)?
            .finished()?;
    }
    let sums = vec![side / 2; side as usize];
    let mut case = Case {
        name: format!("half{side}"),
        kind: Kind::Binary,
        rows: sums.clone(),
        cols: sums,
        count: None,
    };
    let mut alone = None;
    for tasks in [1, 64] {
        let command = bench.fixmat_on(&case, "build-table", &one_thread)?;
        alone = alone.or(Some(simulate(
            bench,
            &case.name,
            command,
            (&folder, tasks),
            alone,
        )?));
        let mut count = bench.fixmat("count", &[]);
        let count = bench
            .run(count.arg("--table").arg(&folder), NO_LIMIT)?
            .finished()?;
        case.count = Some(check::count(&case, &count.text()?)?);
    }
    let (file, n) = (bench.build(&case, &[])?, bench.pick(100_000, 1000));
    let in_folder = Built {
        table: folder.clone(),
        ..file.clone()
    };
    // Tasks leave no piece in the system's cache, and the file's build leaves all of it there.
    bench.sample(&case, &in_folder, n, &[])?;
    let (one, many) = (
        bench.sample(&case, &file, n, &[])?,
        bench.sample(&case, &in_folder, n, &[])?,
    );
    if one.digest != many.digest {
        return Err("the folder gives other samples than the file".into());
    }
    report::header(
        "Samples | Nodes | Table | From the file | Peak | From the folder | Peak | Ratio",
    );
    let (one, many) = (one.cost, many.cost);
    let costs = [
        time(one.seconds),
        peak(one),
        time(many.seconds),
        peak(many),
        number(many.seconds / one.seconds),
    ];
    let sizes = [n.to_string(), file.nodes.to_string(), size(file.bytes)];
    report::row(&Vec::from_iter(
        sizes.iter().chain(&costs).map(String::as_str),
    ));
    fs::remove_dir_all(folder)?;
    Ok(fs::remove_file(file.table)?)
}
