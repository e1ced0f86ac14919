//! The flags that send a build to a cluster.

use std::ffi::OsString;
use std::path::Path;

use clap::{ArgGroup, Args};
use fixmat::{Options, Progress};
use serde_json::json;

use super::{Console, Outcome};
use crate::cluster::{Goal, Resources, Run, Submitter, commands};
use crate::study::positive;
use crate::words::{counted, duration};

/// More than any site's arrays have.
const MOST_TASKS: usize = 100_000;

#[derive(Args)]
#[command(next_help_heading = "Cluster", group = ArgGroup::new("spread").requires(crate::settings::TABLE.name))]
pub struct ClusterArgs {
    /// Submit the work to Slurm as job arrays of up to N tasks, and return. --table is then a folder,
    /// and --threads and --memory are those of a task [default: 1, and up to 4G]
    #[arg(long, value_name = "N", value_parser = positive, group = "spread")]
    slurm: Option<usize>,
    /// Stay, show progress, and print the result
    #[arg(long, requires = "slurm")]
    wait: bool,
    /// Pass ARG, such as --partition=short, to sbatch; may be repeated
    #[arg(long, value_name = "ARG", requires = "slurm")]
    #[arg(allow_hyphen_values = true)]
    sbatch: Vec<OsString>,
    /// Print what would be submitted, and change nothing
    #[arg(long, requires = "slurm", conflicts_with = "wait")]
    dry_run: bool,
    /// For another scheduler: prepare the folder, and print the commands of up to N tasks a step
    #[arg(long, value_name = "N", value_parser = positive, group = "spread")]
    #[arg(conflicts_with_all = ["wait", "sbatch", "dry_run"])]
    tasks: Option<usize>,
}

impl ClusterArgs {
    /// Has the cluster do what the table lacks of the goal, if that is asked. `None` if the command
    /// is to end here; otherwise the nodes that the cluster has added.
    pub fn spread(
        &self,
        goal: impl Fn() -> Goal,
        table: &Path,
        options: &Options,
        console: &Console,
    ) -> Outcome<Option<u64>> {
        let Some(tasks) = self.slurm.or(self.tasks) else {
            return Ok(Some(0));
        };
        let resources = Resources {
            tasks: tasks.min(MOST_TASKS),
            threads: options.threads.unwrap_or(1),
            memory: options.memory,
        };
        if self.tasks.is_some() {
            let run = goal().plan(options, table, resources, true)?.save(table)?.1;
            return print_commands(&run, table, console).map(|()| None);
        }
        let submitter = Submitter::new(options, table, &self.sbatch)?;
        if self.dry_run {
            let (run, script) = submitter.dry_run(&goal(), resources)?;
            console.note(format_args!("would submit {}", summary(&run)));
            let json = json!({"steps": run.steps.len(), "tasks": run.tasks(), "script": script});
            return console.result(&script, &json).map(|()| None);
        }
        let submission = submitter.submit(&goal(), resources)?;
        let (run, jobs, name) = (&submission.run, &submission.jobs, submission.job_name());
        if run.steps.is_empty() {
            return Ok(Some(0));
        }
        let number = run.number;
        console.note(match (submission.queued, jobs.len()) {
            (_, 0) => {
                format!("run {number} is still in the queue, as {name}, so nothing was submitted")
            }
            (0, _) => format!("submitted run {number} as {name}: {}", summary(run)),
            _ => format!(
                "run {number} is still in the queue, as {name}; its lost tasks were submitted again"
            ),
        });
        if !self.wait {
            submission.hindrance.iter().for_each(|it| console.note(it));
            let table = table.display();
            console.note(format!("`fixmat info` on {table} tells how far it is"));
            let json = json!({"run": number, "steps": run.steps.len(), "tasks": run.tasks(), "jobs": jobs, "job_name": name});
            return match jobs.is_empty() && !console.json() {
                true => Ok(None),
                false => console.result(jobs.join("\n"), &json).map(|()| None),
            };
        }
        let task = "building";
        submitter.wait(&submission, |share| {
            console.progress(Progress { task, share })
        })?;
        // Had a file gone meanwhile, the command would count it on this machine.
        let left = goal().plan(options, table, resources, true)?.run;
        if left.steps.is_empty() {
            return Ok(Some(run.nodes()));
        }
        let message = format!(
            "run {number} is done, but files of {} have been lost; the same command submits them again",
            table.display()
        );
        Err(fixmat::Error::new(fixmat::ErrorKind::Unfinished, message))
    }
}

fn summary(run: &Run) -> String {
    let seconds = (0..run.steps.len()).map(|step| run.wall_seconds(step));
    let time = duration(seconds.sum());
    let tasks = counted(run.tasks() as u64, "task");
    let steps = counted(run.steps.len() as u64, "step");
    format!("{tasks} in {steps}, for about {time} beside the waiting")
}

/// A line for each task, and an empty one between steps.
fn print_commands(run: &Run, table: &Path, console: &Console) -> Outcome {
    let commands = commands(table, run)?;
    console.note(match run.steps.len() {
        0 => "nothing is missing".to_owned(),
        _ => format!("run {}: {}", run.number, summary(run)),
    });
    let steps = run.steps.iter().zip(&commands).map(|(step, commands)| {
        json!({"seconds": step.seconds(), "memory_bytes": step.memory, "commands": commands})
    });
    let json = json!({"run": run.number, "steps": Vec::from_iter(steps)});
    let text = Vec::from_iter(commands.iter().map(|step| step.join("\n"))).join("\n\n");
    console.result(text, &json)
}
