//! What the commands share: flags, output, progress, signals and failures.

mod cluster;
mod console;
pub mod flags;
mod output;
mod report;
mod signals;
mod status;

pub use cluster::ClusterArgs;
pub use console::Console;
pub use flags::Flags;
pub use output::{Output, OutputArgs, Side};
pub use report::ReportArgs;
pub use status::{Outcome, report};
