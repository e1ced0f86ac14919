//! What each method would cost on a problem without strata, and the choice among them.
//!
//! The times are those of the cost model on one thread, so the choice is the same on any machine.

use std::cell::OnceCell;
use std::sync::Arc;

use super::graphs::Survey;
use super::units::DAY;
use super::{Forecast, Goal, Method, cost, duration, pilot};
use crate::enumerate::count_up_to;
use crate::error::{Error, ErrorKind, Result};
use crate::margins::{Kind, Problem};
use crate::message::{Example, message};
use crate::moves::{Compositions, Core};
use crate::options::Context;
use crate::settings::METHOD;
use crate::sweep::census::Keep;

/// A method is quick if it draws so many samples within this time, with its setup. An exact one
/// then needs no alternative.
const QUICK_SAMPLES: u64 = 1000;
const QUICK_SECONDS: f64 = 10.0;

/// `auto` takes the first of these that draws so many samples within its seconds, with its setup.
const AFFORDABLE: [(Method, f64); 2] = [(Method::Proved, 10.0), (Method::Branched, 300.0)];
const AFFORDABLE_SAMPLES: u64 = 10_000;

/// The samples at which two exact methods are compared, if both are quick or neither is.
const EXACT_SAMPLES: u64 = 10_000;

/// Compositions are not tried on more cells than this: none would ever be accepted.
const COMPOSED_CELLS: usize = 1 << 22;

/// The most matrices, and cells in all, that are listed to draw from.
const LISTED_MATRICES: usize = 10_000;
const LISTED_CELLS: usize = 1 << 22;

/// How a method would draw.
#[derive(Clone)]
pub enum Recipe {
    /// From counts: those of a forecast, or else of the table. Samples that use a forbidden cell
    /// are rejected.
    Counts(Option<Arc<Forecast>>),
    /// From a list of all matrices, where forbidden cells leave only a few.
    Listed,
    Compositions(Arc<Compositions>),
    /// Undirected graphs, from their counts or by pairing stubs.
    Census(Survey),
    Stubs,
    /// By walks of so many `steps` from a hub, which is so many from the start.
    Walks {
        hub: u64,
        steps: u64,
    },
    /// Not at all, even if forced.
    Hopeless,
}

#[derive(Clone)]
pub struct Offer {
    pub method: Method,
    pub recipe: Recipe,
    pub setup_seconds: f64,
    pub seconds_per_sample: f64,
}

impl Offer {
    pub fn seconds(&self, samples: u64) -> f64 {
        self.setup_seconds + samples as f64 * self.seconds_per_sample
    }

    /// The setup on threads that are `speedup` times as fast as one. A walk to a hub has only one, and so
    /// has a census.
    pub fn setup_on(&self, speedup: f64) -> f64 {
        match self.recipe {
            Recipe::Walks { .. } | Recipe::Census(_) => self.setup_seconds,
            _ => self.setup_seconds / speedup,
        }
    }

    fn is_quick(&self) -> bool {
        self.seconds(QUICK_SAMPLES) <= QUICK_SECONDS
    }
}

/// What the offers for all parts of a problem share.
#[derive(Clone, Copy)]
pub struct Terms {
    /// The length of a chain, if the user gave one.
    pub steps: Option<u64>,
    /// The number of parts.
    pub strata: usize,
    /// Whether a table has the counts.
    pub stored: bool,
}

/// The offers for one problem. The dear ones are worked out when they are first asked for.
pub struct Offers {
    pub context: Context,
    pub problem: Problem,
    terms: Terms,
    pub(super) counts: OnceCell<Offer>,
    sieve: OnceCell<Offer>,
    /// By compositions, or by stubs.
    pub(super) rejected: OnceCell<Offer>,
    listed: OnceCell<Option<Offer>>,
}

impl Offers {
    pub fn new(context: Context, problem: Problem, terms: Terms) -> Self {
        Self {
            context,
            problem,
            terms,
            counts: OnceCell::new(),
            sieve: OnceCell::new(),
            rejected: OnceCell::new(),
            listed: OnceCell::new(),
        }
    }

