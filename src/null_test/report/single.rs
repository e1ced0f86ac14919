//! The result of a test, and its report in words.

use std::collections::BTreeSet;
use std::sync::Mutex;

use crate::message::{Message, display_as_message, message};
use crate::null_test::statistics::statistic::Alternative;
use crate::options::lock;
use crate::plan::{Method, grouped};
use crate::sample::Guarantee;
use crate::settings::STEPS;

pub(crate) fn drifting() -> Message {
    message!(
        "The chain is still drifting between half way and its end. P-values stay valid, in that \
         false positives are no more common, but they can be far too small or too large for this \
         matrix. Means and effect sizes are biased too: raise {}.",
        STEPS
    )
}

/// What a [`NullTest`](crate::NullTest) found for one statistic. It displays as a short report.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TestReport {
    /// The statistic's name.
    pub statistic: String,
    /// Its value on the observed matrix.
    pub observed: f64,
    /// The tail that was tested.
    pub alternative: Alternative,
    /// How many matrices were drawn, or listed if the test was exhaustive.
    pub samples: u64,
    /// The seed that repeats the test. An exhaustive test does not depend on it.
    pub seed: u64,
    /// The statistic's mean under the null model.
    pub mean: f64,
    /// Its standard deviation: over N - 1 for samples, over N if exhaustive.
    pub sd: f64,
    /// The standardized effect size, (observed - mean) / sd. `None` if the null has no spread.
    pub ses: Option<f64>,
    /// How many matrices were in the tail, ties included; in the smaller tail if two-sided.
    pub hits: u64,
    /// (hits + 1) / (samples + 1), or hits / samples if exhaustive. Doubled, up to 1, if two-sided.
    pub p_value: f64,
    /// The lower end of the 95% Clopper-Pearson interval for the true tail probability, doubled
    /// like the p-value. If the test was exhaustive, both ends are the p-value.
    ///
    /// A chain's interval covers only the error of its own draws, given its hub. The p-value of
    /// exact samples may lie outside it.
    pub ci_low: f64,
    /// The upper end of that interval.
    pub ci_high: f64,
    /// Whether every matrix was listed, which makes the p-value, mean and sd exact.
    pub exhaustive: bool,
    /// How the samples were drawn, and so what holds for them.
    pub guarantee: Guarantee,
    /// Whether a chain's statistic still changed between half way and the end. The p-value is valid
    /// all the same, but it can be far from that of exact samples either way, as can the mean, the
    /// effect size and the interval.
    pub drifting: bool,
    /// For integer matrices, the number of cells above 0: the observed one, and its mean under the null
    /// model. The null does not keep it, so a web of counts may have far more links in the samples.
    pub filled_cells: Option<(u64, f64)>,
    pub(crate) null_model: String,
    pub(crate) remark: Option<&'static str>,
    /// Ascending values and how often each came. Never empty.
    pub(crate) distribution: Vec<(f64, u64)>,
}

impl TestReport {
    /// The matrices that the observed one was compared with.
    pub(crate) fn null_size(&self) -> String {
        self.guarantee.matrices(self.samples)
    }

    /// The null distribution: its values in ascending order, and how often each came. Past 4,096
    /// values they are rounded down to an even grid.
    pub fn distribution(&self) -> &[(f64, u64)] {
        &self.distribution
    }

    /// What a reader could mistake the statistic for, such as a scale or another test.
    pub fn remark(&self) -> Option<&'static str> {
        self.remark
    }

    /// Says so if a chain is still drifting, or if the null has no spread, and why that may be.
    pub fn warning(&self) -> Option<&'static str> {
        // There are only a few such texts, and each is kept once.
        static KEPT: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
        let (text, mut kept) = (self.caution()?.text(), lock(&KEPT));
        let text = kept.get(&*text).copied().unwrap_or_else(|| text.leak());
        kept.insert(text);
        Some(text)
    }

    pub(crate) fn caution(&self) -> Option<Message> {
        Some(match (self.ses, self.exhaustive, self.samples) {
            _ if self.drifting => drifting(),
            (Some(_), ..) => return None,
            (None, false, _) if self.guarantee.method == Method::Chain => {
                message!(
                    "The null has no spread in these samples: all have the same value. Either \
                     the margins fix this statistic, or the chain has not moved: raise {}.",
                    STEPS
                )
            }
            (None, true, 1) => {
                "The null holds a single matrix, the observed one: it has no spread, and the \
                 test can show nothing."
                    .into()
            }
            (None, true, _) => {
                "The null has no spread: the margins fix this statistic, so the test can show \
                 nothing."
                    .into()
            }
            (None, false, _) => {
                "The null has no spread in these samples: all have the same value. Either the \
                 margins fix this statistic, or more samples are needed."
                    .into()
            }
        })
    }
}

display_as_message!(TestReport);

impl From<&TestReport> for Message {
    fn from(it: &TestReport) -> Self {
        let mut all = Self::from(&it.statistic);
        let mut line = |label: &str, text: &str| all.push(format!("\n  {label:<13}{text}"));
        let (hits, samples) = (grouped(it.hits), grouped(it.samples));
        line("observed", &significant(it.observed, 7));
        line("null mean", &significant(it.mean, 7));
        line("null sd", &significant(it.sd, 4));
        let ses = (it.ses).map_or("not defined".to_owned(), |ses| {
            format!("{} standard deviations (SES)", significant(ses, 3))
        });
        line("effect size", &ses);
        let (p, [low, high]) = (
            significant(it.p_value, 4),
            [it.ci_low, it.ci_high].map(|end| significant(end, 4)),
        );
        let (p, source) = if it.exhaustive {
            let source = format!("{} (exhaustive, so no seed is needed)", it.null_size());
            (format!("{p} (exact)"), source)
        } else {
            let source = format!("{}; seed {} repeats them", it.null_size(), it.seed);
            let only = match it.guarantee.shares_a_hub() {
                true => ", for this chain's draws only",
                false => "",
            };
            (format!("{p} (95% interval {low} to {high}{only})"), source)
        };
        line("p-value", &p);
        let share = format!("{hits} of {samples}");
        let tail = match it.alternative {
            Alternative::Greater => format!("greater: {share} at or above the observed value"),
            Alternative::Less => format!("less: {share} at or below the observed value"),
            Alternative::TwoSided => {
                format!("two-sided: twice the smaller tail, which holds {share} with ties")
            }
        };
        line("tail", &tail);
        line("null model", &it.null_model);
        (it.filled_cells).inspect(|&filled| line("filled cells", &filled_in_words(filled)));
        line("based on", &source);
        if !it.exhaustive {
            line("guarantee", &it.guarantee.to_string());
        }
        let afterwords = it.remark.map(Self::from).into_iter().chain(it.caution());
        Self::join([all].into_iter().chain(afterwords), "\n  ")
    }
}

pub(crate) fn filled_in_words((observed, mean): (u64, f64)) -> String {
    format!(
        "{observed} observed, and {} on average in the null, which does not keep their number",
        significant(mean, 4)
    )
}

/// `value` to so many significant digits, or to the unit if that is finer, without trailing zeros.
pub(crate) fn significant(value: f64, digits: usize) -> String {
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
