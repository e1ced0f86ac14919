use serde_json::json;

use super::shared::{Outcome, PlanArgs, ProblemArgs, Session, TableArgs, problem_json};

const EXAMPLES: &str = "\
Examples:
  fixmat count birds.csv
  fixmat count --rows 51,104,50 --cols 46,99,60 --kind integer
  fixmat count --table all.fixmat --name regular --json";

/// Print how many matrices have the margins
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    plan: PlanArgs,
}

pub fn run(args: &Args, session: &Session) -> Outcome {
    let options = args.plan.options(session);
    let (problem, table) = args.table.resolve(&args.problem, &options, session)?;
    let count = match table {
        Some(table) => table.count(&problem)?,
        None => fixmat::count(&problem, &options)?,
    };
    if let Some(reason) = problem.obstacle() {
        session.say(reason);
    }
    let count = count.to_string();
    session.result(
        &count,
        &problem_json(json!({"count": count}), &problem, json!({})),
    )
}
