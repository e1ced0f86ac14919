use super::shared::{Console, Flags, Outcome};
use crate::front::Request;

const EXAMPLES: &str = "\
Examples:
  fixmat count birds.csv
  fixmat count --rows 51,104,50 --cols 46,99,60 --kind integer
  fixmat count --table all.fixmat --name regular --json
  fixmat count --rows 50^100 --cols 50^100 --approximate";

/// Print how many matrices have the margins
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("precision", |it| it.requires("approximate")))]
#[command(mut_arg("seed", |it| it.requires("approximate").help("The seed of the estimate [default: a random one, shown on standard error]")))]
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
