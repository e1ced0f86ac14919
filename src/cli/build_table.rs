use super::shared::{ClusterArgs, Console, Flags, Outcome};
use crate::cluster::Goal;
use crate::settings::REPAIR;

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
#[command(mut_arg(REPAIR.name, |it| it.conflicts_with("dry_run")))]
pub struct Args {
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    cluster: ClusterArgs,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let (request, options) = (&console.request, console.options());
    let building = request.study.building()?;
    let goal = || Goal::Table {
        problem: building.problem.clone(),
        name: building.name.clone(),
    };
    let table = request.study.table_path()?;
    let Some(by_cluster) = args.cluster.spread(goal, table, &options, console)? else {
        return Ok(());
    };

    let (answer, holds) = request.build(&building, by_cluster)?;
    console.note(holds);
    console.result(answer.text, &answer.fields)
}
