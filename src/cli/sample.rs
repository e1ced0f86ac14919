use fixmat::Dataset;

use super::shared::{
    Console, Given, MethodArgs, Outcome, OutputArgs, PlanArgs, ProblemArgs, TableArgs, values,
};
use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  fixmat sample --rows 2,2,1,1 --cols 3,2,1 -n 5
  fixmat sample birds.csv -n 1000 --seed 1 --format csv -o samples.csv
  fixmat sample large.csv --method auto -n 1000 --seed 1 --format npy -o samples.npy
  fixmat sample --table birds.fixmat -n 1e6 --seed 1 --format npy -o first.npy
  fixmat sample --table birds.fixmat -n 1e6 --seed 1 --start 1e6 --format npy -o second.npy";

/// Draw samples: exactly uniform ones, unless --method allows others
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// How many samples to draw
    #[arg(short = 'n', long, value_name = "N", default_value = "1")]
    #[arg(value_parser = values::whole, allow_negative_numbers = true)]
    samples: u64,
    /// The seed of the stream of samples [default: a random one, shown on standard error]
    #[arg(long, value_name = "S", value_parser = values::whole, allow_negative_numbers = true)]
    seed: Option<u64>,
    /// The index in the stream of the first sample
    #[arg(long, value_name = "I", default_value = "0")]
    #[arg(value_parser = values::whole, allow_negative_numbers = true)]
    start: u64,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    method: MethodArgs,
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    plan: PlanArgs,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let end = args.start.checked_add(args.samples).ok_or_else(|| {
        Error::input(format!(
            "--start plus -n passes the limit of {}; lower one",
            u64::MAX
        ))
    })?;
    let inputs = args.problem.inputs(&args.table);
    let (format, mut output) = args.output.open(&inputs, console)?;
    let options = args.plan.options(console);
    let (Given { problem, data }, table) = args.table.resolve(&args.problem, &options, console)?;
    let given = (&problem, data.as_ref().map(Dataset::matrix));
    let model = (args.method).model(given, table.as_ref(), args.samples, &options)?;
    drop(data);
    console.label(model.guarantee());
    model.write(
        format,
        console.seed(args.seed),
        args.start..end,
        &mut output,
    )?;
    output.finish()
}
