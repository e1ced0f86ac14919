//! Cutting what is left to count into steps of tasks that take about equally long. A *stage* is the
//! missing nodes of one layer of one problem, and a step has one stage of each problem.

use std::collections::BTreeSet;

use super::cut::cut;
use super::run::{Step, Subject, Task, Work};

use crate::build::Pending;
use crate::error::Result;
use crate::options::Context;

/// Starting a task and writing its files takes about this long, so none is made shorter.
const SHORTEST_TASK: f64 = 0.02;

/// The least budget of a task. With less, its frames would spill.
const LEAST_MEMORY: u64 = 256 << 20;

/// What the tasks of a step may have.
#[derive(Clone, Copy)]
pub struct Resources {
    pub tasks: usize,
    /// The threads of each task.
    pub threads: usize,
    pub memory: Option<u64>,
}

/// The missing nodes of one layer.
#[derive(Clone, Copy)]
struct Stage<'a> {
    subject: usize,
    layer: usize,
    pending: &'a Pending,
}

/// Cuts the work into steps. The context has the budget of a task. The `values` are pieces of
/// Ehrhart values, which need no other work.
pub fn split(
    context: &Context,
    resources: Resources,
    mut pending: Vec<Pending>,
    values: &[Task],
) -> Result<(Vec<Subject>, Vec<Step>)> {
    let mut subjects = Vec::new();
    pending.retain(|pending| {
        let subject = Subject::new(&pending.forecast.layers);
        let is_new = !subjects.contains(&subject);
        subjects.extend(is_new.then_some(subject));
        is_new
    });
    let stages = Vec::from_iter(pending.iter().enumerate().map(Stage::all));
    let depth = stages.iter().map(Vec::len).max().unwrap_or(0);
    let depth = depth.max(usize::from(!values.is_empty()));
    let total = seconds(&stages.concat(), values);
    // If every step took this much longer than it might, the run would take a third longer.
    let grain = (total / (3 * resources.tasks * depth.max(1)) as f64).max(SHORTEST_TASK);
    let mut steps = Vec::new();
    for index in 0..depth {
        context.check()?;
        context.report("cutting into tasks", index as f64 / depth as f64);
        let here = Vec::from_iter(stages.iter().filter_map(|all| all.get(index).copied()));
        let values = if index == 0 { values } else { &[] };
        let tasks = ((seconds(&here, values) / grain).round() as usize).clamp(1, resources.tasks);
        let mut step = step(context, &here, values, tasks)?;
        step.memory = step.memory.min(resources.memory.unwrap_or(u64::MAX));
        add(&mut steps, step);
    }
    let ends = stages.iter().zip(pending.iter().enumerate());
    let works = Vec::from_iter(ends.flat_map(|(stages, pending)| last_works(stages, pending)));
    if !works.is_empty() {
        let (seconds, memory) = (SHORTEST_TASK, LEAST_MEMORY.min(context.memory()));
        let tasks = vec![Task { seconds, works }];
        add(&mut steps, Step { memory, tasks });
    }
    Ok((subjects, steps))
}

/// The time of `stages` and `values` on one thread.
fn seconds(stages: &[Stage], values: &[Task]) -> f64 {
    let values = values.iter().map(|it| it.seconds);
    stages.iter().map(Stage::seconds).chain(values).sum()
}

fn step(context: &Context, stages: &[Stage], values: &[Task], tasks: usize) -> Result<Step> {
    let (mut items, all) = (values.to_vec(), seconds(stages, values));
    for stage in stages {
        let (subject, layer) = (stage.subject, stage.layer);
        let Pending { forecast, missing } = stage.pending;
        let wanted = (stage.seconds() / all * tasks as f64).round() as u64;
        for item in cut(context, forecast, layer, &missing[layer], wanted)? {
            let share = |ranks| Work::Share {
                subject,
                layer,
                ranks,
            };
            let (seconds, works) = (item.seconds, item.shares.into_iter().map(share).collect());
            items.push(Task { seconds, works });
        }
    }
    let mut tasks = deal(items, tasks);
    let parts = tasks.len() as u64;
    for (part, task) in (0..).zip(&mut tasks) {
        let tidying = stages.iter().filter_map(|stage| stage.tidy((part, parts)));
        task.works.splice(0..0, tidying);
    }

    // The frames get a quarter of a budget, and those of an integer row outgrow the layers.
    let wanted = stages.iter().map(Stage::memory).fold(0.0, f64::max) as u64;
    // Running sums get half of a budget, and cannot be spilled.
    let resident = |stage: &Stage| 2.2 * stage.pending.forecast.resident();
    let sums = stages.iter().map(resident).fold(0.0, f64::max) as u64;
    let memory = wanted.max(LEAST_MEMORY).min(context.memory()).max(sums);
    Ok(Step { memory, tasks })
}

