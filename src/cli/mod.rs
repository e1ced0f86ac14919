//! The command line. Each command parses its arguments, calls the library and prints.

mod build_table;
mod completions;
mod count;
mod ehrhart;
mod enumerate;
mod info;
mod pairs;
mod sample;
mod shared;
mod task;
mod test;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::front::Request;
use shared::{Console, Flags, Outcome, flags};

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
    flags: Flags,
    /// Print the result as JSON
    #[arg(long, global = true, help_heading = "Running", display_order = 900)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    BuildTable(build_table::Args),
    Sample(sample::Args),
    Count(count::Args),
    /// Predict the nodes, table size, memory and time of a build, and the time of each method
    #[command(after_help = "Examples:
  fixmat estimate birds.csv
  fixmat estimate --rows 10^20 --cols 10^20 --json")]
    Estimate(Flags),
    /// Show a table's format version, size and problems, with their counts and progress
    #[command(
        after_help = "Examples:\n  fixmat info birds.fixmat\n  fixmat info birds.fixmat --json"
    )]
    Info(Flags),
    /// Check every stored count that a table's problems rest on
    #[command(after_help = "Example:\n  fixmat verify birds.fixmat")]
    Verify(Flags),
    /// Unite tables
    #[command(
        after_help = "Example:\n  fixmat merge birds.fixmat lizards.fixmat --into all.fixmat"
    )]
    Merge(Flags),
    /// Write a compact table with only what one problem needs
    #[command(
        after_help = "Example:\n  fixmat export --table all.fixmat --name birds -o birds.fixmat"
    )]
    Export(Flags),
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
            Self::Estimate(_) => console.answer(Request::estimate),
            Self::Info(_) => info::run(console),
            Self::Verify(_) => console.answer(Request::verify),
            Self::Merge(_) => console.confirm(Request::merge),
            Self::Export(_) if console.request.study.output == Some("-".into()) => Err(
                crate::Error::input("a table cannot go to standard output; give -o a file name"),
            ),
            Self::Export(_) => console.confirm(Request::export),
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
    let matches = Cli::command().get_matches_from(args);
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let (name, matches) = matches.subcommand().expect("one is required");
    match flags::request(name, matches).and_then(|request| Console::start(request, cli.json)) {
        Ok(console) => {
            if cfg!(windows) && flags::may_lack_a_caret(matches) {
                console.warn("a list of sums is a single number; cmd.exe drops the ^ of 4^80 unless you write \"4^80\"");
            }
            console.finish(cli.command.run(&console))
        }
        Err(error) => shared::report(&error),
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
