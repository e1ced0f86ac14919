//! A build as steps of tasks, which share nothing but a folder. docs/cluster.md is the manual.
//!
//! A *run* is one submission. Each of its *steps* is a job array, and each *task* is one job of it.
//!
//! `goal` finds what the folder lacks, and `split` cuts that into a [`Run`]. `task` does one task.
//! `submit` decides what to queue, `fill` queues it, and `wait` follows it. Only `slurm` knows Slurm.

mod cut;
mod fill;
mod goal;
mod run;
mod script;
mod slurm;
mod split;
mod status;
mod submit;
mod submitter;
mod task;
mod wait;

pub use goal::Goal;
pub use run::Run;
pub use script::commands;
pub use split::Resources;
pub use status::Status;
pub use submitter::Submitter;
pub use task::run_task;
