//! What is asked of a cluster, and what the folder lacks of it.

use std::collections::HashMap;
use std::path::Path;

use super::run::Run;
use super::split::{Pending, Resources, split};
use crate::analysis::{Square, choose_squares};
use crate::build::{InFolder, Survey, for_named_parts, open_mended};
use crate::error::Result;
use crate::margins::Problem;
use crate::options::{Context, Options};
use crate::plan::{self, Forecast};
use crate::store::{Folder, Reader};
use crate::sweep::{Ranks, Sweep};

/// Without `--memory`, a task may ask for this much, which nearly every cluster gives one core.
/// Running sums get what they need.
const USUAL_MEMORY: u64 = 4 << 30;

/// A value that is split is counted up to its root, and not just half way. The tasks of `ehrhart 9`
/// take about this many times as long as one process.
const COST_OF_SPLITTING: f64 = 2.0;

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
    surveys: Vec<Survey>,
}

impl Goal {
    /// What tells it from other goals in one folder.
    pub fn label(&self) -> String {
        match self {
            Self::Ehrhart { n, check } => {
                format!("ehrhart {n}{}", if *check { " --check" } else { "" })
            }
            Self::Table { problem, .. } => {
                let parts = problem.parts().unwrap_or_default();
                let margins = parts
                    .iter()
                    .map(|part| (part.kind().to_string(), part.rows(), part.cols()));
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
        let context = Context::new(options)?
            .spilling_beside(path)
            .spread_over(threads);
        let folder = Folder::open_if_present(path)?;
        let open = |folder| {
            if mend {
                open_mended(&context, folder)
            } else {
                folder.reader(&context)
            }
        };
        let table = folder.as_ref().map(open).transpose()?;
        let budget = resources.memory.unwrap_or(USUAL_MEMORY);
        let (mut pending, mut values, mut surveys) = (Vec::new(), Vec::new(), Vec::new());
        match self {
            Self::Table { problem, name } => {
                for_named_parts(problem, name.as_deref(), |part, name| {
                    // A sweep by columns is not refused for a budget that nobody has set.
                    let context = context.with_memory(resources.memory.unwrap_or(1 << 40));
                    let mut survey = Survey::new(&context, (table.as_ref(), &surveys), part, name)?;
                    pending.extend(survey.work.take().map(|(forecast, missing)| Pending {
                        forecast,
                        missing,
                        kept: true,
                    }));
                    surveys.push(survey);
                    Ok(())
                })?
            }
            Self::Ehrhart { n, check } => {
                let context = context.with_memory(budget);
                let squares = missing_squares(&context, (*n, *check), table.as_ref())?;
                let total: f64 = squares.iter().map(Square::seconds_alone).sum();
                for square in squares {
                    let long =
                        square.seconds_alone() > COST_OF_SPLITTING * total / resources.tasks as f64;
                    match resources.tasks > 1 && (long || square.memory_bytes() > budget as f64) {
                        true => pending.push(layers_to_count(&square, folder.as_ref())?),
                        false => values.push(square),
                    }
                }
            }
        }
        Forecast::admit_together(pending.iter().map(|it| &it.forecast), &context)?;
        for value in pending.iter().filter(|it| !it.kept) {
            value.forecast.admit(&context)?;
        }
        if pending
            .iter()
            .any(|it| it.forecast.layers.notation().sweep() == Sweep::ByColumns)
        {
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
            surveys,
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
        for survey in &self.surveys {
            survey.record(&self.context, &folder)?;
        }
        if !self.run.steps.is_empty() {
            self.run.save(&folder)?;
        }
        Ok((folder, self.run))
    }
}

fn missing_squares(
    context: &Context,
    (n, check): (u32, bool),
    table: Option<&Reader>,
) -> Result<Vec<Square>> {
    let known = HashMap::from_iter(table.map(Reader::results).transpose()?.unwrap_or_default());
    let mut squares = choose_squares(context, n, check, &known)?;
    squares.retain(|square| !known.contains_key(&square.key()));
    Ok(squares)
}

/// A value by levels, from the highest layer that has been handed on whole.
fn layers_to_count(square: &Square, folder: Option<&Folder>) -> Result<Pending> {
    let forecast = square.forecast.by_levels(plan::Goal::Count);
    let (layers, kept) = (&forecast.layers, false);
    let mut missing = vec![Ranks::default(); layers.depth() + 1];
    for (layer, missing) in missing.iter_mut().enumerate() {
        let done = folder.map(|folder| {
            InFolder {
                folder,
                layers,
                kept,
            }
            .done(layer)
        });
        *missing = Ranks::all(layers.lattice(layer)?.len())
            .without(&done.transpose()?.unwrap_or_default());
        if missing.is_empty() {
            break;
        }
    }
    Ok(Pending {
        forecast,
        missing,
        kept,
    })
}
