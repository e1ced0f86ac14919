//! Exactly uniform samples as the first of each sample's own attempts that succeeds.

use std::cell::Cell;

use super::engine::{Batch, Drawer, Engine, Pulse, Streams};
use crate::error::Result;
use crate::margins::{Matrix, Problem};
use crate::moves::{Core, Purpose, Random};
use crate::plan::Sequential;
use crate::sequential::{Attempt, Meter, Placement};

pub struct Attempts {
    core: Core,
    sequential: Sequential,
    /// What is outside the core; and within it what a cell holds unless it is drawn.
    blank: Matrix,
}

impl Attempts {
    pub fn new(problem: &Problem, sequential: &Sequential) -> Result<Self> {
        let (mut core, mut blank) = (Core::new(problem), problem.any_matrix()?);
        core.note_the_rest(&blank);
        if !blank.is_sparse() {
            let (cells, full) = (
                blank.cells_mut(),
                sequential.mixture.main.layout.choice.complemented,
            );
            for (i, start) in core.line_at.iter().enumerate() {
                for (j, at) in core.slot_at.iter().enumerate() {
                    cells[start + at] = (full && core.allows(i, j)).into();
                }
            }
        }
        Ok(Self {
            core,
            sequential: sequential.clone(),
            blank,
        })
    }
}

impl Engine for Attempts {
    fn prepare(&self, streams: Streams, _: Pulse) -> Result<Box<dyn Batch + '_>> {
        Ok(Box::new((self, streams)))
    }
}

impl Batch for (&Attempts, Streams) {
    fn drawer(&self) -> Box<dyn Drawer + '_> {
        Box::new(Attempter {
            engine: self.0,
            streams: &self.1,
            attempt: Attempt::default(),
            placement: Placement::default(),
            matrix: self.0.blank.clone(),
        })
    }
}

struct Attempter<'a> {
    engine: &'a Attempts,
    streams: &'a Streams,
    attempt: Attempt,
    placement: Placement,
    matrix: Matrix,
}

impl Attempter<'_> {
    /// Puts the placed entries into a dense matrix, or takes them out again.
    fn toggle(&mut self) {
        let (core, cells) = (&self.engine.core, self.matrix.cells_mut());
        for &[line, slot, value] in &self.placement.entries {
            cells[core.line_at[line as usize] + core.slot_at[slot as usize]] ^= value;
        }
    }
}

impl Drawer for Attempter<'_> {
    fn draw(&mut self, sample: usize, pulse: Pulse) -> Result<&Matrix> {
        let Attempts {
            core, sequential, ..
        } = self.engine;
        let mut random = Random::new(self.streams.get(sample), Purpose::Candidates);
        // Progress is the chance that a sample would have come by now.
        let told = Cell::new(0.0);
        let check = |work: u64| {
            let done = -libm::expm1(-(work as f64) / sequential.work());
            pulse(done - told.replace(done))
        };
        let mut meter = Meter::new(&check);
        while !(sequential.mixture).attempt(&mut self.attempt, &mut random, &mut meter)? {}
        let layout = &sequential.mixture.main.layout;
        if self.matrix.is_sparse() {
            self.placement.place(layout, &self.attempt, &mut random);
            let ones = self.placement.entries.iter();
            core.show(
                ones.map(|it| (it[0] as usize, it[1] as usize)),
                &mut self.matrix,
            );
        } else {
            self.toggle();
            self.placement.place(layout, &self.attempt, &mut random);
            self.toggle();
        }
        Ok(&self.matrix)
    }
}
