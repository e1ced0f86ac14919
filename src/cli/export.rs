use std::path::PathBuf;

use clap::ValueHint;
use serde_json::json;

use super::shared::{Console, Outcome, open_table};
use crate::error::Error;

/// Write a compact table with only what one problem needs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fixmat export --table all.fixmat --name birds -o birds.fixmat")]
pub struct Args {
    /// The table to take from, which is only read
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    table: PathBuf,
    /// The problem to take, if the table holds several
    #[arg(long)]
    name: Option<String>,
    /// The table to create; it must not exist yet
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: PathBuf,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    if args.output.as_os_str() == "-" {
        return Err(Error::input(
            "a table cannot go to standard output; give -o a file name",
        ));
    }
    let table = open_table(&args.table, &console.options())?;
    let nodes = console.saving(|| table.export(args.name.as_deref(), &args.output))?;
    if console.json() {
        return console.print(json!({"nodes_written": nodes}));
    }
    console.note(format_args!(
        "exported to {}; nodes written: {nodes}",
        args.output.display()
    ));
    Ok(())
}
