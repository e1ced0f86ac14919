//! Doing one task. It may run twice, also at once, and be killed at any moment.

use super::run::{Run, Subject, Task, Work};
use crate::birkhoff::Square;
use crate::build::InFolder;
use crate::error::{Error, Result};
use crate::options::Context;
use crate::store::Folder;
use crate::sweep::Layers;

/// Returns the number of nodes that it counted.
pub fn run_task(
    context: &Context,
    folder: &Folder,
    run: &Run,
    (step, task): (usize, usize),
) -> Result<u64> {
    let found = run.steps.get(step).and_then(|step| step.tasks.get(task));
    let Some(Task { works, .. }) = found else {
        let tasks = Vec::from_iter(run.steps.iter().map(|step| step.tasks.len()));
        return Err(Error::input(format!(
            "run {} has no task {task} in step {step}; both count from 0, and its steps have {tasks:?} tasks",
            run.number
        )));
    };
    let unusable = |what: &str| Run::unusable(folder, run.number, format_args!("it has {what}"));
    let layers: Option<Vec<Layers>> = run.subjects.iter().map(Subject::layers).collect();
    let layers = layers.ok_or_else(|| unusable("margins without a matrix"))?;
    let subject = |index: usize, layer: usize| {
        let has_it = |layers: &&Layers| layer <= layers.depth() && layers.is_indexable();
        let layers = layers.get(index).filter(has_it);
        let layers = layers.ok_or_else(|| unusable("a layer that does not exist"))?;
        Ok::<_, Error>(InFolder { folder, layers })
    };
    let mut nodes = 0;
    for (index, work) in works.iter().enumerate() {
        context.check()?;
        let report =
            |share| context.report("counting", (index as f64 + share) / works.len() as f64);
        let count = |value: Option<(u32, u32)>, piece: Option<u32>| {
            let square = value.and_then(|(n, r)| Square::new(n, r));
            let square = square.filter(|it| piece.is_none_or(|piece| piece < it.pieces));
            let square = square.ok_or_else(|| unusable("a value that does not exist"))?;
            for piece in piece.map_or(0..square.pieces, |it| it..it + 1) {
                let key = square.key_of(piece);
                if !folder.has_result(key) && !folder.has_result(square.key()) {
                    folder.put_result(context, key, &square.count(context, piece, report)?)?;
                }
            }
            Ok::<_, Error>(())
        };
        match *work {
            Work::Share {
                subject: index,
                layer,
                ref ranks,
            } => {
                let subject = subject(index, layer)?;
                if run.subjects[index].kept {
                    nodes += subject.count(context, layer, ranks.clone(), report)?;
                }
            }
            Work::Tidy {
                subject: index,
                layer,
                part,
            } => subject(index, layer)?.scratch(layer).remove_part(part),
            Work::KeepCount { subject } => {
                count(run.subjects.get(subject).and_then(Subject::square), None)?
            }
            Work::Value { n, r, piece } => count(Some((n, r)), piece)?,
        }
    }
    folder.touch(&run.mark(folder.path(), step, task))?;
    Ok(nodes)
}
