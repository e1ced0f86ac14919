use std::io::Write;

use fixmat::TestReport;
use serde_json::json;

use super::shared::{Console, Flags, Outcome, Output, ReportArgs, Side};
use crate::output::unwritten;
use crate::study::{NullValues, Tested};

const EXAMPLES: &str = "\
Examples:
  fixmat test birds.csv --statistic c-score --plot null.svg
  fixmat test sites-by-species.csv --transpose --statistic s2,nodf -n 1e6 --seed 1 --json
  fixmat test large.csv --statistic c-score --method auto -n 1000
  fixmat test counts.csv --kind integer --statistic chi-square
  fixmat test friends.csv --edges --undirected --statistic triangles --method auto
  fixmat test web.graphml --statistic triads --method auto -o triads.csv --plot triads.svg";

/// Test a matrix against all those with the same row and column sums
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    report: ReportArgs,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let (files, study) = (args.report.open(console)?, &console.request.study);
    let mut values = None;
    if let NullValues::File(path) = &study.null_values {
        let output = Output::create(path, console)?;
        files.require_apart(&output, "--null-values")?;
        values = Some(Side::new(output));
    }
    let out = values.as_mut().map(|it| it as &mut (dyn Write + Send));
    let ((tested, _), _) = study.test_any(study.statistics.as_deref().unwrap_or_default(), out)?;
    // A failure of one output does not cost the others.
    let recorded = values.map_or(Ok(()), Side::finish);
    recorded.and(match tested {
        Tested::Entries(report) => {
            files.write_entries(console, &report, &report.sheet(), || report.plot())
        }
        Tested::Values(reports) => files.write(
            console,
            || fixmat::null_plot(&reports),
            |out| writeln!(out, "{}", text(&reports, console)).map_err(unwritten),
        ),
    })
}

fn text(reports: &[TestReport], console: &Console) -> String {
    if !console.json() {
        return Vec::from_iter(reports.iter().map(TestReport::to_string)).join("\n\n");
    }
    // The text has the warnings in it.
    reports
        .iter()
        .for_each(|it| console.request.study.caution(it));
    match reports {
        [only] => json!(only).to_string(),
        _ => json!(reports).to_string(),
    }
}
