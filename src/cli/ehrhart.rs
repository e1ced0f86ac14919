use super::shared::{ClusterArgs, Console, Flags, Outcome};
use crate::cluster::Goal;
use crate::front::Request;

const EXAMPLES: &str = "\
Examples:
  fixmat ehrhart 4
  fixmat ehrhart 12 --table birkhoff.fixmat --json
  fixmat ehrhart 14 --table birkhoff --slurm 100";

/// Print the Ehrhart polynomial and the volume of a Birkhoff polytope
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    cluster: ClusterArgs,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let (study, options) = (&console.request.study, console.options());
    if let (Ok(table), Some(n), check) = (study.table_path(), study.order, study.check) {
        let goal = || Goal::Ehrhart { n, check };
        if (args.cluster.spread(goal, table, &options, console)?).is_none() {
            return Ok(());
        }
    }
    console.answer(Request::ehrhart)
}
