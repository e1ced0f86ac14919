//! The result of a test, and its report in words.

use std::collections::BTreeSet;
use std::sync::Mutex;

use super::interval::clopper_pearson;
use super::words::{drifting, filled_in_words, record, significant};
use crate::message::{Message, display_as_message, message};
use crate::null_test::run::{Driver, Tally};
use crate::null_test::statistics::{Alternative, Singles, Statistic};
use crate::options::lock;
use crate::plan::Method;
use crate::sample::{Guarantee, Subject};
use crate::settings::STEPS;
use crate::words::grouped;

/// The distribution of a weighted list is scaled to this number of samples.
const WEIGHTED: f64 = 1e9;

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
    /// (hits + 1) / (samples + 1), or the exact chance of a hit if exhaustive. Doubled, up to 1, if
    /// two-sided.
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
    /// In words, all that the null model holds fixed, and how it weighs the matrices.
    pub null_model: String,
    /// 16 hexadecimal digits of a hash of the observed matrix and the null model. They are the same in
    /// every language and release, and depend on no label, method or seed.
    pub fingerprint: String,
    pub(crate) remark: Option<&'static str>,
    /// Ascending values and how often each came. Never empty.
    pub(crate) distribution: Vec<(f64, u64)>,
    is_weighted: bool,
}

impl TestReport {
    /// The report for the `statistic` at this `position` in a test that the `driver` has run.
    pub(crate) fn new(
        (position, statistic): (usize, &Statistic),
        tally: Tally,
        driver: &Driver<Singles>,
        fingerprint: String,
    ) -> Self {
        let (reference, Tally { observed, mean, .. }) = (driver.reference, &tally);
        let problem = reference.model.problem();
        let alternative = statistic.tail(problem);
        let ((weight, hits), tails) =
            alternative.of_tails([0, 1].map(|it| (tally.tails[it], tally.hits[it])));
        let p = reference.p_value(weight);
        let scale = if reference.is_weighted() {
            WEIGHTED / reference.len as f64
        } else {
            1.0
        };
        let points = tally.histogram.points().into_iter();
        let points = points.map(|(value, weight)| (value, (scale * weight).round() as u64));
        let (low, high) = match reference.is_exhaustive {
            true => (p, p),
            false => clopper_pearson(hits, reference.len),
        };
        let [p_value, ci_low, ci_high] = [p, low, high].map(|p| f64::min(tails * p, 1.0));
        let sd = Some(reference.sd(tally.squares)).filter(|&sd| sd > driver.tie(position, *mean));
        Self {
            statistic: statistic.name().to_owned(),
            observed: *observed,
            alternative,
            samples: reference.len,
            seed: reference.seed,
            mean: *mean,
            sd: sd.unwrap_or(0.0),
            ses: sd
                .filter(|sd| sd.is_finite())
                .map(|sd| (observed - mean) / sd),
            hits,
            p_value,
            ci_low,
            ci_high,
            exhaustive: reference.is_exhaustive,
            guarantee: reference.guarantee(Subject::Interval),
            drifting: driver.drift.of(position),
            filled_cells: driver.filled_cells,
            null_model: problem.in_words(),
            fingerprint,
            remark: statistic.remark(problem),
            distribution: points.filter(|it| it.1 > 0).collect(),
            is_weighted: reference.is_weighted(),
        }
    }

    /// The matrices that the observed one was compared with.
    pub(crate) fn null_size(&self) -> String {
        self.guarantee.matrices(self.samples)
    }

    /// The null distribution: its values in ascending order, and how often each came. Past 4,096
    /// values they are rounded down to an even grid. An exhaustive test under the null of individuals
    /// gives how often each would come in a billion samples.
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
        let range = self.distribution[self.distribution.len() - 1].0 - self.distribution[0].0;
        Some(match (self.ses, self.exhaustive, self.samples) {
            _ if self.drifting => drifting(),
            (Some(_), ..) => return None,
            _ if range > 0.0 && !(1e-140..1e140).contains(&range) => {
                "The values are too large or too small to be squared, so the null has no sd. The \
                 p-value holds; for an effect size, test their logarithm."
                    .into()
            }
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
        let weighed = if it.is_weighted {
            " tables, each with its weight,"
        } else {
            ""
        };
        let share = format!("{hits} of {samples}{weighed}");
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
        line("record", &record(&it.fingerprint));
        let afterwords = it.remark.map(Self::from).into_iter().chain(it.caution());
        Self::join([all].into_iter().chain(afterwords), "\n  ")
    }
}
