//! The statistics of a test that the calling interpreter computes.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Result;
use crate::margins::{Matrix, Problem};
use crate::null_test::entries::require_few_entries;
use crate::null_test::statistics::fit::require_every_cell;
use crate::null_test::statistics::single::Reading;
use crate::null_test::statistics::statistic::{Alternative, Entries, Formula, Statistic};
use crate::options::{Evaluation, Options};
use crate::sample::NullModel;

impl Statistic {
    /// The caller's function at this `position` in a test. What it gives for the `observed` matrix
    /// tells whether it has entries.
    pub(crate) fn asking(
        options: &Options,
        (position, name): (usize, &str),
        observed: &Matrix,
        problem: &Problem,
    ) -> Result<Self> {
        require_every_cell(problem)?;
        let (values, names) = options.evaluate(Evaluation {
            statistic: position,
            entries: None,
            problem: problem.clone(),
            matrices: Arc::new(vec![observed.clone()]),
            progress: None,
        })?;
        Ok(match names {
            None => Self::new(
                name,
                Alternative::Greater,
                Formula::Hosted(values.first().copied()),
            ),
            Some(names) => {
                require_few_entries(name, names.len())?;
                let entries = Entries::Hosted(names.into(), values.into());
                Self::new(name, Alternative::TwoSided, Formula::Entries(entries))
            }
        })
    }
}

pub(crate) struct Hosted<'a> {
    model: &'a NullModel,
    statistics: &'a [Statistic],
    /// The positions among those of the hosted ones.
    positions: Vec<usize>,
}

impl<'a> Hosted<'a> {
    pub fn new(model: &'a NullModel, statistics: &'a [Statistic]) -> Self {
        let positions = (0..statistics.len()).filter(|&k| statistics[k].is_hosted());
        Self {
            model,
            statistics,
            positions: positions.collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    /// Fills in their values among the `readings` of the `observed` matrix.
    pub fn observe(&self, observed: &Matrix, readings: &mut [Reading]) -> Result<()> {
        for &k in &self.positions {
            readings[k].value = match self.statistics[k].formula {
                Formula::Hosted(Some(value)) => value,
                _ => evaluate(self.model, (k, 1), Arc::new(vec![observed.clone()]), None)?[0],
            };
        }
        Ok(())
    }

    /// The same for `matrices`, which are these shares of a task.
    pub fn read(
        &self,
        matrices: Vec<Matrix>,
        readings: &mut [Reading],
        (task, all): (&'static str, Range<f64>),
    ) -> Result<()> {
        let matrices = Arc::new(matrices);
        for (k, &statistic) in self.positions.iter().enumerate() {
            let each = (all.end - all.start) / self.positions.len() as f64;
            let start = all.start + each * k as f64;
            let progress = Some((task, start..start + each));
            let values = evaluate(self.model, (statistic, 1), Arc::clone(&matrices), progress)?;
            let own = readings[statistic..]
                .iter_mut()
                .step_by(self.statistics.len());
            own.zip(values)
                .for_each(|(reading, value)| reading.value = value);
        }
        Ok(())
    }
}

/// For each of the `matrices`, so many `entries` of the `statistic` at this position.
pub(crate) fn evaluate(
    model: &NullModel,
    (statistic, entries): (usize, usize),
    matrices: Arc<Vec<Matrix>>,
    progress: Option<(&'static str, Range<f64>)>,
) -> Result<Vec<f64>> {
    let asked = Evaluation {
        statistic,
        entries: Some(entries),
        problem: model.problem().clone(),
        matrices,
        progress,
    };
    Ok(model.context.options().evaluate(asked)?.0)
}
