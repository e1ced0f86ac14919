//! Drawing on all threads, in order and in bounded memory.
//!
//! A range of samples is cut into *batches*, which the engine prepares, and a batch into *chunks*,
//! each drawn by one thread. A *window* is as many samples as are held in memory at once.

use std::ops::Range;
use std::sync::Mutex;

use super::NullModel;
use super::engine::{Batch, Pulse, Samples, Streams};
use super::relay::relay;
use crate::error::Result;
use crate::options::lock;
use crate::problem::Matrix;

/// A chunk has at most `CHUNK_CELLS` cells, which stay in the cache, and takes about
/// `CHUNK_SECONDS`.
const CHUNK_CELLS: usize = 1 << 17;
const CHUNK_SECONDS: f64 = 0.005;

/// With fewer chunks for each thread, threads would often wait for a window's first one.
const CHUNKS_A_THREAD: u64 = 8;

impl NullModel {
    /// The samples with these numbers in the stream of `seed`. After an error there are no more.
    ///
    /// They are prepared in batches, so one long range is much cheaper than many short ones.
    pub fn samples(&self, seed: u64, indices: Range<u64>) -> impl Iterator<Item = Result<Matrix>> {
        let (mut batches, size) = (Some(self.batches(seed, indices)), self.problem.size());
        let mut current: Option<(Box<dyn Batch>, Range<usize>)> = None;
        let mut next_window = move || -> Result<Option<Vec<Vec<Matrix>>>> {
            // They are put back unless something fails.
            let Some(mut later) = batches.take() else {
                return Ok(None);
            };
            let pulse = |_| self.context.check();
            let (batch, left) = match current.take().filter(|(_, left)| !left.is_empty()) {
                Some(unfinished) => unfinished,
                None => {
                    let Some(streams) = later.next() else {
                        return Ok(None);
                    };
                    let all = 0..streams.len();
                    (self.engine.prepare(streams, &pulse)?, all)
                }
            };
            let window = left.start..left.end.min(left.start + self.window_size(size));
            let keep = |kept: &mut Vec<Matrix>, _, matrix: &Matrix| kept.push(matrix.clone());
            let mut drawn = Vec::new();
            let deliver = |_, kept| {
                drawn.push(kept);
                Ok(())
            };
            let samples = (&*batch, window.clone(), size);
            self.draw(samples, |_| Vec::new(), keep, deliver, &pulse)?;
            (batches, current) = (Some(later), Some((batch, window.end..left.end)));
            Ok(Some(drawn))
        };
        std::iter::from_fn(move || next_window().transpose()).flat_map(|window| {
            let (drawn, error) =
                window.map_or_else(|e| (Vec::new(), Some(e)), |drawn| (drawn, None));
            drawn.into_iter().flatten().map(Ok).chain(error.map(Err))
        })
    }

