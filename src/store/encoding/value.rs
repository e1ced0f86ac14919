//! The envelope of every stored value: a tag, the bytes raw or zstd-compressed, and a check
//! that ties them to their key.

use std::borrow::Cow;
use std::cell::RefCell;

use twox_hash::XxHash3_64;
use zstd::bulk::Compressor;

use crate::store::failure::Failure;
use crate::sweep::limbs::bit_length;

const RAW: u8 = 0;
const ZSTD: u8 = 1;

/// A zstd frame's own bytes: a value with less redundancy than this cannot shrink.
const FRAME_BYTES: usize = 15;

/// The most bytes in a block of a zstd frame.
const BLOCK_BYTES: usize = 128 << 10;

/// How many bytes equal the one before.
#[inline(always)]
fn repeats(bytes: &[u8]) -> usize {
    let mut repeats = 0;
    // Sums in bytes take the fewest vectors.
    for (earlier, later) in bytes.chunks(224).zip(bytes[1..].chunks(224)) {
        let mut some = 0u8;
        for (a, b) in earlier.iter().zip(later) {
            some += u8::from(a == b);
        }
        repeats += usize::from(some);
    }
    repeats
}

/// The tag, and the start of a zstd frame (RFC 8878) of `len` bytes: one block that repeats a 0,
/// and the header of one with the rest as it is. Having the library find the same was a quarter
/// of the work of building `2^500 ; 2^500`.
fn zeros_and_rest(zeros: usize, len: usize) -> [u8; 17] {
    let [a, b, c, d] = (len as u32).to_le_bytes();
    let [e, f, g, _] = ((zeros as u32) << 3 | 0b010).to_le_bytes();
    let [h, i, j, _] = (((len - zeros) as u32) << 3 | 0b001).to_le_bytes();
    [
        ZSTD, 0x28, 0xb5, 0x2f, 0xfd, 0xa0, a, b, c, d, e, f, g, 0, h, i, j,
    ]
}

fn check(key: u128, body: &[u8]) -> [u8; 4] {
    (XxHash3_64::oneshot_with_seed(key as u64, body) as u32).to_le_bytes()
}

/// Appends the value for `bytes` to `out`.
pub fn seal(key: u128, bytes: &[u8], out: &mut Vec<u8>) {
    let start = out.len();
    out.push(RAW);
    out.extend_from_slice(bytes);
    close(key, start, bytes.len() > 4 * FRAME_BYTES, out);
}

/// Appends the value for a count: its little-endian bytes, without the leading zeros.
#[inline]
pub fn seal_count(key: u128, count: &[u64], out: &mut Vec<u8>) {
    let (start, len) = (out.len(), bit_length(count).div_ceil(8) as usize);
    out.push(RAW);
    if cfg!(target_endian = "little") {
        out.extend_from_slice(&bytemuck::cast_slice(count)[..len]);
    } else {
        out.extend(count.iter().flat_map(|limb| limb.to_le_bytes()).take(len));
    }
    // Most counts look like noise. Those that shrink have runs of one byte, and nearly always
    // just the zeros of a large power of two.
    let bytes = &out[start + 1..];
    let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
    let packed = zeros > FRAME_BYTES + 1 && len <= BLOCK_BYTES;
    let rest = &bytes[if len <= BLOCK_BYTES { zeros } else { 0 }..];
    let promising = rest.len() > FRAME_BYTES && repeats(rest) >= FRAME_BYTES;
    if packed && !promising {
        out.splice(start..start + 1 + zeros, zeros_and_rest(zeros, len));
    }
    close(key, start, promising, out);
}

#[inline]
fn close(key: u128, start: usize, try_zstd: bool, out: &mut Vec<u8>) {
    if try_zstd && let Some(frame) = shrink(&out[start + 1..]) {
        out.truncate(start);
        out.push(ZSTD);
        out.extend(frame);
    }
    let check = check(key, &out[start..]);
    out.extend_from_slice(&check);
}

/// A frame that is shorter than `bytes`. The raw bytes serve whenever zstd gives none.
fn shrink(bytes: &[u8]) -> Option<Vec<u8>> {
    thread_local! {
        /// Making one asks the processor what it can do, which is slow in a virtual machine.
        static COMPRESSOR: RefCell<Option<Compressor<'static>>> = RefCell::new(Compressor::new(1).ok());
    }
    let frame =
        COMPRESSOR.with_borrow_mut(|compressor| compressor.as_mut()?.compress(bytes).ok())?;
    (frame.len() < bytes.len()).then_some(frame)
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

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn counts_come_back_and_runs_of_zeros_are_left_out() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for limbs in (1..40).chain([BLOCK_BYTES / 8, BLOCK_BYTES / 8 + 1]) {
            for first in [0, 0, 0, limbs] {
                let mut count = vec![0u64; limbs];
                let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut count);
                bytes.fill_with(|| rng.random_range(1..=255));
                let zeros = rng.random_range(0..bytes.len() - first);
                bytes[first..][..zeros].fill(0);
                let (mut value, mut back) = (Vec::new(), vec![0; limbs]);
                seal_count(7, &count, &mut value);
                unseal_count(7, &value, &mut back).unwrap();
                assert_eq!(back, count);
                assert!(value.len() <= (8 * limbs + 5).min(8 * limbs - zeros * 3 / 4 + 40));
            }
        }
    }
}
