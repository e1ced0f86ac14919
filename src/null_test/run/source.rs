//! Reads the values of many matrices: by a measure on all threads, and by the calling interpreter.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::reference::Reference;
use crate::error::Result;
use crate::null_test::statistics::Measure;
use crate::options::{Evaluation, lock};
use crate::problem::{Kind, Matrix};
use crate::sample::NullModel;

pub struct Source<'a, M: Measure> {
    pub measure: &'a M,
    model: &'a NullModel,
    pub observed: Vec<M::Value>,
    /// Where the values of each hosted statistic stand among those of a matrix.
    hosted: Vec<Range<usize>>,
    /// Buffers for values that are not held, while no thread is using them.
    idle: Mutex<Vec<Vec<M::Value>>>,
}

/// What a thread keeps of consecutive matrices.
struct Chunk<M: Measure, S> {
    scratch: M::Scratch,
    /// One for each matrix.
    summaries: Vec<S>,
    values: Vec<M::Value>,
    /// For the interpreter, or to be weighed.
    matrices: Vec<Matrix>,
    filled: u64,
    outcome: Result<()>,
}

impl<'a, M: Measure> Source<'a, M> {
    pub fn new(measure: &'a M, model: &'a NullModel, matrix: &Matrix) -> Result<Self> {
        let mut source = Self {
            measure,
            model,
            observed: Vec::new(),
            hosted: Vec::new(),
            idle: Mutex::default(),
        };
        measure.read(matrix, &mut M::Scratch::default(), &mut source.observed)?;
        for (position, known) in measure.hosted() {
            let place = position..position + known.map_or(1, <[_]>::len);
            let values = match known {
                Some(values) => bytemuck::cast_slice(values).to_vec(),
                None => source.ask(&place, Arc::new(vec![matrix.clone()]), None)?,
            };
            source.observed[place.clone()].copy_from_slice(&values);
            source.hosted.push(place);
        }
        Ok(source)
    }

    /// The interpreter's values at this `place`, for each of the `matrices`.
    fn ask(
        &self,
        place: &Range<usize>,
        matrices: Arc<Vec<Matrix>>,
        progress: Option<(&'static str, Range<f64>)>,
    ) -> Result<Vec<M::Value>> {
        let (values, _) = self.model.context.options().evaluate(Evaluation {
            statistic: place.start,
            entries: Some(place.len()),
            problem: self.model.problem().clone(),
            matrices,
            progress,
        })?;
        Ok(bytemuck::cast_slice(&values).to_vec())
    }

    /// Calls `sum_up` with the values and the weight of each matrix, from any thread. Then it calls `deliver` in the
    /// matrices' order with that summary, which has the size of `room` values, and with the values
    /// again if they are to be `held`. Returns the number of cells above 0 in all integer matrices.
    pub fn pass<S: Send>(
        &self,
        (task, reference): (&'static str, Reference),
        (held, room): (bool, usize),
        sum_up: impl Fn(&[M::Value], f64) -> S + Sync,
        mut deliver: impl FnMut(S, &[M::Value]) -> Result<()> + Send,
    ) -> Result<f64> {
        // Sums of weights depend on their order, so they too are made one matrix after another.
        let (width, is_serial) = (
            self.observed.len(),
            !self.hosted.is_empty() || reference.is_weighted(),
        );
        let (held, is_integer) = (
            held || is_serial,
            self.model.problem().kind() == Kind::Integer,
        );
        let start = || Chunk::<M, S> {
            scratch: M::Scratch::default(),
            summaries: Vec::new(),
            values: Vec::new(),
            matrices: Vec::new(),
            filled: 0,
            outcome: Ok(()),
        };
        let add = |chunk: &mut Chunk<M, S>, matrix: &Matrix| {
            chunk.filled += if is_integer { matrix.filled_cells() } else { 0 };
            let mut borrowed = (!held).then(|| lock(&self.idle).pop().unwrap_or_default());
            let values = borrowed.as_mut().unwrap_or(&mut chunk.values);
            let start = values.len();
            match self.measure.read(matrix, &mut chunk.scratch, values) {
                Ok(()) if is_serial => chunk.matrices.push(matrix.clone()),
                Ok(()) => chunk.summaries.push(sum_up(&values[start..], 1.0)),
                failure => chunk.outcome = failure,
            }
            if let Some(mut buffer) = borrowed {
                buffer.clear();
                lock(&self.idle).push(buffer);
            }
        };
        let (mut share, mut filled) = (0.0, 0.0);
        reference.fold(room + width * usize::from(held), start, add, |mut chunk| {
            chunk.outcome?;
            filled += chunk.filled as f64;
            let matrices = Arc::new(chunk.matrices);
            for place in &self.hosted {
                let before = share;
                share += matrices.len() as f64 / reference.len as f64 / self.hosted.len() as f64;
                let found = self.ask(place, Arc::clone(&matrices), Some((task, before..share)))?;
                (chunk
                    .values
                    .chunks_mut(width)
                    .zip(found.chunks(place.len())))
                .for_each(|(all, own)| all[place.clone()].copy_from_slice(own));
            }
            let mut each = chunk.values.chunks(width);
            match is_serial {
                true => each.zip(&*matrices).try_for_each(|(values, matrix)| {
                    let weight = reference.weight(matrix);
                    filled +=
                        (weight - 1.0) * (u64::from(is_integer) * matrix.filled_cells()) as f64;
                    deliver(sum_up(values, weight), values)
                }),
                false => (chunk.summaries.into_iter())
                    .try_for_each(|summary| deliver(summary, each.next().unwrap_or_default())),
            }
        })?;
        Ok(filled)
    }
}
