//! The statistics of a test that the calling interpreter computes.

use std::ops::Range;
use std::sync::Arc;

use super::measure::Reading;
use super::statistic::{Formula, Statistic};
use crate::error::Result;
use crate::margins::Matrix;
use crate::options::Evaluation;
use crate::sample::NullModel;

pub(super) struct Hosted<'a> {
    model: &'a NullModel,
    /// Their positions among all the statistics, of which there are `stride`.
    positions: Vec<usize>,
    stride: usize,
}

impl<'a> Hosted<'a> {
    pub fn new(model: &'a NullModel, statistics: &[Statistic]) -> Self {
        let is_hosted = |&k: &usize| matches!(statistics[k].formula, Formula::Hosted);
        Self {
            model,
            positions: (0..statistics.len()).filter(is_hosted).collect(),
            stride: statistics.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    /// Fills in their values among the `readings` of `matrices`, which are these shares of a task.
    pub fn read(
        &self,
        matrices: Vec<Matrix>,
        readings: &mut [Reading],
        progress: Option<(&'static str, Range<f64>)>,
    ) -> Result<()> {
        let matrices = Arc::new(matrices);
        for (k, &statistic) in self.positions.iter().enumerate() {
            let progress = progress.clone().map(|(task, all)| {
                let each = (all.end - all.start) / self.positions.len() as f64;
                let start = all.start + each * k as f64;
                (task, start..start + each)
            });
            let values = self.model.context.evaluate(Evaluation {
                statistic,
                problem: self.model.problem().clone(),
                matrices: Arc::clone(&matrices),
                progress,
            })?;
            let own = readings[statistic..].iter_mut().step_by(self.stride);
            own.zip(values)
                .for_each(|(reading, value)| reading.value = value);
        }
        Ok(())
    }
}
