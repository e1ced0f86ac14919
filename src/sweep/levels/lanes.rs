//! Counting the nodes of many heads at once.
//!
//! Deep frames have short strips, and finding those costs far more than adding them. But what
//! follows a head depends only on its length, its last digit and its sum. So a head's frame is put
//! aside once it is small. Frames that go on alike are then interleaved, one in each *lane* of a
//! very wide count, and one replay counts the nodes of them all.

use std::ops::Range;
use std::sync::MutexGuard;
use std::time::{Duration, Instant};

use super::Workers;
use super::replay::{Frame, Replay, Strip};
use super::stack::{Stack, Top};
use crate::error::Result;
use crate::options::{Context, lock};
use crate::sweep::seam::{Below, Counter, FEW_LIMBS};
use crate::sweep::width::{Width, with_width};
use crate::sweep::{Lattice, Span, Walker};

// The three sizes were tuned on Madbird, Nccoast, Polyante, Sipoobrd, half20 and H_10(20), on a
// Zen 3. A factor of 4 either way in any one of them cost up to a quarter of the speed.

/// The limbs of frames and counts that may wait. More give more lanes, but leave the cache.
const WAITING_LIMBS: usize = 1 << 20;

/// A frame of up to this many limbs is put aside. A small layer needs smaller ones to have enough
/// heads: twice the square root of its limbs.
const FRAME_LIMBS: usize = 2048;

/// The limbs of all lanes together.
const LANE_LIMBS: usize = 96;

/// Wider counts make strips long enough by themselves: graded100-binary, with 16, gained nothing.
const WIDEST: usize = 12;

/// A smaller layer has too few heads that go on alike: clubs took a fifth longer with lanes.
const FEWEST_NODES: u64 = 12_000;

/// A head of two digits is fixed by its last digit and its sum, so no other goes on like it.
const SHORTEST_HEAD: usize = 3;

/// After this long, the counts so far are handed on, so that a build can commit them.
const MOMENT: Duration = Duration::from_millis(100);

/// The frames that were put aside.
#[derive(Default)]
pub(super) struct Waiting {
    heads: Vec<Head>,
    strips: Vec<SavedStrip>,
    limbs: Vec<u64>,
}

struct Head {
    /// Its length, its last digit, and the sum of the digits after it.
    kind: (u32, u32, i64),
    /// The ranks of the head's nodes.
    ranks: Range<u64>,
    left: Span,
    first_strip: usize,
}

struct SavedStrip {
    /// The first digits of its tails.
    lo: u32,
    hi: u32,
    /// Where its counts start in [`Waiting::limbs`].
    start: usize,
}

impl Waiting {
    /// The memory that waits, in limbs.
    fn size(&self) -> usize {
        self.limbs.len() + (size_of_val(&self.heads[..]) + size_of_val(&self.strips[..])) / 8
    }

    fn strip(&self, head: &Head, left: i64) -> Option<&SavedStrip> {
        let strip = || &self.strips[head.first_strip + (left - head.left.lo) as usize];
        (head.left.contains(left).then(strip)).filter(|strip| strip.lo <= strip.hi)
    }
}

pub struct InLanes<'a> {
    context: &'a Context,
    heads: (Walker<'a>, Replay<'a>),
    /// The frames of `heads` up to this one are those of its walker's node.
    depth: usize,
    /// The frame that the pass starts from.
    first: usize,
    tails: (Walker<'a>, Replay<'a>),
    waiting: MutexGuard<'a, Waiting>,
    /// The limbs of the frames and counts that may wait.
    room: usize,
    /// The limbs of a frame that is put aside, at most; 0 without lanes.
    small: usize,
}

