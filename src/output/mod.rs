//! Writing matrices as a stream.

mod encoder;
mod format;
mod npy;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use encoder::{Encoder, csv_field};
pub use format::Format;
pub(crate) use format::{Named, unwritten};
pub use writer::MatrixWriter;
