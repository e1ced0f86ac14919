//! The null distribution, in bounded memory.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

/// The most distinct values that are kept.
const CAPACITY: usize = 4096;

/// How often each value came. Values are kept as they are until there are too many, and from then
/// on rounded to a grid that doubles as needed.
#[derive(Default)]
pub(crate) struct Histogram {
    /// By the bits of the value.
    counts: HashMap<u64, f64, FixedState>,
    grid: Option<f64>,
}

impl Histogram {
    /// `value` must be finite.
    pub fn add(&mut self, value: f64, weight: f64) {
        self.insert(value, weight);
        while self.counts.len() > CAPACITY {
            let points = self.points();
            let range = points[points.len() - 1].0 / 2.0 - points[0].0 / 2.0;
            // A power of two, so that each grid's points lie on the one before.
            let first = (range / CAPACITY as f64).log2().floor().exp2();
            self.grid = Some(self.grid.map_or(first.max(f64::MIN_POSITIVE), |g| 2.0 * g));
            self.counts.clear();
            for (value, count) in points {
                self.insert(value, count);
            }
        }
    }

    fn insert(&mut self, value: f64, count: f64) {
        let value = self.grid.map_or(value, |g| (value / g).floor() * g);
        // Adding 0 turns -0 into 0.
        *self.counts.entry((value + 0.0).to_bits()).or_default() += count;
    }

    /// The values in ascending order, with their counts.
    pub fn points(&self) -> Vec<(f64, f64)> {
        let mut points = Vec::from_iter(self.counts.iter().map(|(&v, &n)| (f64::from_bits(v), n)));
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_values_are_rounded_and_none_is_lost() {
        let mut histogram = Histogram::default();
        (0..100_000).for_each(|i| histogram.add(f64::from(i) / 7.0 - 50.0, 1.0));
        let points = histogram.points();
        assert!((CAPACITY / 4..=CAPACITY).contains(&points.len()));
        assert_eq!(points.iter().map(|point| point.1).sum::<f64>(), 100_000.0);
        let inner = &points[1..points.len() - 1];
        assert!(inner.iter().all(|point| point.1 == inner[0].1), "not flat");
    }
}
