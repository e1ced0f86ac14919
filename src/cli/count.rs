use super::shared::{Console, Flags, Outcome};
use crate::front::Request;
use crate::settings::{PRECISION, SEED};

const EXAMPLES: &str = "\
Examples:
  fixmat count birds.csv
  fixmat count --rows 51,104,50 --cols 46,99,60 --kind integer
  fixmat count --table all.fixmat --name regular --json
  fixmat count --rows 50^100 --cols 50^100 --approximate";

/// Print how many matrices have the margins
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg(PRECISION.name, |it| it.requires("approximate")))]
#[command(mut_arg(SEED.name, |it| it.requires("approximate")))]
pub struct Args {
    /// Estimate the count, with a 95% interval, unless the exact one is quicker
    #[arg(long)]
    approximate: bool,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    match args.approximate {
        true => console.answer(Request::approximate_count),
        false => console.answer(Request::count),
    }
}
