use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::ValueHint;
use fixmat::PairsReport;

use super::shared::{Console, Flags, Outcome, Output, PlotArgs};

const EXAMPLES: &str = "\
Examples:
  fixmat pairs birds.csv -n 100000 -o pairs.csv --plot pairs.svg
  fixmat pairs mutations.csv --alternative less --method auto --col-strata tumour-types.txt";

/// Test the overlap of every pair of rows, and write the results as CSV
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("alternative", |tail| tail.help("The tail to test: less finds rows that avoid each other [default: two-sided]")))]
#[command(mut_arg("plot", |plot| plot.help("Draw a heat map of the effect sizes, with the significant pairs marked")))]
pub struct Args {
    /// Write to FILE instead of standard output
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    plot: PlotArgs,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let plot = args.plot.open(console)?;
    let mut output = Output::create(args.output.as_deref().unwrap_or(Path::new("-")), console)?;
    plot.require_apart(&output)?;
    let (report, _) = console.request.pairs()?;
    console.note(&report);
    if !report.exhaustive {
        console.label(&report.guarantee);
    }
    (report.warnings().iter()).for_each(|it| console.warn(it));
    // A failure of either output does not cost the other.
    let plotted = plot.write(|| report.plot());
    match console.json() {
        true => write_json(&report, &mut output).map_err(crate::formats::unwritten)?,
        false => report.write_csv(&mut output)?,
    }
    plotted.and(output.finish())
}

fn write_json(report: &PairsReport, out: impl Write) -> std::io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    serde_json::to_writer(&mut out, report)?;
    writeln!(out)?;
    out.flush()
}
