//! A sample made of an independent one for each part, and of any loops that are kept.

use super::engine::{Batch, Drawer, Engine, Pulse, Streams, in_place};
use crate::error::Result;
use crate::problem::{Matrix, Problem};

pub struct Strata {
    problem: Problem,
    engines: Vec<Box<dyn Engine>>,
    blank: Matrix,
}

impl Strata {
    /// Takes an engine for each of the problem's parts.
    pub fn new(problem: &Problem, engines: Vec<Box<dyn Engine>>) -> Result<Self> {
        Ok(Self {
            problem: problem.clone(),
            engines,
            blank: problem.blank()?,
        })
    }
}

impl Engine for Strata {
    fn batch_size(&self) -> u64 {
        let sizes = self.engines.iter().map(|engine| engine.batch_size());
        sizes.fold(u64::MAX, u64::min)
    }

    fn prepare(&self, streams: Streams, pulse: Pulse) -> Result<Box<dyn Batch + '_>> {
        let pulse = |worth: f64| pulse(worth / self.engines.len() as f64);
        let memory = streams.context.memory() / self.engines.len() as u64;
        // Stratum 0 would share its numbers with a problem that has no strata.
        let first = u32::from(self.engines.len() > 1);
        let batches = self.engines.iter().zip(first..).map(|(engine, stratum)| {
            let streams = Streams {
                stratum,
                context: streams.context.with_memory(memory),
                ..streams.clone()
            };
            engine.prepare(streams, &pulse)
        });
        Ok(Box::new((self, batches.collect::<Result<Vec<_>>>()?)))
    }

    fn is_valid_for(&self, observed: &Matrix) -> bool {
        let fit = |parts: Vec<Matrix>| {
            (self.engines.iter().zip(&parts)).all(|it| it.0.is_valid_for(it.1))
        };
        self.problem.split(observed).is_ok_and(fit)
    }
}

impl Batch for (&Strata, Vec<Box<dyn Batch + '_>>) {
    fn drawer(&self) -> Box<dyn Drawer + '_> {
        let (strata, batches) = self;
        let mut drawers = Vec::from_iter(batches.iter().map(|batch| batch.drawer()));
        in_place(&strata.blank, move |sample, whole, pulse| {
            let pulse = |worth: f64| pulse(worth / batches.len() as f64);
            let parts = drawers.iter_mut().map(|it| it.draw(sample, &pulse));
            let parts = parts.collect::<Result<Vec<_>>>()?;
            strata.problem.join(&parts, whole);
            Ok(())
        })
    }
}
