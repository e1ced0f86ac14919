//! `build-table` against EXACT and the plain recursion.

use crate::Result;
use crate::bench::Bench;
use crate::cases::Case;
use crate::peers::{self, Exact};
use crate::report::{self, maybe, number, peak, size, time};

const CASES: &[&str] = &[
    "lizards",
    "mammals",
    "half20",
    "h7-15",
    "sparse100-binary",
    "sparse100-integer",
    "graded100-binary",
];

pub fn build(bench: &Bench) -> Result {
    report::section(
        "Building a table",
        "fixmat writes its table durably; EXACT saves its own; the plain recursion saves nothing.",
    );
    let cases = bench.cases(CASES, &["finches", "clubs"]);
    compare(bench, &cases)?;
    crate::earlier::build(bench, &cases)
}

/// A table of build costs, with the ratios summed up under it.
pub fn compare(bench: &Bench, cases: &[Case]) -> Result {
    report::header(
        "Case | Nodes | fixmat | Peak | Table | EXACT | Peak | Table | Ratio | Plain recursion | Ratio",
    );
    let limit = peers::plain_limit(bench);
    let (mut to_exact, mut to_plain) = (Vec::new(), Vec::new());
    for case in cases {
        let built = bench.table(case)?;
        let case = &Case {
            count: Some(built.count),
            ..case.clone()
        };
        let exact = Exact::given(bench).map(|exact| exact.count(case));
        let exact = exact.transpose()?;
        let plain = peers::plain(bench, case, limit)?;
        let exact_ratio = exact.map(|(cost, _)| cost.seconds / built.cost.seconds);
        let plain_ratio = plain.map(|cost| cost.seconds / built.cost.seconds);
        to_exact.extend(exact_ratio);
        to_plain.extend(plain_ratio);
        report::row(&[
            &case.name,
            &built.nodes.to_string(),
            &time(built.cost.seconds),
            &peak(built.cost),
            &size(built.bytes),
            &maybe(exact, |(cost, _)| time(cost.seconds)),
            &maybe(exact, |(cost, _)| peak(cost)),
            &maybe(exact, |(_, bytes)| size(bytes)),
            &maybe(exact_ratio, number),
            &plain.map_or(format!("over {limit} s"), |cost| time(cost.seconds)),
            &maybe(plain_ratio, number),
        ]);
    }
    report::ratios("EXACT", &to_exact);
    report::ratios("the plain recursion, where it finished", &to_plain);
    Ok(())
}