    /// Folds chunks of consecutive samples on all threads, each into the `T` that `start` gives for
    /// their numbers, and hands those to `deliver` in order. A chain's samples are taken `half_way`
    /// if asked. `cells` is the room that one sample takes.
    pub(crate) fn fold<T: Send>(
        &self,
        seed: u64,
        indices: Range<u64>,
        (half_way, cells): (bool, usize),
        start: impl Fn(Range<u64>) -> T + Sync,
        add: impl Fn(&mut T, u64, &Matrix) + Sync,
        mut deliver: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let context = &self.context;
        let task = if half_way {
            "looking for drift"
        } else {
            "sampling"
        };
        let total = indices.end.saturating_sub(indices.start) as f64;
        for mut streams in self.batches(seed, indices.clone()) {
            streams.half_way = half_way;
            let (first, len) = (streams.get(0).sample, streams.len());
            let before = (first - indices.start) as f64;
            // The samples' worth of this batch that is done, and the most that it may show.
            let done = Mutex::new((0.0, 0.9 * len as f64));
            let advance = |worth: f64| {
                let mut done = lock(&done);
                done.0 = f64::min(done.0 + worth, done.1);
                context.report(task, (before + done.0) / total);
                context.check()
            };
            let batch = self.engine.prepare(streams, &advance)?;
            let prepared = lock(&done).0;
            let each = 1.0 - prepared / len as f64;
            let pulse = |worth: f64| advance(each * worth);
            let start = |it: Range<usize>| start(first + it.start as u64..first + it.end as u64);
            let add = |folded: &mut T, sample: usize, matrix: &Matrix| {
                add(folded, first + sample as u64, matrix);
            };
            let window = self.window_size(cells);
            let delivered = |samples: usize| {
                let worth = |samples: usize| prepared + each * samples.min(len) as f64;
                let mut done = lock(&done);
                *done = (done.0.max(worth(samples)), worth(samples + window));
            };
            let deliver = |end, folded| {
                deliver(folded)?;
                delivered(end);
                advance(0.0)
            };
            delivered(0);
            self.draw((&*batch, 0..len, cells), start, add, deliver, &pulse)?;
        }
        Ok(())
    }

    /// Folds the chunks of some `samples`, which are positions in `batch`, and delivers each with the
    /// position at which it ends.
    fn draw<T: Send>(
        &self,
        (batch, samples, cells): (&dyn Batch, Range<usize>, usize),
        start: impl Fn(Range<usize>) -> T + Sync,
        add: impl Fn(&mut T, usize, &Matrix) + Sync,
        mut deliver: impl FnMut(usize, T) -> Result<()> + Send,
        pulse: Pulse,
    ) -> Result<()> {
        // Drawers that are not in use. Their buffers cost more to make than to fill.
        let idle = Mutex::new(Vec::new());
        let fold = |chunk: Range<usize>| {
            self.context.check()?;
            let drawer = lock(&idle).pop();
            let mut drawer = drawer.unwrap_or_else(|| batch.drawer());
            let mut folded = start(chunk.clone());
            for sample in chunk.clone() {
                add(&mut folded, sample, drawer.draw(sample, pulse)?);
            }
            lock(&idle).push(drawer);
            Ok((chunk.end, folded))
        };
        let chunk = self.chunk_size(cells);
        let (chunks, held) = (chunks(samples, chunk), self.window_size(cells) / chunk);
        let deliver = |(end, folded)| deliver(end, folded);
        self.context.install(|| relay(chunks, held, fold, deliver))
    }

    fn chunk_size(&self, cells: usize) -> usize {
        let in_time = (CHUNK_SECONDS / self.seconds_per_sample) as usize;
        (CHUNK_CELLS / cells).min(in_time).max(1)
    }

    /// At up to 8 bytes a cell, a window takes a quarter of the memory.
    pub(crate) fn window_size(&self, cells: usize) -> usize {
        let (context, chunk) = (&self.context, self.chunk_size(cells));
        let affordable = context.memory() / 32 / (cells * chunk) as u64;
        let chunks = (CHUNKS_A_THREAD * context.threads() as u64).min(affordable);
        chunk * chunks.max(1) as usize
    }

    /// Equally large batches.
    fn batches(&self, seed: u64, mut left: Range<u64>) -> impl Iterator<Item = Streams> + use<> {
        let (size, context) = (self.engine.batch_size(), self.context.clone());
        std::iter::from_fn(move || {
            let samples = left.end.checked_sub(left.start).filter(|&n| n > 0)?;
            let (start, batches) = (left.start, samples.div_ceil(size));
            left.start += samples.div_ceil(batches);
            Some(Streams {
                context: context.clone(),
                seed,
                stratum: 0,
                samples: Samples::Range(start..left.start),
                later: batches - 1,
                half_way: false,
            })
        })
    }
}

fn chunks(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let end = range.end;
    (range.step_by(size)).map(move |start| start..end.min(start + size))
}
