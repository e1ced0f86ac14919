//! BLAKE3's keyed hash of eight short messages at once, one in each *lane* of a vector.
//!
//! A node's message nearly always fits one block, so its key is one call of the compression
//! function. The blake3 crate fills its vectors only from the whole blocks of one long input.

/// The words of a 256-bit vector.
pub const LANES: usize = 8;

/// The bytes of a short message, at most.
pub const BLOCK: usize = 64;

/// Messages of up to one block, with zeros after their ends.
pub struct ShortMessages {
    pub blocks: [[u8; BLOCK]; LANES],
    pub lens: [u32; LANES],
}

pub fn truncated(hash: blake3::Hash) -> u128 {
    u128::from_le_bytes(*hash.as_bytes().first_chunk().expect("a hash has 32 bytes"))
}

impl ShortMessages {
    /// Appends the [`truncated`] hashes of the `first` few.
    pub fn hash(&self, key: &[u8; 32], first: usize, hashes: &mut Vec<u128>) {
        #[cfg(target_arch = "x86_64")]
        if first > 1 && crate::system::Avx2::detect().is_some() {
            // SAFETY: the processor has AVX2.
            return hashes.extend(&unsafe { avx2::hash(self, key) }[..first]);
        }
        let message = |lane: usize| &self.blocks[lane][..self.lens[lane] as usize];
        hashes.extend((0..first).map(|lane| truncated(blake3::keyed_hash(key, message(lane)))));
    }
}

/// Each vector has one word of every message. docs/performance.md has the gain.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::{LANES, ShortMessages};

    /// From the BLAKE3 specification: the start of its IV, the flags CHUNK_START, CHUNK_END, ROOT
    /// and KEYED_HASH, and the order of the words from one round to the next.
    const IV: [u32; 4] = [0x6a09_e667, 0xbb67_ae85, 0x3c6e_f372, 0xa54f_f53a];
    const FLAGS: u32 = 1 | 2 | 8 | 16;
    const PERMUTATION: [usize; 16] = [2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8];

    /// The order of the words in each round.
    const ORDERS: [[usize; 16]; 7] = {
        let (mut orders, mut i) = ([[0; 16]; 7], 0);
        while i < 7 * 16 {
            orders[i / 16][i % 16] = if i < 16 {
                i
            } else {
                orders[i / 16 - 1][PERMUTATION[i % 16]]
            };
            i += 1;
        }
        orders
    };

    #[target_feature(enable = "avx2")]
    pub fn hash(messages: &ShortMessages, key: &[u8; 32]) -> [u128; LANES] {
        let (blocks, key): ([[__m256i; 2]; LANES], [u32; 8]) = (cast(messages.blocks), cast(*key));
        let (mut v, mut m) = ([_mm256_setzero_si256(); 16], [_mm256_setzero_si256(); 16]);
        for i in 0..LANES {
            (m[i], m[i + 8]) = (blocks[i][0], blocks[i][1]);
            v[i] = _mm256_set1_epi32(key[i] as i32);
            v[8 + i % 4] = _mm256_set1_epi32(IV[i % 4] as i32);
        }
        (v[14], v[15]) = (cast(messages.lens), _mm256_set1_epi32(FLAGS as i32));
        for words in m.as_chunks_mut().0 {
            transpose(words);
        }
        for order in &ORDERS {
            // The rotations by 16, 12, 8 and 7 bits alternate, and each needs its own code.
            macro_rules! mix {
                ($($a:literal $b:literal $c:literal $d:literal $word:literal),+) => {
                    $(half::<16, 16, 12, 20>(&mut v, [$a, $b, $c, $d], m[order[$word] % 16]);)+
                    $(half::<8, 24, 7, 25>(&mut v, [$a, $b, $c, $d], m[order[$word + 1] % 16]);)+
                };
            }
            mix!(0 4 8 12 0, 1 5 9 13 2, 2 6 10 14 4, 3 7 11 15 6);
            mix!(0 5 10 15 8, 1 6 11 12 10, 2 7 8 13 12, 3 4 9 14 14);
        }
        let mut hashes = [[0; 4]; LANES];
        for i in 0..4 {
            let words: [u32; LANES] = cast(_mm256_xor_si256(v[i], v[i + 8]));
            for lane in 0..LANES {
                hashes[lane][i] = words[lane];
            }
        }
        cast(hashes)
    }

    /// Swaps the rows and columns of eight vectors of eight words.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn transpose(rows: &mut [__m256i; 8]) {
        let (mut pairs, mut fours) = (*rows, *rows);
        for i in [0, 2, 4, 6] {
            pairs[i] = _mm256_unpacklo_epi32(rows[i], rows[i + 1]);
            pairs[i + 1] = _mm256_unpackhi_epi32(rows[i], rows[i + 1]);
        }
        for (i, from) in [(0, 0), (2, 1), (4, 4), (6, 5)] {
            fours[i] = _mm256_unpacklo_epi64(pairs[from], pairs[from + 2]);
            fours[i + 1] = _mm256_unpackhi_epi64(pairs[from], pairs[from + 2]);
        }
        for i in 0..4 {
            rows[i] = _mm256_permute2x128_si256::<0x20>(fours[i], fours[i + 4]);
            rows[i + 4] = _mm256_permute2x128_si256::<0x31>(fours[i], fours[i + 4]);
        }
    }

    /// Half of the function G, with rotations to the right by `D` and `B` bits.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn half<const D: i32, const D_LEFT: i32, const B: i32, const B_LEFT: i32>(
        v: &mut [__m256i; 16],
        [a, b, c, d]: [usize; 4],
        word: __m256i,
    ) {
        v[a] = _mm256_add_epi32(_mm256_add_epi32(v[a], word), v[b]);
        let x = _mm256_xor_si256(v[d], v[a]);
        v[d] = _mm256_or_si256(_mm256_srli_epi32::<D>(x), _mm256_slli_epi32::<D_LEFT>(x));
        v[c] = _mm256_add_epi32(v[c], v[d]);
        let x = _mm256_xor_si256(v[b], v[c]);
        v[b] = _mm256_or_si256(_mm256_srli_epi32::<B>(x), _mm256_slli_epi32::<B_LEFT>(x));
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_hashes_are_those_of_the_blake3_crate() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for round in 0..200 {
            let mut short = ShortMessages {
                blocks: [[0; BLOCK]; LANES],
                lens: [0; LANES].map(|_| rng.random_range(0..=BLOCK as u32)),
            };
            let (key, mut found, mut right): ([u8; 32], _, _) = (rng.random(), vec![], vec![]);
            for (block, len) in short.blocks.iter_mut().zip(short.lens) {
                rng.fill(&mut block[..len as usize]);
                right.push(truncated(blake3::keyed_hash(&key, &block[..len as usize])));
            }
            short.hash(&key, round % (LANES + 1), &mut found);
            assert_eq!(found, right[..round % (LANES + 1)]);
        }
    }
}
