//! Selecting a method for each part of a problem, refusing what is out of reach, and naming what
//! would be quicker.

use num_bigint::BigUint;

use super::graphs::{Survey, census};
use super::offer::{Offer, Offers, Recipe, Terms};
use super::units::{ENDLESS_SECONDS, duration, so_many};
use super::{Forecast, Method, Sampling};
use crate::error::{Error, ErrorKind, Result};
use crate::margins::Problem;
use crate::message::{Message, message};
use crate::moves::Core;
use crate::options::Context;
use crate::settings::{METHOD, PLAN, STEPS, TABLE};
use crate::sweep::census::Keep;

/// Work that is estimated at more than this starts with a note.
const LONG_SECONDS: f64 = 60.0;

/// Chooses among the candidates for each part of a problem.
pub struct Market<'a> {
    context: &'a Context,
    problem: &'a Problem,
    stored: bool,
    pub parts: Vec<Offers>,
}

impl<'a> Market<'a> {
    /// The problem must have a matrix. Its counts are `stored` if a table has them.
    pub fn new(
        context: &'a Context,
        problem: &'a Problem,
        steps: Option<u64>,
        stored: bool,
    ) -> Result<Self> {
        if stored {
            problem.require_no_table()?;
        }
        if context.plan().is_some() {
            problem.require_directed(message!("plan; leave out {}", PLAN))?;
        }
        let parts = problem.parts()?;
        let strata = parts.len();
        let terms = Terms {
            steps,
            strata,
            stored,
        };
        // All parts are held at once.
        let shared = context.with_memory(context.memory() / strata as u64);
        let offers = |part| Offers::new(shared.clone(), part, terms);
        Ok(Self {
            context,
            problem,
            stored,
            parts: parts.into_iter().map(offers).collect(),
        })
    }

    /// The offer of `method` for each part.
    pub fn offers(&self, method: Method) -> Result<Vec<Offer>> {
        self.problem.require_size()?;
        let masked = self.problem.mask().is_some();
        let offer = |part: &Offers| match (method, part.problem.mask()) {
            // A stratum without forbidden cells has nothing to reject.
            (Method::Rejection, None) if masked => part.of(Method::Exact),
            _ => part.of(method),
        };
        let mut offers = self.parts.iter().map(offer).collect::<Result<Vec<_>>>()?;
        // A chain's p-values rest on samples that are exchangeable with the observed matrix in every
        // stratum, and branches are only nearly so.
        if weakest(&offers) == Method::Chain {
            for (part, offer) in self.parts.iter().zip(&mut offers) {
                if offer.method == Method::Branched {
                    *offer = part.of(Method::Chain)?;
                }
            }
        }
        Ok(offers)
    }

    /// Fails unless every part's offer is in reach.
    pub fn admit(&self, offers: &[Offer]) -> Result<()> {
        let mut parts = self.parts.iter().zip(offers).enumerate();
        parts.try_for_each(|(k, (part, offer))| {
            (part.admit(offer)).map_err(|error| self.problem.in_part(k, error))
        })
    }

    /// The offers that `sampling` asks for, if they are in reach.
    pub fn choose(&self, sampling: &Sampling) -> Result<Vec<Offer>> {
        let offers = self.offers(sampling.method)?;
        let seconds = self.seconds(&offers, sampling.samples);
        let task = format!("drawing {}", so_many(sampling.samples, "sample"));
        self.advise(self.admit(&offers), &task, seconds, sampling)?;
        Ok(offers)
    }

    /// The dry run of an undirected problem's graph count.
    pub fn survey(&self) -> Result<Survey> {
        match self.parts[0].counts()?.recipe {
            Recipe::Census(survey) => Ok(survey),
            _ => unreachable!("it is the offer of a census"),
        }
    }

    /// Counts an undirected problem, or refuses and names the methods that would give samples.
    pub fn count_graphs(&self) -> Result<BigUint> {
        self.problem.require_size()?;
        let admitted = self.survey()?.admit(self.context, Keep::Count);
        self.advise(admitted, "counting", 0.0, &Sampling::new(Method::Exact))?;
        let core = Core::new(&self.parts[0].problem);
        Ok(census(self.context, &core, Keep::Count)?.count())
    }

