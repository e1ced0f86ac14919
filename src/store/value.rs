//! The envelope of every stored value: a tag, the bytes raw or zstd-compressed, and a check
//! that ties them to their key.

use std::borrow::Cow;

use twox_hash::XxHash3_64;
use zstd::bulk::Compressor;

use super::failure::Failure;
use crate::sweep::limbs::bit_length;

const RAW: u8 = 0;
const ZSTD: u8 = 1;

/// A zstd frame's own bytes: a value with less redundancy than this cannot shrink.
const FRAME_BYTES: usize = 15;

fn check(key: u128, body: &[u8]) -> [u8; 4] {
    (XxHash3_64::oneshot_with_seed(key as u64, body) as u32).to_le_bytes()
}

#[derive(Default)]
pub struct Sealer {
    compressor: Option<Compressor<'static>>,
}

impl Sealer {
    /// Appends the value for `bytes` to `out`.
    pub fn seal(&mut self, key: u128, bytes: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        out.push(RAW);
        out.extend_from_slice(bytes);
        self.close(key, start, bytes.len() > 4 * FRAME_BYTES, out);
    }

    /// Appends the value for a count: its little-endian bytes, without the leading zeros.
    #[inline]
    pub fn seal_count(&mut self, key: u128, count: &[u64], out: &mut Vec<u8>) {
        let (start, len) = (out.len(), bit_length(count).div_ceil(8) as usize);
        out.push(RAW);
        if cfg!(target_endian = "little") {
            out.extend_from_slice(&bytemuck::cast_slice(count)[..len]);
        } else {
            out.extend(count.iter().flat_map(|limb| limb.to_le_bytes()).take(len));
        }
        // Most counts look like noise. Those that shrink have runs of one byte, as factorials do.
        let bytes = &out[start + 1..];
        let promising = len > FRAME_BYTES
            && bytes
                .iter()
                .zip(&bytes[1..])
                .map(|(a, b)| u32::from(a == b))
                .sum::<u32>() as usize
                >= FRAME_BYTES;
        self.close(key, start, promising, out);
    }

    #[inline]
    fn close(&mut self, key: u128, start: usize, try_zstd: bool, out: &mut Vec<u8>) {
        if try_zstd && let Some(frame) = self.shrink(&out[start + 1..]) {
            out.truncate(start);
            out.push(ZSTD);
            out.extend(frame);
        }
        let check = check(key, &out[start..]);
        out.extend_from_slice(&check);
    }

    /// A frame that is shorter than `bytes`. The raw bytes serve whenever zstd gives none.
    fn shrink(&mut self, bytes: &[u8]) -> Option<Vec<u8>> {
        if self.compressor.is_none() {
            self.compressor = Compressor::new(1).ok();
        }
        let frame = self.compressor.as_mut()?.compress(bytes).ok()?;
        (frame.len() < bytes.len()).then_some(frame)
    }
}

/// The bytes of a stored value, which may be at most `limit` long.
#[inline]
pub fn unseal(key: u128, value: &[u8], limit: usize) -> Result<Cow<'_, [u8]>, Failure> {
    let bytes = match value.split_last_chunk() {
        Some((body, stored)) if *stored == check(key, body) => match body {
            [RAW, bytes @ ..] => Some(Cow::Borrowed(bytes)),
            [ZSTD, frame @ ..] => expand(frame, limit).map(Cow::Owned),
            _ => None,
        },
        _ => None,
    };
    (bytes.filter(|bytes| bytes.len() <= limit))
        .ok_or_else(|| Failure::damage(format!("the record {key:032x} fails its check")))
}

#[cold]
fn expand(frame: &[u8], limit: usize) -> Option<Vec<u8>> {
    let size = zstd::zstd_safe::get_frame_content_size(frame).ok()??;
    let size = usize::try_from(size).ok().filter(|&size| size <= limit)?;
    zstd::bulk::decompress(frame, size).ok()
}

/// Reads a stored count into `out`, whose limbs must be zero.
#[inline]
pub fn unseal_count(key: u128, value: &[u8], out: &mut [u64]) -> Result<(), Failure> {
    let bytes = unseal(key, value, 8 * out.len())?;
    bytemuck::cast_slice_mut(out)[..bytes.len()].copy_from_slice(&bytes);
    out.iter_mut().for_each(|limb| *limb = u64::from_le(*limb));
    Ok(())
}
