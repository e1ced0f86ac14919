use std::path::PathBuf;

use clap::ValueHint;
use serde_json::json;

use super::shared::{Console, Outcome, open_table};

/// Check every stored count that a table's problems rest on
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fixmat verify birds.fixmat")]
pub struct Args {
    /// The table, which is only read
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let table = open_table(&args.file, &console.options())?;
    let nodes = table.verify()?;
    for entry in table.entries().iter().filter(|entry| entry.count.is_none()) {
        console.note(format_args!(
            "{:?} is unfinished; build-table resumes it",
            entry.name
        ));
    }
    let text = format!("{}: ok; nodes checked: {nodes}", args.file.display());
    console.result(text, &json!({"ok": true, "nodes_checked": nodes}))
}
