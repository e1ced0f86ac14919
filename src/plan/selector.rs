//! Selecting a method for each part of a problem, refusing what is out of reach, and naming what
//! would be quicker.

use num_bigint::BigUint;

use super::candidate::{Candidate, Candidates, Conditions, Recipe};
use super::graphs::{DryRun, graph_count};
use super::{Counting, Forecast, Goal, Method, Sampling};
use crate::error::{Error, ErrorKind, Result};
use crate::message::{Message, message};
use crate::moves::Core;
use crate::options::Context;
use crate::problem::{Null, Problem};
use crate::settings::{Command, METHOD, PLAN, STEPS, TABLE};
use crate::sweep::stages::Keep;
use crate::words::{ENDLESS_SECONDS, counted, duration};

/// Work that is estimated at more than this starts with a note.
const LONG_SECONDS: f64 = 60.0;

/// Chooses among the candidates for each part of a problem.
pub struct Selector<'a> {
    context: &'a Context,
    problem: &'a Problem,
    stored: bool,
    pub parts: Vec<Candidates>,
}

impl<'a> Selector<'a> {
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
            problem.require_plain_null()?;
            problem.require_directed(message!("plan; leave out {}", PLAN))?;
        }
        let parts = problem.parts()?;
        let strata = parts.len();
        let conditions = Conditions {
            steps,
            strata,
            stored,
        };
        // All parts are held at once.
        let shared = context.with_memory(context.memory() / strata as u64);
        let candidates = |part| Candidates::new(shared.clone(), part, conditions);
        Ok(Self {
            context,
            problem,
            stored,
            parts: parts.into_iter().map(candidates).collect(),
        })
    }

    /// The candidate of `method` for each part.
    pub fn candidates(&self, method: Method) -> Result<Vec<Candidate>> {
        self.problem.require_size()?;
        let masked = self.problem.mask().is_some();
        let individuals = self.problem.null == Null::Individuals;
        let candidate = |part: &Candidates| match (method, part.problem.mask()) {
            // A stratum without forbidden cells has nothing to reject.
            (Method::Rejection, None) if masked => part.of(Method::Exact),
            (Method::Sequential, None) if masked && individuals => part.of(Method::Exact),
            _ => part.of(method),
        };
        let mut candidates = Result::<Vec<_>>::from_iter(self.parts.iter().map(candidate))?;
        // A chain's p-values rest on samples that are exchangeable with the observed matrix in every
        // stratum, and branches are only nearly so.
        if weakest(&candidates) == Method::Chain {
            for (part, candidate) in self.parts.iter().zip(&mut candidates) {
                if candidate.method == Method::Branched {
                    *candidate = part.of(Method::Chain)?;
                }
            }
        }
        Ok(candidates)
    }

    /// Fails unless every part's candidate is in reach.
    pub fn admit(&self, candidates: &[Candidate]) -> Result<()> {
        let mut parts = self.parts.iter().zip(candidates).enumerate();
        parts.try_for_each(|(k, (part, candidate))| {
            (part.admit(candidate)).map_err(|error| self.problem.in_part(k, error))
        })
    }

    /// The candidates that `sampling` asks for, if they are in reach.
    pub fn choose(&self, sampling: &Sampling) -> Result<Vec<Candidate>> {
        let candidates = self.candidates(sampling.method)?;
        let seconds = self.seconds(&candidates, sampling.samples);
        let task = format!("drawing {}", counted(sampling.samples, "sample"));
        self.advise(self.admit(&candidates), &task, seconds, sampling)?;
        Ok(candidates)
    }

    /// The dry run of an undirected problem's graph count.
    pub fn dry_run(&self) -> Result<DryRun> {
        match self.parts[0].counts()?.recipe {
            Recipe::GraphCount(dry_run) => Ok(dry_run),
            _ => unreachable!("an undirected problem has a graph count"),
        }
    }

    /// Counts an undirected problem, or refuses and names the methods that would give samples.
    pub fn count_graphs(&self) -> Result<BigUint> {
        self.problem.require_size()?;
        let admitted = self.dry_run()?.admit(self.context, Keep::Count);
        self.advise(admitted, "counting", 0.0, &Sampling::new(Method::Exact))?;
        let core = Core::new(&self.parts[0].problem);
        Ok(graph_count(self.context, &core, Keep::Count)?.count())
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
            let candidates = self.candidates(method).ok()?;
            let fit = weakest(&candidates) == method && self.admit(&candidates).is_ok();
            fit.then(|| (method, self.seconds(&candidates, n), candidates))
        });
        // The exact methods are equally strong, so the quickest of those comes first.
        let mut priced = Vec::from_iter(priced);
        let exact = priced.partition_point(|it| it.0.is_exact());
        priced[..exact].sort_by(|a, b| a.1.total_cmp(&b.1));
        for (method, seconds, candidates) in priced {
            if seconds < limit {
                let samples = counted(n, "sample");
                let time = duration(seconds);
                let guarantee = method.guarantee(self.problem.null, observed);
                let counts = candidates
                    .iter()
                    .any(|it| matches!(it.recipe, Recipe::Counts(_)));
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
    fn seconds(&self, candidates: &[Candidate], samples: u64) -> f64 {
        let speedup = self.context.speedup();
        let setup: f64 = candidates.iter().map(|it| it.setup_on(speedup)).sum();
        let each: f64 = candidates.iter().map(|it| it.seconds_per_sample).sum();
        setup + each * samples as f64 / speedup.min(samples.max(1) as f64)
    }
}

/// The method whose guarantee holds for all parts together.
pub fn weakest(candidates: &[Candidate]) -> Method {
    let methods = candidates.iter().map(|it| it.method);
    methods.fold(Method::Counts, Method::max)
}

impl Sampling<'_> {
    /// Fails if its settings contradict each other, or the table or plan that come with it.
    pub(crate) fn check(&self, context: &Context, stored: bool) -> Result<()> {
        let method = self.method;
        let uncounted = matches!(
            method,
            Method::Shuffle
                | Method::Sequential
                | Method::Proved
                | Method::Branched
                | Method::Chain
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
        let selector = Selector::new(context, problem, None, false)?;
        let task = match context.is_spread() {
            true => "counting, without the tasks' reading,",
            false => "counting",
        };
        let advised = selector.advise(admitted, task, seconds, &Sampling::new(Method::Exact));
        let Some(refusal) = advised
            .as_ref()
            .err()
            .filter(|_| !matches!(self.goal, Goal::Count))
        else {
            return advised;
        };
        let counting = Counting::choose(context, problem)?;
        let (count, time) = (
            Command::Count.call([]),
            duration(counting.wall_seconds(context)),
        );
        let alone = || message!("\n{} gives the count alone, in about {time}.", count);
        Err(refusal.saying(message!(
            "{}{}",
            refusal,
            counting.is_in_reach(context).then(alone)
        )))
    }
}
