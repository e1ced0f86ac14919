//! Saving the running sums of a sweep by columns, which has no node to store until its end.

use std::ops::RangeInclusive;
use std::sync::atomic::Ordering::Relaxed;

use redb::ReadableTable;

use super::reader::Reader;
use super::writer::Writer;
use crate::error::Result;
use crate::store::encoding::records::{self, RegionRecord};
use crate::store::encoding::schema::CHECKPOINTS;
use crate::store::encoding::value::{seal, unseal};
use crate::store::encoding::{LayerKey, truncated};
use crate::store::failure::Failure;
use crate::sweep::{Region, RunningSums};

/// The limbs in one record.
const CHUNK: usize = 1 << 15;

/// The place of one layer's checkpoint: record `key` has the number of slices, and the ones after
/// it have the limbs.
pub struct Checkpoint {
    key: u128,
}

impl Checkpoint {
    pub fn new(layer: LayerKey, region: &Region, width: usize) -> Self {
        let message = records::encode(&(RegionRecord::from(region), width as u64));
        let key = truncated(blake3::keyed_hash(&layer.0, &message)) >> 32 << 32;
        Self { key }
    }

    /// Continues from the saved sums. False if there are none.
    pub fn restore(&self, reader: &Reader, running: &mut RunningSums) -> Result<bool> {
        reader.read(|txn| {
            let table = txn.open_table(CHECKPOINTS)?;
            let Some(units) = table.get(self.key)? else {
                return Ok(false);
            };
            let units: u32 = records::open(self.key, units.value())?;
            for (key, limbs) in (self.key + 1..).zip(running.limbs().chunks(CHUNK)) {
                let broken = || Failure::damage("a checkpoint is incomplete");
                let value = table.get(key)?.ok_or_else(broken)?;
                let bytes = unseal(key, value.value(), 8 * CHUNK)?;
                if bytes.len() != 8 * limbs.len() {
                    return Err(broken());
                }
                for (limb, bytes) in limbs.iter().zip(bytes.as_chunks().0) {
                    limb.store(u64::from_le_bytes(*bytes), Relaxed);
                }
            }
            running.restored(units as usize);
            Ok(true)
        })
    }

    pub fn save(&self, writer: &Writer, running: &RunningSums) -> Result<()> {
        writer.write(|txn| {
            let mut table = txn.open_table(CHECKPOINTS)?;
            let units = records::seal(self.key, &(running.units() as u32));
            table.insert(self.key, &units[..])?;
            let (mut bytes, mut value) = (Vec::new(), Vec::new());
            for (key, limbs) in (self.key + 1..).zip(running.limbs().chunks(CHUNK)) {
                bytes.clear();
                value.clear();
                bytes.extend(limbs.iter().flat_map(|it| it.load(Relaxed).to_le_bytes()));
                seal(key, &bytes, &mut value);
                table.insert(key, &value[..])?;
            }
            Ok(())
        })?;
        writer.commit()
    }

    pub fn remove(&self, writer: &Writer) -> Result<()> {
        remove(writer, self.key..=self.key | u128::from(u32::MAX))
    }

    /// Removes every checkpoint, also those that a killed build had finished with.
    pub fn remove_all(writer: &Writer) -> Result<()> {
        remove(writer, 0..=u128::MAX)
    }
}

fn remove(writer: &Writer, keys: RangeInclusive<u128>) -> Result<()> {
    writer.write(|txn| {
        Ok(txn.open_table(CHECKPOINTS)?.retain_in(keys, |_, value| {
            // A record's page is a power of two long.
            (writer.freed).fetch_add(value.len().next_power_of_two() as u64, Relaxed);
            false
        })?)
    })
}
