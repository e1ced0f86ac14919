//! Adding a slice to the running sums, and taking it out again.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::running::RunningSums;
use crate::error::Result;
use crate::sweep::limbs::{self, ExactDivisor};
use crate::sweep::width::{Width, with_width};

/// With fewer rays than this, handing a slice to other threads costs more than it saves. It
/// is not tuned: such a slice takes about 0.1 ms.
const PARALLEL_RAYS: usize = 20_000;

impl RunningSums<'_> {
    /// Adds the next slice.
    pub fn advance(&mut self) -> Result<()> {
        self.units += 1;
        self.sweep::<true>(self.units)
    }

    /// Takes the last slice out again. Each of a point's n rays holds its F too by now, so
    /// they add up to (k + n) F.
    pub fn retreat(&mut self) -> Result<()> {
        self.sweep::<false>(self.units + self.caps.len())?;
        self.units -= 1;
        Ok(())
    }

    fn sweep<const FORWARD: bool>(&self, divisor: usize) -> Result<()> {
        let (total, columns) = (self.child_total + self.units, self.caps.len());
        let (lowest, highest) = (total.div_ceil(columns), self.caps[0].min(total));
        let divisor = ExactDivisor::new(divisor as u64);
        let part = |lo: usize, hi: usize| {
            with_width!(self.width, |width| {
                let mut slice = Slice::<_, FORWARD> {
                    running: self,
                    width,
                    divisor,
                    rays: vec![0; columns * columns],
                    spare: Default::default(),
                };
                slice.visit(0, (lo, hi), total, 0);
            }, 1 2 3);
            self.context.check()
        };
        if self.sums.len() < PARALLEL_RAYS * self.width || self.context.threads() == 1 {
            return part(lowest, highest);
        }
        let step = if columns == 2 { 4096 } else { 1 };
        let starts = (lowest..highest + 1).into_par_iter().step_by(step);
        (self.context).install(|| starts.try_for_each(|lo| part(lo, highest.min(lo + step - 1))))
    }
}

/// One thread's walk through the points of a slice.
struct Slice<'a, W, const FORWARD: bool> {
    running: &'a RunningSums<'a>,
    width: W,
    divisor: ExactDivisor,
    /// Row j: for each column before j, the offsets so far of the ray without that column.
    rays: Vec<usize>,
    spare: [Vec<u64>; 2],
}

impl<W: Width, const FORWARD: bool> Slice<'_, W, FORWARD> {
    /// Visits the points whose columns from `j` on add up to `rest`, with column `j` in
    /// `lo..=hi`. `whole` is the offset so far of a ray that keeps all columns before `j`.
    fn visit(&mut self, j: usize, (lo, hi): (usize, usize), rest: usize, whole: usize) {
        let RunningSums { caps, offsets, .. } = self.running;
        let n = caps.len();
        // The later columns take no more than this one each, and no more than they have.
        let beyond = rest.saturating_sub(self.running.rooms[j]);
        let lo = lo.max(rest.div_ceil(n - j)).max(beyond);
        let values = lo..hi.min(caps[j]).min(rest) + 1;
        if j + 2 == n {
            return self.last_two(values, rest, whole);
        }
        for value in values {
            let (above, here) = self.rays[j * n..].split_at_mut(n);
            for i in 0..j {
                here[i] = above[i] + offsets[j - 1][value];
            }
            here[j] = whole;
            self.visit(j + 1, (0, value), rest - value, whole + offsets[j][value]);
        }
    }

    /// The innermost loop. A ray's last entry is its own offset.
    #[inline(always)]
    fn last_two(&mut self, values: Range<usize>, rest: usize, whole: usize) {
        let sums = &self.running.sums[..];
        let divisor = self.divisor;
        let n = self.running.caps.len();
        let heads = &self.rays[(n - 2) * n..][..n - 2];
        let offsets = n
            .checked_sub(3)
            .map_or(&[][..], |j| &self.running.offsets[j]);
        let [first, second] = &mut self.spare;
        let (mut count, mut sum) = (self.width.zeros(first), self.width.zeros(second));
        let width = self.width.get();
        let (count, sum) = (&mut count.as_mut()[..width], &mut sum.as_mut()[..width]);
        for value in values {
            let last = rest - value;
            let tail = offsets.get(value).map_or(0, |offset| offset + last);
            count.fill(0);
            for &head in heads {
                add_ray(sums, head + tail, count);
            }
            add_ray(sums, whole + last, count);
            add_ray(sums, whole + value, count);
            divisor.divide(count);
            let mut previous = usize::MAX;
            for &head in heads {
                change_ray::<FORWARD>(sums, (head + tail, &mut previous), count, sum);
            }
            change_ray::<FORWARD>(sums, (whole + last, &mut previous), count, sum);
            change_ray::<FORWARD>(sums, (whole + value, &mut previous), count, sum);
        }
    }
}

#[inline(always)]
fn add_ray(sums: &[AtomicU64], ray: usize, count: &mut [u64]) {
    let limbs = &sums[ray * count.len()..][..count.len()];
    limbs::add(count, |k| limbs[k].load(Relaxed));
}

/// Adds `count` to a ray's sum, or takes it out. Equal columns are neighbours and share a ray, which
/// has the point only once.
#[inline(always)]
fn change_ray<const FORWARD: bool>(
    sums: &[AtomicU64],
    (ray, previous): (usize, &mut usize),
    count: &[u64],
    spare: &mut [u64],
) {
    if std::mem::replace(previous, ray) == ray {
        return;
    }
    let limbs = &sums[ray * count.len()..][..count.len()];
    for k in 0..count.len() {
        spare[k] = limbs[k].load(Relaxed);
    }
    if FORWARD {
        limbs::add(spare, |k| count[k]);
    } else {
        limbs::take(spare, count);
    }
    for k in 0..count.len() {
        limbs[k].store(spare[k], Relaxed);
    }
}
