//! What is kept of each pair's overlaps, and the figures that follow from it.

use super::super::reference::Reference;
use super::super::statistic::Alternative;
use super::report::Pair;
use super::scores::Pooled;

pub struct Moments<'a> {
    observed: &'a [u32],
    matrices: u64,
    sums: Vec<Sums>,
    /// The least and the most, with the observed overlap.
    ends: Vec<(u32, u32)>,
}

/// Of the differences from the observed overlap, which are below 2^32: none can overflow.
#[derive(Clone, Copy, Default)]
struct Sums {
    above: u64,
    below: u64,
    differences: i128,
    squares: u128,
}

impl Sums {
    /// The mean difference among `n`, and the sum of squared deviations from it. Whole numbers
    /// first take out the mean's whole part, so that nothing is lost to cancellation.
    fn spread(&self, n: u64) -> (f64, f64) {
        let n = i128::from(n);
        let (whole, part) = (self.differences / n, self.differences % n);
        let squares = self.squares - (whole * (self.differences + part)).unsigned_abs();
        let (part, n) = (part as f64, n as f64);
        (whole as f64 + part / n, squares as f64 - part * part / n)
    }
}

impl<'a> Moments<'a> {
    pub fn new(observed: &'a [u32]) -> Self {
        Self {
            observed,
            matrices: 0,
            sums: vec![Sums::default(); observed.len()],
            ends: observed.iter().map(|&overlap| (overlap, overlap)).collect(),
        }
    }

    pub fn bytes(pairs: u64) -> u64 {
        pairs * (size_of::<Sums>() + size_of::<(u32, u32)>()) as u64
    }

    pub fn add(&mut self, overlaps: &[u32]) {
        self.matrices += 1;
        for ((sums, &overlap), &observed) in self.sums.iter_mut().zip(overlaps).zip(self.observed) {
            sums.above += u64::from(overlap > observed);
            sums.below += u64::from(overlap < observed);
            sums.differences += i128::from(i64::from(overlap) - i64::from(observed));
            sums.squares += u128::from(u64::from(overlap.abs_diff(observed)).pow(2));
        }
        for (ends, &overlap) in self.ends.iter_mut().zip(overlaps) {
            *ends = (ends.0.min(overlap), ends.1.max(overlap));
        }
    }

    pub fn merged(mut self, other: Self) -> Self {
        self.matrices += other.matrices;
        for (sums, other) in self.sums.iter_mut().zip(other.sums) {
            sums.above += other.above;
            sums.below += other.below;
            sums.differences += other.differences;
            sums.squares += other.squares;
        }
        for (ends, other) in self.ends.iter_mut().zip(other.ends) {
            *ends = (ends.0.min(other.0), ends.1.max(other.1));
        }
        self
    }

    /// The observed matrix counts as one more sample here, unless it is among them already.
    pub fn pooled(&self, exhaustive: bool) -> impl Iterator<Item = Pooled> {
        let n = self.matrices + u64::from(!exhaustive);
        let all = self.sums.iter().zip(self.observed).zip(&self.ends);
        all.map(move |((sums, &observed), &(least, most))| {
            // Measured from the least, not even the rounding depends on which was observed.
            let shift = i128::from(observed - least);
            let differences = sums.differences + shift * i128::from(n);
            let added = shift * (sums.differences + differences);
            let from_least = Sums {
                differences,
                squares: sums.squares.strict_add_signed(added),
                ..*sums
            };
            let (mean, squares) = from_least.spread(n);
            Pooled {
                least,
                most,
                mean: f64::from(least) + mean,
                variance: squares / n as f64,
            }
        })
    }

    /// The results for the pairs of so many `rows`. `family` has, for each, the matrices whose
    /// largest score reaches its own.
    pub fn pairs(
        &self,
        rows: usize,
        family: impl Iterator<Item = u64>,
        alternative: Alternative,
        reference: Reference,
    ) -> Vec<Pair> {
        let n = self.matrices;
        let places = (0..rows).flat_map(|a| (a + 1..rows).map(move |b| (a, b)));
        let all = places.zip(self.observed).zip(&self.sums).zip(family);
        let mut pairs = Vec::with_capacity(self.sums.len());
        pairs.extend(all.map(|((((row_a, row_b), &observed), sums), family)| {
            let (shift, squares) = sums.spread(n);
            let sd = (squares / reference.freedom()).sqrt();
            let (hits, tails) = alternative.hits(n - sums.below, n - sums.above);
            let p_value = f64::min(tails * reference.p_value(hits), 1.0);
            Pair {
                row_a,
                row_b,
                observed,
                mean: (i128::from(observed) * i128::from(n) + sums.differences) as f64 / n as f64,
                sd,
                ses: (sd > 0.0).then(|| (0.0 - shift) / sd),
                p_value,
                q_value: 1.0,
                p_family: reference.p_value(family).max(p_value),
            }
        }));
        // Benjamini and Hochberg: the least of p (pairs / rank) over this pair and all weaker ones.
        let mut order = Vec::from_iter(0..pairs.len());
        order.sort_by(|&a, &b| pairs[a].p_value.total_cmp(&pairs[b].p_value));
        let mut least = 1.0f64;
        for (before, &k) in order.iter().enumerate().rev() {
            least = least.min(pairs[k].p_value * (order.len() as f64 / (before + 1) as f64));
            pairs[k].q_value = least;
        }
        pairs
    }
}
