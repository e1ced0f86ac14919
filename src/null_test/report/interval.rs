//! The interval of Clopper and Pearson (1934) for a binomial proportion.

use special::Beta;

/// The exact 95% interval after `hits` in `trials`.
pub fn clopper_pearson(hits: u64, trials: u64) -> (f64, f64) {
    let (k, misses) = (hits as f64, (trials - hits) as f64);
    let low = match hits {
        0 => 0.0,
        _ => beta_quantile(0.025, k, misses + 1.0),
    };
    let high = match trials - hits {
        0 => 1.0,
        _ => beta_quantile(0.975, k + 1.0, misses),
    };
    (low, high)
}

/// By bisection, which cannot fail to converge however lopsided the distribution is. It starts
/// seven standard deviations around the mean: by Chebyshev's inequality both quantiles are inside.
fn beta_quantile(probability: f64, a: f64, b: f64) -> f64 {
    let mean = a / (a + b);
    let reach = 7.0 * (mean * (b / (a + b)) / (a + b + 1.0)).sqrt();
    let (mut low, mut high) = ((mean - reach).max(0.0), (mean + reach).min(1.0));
    let ln_beta = a.ln_beta(b);
    for _ in 0..64 {
        let middle = low.midpoint(high);
        if middle.inc_beta(a, b, ln_beta) < probability {
            low = middle;
        } else {
            high = middle;
        }
    }
    low.midpoint(high)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_qbeta_in_r() {
        for (hits, trials, low, high) in [
            (0, 1, 0.0, 9.75e-01),
            (1, 1, 2.5e-02, 1.0),
            (3, 10, 6.67395111777345e-02, 6.52452850059997e-01),
            (0, 10_000, 0.0, 3.68819914618762e-04),
            (1, 10_000, 2.53177759347468e-06, 5.57036997947047e-04),
            (10_000, 10_000, 9.99631180085381e-01, 1.0),
            (467, 1_000_000, 4.25608379373238e-04, 5.11328228224703e-04),
            (
                32_200,
                1_000_000,
                3.18548611788375e-02,
                3.25478519195801e-02,
            ),
            (
                500_000,
                1_000_000,
                4.99019519195312e-01,
                5.00980480804688e-01,
            ),
            (
                999_999,
                1_000_000,
                9.99994428369345e-01,
                9.99999974682192e-01,
            ),
            (2, 1_000_000_000, 2.42209278635738e-10, 7.22468764885059e-09),
            (
                400_000_000,
                1_000_000_000,
                3.99969636157988e-01,
                4.00030364420886e-01,
            ),
        ] {
            let found = clopper_pearson(hits, trials);
            let near = |a: f64, b: f64| (a - b).abs() <= 1e-5 * (high - low);
            assert!(
                near(found.0, low) && near(found.1, high),
                "{hits} of {trials}: {found:?}"
            );
        }
    }
}
