//! What a table holds: its problems, and which part has which nodes.

use std::collections::HashMap;

use redb::{ReadableTable, TableDefinition};

use super::connection::Connection;
use crate::store::encoding::records::{Part, StoredProblem};
use crate::store::encoding::schema::{self, PARTS, PROBLEMS};
use crate::store::encoding::{LayerKey, Marks};
use crate::store::failure::Failure;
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
    /// The parts, of which no two have a node in common.
    pub parts: Vec<Listed>,
    pub ranks: Ranks,
    pub bits: u64,
    /// The first rank of each run, and the index in `parts` of its owner; sorted.
    owners: Vec<(u64, usize)>,
}

/// Where a part is, and the nodes to take from it.
pub struct Listed {
    pub file: usize,
    pub number: u64,
    pub ranks: Ranks,
}

impl Group {
    /// Lists who has which ranks. Pieces may overlap, and then the one that starts first is used.
    fn finish(&mut self) {
        let parts = self.parts.iter_mut().enumerate();
        let runs = parts.flat_map(|(at, part)| {
            let ranks = std::mem::take(&mut part.ranks);
            Vec::from_iter(ranks.runs().iter().map(|run| (run.start, run.end, at)))
        });
        let mut runs = Vec::from_iter(runs);
        runs.sort_unstable();
        for (start, end, at) in runs {
            let run = start.max(self.ranks.end())..end;
            if !run.is_empty() {
                self.owners.push((run.start, at));
                self.parts[at].ranks.push(run.clone());
                self.ranks.push(run);
            }
        }
    }

    /// The index in `parts` of the one that holds `rank`.
    pub fn owner(&self, rank: u64) -> Option<usize> {
        let before = self.owners.partition_point(|&(start, _)| start <= rank);
        let (_, part) = self.owners[before.checked_sub(1)?];
        self.parts[part].ranks.contains(rank).then_some(part)
    }
}

impl Catalog {
    /// With `salvage`, records that cannot be read are left out instead of being an error.
    pub fn read(connection: &Connection, salvage: bool) -> Result<Self, Failure> {
        let version = or_lost(connection.read(schema::version), salvage)?;
        let mut catalog =
            Self::read_records(connection, version.unwrap_or(schema::FORMAT), salvage)?;
        catalog.finish();
        Ok(catalog)
    }

    /// Reads the catalog of one piece, to be [added](Self::add_piece) to a folder's.
    pub fn read_piece(connection: &Connection) -> Result<Self, Failure> {
        Self::read_records(connection, connection.read(schema::piece_version)?, false)
    }

    fn read_records(connection: &Connection, version: u64, salvage: bool) -> Result<Self, Failure> {
        let mut catalog = Self {
            version,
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
            let part = Part::from_value(number, value)?;
            let group = catalog.group(part.layer, part.region, part.bits);
            group.parts.push(Listed {
                file: 0,
                number,
                ranks: part.ranks,
            });
            Ok(())
        })?;
        Ok(catalog)
    }

    pub fn add_piece(&mut self, file: usize, piece: Self) {
        self.problems.extend(piece.problems);
        for (layer, groups) in piece.layers {
            for group in groups {
                let parts = group.parts.into_iter().map(|part| Listed { file, ..part });
                let own = self.group(layer, group.region, group.bits);
                own.parts.extend(parts);
            }
        }
    }

    /// Indexes the catalog, after the last part has been added.
    pub fn finish(&mut self) {
        self.version = self.version.max(1);
        self.problems.sort_by_key(|(number, _)| *number);
        for group in self.layers.values_mut().flatten() {
            group.finish();
            self.nodes += group.ranks.len();
        }
    }

    /// The group of a region, which has counts of up to `bits`.
    fn group(&mut self, layer: LayerKey, region: Region, bits: u64) -> &mut Group {
        let groups = self.layers.entry(layer).or_default();
        let known = groups.iter().position(|group| group.region == region);
        let index = known.unwrap_or_else(|| {
            groups.push(Group {
                region,
                parts: Vec::new(),
                ranks: Ranks::default(),
                bits: 0,
                owners: Vec::new(),
            });
            groups.len() - 1
        });
        groups[index].bits = groups[index].bits.max(bits);
        &mut groups[index]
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
            let table = txn.open_table(table)?;
            table.range(next..)?.try_for_each(|record| {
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
