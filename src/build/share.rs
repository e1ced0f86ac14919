//! Counting a *share*, which is a range of one layer's nodes, from the files of a folder into new
//! ones.

use std::iter::once;
use std::ops::Range;

use super::storing::Storing;
use crate::error::{Error, ErrorKind, Result};
use crate::options::Context;
use crate::store::{Folder, Handover, LayerKey, Nodes, Reader, RegionFiles, write_piece};
use crate::sweep::limbs::limbs_for;
use crate::sweep::{Counts, Family, Fold, Lattice, Layers, Observer, Pass, Ranks, Workers};

/// One problem's layers in a folder.
#[derive(Clone, Copy)]
pub struct InFolder<'a> {
    pub folder: &'a Folder,
    pub layers: &'a Layers,
}

/// Where the counts of a layer are read from.
enum Input {
    Handover(Handover),
    Pieces(Reader),
}

impl InFolder<'_> {
    fn pieces(&self, layer: usize) -> RegionFiles {
        let key = LayerKey::new(self.layers, layer);
        self.folder.nodes(key, &self.layers.region(layer))
    }

    pub fn scratch(&self, layer: usize) -> RegionFiles {
        let key = LayerKey::new(self.layers, layer);
        self.folder.scratch(key, &self.layers.region(layer))
    }

    /// Counts the nodes of `ranks` that are not done yet, and returns their number.
    pub fn count(
        &self,
        context: &Context,
        layer: usize,
        ranks: Range<u64>,
        progress: impl Fn(f64) + Sync,
    ) -> Result<u64> {
        let above = self.layers.lattice(layer)?;
        let wanted = once(ranks.start..ranks.end.min(above.len())).collect::<Ranks>();
        // The names of the files tell which nodes are counted.
        let files = self.pieces(layer).files()?.into_iter();
        let (wanted, mut done) = (wanted.without(&files.map(|file| file.ranks).collect()), 0.0);
        for run in wanted.runs() {
            let share = (run.end - run.start) as f64 / wanted.len() as f64;
            let progress = |within: f64| progress(done + within * share);
            let count = |trusted| self.count_run(context, (layer, &above), run, trusted, &progress);
            match count(true) {
                // The pieces can stand in for a damaged handover, and for one that was cleared away.
                Err(error) if is_lost(&error) => count(false)?,
                counted => counted?,
            }
            done += share;
        }
        Ok(wanted.len())
    }

    fn count_run(
        &self,
        context: &Context,
        (layer, above): (usize, &Lattice),
        ranks: &Range<u64>,
        trusted: bool,
        progress: &(impl Fn(f64) + Sync),
    ) -> Result<()> {
        let (key, scratch) = (LayerKey::new(self.layers, layer), self.scratch(layer));
        let piece = self.pieces(layer).piece(ranks);
        let written = write_piece(context, self.folder, &piece, |writer| {
            let counts = if layer == self.layers.depth() {
                writer.put_empty_node(key, above.region())?;
                Counts::one()
            } else {
                let storing = Storing::new(writer, None, key, above);
                self.sweep(context, (layer, above), ranks, trusted, &storing, progress)?
            };
            match layer {
                0 => Ok(()),
                _ => scratch.hand_over(ranks, &counts),
            }
        });
        written.map(drop)
    }

    /// The counts of `ranks`. Unless the handover is `trusted`, they come from the pieces.
    fn sweep(
        &self,
        context: &Context,
        (layer, above): (usize, &Lattice),
        ranks: &Range<u64>,
        trusted: bool,
        observer: &impl Observer,
        progress: &(impl Fn(f64) + Sync),
    ) -> Result<Counts> {
        let below = self.layers.lattice(layer + 1)?;
        let row = self.layers.rows()[layer].into();
        let mut input = self.input(context, layer + 1, below.len(), trusted)?;
        let bits = match &input {
            Input::Handover(handover) => handover.bits(),
            Input::Pieces(table) => table.layer(self.layers, layer + 1).bits(),
        };
        let width = limbs_for(bits + above.region().growth(row));
        let nodes = ranks.end - ranks.start;
        let (mut out, workers) = (Counts::new(context, nodes, width)?, &Workers::new(context));
        let (between, room) = ((above, &below, row), Counts::room(context) / width as u64);
        let mut frame = Counts::one();
        for some in Family::divide(between, ranks.clone(), room)?.0 {
            let family = Family::new(between, &some)?;
            let mut fold = Fold::new(context, &family, width, frame)?;
            let mut take = |counts: &[u64]| context.check().and_then(|()| fold.take(counts));
            match &mut input {
                Input::Handover(handover) => {
                    for mut run in family.runs(&below) {
                        while !run.is_empty() {
                            let counts = handover.read(run.clone(), width)?;
                            take(counts)?;
                            run.start += (counts.len() / width) as u64;
                        }
                    }
                }
                Input::Pieces(table) => {
                    let stored = table.layer(self.layers, layer + 1);
                    let children = Ranks::from_iter(family.runs(&below));
                    // A part that is scanned for two of these reads is scanned twice.
                    for ranks in children.pieces(2 * Nodes::capacity(width)) {
                        take(&stored.read(&below, &ranks, width)?.counts)?;
                    }
                }
            }
            frame = fold.frame();
            let (done, len) = (some.start - ranks.start, some.end - some.start);
            let progress = |share| progress((done as f64 + share * len as f64) / nodes as f64);
            let pass = Pass {
                context,
                workers,
                below: family.below(&frame),
                above,
            };
            let wanted = once(some).collect();
            pass.run_into(&wanted, (&mut out, ranks.start), observer, progress)?;
        }
        Ok(out)
    }

    /// Where to read the counts of `layer`, which has this many `nodes`.
    fn input(&self, context: &Context, layer: usize, nodes: u64, trusted: bool) -> Result<Input> {
        let handover = Handover::new(self.scratch(layer))?;
        if trusted && Ranks::all(nodes).without(&handover.ranks()).is_empty() {
            return Ok(Input::Handover(handover));
        }
        let table = self.folder.reader_of_region(&self.pieces(layer), context)?;
        if table.held(self.layers, layer).len() == nodes {
            return Ok(Input::Pieces(table));
        }
        let message = format!(
            "{} lacks part of layer {layer}, which this task starts from; the command that began \
             the build, run again, adds what is missing",
            self.folder.path().display()
        );
        Err(Error::new(ErrorKind::Unfinished, message))
    }
}

fn is_lost(error: &Error) -> bool {
    use std::io::ErrorKind::{NotFound, StaleNetworkFileHandle};
    matches!(
        error.kind(),
        ErrorKind::Damaged | ErrorKind::Io(NotFound | StaleNetworkFileHandle)
    )
}
