//! A build as steps of tasks, which share nothing but a folder. docs/cluster.md is the manual.
//!
//! `goal` finds what the folder lacks, and `split` cuts that into a [`Run`]. `task` does one task,
//! and `submit` has a run's tasks done. Only `slurm` knows Slurm.

mod cut;
mod goal;
mod run;
mod script;
mod slurm;
mod split;
mod status;
mod submit;
mod task;

pub use goal::Goal;
pub use run::Run;
pub use script::commands;
pub use split::Resources;
pub use status::Status;
pub use submit::Submitter;
pub use task::run_task;
