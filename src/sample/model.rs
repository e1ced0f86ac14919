//! A problem with the method that samples it.

use std::fmt;
use std::sync::Arc;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::Counted;
use super::engine::Engine;
use super::graphs::Graphs;
use super::guarantee::{Guarantee, Subject};
use super::listed::Listed;
use super::rejection::{Composed, MaskRejection, Shuffled};
use super::sequential::Attempts;
use super::strata::Strata;
use super::walks::Walks;
use crate::enumerate::count_up_to;
use crate::error::{Error, Result};
use crate::message::message;
use crate::moves::{Core, ln_factorial};
use crate::options::{Context, Options};
use crate::plan::{Candidate, Method, Recipe, Sampling, Selector, weakest};
use crate::problem::{MAX_CELLS, Matrix, Null, Plan, Problem, total};
use crate::settings::{METHOD, TABLE};

/// Takes the counts of a problem without constraints from a table.
pub(crate) type Stored<'a> = &'a dyn Fn(&Context, &Problem) -> Result<Counted>;

/// Draws samples of one problem by any [`Method`], and honours its constraints.
///
/// Sample i depends only on the problem, the [`Sampling`], the seed and i, on every processor.
/// [`Study::null_model`](crate::Study::null_model) makes one from data and settings.
///
/// ```
/// use fixmat::{Kind, Method, NullModel, Options, Problem, Sampling};
///
/// let problem = Problem::new(Kind::Binary, vec![18; 36], vec![18; 36])?;
/// let model = NullModel::new(&problem, &Sampling::new(Method::Auto), &Options::new())?;
/// assert_eq!(model.guarantee().method, Method::Sequential);
/// for matrix in model.samples(42, 0..2) {
///     problem.check(&matrix?)?;
/// }
/// # Ok::<(), fixmat::Error>(())
/// ```
pub struct NullModel {
    pub(crate) context: Context,
    pub(super) problem: Problem,
    pub(super) engine: Arc<dyn Engine>,
    pub(crate) seconds_per_sample: f64,
    guarantee: Guarantee,
    /// The number of matrices, if the method found it on the way.
    count: Option<BigUint>,
    /// A guess at the number of matrices, where a test might be able to list them all.
    guess: Option<f64>,
}

/// One part of a problem, ready to be sampled.
struct Part {
    engine: Box<dyn Engine>,
    plan: Option<Plan>,
    count: Option<BigUint>,
    /// The number of matrices by the pilot, or else 1.
    guess: f64,
}

impl NullModel {
    /// Chooses the method, and does the work that all samples share, such as counting.
    ///
    /// Fails if the method does not apply, or is out of reach: the error then names the methods
    /// that are not.
    pub fn new(problem: &Problem, sampling: &Sampling, options: &Options) -> Result<Self> {
        Self::with_counts(&Context::new(options)?, problem, sampling, None)
    }

