//! An interval that holds for any weights between 0 and their bound, and whenever the draws stop:
//! the empirical Bernstein confidence sequence of Waudby-Smith and Ramdas (2024).
//!
//! Take the weights X as shares of the bound, with the mean μ. Each has a bet λ below 1 and a guess
//! c at μ, which depend only on earlier draws. With ψ(λ) = -ln(1 - λ) - λ, the exponential of the
//! sum of ±λ (X - μ) - ψ(λ) (X - c)² is a supermartingale. By Ville's inequality it ever reaches 1
//! / δ with a chance of at most δ.

use libm::{exp, log, log1p};

use crate::sequential::Tally;

/// A larger bet gains next to nothing.
const LARGEST_BET: f64 = 0.95;

#[derive(Clone, Copy)]
pub struct Proof {
    ln_bound: f64,
    /// The half width that is wanted, as a share of the count.
    precision: f64,
    /// The sums of λ and of λ X.
    bets: f64,
    winnings: f64,
    /// ln(1 / δ), and the sum of ψ(λ) (X - c)².
    penalty: f64,
}

impl Proof {
    /// The proof for one of `parts` factors, whose product is to have this `precision` in 95% of
    /// runs.
    pub fn new(ln_bound: f64, precision: f64, parts: f64) -> Self {
        Self {
            ln_bound,
            precision: libm::expm1(log1p(precision) / parts),
            bets: 0.0,
            winnings: 0.0,
            penalty: log(2.0 * parts / 0.05),
        }
    }

    /// The mean and the variance of the X of a `tally`.
    fn moments(&self, tally: &Tally) -> [f64; 2] {
        let mean = exp(tally.ln_mean() - self.ln_bound).min(1.0);
        // Weights that are all 0 have an infinite spread.
        [mean, mean * mean * tally.spread().min(tally.draws as f64)]
    }

    /// The λ that suits draws like those that are `known`, and its ψ.
    fn bet(&self, known: &Tally) -> [f64; 2] {
        let [mean, variance] = self.moments(known);
        let bet = f64::min(
            1.0 / (1.0 + variance / (self.precision * mean)),
            LARGEST_BET,
        );
        [bet, -log1p(-bet) - bet]
    }

    /// How many more draws are needed, if they are like those that are `known`.
    pub fn wanted(&self, known: &Tally) -> f64 {
        let ([mean, variance], [bet, psi]) = (self.moments(known), self.bet(known));
        let lacking = self.penalty - self.precision * self.winnings;
        (lacking / (bet * self.precision * mean - psi * variance)).max(0.0)
    }

    /// Takes in a `round` of draws, before which these were `known`.
    pub fn add(&mut self, known: &Tally, round: &Tally) {
        let ([guess, _], [mean, variance]) = (self.moments(known), self.moments(round));
        let ([bet, psi], draws) = (self.bet(known), round.draws as f64);
        self.bets += draws * bet;
        self.winnings += draws * bet * mean;
        self.penalty += draws * psi * (variance + (mean - guess).powi(2));
    }

    /// The logarithms of the interval's lower end, of its middle, and of its upper end.
    pub fn ln_interval(&self) -> [f64; 3] {
        let at = |penalty: f64| ((self.winnings + penalty) / self.bets).clamp(0.0, 1.0);
        [-self.penalty, 0.0, self.penalty].map(|it| self.ln_bound + log(at(it)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_round_of_dead_ends_narrows_the_interval_from_above() {
        let (mut known, mut round) = (Tally::EMPTY, Tally::EMPTY);
        (0..100).for_each(|k| known.add(if k < 2 { 0.0 } else { f64::NEG_INFINITY }));
        (0..1000).for_each(|_| round.add(f64::NEG_INFINITY));
        let mut proof = Proof::new(0.0, 0.3, 1.0);
        proof.add(&known, &round);
        let [low, _, high] = proof.ln_interval().map(exp);
        assert!(low == 0.0 && (0.003..0.03).contains(&high), "{high}");
    }
}
