use std::path::PathBuf;

use clap::ValueHint;
use fixmat::{Options, Table};
use serde_json::json;

use super::shared::{
    ClusterArgs, Console, Outcome, PlanArgs, ProblemArgs, open_table, problem_json,
};
use crate::cluster::Goal;

const EXAMPLES: &str = "\
Examples:
  fixmat build-table birds.csv --table birds.fixmat
  fixmat build-table --rows 4^80 --cols 8^40 --table all.fixmat --name regular
  fixmat build-table --table birds.fixmat            (resume a stopped build)
  fixmat build-table --table birds.fixmat --repair   (recover a damaged table)
  fixmat build-table --rows 15^30 --cols 15^30 --table big --slurm 100";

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
    #[arg(long, conflicts_with = "dry_run")]
    repair: bool,
    #[command(flatten)]
    writing: WriteArgs,
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    plan: PlanArgs,
    #[command(flatten)]
    cluster: ClusterArgs,
}

/// For commands that write to a table that may exist.
#[derive(clap::Args)]
pub struct WriteArgs {
    /// Where files cannot be locked: write although a writer on another machine has not closed the
    /// table. Be sure that it has ended, since two at once can destroy the table
    #[arg(long)]
    take_over: bool,
}

impl WriteArgs {
    pub fn apply(&self, options: Options) -> Options {
        options.take_over(self.take_over)
    }
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let (path, options) = (&args.table, args.writing.apply(args.plan.options(console)));
    let given = match path.exists() {
        true => args.problem.given(console)?,
        false => Some(args.problem.required(console)?),
    };
    let mut more = json!({});
    if args.repair {
        let repair = console.saving(|| Table::repair(path, &options))?;
        match &repair {
            Some(repair) => console.warn(repair),
            None if path.exists() => {
                console.note(format_args!("{} needs no repair", path.display()))
            }
            None => {}
        }
        more["repair"] = json!(repair);
    }
    let (problem, name) = match given {
        Some(problem) => (problem, args.name.clone()),
        None => {
            let table = open_table(path, &options)?;
            let name = table.entry(args.name.as_deref())?.name.clone();
            (
                args.problem.stored(table, Some(&name), console)?.1,
                Some(name),
            )
        }
    };
    let goal = || Goal::Table {
        problem: problem.clone(),
        name: name.clone(),
    };
    let Some(by_cluster) = args.cluster.spread(goal, path, &options, console)? else {
        return Ok(());
    };
    let built =
        console.saving(|| fixmat::build_table(path, &problem, name.as_deref(), &options))?;
    let (name, nodes, count) = (
        built.name,
        by_cluster + built.nodes_written,
        built.count.to_string(),
    );
    if let Some(reason) = problem.obstacle() {
        console.say(reason);
    }
    console.note(format_args!(
        "{} holds {name:?}; nodes written: {nodes}",
        path.display()
    ));
    (more["nodes_written"], more["name"]) = (nodes.into(), name.into());
    console.result(
        &count,
        &problem_json(json!({"count": count}), &problem, more),
    )
}
