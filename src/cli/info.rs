use std::path::PathBuf;

use clap::ValueHint;
use serde_json::json;

use super::shared::{Console, Outcome, open_table};
use crate::cluster::Status;
use crate::store::Folder;

/// Show a table's format version, size and problems, with their counts and progress
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  fixmat info birds.fixmat\n  fixmat info birds.fixmat --json")]
pub struct Args {
    /// The table, which is only read
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let table = open_table(&args.file, &console.options())?;
    let (mut text, mut json) = (table.to_string(), json!(table));
    if Folder::is_at(&args.file) {
        let runs = Status::of_table(&args.file)?;
        text.extend(runs.iter().map(|run| format!("\n\n{run}")));
        json["runs"] = runs.iter().map(Status::json).collect();
    }
    console.result(text, &json)
}