    pub(crate) fn with_counts(
        context: &Context,
        problem: &Problem,
        sampling: &Sampling,
        stored: Option<Stored>,
    ) -> Result<Self> {
        sampling.check(context, stored.is_some())?;
        if !sampling.sparse && sampling.observed.is_none() {
            Matrix::require_size(problem.rows().len(), problem.cols().len())?;
        }
        (sampling.observed.or(problem.witness()))
            .map_or_else(|| problem.require_a_matrix(), |seen| problem.check(seen))?;
        let selector = Selector::new(context, problem, sampling.steps, stored.is_some())?;
        let candidates = selector.choose(sampling)?;
        let method = weakest(&candidates);
        let observed = sampling.observed.filter(|_| method == Method::Chain);
        let starts = observed.map(|whole| problem.split(whole)).transpose()?;
        let (mut parts, mut starts) = (Vec::new(), starts.into_iter().flatten());
        for (k, (own, candidate)) in selector.parts.iter().zip(&candidates).enumerate() {
            let start = starts.next().filter(|_| candidate.method == Method::Chain);
            let part = Part::new(&own.context, &own.problem, candidate, start, stored);
            parts.push(part.map_err(|error| problem.in_part(k, error))?);
        }
        let steps = candidates.iter().filter_map(|it| match it.recipe {
            Recipe::Walks { steps, .. } if it.method == method => Some(steps),
            _ => None,
        });
        let plan = parts[0].plan;
        let guarantee = Guarantee {
            method,
            plan: plan.filter(|_| parts.iter().all(|part| part.plan == plan)),
            steps: steps.max(),
            connected: true,
            null: problem.null,
            subject: match sampling.observed {
                Some(_) if method == Method::Chain => Subject::Observed,
                _ => Subject::Margins,
            },
        };
        let count = parts.iter().map(|part| part.count.as_ref()).product();
        let guess =
            |part: &Part| (part.count.as_ref().and_then(BigUint::to_f64)).unwrap_or(part.guess);
        let guess = parts.iter().map(guess).product();
        let mut engines = Vec::from_iter(parts.into_iter().map(|part| part.engine));
        Ok(Self {
            context: context.clone(),
            problem: problem.clone(),
            engine: match problem.is_one_part() {
                true => engines.remove(0).into(),
                false => Arc::new(Strata::new(problem, engines)?),
            },
            seconds_per_sample: candidates.iter().map(|it| it.seconds_per_sample).sum(),
            guarantee,
            count,
            guess: Some(guess)
                .filter(|_| match sampling.method {
                    Method::Chain => false,
                    Method::Rejection => problem.mask().is_some(),
                    _ => problem.mask().is_some() || method.is_exact(),
                })
                .filter(|_| !problem.is_sparse() || method.is_exact()),
        })
    }

    pub(super) fn of_counts(context: &Context, problem: &Problem, counted: Counted) -> Self {
        Self {
            context: context.clone(),
            problem: problem.clone(),
            seconds_per_sample: counted.seconds_per_sample,
            guarantee: Guarantee {
                method: Method::Counts,
                plan: Some(counted.plan),
                steps: None,
                connected: true,
                null: problem.null,
                subject: Subject::Margins,
            },
            count: Some(counted.count.clone()),
            guess: None,
            engine: Arc::new(counted),
        }
    }

    /// A copy of the model with other threads, progress and cancellation. Nothing is counted again,
    /// and the samples stay the same.
    ///
    /// Threads do not survive a fork, so a child process must use a model through this.
    pub fn with_options(&self, options: &Options) -> Result<Self> {
        Ok(Self {
            context: Context::new(options)?,
            problem: self.problem.clone(),
            engine: Arc::clone(&self.engine),
            guarantee: self.guarantee.clone(),
            count: self.count.clone(),
            ..*self
        })
    }

    /// The problem that is sampled.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The method that was chosen, and what holds for its samples.
    pub fn guarantee(&self) -> &Guarantee {
        &self.guarantee
    }

    /// Whether a test that asks for this number of `samples` would list every matrix instead.
    pub fn is_exhaustive(&self, samples: u64) -> Result<bool> {
        Ok(self.few(samples)?.is_some())
    }

    /// The number of matrices, if it is at most `samples`, so that a test goes through them all.
    pub(crate) fn few(&self, samples: u64) -> Result<Option<u64>> {
        match &self.count {
            // A listing is of dense matrices, and holds nothing beyond margins and constraints.
            _ if self.problem.cells() > MAX_CELLS || self.problem.holds().is_some() => Ok(None),
            Some(count) => Ok(count.to_u64().filter(|&count| count <= samples)),
            None if self
                .guess
                .is_some_and(|guess| guess < 1000.0 * samples as f64) =>
            {
                count_up_to(&self.problem, samples, &|| self.context.check())
            }
            None => Ok(None),
        }
    }

