//! The null of individuals, and the nulls that hold links.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use fixmat::{Kind, Matrix, Null, Options, Study};

use crate::bench::Bench;
use crate::cases::{self, Case};
use crate::methods::shape;
use crate::process::NO_LIMIT;
use crate::report::{self, maybe, number, time};
use crate::{Result, peers};

fn study(case: &Case) -> Study {
    Study::from(case.problem()).null(Null::Individuals).seed(1)
}

/// The seconds for each of the k things that `work` does, with k raised until it takes 0.2 s.
fn each(work: impl Fn(u64) -> Result) -> Result<f64> {
    for k in (0..).map(|power| 4u64.pow(power)) {
        let start = Instant::now();
        work(k)?;
        if start.elapsed().as_secs_f64() > 0.2 {
            return Ok(start.elapsed().as_secs_f64() / k as f64);
        }
    }
    unreachable!("work takes time")
}

fn written(bench: &Bench, matrix: &Matrix) -> Result<PathBuf> {
    let line = |row: &[u32]| Vec::from_iter(row.iter().map(u32::to_string)).join(" ") + "\n";
    let path = bench.path("matrix.txt");
    std::fs::write(&path, String::from_iter(matrix.rows().map(line)))?;
    Ok(path)
}

/// What R takes for a table, and for a test of `n` tables.
fn in_r(bench: &Bench, matrix: &Matrix, n: u64) -> Result<[f64; 2]> {
    let (path, mut command) = (written(bench, matrix)?, Command::new("Rscript"));
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/benchmark/individuals.R");
    command.arg(script).arg(path).arg(n.to_string());
    let text = bench.run(&mut command, NO_LIMIT)?.finished()?.text()?;
    let (table, test) = text.split_once(' ').ok_or("R gave no two times")?;
    Ok([table.parse()?, test.parse()?])
}

pub fn individuals(bench: &Bench) -> Result {
    report::section(
        "Individuals",
        "A table on one thread, and a chi-square test of 10,000 samples on all. Both programs are \
         timed from inside, and keep their tables in memory.",
    );
    report::header("Case | Shape | A table | r2dtable | Ratio | A test | chisq.test | Ratio");
    let (mut all, mut ratios) = ([cases::field(), cases::tables()].concat(), [vec![], vec![]]);
    all.retain(|case| case.kind == Kind::Integer);
    let n = bench.pick(10_000, 100);
    for case in bench.among(all) {
        let alone = study(&case).options(&Options::new().threads(1));
        let observed = alone.sample(0..1)?.value.remove(0);
        let margins = observed.problem(Kind::Integer)?;
        if (margins.rows(), margins.cols()) != (&case.rows[..], &case.cols[..]) {
            return Err(format!("a table of {} has other sums", case.name).into());
        }
        let threads = Options::new().threads(bench.settings.threads);
        let test = Study::from(observed.clone()).null(Null::Individuals);
        let test = test.options(&threads).samples(n).seed(1);
        let tests = |k| (0..k).try_for_each(|_| test.test(["chi-square".parse()?]).map(drop));
        let ours = [
            each(|k| Ok(alone.sample(0..k).map(drop)?))?,
            each(|k| Ok(tests(k)?))?,
        ];
        let theirs = peers::has_vegan().then(|| in_r(bench, &observed, n));
        let (theirs, mut cells) = (theirs.transpose()?, vec![case.name.clone(), shape(&case)]);
        for k in 0..2 {
            let (their, ratio) = (theirs.map(|it| it[k]), theirs.map(|it| it[k] / ours[k]));
            ratios[k].extend(ratio);
            cells.extend([time(ours[k]), maybe(their, time), maybe(ratio, number)]);
        }
        report::row(&Vec::from_iter(cells.iter().map(String::as_str)));
    }
    report::ratios("r2dtable", &ratios[0]);
    report::ratios("chisq.test", &ratios[1]);
    Ok(())
}

/// `fixmat test FILE FLAGS`: its seconds and its report.
fn test(bench: &Bench, file: &Path, flags: &str) -> Result<(f64, serde_json::Value)> {
    let mut command = bench.fixmat("test", &Vec::from_iter(flags.split(' ')));
    let finished = bench
        .run(command.arg("--json").arg(file), NO_LIMIT)?
        .finished()?;
    Ok((finished.cost.seconds, finished.json()?))
}

pub fn quasi_independence(bench: &Bench) -> Result {
    report::section(
        "Quasi-independence",
        "`test --null individuals --no-diagonal --method auto` with 10,000 samples, on a table with \
         each square case's margins and an empty diagonal.",
    );
    report::header("Case | Shape | Total | Method | Time");
    let mut all = [cases::field(), cases::tables()].concat();
    all.retain(|it| {
        it.kind == Kind::Integer && it.rows.len() == it.cols.len() && it.rows.len() <= 8
    });
    for case in bench.among(all) {
        let total = case.rows.iter().sum::<u32>().to_string();
        let any = study(&case).no_diagonal(true).method(fixmat::Method::Chain);
        let Ok(any) = any.sample(0..1) else {
            report::row(&[&case.name, &shape(&case), &total, "no such table", ""]);
            continue;
        };
        let path = written(bench, &any.value[0])?;
        let flags = "--null individuals --no-diagonal --method auto --statistic deviance --seed 1 \
                     --no-header --no-row-labels --keep-totals";
        let (seconds, json) = test(bench, &path, flags)?;
        let method = json["method"].as_str().ok_or("no method")?;
        report::row(&[&case.name, &shape(&case), &total, method, &time(seconds)]);
    }
    Ok(())
}

pub fn links(bench: &Bench) -> Result {
    report::section(
        "Fixed links",
        "Tests of 1,000 samples, on the files of --webs. The mean is that of the deviance, or of \
         the triad 030T, at the default length, at a quarter of it, and at four times it.",
    );
    report::header("File | Null | Steps | Time | Null sd | Mean | At a quarter | At four times");
    for file in &bench.settings.webs {
        let nulls: &[&str] = match file.extension().is_some_and(|it| it == "edges") {
            true => &["--fix-mutual --edges --presence --statistic triads"],
            false => &[
                "--fix-links --kind integer --statistic deviance",
                "--fix-links --null individuals --statistic deviance",
            ],
        };
        for null in nulls {
            let flags = format!("{null} --method chain -n 1000 --seed 1");
            let (seconds, json) = test(bench, file, &flags)?;
            let steps = json["steps"].as_u64().ok_or("no steps")?;
            let figure = |json: &serde_json::Value, name: &str| {
                let mut entries = json["entries"].as_array().into_iter().flatten();
                let entry = entries.find(|it| it["entry"] == "030T").unwrap_or(json);
                maybe(entry[name].as_f64(), |it| format!("{it:.1}"))
            };
            let mean = |steps: u64| -> Result<String> {
                let (_, json) = test(bench, file, &format!("{flags} --steps {steps}"))?;
                Ok(figure(&json, "mean"))
            };
            report::row(&[
                &file.file_name().unwrap_or_default().to_string_lossy(),
                null.split(" --statistic").next().unwrap_or(null),
                &steps.to_string(),
                &time(seconds),
                &figure(&json, "sd"),
                &figure(&json, "mean"),
                &mean(steps / 4)?,
                &mean(4 * steps)?,
            ]);
        }
    }
    Ok(())
}
