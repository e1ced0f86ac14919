//! The walk on integer matrices: a Gibbs sampler along the 2 x 2 moves of Diaconis and Gangolli
//! (1995). A step picks two lines. Among the slots where they have anything, the one with the most
//! is the *pivot*; each of the others, in random order, makes a 2 x 2 block with it, which is drawn
//! anew from all that have its sums:
//!
//! ```text
//!    pivot  slot
//! a    7     2                 a   9 - t    t
//! b    4     3     becomes     b   2 + t  5 - t     for a uniform t from 0 to 5
//! ```
//!
//! The pivot has the most room to give and take, so that large cells move quickly. A step changes
//! neither the pivot nor the slots, and an order is as likely as its reverse: so it is reversible.
//! Under the null of individuals, a step deals the individuals of its two lines anew instead. With
//! forbidden cells, some steps turn a [cycle](super::cycles).

use super::cycles::{Cells, Cycles, Trail};
use super::exact::Ratio;
use super::{Core, Random, Walk};
use crate::problem::{Matrix, Null, ones, total};

pub struct Blocks {
    core: Core,
    /// Lines to draw from: each once, and again for each average line that it holds. Large lines
    /// have the farthest to go, and only each other to go there with.
    urn: Vec<u32>,
    cycles: Cycles,
}

impl Blocks {
    pub fn new(core: Core, cycles: Cycles) -> Self {
        let (lines, total) = (core.lines.len() as u64, total(&core.lines));
        let copies = |(&sum, line): (&u32, u32)| {
            std::iter::repeat_n(line, 1 + (u64::from(sum) * lines / total) as usize)
        };
        Self {
            urn: Vec::from_iter(core.lines.iter().zip(0..).flat_map(copies)),
            cycles,
            core,
        }
    }

    #[inline(never)]
    fn turn(&self, cells: &mut [u32], trail: &mut Trail, random: &mut Random) {
        let mut lines = Lines(cells, self.core.slots.len(), self.core.null);
        self.cycles.turn(&mut lines, trail, random);
    }

    /// Updates lines `i` and `k`. `used` is as long as a line.
    fn update(&self, cells: &mut [u32], [i, k]: [usize; 2], used: &mut [u32], random: &mut Random) {
        let len = used.len();
        let Ok([a, b]) = cells.get_disjoint_mut([i * len..(i + 1) * len, k * len..(k + 1) * len])
        else {
            // A line drawn twice counts as a step.
            return;
        };
        let mut found = 0;
        for (j, (a, b)) in a.iter().zip(&*b).enumerate() {
            used[found] = j as u32;
            found += usize::from(a | b != 0);
        }
        if let Some(mask) = &self.core.forbidden {
            for at in 0..std::mem::take(&mut found) {
                let j = used[at];
                used[found] = j;
                found += usize::from(!mask.get(i, j as usize) && !mask.get(k, j as usize));
            }
        }
        let held = |at: &usize| a[used[*at] as usize] + b[used[*at] as usize];
        if self.core.null == Null::Individuals {
            let mut pool: u64 = (0..found).map(|at| u64::from(held(&at))).sum();
            let mut left: u32 = used[..found].iter().map(|&j| a[j as usize]).sum();
            for j in used[..found].iter().map(|&j| j as usize) {
                let both = a[j] + b[j];
                a[j] = random.hypergeometric(pool, both, left);
                (b[j], pool, left) = (both - a[j], pool - u64::from(both), left - a[j]);
            }
            return;
        }
        let Some(largest) = (0..found).max_by_key(held) else {
            return;
        };
        let pivot = used[largest] as usize;
        used[largest] = used[found - 1];
        let (mut above, mut below) = (a[pivot], b[pivot]);
        for left in (1..found).rev() {
            let at = random.below(left as u32) as usize;
            let j = used[at] as usize;
            used[at] = used[left - 1];
            // a[j] can fall by `down` and rise by `up`, which add up to no more than the slot's sum.
            let (down, up) = (a[j].min(below), b[j].min(above));
            let rise = random.up_to(down + up);
            (a[j], below) = (a[j] - down + rise, below - down + rise);
            let fall = down + up - rise;
            (b[j], above) = (b[j] - up + fall, above - up + fall);
        }
        (a[pivot], b[pivot]) = (above, below);
    }
}

/// A state's cells, the length of a line, and how the tables are weighed.
pub struct Lines<'a>(pub &'a mut [u32], pub usize, pub Null);

impl Cells for Lines<'_> {
    const LARGEST: u32 = u32::MAX;

    #[inline(always)]
    fn get(&self, i: usize, j: usize) -> u32 {
        self.0[i * self.1 + j]
    }

    #[inline(always)]
    fn set(&mut self, i: usize, j: usize, entry: u32) {
        self.0[i * self.1 + j] = entry;
    }

    #[inline(always)]
    fn holding(&self, i: usize, word: usize, among: u64, amount: u32) -> u64 {
        let cells = &self.0[i * self.1 + 64 * word..];
        ones(among).fold(0, |all, bit| all | u64::from(cells[bit] >= amount) << bit)
    }

    fn accepts(&self, changes: impl Iterator<Item = [u64; 2]>, random: &mut Random) -> bool {
        self.2 == Null::Tables || Ratio::of(&Vec::from_iter(changes)).is_met(random)
    }
}

impl Walk for Blocks {
    fn state(&self, matrix: &Matrix) -> Vec<u64> {
        self.core.counts(matrix)
    }

    fn run(&self, state: &mut [u64], steps: u64, random: &mut Random) {
        if self.core.pairs() == 0 {
            return;
        }
        let (cells, urn) = (bytemuck::cast_slice_mut(state), self.urn.len() as u32);
        let (mut used, mut trail) = (vec![0; self.core.slots.len()], Trail::default());
        let firsts = urn + self.core.pace.cycles_for(urn);
        for _ in 0..steps {
            match random.two_below(firsts, urn) {
                (i, _) if i >= urn => self.turn(cells, &mut trail, random),
                (i, k) => {
                    let lines = [i, k].map(|at| self.urn[at as usize] as usize);
                    self.update(cells, lines, &mut used, random);
                }
            }
        }
    }

    fn show(&self, state: &[u64], _: &[u64], matrix: &mut Matrix) {
        self.core.show_counts(state, matrix);
    }
}
