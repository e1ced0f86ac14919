//! The redb tables of a table file, and the steps between format versions.

use redb::{ReadTransaction, ReadableTable, TableDefinition, TableError, WriteTransaction};

use crate::store::failure::Failure;

#[path = "../../../migrations/0001_create_schema.rs"]
mod create_schema;

type Step = fn(&WriteTransaction) -> Result<(), redb::Error>;

/// Step i takes format i to format i + 1; format 0 is an empty file.
const STEPS: &[Step] = &[create_schema::run];

/// The format that this release writes.
pub const FORMAT: u64 = STEPS.len() as u64;

pub const META: TableDefinition<&str, u64> = TableDefinition::new("fixmat");
pub const VERSION: &str = "format_version";

/// Takes the place of [`VERSION`] in a piece of a folder, which lacks its nodes' children and must
/// not pass for a table.
const PIECE_VERSION: &str = "piece_of_format";

pub const PROBLEMS: TableDefinition<u64, &[u8]> = TableDefinition::new("problems");
pub const PARTS: TableDefinition<u64, &[u8]> = TableDefinition::new("parts");
pub const RESULTS: TableDefinition<u128, &[u8]> = TableDefinition::new("results");
pub const CHECKPOINTS: TableDefinition<u128, &[u8]> = TableDefinition::new("checkpoints");

/// The name of the redb table with the nodes of part `number`.
pub fn nodes_name(number: u64) -> String {
    format!("nodes/{number}")
}

pub fn nodes(name: &str) -> TableDefinition<'_, u128, &'static [u8]> {
    TableDefinition::new(name)
}

/// The file's format, if it is a table that this release can read.
pub fn version(txn: &ReadTransaction) -> Result<u64, Failure> {
    let meta = txn.open_table(META).map_err(|cause| match cause {
        TableError::Storage(cause) => cause.into(),
        _ => Failure::Foreign,
    })?;
    match meta.get(VERSION)?.map(|version| version.value()) {
        None if meta.get(PIECE_VERSION)?.is_some() => Err(Failure::Piece),
        None | Some(0) => Err(Failure::Foreign),
        Some(version) if version > FORMAT => Err(Failure::Newer(version, FORMAT)),
        Some(version) => Ok(version),
    }
}

/// Turns a new table into a piece.
pub fn make_piece(txn: &WriteTransaction) -> Result<(), Failure> {
    let mut meta = txn.open_table(META)?;
    meta.remove(VERSION)?;
    meta.insert(PIECE_VERSION, FORMAT)?;
    Ok(())
}

/// [`version`] for a piece.
pub fn piece_version(txn: &ReadTransaction) -> Result<u64, Failure> {
    let meta = txn.open_table(META)?;
    match meta.get(PIECE_VERSION)?.map(|version| version.value()) {
        None | Some(0) => Err(Failure::damage("it is not a piece")),
        Some(version) if version > FORMAT => Err(Failure::Newer(version, FORMAT)),
        Some(version) => Ok(version),
    }
}

/// Takes a file from format `from` to the current one, all in one transaction.
pub fn migrate(txn: &WriteTransaction, from: u64) -> Result<(), Failure> {
    for (step, version) in STEPS.iter().zip(1..).skip(from as usize) {
        step(txn)?;
        txn.open_table(META)?.insert(VERSION, version)?;
    }
    Ok(())
}
