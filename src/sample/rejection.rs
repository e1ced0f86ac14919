//! Rejection sampling: each sample is the first of its own attempts that is accepted, and so is
//! exact.

use std::sync::Arc;

use num_traits::ToPrimitive;
use rayon::prelude::*;

use super::Counted;
use super::engine::{Batch, Drawer, Engine, Pulse, Samples, Streams, Unbatched, in_place};
use crate::error::Result;
use crate::moves::{Compositions, Deck, Draft, Purpose, Random, Shuffle};
use crate::plan::Candidate;
use crate::problem::{Mask, Matrix, Problem};

/// Rejection can be cancelled after this much work, which takes about 10 ms.
const WORK_A_PULSE: u64 = 1 << 20;

/// The attempts that one thread checks at a time.
const CHECKED_TOGETHER: usize = 256;

/// Calls `pulse` once enough `work` has added up since the last call.
pub fn pulse_if_due(work: &mut u64, pulse: Pulse) -> Result<()> {
    if *work >= WORK_A_PULSE {
        *work = 0;
        pulse(0.0)?;
    }
    Ok(())
}

/// Integer tables whose lines are drawn as compositions.
pub struct Composed {
    compositions: Arc<Compositions>,
    blank: Matrix,
}

impl Composed {
    pub fn new(problem: &Problem, compositions: &Arc<Compositions>) -> Result<Self> {
        Ok(Self {
            compositions: Arc::clone(compositions),
            blank: Matrix::zeros(problem.rows().len(), problem.cols().len())?,
        })
    }
}

impl Unbatched for Composed {
    fn drawer<'a>(&'a self, streams: &'a Streams) -> Box<dyn Drawer + 'a> {
        let mut draft = Draft::default();
        in_place(&self.blank, move |sample, matrix, pulse| {
            let mut random = Random::new(streams.get(sample), Purpose::Attempts);
            while !self.compositions.attempt(&mut draft, &mut random, matrix) {
                pulse_if_due(&mut draft.work, pulse)?;
            }
            Ok(())
        })
    }
}

/// Tables of shuffled individuals, of which those that use a forbidden cell are rejected.
pub struct Shuffled {
    shuffle: Arc<Shuffle>,
    mask: Option<Mask>,
    blank: Matrix,
}

impl Shuffled {
    pub fn new(problem: &Problem, shuffle: &Arc<Shuffle>) -> Result<Self> {
        Ok(Self {
            shuffle: Arc::clone(shuffle),
            mask: problem.mask().cloned(),
            blank: problem.blank()?,
        })
    }
}

impl Unbatched for Shuffled {
    fn drawer<'a>(&'a self, streams: &'a Streams) -> Box<dyn Drawer + 'a> {
        let mut deck = Deck::default();
        in_place(&self.blank, move |sample, matrix, pulse| {
            let (mut random, mut work) = (Random::new(streams.get(sample), Purpose::Attempts), 0);
            loop {
                self.shuffle.draw(&mut deck, &mut random, matrix);
                if self
                    .mask
                    .as_ref()
                    .is_none_or(|it| it.broken_by(matrix).is_none())
                {
                    return Ok(());
                }
                work += 1 + self.shuffle.nanoseconds as u64 / 10;
                pulse_if_due(&mut work, pulse)?;
            }
        })
    }
}

/// Mask rejection: samples from the counts, of which those that use a forbidden cell are rejected.
pub struct MaskRejection {
    counted: Counted,
    mask: Mask,
    /// About how many attempts a sample needs.
    attempts_each: f64,
}

impl MaskRejection {
    pub fn new(counted: Counted, mask: &Mask, candidate: &Candidate) -> Self {
        Self {
            attempts_each: candidate.seconds_per_sample / counted.seconds_per_sample - 1.0,
            counted,
            mask: mask.clone(),
        }
    }

    /// Roughly how many matrices avoid the forbidden cells; at least 1.
    pub fn guess(&self) -> f64 {
        (self.counted.count.to_f64().unwrap_or(f64::MAX) / self.attempts_each).max(1.0)
    }

    /// Which of the `attempts` avoid the forbidden cells.
    fn accepted(&self, attempts: Streams) -> Result<Vec<bool>> {
        let context = attempts.context.clone();
        let (mut passed, check) = (vec![false; attempts.len()], |_| context.check());
        let batch = self.counted.prepare(attempts, &check)?;
        let chunks = passed.par_chunks_mut(CHECKED_TOGETHER).enumerate();
        context.install(|| {
            chunks.try_for_each_init(
                || batch.drawer(),
                |drawer, (chunk, passed)| {
                    for (sample, passed) in (chunk * CHECKED_TOGETHER..).zip(passed) {
                        *passed = self.mask.broken_by(drawer.draw(sample, &check)?).is_none();
                        context.check()?;
                    }
                    Result::<()>::Ok(())
                },
            )
        })?;
        Ok(passed)
    }
}

impl Engine for MaskRejection {
    fn batch_size(&self) -> u64 {
        self.counted.batch_size()
    }

    /// Finds each sample's first good attempt, in rounds that keep the counts' batches full.
    fn prepare(&self, streams: Streams, pulse: Pulse) -> Result<Box<dyn Batch + '_>> {
        let listing = |attempts: Vec<(u64, u64)>, later: u64| Streams {
            samples: Samples::Attempts(attempts),
            later,
            ..streams.clone()
        };
        let mut attempts = Vec::from_iter((0..streams.len()).map(|k| (streams.get(k).sample, 0)));
        let (mut open, mut round) = (Vec::from_iter(0..attempts.len()), 0.0);
        while !open.is_empty() {
            // Attempts after a sample's first good one are wasted, so it gets a part of its share.
            let room = self.batch_size() as usize / open.len();
            let each = ((self.attempts_each / 4.0 + round) as usize).clamp(1, room.max(1));
            let tries = open.iter().flat_map(|&k| {
                let (sample, next) = attempts[k];
                (next..next + each as u64).map(move |attempt| (sample, attempt))
            });
            let passed = self.accepted(listing(tries.collect(), streams.later + 1))?;
            let (before, mut passed) = (open.len(), passed.chunks(each));
            open.retain(|&k| {
                let first = passed
                    .next()
                    .and_then(|tried| tried.iter().position(|&good| good));
                attempts[k].1 += first.unwrap_or(each) as u64;
                first.is_none()
            });
            pulse(0.9 * (before - open.len()) as f64)?;
            round += 1.0;
        }
        (self.counted).prepare(listing(attempts, streams.later), &|_| pulse(0.0))
    }
}
