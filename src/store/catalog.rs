//! What a table holds: its problems, and which part has which nodes.

use std::collections::HashMap;

use redb::{ReadableTable, TableDefinition};

use super::connection::Connection;
use super::failure::Failure;
use super::keys::LayerKey;
use super::marks::Marks;
use super::records::{Part, StoredProblem};
use super::schema::{self, PARTS, PROBLEMS};
use crate::sweep::{Ranks, Region};

#[derive(Default)]
pub struct Catalog {
    pub version: u64,
    /// By record number, in the order in which they were first built.
    pub problems: Vec<(u64, StoredProblem)>,
    pub layers: HashMap<LayerKey, Vec<Group>>,
    pub nodes: u64,
}

/// The parts of one layer that number their nodes by the same region.
pub struct Group {
    pub region: Region,
    /// The number and the ranks of each part.
    pub parts: Vec<(u64, Ranks)>,
    pub ranks: Ranks,
    pub bits: u64,
    /// The first rank of each run, and the index in `parts` of its owner; sorted.
    owners: Vec<(u64, usize)>,
}

impl Group {
    /// The index in `parts` of the one that holds `rank`.
    pub fn owner(&self, rank: u64) -> Option<usize> {
        let before = self.owners.partition_point(|&(start, _)| start <= rank);
        let (_, part) = self.owners[before.checked_sub(1)?];
        self.parts[part].1.contains(rank).then_some(part)
    }
}

impl Catalog {
    /// With `salvage`, records that cannot be read are left out instead of being an error.
    pub fn read(connection: &Connection, salvage: bool) -> Result<Self, Failure> {
        let mut catalog = Self {
            version: or_lost(connection.read(schema::version), salvage)?.unwrap_or(schema::FORMAT),
            ..Self::default()
        };
        // Problems first: beside a writer, the parts read later include all that they rest on.
        scan(connection, PROBLEMS, salvage, |number, value| {
            (catalog.problems).push((number, StoredProblem::from_value(number, value)?));
            Ok(())
        })?;
        let marked = connection.read(|txn| {
            let mut problems = catalog.problems.iter_mut();
            problems.try_for_each(|(number, stored)| {
                Marks::read(txn, *number).map(|marks| stored.marks = marks)
            })
        });
        or_lost(marked, salvage)?;
        scan(connection, PARTS, salvage, |number, value| {
            catalog.add(number, Part::from_value(number, value)?);
            Ok(())
        })?;
        for group in catalog.layers.values_mut().flatten() {
            group.owners.sort_unstable();
            let runs = group.parts.iter().flat_map(|(_, ranks)| ranks.runs());
            group.ranks = runs.cloned().collect();
        }
        Ok(catalog)
    }

    fn add(&mut self, number: u64, part: Part) {
        self.nodes += part.ranks.len();
        let groups = self.layers.entry(part.layer).or_default();
        let known = groups.iter().position(|group| group.region == part.region);
        let index = known.unwrap_or_else(|| {
            groups.push(Group {
                region: part.region,
                parts: Vec::new(),
                ranks: Ranks::default(),
                bits: 0,
                owners: Vec::new(),
            });
            groups.len() - 1
        });
        let group = &mut groups[index];
        let starts = part.ranks.runs().iter().map(|run| run.start);
        (group.owners).extend(starts.zip(std::iter::repeat(group.parts.len())));
        group.bits = group.bits.max(part.bits);
        group.parts.push((number, part.ranks));
    }
}

/// With `salvage`, damage gives `None`.
fn or_lost<T>(outcome: Result<T, Failure>, salvage: bool) -> Result<Option<T>, Failure> {
    match outcome {
        Err(failure) if salvage && failure.is_damage() => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// Calls `each` once on every record. With `salvage`, it passes over bad records and pages.
fn scan(
    connection: &Connection,
    table: TableDefinition<u64, &[u8]>,
    salvage: bool,
    mut each: impl FnMut(u64, &[u8]) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let (mut next, mut misses) = (0, 0);
    loop {
        let scanned = connection.read(|txn| {
            txn.open_table(table)?
                .range(next..)?
                .try_for_each(|record| {
                    let (number, value) = record?;
                    or_lost(each(number.value(), value.value()), salvage)?;
                    (next, misses) = (number.value().saturating_add(1), 0);
                    Ok(())
                })
        });
        if or_lost(scanned, salvage)?.is_some() {
            return Ok(());
        }
        // Records are numbered densely, so this finds the first one after a bad leaf, which has
        // fewer than 128. The steps then grow, to get past a bad branch or to the end.
        misses += 1;
        next = next.saturating_add(1 << (misses / 128));
        if misses == 128 * 24 {
            return Ok(());
        }
    }
}
