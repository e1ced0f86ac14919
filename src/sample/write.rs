//! Drawing samples straight into a stream.

use std::io::{self, Write};
use std::mem::take;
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
        let room = (false, encoder.size);
        if self.window_size(encoder.size) == 1 {
            // Samples come one at a time and their bytes may not fit in memory, so they go by rows.
            let sink = Mutex::new((&mut header, &mut out));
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
            self.fold(seed, indices, room, |_| Ok(()), add, deliver)?;
        } else {
            // All threads encode. Buffers are reused, since new pages cost more than filling them.
            let spare = Mutex::new(Vec::<Vec<u8>>::new());
            let start = |_| lock(&spare).pop().unwrap_or_default();
            let add = |bytes: &mut Vec<u8>, index, matrix: &_| encoder.encode(bytes, index, matrix);
            self.fold(seed, indices, room, start, add, |mut bytes| {
                out.write_all(&take(&mut header)).map_err(unwritten)?;
                out.write_all(&bytes).map_err(unwritten)?;
                bytes.clear();
                lock(&spare).push(bytes);
                Ok(())
            })?;
        }
        out.write_all(&header).map_err(unwritten)?;
        out.flush().map_err(unwritten)
    }
}
