//! The walk on tables that also keep their number of links, which are the cells above 0.
//!
//! Moves that keep that number do not join all tables. So a Metropolis-Hastings chain lets it vary, and
//! a *step* is counted only when the chain has the right number. Such a watched chain is reversible, and
//! reaches every table. A table with d links too many has its weight multiplied by
//!
//! ```text
//! 2^(tilt d - d^2 / 4),
//! ```
//!
//! where a pilot finds the tilt that keeps the chain near d = 0. A move takes an amount from two links,
//! and gives it to the other two corners of their rectangle. With forbidden cells, some moves turn a
//! [cycle](super::cycles).

use super::blocks::Lines;
use super::cycles::{Cells, Cycles, Trail};
use super::exact::Ratio;
use super::{Core, Pulse, Purpose, Random, Stream, Walk};
use crate::error::Result;
use crate::problem::{Matrix, Null, Problem, total};

/// The default steps for each link and each binary digit of the total. docs/performance.md has its
/// calibration.
const STEPS: u64 = 10;

/// The rounds of the pilot, and the moves of a round for each link.
const ROUNDS: u32 = 120;
const MOVES_A_LINK: u64 = 16;

/// A walk may take this number of moves for each step, and as many as a round of the pilot has besides.
const PATIENCE: u64 = 200;

/// The moves between two looks for a cancellation.
const MOVES_A_PULSE: u64 = 1 << 18;

pub struct Links {
    core: Core,
    cycles: Cycles,
    links: usize,
    tilt: i64,
}

/// A table on its way.
struct Web<'a> {
    walk: &'a Links,
    lines: Lines<'a>,
    /// The line and the slot of each link, and for each cell its place among them if it is one.
    links: Vec<[u32; 2]>,
    places: Vec<u32>,
}

impl Links {
    /// The default length of a chain for a `problem` with this number of `links`.
    pub fn default_steps(problem: &Problem, links: u64) -> u64 {
        STEPS * (links + 20) * u64::from((total(problem.rows()) + 1).ilog2())
    }

    /// The pilot starts from the margins, and knows only the number of links, as valid p-values need.
    pub fn new(problem: &Problem, core: Core, pulse: Pulse) -> Result<Self> {
        let any = problem.any_matrix()?;
        let mut walk = Self {
            cycles: Cycles::new(&core, &any),
            links: problem.witness().map_or(0, Matrix::filled_cells) as usize,
            tilt: 0,
            core,
        };
        let (mut state, mut random) = (
            walk.state(&any),
            Random::new(Stream::new(0, 0), Purpose::Pilot),
        );
        let (mut stride, mut tilts) = (0i64, Vec::new());
        for _ in (0..ROUNDS).filter(|_| walk.links > 1) {
            let (mut web, mut trail) = (Web::new(&walk, &mut state), Trail::default());
            let (mut visits, mut excess) = (0, 0);
            for moves in 1..=walk.round() {
                web.wander(&mut trail, &mut random);
                (visits, excess) = (visits + u64::from(web.excess() == 0), excess + web.excess());
                (moves % MOVES_A_PULSE == 1)
                    .then(|| pulse(0.0))
                    .transpose()?;
            }
            // A chain that hardly ever leaves the right number of links is tilted too far.
            let way = -if 4 * visits > 3 * walk.round() {
                walk.tilt
            } else {
                excess
            }
            .signum();
            let is_lost = 50 * visits < walk.round() && way == stride.signum();
            stride = way
                * if is_lost {
                    stride.abs() * 3 / 2 + 1
                } else {
                    stride.abs() / 3 + 1
                };
            // No link is worth more bits than the whole table.
            let most = 64 * (total(problem.rows()) as i64 + 64).min(1 << 24);
            walk.tilt = (walk.tilt + stride).clamp(-most, most);
            stride = stride.clamp(-most, most);
            tilts.push(walk.tilt);
        }
        let mut last = tilts.split_off(tilts.len() * 2 / 3);
        last.sort_unstable();
        walk.tilt = last.get(last.len() / 2).copied().unwrap_or(0);
        Ok(walk)
    }

    fn round(&self) -> u64 {
        MOVES_A_LINK * self.links as u64 + 1000
    }
}

impl<'a> Web<'a> {
    fn new(walk: &'a Links, state: &'a mut [u64]) -> Self {
        let (cells, width) = (
            bytemuck::cast_slice_mut::<_, u32>(state),
            walk.core.slots.len(),
        );
        let (mut links, mut places) = (Vec::new(), vec![0; cells.len()]);
        for (cell, _) in cells.iter().enumerate().filter(|it| *it.1 > 0) {
            places[cell] = links.len() as u32;
            links.push([cell / width, cell % width].map(|it| it as u32));
        }
        Self {
            walk,
            lines: Lines(cells, width, walk.core.null),
            links,
            places,
        }
    }

    fn excess(&self) -> i64 {
        self.links.len() as i64 - self.walk.links as i64
    }

