use std::ffi::OsString;
use std::path::PathBuf;

use clap::ValueHint;
use serde_json::json;

use super::shared::{Console, Outcome};
use crate::cluster::{Run, Submitter, run_task};
use crate::options::Context;
use crate::store::Folder;

const EXAMPLES: &str = "\
Example:
  fixmat task big 1 4 17 --memory 2G --threads 1

build-table and ehrhart submit these commands with --slurm, and print them with --tasks.";

/// Do one task of a build that is spread over a cluster
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The table
    #[arg(value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// The number of the run in it
    run: u64,
    /// The step, from 0; all earlier ones must be done
    #[arg(required_unless_present = "submit", requires = "task")]
    step: Option<usize>,
    /// The task of that step, from 0
    task: Option<usize>,
    /// Instead, submit the run's next tasks to Slurm, as up to N jobs
    #[arg(long, value_name = "N", conflicts_with = "step")]
    submit: Option<usize>,
    /// Pass ARG to sbatch; may be repeated
    #[arg(long, value_name = "ARG", requires = "submit")]
    #[arg(allow_hyphen_values = true)]
    sbatch: Vec<OsString>,
}

pub fn run(args: &Args, console: &Console) -> Outcome {
    let (folder, options) = (Folder::open(&args.folder)?, console.options());
    let run = Run::load(&folder, args.run)?;
    let Some(task) = args.step.zip(args.task) else {
        let submitter = Submitter::new(&options, &args.folder, &args.sbatch)?;
        let jobs = submitter.submit_next(&run, args.submit.unwrap_or(0))?;
        return console.result(jobs.join("\n"), &json!({"jobs": jobs}));
    };
    let context = Context::new(&options)?.spilling_beside(&args.folder);
    let nodes = run_task(&context, &folder, &run, task)?;
    let text = format!("done; nodes counted: {nodes}");
    console.result(text, &json!({"nodes_counted": nodes}))
}
