//! What is asked of a cluster, and what the folder lacks of it.

use std::collections::HashMap;
use std::path::Path;

use super::run::{Run, Task, Work};
use super::split::{Resources, split};
use crate::birkhoff::choose_squares;
use crate::build::{FolderBuild, Pending, for_named_parts, open_mended};
use crate::error::Result;
use crate::options::{Context, Options};
use crate::plan::Forecast;
use crate::problem::Problem;
use crate::store::{Folder, Reader};
use crate::sweep::Sweep;

/// Without `--memory`, a task may ask for this much, which nearly every cluster gives one core.
/// Running sums get what they need.
const USUAL_MEMORY: u64 = 4 << 30;

pub enum Goal {
    Table {
        problem: Problem,
        name: Option<String>,
    },
    Ehrhart {
        n: u32,
        check: bool,
    },
}

/// A run that is not in its folder yet.
pub struct Planned {
    pub run: Run,
    context: Context,
    builds: Vec<FolderBuild>,
}

impl Goal {
    /// The text that tells this goal from the others in one folder.
    pub fn label(&self) -> String {
        match self {
            Self::Ehrhart { n, check } => {
                format!("ehrhart {n}{}", if *check { " --check" } else { "" })
            }
            Self::Table { problem, .. } => {
                let parts = problem.parts().unwrap_or_default();
                let parts = parts.iter();
                let margins = parts.map(|it| (it.kind().to_string(), it.rows(), it.cols()));
                let text = serde_json::json!(Vec::from_iter(margins)).to_string();
                let digest = twox_hash::XxHash3_64::oneshot(text.as_bytes());
                let (rows, cols) = (problem.rows().len(), problem.cols().len());
                format!("build-table {rows} x {cols} ({digest:016x})")
            }
        }
    }

    /// The run for what the table at `path` lacks; it has no step if that is nothing. With `mend`,
    /// damaged pieces are set aside. Nothing else is written.
    pub fn plan(
        &self,
        options: &Options,
        path: &Path,
        resources: Resources,
        mend: bool,
    ) -> Result<Planned> {
        let threads = resources.tasks.saturating_mul(resources.threads);
        let context = Context::new(options)?.spilling_beside(path);
        let context = context.spread_over(threads);
        let folder = Folder::open_if_present(path)?;
        let open = |folder| match mend {
            true => open_mended(&context, folder),
            false => folder.reader(&context),
        };
        let table = folder.as_ref().map(open).transpose()?;
        let budget = resources.memory.unwrap_or(USUAL_MEMORY);
        let (mut pending, mut values, mut builds) = (Vec::new(), Vec::new(), Vec::new());
        match self {
            Self::Table { problem, name } => {
                for_named_parts(problem, name.as_deref(), |part, name| {
                    // A sweep by columns is not refused for a budget that nobody has set.
                    let context = context.with_memory(resources.memory.unwrap_or(1 << 40));
                    let mut build =
                        FolderBuild::new(&context, (table.as_ref(), &builds), part, name)?;
                    pending.extend(build.work.take());
                    builds.push(build);
                    Ok(())
                })?
            }
            Self::Ehrhart { n, check } => {
                let known = table.as_ref().map(Reader::results).transpose()?;
                let known = HashMap::from_iter(known.unwrap_or_default());
                for square in choose_squares(&context, *n, *check, &known)? {
                    let (n, r, seconds) = (*n, square.r, square.piece_seconds());
                    for piece in square.missing(&known).map(Some) {
                        let works = vec![Work::Value { n, r, piece }];
                        values.push(Task { seconds, works });
                    }
                }
            }
        }
        Forecast::admit_together(pending.iter().map(|it| &it.forecast), &context)?;
        let sweep = |it: &Pending| it.forecast.layers.notation().sweep();
        if pending.iter().any(|it| sweep(it) == Sweep::ByColumns) {
            context.note("a sweep by columns cannot be split, so it runs as one task");
        }
        let (subjects, steps) = split(&context.with_memory(budget), resources, pending, &values)?;
        let run = Run {
            number: Run::next_number(folder.as_ref())?,
            goal: self.label(),
            by_slurm: false,
            place: None,
            threads: resources.threads,
            subjects,
            steps,
        };
        Ok(Planned {
            run,
            context,
            builds,
        })
    }
}

impl Planned {
    /// Makes the folder if need be, and writes the problems' records and the run, if it has steps.
    pub fn save(mut self, path: &Path) -> Result<(Folder, Run)> {
        let folder = Folder::create(path)?;
        if !self.run.steps.is_empty() {
            // Otherwise the tasks would find them, after their wait in the queue.
            for name in ["nodes", "results", "scratch"] {
                folder.refuse_links(&path.join(name))?;
            }
        }
        for build in &self.builds {
            build.record(&self.context, &folder)?;
        }
        if !self.run.steps.is_empty() {
            self.run.save(&folder)?;
        }
        Ok((folder, self.run))
    }
}
