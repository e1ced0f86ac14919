//! Exact samples under the null of individuals: each line takes its sum at random from the individuals
//! that the slots have left.
//!
//! A large line takes a hypergeometric number from each slot (Patefield 1981), which costs the same at
//! any total. The small ones pick individuals one by one, as in the shuffle of Fisher and Yates.

use std::cmp::Reverse;

use super::exact::Ratio;
use super::{Core, Random};
use crate::problem::{Matrix, total};

/// Up to this number of individuals, picking each is quicker than one hypergeometric draw.
const FEW: u32 = 16;

/// About the nanoseconds of a hypergeometric draw, of a pick, and of laying out an individual.
const DRAW: f64 = 60.0;
const PICK: f64 = 2.5;
const LAY: f64 = 0.15;

/// The most individuals that are laid out to pick from.
const MOST_LAID: u64 = 1 << 24;

pub struct Shuffle {
    /// The sum of each line, largest first, and its part of a cell's number.
    lines: Vec<(u32, usize)>,
    /// How many of them are drawn slot by slot. The next one gets what the others leave.
    drawn: usize,
    slots: Vec<u32>,
    slot_at: Vec<usize>,
    /// About the time of one table.
    pub nanoseconds: f64,
}

/// One thread's buffers.
#[derive(Default)]
pub struct Deck {
    left: Vec<u32>,
    /// The slot of each individual.
    individuals: Vec<u32>,
    entries: Vec<((usize, usize), u32)>,
}

impl Shuffle {
    /// Goes along the side that is quicker.
    pub fn new(core: &Core) -> Self {
        let along = Self::along((&core.lines, &core.line_at), (&core.slots, &core.slot_at));
        let across = Self::along((&core.slots, &core.slot_at), (&core.lines, &core.line_at));
        if across.nanoseconds < along.nanoseconds {
            across
        } else {
            along
        }
    }

    fn along((sums, at): (&[u32], &[usize]), (slots, slot_at): (&[u32], &[usize])) -> Self {
        let mut lines = Vec::from_iter(sums.iter().copied().zip(at.iter().copied()));
        lines.sort_by_key(|it| Reverse(it.0));
        let (all, mut best) = (total(slots), (0, f64::INFINITY));
        let (mut left, mut spent) = (all, 0.0);
        for (drawn, &(sum, _)) in lines.iter().enumerate() {
            let picks = (left - u64::from(sum)) as f64;
            let laying = if picks > 0.0 {
                LAY * left as f64 + 4.0 * slots.len() as f64
            } else {
                0.0
            };
            let nanoseconds = spent + laying + PICK * picks;
            if nanoseconds < best.1 && (left <= MOST_LAID || picks == 0.0) {
                best = (drawn, nanoseconds);
            }
            // Drawing more lines can only cost more from here on.
            if spent > best.1 {
                break;
            }
            let share = left as f64 / all as f64;
            let each = |&it: &u32| DRAW.min(8.0 + 2.0 * PICK * share * f64::from(it.min(sum)));
            (left, spent) = (
                left - u64::from(sum),
                spent + slots.iter().map(each).sum::<f64>(),
            );
        }
        Self {
            nanoseconds: if lines.is_empty() { 0.0 } else { best.1 },
            lines,
            drawn: best.0,
            slots: slots.to_vec(),
            slot_at: slot_at.to_vec(),
        }
    }

    /// Makes `matrix` a new table.
    pub fn draw(&self, deck: &mut Deck, random: &mut Random, matrix: &mut Matrix) {
        if !matrix.is_sparse() {
            let cells = matrix.cells_mut();
            cells.fill(0);
            return self.deal(deck, random, |cell, amount| cells[cell] += amount);
        }
        let (mut entries, width) = (std::mem::take(&mut deck.entries), matrix.width());
        entries.clear();
        self.deal(deck, random, |cell, amount| {
            entries.extend((amount > 0).then_some(((cell / width, cell % width), amount)));
        });
        matrix.set_sums(&mut entries);
        deck.entries = entries;
    }

    #[inline(always)]
    fn deal(&self, deck: &mut Deck, random: &mut Random, mut add: impl FnMut(usize, u32)) {
        let Some((&(_, last), picking)) = self.lines[self.drawn..].split_first() else {
            return;
        };
        let Deck {
            left, individuals, ..
        } = deck;
        left.clone_from(&self.slots);
        for &(mut wanted, at) in &self.lines[..self.drawn] {
            let mut pool = total(left);
            for (left, slot_at) in left.iter_mut().zip(&self.slot_at) {
                let taken = random.hypergeometric(pool, *left, wanted);
                (pool, wanted) = (pool - u64::from(*left), wanted - taken);
                *left -= taken;
                add(at + slot_at, taken);
            }
        }
        individuals.clear();
        for (slot, &sum) in (0..).zip(&*left).filter(|_| !picking.is_empty()) {
            individuals.resize(individuals.len() + sum as usize, slot);
        }
        for &(sum, at) in picking {
            for _ in 0..sum {
                let slot = individuals.swap_remove(random.below(individuals.len() as u32) as usize)
                    as usize;
                left[slot] -= 1;
                add(at + self.slot_at[slot], 1);
            }
        }
        (left.iter().zip(&self.slot_at)).for_each(|(&left, at)| add(last + at, left));
    }
}

impl Random {
    /// How many of the `good` ones are among `taken` individuals that are picked from a `pool`.
    #[inline]
    pub(super) fn hypergeometric(&mut self, pool: u64, good: u32, taken: u32) -> u32 {
        let (fewer, more) = (good.min(taken), good.max(taken));
        if u64::from(more) == pool {
            return fewer;
        } else if fewer > FEW {
            return self.hypergeometric_by_rejection(pool, good.into(), taken.into()) as u32;
        }
        (0..u64::from(fewer)).fold(0, |hits, done| {
            hits + u32::from(self.below_huge(pool - done) < u64::from(more - hits))
        })
    }

    /// The law is log-concave, so if it falls to half within `width` of its mode, it halves again with
    /// each further `width`. Candidates come from that staircase. docs/methods.md derives the width.
    fn hypergeometric_by_rejection(&mut self, pool: u64, good: u64, taken: u64) -> u64 {
        let mode = match (good + 1).checked_mul(taken + 1) {
            Some(product) => product / (pool + 2),
            None => (u128::from(good + 1) * u128::from(taken + 1) / u128::from(pool + 2)) as u64,
        };
        // The four cells of the 2 x 2 table, unless one would be negative.
        let cells = |x: u64| {
            Some([
                x,
                good.checked_sub(x)?,
                taken.checked_sub(x)?,
                (pool + x).checked_sub(good + taken)?,
            ])
        };
        let likeliest = cells(mode).expect("the mode is possible");
        let curvature: f64 = likeliest.iter().map(|&it| 1.0 / (it + 1) as f64).sum();
        let width = ((1.4 / curvature + 0.04).sqrt() + 2.2) as u32;
        loop {
            let doublings = self.geometric();
            let place = self.below(2 * width);
            let distance = doublings * u64::from(width) + u64::from(place / 2);
            // An odd place is 1 more than that distance below the mode.
            let x = mode.checked_add_signed(distance as i64 ^ -i64::from(place % 2));
            let Some(new) = x.and_then(cells) else {
                continue;
            };
            let change = |k: usize| [likeliest[k], new[k]];
            let changes = [change(0), change(1), change(2), change(3)];
            let doublings = doublings as i64;
            if (Ratio {
                doublings,
                ..Ratio::of(&changes)
            })
            .is_met(self)
            {
                return new[0];
            }
        }
    }
}
