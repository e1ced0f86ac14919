//! [Curveball trades](super::trades) on a sparse matrix, where each line is a list of the slots of
//! its ones, in any order. A trade costs what the two lists are long.
//!
//! The slots that both lines have, or that one may not have, go to the ends of the lists and stay.
//! Then the longer list is a reservoir: the i-th slot of the shorter one changes places with a
//! uniform one of the reservoir's n, with the chance n / (n + i). That leaves a uniform choice of n
//! in the reservoir, whatever the order was.
//!
//! In an undirected graph each edge is in two lists. Each of the two knows the place of its *twin*, so
//! that it can tell it when it changes hands.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::pairs::{Digits, Pair, Pairs, ROUND};
use super::{Core, Random, Walk};
use crate::problem::{Mask, Matrix};
use crate::system::prefetch;

/// Lists are padded to whole groups, and loops go a group at a time. Most lists of a sparse matrix
/// are then equally long, so the processor foresees where a loop ends.
const GROUP: usize = 4;

/// The slots that are looked at together for one that both lines have.
const SCAN: usize = 2 * GROUP;

/// A state is the lists, two slots to a word, and then any places of twins in the same way.
pub struct ListTrades {
    core: Core,
    pairs: Pairs,
    /// Where each list starts, and its length.
    lists: Vec<[u32; 2]>,
    /// The slots of a state, with a scan's worth beyond the last list.
    len: usize,
    /// The value that pads a list, and is no slot.
    padding: u32,
}

/// Whether the shorter list has a slot. There are a power of two, so no index needs a check.
struct Marks<'a>(&'a mut [u8], usize);

impl Marks<'_> {
    #[inline(always)]
    fn of(&mut self, slot: u32) -> &mut u8 {
        &mut self.0[slot as usize & self.1]
    }
}

impl ListTrades {
    pub fn new(core: Core) -> Self {
        let mut end = 0;
        let list = |&sum: &u32| {
            let start = end;
            end += sum.next_multiple_of(GROUP as u32);
            [start, sum]
        };
        Self {
            pairs: Pairs::new(&core),
            lists: core.lines.iter().map(list).collect(),
            len: end as usize + SCAN,
            padding: core.slots.len() as u32,
            core,
        }
    }

    #[inline(always)]
    fn list(&self, line: u32) -> Range<usize> {
        let [start, len] = self.lists[line as usize];
        start as usize..(start + len) as usize
    }

    /// Asks for the lists of a later one of the `pairs`, and for where those of a still later one are.
    #[inline(always)]
    fn look_ahead(&self, state: &[u32], pairs: &[Pair]) {
        let Some([.., near, _, _, _, far]) = pairs.first_chunk::<9>() else {
            return;
        };
        for (near, far) in [(near.a, far.a), (near.b, far.b)] {
            prefetch(&self.lists, far as usize);
            if let Some(&[start, len]) = self.lists.get(near as usize) {
                prefetch(state, start as usize);
                prefetch(state, (start + len) as usize + GROUP);
            }
        }
    }

    /// Moves the slots that cannot change hands to the ends of lists `a` and `b`, and shortens the
    /// two by them. `barred` are the slots that are forbidden in each, and `found` is a buffer. The
    /// slots that are left in `a` stay marked.
    #[inline(always)]
    fn set_aside<const TWINS: bool>(
        &self,
        state: &mut [u32],
        pair: [u32; 2],
        [a, b]: [&mut Range<usize>; 2],
        barred: [Option<u32>; 2],
        marks: &mut Marks,
        found: &mut [u32],
    ) {
        for group in groups(a.clone(), GROUP) {
            (state[group..][..GROUP].iter()).for_each(|&slot| *marks.of(slot) = 1);
        }
        *marks.of(self.padding) = 0;
        if let Some(slot) = barred[1].filter(|&slot| *marks.of(slot) > 0) {
            *marks.of(slot) = 0;
            retire::<TWINS>(state, (pair[0], a), slot);
        }
        barred[0].inspect(|&slot| *marks.of(slot) = 1);
        let mut hits = 0;
        for start in groups(b.clone(), SCAN) {
            found[hits] = start as u32;
            let slots = state[start..][..SCAN].iter();
            hits += usize::from(slots.fold(0, |any, &slot| any | *marks.of(slot)));
        }
        // From the end, so that what takes a slot's place has been looked at.
        for start in found[..hits].iter().rev().map(|&start| start as usize) {
            let slots = state[start..][..SCAN].iter().zip(0..);
            let mut marked = slots.fold(0, |all, (&slot, k)| all | u32::from(*marks.of(slot)) << k);
            marked &= (1 << (b.end - start).min(SCAN)) - 1;
            while let Some(last) = marked.checked_ilog2() {
                marked ^= 1 << last;
                b.end -= 1;
                swap::<TWINS>(state, [start + last as usize, b.end], [pair[1]; 2]);
                let slot = state[b.end];
                *marks.of(slot) = 0;
                if barred[0] != Some(slot) {
                    retire::<TWINS>(state, (pair[0], a), slot);
                }
            }
        }
        barred[0].inspect(|&slot| *marks.of(slot) = 0);
    }

