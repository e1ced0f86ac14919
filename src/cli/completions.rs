use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use super::shared::{Console, Outcome};

const EXAMPLES: &str = "\
Examples:
  fixmat completions bash > ~/.local/share/bash-completion/completions/fixmat
  fixmat completions fish > ~/.config/fish/completions/fixmat.fish";

/// Print a shell's script for completing commands and flags
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell that will run the script
    shell: Shell,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "fixmat", &mut script);
    console.print(String::from_utf8_lossy(&script))
}
