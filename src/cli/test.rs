use std::io::Write;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fixmat::{Alternative, NullTest, Sampler, Statistic, TestReport};
use serde_json::{Value, json};

use super::shared::{Console, Failure, MatrixArgs, Outcome, Output, PlanArgs, open_table, values};

const EXAMPLES: &str = "\
Examples:
  fixmat test birds.csv --statistic c-score --plot null.svg
  fixmat test sites-by-species.csv --transpose --statistic s2,nodf -n 1e6 --seed 1 --json
  fixmat test counts.csv --kind integer --statistic chi-square";

/// Test a matrix against all those with the same row and column sums
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file with the observed matrix, species in rows (- is standard input)
    #[arg(value_hint = ValueHint::FilePath)]
    matrix: PathBuf,
    /// What to test; several, separated by commas, share the same samples
    #[arg(long, value_name = "NAME", required = true, value_delimiter = ',')]
    #[arg(value_parser = statistic())]
    statistic: Vec<Statistic>,
    /// How many samples to draw; if there are no more matrices than this, all are gone through
    #[arg(short = 'n', long, value_name = "N", default_value = "10000")]
    #[arg(value_parser = values::whole, allow_negative_numbers = true)]
    samples: u64,
    /// The seed of the samples [default: a random one, shown in the report]
    #[arg(long, value_name = "S", value_parser = values::whole, allow_negative_numbers = true)]
    seed: Option<u64>,
    /// The tail to test [default: less for nested-subsets and chi-square, otherwise greater]
    #[arg(long, value_name = "TAIL", value_parser = alternative())]
    alternative: Option<Alternative>,
    /// Swap rows and columns first, for a file with species in columns
    #[arg(long)]
    transpose: bool,
    /// Draw the null distribution, with the observed value marked
    #[arg(long, value_name = "FILE.svg", value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,
    /// Take the counts from this table, which is only read
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    table: Option<PathBuf>,
    #[command(flatten)]
    reading: MatrixArgs,
    #[command(flatten)]
    plan: PlanArgs,
}

fn statistic() -> impl TypedValueParser<Value = Statistic> {
    let names = [
        "checkerboards",
        "c-score",
        "s2",
        "nodf",
        "nested-subsets",
        "chi-square",
    ];
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

fn alternative() -> impl TypedValueParser<Value = Alternative> {
    PossibleValuesParser::new(["greater", "less", "two-sided"]).try_map(|name| name.parse())
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let plot = (args.plot.as_ref()).map(|path| open_plot(path, args, console));
    let plot = plot.transpose()?;
    let (data, problem) = args.reading.read(&args.matrix, console)?;
    let observed = match args.transpose {
        true => data.matrix().transposed(),
        false => data.matrix().clone(),
    };
    if args.transpose {
        let (height, width) = (observed.height(), observed.width());
        console.note(format_args!("transposed to {height} x {width}"));
    }
    let statistics = args.statistic.iter().cloned();
    let test = NullTest::new(observed, problem.kind(), statistics, args.samples)?;
    let test = args
        .alternative
        .into_iter()
        .fold(test, NullTest::alternative);

    let options = args.plan.options(console);
    let sampler = match &args.table {
        Some(path) => open_table(path, &options)?.sampler(test.problem())?,
        None => Sampler::new(test.problem(), &options)?,
    };
    let seed = match test.is_exhaustive(&sampler) {
        true => args.seed.unwrap_or(0),
        false => console.seed(args.seed),
    };
    let reports = test.run(&sampler, seed)?;

    // A failure of either output does not cost the other.
    let plotted = plot.map_or(Ok(()), |mut plot| {
        plot.write_all(fixmat::null_plot(&reports).as_bytes())?;
        plot.finish()
    });
    let printed = print(&reports, console);
    plotted.and(printed)
}

fn open_plot(path: &Path, args: &Args, console: &Console) -> Outcome<Output> {
    let refuse = || Failure::usage("--plot writes an SVG file; give a name such as null.svg");
    if (path.extension()).is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
        return Err(refuse());
    }
    let inputs = std::iter::once(args.matrix.as_path()).chain(args.table.as_deref());
    match Output::create(path, &Vec::from_iter(inputs), console)? {
        Output::Stdout(_) => Err(refuse()),
        file => Ok(file),
    }
}

fn print(reports: &[TestReport], console: &Console) -> Outcome {
    if console.json() {
        for report in reports {
            if let Some(warning) = report.warning() {
                console.warn(format_args!("{}: {warning}", report.statistic));
            }
        }
    }
    let json = match reports {
        [only] => to_json(only),
        _ => reports.iter().map(to_json).collect(),
    };
    let texts = Vec::from_iter(reports.iter().map(TestReport::to_string));
    console.result(texts.join("\n\n"), &json)
}

fn to_json(report: &TestReport) -> Value {
    json!({
        "statistic": report.statistic,
        "observed": report.observed,
        "alternative": report.alternative.to_string(),
        "samples": report.samples,
        "seed": report.seed,
        "mean": report.mean,
        "sd": report.sd,
        "ses": report.ses,
        "hits": report.hits,
        "p_value": report.p_value,
        "ci_low": report.ci_low,
        "ci_high": report.ci_high,
        "exhaustive": report.exhaustive,
    })
}
