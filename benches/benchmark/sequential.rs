//! Exact samples without counts.

use crate::bench::Bench;
use crate::cases::{self, Case};
use crate::methods::shape;
use crate::peers::Exact;
use crate::process::{Cost, NO_LIMIT};
use crate::report::{self, maybe, number, peak, time};
use crate::{Result, check};

/// A case is not tried if a sample is estimated at more seconds than this.
const SLOWEST: f64 = 2.0;

/// `sample` with these flags, as text. The samples are checked.
fn sample(bench: &Bench, case: &Case, n: u64, flags: &[&str]) -> Result<Cost> {
    let mut command = bench.fixmat_on(case, "sample", flags)?;
    command.args(["--seed", "1", "-n", &n.to_string()]);
    let finished = bench.run(&mut command, NO_LIMIT)?.finished()?;
    check::samples(case, &finished.output, n)?;
    Ok(finished.cost)
}

pub fn sequential(bench: &Bench) -> Result {
    report::section(
        "Exact samples without counts",
        "`sample --method sequential` on one thread, as text. The time of a sample is that of at \
         least 30, with their share of the setup.",
    );
    let sets = [
        ("field", cases::field(), None),
        ("large", cases::large(), None),
        ("directed", cases::directed(), Some("--no-diagonal")),
    ];
    for (set, cases, mask) in sets {
        report::header(&format!(
            "Case of {set} | Kind | Shape | estimate | Its forecast | Samples | A sample | Peak"
        ));
        let flags = Vec::from_iter(["--threads", "1"].into_iter().chain(mask));
        for case in bench.among(cases) {
            let mut command = bench.fixmat_on(&case, "estimate", &flags)?;
            let estimated = bench.run(command.arg("--json"), NO_LIMIT)?.finished()?;
            let json = estimated.json()?;
            let mut methods = json["methods"].as_array().into_iter().flatten();
            let price = methods.find(|it| it["method"] == "sequential");
            let forecast = price.and_then(|it| it["seconds_per_sample"].as_f64());
            let n = (forecast.filter(|&it| it <= SLOWEST))
                .map(|each| (bench.pick(3.0, 0.1) / each).max(bench.pick(30.0, 1.0)) as u64);
            let flags = [&flags[..], &["--method", "sequential"]].concat();
            let cost = n.map(|n| sample(bench, &case, n, &flags)).transpose()?;
            report::row(&[
                &case.name,
                &case.kind.to_string(),
                &shape(&case),
                &time(estimated.cost.seconds),
                &forecast.map_or("out of reach".into(), time),
                &maybe(n, |n| n.to_string()),
                &maybe(cost.zip(n), |(cost, n)| time(cost.seconds / n as f64)),
                &maybe(cost, peak),
            ]);
        }
    }
    Ok(())
}

pub fn from_margins(bench: &Bench) -> Result {
    report::section(
        "From the margins to 10,000 samples",
        "`sample` without a table or a method, against EXACT's count and samples. Both write text.",
    );
    report::header("Case | fixmat | Peak | EXACT | Ratio");
    let mut ratios = Vec::new();
    for case in bench.cases(&["lizards", "mammals", "half20"], &["finches"]) {
        let exact = |exact: Exact| -> Result<f64> {
            Ok(exact.count(&case)?.0.seconds + 1e4 * exact.per_sample(&case)?)
        };
        let theirs = Exact::given(bench).map(exact).transpose()?;
        let ours = (0..5).map(|_| sample(bench, &case, 10_000, &[]));
        let mut ours = ours.collect::<Result<Vec<_>>>()?;
        ours.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let ratio = theirs.map(|theirs| theirs / ours[2].seconds);
        ratios.extend(ratio);
        report::row(&[
            &case.name,
            &time(ours[2].seconds),
            &peak(ours[2]),
            &maybe(theirs, time),
            &maybe(ratio, number),
        ]);
    }
    report::ratios("EXACT", &ratios);
    Ok(())
}
