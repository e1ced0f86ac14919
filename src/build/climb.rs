//! Going up through the layers of one problem, and reporting how far that has come.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::error::Result;
use crate::options::Context;
use crate::plan::Forecast;
use crate::sweep::{Axis, Counts, Lattice, Layers, Pass, Ranks, RunningSums, Sink, Workers};

/// The share of a sweep by columns that goes into the running sums.
const SLICES: f64 = 0.9;

/// All counts of a layer.
pub struct Layer {
    pub lattice: Lattice,
    pub counts: Counts,
}

pub struct Climb<'a> {
    context: &'a Context,
    layers: &'a Layers,
    workers: Workers,
    task: &'static str,
    /// `progress[j]` is the share that is done once layer j is.
    progress: Vec<f64>,
}

/// What the caller adds to the pass over one layer.
pub trait Hooks: Sync {
    /// A receiver for one worker's nodes, whose counts have `width` limbs.
    fn sink(&self, _width: usize) -> impl Sink {}

    /// Called before each slice of a sweep by columns, and after the last.
    fn slice(&self, _running: &mut RunningSums) -> Result<()> {
        Ok(())
    }
}

impl Hooks for () {}

impl<'a> Climb<'a> {
    pub fn new(context: &'a Context, forecast: &'a Forecast, task: &'static str) -> Self {
        let mut progress = forecast.shares();
        progress.push(0.0);
        (0..progress.len() - 1)
            .rev()
            .for_each(|j| progress[j] += progress[j + 1]);
        Self {
            context,
            layers: &forecast.layers,
            workers: Workers::new(context),
            task,
            progress,
        }
    }

    /// Reports as if this climb were the stretch `from..to` of some longer work, and ended at
    /// `last_layer`.
    pub fn in_stretch(mut self, from: f64, to: f64, last_layer: usize) -> Self {
        let scale = (to - from) / self.progress[last_layer];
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

    /// Counts up to `last`, and returns that layer. Hands the others to `passed`, lowest first.
    pub fn up_to(&self, last: usize, mut passed: impl FnMut(Layer) -> Result<()>) -> Result<Layer> {
        let mut below = Layer {
            lattice: self.layers.lattice(self.layers.depth())?,
            counts: Counts::one(),
        };
        for layer in (last..self.layers.depth()).rev() {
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
        hooks: &impl Hooks,
    ) -> Result<Counts> {
        let pass = Pass {
            context: self.context,
            workers: &self.workers,
            below: &below.lattice,
            row: self.layers.rows()[layer].into(),
        };
        Pass::widen(self.context, above.region(), pass.row, &mut below.counts)?;
        let way = pass.way(above.region(), &below.counts, |running| {
            hooks.slice(running)?;
            while running.units() + 1 < pass.row as usize {
                running.advance()?;
                self.report(layer, SLICES * running.units() as f64 / pass.row as f64);
                hooks.slice(running)?;
            }
            Ok(())
        })?;
        let from = if self.layers.axis() == Axis::Columns {
            SLICES
        } else {
            0.0
        };
        let done = AtomicU64::new(above.len() - wanted.len());
        let counted = |nodes: u64| {
            let done = done.fetch_add(nodes, Relaxed) + nodes;
            self.report(
                layer,
                from + (1.0 - from) * done as f64 / above.len() as f64,
            );
        };
        let width = below.counts.width();
        let mut counts = Counts::new(self.context, above.len(), width)?;
        pass.run(
            &way,
            above,
            wanted,
            &mut counts,
            || hooks.sink(width),
            counted,
        )?;
        Ok(counts)
    }
}
