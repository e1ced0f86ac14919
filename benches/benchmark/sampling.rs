//! Sampling from a closed table.

use crate::Result;
use crate::bench::Bench;
use crate::peers::{self, Exact};
use crate::report::{self, maybe, number, peak, size, time};

const ECOLOGICAL: &[&str] = &["finches", "clubs", "lizards", "mammals"];

pub fn sample(bench: &Bench) -> Result {
    report::section(
        "Sampling",
        "Both programs write text to a file. fixmat's time includes opening its table; EXACT's \
         leaves that out.",
    );
    report::header("Case | Samples | fixmat | Peak | A sample | EXACT: a sample | Ratio");
    let all = [ECOLOGICAL, &["galton", "dg53", "sparse100-binary"]].concat();
    let mut ratios = Vec::new();
    for case in bench.cases(&all, &["finches", "galton"]) {
        let large = case.rows.len() * case.cols.len() >= 10_000;
        let n = bench.pick(100_000, 10_000) / if large { 10 } else { 1 };
        let cost = bench.sample(&case, &bench.table(&case)?, n, &[])?.cost;
        let each = cost.seconds / n as f64;
        let exact = Exact::given(bench).map(|exact| exact.per_sample(&case));
        let exact = exact.transpose()?;
        let ratio = exact.map(|seconds| seconds / each);
        ratios.extend(ratio.filter(|_| ECOLOGICAL.contains(&case.name.as_str())));
        report::row(&[
            &case.name,
            &n.to_string(),
            &time(cost.seconds),
            &peak(cost),
            &time(each),
            &maybe(exact, time),
            &maybe(ratio, number),
        ]);
    }
    report::ratios("EXACT on finches, clubs, lizards and mammals", &ratios);
    Ok(())
}

pub fn curveball(bench: &Bench) -> Result {
    report::section(
        "Exact samples against curveball",
        "vegan's approximate sampler, at 5 trades a row, is timed inside R on one thread and \
         writes nothing.",
    );
    if !peers::has_vegan() {
        println!("\nSkipped: it needs Rscript and the vegan package.");
        return Ok(());
    }
    report::header("Case | fixmat: a sample | curveball: a sample | Ratio");
    for case in bench.cases(&["finches", "lizards", "mammals"], &["finches"]) {
        let n = bench.pick(100_000, 10_000);
        let drawn = bench.sample(&case, &bench.table(&case)?, n, &[])?;
        let ours = drawn.cost.seconds / n as f64;
        let theirs = peers::curveball(bench, &case, n / 5)?;
        let ratio = number(theirs / ours);
        report::row(&[&case.name, &time(ours), &time(theirs), &ratio]);
    }
    Ok(())
}

pub fn one_sample(bench: &Bench) -> Result {
    report::section(
        "One sample from a large table",
        "It includes opening the table.",
    );
    report::header("Case | Table | Build | One sample | Share of the build | Peak");
    for case in bench.cases(&["graded100-binary"], &["clubs"]) {
        let built = bench.table(&case)?;
        let cost = bench.sample(&case, &built, 1, &[])?.cost;
        report::row(&[
            &case.name,
            &size(built.bytes),
            &time(built.cost.seconds),
            &time(cost.seconds),
            &format!("1/{}", number(built.cost.seconds / cost.seconds)),
            &peak(cost),
        ]);
    }
    Ok(())
}
