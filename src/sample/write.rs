//! Drawing samples straight into a stream.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Mutex;

use super::{NullModel, Sampler};
use crate::error::Result;
use crate::options::lock;
use crate::output::{Encoder, Format, unwritten};

impl Sampler {
    /// Draws the samples with these indices and writes them in order, with the problem's labels.
    ///
    /// Drawing and formatting run on all cores, and memory does not grow with the number of
    /// samples. `out` gets large pieces, so it needs no buffer.
    ///
    /// ```
    /// use fixmat::{Format, Kind, Options, Problem, Sampler};
    ///
    /// let problem = Problem::new(Kind::Binary, vec![2, 1], vec![2, 1])?;
    /// let mut text = Vec::new();
    /// Sampler::new(&problem, &Options::new())?.write(Format::Text, 7, 0..1, &mut text)?;
    /// assert_eq!(text, b"1 1\n1 0\n\n");
    /// # Ok::<(), fixmat::Error>(())
    /// ```
    pub fn write(
        &self,
        format: Format,
        seed: u64,
        indices: Range<u64>,
        out: impl Write + Send,
    ) -> Result<()> {
        self.model.write(format, seed, indices, out)
    }
}

impl NullModel {
    /// As [`Sampler::write`].
    pub fn write(
        &self,
        format: Format,
        seed: u64,
        indices: Range<u64>,
        mut out: impl Write + Send,
    ) -> Result<()> {
        let encoder = Encoder::new(format, self.problem())?;
        // The header waits for the first samples, so that a failure to draw them writes nothing.
        let mut header = encoder.header(indices.end.saturating_sub(indices.start));
        match self.wave_size(encoder.size) {
            1 => self.write_by_rows(&encoder, seed, indices, &mut header, &mut out)?,
            _ => self.write_by_stints(&encoder, seed, indices, &mut header, &mut out)?,
        }
        out.write_all(&header).map_err(unwritten)?;
        out.flush().map_err(unwritten)
    }

    /// Encodes on all threads. The first samples take the `header` with them.
    fn write_by_stints(
        &self,
        encoder: &Encoder,
        seed: u64,
        indices: Range<u64>,
        header: &mut Vec<u8>,
        out: &mut (impl Write + Send),
    ) -> Result<()> {
        // Buffers go round, since the pages of a new one cost more than filling it.
        let spare = Mutex::new(Vec::<Vec<u8>>::new());
        self.fold(
            seed,
            indices,
            (false, encoder.size),
            |_| lock(&spare).pop().unwrap_or_default(),
            |bytes, index, matrix| encoder.encode(bytes, index, matrix),
            |mut bytes| {
                out.write_all(&std::mem::take(header)).map_err(unwritten)?;
                out.write_all(&bytes).map_err(unwritten)?;
                bytes.clear();
                lock(&spare).push(bytes);
                Ok(())
            },
        )
    }

    /// The same for samples that come one at a time, and whose bytes may not fit in the memory.
    fn write_by_rows(
        &self,
        encoder: &Encoder,
        seed: u64,
        indices: Range<u64>,
        header: &mut Vec<u8>,
        out: &mut (impl Write + Send),
    ) -> Result<()> {
        let sink = Mutex::new((header, out));
        let add = |written: &mut io::Result<()>, index, matrix: &_| {
            let (bytes, out) = &mut *lock(&sink);
            let mut drain = |bytes: &mut Vec<u8>, least| {
                if bytes.len() >= least {
                    if written.is_ok() {
                        *written = out.write_all(bytes);
                    }
                    bytes.clear();
                }
            };
            encoder.encode_by_rows(bytes, index, matrix, |bytes| drain(bytes, 1 << 18));
            drain(bytes, 0);
        };
        let deliver = |written: io::Result<()>| written.map_err(unwritten);
        self.fold(
            seed,
            indices,
            (false, encoder.size),
            |_| Ok(()),
            add,
            deliver,
        )
    }
}