    /// The offer of `method`, or of the method that it picks. Fails if it does not apply.
    pub fn of(&self, method: Method) -> Result<Offer> {
        let (binary, masked) = (
            self.problem.kind() == Kind::Binary,
            self.problem.mask().is_some(),
        );
        match method {
            Method::Counts if masked && self.is_tied_to_counts() => self.sieve(),
            Method::Counts if masked => self.or_listed(self.sieve()?),
            Method::Counts => self.counts(),
            Method::Rejection if masked || !binary || self.problem.is_undirected() => {
                self.rejection()
            }
            Method::Rejection => Err(Error::input(message!(
                "{} is for integer tables, forbidden cells and undirected graphs; for these \
                 binary margins use {}, {} or {}",
                METHOD.is("rejection"),
                METHOD.is("exact"),
                Example::Word("proved".into()),
                Example::Word("auto".into())
            ))),
            Method::Proved | Method::Branched if binary && !masked => Ok(self.walks(method)),
            Method::Proved | Method::Branched => Err(Error::input(message!(
                "{} rests on a theorem that does not cover {}; use {}, or {} for approximate \
                 samples",
                METHOD.is(method),
                if binary {
                    "forbidden cells"
                } else {
                    "integer matrices"
                },
                METHOD.is("exact"),
                METHOD.is("chain")
            ))),
            Method::Chain => Ok(self.walks(Method::Chain)),
            Method::Exact => self.exact(),
            Method::Auto => self.auto(),
        }
    }

    fn exact(&self) -> Result<Offer> {
        if self.problem.mask().is_some() {
            return self.or_listed(self.rejection()?);
        }
        let counts = self.counts()?;
        if counts.is_quick() || self.is_tied_to_counts() {
            return Ok(counts);
        }
        match self.problem.kind() {
            Kind::Binary if !self.problem.is_undirected() => Ok(counts),
            Kind::Binary | Kind::Integer => Ok(cheaper(counts, self.rejection()?)),
        }
    }

    fn auto(&self) -> Result<Offer> {
        let exact = self.exact()?;
        let affordable = AFFORDABLE.into_iter().find_map(|(method, seconds)| {
            (self.of(method).ok()).filter(|offer| offer.seconds(AFFORDABLE_SAMPLES) <= seconds)
        });
        let next = affordable.unwrap_or_else(|| self.walks(Method::Chain));
        let patience = next.seconds(QUICK_SAMPLES);
        let unavoidable = self.is_tied_to_counts() && self.problem.mask().is_none();
        if unavoidable || exact.seconds(QUICK_SAMPLES) <= patience.max(QUICK_SECONDS) {
            return Ok(exact);
        }
        Ok(next)
    }

    /// A table or a plan that the user gave is a wish for counts.
    fn is_tied_to_counts(&self) -> bool {
        self.terms.stored || self.context.plan().is_some()
    }

    /// The counts of the margins alone.
    fn counts(&self) -> Result<Offer> {
        if self.problem.is_undirected() {
            return self.census();
        }
        remembered(&self.counts, || {
            let choose = || Forecast::choose(&self.context, &self.problem, Goal::Sample, None);
            let forecast = (!self.terms.stored).then(choose).transpose()?;
            Ok(Offer {
                method: Method::Counts,
                setup_seconds: forecast.as_ref().map_or(0.0, Forecast::seconds),
                seconds_per_sample: cost::descending(&self.problem),
                recipe: Recipe::Counts(forecast.map(Arc::new)),
            })
        })
    }

    fn rejection(&self) -> Result<Offer> {
        match (self.problem.kind(), self.problem.mask()) {
            _ if self.problem.is_undirected() => self.stubs(),
            (Kind::Integer, None) => self.compositions(),
            (Kind::Integer, Some(_)) if !self.is_tied_to_counts() => {
                Ok(cheaper(self.sieve()?, self.compositions()?))
            }
            _ => self.sieve(),
        }
    }

    /// Samples from the counts, until one avoids the forbidden cells.
    fn sieve(&self) -> Result<Offer> {
        remembered(&self.sieve, || {
            let mut offer = self.counts()?;
            if let Some(mask) = self.problem.mask() {
                let unmasked = self.problem.unmasked();
                let countable = self.context.forced() || offer.setup_seconds < 1e3 * DAY;
                let pilot = countable.then(|| pilot::sieve(&self.context, &unmasked, mask));
                // The accepted candidate is drawn twice.
                offer.seconds_per_sample *= 1.0 + pilot.transpose()?.unwrap_or(f64::INFINITY);
                offer.method = Method::Rejection;
            }
            Ok(offer)
        })
    }

