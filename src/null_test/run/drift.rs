//! Telling whether a chain is too short, from its samples half way and at the end.

/// The deviate that counts as drift. A settled chain passes it less than once in 5,000 tests.
const DEVIATE: f64 = 4.0;

/// How many of `samples` are also looked at half way: an eighth, or what takes about a second.
pub(crate) fn checked(samples: u64, seconds_per_sample: f64) -> u64 {
    let wanted = (128 + samples / 8).max(seconds_per_sample.recip() as u64);
    samples.min(wanted).min(10_000)
}

/// Whether a statistic's level or spread differs between the two, which are paired by sample.
pub(crate) fn is_drifting(half_way: &[f64], end: &[f64]) -> bool {
    let pairs = || half_way.iter().zip(end);
    let centre = pairs().map(|(a, b)| a + b).sum::<f64>() / (2 * pairs().count()) as f64;
    let changes = |measure: &dyn Fn(f64) -> f64| {
        let steps = pairs().map(|(&a, &b)| measure(b) - measure(a));
        let (sum, squares) = steps.fold((0.0, 0.0), |(s, q), step| (s + step, q + step * step));
        f64::abs(sum) > DEVIATE * f64::sqrt(squares)
    };
    changes(&|value| value) || changes(&|value| (value - centre).abs())
}
