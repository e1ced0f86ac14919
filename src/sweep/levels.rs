//! The level sweep: counts of a layer from those of the layer below, one move at a time.
//!
//! The replay goes depth first through the digits of the layer's nodes. With the first i digits
//! of a node fixed, *frame* i holds a partial count for every tail (digits i and later) that a
//! child can have: the weighted sum over the heads that lead to it. Frame 0 is the layer below,
//! and the last frame is the node's own count. Nodes that share digits share frames.
//!
//! Tails with one sum lie side by side in the lattice and have the same weights, so a move adds
//! whole runs of counts, and no state is ever written down.

use super::lattice::{Class, Lattice};
use super::region::{Region, Span};
use super::stack::{Scratch, Stack, Term, Top};
use super::{Counts, Pass};
use crate::error::Result;

/// A frame's partial counts for the tails of one class.
#[derive(Clone, Copy)]
pub struct Run {
    /// Where the class's first tail would be. Only tails that start with `lo..=hi` are there.
    base: u64,
    pub lo: u32,
    pub hi: u32,
    pub class: Class,
}

impl Run {
    const EMPTY: Self = Self {
        base: 0,
        lo: 1,
        hi: 0,
        class: Class::EMPTY,
    };

    /// The rank in the class of the first tail that starts with `digit`, if the run has any.
    #[inline(always)]
    pub fn first(&self, rising: bool, digit: u32, cuts: &[u64]) -> Option<u64> {
        (self.lo <= digit && digit <= self.hi).then(|| cuts[self.class.cut(rising, digit)])
    }

    #[inline(always)]
    pub fn address(&self, rank: u64, width: usize) -> u64 {
        self.base + rank * width as u64
    }
}

#[derive(Clone, Copy)]
pub struct Frame {
    /// The sum of the node's own digits from here on.
    sum: i64,
    /// What the row places at these digits: there is a run for each value.
    pub left: Span,
    /// Where the runs start in [`Replay::runs`].
    pub first_run: usize,
    top: Top,
}

impl Frame {
    /// The index in [`Replay::runs`] of the run for `left`.
    #[inline(always)]
    pub fn run(&self, left: i64) -> usize {
        self.first_run + (left - self.left.lo) as usize
    }
}

pub struct Replay<'a> {
    pub(super) below: &'a Lattice,
    pub(super) stack: Stack<'a>,
    pub(super) width: usize,
    pub(super) frames: Vec<Frame>,
    pub(super) runs: Vec<Run>,
    terms: Vec<Term>,
    row: i64,
    columns: i64,
}

impl<'a> Replay<'a> {
    pub fn new(
        pass: &Pass<'a>,
        above: &Region,
        counts: &'a Counts,
        scratch: &'a mut Scratch,
    ) -> Self {
        let below = pass.below;
        let stack = Stack::new(
            pass.context,
            counts,
            scratch,
            (below.rising(), above.columns() as u64, pass.row as u64),
        );
        let class = below.class(0, below.region().total());
        let (sum, row) = (above.total(), pass.row);
        let first = Frame {
            sum,
            left: Span::new(row, row),
            first_run: 0,
            top: Top::default(),
        };
        Self {
            below,
            width: counts.width(),
            frames: vec![first; above.len() + 1],
            runs: vec![Run {
                base: stack.children(),
                lo: class.lo,
                hi: class.hi,
                class,
            }],
            stack,
            terms: vec![Term::default(); row.min(above.columns()) as usize + 1],
            row,
            columns: above.columns(),
        }
    }

    /// The count of the node `digits`, whose first `kept` digits are those of the last call.
    pub(super) fn count(&mut self, digits: &[u32], kept: usize) -> Result<&[u64]> {
        self.replay(digits, kept, digits.len())?;
        self.stack.read(self.result(), self.width)
    }

    /// The address of the count in the last frame.
    pub(super) fn result(&self) -> u64 {
        let run = self
            .frames
            .last()
            .and_then(|frame| self.runs.get(frame.first_run));
        run.filter(|run| run.lo <= run.hi)
            .expect("every node has a child")
            .base
    }

    /// Computes the frames after number `kept`, up to number `last`.
    #[inline(never)]
    pub(super) fn replay(&mut self, digits: &[u32], kept: usize, last: usize) -> Result<()> {
        let frame = &self.frames[kept];
        self.runs.truncate(frame.first_run + frame.left.len());
        self.stack.top = frame.top;
        for i in kept..last {
            if self.below.rising() {
                self.step::<true>(digits, i)?;
            } else {
                self.step::<false>(digits, i)?;
            }
        }
        Ok(())
    }

