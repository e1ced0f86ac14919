//! The move that forbidden cells call for, since updates of two lines may then not join all
//! matrices. It moves an amount round a cycle of cells, which shrink and grow in turn:
//!
//! ```text
//! x 1 0                x 0 1
//! 0 x 1     becomes    1 x 0     where x is forbidden
//! 1 0 x                0 1 x
//! ```
//!
//! A trail starts at a random line, with a random amount. It leaves a line by a cell that can give
//! that much and a slot by one that can take it, uniformly among the open ones but the one that it
//! came by, until it meets itself. docs/methods.md shows that this is reversible, and that it joins
//! all matrices.

use std::cmp::Reverse;

use super::{Core, Random};
use crate::problem::{Bits, Matrix, ones};

/// A walk's state, as the cells of lines `i` and slots `j`.
pub trait Cells {
    /// No entry is above this.
    const LARGEST: u32;

    fn get(&self, i: usize, j: usize) -> u32;

    fn set(&mut self, i: usize, j: usize, entry: u32);

    /// The cells of `among` that hold at least `amount`. `among` is word number `word` of line `i`,
    /// as in [`Bits`].
    fn holding(&self, i: usize, word: usize, among: u64, amount: u32) -> u64;

    /// Metropolis's rule, where the matrices are not equally likely: whether to make these `changes`,
    /// each from one entry to another.
    fn accepts(&self, _changes: impl Iterator<Item = [u64; 2]>, _: &mut Random) -> bool {
        true
    }
}

#[derive(Default)]
pub struct Cycles {
    open: Bits,
    /// The sum of each line.
    sums: Vec<u32>,
    starts: Vec<Start>,
    /// For each slot, the lines of its open cells, by falling sum.
    crossing: Vec<Vec<u32>>,
}

/// A line with two open cells or more.
struct Start {
    line: usize,
    /// The largest amount: twice the line's mean entry.
    most: u32,
    /// A trail sets out from this line in one try of `thinning`.
    thinning: u32,
}

/// One thread's buffers.
#[derive(Default)]
pub struct Trail {
    legs: Vec<Leg>,
    /// For each line and each slot: its leg, if it is on the trail, and else anything.
    leg_of_line: Vec<usize>,
    leg_of_slot: Vec<usize>,
    exits: Vec<u64>,
}

/// A step of a trail from a line to a slot. `choices` is the number of slots that it could take.
#[derive(Clone, Copy)]
struct Leg {
    line: usize,
    slot: usize,
    choices: u32,
}

impl Cycles {
    /// Takes `any` of the matrices. The moves do not depend on which.
    pub fn new(core: &Core, any: &Matrix) -> Self {
        if core.forbidden.is_none() {
            return Self::default();
        }
        let (open, sizes) = core.open(any);
        let mut crossing = vec![Vec::new(); core.slots.len()];
        open.cells().for_each(|(i, j)| crossing[j].push(i as u32));
        for lines in &mut crossing {
            lines.sort_by_key(|&i| Reverse(core.lines[i as usize]));
        }
        let start = |(i, line): (usize, &[u64])| {
            let cells: u32 = line.iter().map(|word| word.count_ones()).sum();
            (cells > 1).then(|| Start {
                line: i,
                most: (2 * u64::from(core.lines[i]) / u64::from(cells)).max(1) as u32,
                thinning: core.pace.thinning(sizes[i]),
            })
        };
        Self {
            starts: open.lines().enumerate().filter_map(start).collect(),
            sums: core.lines.clone(),
            open,
            crossing,
        }
    }

