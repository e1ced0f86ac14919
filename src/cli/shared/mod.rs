//! What the commands share: argument groups, output, progress, signals and failures.

mod failure;
mod output;
mod problem;
mod progress;
mod reading;
mod session;
mod signals;
pub mod values;

pub use failure::{Failure, Outcome};
pub use output::{Output, OutputArgs};
pub use problem::{ProblemArgs, TableArgs, open_table, problem_json, require_file};
pub use reading::MatrixArgs;
pub use session::{PlanArgs, RunArgs, Session};
