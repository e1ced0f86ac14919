//! One thread's part of a step by levels: replay each visited node, then follow its tickets back
//! through the [frames](crate::sweep::levels).

use std::ops::Range;

use super::descent::Step;
use super::intervals::{Edge, Intervals};
use super::moves::MoveCodec;
use super::paths::RowMoves;
use super::tickets::{HEADER, key};
use crate::build::Layer;
use crate::error::Result;
use crate::options::Context;
use crate::sweep::levels::{Chooser, Replay};
use crate::sweep::width::{Width, with_width};
use crate::sweep::{Lattice, limbs};

/// Some of a step's `tickets`, and their places on the next layer.
pub struct Chunk<'a> {
    pub tickets: Range<usize>,
    keys: &'a mut [u64],
    pub records: &'a mut [u64],
}

impl<'a> Chunk<'a> {
    pub fn new(first: usize, keys: &'a mut [u64], records: &'a mut [u64]) -> Self {
        Self {
            tickets: first..first + keys.len(),
            keys,
            records,
        }
    }
}

pub struct Follower<'a> {
    step: &'a Step<'a>,
    replay: Replay<'a>,
    width: usize,
    /// The index of the whole layer below, unless the replay's is that one.
    whole: Option<&'a Lattice>,
    /// The digits of the node that was counted last; empty before the first.
    digits: &'a [u32],
    fingerprint: u64,
    chooser: Chooser,
    intervals: Intervals,
    spare: Vec<u64>,
    codec: MoveCodec,
    row_moves: &'a mut RowMoves,
}

impl<'a> Follower<'a> {
    /// The follower of thread number `worker`, for nodes whose children are in `below`.
    pub fn new(
        step: &'a Step,
        (context, worker): (&'a Context, usize),
        below: &'a Layer,
        whole: Option<&'a Lattice>,
        row_moves: &'a mut RowMoves,
    ) -> Self {
        let (width, below) = (below.counts.width(), below.under(step.row));
        Self {
            step,
            replay: Replay::new(context, (step.workers, worker), below, step.above),
            width,
            whole,
            digits: &[],
            fingerprint: 0,
            chooser: Chooser::default(),
            intervals: Intervals::default(),
            spare: Vec::new(),
            codec: step.counted.codec(step.row as u32),
            row_moves,
        }
    }

    /// Moves some `tickets` of `chunk` to their children.
    pub fn follow(&mut self, chunk: &mut Chunk, tickets: Range<usize>) -> Result<()> {
        with_width!(self.width, |width| self.follow_at(width, chunk, tickets), 1 2 3)
    }

    #[inline(never)]
    fn follow_at(
        &mut self,
        width: impl Width,
        chunk: &mut Chunk,
        tickets: Range<usize>,
    ) -> Result<()> {
        let (step, stride) = (self.step, chunk.records.len() / chunk.keys.len());
        for (node, tickets) in step.nodes(tickets) {
            let end = step.visited.starts[node + 1];
            self.visit(step.digits(node), end - tickets.start)?;
            for place in tickets {
                let i = place - chunk.tickets.start;
                let record = &mut chunk.records[i * stride..][..HEADER + width.get()];
                step.tickets.copy(place, record);
                let (header, ticket) = record.split_at_mut(HEADER);
                if header[1] != self.fingerprint {
                    return Err(step.counted.counts.mismatch(step.layer));
                }
                let edge = match self.intervals.find(width, ticket) {
                    Some(edge) => edge,
                    None => self.choose(width, ticket, place + 1 < end)?,
                };
                limbs::divide(ticket, edge.weight);
                header[1] = edge.fingerprint;
                chunk.keys[i] = key(edge.rank, place);
                self.row_moves
                    .starts
                    .push([header[0] as u32, edge.moves_at]);
            }
        }
        Ok(())
    }

    /// Replays the node with these `digits`, unless it was the last one. `tickets` stand on it.
    fn visit(&mut self, digits: &'a [u32], tickets: usize) -> Result<()> {
        let last = std::mem::replace(&mut self.digits, digits);
        let kept = last.iter().zip(digits).take_while(|(a, b)| a == b).count();
        if kept < digits.len() {
            let count = self.replay.visit(digits, kept, &mut self.chooser)?;
            self.fingerprint = limbs::fingerprint(count);
            self.intervals.reset(count, tickets);
        }
        Ok(())
    }

    /// Follows a ticket that lies in no known interval, short of the last division. Its interval is
    /// kept if the node has `more` tickets.
    #[inline(never)]
    fn choose(&mut self, width: impl Width, ticket: &mut [u64], more: bool) -> Result<Edge> {
        let (chooser, mut before) = (&mut self.chooser, width.zeros(&mut self.spare));
        let (before, ticket) = (before.as_mut(), &mut ticket[..width.get()]);
        before.copy_from_slice(ticket);
        let choice = match self.step.above.notation.rises() {
            true => self.replay.choose::<true>(width, chooser, ticket)?,
            false => self.replay.choose::<false>(width, chooser, ticket)?,
        };
        let rank = (self.whole).map_or(Some(choice.rank), |whole| whole.rank(&chooser.child));
        let edge = Edge {
            rank: rank.expect("a child lies in its layer"),
            fingerprint: limbs::fingerprint(choice.count),
            weight: choice.scale,
            moves_at: self.row_moves.words.len() as u32,
        };
        (self.codec).write(self.digits, &chooser.child, &mut self.row_moves.words);
        if more && choice.undivided {
            self.intervals.add(edge, choice.count, before, ticket);
        }
        Ok(edge)
    }
}
