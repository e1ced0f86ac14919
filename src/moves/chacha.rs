//! ChaCha8 (Bernstein 2008), eight blocks at once: of one stream, or the first of eight streams.
//! Each block has one *lane* of a vector.
//!
//! The ChaCha crates fill their vectors only with four blocks of one stream. That is half as quick
//! for a walk with AVX2, and far slower for exact samples, which take few numbers from each of
//! their streams. The tests compare with `rand_chacha`, which the first release drew from.

use arrayvec::ArrayVec;
use rand::rngs::ChaCha8Rng;
use rand::{Rng, SeedableRng};

use super::stream::{Purpose, Stream};
use crate::system::{has_wide_vectors, with_fast_bits};

/// The words of a 256-bit vector.
const LANES: usize = 8;

/// The 16 words of each lane's block, with the same word of all lanes side by side.
type Words = [[u32; LANES]; 16];

/// The input of block `number` of a stream.
#[inline(always)]
fn input(stream: Stream, purpose: Purpose, number: u64) -> [u32; 16] {
    let [a, b, c, d] = stream.key(purpose);
    let expand = u64::from_le_bytes(*b"expand 3");
    let bytes = u64::from_le_bytes(*b"2-byte k");
    let pairs = [expand, bytes, a, b, c, d, number, stream.sample];
    std::array::from_fn(|i| (pairs[i / 2] >> (i % 2 * 32)) as u32)
}

/// Turns the input of each lane into its block. The compiler makes vectors of the loop.
#[expect(clippy::needless_range_loop, reason = "a lane is the inner index")]
fn chacha8(words: &mut Words) {
    with_fast_bits(
        #[inline(always)]
        || {
            for lane in 0..LANES {
                let mut x = [0; 16];
                for i in 0..16 {
                    x[i] = words[i][lane];
                }
                double_round(&mut x);
                double_round(&mut x);
                double_round(&mut x);
                double_round(&mut x);
                for i in 0..16 {
                    words[i][lane] = words[i][lane].wrapping_add(x[i]);
                }
            }
        },
    )
}

#[inline(always)]
fn double_round(x: &mut [u32; 16]) {
    quarter_round(x, 0, 4, 8, 12);
    quarter_round(x, 1, 5, 9, 13);
    quarter_round(x, 2, 6, 10, 14);
    quarter_round(x, 3, 7, 11, 15);
    quarter_round(x, 0, 5, 10, 15);
    quarter_round(x, 1, 6, 11, 12);
    quarter_round(x, 2, 7, 8, 13);
    quarter_round(x, 3, 4, 9, 14);
}

#[inline(always)]
fn quarter_round(x: &mut [u32; 16], a: usize, b: usize, c: usize, d: usize) {
    for (sum, addend, mixed, bits) in [(a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7)] {
        x[sum] = x[sum].wrapping_add(x[addend]);
        x[mixed] = (x[mixed] ^ x[sum]).rotate_left(bits);
    }
}

/// Calls `each` for every stream, with its item and the eight words of its first block.
#[inline(always)]
pub(super) fn first_blocks<T>(
    purpose: Purpose,
    mut wanted: impl Iterator<Item = (Stream, T)>,
    mut each: impl FnMut(Stream, T, [u64; 8]),
) {
    let mut words = Words::default();
    loop {
        let some = ArrayVec::<_, LANES>::from_iter(wanted.by_ref().take(LANES));
        if some.is_empty() {
            return;
        }
        for (lane, (stream, _)) in some.iter().enumerate() {
            let input = input(*stream, purpose, 0);
            (0..16).for_each(|i| words[i][lane] = input[i]);
        }
        chacha8(&mut words);
        for (lane, (stream, item)) in some.into_iter().enumerate() {
            let word =
                |i: usize| u64::from(words[2 * i][lane]) | u64::from(words[2 * i + 1][lane]) << 32;
            each(stream, item, std::array::from_fn(word));
        }
    }
}

pub(super) const PIECES: usize = 32 * LANES;

/// Consecutive blocks of one stream, in pieces of 16 bits.
pub struct Keystream {
    /// The input of the next block.
    input: [u32; 16],
    pub(super) pieces: [u16; PIECES],
}

impl Default for Keystream {
    fn default() -> Self {
        Self {
            input: [0; 16],
            pieces: [0; PIECES],
        }
    }
}

impl Keystream {
    /// What `used` is before the first number.
    pub(super) const USED_UP: usize = PIECES;

    #[inline]
    pub(super) fn start(&mut self, stream: Stream, purpose: Purpose) {
        self.input = input(stream, purpose, 0);
    }

    /// The `N` pieces after the `used` ones, the first in the lowest bits.
    #[inline(always)]
    pub(super) fn next<const N: usize>(&mut self, used: &mut usize) -> u64 {
        let pieces: [u16; N] = match self.pieces.get(*used..).and_then(<[_]>::first_chunk) {
            Some(&pieces) => pieces,
            None => self.across(*used),
        };
        *used = (*used + N - 1) % PIECES + 1;
        (0..N).fold(0, |all, k| all | u64::from(pieces[k]) << (16 * k))
    }

    /// Takes `N` pieces across the end of the blocks, and refills them.
    #[cold]
    #[inline(never)]
    fn across<const N: usize>(&mut self, used: usize) -> [u16; N] {
        let (mut pieces, left) = ([0; N], PIECES - used);
        pieces[..left].copy_from_slice(&self.pieces[used..]);
        self.refill();
        pieces[left..].copy_from_slice(&self.pieces[..N - left]);
        pieces
    }

