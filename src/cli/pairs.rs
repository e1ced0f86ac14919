use super::shared::{Console, Flags, Outcome, ReportArgs};

const EXAMPLES: &str = "\
Examples:
  fixmat pairs birds.csv -n 100000 -o pairs.csv --plot pairs.svg
  fixmat pairs mutations.csv --alternative less --method auto --col-strata tumour-types.txt
  fixmat pairs mutations.csv --among TP53,KRAS,EGFR --method auto";

/// Test the overlap of every pair of rows, and write the results as CSV
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("plot", |plot| plot.help("Draw a heat map of the effect sizes, with the significant pairs marked")))]
pub struct Args {
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    report: ReportArgs,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let files = args.report.open(console)?;
    let report = console.request.study.pairs()?.value;
    files.write_entries(console, &report, &report.sheet(), || report.plot())
}
