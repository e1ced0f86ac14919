//! A row's step by the level sweep: replay each visited node, then follow its tickets back
//! through the frames.

use std::ops::Range;
use std::sync::Mutex;

use super::all_counts::{Children, load};
use super::descent::{Descent, HEADER, Step, Tickets, key};
use crate::build::Layer;
use crate::error::Result;
use crate::options::{Context, lock};
use crate::sweep::levels::{Chooser, Replay};
use crate::sweep::limbs;
use crate::sweep::width::{Width, with_width};
use crate::sweep::{Lattice, Region, Shares};

/// The most tickets that a worker takes at a time. Not tuned.
const CHUNK: usize = 256;

/// Some tickets on their way to the next layer.
struct Chunk<'a> {
    first: usize,
    keys: &'a mut [u64],
    records: &'a mut [u64],
}

/// One worker's replay, and the node that it has counted last.
struct Follower<'a> {
    replay: Replay<'a>,
    width: usize,
    /// The index of the whole layer below, unless the replay's is that one.
    whole: Option<&'a Lattice>,
    node: Option<u32>,
    fingerprint: u64,
    chooser: Chooser,
}

pub struct ByLevels;

impl Descent for ByLevels {
    fn batch_size(&self, nodes: u64, depth: u64) -> u64 {
        (nodes / 2).min(nodes.saturating_mul(16) / depth)
    }

    fn takes_part_of_a_layer(&self) -> bool {
        true
    }

    fn step(&self, step: &Step, children: &Children) -> Result<Tickets> {
        step.by_levels(children)
    }
}

impl Step<'_> {
    fn by_levels(&self, below: &Children) -> Result<Tickets> {
        let (context, samples) = (&self.streams.context, self.stands_on.len());
        let width = match below {
            Children::Whole(layer) => layer.counts.width(),
            Children::Region(layer, _) => layer.counts.width(),
            Children::EachAlone(stored, _) => {
                limbs::limbs_for(stored.bits() + self.above.growth(self.row))
            }
        };
        let mut next = Tickets::new(samples, width);
        let (stride, size) = (
            next.stride,
            (samples / context.threads() / 64).clamp(1, CHUNK),
        );
        let chunks = next
            .keys
            .chunks_mut(size)
            .zip(next.records.chunks_mut(size * stride));
        let chunks: Vec<_> = (chunks.zip((0..).step_by(size)))
            .map(|((keys, records), first)| {
                Mutex::new(Chunk {
                    first,
                    keys,
                    records,
                })
            })
            .collect();
        let workers = context.threads().min(samples);
        Shares::run(
            context,
            workers,
            chunks.len() as u64,
            1,
            |worker, shares| {
                let mut mine = std::iter::from_fn(|| shares.next(worker))
                    .flatten()
                    .map(|i| {
                        let mut chunk = lock(&chunks[i as usize]);
                        self.tickets.gather(chunk.first, chunk.records, stride);
                        context.check().map(|()| chunk)
                    });
                let (layer, whole) = match below {
                    Children::Whole(layer) => (&**layer, None),
                    Children::Region(layer, whole) => (layer, Some(whole)),
                    Children::EachAlone(stored, whole) => {
                        let context = context.with_memory(context.memory() / workers as u64);
                        return mine.try_for_each(|chunk| {
                            let (mut chunk, mut done) = (chunk?, 0);
                            for same in self.stands_on[chunk.first..][..chunk.keys.len()]
                                .chunk_by(|a, b| a == b)
                            {
                                let node = Region::hull(
                                    self.above.notation,
                                    self.above.len(),
                                    self.digits(same[0]),
                                );
                                let children =
                                    Lattice::new(node.children(self.row, whole.region()))?;
                                let layer = load(&context, stored, children, self.above, self.row)?;
                                let mut follower =
                                    self.follower(&context, &layer, Some(whole), worker);
                                self.follow(&mut follower, &mut chunk, done..done + same.len())?;
                                done += same.len();
                            }
                            Ok(())
                        });
                    }
                };
                let mut follower = self.follower(context, layer, whole, worker);
                mine.try_for_each(|chunk| {
                    let mut chunk = chunk?;
                    let all = 0..chunk.keys.len();
                    self.follow(&mut follower, &mut chunk, all)
                })
            },
        )?;
        drop(chunks);
        Ok(next)
    }

    fn follower<'a>(
        &'a self,
        context: &'a Context,
        layer: &'a Layer,
        whole: Option<&'a Lattice>,
        worker: usize,
    ) -> Follower<'a> {
        let below = layer.under(self.row);
        Follower {
            replay: Replay::new(context, (self.workers, worker), below, self.above),
            width: layer.counts.width(),
            whole,
            node: None,
            fingerprint: 0,
            chooser: Chooser::default(),
        }
    }

    /// Moves the tickets at `places` in `chunk` to their children.
    fn follow(
        &self,
        follower: &mut Follower,
        chunk: &mut Chunk,
        places: Range<usize>,
    ) -> Result<()> {
        with_width!(follower.width, |width| match self.above.notation.rises() {
            true => self.follow_at::<true>(width, follower, chunk, places),
            false => self.follow_at::<false>(width, follower, chunk, places),
        }, 1 2 3)
    }

    #[inline(never)]
    fn follow_at<const RISING: bool>(
        &self,
        width: impl Width,
        follower: &mut Follower,
        chunk: &mut Chunk,
        places: Range<usize>,
    ) -> Result<()> {
        let stride = chunk.records.len() / chunk.keys.len();
        let Follower {
            replay, chooser, ..
        } = follower;
        for i in places {
            let node = self.stands_on[chunk.first + i];
            if follower.node != Some(node) {
                let (last, digits) = (
                    follower.node.map_or(&[][..], |last| self.digits(last)),
                    self.digits(node),
                );
                let kept = last.iter().zip(digits).take_while(|(a, b)| a == b).count();
                follower.fingerprint = replay.visit(digits, kept, chooser)?;
                follower.node = Some(node);
            }
            let (header, ticket) = chunk.records[i * stride..][..stride].split_at_mut(HEADER);
            if header[1] != follower.fingerprint {
                return Err(self.counted.counts.mismatch(self.layer));
            }
            let rank;
            (rank, header[1]) =
                replay.choose::<RISING>(width, chooser, &mut ticket[..width.get()])?;
            let rank = follower
                .whole
                .map_or(Some(rank), |whole| whole.rank(&chooser.child));
            chunk.keys[i] = key(rank.expect("a child lies in its layer"), chunk.first + i);
        }
        Ok(())
    }
}
