use fixmat::{ErrorKind, Format, MatrixWriter, Problem};

use super::shared::{Console, Given, Outcome, OutputArgs, ProblemArgs, TableArgs, values};
use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  fixmat enumerate --rows 1,2,1 --cols 1,2,1
  fixmat enumerate birds.csv --limit 10 --format csv";

/// A long listing reports when it has got this far, and again at every doubling.
const FIRST_NOTE: u64 = 10_000_000;

/// List every matrix once
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Stop after N matrices, which are not a random sample
    #[arg(long, value_name = "N", value_parser = values::whole, allow_negative_numbers = true)]
    limit: Option<u64>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    problem: ProblemArgs,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let inputs = args.problem.inputs(&args.table);
    let (format, output) = args.output.open(&inputs, console)?;
    let (Given { problem, .. }, _) =
        (args.table).resolve(&args.problem, &console.options(), console)?;
    if let Some(reason) = problem.obstacle() {
        console.say(reason);
    }
    let number = (format == Format::Npy).then(|| number(&problem, args.limit, console));
    let matrices = fixmat::enumerate(&problem)?;
    let mut writer = MatrixWriter::new(format, &problem, number.transpose()?, output)?;
    let mut next_note = FIRST_NOTE;
    for (listed, matrix) in (0..args.limit.unwrap_or(u64::MAX)).zip(matrices) {
        if listed == next_note {
            console.note(format_args!(
                "listed {listed} matrices so far; `fixmat count` tells how many there are"
            ));
            next_note = next_note.saturating_mul(2);
        }
        writer.write(&matrix)?;
    }
    writer.finish()?.finish()
}

/// How many matrices will be listed, which an npy file states first.
fn number(problem: &Problem, limit: Option<u64>, console: &Console) -> Outcome<u64> {
    if let Some(limit) = limit {
        return Ok((0..limit).zip(fixmat::enumerate(problem)?).count() as u64);
    }
    let too_many = || {
        let message = "there are too many matrices for an npy file; pass --limit";
        Error::new(ErrorKind::OutOfReach, message)
    };
    match fixmat::count(problem, &console.options()) {
        // Forbidden cells: only listing tells.
        Err(error) if error.kind() == ErrorKind::Input => {
            let listed = number(problem, Some(FIRST_NOTE), console)?;
            Some(listed)
                .filter(|&n| n < FIRST_NOTE)
                .ok_or_else(too_many)
        }
        Err(error) if error.kind() == ErrorKind::OutOfReach => Err(too_many()),
        count => u64::try_from(count?).map_err(|_| too_many()),
    }
}