    /// Draws an amount and a cycle, and perhaps moves the one round the other.
    #[inline(always)]
    pub fn turn<C: Cells>(&self, cells: &mut C, trail: &mut Trail, random: &mut Random) {
        if self.starts.is_empty() {
            return;
        }
        let start = &self.starts[random.below(self.starts.len() as u32) as usize];
        if start.thinning > 1 && random.below(start.thinning) > 0 {
            return;
        }
        let (most, mut amount) = (start.most, 1);
        if C::LARGEST > 1 {
            // Amounts of every order of size come up, and the large ones most often.
            let halvings = random.up_to(most.ilog2()).min(random.up_to(most.ilog2()));
            amount += random.up_to((most >> halvings) - 1);
        }
        let Some((cycle, at_line)) = self.draw(cells, start.line, amount, trail, random) else {
            return;
        };
        // Only a line at which the trail met itself can have one more choice on the way back.
        let (first, last) = (cycle[0], cycle[cycle.len() - 1]);
        let one_more = at_line
            && cells.get(first.line, last.slot) < amount
            && cells.get(first.line, first.slot) - amount >= amount;
        if one_more && random.up_to(first.choices) == 0 {
            return;
        }
        // A leg's own cell shrinks, and its line's cell in the slot of the leg before grows.
        let legs = || cycle.iter().zip([&last].into_iter().chain(cycle));
        let changes = legs().flat_map(|(&Leg { line, slot, .. }, before)| {
            let [shrinking, growing] = [slot, before.slot].map(|j| u64::from(cells.get(line, j)));
            [
                [shrinking, shrinking - u64::from(amount)],
                [growing, growing + u64::from(amount)],
            ]
        });
        if !cells.accepts(changes, random) {
            return;
        }
        for (&Leg { line, slot, .. }, before) in legs() {
            cells.set(line, slot, cells.get(line, slot) - amount);
            cells.set(line, before.slot, cells.get(line, before.slot) + amount);
        }
    }

    /// The legs of the cycle that a trail closes, and whether it met itself at the first one's line
    /// and not at the last one's slot. A trail that comes to a dead end has none.
    #[inline(always)]
    fn draw<'a, C: Cells>(
        &self,
        cells: &C,
        mut line: usize,
        amount: u32,
        trail: &'a mut Trail,
        random: &mut Random,
    ) -> Option<(&'a [Leg], bool)> {
        let Trail { legs, exits, .. } = trail;
        trail.leg_of_line.resize(self.sums.len(), 0);
        trail.leg_of_slot.resize(self.crossing.len(), 0);
        exits.resize(self.open.words, 0);
        legs.clear();
        loop {
            for (word, (exits, &open)) in exits.iter_mut().zip(self.open.line(line)).enumerate() {
                *exits = cells.holding(line, word, open, amount);
            }
            if let Some(came) = legs.last() {
                exits[came.slot / 64] &= !(1 << (came.slot % 64));
            }
            let choices = exits.iter().map(|word| word.count_ones()).sum();
            let slot = nth_one(exits, random.below(u32::max(choices, 1)))?;
            let met = std::mem::replace(&mut trail.leg_of_slot[slot], legs.len());
            let closed = legs.get(met).is_some_and(|leg| leg.slot == slot);
            trail.leg_of_line[line] = legs.len();
            legs.push(Leg {
                line,
                slot,
                choices,
            });
            if closed {
                return Some((&legs[met + 1..], false));
            }
            let mut crossing = &self.crossing[slot][..];
            if amount > 1 {
                let large = crossing.partition_point(|&i| self.sums[i as usize] >= amount);
                crossing = &crossing[..large];
            }
            if crossing.len() < 2 {
                return None;
            }
            // Any other count can grow. So can some presence, since the slot lies on a cycle.
            let came = line;
            while line == came || cells.get(line, slot) == C::LARGEST {
                line = crossing[random.below(crossing.len() as u32) as usize] as usize;
            }
            let met = trail.leg_of_line[line];
            if legs.get(met).is_some_and(|leg| leg.line == line) {
                return Some((&legs[met..], true));
            }
        }
    }
}

/// The place of the 1 that has `n` others before it.
#[inline(always)]
fn nth_one(words: &[u64], mut n: u32) -> Option<usize> {
    for (at, &word) in words.iter().enumerate() {
        match n.checked_sub(word.count_ones()) {
            Some(left) => n = left,
            None => return Some(64 * at + ones(word).nth(n as usize)?),
        }
    }
    None
}
