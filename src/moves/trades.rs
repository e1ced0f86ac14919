//! The walk on binary matrices. A *trade* picks two lines, uniformly among all pairs, and deals
//! the slots that exactly one of them has anew, uniformly, so that both keep their sums:
//!
//! ```text
//! a  1 1 0 1 0 0              a  1 0 1 0 1 0
//! b  1 0 1 0 1 0   may give   b  1 1 0 1 0 0     one of C(4, 2) ways
//! ```
//!
//! A pair that cannot trade counts as a step. Slots that are forbidden in either line stay put,
//! and some steps then turn a [cycle](super::cycles).

use super::cycles::{Cells, Cycles, Trail};
use super::deal::{DEALER, Dealer, deal_many};
use super::{Core, Random, Walk};
use crate::margins::{Bits, Matrix, ones};
use crate::system::{Deposit, Kernel, run_fast, with_fast_bits};

pub struct Trades {
    core: Core,
    /// The words of a line. A state is the lines' bits, as in [`Bits`].
    words: usize,
    cycles: Cycles,
}

impl Trades {
    pub fn new(core: Core, cycles: Cycles) -> Self {
        Self {
            words: core.slots.len().div_ceil(64).max(1),
            cycles,
            core,
        }
    }

    #[inline(never)]
    fn turn(&self, state: &mut [u64], trail: &mut Trail, random: &mut Random) {
        let mut lines = Lines(state, self.words);
        with_fast_bits(
            #[inline(always)]
            || self.cycles.turn(&mut lines, trail, random),
        );
    }
}

/// A state, and the words of a line.
struct Lines<'a>(&'a mut [u64], usize);

impl Cells for Lines<'_> {
    const LARGEST: u32 = 1;

    #[inline(always)]
    fn get(&self, i: usize, j: usize) -> u32 {
        (self.0[i * self.1 + j / 64] >> (j % 64) & 1) as u32
    }

    #[inline(always)]
    fn set(&mut self, i: usize, j: usize, entry: u32) {
        self.0[i * self.1 + j / 64] ^= u64::from(entry ^ self.get(i, j)) << (j % 64);
    }

    #[inline(always)]
    fn holding(&self, i: usize, word: usize, among: u64, _: u32) -> u64 {
        self.0[i * self.1 + word] & among
    }
}

impl Walk for Trades {
    fn core(&self) -> &Core {
        &self.core
    }

    fn state(&self, matrix: &Matrix) -> Vec<u64> {
        let mut bits = Bits::zeros(self.core.lines.len(), self.core.slots.len());
        for (i, &line) in self.core.line_at.iter().enumerate() {
            for (j, &slot) in self.core.slot_at.iter().enumerate() {
                if matrix.cells()[line + slot] > 0 {
                    bits.set(i, j);
                }
            }
        }
        bits.data
    }

    fn run(&self, state: &mut [u64], steps: u64, random: &mut Random) {
        if self.core.pairs() > 0 {
            run_fast(Steps(self, state, steps, random));
        }
    }

    fn show(&self, state: &[u64], shown: &[u64], matrix: &mut Matrix) {
        let lines = state.chunks(self.words).zip(shown.chunks(self.words));
        for ((line, shown), &start) in lines.zip(&self.core.line_at) {
            let cells = &mut matrix.cells_mut()[start..];
            for ((new, old), slots) in line.iter().zip(shown).zip(self.core.slot_at.chunks(64)) {
                ones(new ^ old).for_each(|bit| cells[slots[bit]] ^= 1);
            }
        }
    }
}

struct Steps<'a>(&'a Trades, &'a mut [u64], u64, &'a mut Random);

impl Kernel for Steps<'_> {
    #[inline(always)]
    fn run(self, deposit: impl Deposit) {
        match &self.0.core.forbidden {
            None => self.by_width::<false>(&[], deposit),
            Some(mask) => self.by_width::<true>(&mask.data, deposit),
        }
    }
}

impl Steps<'_> {
    /// Short lines get loops of their own, unrolled and in registers.
    #[inline(always)]
    fn by_width<const MASKED: bool>(self, mask: &[u64], deposit: impl Deposit) {
        match self.0.words {
            1 => self.take::<MASKED>(&mut [0; 1], mask, deposit),
            2 => self.take::<MASKED>(&mut [0; 2], mask, deposit),
            3 => self.take::<MASKED>(&mut [0; 3], mask, deposit),
            4 => self.take::<MASKED>(&mut [0; 4], mask, deposit),
            words => self.take::<MASKED>(&mut vec![0; words], mask, deposit),
        }
    }

    /// `free` is as long as a line, and takes the slots that a trade deals.
    #[inline(always)]
    fn take<const MASKED: bool>(self, free: &mut [u64], mask: &[u64], deposit: impl Deposit) {
        let Self(trades, state, steps, random) = self;
        let (lines, words) = (trades.core.lines.len() as u32, free.len());
        let firsts = lines + trades.core.pace.cycles_for(lines);
        let mut trail = Trail::default();
        let (dealer, mut pattern): (&Dealer, _) = (&DEALER, vec![0; words + 2]);
        for _ in 0..steps {
            let (a, b) = random.two_below(firsts, lines - 1);
            if MASKED && a >= lines {
                trades.turn(state, &mut trail, random);
                continue;
            }
            let (a, b) = (a as usize * words, (b + u32::from(b >= a)) as usize * words);
            let (line_a, line_b) = (&state[a..][..words], &state[b..][..words]);
            let (mut n, mut k) = (0, 0);
            for w in 0..words {
                free[w] = line_a[w] ^ line_b[w];
                if MASKED {
                    free[w] &= !(mask[a..][..words][w] | mask[b..][..words][w]);
                }
                n += free[w].count_ones();
                k += (free[w] & line_a[w]).count_ones();
            }
            // `free` becomes the slots that change hands.
            if words == 1 || n <= 64 {
                let mut dealt = dealer.deal(n, k, random, deposit);
                for (free, had) in free.iter_mut().zip(line_a) {
                    let given = deposit(dealt, *free);
                    // After a shift by 64 there is nothing left to deal.
                    dealt = dealt.wrapping_shr(free.count_ones());
                    *free = given ^ (had & *free);
                }
            } else {
                deal_many(n, k, random, &mut pattern);
                let mut used = 0;
                for (free, had) in free.iter_mut().zip(line_a) {
                    let two = u128::from(pattern[used / 64 + 1]) << 64;
                    let dealt = (two | u128::from(pattern[used / 64])) >> (used % 64);
                    used += free.count_ones() as usize;
                    *free = deposit(dealt as u64, *free) ^ (had & *free);
                }
            }
            for line in [a, b] {
                let line = &mut state[line..][..words];
                line.iter_mut()
                    .zip(&*free)
                    .for_each(|(word, moved)| *word ^= moved);
            }
        }
    }
}
