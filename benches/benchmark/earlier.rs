//! This fixmat against an earlier one, whose command the user supplies. The two take turns, and
//! must print the same.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use crate::bench::Bench;
use crate::cases::{self, Case};

use crate::process::{Cost, Ending, NO_LIMIT};
use crate::report::{self, number, peak, time};
use crate::{Result, check};

/// The median costs of the earlier command and of this one, and what they printed last.
struct Race {
    earlier: Cost,
    now: Cost,
    output: std::path::PathBuf,
}

impl Race {
    /// Runs them in turn up to 21 times, until six seconds have gone. `None` if the earlier one
    /// passes `limit`. The new table is removed before each run.
    fn run(bench: &Bench, earlier: &Path, now: Command, limit: f64) -> Result<Option<Self>> {
        // A file that a linker wrote takes up to a millisecond longer to start than a copy of it.
        let copy = |from: &Path, name: &str| -> Result<Command> {
            fs::copy(from, bench.path(name))?;
            let mut command = Command::new(bench.path(name));
            command.args(now.get_args());
            Ok(command)
        };
        let (mut earlier, mut now) = (
            copy(earlier, "earlier")?,
            copy(now.get_program().as_ref(), "now")?,
        );
        let (mut costs, mut digests) = ([Vec::new(), Vec::new()], Vec::new());
        loop {
            for (command, costs) in [&mut earlier, &mut now].into_iter().zip(&mut costs) {
                // It is there only after a build.
                let _ = fs::remove_file(bench.path(NEW_TABLE));
                let finished = match bench.run(command, limit)? {
                    Ending::TimedOut if digests.is_empty() => return Ok(None),
                    ending => ending.finished()?,
                };
                let mut hasher = blake3::Hasher::new();
                digests.push(
                    hasher
                        .update_reader(File::open(finished.output)?)?
                        .finalize(),
                );
                costs.push(finished.cost);
            }
            if digests.iter().any(|digest| *digest != digests[0]) {
                return Err(format!("the two differ on {now:?}").into());
            }
            let (runs, spent) = (
                costs[0].len(),
                costs.concat().iter().map(|c| c.seconds).sum::<f64>(),
            );
            if bench.settings.quick || runs % 2 == 1 && (runs == 21 || spent > 6.0) {
                let [earlier, now] = costs.map(|mut costs| {
                    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
                    costs[runs / 2]
                });
                let output = bench.path("stdout");
                return Ok(Some(Self {
                    earlier,
                    now,
                    output,
                }));
            }
        }
    }

    fn ratio(&self) -> f64 {
        self.earlier.seconds / self.now.seconds
    }

    fn row(&self, name: &str, more: &[&str]) {
        let (earlier, now) = (self.earlier, self.now);
        let cells = [
            time(earlier.seconds),
            peak(earlier),
            time(now.seconds),
            peak(now),
            number(self.ratio()),
        ];
        report::row(&[&[name], &cells.each_ref().map(String::as_str)[..], more].concat());
    }
}

/// Checks the count that was printed, if it is known.
fn check_count(case: &Case, output: &Path) -> Result {
    check::count(case, fs::read_to_string(output)?.trim()).map(drop)
}

const NEW_TABLE: &str = "race.fixmat";
const COLUMNS: &str = "Earlier | Peak | Now | Peak | Ratio";

fn race(bench: &Bench, earlier: &Path, now: Command) -> Result<Race> {
    Ok(Race::run(bench, earlier, now, NO_LIMIT)?.ok_or("the time limit passed")?)
}

fn race_build(bench: &Bench, earlier: &Path, case: &Case) -> Result<Race> {
    let mut command = bench.fixmat_on(case, "build-table", &[])?;
    command.arg("--table").arg(bench.path(NEW_TABLE));
    race(bench, earlier, command)
}