    /// Metropolis's rule for these `changes`, which the proposal has made likelier by 1 over `ratios`.
    #[inline(always)]
    fn allows(&self, changes: &[[u64; 2]], ratios: &[[u64; 2]], random: &mut Random) -> bool {
        let bits = |excess: i64| self.walk.tilt * excess - excess * excess / 4;
        let ratio = Ratio {
            doublings: bits(self.excess() + gain(changes)) - bits(self.excess()),
            ratios,
            changes: if self.lines.2 == Null::Individuals {
                changes
            } else {
                &[]
            },
        };
        ratio.is_met(random)
    }

    /// Makes one move.
    #[inline(always)]
    fn wander(&mut self, trail: &mut Trail, random: &mut Random) {
        let (core, links) = (&self.walk.core, self.links.len() as u64);
        if core.forbidden.is_some() && random.below(32 + core.pace.cycles_for(32)) >= 32 {
            return self.walk.cycles.turn(self, trail, random);
        }
        let [i, j] = self.links[random.below(links as u32) as usize];
        let [k, l] = self.links[random.below(links as u32) as usize];
        let [i, j, k, l] = [i as usize, j as usize, k as usize, l as usize];
        if i == k || j == l || !core.allows(i, l) || !core.allows(k, j) {
            return;
        }
        let at = |i, j| u64::from(self.get(i, j));
        let [a, b, c, d] = [at(i, j), at(k, l), at(i, l), at(k, j)];
        // Half of the amounts are the most that can go, and the others are of every order of size.
        let (most, digits) = (a.min(b), |most: u64| u64::from(most.ilog2()) + 1);
        let order = random.below(2 * digits(most) as u32);
        let amount = match u64::from(order) < digits(most) {
            true => (1 << order) + random.below_huge(1 << order),
            false => most,
        };
        if amount > most {
            return;
        }
        let changes = [
            [a, a - amount],
            [b, b - amount],
            [c, c + amount],
            [d, d + amount],
        ];
        let (back, after) = (c.min(d) + amount, links.strict_add_signed(gain(&changes)));
        let ways = |most| 1 + u64::from(amount == most) * (digits(most) << amount.ilog2());
        let ratios = [
            [links * links, after * after],
            [ways(back) * digits(most), ways(most) * digits(back)],
        ];
        if self.allows(&changes, &ratios, random) {
            for (&(i, j), change) in [(i, j), (k, l), (i, l), (k, j)].iter().zip(&changes) {
                self.set(i, j, change[1] as u32);
            }
        }
    }
}

/// The links that `changes` add, less those that they take away.
#[inline(always)]
fn gain(changes: &[[u64; 2]]) -> i64 {
    (changes
        .iter()
        .map(|it| i64::from(it[0] == 0) - i64::from(it[1] == 0)))
    .sum()
}

impl Cells for Web<'_> {
    const LARGEST: u32 = u32::MAX;

    #[inline(always)]
    fn get(&self, i: usize, j: usize) -> u32 {
        self.lines.get(i, j)
    }

    #[inline(always)]
    fn set(&mut self, i: usize, j: usize, entry: u32) {
        let width = self.lines.1;
        if self.get(i, j) == 0 {
            self.places[i * width + j] = self.links.len() as u32;
            self.links.push([i as u32, j as u32]);
        } else if entry == 0 {
            let (place, [i, j]) = (self.places[i * width + j], self.links[self.links.len() - 1]);
            self.places[i as usize * width + j as usize] = place;
            self.links.swap_remove(place as usize);
        }
        self.lines.set(i, j, entry);
    }

    fn holding(&self, i: usize, word: usize, among: u64, amount: u32) -> u64 {
        self.lines.holding(i, word, among, amount)
    }

    fn accepts(&self, changes: impl Iterator<Item = [u64; 2]>, random: &mut Random) -> bool {
        self.allows(&Vec::from_iter(changes), &[], random)
    }
}

impl Walk for Links {
    fn state(&self, matrix: &Matrix) -> Vec<u64> {
        self.core.counts(matrix)
    }

    fn run(&self, state: &mut [u64], steps: u64, random: &mut Random) {
        (self.go(state, [steps; 2], random, &|_| Ok(()))).expect("nothing stops it");
    }

    /// A walk that runs out of moves ends where it began. The way back would be as long, so that keeps
    /// it reversible. Each doubling of the limit is four times rarer, so no way is too long for it.
    fn go(
        &self,
        state: &mut [u64],
        [steps, _]: [u64; 2],
        random: &mut Random,
        pulse: Pulse,
    ) -> Result<()> {
        let doubled = 1u64 << (random.geometric() / 2).min(63);
        let limit = steps.saturating_add(self.round()).saturating_mul(PATIENCE);
        let (mut moved, mut trail) = (state.to_vec(), Trail::default());
        let (mut web, mut done, mut told) = (Web::new(self, &mut moved), 0, 0);
        for moves in 1..=limit.saturating_mul(doubled) {
            web.wander(&mut trail, random);
            done += u64::from(web.excess() == 0);
            if done == steps {
                state.copy_from_slice(&moved);
                break;
            } else if moves % MOVES_A_PULSE == 0 {
                pulse((done - std::mem::replace(&mut told, done)) as f64 / steps as f64)?;
            }
        }
        Ok(())
    }

    fn show(&self, state: &[u64], _: &[u64], matrix: &mut Matrix) {
        self.core.show_counts(state, matrix);
    }
}