    /// As [`Cycles`](super::cycles::Cycles) does, but a trail goes from a slot to any line, and ends
    /// without a move unless their cell is an allowed 0. That too is as likely on the way back.
    #[inline(never)]
    fn turn(&self, state: &mut [u32], trail: &mut Vec<(u32, usize)>, random: &mut Random) {
        let lines = self.lists.len() as u32;
        if random.below(self.core.pace.thinning(lines)) > 0 {
            return;
        }
        // Each leg is a line, and the place in its list of the slot that it is left by.
        trail.clear();
        let mut line = random.below(lines);
        let first = loop {
            let list = self.list(line);
            let at = list.start + random.below(list.len() as u32) as usize;
            let met = trail.iter().position(|leg| state[leg.1] == state[at]);
            trail.push((line, at));
            if let Some(met) = met {
                break met + 1;
            }
            line = random.below(lines);
            let slot = state[at];
            if !self.core.allows(line as usize, slot as usize)
                || state[self.list(line)].contains(&slot)
            {
                return;
            }
            if let Some(met) = trail.iter().position(|leg| leg.0 == line) {
                break met;
            }
        };
        // Each line of the cycle takes the slot of the one before.
        let mut slot = state[trail[trail.len() - 1].1];
        for &(_, at) in &trail[first..] {
            slot = std::mem::replace(&mut state[at], slot);
        }
    }

    #[inline(always)]
    fn take<const TWINS: bool>(
        &self,
        state: &mut [u32],
        steps: u64,
        random: &mut Random,
        barred: impl Fn(u32) -> Option<u32>,
    ) {
        let (mut round, lines) = ([Pair::default(); ROUND], self.lists.len() as u32);
        let last = (self.padding as usize + 1).next_power_of_two() - 1;
        let (mut marks, mut found) = (vec![0; last + 1], vec![0; last / SCAN + 2]);
        let (mut marks, mut trail) = (Marks(&mut marks[..=last], last), Vec::new());
        for done in (0..steps).step_by(ROUND) {
            let pairs = self.pairs.draw(&mut round, steps - done, random);
            for (k, &Pair { a, b, .. }) in pairs.iter().enumerate() {
                self.look_ahead(state, &pairs[k..]);
                if a >= lines {
                    self.turn(state, &mut trail, random);
                    continue;
                }

                let is_shorter = self.lists[a as usize][1] <= self.lists[b as usize][1];
                let (a, b) = select_unpredictable(is_shorter, (a, b), (b, a));
                let ([mut short, mut long], barred) =
                    ([self.list(a), self.list(b)], [barred(a), barred(b)]);
                self.set_aside::<TWINS>(
                    state,
                    [a, b],
                    [&mut short, &mut long],
                    barred,
                    &mut marks,
                    &mut found,
                );
                deal::<TWINS>(state, [a, b], [short, long], &mut marks, random);
            }
        }
    }
}

/// The start of each `size` of `list`, and at least one.
#[inline(always)]
fn groups(list: Range<usize>, size: usize) -> impl Iterator<Item = usize> {
    let next = move |&start: &usize| Some(start + size).filter(|&next| next < list.end);
    std::iter::successors(Some(list.start), next)
}

