use std::path::PathBuf;

use clap::ValueHint;
use serde_json::json;

use super::shared::{ClusterArgs, Console, Outcome};
use crate::cluster::Goal;

const EXAMPLES: &str = "\
Examples:
  fixmat ehrhart 4
  fixmat ehrhart 9 --table birkhoff.fixmat --json
  fixmat ehrhart 11 --table birkhoff --slurm 100";

/// Print the Ehrhart polynomial and the volume of a Birkhoff polytope
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The polytope is that of the N x N doubly stochastic matrices
    #[arg(allow_negative_numbers = true)]
    n: u32,
    /// Keep finished values in this table, so that a stopped run resumes
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    table: Option<PathBuf>,
    #[command(flatten)]
    writing: super::build_table::WriteArgs,
    /// Check the polynomial against one more direct count, even where that is slow
    #[arg(long)]
    check: bool,
    /// Start even if the estimate says that the work is out of reach
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    cluster: ClusterArgs,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let options = args.writing.apply(console.options().force(args.force));
    let goal = || Goal::Ehrhart {
        n: args.n,
        check: args.check,
    };
    if let Some(table) = &args.table
        && args
            .cluster
            .spread(goal, table, &options, console)?
            .is_none()
    {
        return Ok(());
    }
    let work = || fixmat::ehrhart(args.n, args.table.as_deref(), args.check, &options);
    let result = if args.table.is_some() {
        console.saving(work)
    } else {
        work()
    }?;
    console.result(&result, &json!(result))
}