/// Without an earlier command, this one is timed alone.
pub fn count(bench: &Bench) -> Result {
    let about = "The real matrices that take 1 to 60 s to count; with --earlier, by that command.";
    report::section("Counting", about);
    let earlier = bench.settings.earlier.as_deref();
    report::header(&format!(
        "Case | {} | Shape",
        earlier.map_or("Time | Peak", |_| COLUMNS)
    ));
    let (mut ratios, least) = (Vec::new(), bench.pick(1.0, 0.0));
    for case in bench.among(cases::ecology()) {
        let mut estimate = bench.fixmat_on(&case, "estimate", &["--json"])?;
        let estimate = bench.run(&mut estimate, NO_LIMIT)?.finished()?.json()?;
        // That of a build, which is no further from the time of counting than this.
        let band = bench.pick(0.3..90.0, 0.0..9.0);
        if !estimate["seconds"]
            .as_f64()
            .is_some_and(|seconds| band.contains(&seconds))
        {
            continue;
        }
        let mut command = bench.fixmat_on(&case, "count", &[])?;
        let shape = format!("{} x {}", case.rows.len(), case.cols.len());
        if let Some(earlier) = earlier {
            let race = Race::run(bench, earlier, command, 60.0)?;
            if let Some(race) = race.filter(|race| race.earlier.seconds >= least) {
                check_count(&case, &race.output)?;
                race.row(&case.name, &[&shape]);
                ratios.push(race.ratio());
            }
        } else if let Ending::Finished(done) = bench.run(&mut command, 60.0)?
            && done.cost.seconds >= least
        {
            check_count(&case, &done.output)?;
            report::row(&[
                &case.name,
                &time(done.cost.seconds),
                &peak(done.cost),
                &shape,
            ]);
        }
    }
    report::ratios("the earlier one", &ratios);
    Ok(())
}

/// Adds a table to the section on building, if there is an earlier command.
pub fn build(bench: &Bench, cases: &[Case]) -> Result {
    let Some(earlier) = &bench.settings.earlier else {
        return Ok(());
    };
    report::header(&format!("Case | {COLUMNS}"));
    let mut ratios = Vec::new();
    for case in cases {
        let race = race_build(bench, earlier, case)?;
        check_count(case, &race.output)?;
        race.row(&case.name, &[]);
        ratios.push(race.ratio());
    }
    report::ratios("the earlier one", &ratios);
    Ok(())
}

pub fn rest(bench: &Bench) -> Result {
    report::section(
        "Other work, against an earlier fixmat",
        "The two take turns.",
    );
    let Some(earlier) = &bench.settings.earlier else {
        println!("\nSkipped: it needs --earlier.");
        return Ok(());
    };
    report::header(&format!("Work | {COLUMNS}"));
    for case in bench.cases(&["finches", "clubs", "galton", "dg53"], &["galton"]) {
        let counted = race(bench, earlier, bench.fixmat_on(&case, "count", &[])?)?;
        counted.row(&format!("count {}", case.name), &[]);
        race_build(bench, earlier, &case)?.row(&format!("build {}", case.name), &[]);
    }
    let sampled = [
        "finches",
        "clubs",
        "lizards",
        "mammals",
        "half20",
        "galton",
        "dg53",
        "haireye",
        "sparse100-binary",
    ];
    for case in bench.cases(&sampled, &["finches"]) {
        let large = case.rows.len() * case.cols.len() >= 10_000;
        let n = bench.pick(if large { "10000" } else { "100000" }, "100");
        let mut command = bench.fixmat("sample", &["--seed", "1", "-n", n]);
        command.arg("--table").arg(bench.table(&case)?.table);
        race(bench, earlier, command)?.row(&format!("{n} samples of {}", case.name), &[]);
    }
    if bench.settings.cases.is_empty() {
        let n = bench.pick("9", "6");
        race(bench, earlier, bench.fixmat("ehrhart", &[n]))?.row(&format!("ehrhart {n}"), &[]);
    }
    Ok(())
}
