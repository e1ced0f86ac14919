use serde_json::json;

use super::shared::{Outcome, PlanArgs, ProblemArgs, Session, problem_json};

const EXAMPLES: &str = "\
Examples:
  fixmat estimate birds.csv
  fixmat estimate --rows 10^20 --cols 10^20 --json";

/// Predict the nodes, table size, memory and time of a build
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("force", |force| force.hide(true)))]
pub struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    plan: PlanArgs,
}

pub fn run(args: &Args, session: &Session) -> Outcome {
    let problem = args.problem.required(session)?;
    let estimate = fixmat::estimate(&problem, &args.plan.options(session))?;
    if let Some(reason) = problem.obstacle() {
        session.say(reason);
    }
    let fields = json!({
        "nodes": estimate.nodes.to_string(),
        "table_bytes": estimate.table_bytes.to_string(),
        "memory_bytes": estimate.memory_bytes.to_string(),
        "seconds": estimate.seconds,
        "plan": estimate.plan.to_string(),
        "in_reach": estimate.in_reach,
    });
    session.result(&estimate, &problem_json(json!({}), &problem, fields))
}
