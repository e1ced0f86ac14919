//! Measuring one layer of a plan.

use super::cost;
use super::size::{self, COUNTLESS};
use crate::sweep::{Lattice, Layers, MAX_INDEX_ENTRIES, Region, Sweep, columns};

/// The replay between two layers is traced if their indexes have at most this many entries.
const TRACED_ENTRIES: u64 = 4_000_000;

/// The share of a layer's nodes that a table already holds.
pub type Stored<'a> = &'a (dyn Fn(&Layers, usize, &Lattice) -> f64 + Sync);

/// The figures of one layer.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub layer: usize,
    pub nodes: f64,
    pub bits: f64,
    /// The share of the nodes that is not stored yet.
    pub missing: f64,
    /// The time on one thread of the pass that computes the layer.
    pub seconds: f64,
    /// What the pass needs in memory and cannot spill.
    pub resident: f64,
}

impl Probe {
    /// The bytes of the layer's counts, as a pass holds them.
    pub fn count_bytes(&self) -> f64 {
        8.0 * self.nodes * limbs(self.bits)
    }
}

/// The width of a pass over counts that are about `bits` long.
fn limbs(bits: f64) -> f64 {
    ((bits + 16.0) / 64.0).ceil()
}

pub fn probe(layers: &Layers, layer: usize, stored: Option<Stored>) -> Probe {
    let short = layers.in_shortest_notation();
    let nodes_at = |total| size::nodes(&short.region_with(layer, total));
    let mut probe = Probe {
        layer,
        nodes: 1.0,
        bits: size::count_bits(layers, layer),
        missing: 1.0,
        seconds: COUNTLESS,
        resident: 0.0,
    };
    let total = layers.total(layer);
    if !layers.is_indexable() {
        probe.nodes = nodes_at(total);
        return probe;
    }
    let (region, sweep) = (layers.region(layer), layers.notation().sweep());
    let wanted = sweep == Sweep::ByLevels || stored.is_some();
    let above = wanted.then(|| indexed(&region)).flatten();
    probe.nodes = above
        .as_ref()
        .map_or_else(|| nodes_at(total), |above| above.len() as f64);
    if let (Some(stored), Some(above)) = (stored, &above) {
        probe.missing = 1.0 - stored(layers, layer, above);
    }
    if region.index_entries() > MAX_INDEX_ENTRIES {
        return probe;
    }
    let row = layers.rows().get(layer).map(|&row| i64::from(row));
    let seconds = match (row.filter(|&row| row < total), sweep) {
        (None, _) => 0.0,
        (Some(row), Sweep::ByLevels) => {
            probe.by_levels(&region, above, layers.region(layer + 1), row)
        }
        (Some(row), Sweep::ByColumns) => probe.by_columns(&region, row, nodes_at),
    };
    probe.seconds = (seconds + cost::visiting(probe.nodes, region.len())).min(COUNTLESS);
    probe
}

fn indexed(region: &Region) -> Option<Lattice> {
    let small = region.index_entries() <= TRACED_ENTRIES;
    small.then(|| Lattice::new(region.clone()).ok()).flatten()
}

impl Probe {
    fn by_levels(&self, region: &Region, above: Option<Lattice>, below: Region, row: i64) -> f64 {
        match above.and_then(|above| Some((above, indexed(&below)?))) {
            Some((above, below)) => cost::by_levels(&above, &below, row, limbs(self.bits)),
            None => {
                let nodes = self.nodes.max(size::nodes(&below) / row as f64);
                cost::by_levels_roughly(region, nodes, row, limbs(self.bits))
            }
        }
    }

    /// `nodes_at` gives the size of the slice with some total.
    fn by_columns(&mut self, region: &Region, row: i64, nodes_at: impl Fn(i64) -> f64) -> f64 {
        let (total, limbs) = (region.total(), limbs(self.bits));
        if columns::root::is_lone(region) {
            return cost::visiting(nodes_at(total - row), 0);
        }
        self.resident = columns::bytes(region, limbs as usize);
        // Simpson's rule.
        let points = (self.nodes + 4.0 * nodes_at(total - row / 2) + nodes_at(total - row)) / 6.0;
        cost::by_columns(points, row as f64, region.len(), limbs) + self.resident * 1e-9
    }
}
