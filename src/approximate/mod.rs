//! Estimates of counts by sequential importance sampling (Chen et al. 2005; Harrison and Miller
//! 2013). Floating point decides these results and no others. docs/approximate.md has the method.

mod proof;
mod proposal;
mod report;
mod run;

use std::f64::consts::LN_10;

use num_bigint::BigUint;

use proposal::Proposal;
pub use report::ApproximateCount;
use run::{FAR, Run};

use crate::build::counted;
use crate::error::{Error, Result};
use crate::message::message;
use crate::moves::{Core, Stream};
use crate::options::{Context, Options};
use crate::plan::{Counting, out_of_reach};
use crate::problem::Problem;
use crate::sequential::Meter;
use crate::settings::{Command, FORCE, PRECISION};
use crate::words::{DAY, duration};

/// The half width of a normal 95% interval, in standard deviations.
const WIDTH: f64 = 1.959_964;

/// An exact count that takes at most `AT_ONCE` seconds is quicker than any pilot. One that takes at
/// most `BETTER_THAN_BOUNDS` seconds is preferred to an answer with only bounds.
const AT_ONCE: f64 = 0.02;
const BETTER_THAN_BOUNDS: f64 = 600.0;

/// What rounding may cost a logarithm, as a share of it.
const ROUNDING: f64 = 1e-12;

/// Estimates the number of matrices, where [`count`](crate::count) is out of reach. `precision` is
/// the half width of the 95% interval as a share of the count. Where the exact count is quicker,
/// that is the answer.
///
/// The interval is [proved](ApproximateCount::proved) where that is affordable, and else rests on
/// the central limit theorem. Forbidden cells and strata are honoured, and undirected graphs are
/// refused. A seed gives the same answer on any number of threads.
///
/// ```
/// use fixmat::{Kind, Options, Problem};
///
/// let problem = Problem::new(Kind::Binary, vec![18; 36], vec![18; 36])?;
/// let found = fixmat::approximate_count(&problem, 0.05, 1, &Options::new())?;
/// assert!(found.count.is_none() && found.log10_high - found.log10_low < 0.05);
/// # Ok::<(), fixmat::Error>(())
/// ```
pub fn approximate_count(
    problem: &Problem,
    precision: f64,
    seed: u64,
    options: &Options,
) -> Result<ApproximateCount> {
    approximate(problem, precision, seed, options, true)
}

/// [`approximate_count`], which counts exactly only if it `may_count` or there is at most one
/// matrix.
pub fn approximate(
    problem: &Problem,
    precision: f64,
    seed: u64,
    options: &Options,
    may_count: bool,
) -> Result<ApproximateCount> {
    require_precision(precision)?;
    problem.require_plain_null()?;
    problem.require_directed(message!(
        "approximate count; use {} for a small or thin one",
        Command::Count.call([])
    ))?;
    let context = &Context::new(options)?;
    if problem.obstacle().is_some() {
        return Ok(ApproximateCount::exact(BigUint::ZERO, seed));
    }
    let count = |it: &Counting| it.run(context, |forecast| counted(context, forecast));
    let (mut exact, mut open) = (BigUint::from(1u8), Vec::new());
    for (k, part) in problem.parts()?.into_iter().enumerate() {
        let core = Core::new(&part);
        if core.pairs() == 0 {
            continue;
        }
        let counting = may_count.then(|| Counting::choose(context, &part));
        match counting.transpose()?.filter(|it| it.is_in_reach(context)) {
            Some(counting) if counting.seconds() <= AT_ONCE => exact *= count(&counting)?,
            counting => open.push((k, part, core, counting)),
        }
    }
    let (parts, mut product) = (open.len() as f64, Product::default());
    for (done, (k, part, core, mut counting)) in open.into_iter().enumerate() {
        let stream = Stream {
            stratum: k as u32,
            ..Stream::new(seed, 0)
        };
        let mut estimate = || {
            let proposals = Proposal::all(context, &part, &core)?;
            let mut run = Run::new(context, proposals, stream, precision, parts)?;
            loop {
                let seconds = match run.has_no_proposal() {
                    true => f64::INFINITY,
                    false => run.seconds().unwrap_or(BETTER_THAN_BOUNDS),
                };
                if let Some(counting) = counting.take_if(|it| it.seconds() <= seconds)
                    // A count can need more memory than was forecast.
                    && let Some(count) = Meter::unless_over_limit(count(&counting))?
                {
                    exact *= count;
                    return Ok(());
                }
                admit(context, &run, precision, parts)?;
                if !run
                    .advance(|share| context.report("estimating", (done as f64 + share) / parts))?
                {
                    product.multiply(&run, parts);
                    return Ok(());
                }
            }
        };
        estimate().map_err(|error| problem.in_part(k, error))?;
    }
    Ok(product.times(ApproximateCount::exact(exact, seed)))
}