impl<'a> InLanes<'a> {
    pub fn new(
        context: &'a Context,
        (workers, worker): (&'a Workers, usize),
        below: Below<'a>,
        above: &'a Lattice,
    ) -> Self {
        let worker = &workers.0[worker];
        let replay = |stack| (Walker::new(above), Replay::on(stack, below, above.region()));
        let heads = replay(Stack::new(context, below.counts, lock(&worker.heads)));
        let (nodes, width) = (above.len(), below.counts.width());
        let (mut room, mut small) = (FEW_LIMBS, 0);
        if width <= WIDEST && nodes >= FEWEST_NODES {
            room = WAITING_LIMBS.min(heads.1.stack.room() / 4);
            let for_layer = 2 * (nodes * width as u64).isqrt() as usize;
            small = for_layer.min(FRAME_LIMBS).min(room / 16);
        }
        Self {
            context,
            heads,
            depth: 0,
            first: below.head.map_or(0, |head| head.len),
            tails: replay(Stack::for_lanes(context, width, lock(&worker.tails))),
            waiting: lock(&worker.waiting),
            room,
            small,
        }
    }

    /// Counts the first node of `ranks` onto `out`, or leaves room there for all those with some
    /// head of it. Returns their number.
    fn start(&mut self, ranks: Range<u64>, out: &mut Vec<u64>) -> Result<u64> {
        let ((walker, replay), room, small) = (&mut self.heads, self.room, self.small);
        let kept = walker.seek(ranks.start).min(self.depth).max(self.first);
        let width = replay.width;
        let digits = walker.digits();
        let can_wait = |i: usize, frame: &Frame| {
            let nodes = walker.sharing(i);
            frame.limbs <= small
                && (SHORTEST_HEAD..digits.len() - 1).contains(&i)
                && (nodes.start == ranks.start && nodes.end <= ranks.end)
                && (nodes.end - nodes.start) * width as u64 <= room as u64
        };
        self.depth = kept;
        if small > 0 {
            let suffices = |i, frame: &Frame| i + 2 >= digits.len() || can_wait(i, frame);
            self.depth = replay.advance(digits, kept, suffices)?;
        }
        if small == 0 || !can_wait(self.depth, &replay.frames[self.depth]) {
            let start = out.len();
            out.resize(start + width, 0);
            self.depth = replay.count_into(digits, self.depth, &mut out[start..])?;
            return Ok(1);
        }
        let (frame, waiting) = (replay.frames[self.depth], &mut *self.waiting);
        let nodes = walker.sharing(self.depth);
        waiting.heads.push(Head {
            kind: (self.depth as u32, digits[self.depth - 1], frame.sum),
            ranks: nodes.clone(),
            left: frame.left,
            first_strip: waiting.strips.len(),
        });
        for strip in &replay.strips[frame.first_strip..][..frame.left.len()] {
            let (Strip { lo, hi, .. }, start) = (*strip, waiting.limbs.len());
            waiting.strips.push(SavedStrip { lo, hi, start });
            let tails = strip.ranks(replay.below);
            if !tails.is_empty() {
                let limbs = (tails.end - tails.start) as usize * width;
                let address = strip.address(tails.start, width);
                let counts = replay.stack.read(address, limbs)?;
                waiting.limbs.extend_from_slice(counts);
            }
        }
        out.resize(out.len() + (nodes.end - nodes.start) as usize * width, 0);
        Ok(nodes.end - nodes.start)
    }

    /// Counts the nodes of the waiting heads into `out`, which starts at the rank `first`.
    fn finish(&mut self, first: u64, out: &mut [u64]) -> Result<()> {
        let width = self.heads.1.width;
        self.waiting.heads.sort_unstable_by_key(|head| head.kind);
        let (waiting, (walker, replay)) = (&*self.waiting, &mut self.tails);
        for alike in waiting.heads.chunk_by(|a, b| a.kind == b.kind) {
            let groups = alike.len().div_ceil(LANE_LIMBS / width);
            for heads in alike.chunks(alike.len().div_ceil(groups)) {
                self.context.check()?;
                with_width!(width, |width| {
                    interleave(width, waiting, heads, replay);
                    count_lanes(width, heads, (walker, replay), first, out)?;
                });
            }
        }
        Ok(())
    }
}

impl Counter for InLanes<'_> {
    fn count(&mut self, mut ranks: Range<u64>, out: &mut Vec<u64>) -> Result<()> {
        let (first, since) = (ranks.start, Instant::now());
        let waiting = &mut *self.waiting;
        waiting.heads.clear();
        waiting.strips.clear();
        waiting.limbs.clear();
        for started in 1u64.. {
            self.context.check()?;
            ranks.start += self.start(ranks.clone(), out)?;
            // Reading the clock takes as long as a cheap node does.
            let late = (started < 16 || started % 16 == 0) && since.elapsed() > MOMENT;
            if late || ranks.is_empty() || self.waiting.size() + out.len() >= self.room {
                break;
            }
        }
        self.finish(first, out)
    }
}

/// Makes one frame of those of `heads`, and starts `replay` from it. A head has 0 for the tails
/// that only others have.
#[inline(always)]
fn interleave(width: impl Width, waiting: &Waiting, heads: &[Head], replay: &mut Replay) {
    let ((position, _, sum), below) = (heads[0].kind, replay.below);
    let (width, mut all) = (width.get(), Span::EMPTY);
    heads.iter().for_each(|head| all.include(head.left));
    (replay.width, replay.stack.top) = (width * heads.len(), Top::default());
    replay.strips.clear();
    for left in all.lo..=all.hi {
        let class = below.class(position as usize, sum - left);
        let saved = || heads.iter().map(|head| waiting.strip(head, left));
        let (lo, hi) = (saved().flatten()).fold((u32::MAX, 0), |(lo, hi), strip| {
            (lo.min(strip.lo), hi.max(strip.hi))
        });
        if lo > hi {
            replay.strips.push(Strip::EMPTY);
            continue;
        }
        let tails = class.ranks(below.rising(), lo, hi, below.cuts());
        let (address, limbs) =
            (replay.stack).zeros((tails.end - tails.start) as usize * replay.width);
        for (lane, strip) in saved().enumerate() {
            let Some(strip) = strip else { continue };
            let own = class.ranks(below.rising(), strip.lo, strip.hi, below.cuts());
            let from = &waiting.limbs[strip.start..][..(own.end - own.start) as usize * width];
            let mut at = (own.start - tails.start) as usize * replay.width + lane * width;
            for count in from.chunks_exact(width) {
                limbs[at..at + width].copy_from_slice(count);
                at += replay.width;
            }
        }
        let base = address - tails.start * replay.width as u64;
        replay.strips.push(Strip::new(base, class, lo, hi));
    }
    replay.frames[position as usize] = Frame {
        sum,
        left: all,
        first_strip: 0,
        limbs: 0,
        top: replay.stack.top,
    };
}

/// Goes through the nodes of the first head, and so through those of all.
#[inline(always)]
fn count_lanes(
    width: impl Width,
    heads: &[Head],
    (walker, replay): (&mut Walker, &mut Replay),
    first: u64,
    out: &mut [u64],
) -> Result<()> {
    let (width, position) = (width.get(), heads[0].kind.0 as usize);
    let (mut counts, mut depth) = (vec![0; replay.width], position);
    for (step, rank) in heads[0].ranks.clone().enumerate() {
        let kept = walker.seek(rank).clamp(position, depth);
        depth = replay.count_into(walker.digits(), kept, &mut counts)?;
        for (head, count) in heads.iter().zip(counts.chunks_exact(width)) {
            let node = (head.ranks.start - first) as usize + step;
            out[node * width..][..width].copy_from_slice(count);
        }
    }
    Ok(())
}
