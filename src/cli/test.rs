use fixmat::TestReport;
use serde_json::json;

use super::shared::{Console, Flags, Outcome, PlotArgs};

const EXAMPLES: &str = "\
Examples:
  fixmat test birds.csv --statistic c-score --plot null.svg
  fixmat test sites-by-species.csv --transpose --statistic s2,nodf -n 1e6 --seed 1 --json
  fixmat test large.csv --statistic c-score --method auto -n 1000
  fixmat test counts.csv --kind integer --statistic chi-square";

/// Test a matrix against all those with the same row and column sums
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    plot: PlotArgs,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let plot = args.plot.open(console)?;
    let reports = console.request.test()?;
    // A failure of either output does not cost the other.
    let plotted = plot.write(|| fixmat::null_plot(&reports));
    plotted.and(print(&reports, console))
}

fn print(reports: &[TestReport], console: &Console) -> Outcome {
    // The text has the warnings in it.
    for report in reports.iter().filter(|_| console.json()) {
        console.request.caution(report);
    }
    let json = match reports {
        [only] => json!(only),
        _ => json!(reports),
    };
    let texts = Vec::from_iter(reports.iter().map(TestReport::to_string));
    console.result(texts.join("\n\n"), &json)
}
