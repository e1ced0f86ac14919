//! Going up through the layers of one problem, and reporting how far that has come.

use crate::error::Result;
use crate::options::Context;
use crate::plan::Forecast;
use crate::sweep::{Below, Counts, Lattice, Layers, Observer, Pass, Ranks, Workers, widen};

/// All counts of a layer.
pub struct Layer {
    pub lattice: Lattice,
    pub counts: Counts,
}

impl Layer {
    /// This layer as the children of the nodes that have one more `row` to place.
    pub fn under(&self, row: i64) -> Below<'_> {
        Below {
            lattice: &self.lattice,
            counts: &self.counts,
            row,
            head: None,
        }
    }
}

/// Makes the passes of one problem, from the empty node upward.
pub struct LayerCounter<'a> {
    context: &'a Context,
    layers: &'a Layers,
    workers: Workers,
    task: &'static str,
    /// `progress[j]` is the share that is done once layer j is.
    progress: Vec<f64>,
}

impl<'a> LayerCounter<'a> {
    pub fn new(context: &'a Context, forecast: &'a Forecast, task: &'static str) -> Self {
        let mut progress = forecast.shares();
        progress.push(0.0);
        for j in (0..progress.len() - 1).rev() {
            progress[j] += progress[j + 1];
        }
        Self {
            context,
            layers: &forecast.layers,
            workers: Workers::new(context),
            task,
            progress,
        }
    }

    /// Reports as if this work were the stretch `from..to` of some longer work.
    pub fn in_stretch(mut self, from: f64, to: f64) -> Self {
        let scale = (to - from) / self.progress[0];
        self.progress
            .iter_mut()
            .for_each(|share| *share = from + *share * scale);
        self
    }

    fn report(&self, layer: usize, share: f64) {
        let (before, after) = (self.progress[layer + 1], self.progress[layer]);
        self.context
            .report(self.task, before + share * (after - before));
    }

    /// Counts up to the root, and returns its layer. Hands the others to `passed`, lowest first.
    pub fn up(&self, passed: impl FnMut(Layer) -> Result<()> + Send) -> Result<Layer> {
        // From within the pool, a pass starts without waiting for a thread to wake.
        self.context.install(|| self.ascend(passed))
    }

    fn ascend(&self, mut passed: impl FnMut(Layer) -> Result<()>) -> Result<Layer> {
        let mut below = Layer {
            lattice: self.layers.lattice(self.layers.depth())?,
            counts: Counts::one(),
        };
        for layer in (0..self.layers.depth()).rev() {
            let lattice = self.layers.lattice(layer)?;
            let counts = self.step(layer, &lattice, &Ranks::all(lattice.len()), &mut below, &())?;
            passed(std::mem::replace(&mut below, Layer { lattice, counts }))?;
        }
        Ok(below)
    }

    /// Counts the `wanted` nodes of `above`, which is layer number `layer`; the others get 0.
    /// Leaves `below` at the width of the pass.
    pub fn step(
        &self,
        layer: usize,
        above: &Lattice,
        wanted: &Ranks,
        below: &mut Layer,
        observer: &impl Observer,
    ) -> Result<Counts> {
        let row = self.layers.rows()[layer].into();
        widen(self.context, above.region(), row, &mut below.counts)?;
        let pass = Pass {
            context: self.context,
            workers: &self.workers,
            below: below.under(row),
            above,
        };
        pass.run(wanted, observer, |share| self.report(layer, share))
    }
}
