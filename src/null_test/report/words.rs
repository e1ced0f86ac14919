//! The words and numbers that all reports share.

use crate::message::{Message, message};
use crate::settings::STEPS;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// What lets a reader repeat a test, beside its seed.
pub fn record(fingerprint: &str) -> String {
    format!("fixmat {VERSION}, fingerprint {fingerprint}")
}

pub fn drifting() -> Message {
    message!(
        "The chain is still drifting between half way and its end. P-values stay valid, in that \
         false positives are no more common, but they can be far too small or too large for this \
         matrix. Means and effect sizes are biased too: raise {}.",
        STEPS
    )
}

pub fn filled_in_words((observed, mean): (u64, f64)) -> String {
    match mean == observed as f64 {
        true => format!("{observed} observed, and as many in the null"),
        false => format!(
            "{observed} observed, and {} on average in the null, which does not keep their number",
            significant(mean, 4)
        ),
    }
}

/// `value` rounded to `digits` significant ones, or to the unit if that is finer, without trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{:.*e}", digits - 1, value + 0.0);
    let rounded: f64 = scientific.parse().unwrap_or(value);
    let size = rounded.abs();
    if size != 0.0 && !(1e-4..1e15).contains(&size) {
        format!("{rounded:e}")
    } else if size >= 10f64.powi(digits as i32) {
        format!("{value:.0}")
    } else {
        rounded.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::grouped;

    #[test]
    fn numbers_are_short_and_whole_ones_keep_every_digit() {
        let values = [
            0.0,
            333.0,
            4.269230769,
            -0.00046749,
            9.99999e-7,
            123456789.0,
        ];
        assert_eq!(
            values.map(|value| significant(value, 4)),
            ["0", "333", "4.269", "-0.0004675", "1e-6", "123456789"]
        );
        assert_eq!([999, 1_008_092].map(grouped), ["999", "1,008,092"]);
    }
}
