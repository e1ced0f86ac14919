//! Doing one task. It may run twice, also at once, and be killed at any moment.

use super::run::{Run, Work};
use crate::analysis::Square;
use crate::build::InFolder;
use crate::error::{Error, Result};
use crate::options::Context;
use crate::store::{Folder, LayerKey};
use crate::sweep::Layers;

/// Returns the number of nodes that it counted.
pub fn run_task(
    context: &Context,
    folder: &Folder,
    run: &Run,
    (step, task): (usize, usize),
) -> Result<u64> {
    let found = run.steps.get(step).and_then(|step| step.tasks.get(task));
    let works = &found
        .ok_or_else(|| {
            let tasks = Vec::from_iter(run.steps.iter().map(|step| step.tasks.len()));
            Error::input(format!(
                "run {} has no task {task} in step {step}; both count from 0, and its steps have {tasks:?} tasks",
                run.number
            ))
        })?
        .works;
    let unusable = |what: &str| Run::unusable(folder, run.number, format_args!("it has {what}"));
    let layers = run.subjects.iter().map(|subject| {
        subject
            .layers()
            .ok_or_else(|| unusable("margins without a matrix"))
    });
    let layers: Vec<Layers> = layers.collect::<Result<_>>()?;
    let subject = |index: usize, layer: usize| {
        let layers = layers
            .get(index)
            .filter(|layers| layer <= layers.depth() && layers.is_indexable());
        let layers = layers.ok_or_else(|| unusable("a layer that does not exist"))?;
        let kept = run.subjects[index].kept;
        Ok::<_, Error>(InFolder {
            folder,
            layers,
            kept,
        })
    };
    // A task that comes again after its count is kept finds nothing to start from, and needs nothing.
    let is_counted =
        |subject: InFolder| !subject.kept && folder.has_result(LayerKey::root(subject.layers));
    let mut nodes = 0;
    for (index, work) in works.iter().enumerate() {
        context.check()?;
        let stretch = |share: f64| (index as f64 + share) / works.len() as f64;
        match *work {
            Work::Share {
                subject: index,
                layer,
                ref ranks,
            } => {
                let subject = subject(index, layer)?;
                if !is_counted(subject) {
                    let report = |share| context.report("counting", stretch(share));
                    nodes += subject.count(context, layer, ranks.clone(), report)?;
                }
            }
            Work::Tidy {
                subject: index,
                layer,
                part,
            } => subject(index, layer)?.scratch(layer).remove_part(part),
            Work::KeepCount { subject: index } => {
                let subject = subject(index, 0)?;
                if !is_counted(subject) {
                    folder.put_result(
                        context,
                        LayerKey::root(subject.layers),
                        &subject.root_count(context)?,
                    )?;
                }
            }
            Work::Value {
                n: n @ 1..=Square::MAX_ORDER,
                r: r @ 1..,
            } => {
                let square = Square::new(context, n, r)?;
                if !folder.has_result(square.key()) {
                    folder.put_result(
                        context,
                        square.key(),
                        &square.count(context, stretch(0.0), stretch(1.0))?,
                    )?;
                }
            }
            Work::Value { .. } => return Err(unusable("a value that does not exist")),
        }
    }
    folder.touch(&run.mark(folder.path(), step, task))?;
    Ok(nodes)
}
