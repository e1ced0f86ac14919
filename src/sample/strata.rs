//! A sample made of an independent one for each stratum.

use std::sync::Arc;

use super::engine::{Batch, Drawer, Engine, Pulse, Streams};
use crate::error::Result;
use crate::margins::{Matrix, Problem, Stratum};

pub struct Strata {
    strata: Arc<[Stratum]>,
    engines: Vec<Box<dyn Engine>>,
    blank: Matrix,
}

impl Strata {
    /// Takes an engine for each of the problem's strata.
    pub fn new(problem: &Problem, engines: Vec<Box<dyn Engine>>) -> Result<Self> {
        Ok(Self {
            strata: Arc::clone(&problem.strata),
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
        let batches = self.engines.iter().zip(1..).map(|(engine, stratum)| {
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
        (self.strata.iter().zip(&self.engines)).all(|(stratum, engine)| {
            (stratum.cut(observed)).is_ok_and(|part| engine.is_valid_for(&part))
        })
    }
}

impl Batch for (&Strata, Vec<Box<dyn Batch + '_>>) {
    fn drawer(&self) -> Box<dyn Drawer + '_> {
        Box::new(Assembler {
            strata: &self.0.strata,
            drawers: Vec::from_iter(self.1.iter().map(|batch| batch.drawer())),
            whole: self.0.blank.clone(),
            ones: Vec::new(),
        })
    }
}

struct Assembler<'a> {
    strata: &'a [Stratum],
    drawers: Vec<Box<dyn Drawer + 'a>>,
    whole: Matrix,
    /// Those of a sparse one, as they are gathered.
    ones: Vec<(usize, usize)>,
}

impl Drawer for Assembler<'_> {
    fn draw(&mut self, sample: usize, pulse: Pulse) -> Result<&Matrix> {
        let pulse = |worth: f64| pulse(worth / self.strata.len() as f64);
        self.ones.clear();
        for (stratum, drawer) in self.strata.iter().zip(&mut self.drawers) {
            let part = drawer.draw(sample, &pulse)?;
            let in_whole = |(i, j, _): (usize, usize, u32)| (stratum.rows[i], stratum.cols[j]);
            match self.whole.is_sparse() {
                true => self.ones.extend(part.entries().map(in_whole)),
                false => stratum.paste(part, &mut self.whole),
            }
        }
        if self.whole.is_sparse() {
            self.whole.set_ones(self.ones.iter().copied());
        }
        Ok(&self.whole)
    }
}
