//! Checking every stored count against a new count from the empty node.

use std::collections::HashMap;

use super::Table;
use super::copy::Scanner;
use super::recount::{Recounted, lacking, recount};
use crate::error::Result;
use crate::options::Context;
use crate::store::{Reader, StoredProblem};
use crate::sweep::Layers;
use crate::sweep::limbs::{limbs_for, to_big};

impl Table {
    /// Reads all that the table holds, and computes the count of every node that its problems rest
    /// on again from its children. Returns the number of those nodes; an error says what is bad.
    pub fn verify(&self) -> Result<u64> {
        verify(&self.context, &self.reader)
    }
}

pub(super) fn verify(context: &Context, table: &Reader) -> Result<u64> {
    table.check_bookkeeping()?;
    table.results()?;
    // For each layer, the most nodes that one problem has read of it.
    let (mut checked, mut read) = (0, HashMap::new());
    for stored in table.stored() {
        if stored.count.is_some() {
            require_whole(context, table, stored)?;
        }
        recount(context, (table, stored), "verifying", |layer| {
            let most = read.entry(layer.stored.key()).or_default();
            (*most, checked) = (layer.held.len().max(*most), checked + layer.held.len());
            compare(context, table, &stored.name, &layer)
        })?;
    }
    // A merge, or a new problem, also reads the nodes that no problem rests on.
    for key in table.layers_upward() {
        let layer = table.layer_by_key(key);
        if read.get(&key) == Some(&layer.contents().map(|(_, ranks)| ranks.len()).sum()) {
            continue;
        }
        for (region, ranks) in layer.contents() {
            let (lattice, width) = (layer.lattice(region, ranks)?, limbs_for(layer.bits()));
            Scanner::unreported(context)
                .read(&layer, &lattice, ranks, width, |_, nodes| nodes.map(drop))?;
        }
    }
    Ok(checked)
}

pub(super) fn compare(
    context: &Context,
    table: &Reader,
    name: &str,
    layer: &Recounted,
) -> Result<()> {
    layer.read(context, layer.held, |nodes, right| {
        let nodes = nodes?;
        let counts = nodes.counts.chunks(nodes.width).zip(right.unwrap_or_default().chunks(nodes.width));
        match counts.zip(&nodes.keys).find(|((count, right), _)| count != right) {
            Some(((count, right), key)) => Err(table.damaged(format!(
                "the node {key:032x} in layer {} of {name:?} has the count {}, but its children give {}",
                layer.number,
                to_big(count),
                to_big(right)
            ))),
            None => Ok(()),
        }
    })
}

/// Fails unless the table lists every node of a finished problem, and its root has its count.
pub(super) fn require_whole(
    context: &Context,
    table: &Reader,
    stored: &StoredProblem,
) -> Result<()> {
    match lost_nodes(context, table, stored)? {
        0 => table.count_of(context, stored).map(drop),
        lost => Err(table.damaged(format!("{:?} lacks {lost} of its nodes", stored.name))),
    }
}

pub(super) fn lost_nodes(context: &Context, table: &Reader, stored: &StoredProblem) -> Result<u64> {
    match stored.problem.obstacle() {
        Some(_) => Ok(0),
        None => lacking(context, table, &Layers::of(stored.plan, &stored.problem)),
    }
}
