//! From a file to its bytes and its text: size limits, compression, encodings and signatures.

mod compressed;
pub mod signature;
pub mod source;
