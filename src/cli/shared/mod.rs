//! What the commands share: argument groups, output, progress, signals and failures.

mod cluster;
mod console;
mod constraints;
mod method;
mod observed;
mod output;
mod problem;
mod progress;
mod reading;
mod signals;
mod status;
pub mod values;

pub use cluster::ClusterArgs;
pub use console::{Console, PlanArgs, RunArgs};
pub use method::MethodArgs;
pub use observed::ObservedArgs;
pub use output::{Output, OutputArgs};
pub use problem::{Given, ProblemArgs, TableArgs, open_table, problem_json, require_file};
pub use reading::MatrixArgs;
pub use status::{Outcome, report};