pub(crate) fn require_precision(precision: f64) -> Result<()> {
    match precision > 0.0 && precision < 1.0 {
        true => Ok(()),
        false => Err(Error::input(message!(
            "{} must be above 0 and below 1, such as 0.01 for 1%",
            PRECISION
        ))),
    }
}

/// Refuses a `run` that would take more than a day divided by the number of `parts`.
fn admit(context: &Context, run: &Run, precision: f64, parts: f64) -> Result<()> {
    let allowed = DAY * context.speedup() / parts;
    let reason = match run.seconds() {
        _ if run.has_no_proposal() => "the sums are too large, or too many rows have forbidden cells of their own, to estimate this count".into(),
        Some(seconds) if seconds > allowed && !context.forced() => {
            // With room for rounding it to one digit, and for the pilot's error.
            let reached = |variance: f64| format!("{:.0e}", 2.0 * WIDTH * (parts * variance).sqrt());
            let way_out = match run.variance_after(allowed).map(reached) {
                Some(reached) => message!("{} is in reach", PRECISION.at(reached)),
                None => message!("{} starts it regardless", FORCE),
            };
            let time = duration(DAY * seconds / allowed);
            message!("a precision of {precision:e} would take about {time}, and the limit is one day; {}", way_out)
        }
        _ => return Ok(()),
    };
    Err(out_of_reach(reason))
}

/// The product of the estimated strata. They are independent, so it is unbiased too.
#[derive(Default)]
struct Product {
    strata: usize,
    doubtful: bool,
    /// How many strata have a proved interval. `ln_ends` has the products of those intervals' ends.
    proved: usize,
    ln_ends: [f64; 2],
    ln_estimate: f64,
    /// The variance of the product, over the square of its estimate.
    variance: f64,
    ln_bounds: [f64; 2],
    draws: u64,
    effective: f64,
}

impl Product {
    /// Multiplies in the finished `run` of one part. `parts` is the number of estimated parts.
    fn multiply(&mut self, run: &Run, parts: f64) {
        let tally = run.evidence();
        self.strata += 1;
        self.doubtful |= run.seconds().is_none();
        self.variance += (1.0 + self.variance) * tally.variance(tally.draws as f64);
        // Each part has at most five means, and at least one matrix.
        self.ln_bounds[0] += (run.ln_largest_mean() - libm::log(FAR * parts)).max(0.0);
        self.ln_bounds[1] += run.ln_bound();
        self.ln_estimate += match run.proof.map(|it| it.ln_interval()) {
            Some([low, middle, high]) => {
                self.proved += 1;
                self.ln_ends = [self.ln_ends[0] + low, self.ln_ends[1] + high];
                middle
            }
            None => tally.ln_mean(),
        };
        self.draws += tally.draws;
        self.effective += tally.effective();
    }

    fn times(&self, exact: ApproximateCount) -> ApproximateCount {
        if self.strata == 0 {
            return exact;
        }
        let half = WIDTH * self.variance.sqrt();
        let proved = self.proved == self.strata;
        let [low, high] = match self.doubtful {
            true => self.ln_bounds,
            false if proved => self.ln_ends,
            false => [-half, half].map(|it| self.ln_estimate + libm::log1p(it)),
        };
        let log10 = |ln: f64| exact.log10_low + ln / LN_10;
        ApproximateCount {
            count: None,
            log10: (!self.doubtful).then(|| log10(self.ln_estimate)),
            log10_low: log10(low) * (1.0 - ROUNDING),
            log10_high: log10(high) * (1.0 + ROUNDING),
            proved,
            draws: self.draws,
            effective_draws: self.effective,
            seed: exact.seed,
        }
    }
}
