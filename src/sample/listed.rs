//! Exactly uniform samples from a list of all matrices.

use super::engine::{Drawer, Pulse, Streams, Unbatched};
use crate::enumerate::enumerate;
use crate::error::Result;
use crate::moves::{Purpose, Random};
use crate::problem::{Matrix, Problem};

pub struct Listed(Vec<Matrix>);

impl Listed {
    /// The problem must have a matrix, and only a few.
    pub fn new(problem: &Problem) -> Result<Self> {
        Ok(Self(enumerate(problem)?.collect()))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}

impl Unbatched for Listed {
    fn drawer<'a>(&'a self, streams: &'a Streams) -> Box<dyn Drawer + 'a> {
        Box::new((self, streams))
    }
}

impl Drawer for (&Listed, &Streams) {
    fn draw(&mut self, sample: usize, _: Pulse) -> Result<&Matrix> {
        let (Listed(all), streams) = self;
        let mut random = Random::new(streams.get(sample), Purpose::Ticket);
        Ok(&all[random.below(all.len() as u32) as usize])
    }
}
