//! The values of all matrices of one pass, kept for the next.

use std::io::{BufReader, BufWriter, Read, Seek, Write};

use bytemuck::Pod;
use tempfile::SpooledTempFile;

use crate::error::{Error, Result};
use crate::options::Context;
use crate::system;

/// What is kept goes from memory into a nameless file past the first of these sizes. Past the second
/// it is not kept.
const KEPT_IN_MEMORY: u64 = 64 << 20;
const KEPT_BYTES: u64 = 1 << 30;

/// If the values cannot be written, the next pass draws its samples again.
#[derive(Default)]
pub struct Kept(Option<BufWriter<SpooledTempFile>>);

impl Kept {
    /// Keeps nothing if there is no room for `bytes`.
    pub fn new(context: &Context, bytes: u64) -> Self {
        let in_memory = KEPT_IN_MEMORY.min(context.memory() / 8);
        // The folder may itself be in memory.
        let disk = || system::free_disk(context.spill_dir()).unwrap_or(u64::MAX);
        let fits = bytes <= in_memory || bytes <= KEPT_BYTES.min(disk().min(context.memory()) / 2);
        let spooled = if bytes <= in_memory {
            bytes as usize
        } else {
            0
        };
        let file = tempfile::spooled_tempfile_in(spooled, context.spill_dir());
        Self(fits.then(|| BufWriter::with_capacity(1 << 16, file)))
    }

    pub fn is_keeping(&self) -> bool {
        self.0.is_some()
    }

    pub fn add(&mut self, values: &[impl Pod]) {
        self.0
            .take_if(|file| file.write_all(bytemuck::cast_slice(values)).is_err());
    }

    /// A function that fills a buffer with the values of the next matrix, unless none were kept.
    pub fn reader<V: Pod>(self) -> Option<impl FnMut(&mut [V]) -> Result<()>> {
        let mut file = self.0?.into_inner().ok()?;
        file.rewind().ok()?;
        let mut file = BufReader::with_capacity(1 << 16, file);
        Some(move |values: &mut [V]| {
            let read = file.read_exact(bytemuck::cast_slice_mut(values));
            read.map_err(|cause| Error::io("read the samples' values back", &cause))
        })
    }
}
