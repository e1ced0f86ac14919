//! Large matrices with few ones.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::Path;

use fixmat::Kind;

use crate::Result;
use crate::bench::Bench;
use crate::cases::Case;
use crate::methods::shape;
use crate::process::NO_LIMIT;
use crate::report::{self, peak, time};

/// A square case in which line k has the sum `sum(k)`.
fn made_up(name: &str, lines: u32, sum: impl Fn(u32) -> u32) -> Case {
    let sums = Vec::from_iter((0..lines).map(sum));
    Case {
        name: name.to_owned(),
        kind: Kind::Binary,
        rows: sums.clone(),
        cols: sums,
        count: None,
    }
}

/// Made-up margins, from even to skewed, on which the length of a sparse chain is calibrated.
pub fn cases() -> Vec<Case> {
    vec![
        made_up("sparse-ones", 3000, |_| 1),
        made_up("sparse-tens", 2000, |_| 10),
        made_up("sparse-even", 3000, |k| 1 + k % 19),
        made_up("sparse-skewed", 2000, |k| 2 + 100 / (k + 8)),
        made_up("sparse-hubs", 1000, |k| 3 + 400 / (k + 8)),
    ]
}

pub fn sparse(bench: &Bench) -> Result {
    report::section(
        "Sparse matrices",
        "`test --method auto` with c-score and nodf, on an edge list with each case's margins; one \
         run each. Then 20 chain samples as edges, with sums from 1 to 19.",
    );
    let edges = |case: &Case, n: u64| -> Result<_> {
        let flags = format!("--method chain --format edges --seed 1 -n {n}");
        let mut command = bench.fixmat_on(case, "sample", &Vec::from_iter(flags.split(' ')))?;
        let finished = bench.run(&mut command, NO_LIMIT)?.finished()?;
        check(case, &finished.output, n)?;
        Ok(finished)
    };
    report::header("Case | Shape | Ones | Samples | Method | Time | Peak");
    let ones = |case: &Case| case.rows.iter().sum::<u32>().to_string();
    for case in bench.cases(&["BRCA.mut", "marvel-bimodal-edges"], &["AML"]) {
        let (list, n) = (bench.path("edges.csv"), bench.pick("1000", "10"));
        fs::rename(edges(&case, 1)?.output, &list)?;
        let flags = "--edges --statistic c-score,nodf --method auto --seed 1 --json";
        let mut command = bench.fixmat("test", &Vec::from_iter(flags.split(' ')));
        let finished = bench
            .run(command.args(["-n", n]).arg(list), NO_LIMIT)?
            .finished()?;
        let (json, cost) = (finished.json()?, finished.cost);
        let method = json[0]["method"].as_str().ok_or("no method")?;
        let cells = [&case.name, &shape(&case), &ones(&case), n, method];
        report::row(&[&cells[..], &[&time(cost.seconds), &peak(cost)]].concat());
    }
    report::header("Shape | Ones | Time | Peak | A tenth of the lines | Ratio");
    let sides = bench.pick([100_000, 10_000], [3000, 300]);
    let [large, small] = sides.map(|lines| made_up("even", lines, |k| 1 + k % 19));
    let both = || Ok([edges(&large, 20)?.cost, edges(&small, 20)?.cost]);
    let ([cost, tenth], ratio) = bench.in_turn(both)?;
    let times = [cost, tenth].map(|cost| time(cost.seconds));
    report::row(&[
        &shape(&large),
        &ones(&large),
        &times[0],
        &peak(cost),
        &times[1],
        &ratio,
    ]);
    Ok(())
}

/// The file must hold the edges of `n` binary matrices with the case's margins.
fn check(case: &Case, path: &Path, n: u64) -> Result {
    let mut lines = BufReader::new(File::open(path)?).lines().skip(1);
    for sample in 0..n {
        let (mut rows, mut cols, mut last) = (case.rows.clone(), case.cols.clone(), [0, 0]);
        for _ in 0..case.rows.iter().sum() {
            let line = lines.next().ok_or("too few edges")??;
            let fields = line.split(',').map(str::parse::<usize>);
            match fields.collect::<std::result::Result<Vec<_>, _>>()?[..] {
                [k, i, j, 1] if k as u64 == sample && [i, j] > last => last = [i, j],
                _ => return Err(format!("{}: {line} is out of place", case.name).into()),
            }
            for left in [&mut rows[last[0] - 1], &mut cols[last[1] - 1]] {
                *left = left.checked_sub(1).ok_or("a sum is too large")?;
            }
        }
    }
    lines
        .next()
        .map_or(Ok(()), |_| Err("too many edges".into()))
}
