//! The interface under sampling: what a method must provide, so that everything above works with
//! any.

use std::ops::Range;

use crate::error::Result;
pub use crate::moves::Pulse;
use crate::moves::Stream;
use crate::options::Context;
use crate::problem::Matrix;

/// A method, ready for one problem. A sample depends on its stream, and never on its batch.
pub trait Engine: Send + Sync {
    /// The most samples that a batch should have.
    fn batch_size(&self) -> u64 {
        1 << 20
    }

    /// Does the work that the samples of `streams` share.
    fn prepare(&self, streams: Streams, pulse: Pulse) -> Result<Box<dyn Batch + '_>>;

    /// Whether the samples make a valid test of `observed`, which is one of the matrices.
    fn is_valid_for(&self, _observed: &Matrix) -> bool {
        true
    }
}

/// Samples that any thread can now draw, in any order.
pub trait Batch: Send + Sync {
    fn drawer(&self) -> Box<dyn Drawer + '_>;
}

/// One thread's buffers for drawing from a batch.
pub trait Drawer: Send {
    /// The sample at this position in the batch.
    fn draw(&mut self, sample: usize, pulse: Pulse) -> Result<&Matrix>;
}

/// An engine whose samples share no work, so that a batch of them is just their streams.
pub trait Unbatched: Send + Sync {
    fn drawer<'a>(&'a self, streams: &'a Streams) -> Box<dyn Drawer + 'a>;
}

impl<T: Unbatched> Engine for T {
    fn prepare(&self, streams: Streams, _: Pulse) -> Result<Box<dyn Batch + '_>> {
        Ok(Box::new((self, streams)))
    }
}

impl<T: Unbatched> Batch for (&T, Streams) {
    fn drawer(&self) -> Box<dyn Drawer + '_> {
        self.0.drawer(&self.1)
    }
}

/// A drawer that starts with a copy of `first`, and has `draw` write each sample over the last.
pub fn in_place<'a>(
    first: &Matrix,
    draw: impl FnMut(usize, &mut Matrix, Pulse) -> Result<()> + Send + 'a,
) -> Box<dyn Drawer + 'a> {
    Box::new((first.clone(), draw))
}

impl<F: FnMut(usize, &mut Matrix, Pulse) -> Result<()> + Send> Drawer for (Matrix, F) {
    fn draw(&mut self, sample: usize, pulse: Pulse) -> Result<&Matrix> {
        let (matrix, draw) = self;
        draw(sample, matrix, pulse).map(|()| &*matrix)
    }
}

/// Where the samples of a batch get their random numbers, and their threads.
#[derive(Clone)]
pub struct Streams {
    /// The context of the call, since an engine outlives the one that it was made with.
    pub context: Context,
    pub seed: u64,
    pub stratum: u32,
    pub samples: Samples,
    /// How many batches are to come after this one.
    pub later: u64,
    /// Whether a chain stops half way from its hub, to show if it is still drifting.
    pub half_way: bool,
}

#[derive(Clone)]
pub enum Samples {
    Range(Range<u64>),
    /// Pairs of a sample's number and an attempt at it.
    Attempts(Vec<(u64, u64)>),
}

impl Streams {
    pub fn len(&self) -> usize {
        match &self.samples {
            Samples::Range(range) => (range.end - range.start) as usize,
            Samples::Attempts(attempts) => attempts.len(),
        }
    }

    /// The stream of the sample at this position in the batch.
    #[inline]
    pub fn get(&self, position: usize) -> Stream {
        let (sample, attempt) = match &self.samples {
            Samples::Range(range) => (range.start + position as u64, 0),
            Samples::Attempts(attempts) => attempts[position],
        };
        Stream {
            seed: self.seed,
            sample,
            stratum: self.stratum,
            attempt,
        }
    }
}
