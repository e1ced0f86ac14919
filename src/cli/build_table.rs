use std::path::PathBuf;

use clap::ValueHint;
use serde_json::json;

use super::shared::{Console, Outcome, PlanArgs, ProblemArgs, open_table, problem_json};

const EXAMPLES: &str = "\
Examples:
  fixmat build-table birds.csv --table birds.fixmat
  fixmat build-table --rows 4^80 --cols 8^40 --table all.fixmat --name regular
  fixmat build-table --table birds.fixmat            (resume a stopped build)
  fixmat build-table --table birds.fixmat --repair   (recover a damaged table)";

/// Create, extend or resume a table of counts, and print the count
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The table to write; without a problem, the one that it holds is resumed
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    table: PathBuf,
    /// What the table calls the problem
    #[arg(long)]
    name: Option<String>,
    /// First move a damaged table aside, and keep what is intact in it
    #[arg(long)]
    repair: bool,
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    plan: PlanArgs,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let (path, options) = (&args.table, args.plan.options(console));
    let given = match path.exists() {
        true => args.problem.given(console)?,
        false => Some(args.problem.required(console)?),
    };
    if args.repair && path.exists() {
        match console.saving(|| fixmat::repair_table(path, &options))? {
            Some(aside) => console.warn(format_args!(
                "kept what was intact, and moved the damaged file to {}",
                aside.display()
            )),
            None => console.note(format_args!("{} needs no repair", path.display())),
        }
    }
    let (problem, name) = match given {
        Some(problem) => (problem, args.name.clone()),
        None => {
            let table = open_table(path, &options)?;
            let entry = args.problem.stored(&table, args.name.as_deref())?;
            (entry.problem.clone(), Some(entry.name.clone()))
        }
    };
    let built =
        console.saving(|| fixmat::build_table(path, &problem, name.as_deref(), &options))?;
    let (name, nodes, count) = (built.name, built.nodes_written, built.count.to_string());
    if let Some(reason) = problem.obstacle() {
        console.say(reason);
    }
    console.note(format_args!(
        "{} holds {name:?}; nodes written: {nodes}",
        path.display()
    ));
    let more = json!({"nodes_written": nodes, "name": name});
    console.result(
        &count,
        &problem_json(json!({"count": count}), &problem, more),
    )
}