    /// Computes frame `i + 1` from frame `i`.
    #[inline(always)]
    fn step<const RISING: bool>(&mut self, digits: &[u32], i: usize) -> Result<()> {
        let (above, digit) = (self.frames[i], i64::from(digits[i]));
        let (sum, after) = (above.sum - digit, (digits.len() - 1 - i) as i64);
        let sums = self.below.region().tails[i + 1];
        // In a binary row, only the columns at this level can move here.
        let floor = if RISING && i > 0 { digits[i - 1] } else { 0 };
        let left = Span::new(above.left.lo - i64::from(digits[i] - floor), above.left.hi)
            .within(sum - sums.hi, sum - sums.lo)
            .within(0, self.row);
        // Each column takes at most one unit of a binary row, so the next digit plus what is
        // left to place is at most the number of columns.
        let columns = match after {
            0 => i64::from(u32::MAX),
            _ => self.columns.min(sum - (after - 1) * digit),
        };
        let first_run = self.runs.len();
        if !left.is_empty() {
            let classes = (self.below).classes(i + 1, Span::new(sum - left.hi, sum - left.lo));
            for (rest, &class) in (left.lo..).zip(classes.iter().rev()) {
                let line = Line {
                    above: &above,
                    digit: digits[i],
                    rest,
                    class,
                    peers: classes.len(),
                };
                let run = if RISING {
                    self.binary_move(&line, floor, (columns - rest).max(0) as u32)?
                } else {
                    self.integer_move(&line)?
                };
                self.runs.push(run);
            }
        }
        self.frames[i + 1] = Frame {
            sum,
            left,
            first_run,
            top: self.stack.top,
        };
        Ok(())
    }

    /// Lists the choices of a move among `columns` columns, for tails from number `skip` on.
    #[inline(always)]
    fn gather<const RISING: bool>(&mut self, line: &Line, columns: u32, skip: u64) -> usize {
        let left = line.above.left;
        let moves = Span::new(left.lo - line.rest, left.hi - line.rest).within(0, columns.into());
        if moves.is_empty() {
            return 0;
        }
        let first = line.above.run(line.rest + moves.lo);
        let mut found = 0;
        for (moved, run) in (moves.lo as u32..).zip(&self.runs[first..][..moves.len()]) {
            if let Some(rank) = run.first(RISING, line.digit - moved, self.below.cuts()) {
                let address = run.address(rank + skip, self.width);
                self.terms[found] = Term { address, moved };
                found += 1;
            }
        }
        found
    }

    /// The address of the only term, if it has weight 1: its counts can then be used in place.
    #[inline(always)]
    fn unchanged(&self, terms: usize, columns: u32) -> Option<u64> {
        let Term { address, moved } = self.terms[0];
        (terms == 1 && (moved == 0 || moved == columns) && Stack::in_memory(address))
            .then_some(address)
    }

    /// A binary move's weight is the same for all tails: `floor` is the node's previous digit.
    #[inline(always)]
    fn binary_move(&mut self, line: &Line, floor: u32, highest: u32) -> Result<Run> {
        let (class, cuts) = (line.class, self.below.cuts());
        let (lo, hi) = (class.lo.max(line.digit), class.hi.min(highest));
        if lo > hi {
            return Ok(Run::EMPTY);
        }
        let (from, to) = (cuts[class.cut(true, hi)], cuts[class.cut(true, lo) + 1]);
        let columns = line.digit - floor;
        let terms = self.gather::<true>(line, columns, from);
        if terms == 0 {
            return Ok(Run::EMPTY);
        }
        let address = match self.unchanged(terms, columns) {
            Some(address) => address,
            None => {
                let limbs = (to - from) as usize * self.width;
                let address = self.stack.reserve(limbs, line.peers);
                (self.stack).sum(address, limbs, columns, &self.terms[..terms])?;
                address
            }
        };
        let base = address - from * self.width as u64;
        Ok(Run {
            base,
            lo,
            hi,
            class,
        })
    }

    /// An integer move's weight depends on the tail's first digit: columns that came down to
    /// this level may move on.
    #[inline(always)]
    fn integer_move(&mut self, line: &Line) -> Result<Run> {
        let (class, cuts) = (line.class, self.below.cuts());
        let least = (line.above.left.lo - line.rest).max(0) as u32;
        let (lo, hi) = (class.lo, class.hi.min(line.digit - least));
        if lo > hi {
            return Ok(Run::EMPTY);
        }
        let (mut base, width) = (None, self.width);
        for next in lo..=hi {
            let (from, to) = (
                cuts[class.cut(false, next)],
                cuts[class.cut(false, next) + 1],
            );
            let columns = line.digit - next;
            let terms = self.gather::<false>(line, columns, from);
            if lo == hi {
                if terms == 0 {
                    return Ok(Run::EMPTY);
                }
                base = self.unchanged(terms, columns);
                if base.is_some() {
                    break;
                }
            }
            let all = cuts[class.cut(false, hi) + 1] as usize * width;
            let base = *base.get_or_insert_with(|| self.stack.reserve(all, line.peers));
            let (address, limbs) = (base + from * width as u64, (to - from) as usize * width);
            (self.stack).sum(address, limbs, columns, &self.terms[..terms])?;
        }
        Ok(base.map_or(Run::EMPTY, |base| Run {
            base,
            lo,
            hi,
            class,
        }))
    }
}

/// One run of the frame being computed.
struct Line<'a> {
    above: &'a Frame,
    /// The node's digit that this move lowers.
    digit: u32,
    /// What the row places at the later digits.
    rest: i64,
    class: Class,
    peers: usize,
}
