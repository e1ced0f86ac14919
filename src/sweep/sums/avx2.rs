//! The kernel in 256-bit vectors.
//!
//! AVX2 multiplies 32 bits by 32, so the low and the high halves of the limbs get sums of their
//! own. Those give each limb a carry below 2^32, and all carries move up one limb at once. Only
//! if that overflows a limb, about once in 2^32 limbs, does the portable kernel have to go on.
//! docs/performance.md has the gain.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice, pod_read_unaligned};

use super::Product;
use crate::system::Avx2;

/// A block has at least two vectors, which may overlap.
pub const FEWEST_LIMBS: usize = 5;

/// Does the first limbs of `out`. Returns their number, and the carry into the next.
#[inline(always)]
pub fn sum(_: Avx2, out: &mut [u64], keep: u64, products: &[Product]) -> (usize, u64) {
    // SAFETY: an `Avx2` exists only on a processor that has it.
    unsafe { sum_all(out, keep, products) }
}

#[target_feature(enable = "avx2")]
fn sum_all(out: &mut [u64], keep: u64, products: &[Product]) -> (usize, u64) {
    let (mut at, mut carries) = (0, _mm256_setzero_si256());
    loop {
        let (rest, carries) = (&mut out[at..], &mut carries);
        let limbs = if rest.len() > 20 { 16 } else { rest.len() };
        let done = match limbs {
            ..=8 => sum_block::<2>(rest, at, keep, products, carries),
            9..=12 => sum_block::<3>(rest, at, keep, products, carries),
            13..=16 => sum_block::<4>(&mut rest[..limbs], at, keep, products, carries),
            _ => sum_block::<5>(rest, at, keep, products, carries),
        };
        at += if done { limbs } else { 0 };
        if !done || at == out.len() {
            return (at, cast::<_, [u64; 4]>(*carries)[0]);
        }
    }
}

/// Does `N` vectors, or nothing if a carry would overflow. The first of `carries` goes in.
///
/// The last vector ends where `out` does, so it may overlap the one before. Its first limb then gets
/// a wrong carry, and is overwritten.
#[inline]
#[target_feature(enable = "avx2")]
fn sum_block<const N: usize>(
    out: &mut [u64],
    at: usize,
    keep: u64,
    products: &[Product],
    carries: &mut __m256i,
) -> bool {
    let (zero, len) = (_mm256_setzero_si256(), out.len());
    assert!(4 * N - 4 < len && len <= 4 * N);
    let start = |i: usize| if i + 1 < N { 4 * i } else { len - 4 };
    let (mut low, mut high) = ([zero; N], [zero; N]);
    let mut add = |limbs: &[u64], weight: u64| {
        let weight = _mm256_set1_epi64x(weight as i64);
        for i in 0..N {
            let limbs = pod_read_unaligned(cast_slice(&limbs[start(i)..][..4]));
            let upper = _mm256_srli_epi64::<32>(limbs);
            low[i] = _mm256_add_epi64(low[i], _mm256_mul_epu32(limbs, weight));
            high[i] = _mm256_add_epi64(high[i], _mm256_mul_epu32(upper, weight));
        }
    };
    if keep > 0 {
        add(out, keep);
    }
    for &(strip, weight) in products {
        add(&strip[at..][..len], weight);
    }
    let (mut before, mut overflows) = (*carries, zero);
    for i in 0..N {
        let upper = _mm256_add_epi64(high[i], _mm256_srli_epi64::<32>(low[i]));
        let limbs = _mm256_blend_epi32::<0b1010_1010>(low[i], _mm256_slli_epi64::<32>(upper));
        let rotated = _mm256_permute4x64_epi64::<0b10_01_00_11>(_mm256_srli_epi64::<32>(upper));
        low[i] = _mm256_add_epi64(limbs, _mm256_blend_epi32::<0b11>(rotated, before));
        // A carry is small, so a limb that overflows loses its top bit.
        overflows = _mm256_or_si256(overflows, _mm256_andnot_si256(low[i], limbs));
        before = rotated;
    }
    if _mm256_movemask_pd(_mm256_castsi256_pd(overflows)) != 0 {
        return false;
    }
    for i in (0..N).rev() {
        out[start(i)..][..4].copy_from_slice(&cast::<_, [u64; 4]>(low[i]));
    }
    *carries = before;
    true
}
