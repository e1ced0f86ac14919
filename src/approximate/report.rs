//! The result of an approximate count, and its words.

use std::f64::consts::LOG10_2;
use std::fmt;

use num_bigint::BigUint;

use crate::words::grouped;

/// What [`approximate_count`](crate::approximate_count) found. It displays as the command prints it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ApproximateCount {
    /// The exact count, where that was quicker.
    pub count: Option<BigUint>,
    /// The decimal logarithm of the count, or of its estimate. It is `None` if too few draws carried
    /// the weight.
    pub log10: Option<f64>,
    /// The lower end of the 95% interval. Without `log10`, it is a bound that fails in at most one
    /// run of a hundred, whatever the weights are.
    pub log10_low: f64,
    /// The upper end. Without `log10`, it is a bound that always holds.
    pub log10_high: f64,
    /// Whether the interval is proved to hold the count in 95% of the runs or more, or the count is
    /// exact. Otherwise it rests on the central limit theorem.
    pub proved: bool,
    /// How many matrices were drawn for the estimate.
    pub draws: u64,
    /// How many draws of equal weight those are worth.
    pub effective_draws: f64,
    /// The seed that repeats the draws.
    pub seed: u64,
}

impl ApproximateCount {
    pub(crate) fn exact(count: BigUint, seed: u64) -> Self {
        let shift = count.bits().saturating_sub(64);
        let top = (&count >> shift).iter_u64_digits().next().unwrap_or(0);
        let log10 = libm::log10(top as f64) + shift as f64 * LOG10_2;
        Self {
            count: Some(count),
            log10: Some(log10),
            log10_low: log10,
            log10_high: log10,
            proved: true,
            draws: 0,
            effective_draws: 0.0,
            seed,
        }
    }
}

/// 10 to the power `log10`, with `decimals` digits after the first.
fn scientific(log10: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$e}", libm::exp10(log10 - log10.floor()));
    let (digits, carry) = digits.split_once('e').expect("it has an exponent");
    format!("{digits}e{}", log10.floor() + f64::from(carry == "1"))
}

impl fmt::Display for ApproximateCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (low, high) = (self.log10_low, self.log10_high);
        match (&self.count, self.log10) {
            (Some(count), _) => return count.fmt(f),
            (None, Some(log10)) => {
                let decimals = (1.0 - libm::log10(high - low)).clamp(2.0, 12.0) as usize;
                let [count, least, most] =
                    [log10, low, high].map(|it| scientific(it, decimals - 1));
                let decimals = decimals + 1;
                writeln!(f, "about {count} (an estimate, not an exact count)")?;
                let basis = if self.proved {
                    "proved"
                } else {
                    "by the central limit theorem"
                };
                writeln!(f, "  95% interval  {least} to {most} ({basis})")?;
                writeln!(
                    f,
                    "  log10         {log10:.decimals$} ({low:.decimals$} to {high:.decimals$})"
                )?;
            }
            (None, None) => {
                let (low, high) = ((10.0 * low).floor() / 10.0, (10.0 * high).ceil() / 10.0);
                writeln!(
                    f,
                    "no estimate: too few draws carry the weight, so there are only bounds"
                )?;
                writeln!(
                    f,
                    "  log10         at least {low:.1} (wrong in at most 1 run of 100), and at most {high:.1}"
                )?;
            }
        }
        let draws = grouped(self.draws);
        let effective = grouped(self.effective_draws.round() as u64);
        write!(
            f,
            "  based on      {draws} draws, worth {effective} of equal weight; seed {} repeats them",
            self.seed
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_carries_into_the_exponent() {
        assert_eq!(scientific(2.999_999, 2), "1.00e3");
        assert_eq!(scientific(123_456.301_03, 3), "2.000e123456");
        assert_eq!(scientific(-0.001, 1), "1.0e0");
    }
}
