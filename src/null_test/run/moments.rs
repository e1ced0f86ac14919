//! What is kept of each entry's values, and the figures that follow from it.
//!
//! Each entry is summed as its distance from a *centre*, which is one of its values, so that little is
//! lost to cancellation. Sums of whole numbers are exact while they are small, in any order.

use std::sync::Mutex;

use super::scores::Pooled;
use crate::options::{Context, lock};
use crate::system::with_fast_bits;

/// What threads add to side by side, as far as the memory allows each its own.
pub struct Shards<T>(Vec<Mutex<T>>);

impl<T> Shards<T> {
    /// `bytes` is the size of what `make` makes.
    pub fn new(context: &Context, bytes: usize, make: impl Fn() -> T) -> Self {
        let shards = (context.memory() / 4 / bytes as u64).clamp(1, context.threads() as u64);
        Self((0..shards).map(|_| Mutex::new(make())).collect())
    }

    pub fn with(&self, work: impl FnOnce(&mut T)) {
        work(&mut lock(
            &self.0[rayon::current_thread_index().unwrap_or(0) % self.0.len()],
        ));
    }

    pub fn merged(self, merge: impl Fn(T, T) -> T) -> T {
        let all = self.0.into_iter().filter_map(|it| it.into_inner().ok());
        all.reduce(merge).expect("there is one")
    }
}

/// The sums and the extremes of one entry's distances from its centre.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    distances: f64,
    squares: f64,
    least: f64,
    most: f64,
}

impl Sums {
    #[inline(always)]
    fn add(&mut self, distance: f64, weight: f64) {
        self.distances += weight * distance;
        self.squares += weight * distance * distance;
        // Unlike `f64::min` and `max`, these become one instruction each.
        let pick = |is_beyond, end| if is_beyond { distance } else { end };
        self.least = pick(distance < self.least, self.least);
        self.most = pick(distance > self.most, self.most);
    }

    /// The mean distance among `n`, and the sum of squared deviations from it. The mean's whole part is
    /// taken out first, which for whole numbers is exact.
    pub fn spread(&self, n: f64) -> (f64, f64) {
        let whole = (self.distances / n).trunc();
        let part = self.distances - whole * n;
        let squares = self.squares - whole * (self.distances + part);
        (whole + part / n, (squares - part * part / n).max(0.0))
    }

    /// The mean of `n` values with this `centre`.
    pub fn mean(&self, centre: f64, n: f64) -> f64 {
        match centre.fract() == 0.0 && (centre * n).abs() < EXACT {
            true => (centre * n + self.distances) / n,
            false => centre + self.distances / n,
        }
    }

    pub fn is_finite(&self) -> bool {
        self.squares.is_finite()
    }

    /// The `n` values, with the `observed` one unless it is among them already.
    pub fn pooled(mut self, centre: f64, observed: Option<f64>, mut n: f64) -> Pooled {
        if let Some(observed) = observed {
            self.add(observed - centre, 1.0);
            n += 1.0;
        }
        // Measured from the least, the rounding of whole numbers does not depend on which was observed.
        let distances = self.distances - self.least * n;
        let from_least = Self {
            distances,
            squares: self.squares - self.least * (self.distances + distances),
            ..self
        };
        let (mean, squares) = from_least.spread(n);
        Pooled {
            least: centre + self.least,
            most: centre + self.most,
            mean: centre + self.least + mean,
            variance: squares / n,
            len: n,
        }
    }
}

/// Whole numbers below this are exact, with room for the steps in between.
pub const EXACT: f64 = (1u64 << 50) as f64;

pub fn add<V: Copy + Into<f64>>(sums: &mut [Sums], centres: &[V], values: &[V], weight: f64) {
    with_fast_bits(
        #[inline(always)]
        || {
            for ((sums, &centre), &value) in sums.iter_mut().zip(centres).zip(values) {
                sums.add(value.into() - centre.into(), weight);
            }
        },
    );
}

pub fn merged(mut all: Vec<Sums>, other: Vec<Sums>) -> Vec<Sums> {
    for (sums, other) in all.iter_mut().zip(other) {
        sums.distances += other.distances;
        sums.squares += other.squares;
        (sums.least, sums.most) = (sums.least.min(other.least), sums.most.max(other.most));
    }
    all
}
