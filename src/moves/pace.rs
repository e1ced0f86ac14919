//! The share of cycle moves in a walk under forbidden cells. It depends on the margins and the mask
//! alone, as valid p-values need.

use crate::problem::{Kind, Mask};

/// The steps that a [`Pace`] is measured against.
pub const WHOLE: u64 = 32;

/// How many updates of two lines, and how many cycles, do the work that [`WHOLE`] updates do
/// without a mask. The cycles are never more than the updates.
#[derive(Clone, Copy)]
pub struct Pace {
    pub(super) updates: u64,
    pub(super) cycles: u64,
}

impl Pace {
    pub const FREE: Self = Self {
        updates: WHOLE,
        cycles: 0,
    };

    /// An update changes only the slots that both lines may use, and a cycle one entry in each of a
    /// few lines. Every line gets enough of whichever serves it more cheaply. The factors come
    /// from the benchmark's calibration.
    pub fn new(kind: Kind, [lines, slots]: [&[u32]; 2], mask: &Mask) -> Self {
        let others = lines.len() as u64 - 1;
        let mut partners = vec![others; slots.len()];
        // A slot has a sum, and so a cell that is allowed.
        mask.cells().for_each(|(_, j)| partners[j] -= 1);
        // For each line: its allowed cells, and their partners.
        let mut allowed = vec![(partners.len() as u64, partners.iter().sum::<u64>()); lines.len()];
        (mask.cells())
            .for_each(|(i, j)| allowed[i] = (allowed[i].0 - 1, allowed[i].1 - partners[j]));
        let (mut updates, mut cycles) = (WHOLE, 1);
        for (&sum, (cells, shared)) in lines.iter().zip(allowed) {
            let sum = u64::from(sum);
            // Counts need more cycles, since a small line on the way holds the amount down.
            let (movable, more, times) = match kind {
                Kind::Binary => (sum.min(cells - sum), 0, 1),
                Kind::Integer => (sum.min(cells - 1), 12, 4),
            };
            if movable == 0 || shared == 0 {
                continue;
            }
            // How much slower updates change this line than without a mask, in units of 1 / WHOLE.
            let slowness = (WHOLE * cells * others).div_ceil(shared);
            if slowness < WHOLE * (1 + movable) {
                updates = updates.max(slowness);
                // The more is forbidden, the more there may be that no update can change.
                cycles = cycles.max(times * (slowness - WHOLE) / 2);
            } else {
                cycles = cycles.max(WHOLE * (movable + more) / 4);
            }
        }
        Self {
            updates: updates.max(cycles),
            cycles,
        }
    }

    /// How many cycle moves to make for `updates` updates of two lines.
    pub fn cycles_for(self, updates: u32) -> u32 {
        (u64::from(updates) * self.cycles).div_ceil(self.updates) as u32
    }

    /// Returns k, where one cycle move in k is tried in a component of `lines` lines. Where little
    /// is forbidden, cycles are there for small components, such as a triangle that no update
    /// turns. Large ones have long trails, which would take most of the time.
    pub fn thinning(self, lines: u32) -> u32 {
        match self.cycles <= WHOLE / 8 {
            true => (lines / 2).isqrt().max(1),
            false => 1,
        }
    }
}