    fn compositions(&self) -> Result<Offer> {
        remembered(&self.rejected, || {
            let problem = &self.problem;
            let tried =
                (problem.cells() <= COMPOSED_CELLS).then(|| Compositions::new(&Core::new(problem)));
            let seconds = tried
                .as_ref()
                .map(|tried| pilot::compositions(problem, tried));
            Ok(Offer {
                method: Method::Rejection,
                setup_seconds: 0.0,
                seconds_per_sample: cost::placing(problem)
                    + seconds.unwrap_or(Ok(f64::INFINITY))?,
                recipe: tried.map_or(Recipe::Hopeless, |tried| {
                    Recipe::Compositions(Arc::new(tried))
                }),
            })
        })
    }

    /// A list of all matrices, if they are few and `rejection` is not quick.
    fn or_listed(&self, rejection: Offer) -> Result<Offer> {
        if rejection.is_quick() {
            return Ok(rejection);
        }
        let listed = remembered(&self.listed, || {
            Ok(few_to_list(&self.context, &self.problem)?.map(|_| Offer {
                method: Method::Counts,
                recipe: Recipe::Listed,
                setup_seconds: 0.0,
                seconds_per_sample: cost::placing(&self.problem),
            }))
        })?;
        Ok(listed.unwrap_or(rejection))
    }

    fn walks(&self, method: Method) -> Offer {
        let core = Core::new(&self.problem);
        let proved = || core.proved_steps(self.terms.strata);
        let (hub, steps) = match method {
            Method::Proved => (0, proved()),
            Method::Branched => (proved(), core.branch_steps()),
            Method::Chain => [self.terms.steps.unwrap_or_else(|| core.chain_steps()); 2].into(),
            Method::Counts | Method::Rejection | Method::Exact | Method::Auto => {
                unreachable!("it does not walk")
            }
        };
        Offer {
            method,
            recipe: Recipe::Walks { hub, steps },
            setup_seconds: hub as f64 * cost::step(&core),
            seconds_per_sample: steps as f64 * cost::step(&core) + cost::placing(&self.problem),
        }
    }

    /// Fails if the offer should not be taken up on this machine, unless that is forced.
    pub fn admit(&self, offer: &Offer) -> Result<()> {
        match &offer.recipe {
            Recipe::Counts(Some(forecast)) => forecast.admit(&self.context)?,
            Recipe::Census(survey) => survey.admit(&self.context, Keep::Stages)?,
            _ => {}
        }
        let first = match offer.recipe {
            Recipe::Walks { .. } => offer.seconds(1),
            _ => offer.seconds_per_sample,
        };
        let reason = match first {
            _ if self.context.forced() && !matches!(offer.recipe, Recipe::Hopeless) => {
                return Ok(());
            }
            ..=DAY => return Ok(()),
            _ if offer.method == Method::Rejection => {
                "rejection accepts almost none of its candidates here.".into()
            }
            seconds => message!(
                "one sample by {} would take about {}, and the limit is one day.",
                METHOD.is(offer.method),
                duration(seconds)
            ),
        };
        let message = message!("out of reach: {}", reason);
        Err(Error::new(ErrorKind::OutOfReach, message))
    }
}

/// The number of matrices, if they are few enough to be held in a list.
pub fn few_to_list(context: &Context, problem: &Problem) -> Result<Option<u64>> {
    match LISTED_MATRICES.min(LISTED_CELLS / problem.cells()) {
        0 => Ok(None),
        most => count_up_to(problem, most as u64, &|| context.check()),
    }
}

/// Of two exact offers the one that is quick, or else the cheaper; the first unless the second can
/// work at all.
fn cheaper(first: Offer, second: Offer) -> Offer {
    let price = |offer: &Offer| (!offer.is_quick(), offer.seconds(EXACT_SAMPLES));
    match price(&second) < price(&first) {
        true => second,
        false => first,
    }
}

pub(super) fn remembered<T: Clone>(
    cell: &OnceCell<T>,
    make: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let made = cell.get().cloned().map_or_else(make, Ok)?;
    Ok(cell.get_or_init(|| made).clone())
}