    #[cold]
    #[inline(never)]
    pub(super) fn refill(&mut self) {
        let input = self.input;
        // Words 12 and 13 are the block's number, which is a multiple of the lanes in the first.
        let wrapped;
        (self.input[12], wrapped) = self.input[12].overflowing_add(LANES as u32);
        self.input[13] += u32::from(wrapped);
        match has_wide_vectors() {
            true => self.fill_by_lanes(input),
            false => self.fill_by_rand(input),
        }
    }

    /// Fills the blocks by the `rand` crate, which is the quicker way with vectors of 128 bits.
    fn fill_by_rand(&mut self, input: [u32; 16]) {
        let pair = |at: usize| u64::from(input[at]) | u64::from(input[at + 1]) << 32;
        let key = [4, 6, 8, 10].map(|at| pair(at).to_le_bytes());
        let mut generator = ChaCha8Rng::from_seed(bytemuck::cast(key));
        generator.set_stream(pair(14));
        generator.set_block_pos(pair(12));
        generator.fill_bytes(bytemuck::cast_slice_mut(&mut self.pieces));
        self.pieces = self.pieces.map(u16::from_le);
    }

    fn fill_by_lanes(&mut self, input: [u32; 16]) {
        let mut words = input.map(|word| [word; LANES]);
        (words[12].iter_mut().zip(0..)).for_each(|(word, lane)| *word += lane);
        chacha8(&mut words);
        for (lane, block) in self.pieces.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            for (pair, word) in block.as_chunks_mut().0.iter_mut().zip(&words) {
                *pair = [word[lane] as u16, (word[lane] >> 16) as u16];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::moves::random::{LARGEST_SMALL, Pieces, Random, draw_below, draw_tickets};

    fn any_stream(rng: &mut ChaCha8Rng) -> Stream {
        Stream {
            seed: rng.random(),
            sample: rng.random(),
            stratum: rng.random(),
            attempt: rng.random::<u64>() >> 8,
        }
    }

    #[test]
    fn the_numbers_are_those_of_the_crate() {
        let mut rng = ChaCha8Rng::seed_from_u64(4);
        for _ in 0..50 {
            let stream = any_stream(&mut rng);
            let key = stream.key(Purpose::Walk).map(u64::to_le_bytes);
            let mut right = ChaCha8Rng::from_seed(bytemuck::cast(key));
            right.set_stream(stream.sample);
            let mut random = Random::new(stream, Purpose::Walk);
            // Words of 32 bits put those of 64 across the ends of blocks.
            for _ in 0..PIECES {
                match rng.random() {
                    true => assert_eq!(random.word(), right.next_u64()),
                    false => assert_eq!(random.below_large(1 << 31), right.next_u32() >> 1),
                }
            }
        }
    }

    #[test]
    fn both_ways_fill_the_same_blocks() {
        let mut rng = ChaCha8Rng::seed_from_u64(5);
        for first in [0, 8, 1 << 32, u64::MAX - 7] {
            let input = input(any_stream(&mut rng), Purpose::Hub, first);
            let (mut a, mut b) = (Keystream::default(), Keystream::default());
            a.fill_by_lanes(input);
            b.fill_by_rand(input);
            assert_eq!(a.pieces, b.pieces);
        }
    }

    #[test]
    fn pieces_give_the_numbers_of_their_stream() {
        let (mut rng, mut blocks) = (ChaCha8Rng::seed_from_u64(1), Keystream::default());
        for _ in 0..50 {
            let stream = any_stream(&mut rng);
            let mut right = Random::new(stream, Purpose::Columns);
            let mut pieces = Pieces::new(stream, Purpose::Columns, &mut blocks);
            for _ in 0..rng.random_range(0..4 * PIECES) {
                let bound = rng.random_range(1..=Pieces::LARGEST);
                assert_eq!(pieces.below(bound), right.below(bound));
            }
        }
    }

    #[test]
    fn first_numbers_in_lanes_are_those_of_their_streams() {
        let mut rng = ChaCha8Rng::seed_from_u64(3);
        let purpose = Purpose::Step { layer: 5, units: 7 };
        // 3,856 rejects one piece in 17.
        for bound in [1, 7, 3856, LARGEST_SMALL, LARGEST_SMALL + 1, u32::MAX] {
            let streams = Vec::from_iter((0..203).map(|_| any_stream(&mut rng)));
            let mut found = vec![];
            let wanted = streams.iter().copied().zip(0..);
            draw_below(purpose, bound, wanted, |i, number| found.push((i, number)));
            let right = streams
                .iter()
                .map(|&stream| Random::new(stream, purpose).below(bound));
            assert_eq!(found, Vec::from_iter(right.enumerate()));
        }
    }

    #[test]
    fn tickets_in_lanes_are_those_of_their_streams() {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        for width in 1..=10 {
            // A top limb of 1 rejects nearly half of the tries.
            for top in [1, 3, u64::MAX] {
                let bound = Vec::from_iter((1..width).map(|_| rng.random()).chain([top]));
                let streams = Vec::from_iter((0..300 + width).map(|_| any_stream(&mut rng)));
                let (mut found, mut right) = (vec![0; streams.len() * width], vec![0; width]);
                draw_tickets(&bound, streams.iter().copied().zip(found.chunks_mut(width)));
                for (&stream, found) in streams.iter().zip(found.chunks(width)) {
                    Random::new(stream, Purpose::Ticket).ticket(&bound, &mut right);
                    assert_eq!(found, right);
                }
            }
        }
    }
}
