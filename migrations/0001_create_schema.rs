//! From an empty redb file to format 1. docs/format.md specifies what the tables hold.
//!
//! A step names its tables itself, so that it stays as it is when later formats change them.

use redb::{TableDefinition, WriteTransaction};

pub fn run(txn: &WriteTransaction) -> Result<(), redb::Error> {
    txn.open_table(TableDefinition::<&str, u64>::new("fixmat"))?;
    txn.open_table(TableDefinition::<u64, &[u8]>::new("problems"))?;
    txn.open_table(TableDefinition::<u64, &[u8]>::new("parts"))?;
    txn.open_table(TableDefinition::<u128, &[u8]>::new("results"))?;
    txn.open_table(TableDefinition::<u128, &[u8]>::new("checkpoints"))?;
    Ok(())
}
