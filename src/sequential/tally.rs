//! The mean and the spread of weights, which are given by their logarithms.

use libm::{exp, log};

/// A variance allows for this many more dead ends than were seen. Otherwise weights that are equal
/// but for rare ones would claim to be exact.
const UNSEEN: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct Tally {
    pub draws: u64,
    /// The work that the draws took.
    pub work: u64,
    /// The sums are in units of the largest weight, so that none overflows.
    ln_largest: f64,
    sum: f64,
    squares: f64,
}

impl Tally {
    pub const EMPTY: Self = Self {
        draws: 0,
        work: 0,
        ln_largest: f64::NEG_INFINITY,
        sum: 0.0,
        squares: 0.0,
    };

    pub fn add(&mut self, ln_weight: f64) {
        self.merge(Self {
            draws: 1,
            work: 0,
            ln_largest: ln_weight,
            sum: 1.0,
            squares: 1.0,
        });
    }

    pub fn merge(&mut self, other: Self) {
        self.draws += other.draws;
        self.work = self.work.saturating_add(other.work);
        if other.ln_largest > f64::NEG_INFINITY {
            let largest = self.ln_largest.max(other.ln_largest);
            let [own, their] = [self.ln_largest, other.ln_largest].map(|it| exp(it - largest));
            self.sum = own * self.sum + their * other.sum;
            self.squares = own * own * self.squares + their * their * other.squares;
            self.ln_largest = largest;
        }
    }

    pub fn ln_mean(&self) -> f64 {
        self.ln_largest + log(self.sum / self.draws.max(1) as f64)
    }

    /// How many draws of equal weight they are worth.
    pub fn effective(&self) -> f64 {
        self.sum * self.sum / self.squares.max(1.0)
    }

    pub fn effective_share(&self) -> f64 {
        self.effective() / self.draws.max(1) as f64
    }

    /// The variance of one weight over the square of the mean.
    pub fn spread(&self) -> f64 {
        (self.effective_share().recip() - 1.0).max(0.0)
    }

    /// The variance of the mean of `draws` such weights, over its square. It allows for [`UNSEEN`]
    /// more dead ends.
    pub fn variance(&self, draws: f64) -> f64 {
        (self.spread() + UNSEEN / draws) / draws
    }

    /// The number of draws whose mean has this [`variance`](Self::variance).
    pub fn draws_for(&self, variance: f64) -> f64 {
        let spread = self.spread();
        (spread + (spread * spread + 4.0 * UNSEEN * variance).sqrt()) / (2.0 * variance)
    }

    pub fn work_each(&self) -> f64 {
        self.work as f64 / self.draws as f64
    }
}
