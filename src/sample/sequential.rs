//! The engine of [sequential sampling against a bound](crate::sequential) (Huber 2006): each sample
//! is the first of its own attempts that succeeds.

use std::cell::Cell;

use super::engine::{Drawer, Streams, Unbatched, in_place};
use crate::error::Result;
use crate::moves::{Core, Purpose, Random};
use crate::plan::Sequential;
use crate::problem::{Matrix, Problem};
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
        core.remember_outside(&blank);
        if !blank.is_sparse() {
            let cells = blank.cells_mut();
            let full = sequential.mixture.main.layout.choice.complemented;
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

    /// Adds the placed entries to a dense `matrix`, or with the `sign` -1 takes them out again.
    fn add(&self, placement: &Placement, sign: i32, matrix: &mut Matrix) {
        let (core, cells) = (&self.core, matrix.cells_mut());
        let full = self.sequential.mixture.main.layout.choice.complemented;
        for &[line, slot, value] in &placement.entries {
            let cell = &mut cells[core.line_at[line as usize] + core.slot_at[slot as usize]];
            *cell = if full == (sign < 0) {
                *cell + value
            } else {
                *cell - value
            };
        }
    }
}

impl Unbatched for Attempts {
    fn drawer<'a>(&'a self, streams: &'a Streams) -> Box<dyn Drawer + 'a> {
        let (mut attempt, mut placement) = (Attempt::default(), Placement::default());
        let mixture = &self.sequential.mixture;
        in_place(&self.blank, move |sample, matrix, pulse| {
            let mut random = Random::new(streams.get(sample), Purpose::Attempts);
            // Progress is the chance that a sample would have come by now.
            let told = Cell::new(0.0);
            let check = |work: u64| {
                let done = -libm::expm1(-(work as f64) / self.sequential.work());
                pulse(done - told.replace(done))
            };
            let mut meter = Meter::new(&check);
            while !mixture.attempt(&mut attempt, &mut random, &mut meter)? {}
            if matrix.is_sparse() {
                placement.place(&mixture.main.layout, &attempt, &mut random);
                let ones = placement.entries.iter();
                (self.core).show(ones.map(|it| (it[0] as usize, it[1] as usize)), matrix);
            } else {
                self.add(&placement, -1, matrix);
                placement.place(&mixture.main.layout, &attempt, &mut random);
                self.add(&placement, 1, matrix);
            }
            Ok(())
        })
    }
}
