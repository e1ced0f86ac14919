//! The 145 real presence/absence matrices: how many are in reach, and how well the planner does.

use std::fs;

use fixmat::Plan;
use serde_json::Value;

use crate::bench::Bench;
use crate::cases::{self, Case};
use crate::process::{Ending, NO_LIMIT};
use crate::report::{self, number, time};
use crate::{Result, check};

/// A case is not tried if its build is estimated at this many times the limit.
const HOPELESS: f64 = 3.0;

/// What `estimate` and `count` did on one case.
pub struct Surveyed {
    /// With its count, if `count` finished.
    case: Case,
    estimate: Value,
    estimate_seconds: f64,
    /// `None` if it was not tried.
    counted: Option<Ending>,
}

impl Surveyed {
    fn seconds(&self) -> Option<f64> {
        match &self.counted {
            Some(Ending::Finished(finished)) => Some(finished.cost.seconds),
            _ => None,
        }
    }
}

fn limit(bench: &Bench) -> f64 {
    bench.pick(60.0, 1.0)
}

fn survey(bench: &Bench) -> Result<&[Surveyed]> {
    if let Some(survey) = bench.survey.get() {
        return Ok(survey);
    }
    let cases = match bench.settings.cases.as_slice() {
        [] => Vec::from_iter(cases::ecology().into_iter().step_by(bench.pick(1, 10))),
        _ => bench.cases(&[], &[]),
    };
    let mut survey = Vec::new();
    for mut case in cases {
        let mut command = bench.fixmat_on(&case, "estimate", &["--json"])?;
        let estimated = bench.run(&mut command, NO_LIMIT)?.finished()?;
        let estimate = estimated.json()?;
        let hopeful = (estimate["seconds"].as_f64()).is_some_and(|s| s < HOPELESS * limit(bench));
        let mut command = bench.fixmat_on(&case, "count", &[])?;
        let count = || bench.repeat(|| bench.run(&mut command, limit(bench)));
        let counted = hopeful.then(count).transpose()?;
        if let Some(Ending::Finished(finished)) = &counted {
            case.count = Some(check::count(&case, &finished.text()?)?);
        }
        survey.push(Surveyed {
            case,
            estimate,
            estimate_seconds: estimated.cost.seconds,
            counted,
        });
    }
    Ok(bench.survey.get_or_init(|| survey))
}

pub fn reach(bench: &Bench) -> Result {
    report::section(
        "Reach on real matrices",
        "`count` on tests/cases/ecology.jsonl, checked wherever EXACT's count is known. The table \
         lists those that were tried and took over a second.",
    );
    let survey = survey(bench)?;
    report::header("Case | Shape | Estimated nodes | count");
    for surveyed in survey {
        let Surveyed { case, counted, .. } = surveyed;
        if let (Some(ending), true) = (counted, surveyed.seconds().is_none_or(|s| s > 1.0)) {
            report::row(&[
                &case.name,
                &format!("{} x {}", case.rows.len(), case.cols.len()),
                surveyed.estimate["nodes"].as_str().ok_or("no nodes")?,
                &report::ending(ending, limit(bench)),
            ]);
        }
    }
    let within = |limit| {
        let times = survey.iter().filter_map(Surveyed::seconds);
        times.filter(|&seconds| seconds <= limit).count()
    };
    let limits = [0.1, 1.0, 5.0, 60.0].into_iter();
    let limits = limits.filter(|&seconds| seconds <= limit(bench));
    let counted = Vec::from_iter(limits.map(|s| format!("{} within {s} s", within(s))));
    let slowest = survey
        .iter()
        .map(|s| s.estimate_seconds)
        .fold(0.0, f64::max);
    println!(
        "\nOf {} cases: {}. Not tried, with a build estimated at over {} s: {}. \
         The slowest `estimate` took {}.",
        survey.len(),
        counted.join(", "),
        HOPELESS * limit(bench),
        survey.iter().filter(|s| s.counted.is_none()).count(),
        time(slowest)
    );
    Ok(())
}

pub fn plans(bench: &Bench) -> Result {
    report::section(
        "The planner",
        "The real matrices that `count` finishes in 0.1 to 5 s.",
    );
    let survey = survey(bench)?;
    report::header(
        "Case | Chosen plan | count | Best plan | count | Ratio | Estimated nodes | Nodes | Error",
    );
    let (mut cases, mut near_best, mut near_nodes) = (0, 0, 0);
    for surveyed in survey {
        let band = bench.pick(0.1, 0.01)..=5.0;
        let Some(seconds) = surveyed.seconds().filter(|s| band.contains(s)) else {
            continue;
        };
        let Surveyed { case, estimate, .. } = surveyed;
        let chosen = estimate["plan"].as_str().ok_or("no plan")?;
        let (best, best_seconds) = best_plan(bench, case, chosen, seconds)?;
        let estimated: f64 = estimate["nodes"].as_str().ok_or("no nodes")?.parse()?;
        let built = bench.build(case, &["--plan", chosen])?;
        fs::remove_file(built.table)?;
        let (ratio, error) = (seconds / best_seconds, estimated / built.nodes as f64 - 1.0);
        cases += 1;
        near_best += u32::from(ratio <= 1.5);
        near_nodes += u32::from(error.abs() <= 0.25);
        report::row(&[
            &case.name,
            chosen,
            &time(seconds),
            &best,
            &time(best_seconds),
            &number(ratio),
            &estimated.to_string(),
            &built.nodes.to_string(),
            &format!("{:+.0}%", 100.0 * error),
        ]);
    }
    println!(
        "\nOf {cases} cases, {near_best} had a plan within 1.5 times the best, and {near_nodes} \
         an estimate within 25%."
    );
    Ok(())
}

/// The fastest plan and its time. A plan is stopped once it has clearly lost.
fn best_plan(bench: &Bench, case: &Case, chosen: &str, seconds: f64) -> Result<(String, f64)> {
    let mut best = (chosen.to_owned(), seconds);
    let plans = Plan::all(case.kind)
        .into_iter()
        .map(|plan| plan.to_string());
    for plan in plans.filter(|plan| plan != chosen) {
        let mut command = bench.fixmat_on(case, "count", &["--plan", &plan])?;
        let limit = 1.5 * best.1;
        if let Ending::Finished(finished) = bench.repeat(|| bench.run(&mut command, limit))? {
            check::count(case, &finished.text()?)?;
            if finished.cost.seconds < best.1 {
                best = (plan, finished.cost.seconds);
            }
        }
    }
    Ok(best)
}
