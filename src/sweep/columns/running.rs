//! The running sums of a [sweep by columns](super), one for each ray.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::error::{Error, ErrorKind, Result};
use crate::message::{Message, message};
use crate::options::Context;
use crate::settings::MEMORY;
use crate::sweep::limbs::{self, ExactDivisor};
use crate::sweep::{Region, Walker, seam::Below};

/// The running sums of all rays, through the slice of points that hold `units` more than a child.
pub struct RunningSums<'a> {
    pub(super) context: &'a Context,
    /// Upper bounds on the sorted column sums.
    pub(super) caps: Vec<usize>,
    /// `rooms[j]` is the sum of the caps after position j.
    pub(super) rooms: Vec<usize>,
    /// `offsets[j][v]`: the rays ahead of those that have v at position j, all else equal.
    pub(super) offsets: Vec<Vec<usize>>,
    /// The points of a slice are on different rays, so threads never share a limb.
    pub(super) sums: Vec<AtomicU64>,
    pub(super) width: usize,
    pub(super) child_total: usize,
    pub(super) units: usize,
}

/// The number of rays under `above`.
fn rays(above: &Region) -> f64 {
    let caps = &above.digits[..above.len() - 1];
    // No ray has fewer, and no budget has room for more.
    if caps[0].hi > 1 << 24 && caps.len() > 1 {
        return caps[0].hi as f64 * (caps[1].hi + 1) as f64;
    }
    let mut through = vec![1.0];
    for cap in caps[1..].iter().rev() {
        let longer = (0..=cap.hi as usize).scan(0.0, |rays, v| {
            *rays += through[v.min(through.len() - 1)];
            Some(*rays)
        });
        through = longer.collect();
    }
    let beyond = (caps[0].len() as i64 + caps[0].lo - through.len() as i64).max(0);
    through.iter().sum::<f64>() + beyond as f64 * through[through.len() - 1]
}

/// The bytes that the running sums under `above` take.
pub fn bytes(above: &Region, width: usize) -> f64 {
    8.0 * (rays(above) * width as f64 + (above.digits[0].hi * above.len() as i64) as f64)
}

/// The bytes that running sums may take. Every ray is needed for every slice, so they are
/// never spilled.
pub fn room(context: &Context) -> f64 {
    (context.memory() / 2).max(24 << 20) as f64
}

/// Says what budget has [`room`] for running sums of `needed` bytes.
pub fn shortage(needed: f64) -> Message {
    let megabytes = (needed * 2.0 / f64::from(1 << 20)).ceil();
    let enough = MEMORY.is(format!("{megabytes:.0}M"));
    message!("sweeping these margins by columns needs {} or more", enough)
}

impl<'a> RunningSums<'a> {
    /// The sums through the slice of the children themselves.
    pub fn new(context: &'a Context, below: Below, above: &Region) -> Result<Self> {
        let width = below.counts.width();
        let needed = bytes(above, width);
        if needed > room(context) {
            return Err(Error::new(ErrorKind::OutOfReach, shortage(needed)));
        }
        let caps: Vec<usize> = above.digits.iter().map(|span| span.hi as usize).collect();
        let mut offsets = vec![Vec::new(); caps.len() - 1];
        for j in (0..offsets.len()).rev() {
            let following = |v: usize| match offsets.get(j + 1) {
                Some(next) => next[v.min(caps[j + 1]) + 1],
                None => 1,
            };
            let mut ahead = vec![0; caps[j] + 2];
            (0..=caps[j]).for_each(|v| ahead[v + 1] = ahead[v] + following(v));
            offsets[j] = ahead;
        }
        let limbs = offsets[0][caps[0] + 1] * width;
        let running = Self {
            context,
            sums: (0..limbs).map(|_| AtomicU64::new(0)).collect(),
            rooms: Vec::from_iter(caps.iter().scan(caps.iter().sum::<usize>(), |room, cap| {
                *room -= cap;
                Some(*room)
            })),
            caps,
            offsets,
            width,
            child_total: below.lattice.region().total() as usize,
            units: 0,
        };
        let (mut walker, mut rays) = (Walker::new(below.lattice), Vec::new());
        below.counts.for_pieces(|first, piece| {
            for (rank, count) in (first..).zip(piece.chunks_exact(width)) {
                walker.seek(rank);
                running.rays_of(walker.digits(), &mut rays);
                rays.iter().for_each(|&ray| running.store(ray, count));
            }
            context.check()
        })?;
        Ok(running)
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn units(&self) -> usize {
        self.units
    }

    /// All limbs, for saving and restoring a checkpoint.
    pub fn limbs(&self) -> &[AtomicU64] {
        &self.sums
    }

    /// Declares that [`limbs`](Self::limbs) were overwritten with those after `units` slices.
    pub fn restored(&mut self, units: usize) {
        self.units = units;
    }

    /// The rays through `point`, one for each column.
    #[inline]
    pub fn rays_of(&self, point: &[u32], rays: &mut Vec<usize>) {
        let at = |j: usize, i: usize| self.offsets[j][point[i] as usize];
        let mut ray: usize = (1..point.len()).map(|i| at(i - 1, i)).sum();
        rays.clear();
        rays.push(ray);
        for i in 1..point.len() {
            ray = ray + at(i - 1, i - 1) - at(i - 1, i);
            rays.push(ray);
        }
    }

    /// Reads the limbs of a ray's sum.
    #[inline(always)]
    pub fn sum(&self, ray: usize, width: usize) -> impl Fn(usize) -> u64 {
        let limbs = &self.sums[ray * width..][..width];
        move |i| limbs[i].load(Relaxed)
    }

    #[inline(always)]
    fn store(&self, ray: usize, sum: &[u64]) {
        let limbs = &self.sums[ray * sum.len()..][..sum.len()];
        (limbs.iter().zip(sum)).for_each(|(limb, &value)| limb.store(value, Relaxed));
    }

    /// F of a point in the next slice, from its `rays`.
    pub fn next_count(&self, rays: &[usize], count: &mut [u64]) {
        count.fill(0);
        for &ray in rays {
            limbs::add(count, self.sum(ray, self.width));
        }
        ExactDivisor::new(self.units as u64 + 1).divide(count);
    }
}
