//! The command line. Each command parses its arguments, calls the library and prints.

mod build_table;
mod completions;
mod count;
mod ehrhart;
mod enumerate;
mod estimate;
mod export;
mod info;
mod merge;
mod pairs;
mod sample;
mod shared;
mod task;
mod test;
mod verify;

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use crate::error::Error;
use shared::{Console, Outcome, RunArgs};

const EXAMPLES: &str = "\
Examples:
  fixmat count --rows 2,2,1,1 --cols 3,2,1
  fixmat sample birds.csv -n 1000 --seed 1 --format csv -o samples.csv
  fixmat build-table birds.csv --table birds.fixmat
  fixmat sample --table birds.fixmat -n 1000000 --format npy -o samples.npy
  fixmat test birds.csv --statistic c-score --plot null.svg

`fixmat COMMAND --help` shows a command's options, with examples.";

/// Exact counts and exactly uniform samples of matrices with given row and column sums
#[derive(Parser)]
#[command(name = "fixmat", bin_name = "fixmat", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    run: RunArgs,
}

#[derive(Subcommand)]
enum Command {
    BuildTable(build_table::Args),
    Sample(sample::Args),
    Count(count::Args),
    Estimate(estimate::Args),
    Info(info::Args),
    Verify(verify::Args),
    Merge(merge::Args),
    Export(export::Args),
    Test(test::Args),
    Pairs(pairs::Args),
    Enumerate(enumerate::Args),
    Ehrhart(ehrhart::Args),
    Task(task::Args),
    Completions(completions::Args),
}

impl Command {
    fn run(self, console: &Console) -> Outcome {
        match self {
            Self::BuildTable(args) => build_table::run(&args, console),
            Self::Sample(args) => sample::run(&args, console),
            Self::Count(args) => count::run(&args, console),
            Self::Estimate(args) => estimate::run(&args, console),
            Self::Info(args) => info::run(&args, console),
            Self::Verify(args) => verify::run(&args, console),
            Self::Merge(args) => merge::run(&args, console),
            Self::Export(args) => export::run(&args, console),
            Self::Test(args) => test::run(&args, console),
            Self::Pairs(args) => pairs::run(&args, console),
            Self::Enumerate(args) => enumerate::run(&args, console),
            Self::Ehrhart(args) => ehrhart::run(&args, console),
            Self::Task(args) => task::run(&args, console),
            Self::Completions(args) => completions::run(&args, console),
        }
    }
}

/// The `fixmat` command: takes its name and arguments, and gives the exit status.
///
/// It is a whole program. Unlike the rest of the library it prints, takes over SIGINT and SIGTERM,
/// and may end the process.
pub fn run_command(args: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = Cli::parse_from(args);
    match Console::start(cli.run) {
        Ok(console) => console.finish(cli.command.run(&console)),
        Err(cause) => shared::report(&Error::io("watch for signals", &cause)),
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_flags_are_consistent() {
        super::Cli::command().debug_assert();
    }
}
