//! Counts that fill no nodes.

use fixmat::Kind;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::bench::Bench;
use crate::cases::{self, Case};
use crate::methods::shape;
use crate::process::NO_LIMIT;
use crate::report::{self, maybe, peak, time};
use crate::{Result, check};

/// A case whose forecast is longer than this is not counted.
const LONGEST: f64 = 100.0;

fn count(bench: &Bench, cases: Vec<Case>, flags: &[&str]) -> Result {
    report::header("Case | Shape | Forecast | Time | Peak | Digits");
    for case in bench.among(cases) {
        let mut estimate = bench.fixmat_on(&case, "estimate", flags)?;
        let estimate = bench.run(estimate.arg("--json"), NO_LIMIT)?.finished()?;
        let forecast = estimate.json()?["count_seconds"].as_f64();
        let mut found = None;
        if forecast.is_some_and(|it| it < bench.pick(LONGEST, 1.0)) {
            let mut command = bench.fixmat_on(&case, "count", flags)?;
            let finished = bench
                .repeat(|| bench.run(&mut command, NO_LIMIT))?
                .finished()?;
            found = Some((finished.cost, check::count(&case, &finished.text()?)?));
        }
        report::row(&[
            &case.name,
            &shape(&case),
            &forecast.map_or("out of reach".into(), time),
            &maybe(found.as_ref(), |it| time(it.0.seconds)),
            &maybe(found.as_ref(), |it| peak(it.0)),
            &maybe(found.as_ref(), |it| it.1.to_string().len().to_string()),
        ]);
    }
    Ok(())
}

pub fn trees(bench: &Bench) -> Result {
    report::section("Counts at any total", "`count` on contingency tables.");
    count(bench, cases::tables(), &[])
}

pub fn types(bench: &Bench) -> Result {
    report::section(
        "Directed networks",
        "`count --no-diagonal`, on regular networks and on random ones with half of all links.",
    );
    let case = |name: String, rows, cols| Case {
        name,
        kind: Kind::Binary,
        rows,
        cols,
        count: None,
    };
    let regular = |(sum, n): (u32, usize)| case(format!("{sum}^{n}"), vec![sum; n], vec![sum; n]);
    let mut all = Vec::from([(2, 50), (3, 30)].map(regular));
    for (n, seed) in (1..=10).map(|seed| (12, seed)).chain([(13, 1), (14, 1)]) {
        let (mut rng, mut rows, mut cols) =
            (ChaCha8Rng::seed_from_u64(seed), vec![0; n], vec![0; n]);
        for (i, j) in (0..n * n).map(|cell| (cell / n, cell % n)) {
            let link = u32::from(i != j && rng.random_bool(0.5));
            (rows[i], cols[j]) = (rows[i] + link, cols[j] + link);
        }
        all.push(case(format!("random {seed}"), rows, cols));
    }
    count(bench, all, &["--no-diagonal"])
}
