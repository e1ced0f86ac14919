//! The walk on binary matrices: Curveball (Strona et al. 2014). A *trade* picks two lines,
//! uniformly among all pairs, and deals the slots that exactly one of them has anew, uniformly, so
//! that both keep their sums:
//!
//! ```text
//! a  1 1 0 1 0 0              a  1 0 1 0 1 0
//! b  1 0 1 0 1 0   may give   b  1 1 0 1 0 0     one of C(4, 2) ways
//! ```
//!
//! A pair that cannot trade counts as a step. Slots that are forbidden in either line stay put,
//! and some steps then turn a [cycle](super::cycles).
//!
//! In an undirected graph an edge between the two stays, and the lines of the slots that change
//! hands follow suit (Carstens, Berger and Strona 2018).

use super::cycles::{Cells, Cycles, Trail};
use super::deal::{DEALER, Dealer, all_if, deal_many};
use super::pairs::{Pair, Pairs, ROUND};
use super::{Core, Random, Walk};
use crate::problem::{Bits, Matrix, ones};
use crate::system::{Counted, Deposit, Kernel, run_fast, with_fast_bits};

/// The modes of a trade: without constraints, with forbidden cells, or in an undirected graph.
const FREE: u8 = 0;
const MASKED: u8 = 1;
const UNDIRECTED: u8 = 2;

pub struct Trades {
    core: Core,
    /// The words of a line. A state is the lines' bits, as in [`Bits`].
    words: usize,
    /// The forbidden cells in the same way, or nothing.
    mask: Vec<u64>,
    pairs: Pairs,
    cycles: Cycles,
}

impl Trades {
    pub fn new(core: Core, cycles: Cycles) -> Self {
        Self {
            pairs: Pairs::new(&core),
            words: core.slots.len().div_ceil(64).max(1),
            mask: match &core.forbidden {
                Some(mask) => bits(&core, mask.cells()),
                None if core.undirected => bits(&core, (0..core.lines.len()).zip(0..)),
                None => Vec::new(),
            },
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

/// The words of a core that has these `ones`.
fn bits(core: &Core, ones: impl Iterator<Item = (usize, usize)>) -> Vec<u64> {
    let mut bits = Bits::zeros(core.lines.len(), core.slots.len());
    ones.for_each(|(i, j)| bits.set(i, j));
    bits.data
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
    fn state(&self, matrix: &Matrix) -> Vec<u64> {
        bits(&self.core, self.core.ones(matrix))
    }

    fn run(&self, state: &mut [u64], steps: u64, random: &mut Random) {
        // Short lines get loops of their own, unrolled and in registers.
        macro_rules! by_words {
            ($mode:ident: $($words:literal)+) => {
                match self.words {
                    $($words => run_fast(Steps::<$words, $mode>(self, state, steps, random)),)+
                    _ => run_fast(Steps::<0, $mode>(self, state, steps, random)),
                }
            };
        }
        match self.core.forbidden {
            _ if self.core.pairs() == 0 => {}
            None if self.core.undirected => by_words!(UNDIRECTED: 1 2 3 4),
            None => by_words!(FREE: 1 2 3 4 5 6 7 8),
            Some(_) => by_words!(MASKED: 1 2 3 4),
        }
    }

    fn show(&self, state: &[u64], shown: &[u64], matrix: &mut Matrix) {
        if matrix.is_sparse() {
            return self.core.show(Bits::cells_of(state, self.words), matrix);
        }
        let lines = state.chunks(self.words).zip(shown.chunks(self.words));
        for ((line, shown), &start) in lines.zip(&self.core.line_at) {
            let cells = &mut matrix.cells_mut()[start..];
            for ((new, old), slots) in line.iter().zip(shown).zip(self.core.slot_at.chunks(64)) {
                ones(new ^ old).for_each(|bit| cells[slots[bit]] ^= 1);
            }
        }
    }
}

/// Steps on lines that are `WORDS` words long, or of any length if `WORDS` is 0.
struct Steps<'a, const WORDS: usize, const MODE: u8>(
    &'a Trades,
    &'a mut [u64],
    u64,
    &'a mut Random,
);

/// One word of the two lines of a trade.
#[derive(Clone, Copy, Default)]
struct Word {
    /// The slots that are dealt.
    free: Counted,
    /// How many slots are dealt in the words before.
    before: u32,
    /// The slots that the first line gets. After the trade, the slots that have changed hands.
    given: u64,
}

impl<const WORDS: usize, const MODE: u8> Kernel for Steps<'_, WORDS, MODE> {
    #[inline(always)]
    fn run(self, deposit: impl Deposit) {
        match (WORDS, self.0.words) {
            (0, words) => self.take(&mut vec![Word::default(); words], deposit),
            _ => self.take(&mut [Word::default(); WORDS], deposit),
        }
    }
}

impl<const WORDS: usize, const MODE: u8> Steps<'_, WORDS, MODE> {
    /// `words` is as long as a line.
    #[inline(always)]
    fn take<D: Deposit>(self, words: &mut [Word], deposit: D) {
        let Self(trades, state, steps, random) = self;
        let (lines, len) = (trades.core.lines.len(), words.len());
        let (mut round, mut pieces) = ([Pair::default(); ROUND], [0; ROUND / 4]);
        let (dealer, mut pattern): (&Dealer, _) = (&DEALER, vec![0; len + 2]);
        let mut trail = Trail::default();
        for done in (0..steps).step_by(ROUND) {
            let pairs = trades.pairs.draw(&mut round, steps - done, random);
            pieces[..pairs.len().div_ceil(4)].fill_with(|| random.word().to_le());
            for (&Pair { a, b, excess }, &piece) in pairs.iter().zip(bytemuck::cast_slice(&pieces))
            {
                if MODE == MASKED && a as usize >= lines {
                    trades.turn(state, &mut trail, random);
                    continue;
                }
                let pair = [a as usize, b as usize];
                let [a, b] = pair.map(|line| line * len);
                let lines = state.get_disjoint_mut([a..a + len, b..b + len]);
                let [line_a, line_b] = lines.expect("two lines");
                let (mut n, mut k) = (0, 0);
                for (w, word) in words.iter_mut().enumerate() {
                    let mut free = line_a[w] ^ line_b[w];
                    if MODE != FREE {
                        free &= !(trades.mask[a..][..len][w] | trades.mask[b..][..len][w]);
                    }
                    if MODE == MASKED {
                        k += (free & line_a[w]).count_ones();
                    }
                    (word.free, word.before) = (deposit.count(free), n);
                    n += word.free.ones;
                }
                // With a mask, the other line may get fewer, and is then dealt to instead.
                let (k, other) = match MODE == MASKED {
                    true => (k.min(n - k), all_if(2 * k > n)),
                    false => ((n - excess) / 2, 0),
                };
                if WORDS == 1 || n <= 64 {
                    let dealt = dealer.deal(n, k, u16::from_le(piece), random, deposit);
                    match D::IS_SLOW && (2..=8).contains(&len) && (k as usize) < 2 * len {
                        true => give_singly(words, dealt, deposit),
                        // After a shift by 64 there is nothing left to deal.
                        false => give(words, |before| dealt.wrapping_shr(before), deposit),
                    }
                } else {
                    deal_many(n, k, random, &mut pattern);
                    let from = |before: u32| {
                        let [low, high] = [0, 1].map(|it| pattern[before as usize / 64 + it]);
                        ((u128::from(high) << 64 | u128::from(low)) >> (before % 64)) as u64
                    };
                    give(words, from, deposit);
                }
                for (w, word) in words.iter_mut().enumerate() {
                    let moved = ((line_a[w] ^ other) & word.free.mask) ^ word.given;
                    flip(&mut line_a[w], moved);
                    flip(&mut line_b[w], moved);
                    word.given = moved;
                }
                if MODE == UNDIRECTED {
                    mirror(state, words, pair);
                }
            }
        }
    }
}

