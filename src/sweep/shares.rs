//! Dividing a range of work between threads.

use std::ops::{Range, RangeInclusive};
use std::sync::Mutex;

use rayon::prelude::*;

use crate::error::Result;
use crate::options::{Context, lock};

/// A share's last blocks are 1/128 of it, or this long if that is at most 1/16. Two threads then idle
/// for 3.4% of counting four real matrices, against 5.6% with 1/16 throughout.
const SMALL_BLOCK: u64 = 1024;

/// Each worker goes through a contiguous share, since neighbouring nodes share most of their
/// work. One that runs out takes the far half of the largest share that is left.
pub struct Shares {
    left: Mutex<Vec<Range<u64>>>,
    blocks: RangeInclusive<u64>,
}

impl Shares {
    /// Runs `work(worker, shares)` on `workers` threads, with `0..len` to share in blocks of at
    /// most `block`. A failure stops the others at their next block.
    pub fn run(
        context: &Context,
        workers: usize,
        len: u64,
        block: u64,
        work: impl Fn(usize, &Self) -> Result<()> + Sync,
    ) -> Result<()> {
        let parts = workers as u64;
        let share = |worker: u64| len * worker / parts..len * (worker + 1) / parts;
        let least = (len / parts / 128).max(SMALL_BLOCK).min(len / parts / 16);
        let shares = Self {
            left: Mutex::new((0..parts).map(share).collect()),
            // Large blocks fill the lanes of a level sweep. They halve toward the end of a share,
            // so that all workers end at about one time.
            blocks: least.clamp(1, block)..=block,
        };
        let worker = |worker| work(worker, &shares).inspect_err(|_| lock(&shares.left).fill(0..0));
        if workers == 1 {
            return worker(0);
        }
        let workers = (0..workers).into_par_iter().with_max_len(1);
        context.install(|| workers.try_for_each(worker))
    }

    pub fn next(&self, worker: usize) -> Option<Range<u64>> {
        let mut left = lock(&self.left);
        if left[worker].is_empty() {
            let largest = left.iter_mut().max_by_key(|it| it.end - it.start)?;
            // Starting afresh costs more than the last few blocks do.
            if largest.end - largest.start <= 2 * self.blocks.start() {
                return None;
            }
            let middle = largest.start.midpoint(largest.end);
            let taken = middle..std::mem::replace(&mut largest.end, middle);
            left[worker] = taken;
        }
        let share = &mut left[worker];
        let start = share.start;
        let block = ((share.end - start) / 2).clamp(*self.blocks.start(), *self.blocks.end());
        share.start = share.end.min(start + block);
        Some(start..share.start)
    }
}
