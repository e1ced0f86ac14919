//! What keeps a problem's samples the same, whatever else happens to its table. Marks lie beside
//! the format's version, where a reader that does not know them never looks.

use redb::{ReadTransaction, ReadableTable, WriteTransaction};

use super::schema::META;
use crate::store::failure::Failure;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Marks {
    /// The table served these margins under another plan before, and goes on doing so. This
    /// problem's plan is for those who ask for it by name.
    pub by_name: bool,
    /// A repair made it unfinished. Its samples may be published, so it keeps its plan.
    pub was_finished: bool,
}

fn key(problem: u64) -> String {
    format!("marks/{problem}")
}

impl Marks {
    pub(in crate::store) fn read(txn: &ReadTransaction, problem: u64) -> Result<Self, Failure> {
        let meta = txn.open_table(META)?;
        let bits = meta.get(&*key(problem))?.map_or(0, |bits| bits.value());
        Ok(Self {
            by_name: bits & 1 != 0,
            was_finished: bits & 2 != 0,
        })
    }

    pub(in crate::store) fn write(
        self,
        txn: &WriteTransaction,
        problem: u64,
    ) -> Result<(), Failure> {
        let (mut meta, key) = (txn.open_table(META)?, key(problem));
        match u64::from(self.by_name) | u64::from(self.was_finished) << 1 {
            0 => meta.remove(&*key)?,
            bits => meta.insert(&*key, bits)?,
        };
        Ok(())
    }
}
