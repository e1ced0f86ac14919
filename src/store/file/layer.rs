//! Reading the nodes of one layer, whichever problems' parts they lie in.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::OnceLock;

use num_bigint::BigUint;
use rayon::prelude::*;
use redb::{ReadTransaction, ReadableTable};

use super::catalog::{Group, Listed};
use super::files::Files;
use super::reader::Reader;
use crate::error::Result;
use crate::options::Context;
use crate::store::encoding::value::unseal_count;
use crate::store::encoding::{LayerKey, NodeKeys, Nodes, StoredProblem, key_order, schema};
use crate::store::failure::Failure;
use crate::sweep::limbs::limbs_for;
use crate::sweep::{Counts, Lattice, Layers, Notation, Ranks, Region, Walker};

/// A scan reads this many records in the time of one lookup, roughly. It changes no result.
const SCAN_RATIO: usize = 12;

/// Fewer nodes than this are not worth another thread: they are read in about 0.1 ms.
const SMALL_PIECE: u64 = 512;

pub struct StoredLayer<'a> {
    reader: &'a Reader,
    key: LayerKey,
    groups: &'a [Group],
    /// The index of each group's region, once a node of another region was sought in it.
    lattices: Vec<OnceLock<Option<Lattice>>>,
}

/// Where a node is: the index of its group, and of its part in that.
type Holder = (usize, usize);

impl Reader {
    pub fn layer(&self, layers: &Layers, layer: usize) -> StoredLayer<'_> {
        self.layer_by_key(LayerKey::new(layers, layer))
    }

    pub fn layer_by_key(&self, key: LayerKey) -> StoredLayer<'_> {
        let groups = self.catalog.layers.get(&key).map_or(&[][..], Vec::as_slice);
        StoredLayer {
            reader: self,
            key,
            groups,
            lattices: groups.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// How many nodes of a layer the table does not list.
    pub fn lacking(&self, context: &Context, layers: &Layers, layer: usize) -> Result<u64> {
        let (lattice, stored) = (layers.lattice(layer)?, self.layer(layers, layer));
        let missing = stored.missing(context, &lattice, &Ranks::all(lattice.len()))?;
        Ok(missing.len())
    }

    /// The nodes of a layer that lie in parts which were written for that very region.
    pub fn held(&self, layers: &Layers, layer: usize) -> Ranks {
        let stored = self.layer(layers, layer);
        // A region of very many levels is not worth making for nothing.
        let any = (stored.contents()).any(|(region, _)| region.notation == layers.notation());
        let own = any.then(|| stored.own_group(&layers.region(layer)));
        let ranks = own.flatten().map(|own| stored.groups[own].ranks.clone());
        ranks.unwrap_or_default()
    }

    /// How many such nodes a problem has, by whichever sweep has counted them.
    pub fn nodes_of(&self, stored: &StoredProblem) -> u64 {
        if stored.problem.obstacle().is_some() {
            return 0;
        }
        let own = Layers::of(stored.plan, &stored.problem);
        let by_levels = stored.plan.by_columns.then(|| own.by_levels());
        let held = |layers: Layers| {
            let in_layer = |layer| self.held(&layers, layer).len();
            (0..=layers.depth()).map(in_layer).sum()
        };
        by_levels.map_or(0, held).max(held(own))
    }

    /// The stored count of a root node.
    pub fn root_count(&self, context: &Context, layers: &Layers) -> Result<BigUint> {
        let root = self.layer(layers, 0);
        root.load(context, &layers.lattice(0)?, 0)?.get(0)
    }

    /// The count of a finished problem, which its record and its root node must agree on.
    pub fn count_of(&self, context: &Context, stored: &StoredProblem) -> Result<BigUint> {
        let count = match stored.problem.obstacle() {
            Some(_) => BigUint::ZERO,
            None => self.root_count(context, &Layers::of(stored.plan, &stored.problem))?,
        };
        if stored.count.as_ref() != Some(&count) {
            let what = format!("the root of {:?} contradicts its count", stored.name);
            return Err(self.damaged(what));
        }
        Ok(count)
    }
}

impl<'a> StoredLayer<'a> {
    pub fn key(&self) -> LayerKey {
        self.key
    }

    /// The bit length of the largest count.
    pub fn bits(&self) -> u64 {
        self.groups.iter().map(|it| it.bits).max().unwrap_or(0)
    }

