//! Approximate counts of real matrices.

use fixmat::Kind;

use crate::bench::Bench;
use crate::methods::shape;
use crate::process::NO_LIMIT;
use crate::report::{self, maybe, number, peak, time};
use crate::{Result, cases};

pub fn approximate(bench: &Bench) -> Result {
    report::section(
        "Approximate counts",
        "`count --approximate`, to 1% for binary matrices and 5% for integer ones; one run each. The \
         share is that of the effective draws.",
    );
    for (set, cases) in [("ecology", cases::ecology()), ("field", cases::field())] {
        report::header(&format!(
            "Case of {set} | Kind | Shape | log10 | Interval | Draws | Share | Time | Peak"
        ));
        for case in bench.among(cases) {
            let precision = if case.kind == Kind::Binary {
                "0.01"
            } else {
                "0.05"
            };
            let flags = [
                "--approximate",
                "--seed",
                "1",
                "--json",
                "--precision",
                precision,
            ];
            let finished = bench
                .run(&mut bench.fixmat_on(&case, "count", &flags)?, NO_LIMIT)?
                .finished()?;
            let json = finished.json()?;
            let figure = |name: &str| json[name].as_f64();
            let draws = figure("draws").filter(|&draws| draws > 0.0);
            report::row(&[
                &case.name,
                &case.kind.to_string(),
                &shape(&case),
                &figure("log10").map_or("only bounds".into(), |it| format!("{it:.3}")),
                if json["proved"] == true {
                    "proved"
                } else {
                    "normal"
                },
                &draws.map_or("exact".into(), |it| it.to_string()),
                &maybe(figure("effective_draws").zip(draws), |(worth, all)| {
                    number(worth / all)
                }),
                &time(finished.cost.seconds),
                &peak(finished.cost),
            ]);
        }
    }
    Ok(())
}