    /// Adds the quicker methods to a refusal, or to a note on a long `task`.
    fn advise(
        &self,
        admitted: Result<()>,
        task: &str,
        seconds: f64,
        sampling: &Sampling,
    ) -> Result<()> {
        if let Err(refusal) = admitted {
            let message = message!("{}{}", &refusal, self.quicker(ENDLESS_SECONDS, sampling));
            return Err(Error::new(ErrorKind::OutOfReach, message));
        }
        if seconds > LONG_SECONDS {
            let quicker = self.quicker(ENDLESS_SECONDS.min(seconds / 2.0), sampling);
            let takes = match seconds {
                ..ENDLESS_SECONDS => format!("takes about {}", duration(seconds)),
                _ => "may never end".to_owned(),
            };
            if !quicker.is_empty() {
                self.context.note(message!("{task} {takes}.{}", quicker));
            }
        }
        Ok(())
    }

    /// A sentence for each method that draws the samples within `limit` seconds, and far sooner
    /// than any with a stronger guarantee.
    fn quicker(&self, mut limit: f64, sampling: &Sampling) -> Message {
        let (n, observed) = (sampling.samples, sampling.observed.is_some());
        let mut sentences = Message::default();
        let priced = Method::DRAWING.into_iter().filter_map(|method| {
            let offers = self.offers(method).ok()?;
            let fit = weakest(&offers) == method && self.admit(&offers).is_ok();
            fit.then(|| (method, self.seconds(&offers, n), offers))
        });
        // The exact methods are equally strong, so the quickest of those comes first.
        let mut priced = Vec::from_iter(priced);
        let exact = priced.partition_point(|it| it.0.is_exact());
        priced[..exact].sort_by(|a, b| a.1.total_cmp(&b.1));
        for (method, seconds, offers) in priced {
            if seconds < limit {
                let samples = so_many(n, "sample");
                let time = duration(seconds);
                let guarantee = method.guarantee(observed);
                let counts = offers
                    .iter()
                    .any(|offer| matches!(offer.recipe, Recipe::Counts(_)));
                let without = match (self.stored, self.context.plan()) {
                    (true, _) if !counts => message!(", without {},", TABLE),
                    (_, Some(_)) if !counts => message!(", without {},", PLAN),
                    _ => "".into(),
                };
                sentences.push(message!(
                    "\n{}{} draws {samples} in about {time}: {guarantee}.",
                    METHOD.is(method),
                    without
                ));
                limit = if seconds > LONG_SECONDS {
                    seconds / 2.0
                } else {
                    0.0
                };
            }
        }
        sentences
    }

    /// The time that `samples` take with this context's threads.
    fn seconds(&self, offers: &[Offer], samples: u64) -> f64 {
        let speedup = self.context.speedup();
        let setup: f64 = offers.iter().map(|offer| offer.setup_on(speedup)).sum();
        let each: f64 = offers.iter().map(|offer| offer.seconds_per_sample).sum();
        setup + each * samples as f64 / speedup.min(samples.max(1) as f64)
    }
}

/// The method whose guarantee holds for all parts together.
pub fn weakest(offers: &[Offer]) -> Method {
    let methods = offers.iter().map(|offer| offer.method);
    methods.fold(Method::Counts, Method::max)
}

impl Sampling<'_> {
    /// Fails if its settings contradict each other, or the table or plan that come with it.
    pub(crate) fn check(&self, context: &Context, stored: bool) -> Result<()> {
        let method = self.method;
        let uncounted = matches!(
            method,
            Method::Sequential | Method::Proved | Method::Branched | Method::Chain
        );
        let fault = match self.steps {
            Some(0) => message!(
                "{} must be at least 1: a chain of no steps never moves",
                STEPS
            ),
            Some(_) if !matches!(method, Method::Chain | Method::Auto) => message!(
                "{} sets the length of a chain, but the method is {method}; leave it out, or \
                 pass {}",
                STEPS,
                METHOD.is("chain")
            ),
            _ if uncounted && (stored || context.plan().is_some()) => {
                let (what, setting) = match stored {
                    true => ("table", Message::from(TABLE)),
                    false => ("plan", Message::from(PLAN)),
                };
                message!(
                    "{} uses no {what}; leave out {}, or {}",
                    METHOD.is(method),
                    setting,
                    METHOD
                )
            }
            _ => return Ok(()),
        };
        Err(Error::input(fault))
    }
}

impl Forecast {
    /// Refuses counting that is out of reach, and notes counting that is long. Either way it names
    /// the methods that would give samples of `problem` sooner.
    pub fn announce(&self, context: &Context, problem: &Problem) -> Result<()> {
        let (admitted, seconds) = (self.admit(context), self.wall_seconds(context));
        let market = Market::new(context, problem, None, false)?;
        let task = match context.is_spread() {
            true => "counting, without the tasks' reading,",
            false => "counting",
        };
        market.advise(admitted, task, seconds, &Sampling::new(Method::Exact))
    }
}