/// Clearing away all that a subject's `stages` may have left.
fn last_works(stages: &[Stage], (subject, pending): (usize, &Pending)) -> Vec<Work> {
    let used = stages.iter().flat_map(|it| [it.layer, it.layer + 1]);
    let layers = BTreeSet::from_iter(used.chain([0, 1])).into_iter();
    let layers = layers.filter(|&layer| layer <= pending.forecast.layers.depth());
    let tidy = |layer| Work::Tidy {
        subject,
        layer,
        part: (0, 1),
    };
    layers.map(tidy).collect()
}

/// Neighbouring steps of one task are one job.
fn add(steps: &mut Vec<Step>, mut step: Step) {
    match steps.last_mut() {
        Some(last) if last.tasks.len() == 1 && step.tasks.len() == 1 => {
            last.memory = last.memory.max(step.memory);
            last.tasks[0].seconds += step.tasks[0].seconds;
            last.tasks[0].works.append(&mut step.tasks[0].works);
        }
        _ => steps.push(step),
    }
}

/// Joins `items` into at most `tasks` tasks: the longest first, each to the task with least to do.
fn deal(mut items: Vec<Task>, tasks: usize) -> Vec<Task> {
    if items.len() <= tasks {
        return items;
    }
    let by_time = |a: &Task, b: &Task| a.seconds.total_cmp(&b.seconds);
    items.sort_by(|a, b| by_time(b, a));
    for mut item in items.split_off(tasks) {
        let least = items.iter_mut().min_by(|a, b| by_time(a, b));
        let least = least.expect("a step has a task");
        least.seconds += item.seconds;
        least.works.append(&mut item.works);
    }
    items
}

impl<'a> Stage<'a> {
    /// The stages of one subject, from the bottom layer up.
    fn all((subject, pending): (usize, &'a Pending)) -> Vec<Self> {
        let layers = (0..pending.missing.len()).rev();
        let layers = layers.filter(|&layer| !pending.missing[layer].is_empty());
        let stage = |layer| Self {
            subject,
            layer,
            pending,
        };
        layers.map(stage).collect()
    }

    fn seconds(&self) -> f64 {
        let Pending { forecast, missing } = self.pending;
        forecast.each_node(self.layer).0 * missing[self.layer].len() as f64
    }

    /// The budget whose quarter holds this layer or the one below twice, so that no frame spills.
    fn memory(&self) -> f64 {
        let forecast = &self.pending.forecast;
        let layers = self.layer..=(self.layer + 1).min(forecast.layers.depth());
        let bytes = layers.map(|layer| forecast.layer_bytes(layer));
        8.0 * bytes.fold(0.0, f64::max)
    }

    /// Clears away what the step before has read.
    fn tidy(&self, part: (u64, u64)) -> Option<Work> {
        let (subject, layer) = (self.subject, self.layer + 2);
        (layer <= self.pending.forecast.layers.depth()).then_some(Work::Tidy {
            subject,
            layer,
            part,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_are_dealt_evenly() {
        let items = [1.0, 5.0, 2.0, 3.0, 1.0].map(|seconds| Task {
            seconds,
            works: Vec::new(),
        });
        let dealt = deal(items.into(), 2).into_iter().map(|it| it.seconds);
        assert_eq!(Vec::from_iter(dealt), [6.0, 6.0]);
    }
}
