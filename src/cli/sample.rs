use super::shared::{Console, Flags, Outcome, OutputArgs};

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
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let request = &console.request;
    let samples = request.samples()?;
    let (format, mut output) = args.output.open(console)?;
    let given = request.resolve()?;
    format.require_room(&given.problem)?;
    let model = request.model(&given)?;
    console.label(model.guarantee());
    model.write(format, request.seed(), samples, &mut output)?;
    output.finish()
}
