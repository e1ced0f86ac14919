//! Counting a table's problems again, to compare with what it has stored.

use super::copy::Scanner;
use crate::build::{Layer, LayerCounter};
use crate::error::Result;
use crate::options::Context;
use crate::plan::{Forecast, Goal};
use crate::store::{Nodes, Reader, StoredLayer, StoredProblem};
use crate::sweep::limbs::limbs_for;
use crate::sweep::{Counts, Lattice, Layers, Ranks};

/// One layer of a problem.
pub struct Recounted<'a> {
    pub number: usize,
    pub stored: StoredLayer<'a>,
    pub lattice: &'a Lattice,
    /// The nodes that the table lists.
    pub held: &'a Ranks,
    /// Their counts, which rest on no stored one. `None` above where an unfinished build got to.
    pub counts: Option<&'a Counts>,
}

impl Recounted<'_> {
    /// Hands each piece of the `wanted` nodes, or its failure, to `each`, with the limbs that it
    /// should have.
    pub fn read(
        &self,
        context: &Context,
        wanted: &Ranks,
        each: impl Fn(Result<Nodes>, Option<&[u64]>) -> Result<()> + Sync,
    ) -> Result<()> {
        let width = limbs_for(self.stored.bits()).max(self.counts.map_or(1, Counts::width));
        let compare = |piece: &Ranks, nodes| {
            let Some(counts) = self.counts else {
                return each(nodes, None);
            };
            let (own, mut right) = (counts.width(), Vec::new());
            for run in piece.runs() {
                let start = right.len();
                right.resize(start + (run.end - run.start) as usize * own, 0);
                counts.read(run.start * own as u64, &mut right[start..])?;
            }
            if own < width {
                let zeros = || std::iter::repeat_n(&0, width - own);
                let widened = right.chunks(own).flat_map(|it| it.iter().chain(zeros()));
                right = widened.copied().collect();
            }
            each(nodes, Some(&right))
        };
        Scanner::unreported(context).read(&self.stored, self.lattice, wanted, width, compare)
    }
}

/// Counts `stored` upward from the empty node, and hands `each` the layers that `table` has nodes
/// of. Its progress is its share of `task` for all the problems.
pub fn recount(
    context: &Context,
    (table, stored): (&Reader, &StoredProblem),
    task: &'static str,
    mut each: impl FnMut(Recounted) -> Result<()>,
) -> Result<()> {
    if stored.problem.obstacle().is_some() {
        return Ok(());
    }
    let plans = Some(vec![stored.plan]);
    let forecast = Forecast::choose(context, &stored.problem, Goal::Count, plans)?;
    let nodes = |stored: &StoredProblem| stored.nodes as f64;
    let earlier = table.stored().take_while(|it| it.name != stored.name);
    let before: f64 = earlier.map(nodes).sum();
    let total: f64 = table.stored().map(nodes).sum();
    let counter = LayerCounter::new(context, &forecast, task);
    let counter = counter.in_stretch(before / total, (before + nodes(stored)) / total);
    let (layers, mut below) = (&forecast.layers, None);
    let top = (0..=layers.depth()).find(|&layer| !table.layer(layers, layer).is_empty());
    for number in (top.unwrap_or(usize::MAX)..=layers.depth()).rev() {
        let nodes = table.layer(layers, number);
        if nodes.is_empty() && !stored.is_settled() {
            below = None;
            continue;
        }
        let lattice = layers.lattice(number)?;
        let all = Ranks::all(lattice.len());
        let held = all.without(&nodes.missing(context, &lattice, &all)?);
        // What was finished once is known to be in reach, so its gaps are counted too.
        let wanted = if stored.is_settled() { &all } else { &held };
        let counts = match below.take() {
            Some(mut below) => Some(counter.step(number, &lattice, wanted, &mut below, &())?),
            None => (number == layers.depth()).then(Counts::one),
        };
        each(Recounted {
            number,
            stored: nodes,
            lattice: &lattice,
            held: &held,
            counts: counts.as_ref(),
        })?;
        below = (counts.filter(|_| *wanted == all)).map(|counts| Layer { lattice, counts });
    }
    Ok(())
}

/// How many nodes of `layers` the table does not list.
pub fn lacking(context: &Context, table: &Reader, layers: &Layers) -> Result<u64> {
    let in_layer = |layer| table.lacking(context, layers, layer);
    (0..=layers.depth()).map(in_layer).sum()
}
