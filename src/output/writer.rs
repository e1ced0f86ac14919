use std::io::Write;

use super::encoder::Encoder;
use super::format::{Format, unwritten};
use crate::error::{Error, Result};
use crate::problem::{Matrix, Problem};

/// Writes matrices of one problem one by one, numbered from 0. It does its own buffering.
///
/// ```
/// use fixmat::{Format, Kind, Matrix, MatrixWriter};
///
/// let matrix = Matrix::from_rows(&[[1, 0], [1, 1]])?;
/// let problem = matrix.problem(Kind::Binary)?;
/// let mut writer = MatrixWriter::new(Format::Jsonl, &problem, None, Vec::new())?;
/// writer.write(&matrix)?;
/// assert_eq!(writer.finish()?, b"[[1,0],[1,1]]\n");
/// # Ok::<(), fixmat::Error>(())
/// ```
#[must_use = "the last matrices are written by `finish`"]
pub struct MatrixWriter<W: Write> {
    encoder: Encoder,
    buffer: Vec<u8>,
    written: u64,
    count: Option<u64>,
    out: W,
}

impl<W: Write> MatrixWriter<W> {
    /// Starts a stream of `count` matrices. Only [`Format::Npy`] has to know their number.
    pub fn new(format: Format, problem: &Problem, count: Option<u64>, out: W) -> Result<Self> {
        if format == Format::Npy && count.is_none() {
            let message = "the npy format needs the number of matrices in advance";
            return Err(Error::input(message));
        }
        let encoder = Encoder::new(format, problem)?;
        Ok(Self {
            buffer: encoder.header(count.unwrap_or(0)),
            encoder,
            written: 0,
            count,
            out,
        })
    }

    /// Adds a matrix. Fails if its shape is not the problem's, or an entry is too large for it.
    pub fn write(&mut self, matrix: &Matrix) -> Result<()> {
        const BUFFER: usize = 1 << 16;
        let Encoder { height, width, .. } = self.encoder;
        let largest = self.encoder.largest;
        if matrix.largest() > largest || (matrix.height(), matrix.width()) != (height, width) {
            return Err(Error::input(format!(
                "the problem's matrices are {height} x {width} with entries up to {largest}, and \
                 this one is not"
            )));
        }
        self.encoder.encode(&mut self.buffer, self.written, matrix);
        self.written += 1;
        if self.buffer.len() >= BUFFER {
            self.out.write_all(&self.buffer).map_err(unwritten)?;
            self.buffer.clear();
        }
        Ok(())
    }

    /// Writes what is left, and hands the output back. Fails if the number of matrices is not the
    /// one that was announced.
    pub fn finish(mut self) -> Result<W> {
        if let Some(count) = self.count.filter(|&count| count != self.written) {
            let written = self.written;
            let message = format!("{count} matrices were announced but {written} written");
            return Err(Error::input(message));
        }
        self.out.write_all(&self.buffer).map_err(unwritten)?;
        self.out.flush().map_err(unwritten)?;
        Ok(self.out)
    }
}
