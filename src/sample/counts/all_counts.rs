//! Where a sampler's counts come from, and how much of a layer a batch should read.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use num_bigint::BigUint;

use crate::build::{Layer, LayerCounter};
use crate::error::{Error, ErrorKind, Result};
use crate::options::{Context, lock};
use crate::plan::Forecast;
use crate::store::{Reader, StoredLayer};
use crate::sweep::{Lattice, Layers, Region, Spill, widen};

/// The cost of reading a node of a region, and of a single node's children, beside the cost of
/// reading it with its whole layer. Starting a read costs as much as `READ` nodes. These are rough
/// ratios, and change no sample.
const IN_REGION: u64 = 3;
const ALONE: u64 = 8;
const READ: u64 = 100;

pub enum AllCounts {
    /// Every layer, at the width of the pass that reads it.
    Counted(Vec<Arc<Layer>>),
    Table {
        table: Arc<Reader>,
        cache: Mutex<Cache>,
    },
}

/// Whole layers that later batches will want again.
#[derive(Default)]
pub struct Cache {
    layers: HashMap<usize, Arc<Layer>>,
    bytes: u64,
}

/// The counts that a batch needs from the layer below it.
pub enum Children<'a> {
    Whole(Arc<Layer>),
    /// A region with the children of all its nodes, and the index of the whole layer.
    Region(Layer, Lattice),
    /// The batch has few nodes, so each reads its own children.
    EachAlone(StoredLayer<'a>, Lattice),
}

impl Children<'_> {
    /// The index of the whole layer.
    pub fn lattice(&self) -> &Lattice {
        match self {
            Self::Whole(layer) => &layer.lattice,
            Self::Region(_, lattice) | Self::EachAlone(_, lattice) => lattice,
        }
    }
}

fn bytes(layer: &Layer) -> u64 {
    8 * layer.counts.limbs() + layer.lattice.bytes()
}

/// Reads the nodes of `lattice`, which are children of nodes in `above`.
pub fn load(
    context: &Context,
    stored: &StoredLayer,
    lattice: Lattice,
    above: &Region,
    row: i64,
) -> Result<Layer> {
    let mut counts = stored.load(context, &lattice, above.growth(row))?;
    // The loaded nodes may need less than their layer's width, but narrowing takes a second copy.
    if 8 * counts.limbs() <= context.memory() / 16 {
        widen(context, above, row, &mut counts)?;
    }
    Ok(Layer { lattice, counts })
}

impl AllCounts {
    pub fn table(table: Arc<Reader>) -> Self {
        let cache = Mutex::default();
        Self::Table { table, cache }
    }

    /// Counts the problem. Layers beyond a quarter of the memory go into one spill file.
    pub fn count(context: &Context, forecast: &Forecast) -> Result<(Self, BigUint)> {
        let (mut layers, mut in_memory, mut spilled) = (Vec::new(), 0, 0);
        let mut spill: Option<Arc<Spill>> = None;
        let root = LayerCounter::new(context, forecast, "counting").up(|mut layer| {
            if in_memory + bytes(&layer) <= context.memory() / 4 {
                in_memory += bytes(&layer);
            } else {
                let file = match spill.take() {
                    Some(file) => file,
                    None => Arc::new(Spill::new(context.spill_dir(), layer.counts.limbs())?),
                };
                layer.counts.spill_into(spill.insert(file), spilled)?;
                spilled += layer.counts.limbs();
            }
            layers.push(Arc::new(layer));
            Ok(())
        })?;
        let count = root.counts.get(0)?;
        layers.push(Arc::new(root));
        layers.reverse();
        Ok((Self::Counted(layers), count))
    }

    /// About how many nodes there are.
    pub fn nodes(&self) -> u64 {
        match self {
            Self::Counted(layers) => layers.iter().map(|layer| layer.lattice.len()).sum(),
            Self::Table { table, .. } => table.nodes(),
        }
    }

    /// The error for a node of `layer` whose children do not add up to its count.
    pub fn mismatch(&self, layer: usize) -> Error {
        let what = format!("a count in layer {layer} is not what its children give");
        match self {
            Self::Table { table, .. } => table.damaged(what),
            Self::Counted(_) => Error::new(ErrorKind::Damaged, what),
        }
    }

    /// The cheapest way to the children of `nodes`, which lie in `above`, the region of `layer`.
    /// Without nodes it is the whole layer. `later` more batches are to come.
    pub fn children(
        &self,
        context: &Context,
        (layers, layer): (&Layers, usize),
        above: &Region,
        nodes: &[u32],
        later: u64,
    ) -> Result<Children<'_>> {
        let (table, cache) = match self {
            Self::Counted(layers) => return Ok(Children::Whole(Arc::clone(&layers[layer + 1]))),
            Self::Table { table, cache } => (table, cache),
        };
        if let Some(cached) = lock(cache).layers.get(&(layer + 1)) {
            return Ok(Children::Whole(Arc::clone(cached)));
        }
        let (whole, stored) = (layers.lattice(layer + 1)?, table.layer(layers, layer + 1));
        let (row, len) = (i64::from(layers.rows()[layer]), above.len());
        let size = whole.len() * (stored.bits() / 8 + 16) + whole.bytes();
        let cacheable = later > 0 && lock(cache).bytes + size <= context.memory() / 4;
        let whole_cost = whole.len() / if cacheable { later + 1 } else { 1 };
        let distinct = (nodes.len() / len) as u64;
        if !nodes.is_empty() && whole_cost > READ && distinct * ALONE < whole_cost * 4 {
            let children = |nodes: &[u32]| {
                Lattice::new(Region::hull(above.notation, len, nodes).children(row, whole.region()))
            };
            let region = children(nodes)?;
            let typical = children(&nodes[(distinct / 2) as usize * len..][..len])?.len();
            let alone_cost = distinct.saturating_mul(READ + ALONE * typical);
            if distinct > 1 && alone_cost < whole_cost.min(IN_REGION * region.len()) {
                return Ok(Children::EachAlone(stored, whole));
            }
            if IN_REGION * region.len() < whole_cost {
                return Ok(Children::Region(
                    load(context, &stored, region, above, row)?,
                    whole,
                ));
            }
        }
        let whole = Arc::new(load(context, &stored, whole, above, row)?);
        if cacheable {
            let mut cache = lock(cache);
            cache.bytes += bytes(&whole);
            cache.layers.insert(layer + 1, Arc::clone(&whole));
        }
        Ok(Children::Whole(whole))
    }
}