/// Changes the `pair` of slots in the line of each slot that has changed hands.
#[inline(always)]
fn mirror(state: &mut [u64], words: &[Word], pair: [usize; 2]) {
    let [(at_a, bit_a), (at_b, bit_b)] = pair.map(|slot| (slot / 64, 1 << (slot % 64)));
    for (word, lines) in words.iter().zip(state.chunks_mut(64 * words.len())) {
        for k in ones(word.given) {
            let line = &mut lines[k * words.len()..][..words.len()];
            match line {
                [only] => *only ^= bit_a | bit_b,
                _ => {
                    line[at_a] ^= bit_a;
                    line[at_b] ^= bit_b;
                }
            }
        }
    }
}

/// As `^=`, but it keeps the compiler from joining words into vectors. Without the way into those and
/// out again, trades are 8% quicker.
#[inline(always)]
fn flip(word: &mut u64, bits: u64) {
    let flipped = *word ^ bits;
    // SAFETY: a reference is valid for a write.
    unsafe { std::ptr::write_volatile(word, flipped) };
}

/// Spreads a pattern over the free slots. `from` has its bits from a place on.
#[inline(always)]
fn give(words: &mut [Word], from: impl Fn(u32) -> u64, deposit: impl Deposit) {
    for word in words {
        word.given = deposit.deposit(from(word.before), word.free);
    }
}

/// Spreads a `pattern` with few ones over the free slots, one at a time.
#[inline(always)]
fn give_singly(words: &mut [Word], pattern: u64, deposit: impl Deposit) {
    words.iter_mut().for_each(|word| word.given = 0);
    for place in ones(pattern).map(|place| place as u32) {
        let earlier = words[1..]
            .iter()
            .filter(|word| word.before <= place)
            .count();
        let word = &mut words[earlier];
        word.given |= deposit.nth(place - word.before, word.free);
    }
}