    /// All that is stored: regions, and the ranks in each.
    pub fn contents(&self) -> impl Iterator<Item = (&'a Region, &'a Ranks)> {
        self.groups.iter().map(|it| (&it.region, &it.ranks))
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// The pieces of a folder that its nodes are read from.
    pub fn files(&self) -> Vec<PathBuf> {
        let Files::Pieces(pieces) = &self.reader.files else {
            return Vec::new();
        };
        let parts = self.groups.iter().flat_map(|group| &group.parts);
        let files = BTreeSet::from_iter(parts.map(|part| part.file));
        Vec::from_iter(files.into_iter().map(|file| pieces.paths[file].clone()))
    }

    /// The `ranks` of item number `item` of [`contents`](Self::contents) that no earlier item has.
    /// Only a folder can have a node twice.
    pub fn first_in(
        &self,
        context: &Context,
        item: usize,
        lattice: &Lattice,
        ranks: Ranks,
    ) -> Result<Ranks> {
        if !self.reader.is_folder() {
            return Ok(ranks);
        }
        let earlier = Self {
            groups: &self.groups[..item],
            ..self.reader.layer_by_key(self.key)
        };
        earlier.missing(context, lattice, &ranks)
    }

    /// The index for an item of [`contents`](Self::contents).
    pub fn lattice(&self, region: &Region, ranks: &Ranks) -> Result<Lattice> {
        let lattice = Lattice::new(region.clone()).ok();
        let lattice = lattice.filter(|it| ranks.end() <= it.len());
        lattice.ok_or_else(|| self.reader.damaged("a part lists nodes outside its region"))
    }

    /// The index of the group that numbers its nodes as `region` does.
    fn own_group(&self, region: &Region) -> Option<usize> {
        self.groups.iter().position(|group| group.region == *region)
    }

    /// Looks for a node in the groups other than `own`.
    fn find(
        &self,
        own: Option<usize>,
        notation: Notation,
        digits: &[u32],
        spare: &mut Vec<u32>,
    ) -> Option<Holder> {
        let groups = self.groups.iter().enumerate();
        let mut others = groups.filter(|&(i, _)| Some(i) != own);
        others.find_map(|(i, group)| {
            spare.resize(group.region.len(), 0);
            (notation.convert(digits, group.region.notation, spare)).then_some(())?;
            let lattice = self.lattices[i].get_or_init(|| Lattice::new(group.region.clone()).ok());
            Some((i, group.owner(lattice.as_ref()?.rank(spare)?)?))
        })
    }

    /// The `wanted` nodes of `lattice` that the table lacks.
    pub fn missing(&self, context: &Context, lattice: &Lattice, wanted: &Ranks) -> Result<Ranks> {
        let own = self.own_group(lattice.region());
        let held = own.map(|own| &self.groups[own].ranks);
        let rest = held.map_or_else(|| wanted.clone(), |held| wanted.without(held));
        if self.groups.len() == own.iter().count() {
            return Ok(rest);
        }
        let (mut walker, mut spare) = (Walker::new(lattice), Vec::new());
        let mut missing = Ranks::default();
        for rank in rest.iter() {
            context.check()?;
            walker.seek(rank);
            let holder = self.find(own, lattice.region().notation, walker.digits(), &mut spare);
            if holder.is_none() {
                missing.push(rank..rank + 1);
            }
        }
        Ok(missing)
    }

    /// `wanted` in pieces that are small enough to [read](Self::read) at once, and that follow
    /// the parts where they can.
    pub fn pieces(
        &self,
        lattice: &Lattice,
        wanted: &Ranks,
        width: usize,
        threads: usize,
    ) -> Vec<Ranks> {
        let own = self.own_group(lattice.region()).map(|it| &self.groups[it]);
        let rest = own.map_or_else(|| wanted.clone(), |own| wanted.without(&own.ranks));
        let parts = own.iter().flat_map(|own| &own.parts);
        let parts = parts.map(|Listed { ranks, .. }| ranks.without(&ranks.without(wanted)));
        let parts = parts.filter(|ranks| !ranks.is_empty());
        // The rest goes into equal pieces, as many for each thread, unless it is very little.
        let threads = threads.min((rest.len() / SMALL_PIECE) as usize).max(1) as u64;
        let fewest = rest.len().div_ceil(Nodes::capacity(width));
        let pieces = fewest.next_multiple_of(threads).max(1);
        let size = rest.len().div_ceil(pieces).max(1);
        parts.chain(rest.pieces(size)).collect()
    }

    /// The `wanted` nodes of `lattice`, in rank order.
    pub fn read(&self, lattice: &Lattice, wanted: &Ranks, width: usize) -> Result<Nodes> {
        let (own, notation) = (self.own_group(lattice.region()), lattice.region().notation);
        let (mut walker, mut keys) = (Walker::new(lattice), NodeKeys::new(self.key, notation));
        let (mut nodes, mut spare) = (Nodes::new(width), Vec::new());
        let mut slots: BTreeMap<Holder, Vec<u32>> = BTreeMap::new();
        keys.extend(&mut walker, wanted.iter(), &mut nodes.keys);
        for (slot, rank) in (0..).zip(wanted.iter()) {
            let holder = own.and_then(|own| Some((own, self.groups[own].owner(rank)?)));
            let holder = holder.or_else(|| {
                walker.seek(rank);
                self.find(own, notation, walker.digits(), &mut spare)
            });
            let holder = holder.ok_or_else(|| {
                let key = nodes.keys[slot as usize];
                self.reader
                    .damaged(format!("no part holds the node {key:032x}"))
            })?;
            slots.entry(holder).or_default().push(slot);
        }
        nodes.runs = wanted.runs().to_vec();
        nodes.counts = vec![0; nodes.keys.len() * width];
        for (&(group, part), slots) in &slots {
            let part = &self.groups[group].parts[part];
            let scan = slots.len() * SCAN_RATIO >= part.ranks.len() as usize;
            (self.reader).read_in(part.file, |txn| {
                read_part(txn, part.number, scan, slots, &mut nodes)
            })?;
        }
        Ok(nodes)
    }

    /// Reads the `wanted` nodes of `lattice` into `out`, on all threads.
    pub fn load_into(
        &self,
        context: &Context,
        lattice: &Lattice,
        wanted: &Ranks,
        out: &mut Counts,
    ) -> Result<()> {
        let width = out.width();
        let filler = out.filler();
        let load = |piece: &Ranks| {
            context.check()?;
            let nodes = self.read(lattice, piece, width)?;
            let mut counts = &nodes.counts[..];
            nodes.runs.iter().try_for_each(|run| {
                let now;
                (now, counts) = counts.split_at((run.end - run.start) as usize * width);
                filler.write(run.start, now)
            })
        };
        match &self.pieces(lattice, wanted, width, context.threads())[..] {
            [only] => load(only),
            pieces => context.install(|| pieces.par_iter().with_max_len(1).try_for_each(load)),
        }
    }

    /// All of `lattice`, wide enough for counts that are `growth` bits longer.
    pub fn load(&self, context: &Context, lattice: &Lattice, growth: u64) -> Result<Counts> {
        let mut counts = Counts::new(context, lattice.len(), limbs_for(self.bits() + growth))?;
        self.load_into(context, lattice, &Ranks::all(lattice.len()), &mut counts)?;
        Ok(counts)
    }
}

/// Fills the counts at `slots` of `nodes` from one part.
fn read_part(
    txn: &ReadTransaction,
    number: u64,
    scan: bool,
    slots: &[u32],
    nodes: &mut Nodes,
) -> Result<(), Failure> {
    let name = schema::nodes_name(number);
    let table = txn.open_table(schema::nodes(&name))?;
    let keys = Vec::from_iter(slots.iter().map(|&slot| nodes.keys[slot as usize]));
    let mut records = scan.then(|| table.iter()).transpose()?;
    for place in key_order(&keys) {
        let (key, slot) = (keys[place as usize], slots[place as usize] as usize);
        let value = match &mut records {
            Some(records) => {
                let reached =
                    records.find(|record| !record.as_ref().is_ok_and(|(k, _)| k.value() < key));
                (reached.transpose()?)
                    .and_then(|(found, value)| (found.value() == key).then_some(value))
            }
            None => table.get(key)?,
        };
        let missing = || Failure::damage(format!("the record {key:032x} is missing from {name}"));
        let count = &mut nodes.counts[slot * nodes.width..][..nodes.width];
        unseal_count(key, value.ok_or_else(missing)?.value(), count)?;
    }
    Ok(())
}
