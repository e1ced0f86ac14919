//! Compressed files. Only this file knows the crates that unpack them.

use std::io::{self, Read};

use crate::error::Result;

type Unpacker<'a> = io::Result<Box<dyn Read + 'a>>;

/// The name of the format, if `bytes` are compressed.
pub fn format(bytes: &[u8]) -> Option<&'static str> {
    Some(match bytes {
        [0x1f, 0x8b, ..] => "gzip",
        // Text can start with "BZh9", so the mark of a block, or of the end, must follow.
        [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
            if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P\x90") =>
        {
            "bzip2"
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => "xz",
        // The second pattern is a skippable frame, with which pzstd starts a file.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => "zstd",
        _ => return None,
    })
}

/// A reader of what `bytes` of this `format` hold. Parallel compressors write several parts in a
/// row, and all of them are read.
#[cfg(feature = "compression")]
pub fn unpacker<'a>(format: &str, bytes: &'a [u8]) -> Result<Unpacker<'a>> {
    /// The most memory that an xz file can ask for, in KiB. `xz -9` needs 65 MiB.
    const XZ_MEMORY: u32 = 1 << 20;

    fn boxed<'a>(reader: impl Read + 'a) -> Unpacker<'a> {
        Ok(Box::new(reader))
    }
    Ok(match format {
        "gzip" => boxed(flate2::bufread::MultiGzDecoder::new(bytes)),
        "bzip2" => boxed(bzip2::bufread::MultiBzDecoder::new(bytes)),
        "xz" => boxed(lzma_rust2::XzReader::new_mem_limit(bytes, true, XZ_MEMORY)),
        _ => zstd::Decoder::with_buffer(bytes).and_then(boxed),
    })
}

#[cfg(not(feature = "compression"))]
pub fn unpacker<'a>(format: &str, _: &'a [u8]) -> Result<Unpacker<'a>> {
    Err(crate::error::Error::input(format!(
        "this is a {format} file, and fixmat was built without the feature \"compression\"; unpack \
         it first"
    )))
}
