use super::shared::{ClusterArgs, Console, Flags, Outcome};
use crate::cluster::Goal;
use crate::front::Request;
use crate::settings::{CHECK, ORDER, TABLE};

const EXAMPLES: &str = "\
Examples:
  fixmat ehrhart 4
  fixmat ehrhart 12 --table birkhoff.fixmat --json
  fixmat ehrhart 14 --table birkhoff --slurm 100";

/// Print the Ehrhart polynomial and the volume of a Birkhoff polytope
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("table", |it| it.help("Keep finished work in this table, so that a stopped run resumes")))]
pub struct Args {
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    cluster: ClusterArgs,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let (request, options) = (&console.request, console.options());
    if let (Some(table), Some(n)) = (request.path(TABLE), request.whole(ORDER)?) {
        let check = request.has(CHECK);
        let goal = || Goal::Ehrhart { n, check };
        if (args.cluster.spread(goal, table, &options, console)?).is_none() {
            return Ok(());
        }
    }
    console.answer(Request::ehrhart)
}
