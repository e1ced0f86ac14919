use fixmat::{ErrorKind, Format, MatrixWriter};

use super::shared::{Console, Flags, Outcome, OutputArgs};
use crate::error::Error;
use crate::sample::listed;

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
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let (format, output) = args.output.open(console)?;
    let study = &console.request.study;
    let (answer, limit) = (study.enumerate()?, study.limit);
    let (matrices, problem, options) = (answer.value, answer.problem, console.options());
    // An npy file starts with the number of its matrices.
    let most = limit.unwrap_or(FIRST_NOTE);
    let number = || listed(&problem, limit.unwrap_or(u64::MAX), most, &options);
    let number = (format == Format::Npy).then(number).transpose()?;
    if number == Some(u64::MAX) {
        let message = "there are too many matrices for an npy file; pass --limit";
        return Err(Error::new(ErrorKind::OutOfReach, message));
    }
    let mut writer = MatrixWriter::new(format, &problem, number, output)?;
    let mut next_note = FIRST_NOTE;
    for (listed, matrix) in (0..limit.unwrap_or(u64::MAX)).zip(matrices) {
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
