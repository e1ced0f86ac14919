use std::path::PathBuf;

use clap::ValueHint;
use fixmat::Entry;
use serde_json::{Value, json};

use super::shared::{Console, Failure, Outcome, open_table, problem_json, values};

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
    let (name, version, nodes) = (args.file.display(), table.format_version(), table.nodes());
    let metadata = args.file.metadata();
    let bytes = metadata
        .map_err(|cause| Failure::io(format_args!("read {name}"), &cause))?
        .len();
    let (size, entries) = (values::shown_bytes(bytes), table.entries());
    let mut text = format!(
        "table     {name}\nformat    {version}\nsize      {size}\nnodes     {nodes}\nproblems  {}\n",
        entries.len()
    );
    text.extend(entries.iter().map(describe));
    let problems: Vec<_> = entries.iter().map(fields).collect();
    let json =
        json!({"format_version": version, "nodes": nodes, "bytes": bytes, "problems": problems});
    console.result(text, &json)
}

/// The share of the nodes that is stored. An unfinished build may have found more than it expected.
fn progress(entry: &Entry) -> f64 {
    match entry.count {
        Some(_) => 1.0,
        None => (entry.nodes_stored as f64 / entry.nodes.max(1) as f64).min(0.999),
    }
}

fn describe(entry: &Entry) -> String {
    let Entry {
        name,
        problem,
        plan,
        nodes,
        nodes_stored,
        ..
    } = entry;
    let (height, width, kind) = (problem.rows().len(), problem.cols().len(), problem.kind());
    let state = match &entry.count {
        Some(count) => format!("complete\n  count   {count}"),
        None => format!(
            "unfinished: {nodes_stored} of about {nodes} nodes stored ({:.1}%); build-table resumes it",
            100.0 * progress(entry)
        ),
    };
    let name = name.escape_debug();
    format!("\n{name}\n  shape   {height} x {width}, {kind}\n  plan    {plan}\n  state   {state}\n")
}

fn fields(entry: &Entry) -> Value {
    let count = entry.count.as_ref().map(ToString::to_string);
    let state = json!({"name": entry.name, "complete": count.is_some(), "count": count});
    let build = json!({
        "plan": entry.plan.to_string(),
        "nodes": entry.nodes,
        "nodes_stored": entry.nodes_stored,
        "progress": progress(entry),
    });
    problem_json(state, &entry.problem, build)
}