/// Swaps the slots at two `places`, which are in the lists of two `lines`. If the places are one, it
/// is in the first line.
#[inline(always)]
fn swap<const TWINS: bool>(state: &mut [u32], places: [usize; 2], lines: [u32; 2]) {
    state.swap(places[0], places[1]);
    if TWINS {
        let (slots, twins) = state.split_at_mut(state.len() / 2);
        twins.swap(places[0], places[1]);
        for k in [1, 0] {
            let twin = twins[places[k]] as usize;
            (slots[twin], twins[twin]) = (lines[k], places[k] as u32);
        }
    }
}

/// Moves `slot` to the end of a line's `list`, which then ends before it.
#[inline(always)]
fn retire<const TWINS: bool>(state: &mut [u32], (line, list): (u32, &mut Range<usize>), slot: u32) {
    let at = state[list.clone()].iter().position(|&it| it == slot);
    let at = list.start + at.expect("a marked slot is in the list");
    list.end -= 1;
    swap::<TWINS>(state, [at, list.end], [line; 2]);
}

/// Deals the slots of two lists anew, and takes the marks off those that `short` had.
#[inline(always)]
fn deal<const TWINS: bool>(
    state: &mut [u32],
    pair: [u32; 2],
    [short, long]: [Range<usize>; 2],
    marks: &mut Marks,
    random: &mut Random,
) {
    let reservoir = long.end - long.start;
    for group in groups(short.clone(), GROUP) {
        let seen = (reservoir + group - short.start) as u64;
        let bases = [seen + 1, seen + 2, seen + 3, seen + 4];
        let choices = match seen < 1 << 14 {
            true => {
                let mut digits = Digits::below(bases.iter().product(), random);
                bases.map(|base| digits.next(base))
            }
            false => bases.map(|base| random.below_large(base as u32)),
        };
        for (at, choice) in (group..).zip(choices) {
            let takes = select_unpredictable(at < short.end, reservoir, 0) > choice as usize;
            let other = select_unpredictable(takes, long.start + choice as usize, at);
            *marks.of(state[at]) = 0;
            swap::<TWINS>(state, [at, other], pair);
        }
    }
}

impl Walk for ListTrades {
    fn state(&self, matrix: &Matrix) -> Vec<u64> {
        let mut state = vec![0; self.len / 2 * (1 + usize::from(self.core.undirected))];
        let (slots, twins) = bytemuck::cast_slice_mut(&mut state).split_at_mut(self.len);
        slots.fill(self.padding);
        // The twin of all padding is a place in no list.
        twins.fill(self.len as u32 - 1);
        let mut ends = Vec::from_iter(self.lists.iter().map(|list| list[0]));
        let mut crossings = ends.clone();
        for (line, slot) in self.core.ones(matrix) {
            slots[ends[line] as usize] = slot as u32;
            // The ones come in order, so each list of twins fills from its start too.
            if let Some(twin) = twins.get_mut(ends[line] as usize) {
                *twin = crossings[slot];
                crossings[slot] += 1;
            }
            ends[line] += 1;
        }
        state
    }

    fn run(&self, state: &mut [u64], steps: u64, random: &mut Random) {
        let state = bytemuck::cast_slice_mut(state);
        match &self.core.forbidden {
            None if self.core.undirected => self.take::<true>(state, steps, random, Some),
            None => self.take::<false>(state, steps, random, |_| None),
            Some(Mask::Diagonal(slots)) => {
                self.take::<false>(state, steps, random, |it| slots[it as usize])
            }
            Some(Mask::Other(_)) => unreachable!("such a problem is dense"),
        }
    }

    fn show(&self, state: &[u64], _: &[u64], matrix: &mut Matrix) {
        let slots: &[u32] = bytemuck::cast_slice(state);
        let ones = (0..self.lists.len()).flat_map(|line| {
            (slots[self.list(line as u32)].iter()).map(move |&slot| (line, slot as usize))
        });
        self.core.show(ones, matrix);
    }
}