    /// Fails unless samples from this model make a valid test of `observed`.
    pub(crate) fn require_fit(&self, observed: &Matrix) -> Result<()> {
        self.problem.check(observed)?;
        match self.engine.is_valid_for(observed) {
            true => Ok(()),
            false => Err(Error::input(
                "a chain's p-values are valid only for the matrix that it starts from; give that \
                 to Sampling::observed",
            )),
        }
    }
}

impl Part {
    /// A chain goes from `start`, if there is one.
    fn new(
        context: &Context,
        problem: &Problem,
        candidate: &Candidate,
        start: Option<Matrix>,
        stored: Option<Stored>,
    ) -> Result<Self> {
        let (mut plan, mut count, mut guess) = (None, None, candidate.guess);
        let engine: Box<dyn Engine> = match (&candidate.recipe, stored) {
            (Recipe::Counts(forecast), _) => {
                let margins = problem.unmasked();
                let counted = match (forecast, stored) {
                    (Some(forecast), _) => Counted::new(context, &margins, forecast)?,
                    (None, Some(stored)) => stored(context, &margins)?,
                    (None, None) => unreachable!("only a table's counts need no forecast"),
                };
                plan = Some(counted.plan);
                match problem.mask() {
                    Some(mask) => {
                        let rejection = MaskRejection::new(counted, mask, candidate);
                        guess = rejection.guess();
                        Box::new(rejection)
                    }
                    None => {
                        count = Some(counted.count.clone());
                        Box::new(counted)
                    }
                }
            }
            (_, Some(_)) if candidate.method == Method::Rejection => {
                return Err(Error::input(message!(
                    "without forbidden cells, {} uses no table; leave out {}, or {}",
                    METHOD.is("rejection"),
                    TABLE,
                    METHOD
                )));
            }
            (Recipe::Listed, _) => {
                let listed = Listed::new(problem)?;
                count = Some(listed.count().into());
                Box::new(listed)
            }
            (Recipe::Sequential(sequential), _) => Box::new(Attempts::new(problem, sequential)?),
            (Recipe::Compositions(compositions), _) => {
                Box::new(Composed::new(problem, compositions)?)
            }
            (Recipe::GraphCount(_), _) => {
                let (graphs, number) = Graphs::counted(context, problem)?;
                count = Some(number);
                Box::new(graphs)
            }
            (Recipe::Shuffle(shuffle), _) => Box::new(Shuffled::new(problem, shuffle)?),
            (Recipe::Stubs, _) => Box::new(Graphs::paired(problem)?),
            (&Recipe::Walks { hub, steps }, _) => Box::new(Walks::new(
                (context, problem),
                candidate.method,
                [hub, steps],
                start,
            )?),
            (Recipe::Hopeless, _) => unreachable!("it is never admitted"),
        };
        if problem.null == Null::Individuals {
            // What a method has counted or guessed is not the number of tables.
            (count, guess) = (count.filter(|it| *it == 1u8.into()), few_tables(problem));
        }
        Ok(Self {
            engine,
            plan,
            count,
            guess,
        })
    }
}

/// A low guess at the number of tables: Good's (1976) estimate, or 1 where a mask may leave far fewer.
fn few_tables(problem: &Problem) -> f64 {
    let ln_spreads = |units: u64, cells: usize| {
        let bars = cells.max(1) as u64 - 1;
        ln_factorial(units + bars) - ln_factorial(units) - ln_factorial(bars)
    };
    let Core {
        lines,
        slots,
        forbidden,
        ..
    } = Core::new(problem);
    let side =
        |sums: &[u32], cells| -> f64 { sums.iter().map(|&it| ln_spreads(it.into(), cells)).sum() };
    let (cells, both) = (
        lines.len() * slots.len(),
        side(&lines, slots.len()) + side(&slots, lines.len()),
    );
    match forbidden {
        Some(_) if cells <= 1 << 12 => 1.0,
        _ => libm::exp(both - ln_spreads(total(&lines), cells)),
    }
}

impl fmt::Debug for NullModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NullModel")
            .field("problem", &self.problem)
            .field("guarantee", &self.guarantee)
            .finish_non_exhaustive()
    }
}
