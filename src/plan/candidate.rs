//! The *candidates* for a problem without strata: what each method would cost, and the choice among
//! them.
//!
//! The times are those of the cost model on one thread, so the choice is the same on any machine.

use std::cell::OnceCell;
use std::sync::Arc;

use super::cost::SAMPLES;
use super::graphs::DryRun;
use super::reach::out_of_reach;
use super::sequential::{Sequential, refusal};
use super::{Forecast, Goal, Method, cost, pilot};
use crate::enumerate::count_up_to;
use crate::error::{Error, Result};
use crate::message::{Example, Message, message};
use crate::moves::{Compositions, Core, Shuffle};
use crate::options::Context;
use crate::problem::{Kind, Null, Problem};
use crate::sequential::WORK_SECONDS;
use crate::settings::{METHOD, NULL};
use crate::sweep::stages::Keep;
use crate::words::{DAY, ENDLESS_SECONDS, duration};

/// An exact method that draws [`SAMPLES`] samples within this time needs no alternative.
const QUICK_SECONDS: f64 = 10.0;

/// With a table and forbidden cells, methods are compared on this many samples. Published seeds
/// rest on it.
const TABLE_SAMPLES: u64 = 1000;

/// Counts that would hold more than this give way to any method that is quick.
const LEAN_BYTES: f64 = 150e6;

/// Without a quick exact method, `auto` takes the first of these that needs at most its seconds.
const AFFORDABLE: [(Method, f64); 2] = [(Method::Proved, 10.0), (Method::Branched, 300.0)];

/// About what it takes to price the sequential sampler, and to price rejection or a list. None is
/// priced if it could save no more.
const PRICING_SECONDS: [f64; 2] = [0.02, 0.1];

/// Compositions are often accepted up to the first of these numbers of cells. They are not tried
/// past the second.
const SMALL_CELLS: usize = 30;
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
    Sequential(Sequential),
    /// Shuffled individuals. Tables that use a forbidden cell are rejected.
    Shuffle(Arc<Shuffle>),
    Compositions(Arc<Compositions>),
    /// Undirected graphs, from their counts or by pairing stubs.
    GraphCount(DryRun),
    Stubs,
    /// By walks of `steps` steps from a hub, which is `hub` steps from the start.
    Walks {
        hub: u64,
        steps: u64,
    },
    /// The method cannot draw at all, even if forced.
    Hopeless,
}

#[derive(Clone)]
pub struct Candidate {
    pub method: Method,
    pub recipe: Recipe,
    pub setup_seconds: f64,
    pub seconds_per_sample: f64,
    /// Roughly how many matrices there are, if a pilot has told; else 1.
    pub guess: f64,
}

impl Candidate {
    const HOPELESS: Self = Self::new(Method::Rejection, Recipe::Hopeless, 0.0, f64::INFINITY);

    const fn new(method: Method, recipe: Recipe, setup: f64, each: f64) -> Self {
        Self {
            method,
            recipe,
            setup_seconds: setup,
            seconds_per_sample: each,
            guess: 1.0,
        }
    }

    pub fn seconds(&self, samples: u64) -> f64 {
        self.setup_seconds + samples as f64 * self.seconds_per_sample
    }

    /// The setup on threads that are `speedup` times as fast as one. Only the sweep uses more.
    pub fn setup_on(&self, speedup: f64) -> f64 {
        match self.recipe {
            Recipe::Counts(_) => self.setup_seconds / speedup,
            _ => self.setup_seconds,
        }
    }

    /// The time by which this candidate is compared with others.
    fn price(&self) -> f64 {
        let heavy =
            matches!(&self.recipe, Recipe::Counts(Some(it)) if it.held_bytes() > LEAN_BYTES);
        self.seconds(SAMPLES)
            .max(if heavy { QUICK_SECONDS } else { 0.0 })
    }
}

/// What the candidates for all parts of a problem share.
#[derive(Clone, Copy)]
pub struct Conditions {
    /// The length of a chain, if the user gave one.
    pub steps: Option<u64>,
    /// The number of parts.
    pub strata: usize,
    /// Whether a table has the counts.
    pub stored: bool,
}

/// The candidates for one problem. The expensive ones are worked out when they are first asked for.
pub struct Candidates {
    pub context: Context,
    pub problem: Problem,
    conditions: Conditions,
    counts: OnceCell<Candidate>,
    sequential: OnceCell<Candidate>,
    mask_rejection: OnceCell<Candidate>,
    /// Rejection by compositions or by stubs, or the shuffle.
    rejected: OnceCell<Candidate>,
    listed: OnceCell<Option<Candidate>>,
}

impl Candidates {
    pub fn new(context: Context, problem: Problem, conditions: Conditions) -> Self {
        Self {
            context,
            problem,
            conditions,
            counts: OnceCell::new(),
            sequential: OnceCell::new(),
            mask_rejection: OnceCell::new(),
            rejected: OnceCell::new(),
            listed: OnceCell::new(),
        }
    }

    /// The candidate of `method`, or of the method that it picks. Fails if it does not apply.
    pub fn of(&self, method: Method) -> Result<Candidate> {
        let binary = self.problem.kind() == Kind::Binary;
        let masked = self.problem.mask().is_some();
        match method {
            Method::Chain => Ok(self.walks(Method::Chain)),
            _ if let Some(setting) = self.problem.beyond_margins() => {
                self.of_another_null(method, setting)
            }
            Method::Shuffle => Err(Error::input(message!(
                "{} draws under {}; pass that too, or use {}",
                METHOD.is(method),
                NULL.is(Null::Individuals),
                METHOD.is("exact")
            ))),
            Method::Counts if masked && self.is_tied_to_counts() => self.mask_rejection(),
            Method::Counts if masked => self.or_listed(self.mask_rejection()?),
            Method::Counts => self.counts(),
            Method::Sequential if self.problem.is_undirected() => Err(Error::input(message!(
                "{} does not draw undirected graphs; use {}, or {}",
                METHOD.is(method),
                METHOD.is("exact"),
                Example::Word("auto".into())
            ))),
            Method::Sequential => self.sequential(),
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
            Method::Exact => self.exact(),
            Method::Auto => self.auto(),
        }
    }

    /// As [`of`](Self::of), under the null model that this `setting` asks for.
    fn of_another_null(&self, method: Method, setting: Message) -> Result<Candidate> {
        let (masked, is_held) = (
            self.problem.mask().is_some(),
            self.problem.holds().is_some(),
        );
        let chain = METHOD.is("chain");
        match method {
            Method::Auto if is_held => self.of(Method::Chain),
            _ if is_held => Err(Error::input(message!(
                "{} is drawn only by a chain, whose samples are approximate but give valid p-values; \
                 pass {} in place of the method {method}",
                setting,
                chain
            ))),
            Method::Exact | Method::Auto | Method::Shuffle if !masked => self.shuffle(),
            Method::Rejection if masked => self.shuffle(),
            Method::Sequential if masked => self.sequential(),
            Method::Exact => match self.shuffle()? {
                quick if quick.price() < 5.0 * PRICING_SECONDS[0] => Ok(quick),
                shuffle => Ok(cheaper(shuffle, self.sequential()?)),
            },
            Method::Auto => match self.of(Method::Exact)? {
                quick if self.is_quick(&quick) => Ok(quick),
                exact => Ok(cheaper(exact, self.of(Method::Chain)?)),
            },
            _ => Err(Error::input(message!(
                "{} does not draw under {} {} forbidden cells; use {}, or {} for approximate samples",
                METHOD.is(method),
                setting,
                if masked { "with" } else { "without" },
                METHOD.is("exact"),
                chain
            ))),
        }
    }

    fn shuffle(&self) -> Result<Candidate> {
        cached(&self.rejected, || {
            let (problem, shuffle) = (&self.problem, Shuffle::new(&Core::new(&self.problem)));
            let (method, each) = match problem.mask() {
                None => (Method::Shuffle, cost::shuffling(problem, &shuffle)),
                Some(mask) => (Method::Rejection, pilot::shuffles(problem, &shuffle, mask)?),
            };
            Ok(Candidate::new(
                method,
                Recipe::Shuffle(shuffle.into()),
                0.0,
                each,
            ))
        })
    }

    /// The exact method that is soonest done. One is priced only if it could beat those before it.
    fn exact(&self) -> Result<Candidate> {
        let (problem, masked) = (&self.problem, self.problem.mask().is_some());
        let mut best = match (masked, self.is_tied_to_counts()) {
            (true, true) => return self.or_listed(self.mask_rejection()?),
            (false, true) => return self.counts(),
            (true, false) => Candidate::HOPELESS,
            (false, false) => self.counts()?,
        };
        let could_beat =
            |best: &Candidate, setup: f64, each: f64| setup + SAMPLES as f64 * each < best.price();
        let ([fitting, piloting], placing) = (PRICING_SECONDS, cost::placing(problem));
        let rejects = problem.is_undirected() || problem.kind() == Kind::Integer;
        // The pilot of a small table is soon done.
        let small = problem.cells() <= SMALL_CELLS;
        if rejects && could_beat(&best, if small { fitting } else { piloting }, placing) {
            best = cheaper(best, self.direct_rejection()?);
        }
        if !problem.is_undirected() && could_beat(&best, fitting, cost::sequential(problem, 0.0)) {
            best = cheaper(best, self.sequential()?);
        }
        if masked && could_beat(&best, piloting, placing) {
            let counts = self.counts()?;
            let setup = piloting + counts.setup_seconds;
            if could_beat(&best, setup, 2.0 * counts.seconds_per_sample) {
                best = cheaper(best, self.mask_rejection()?);
            }
            if best.guess < 100.0 * LISTED_MATRICES as f64 || !self.is_quick(&best) {
                best = self.listed()?.unwrap_or(best);
            }
        }
        match best.recipe {
            // It may be forced.
            Recipe::Hopeless => self.rejection(),
            _ => Ok(best),
        }
    }

    fn auto(&self) -> Result<Candidate> {
        let exact = self.exact()?;
        if self.is_quick(&exact) || self.is_tied_to_counts() && self.problem.mask().is_none() {
            return Ok(exact);
        } else if self.conditions.stored {
            let chain = self.walks(Method::Chain);
            let sooner = self.table_seconds(&exact) <= chain.seconds(TABLE_SAMPLES);
            return Ok(if sooner { exact } else { chain });
        }
        let affordable = AFFORDABLE.into_iter().find_map(|(method, seconds)| {
            (self.of(method).ok()).filter(|candidate| candidate.seconds(SAMPLES) <= seconds)
        });
        Ok(cheaper(
            exact,
            affordable.unwrap_or_else(|| self.walks(Method::Chain)),
        ))
    }

    fn is_quick(&self, candidate: &Candidate) -> bool {
        match self.conditions.stored && candidate.method == Method::Rejection {
            true => self.table_seconds(candidate) <= QUICK_SECONDS,
            false => candidate.seconds(SAMPLES) <= QUICK_SECONDS || self.conditions.stored,
        }
    }

    /// What mask `rejection` from a table's counts takes, at the prices that its seeds rest on.
    fn table_seconds(&self, rejection: &Candidate) -> f64 {
        let attempts = rejection.seconds_per_sample / cost::descending(&self.problem);
        let each = cost::placing(&self.problem) + cost::moving(&self.problem);
        TABLE_SAMPLES as f64 * attempts * each
    }

    /// A table or a plan that the user gave is a wish for counts.
    fn is_tied_to_counts(&self) -> bool {
        self.conditions.stored || self.context.plan().is_some()
    }

    /// The counts of the margins alone.
    pub(super) fn counts(&self) -> Result<Candidate> {
        cached(&self.counts, || {
            let each = cost::descending(&self.problem);
            let (recipe, setup, each) = if self.problem.is_undirected() {
                let dry_run = DryRun::new(&self.context, &Core::new(&self.problem))?;
                (Recipe::GraphCount(dry_run), dry_run.seconds, each * 2.0)
            } else {
                let choose = || Forecast::choose(&self.context, &self.problem, Goal::Sample, None);
                let forecast = (!self.conditions.stored).then(choose).transpose()?;
                let setup = forecast.as_ref().map_or(0.0, Forecast::seconds);
                (Recipe::Counts(forecast.map(Arc::new)), setup, each)
            };
            Ok(Candidate::new(Method::Counts, recipe, setup, each))
        })
    }

    fn sequential(&self) -> Result<Candidate> {
        cached(&self.sequential, || {
            let (problem, core) = (&self.problem, Core::new(&self.problem));
            if problem.kind() == Kind::Integer && core.pairs() == 0 {
                // There is only one matrix, however large its sums are.
                return Ok(self.listing(Method::Sequential));
            }
            let (found, work) = Sequential::find(&self.context, problem, &core)?;
            let each = found.as_ref().map_or(f64::INFINITY, Sequential::work);
            Ok(Candidate {
                method: Method::Sequential,
                setup_seconds: work as f64 * WORK_SECONDS,
                seconds_per_sample: cost::sequential(problem, each),
                guess: found.as_ref().map_or(1.0, Sequential::guess),
                recipe: found.map_or(Recipe::Hopeless, Recipe::Sequential),
            })
        })
    }

    fn rejection(&self) -> Result<Candidate> {
        if self.problem.mask().is_none() || self.problem.is_undirected() {
            self.direct_rejection()
        } else if self.problem.kind() == Kind::Integer && !self.is_tied_to_counts() {
            Ok(cheaper(self.mask_rejection()?, self.direct_rejection()?))
        } else {
            self.mask_rejection()
        }
    }

    /// Mask rejection: samples from the counts, until one avoids the forbidden cells.
    fn mask_rejection(&self) -> Result<Candidate> {
        cached(&self.mask_rejection, || {
            let mut candidate = self.counts()?;
            if let Some(mask) = self.problem.mask() {
                let unmasked = self.problem.unmasked();
                let countable = self.context.forced() || candidate.setup_seconds < 1e3 * DAY;
                let pilot =
                    countable.then(|| pilot::mask_rejection(&self.context, &unmasked, mask));
                // The accepted matrix is drawn twice.
                candidate.seconds_per_sample *= 1.0 + pilot.transpose()?.unwrap_or(f64::INFINITY);
                candidate.method = Method::Rejection;
            }
            Ok(candidate)
        })
    }

    /// Rejection without counts, of an undirected or an integer problem.
    fn direct_rejection(&self) -> Result<Candidate> {
        cached(&self.rejected, || {
            let problem = &self.problem;
            let (recipe, [each, guess]) = if problem.is_undirected() {
                (Recipe::Stubs, pilot::stubs(&Core::new(problem)))
            } else if problem.cells() > COMPOSED_CELLS {
                return Ok(Candidate::HOPELESS);
            } else {
                let compositions = Arc::new(Compositions::new(&Core::new(problem)));
                let found = pilot::compositions(problem, &compositions)?;
                (Recipe::Compositions(compositions), found)
            };
            let each = cost::placing(problem) + each;
            Ok(Candidate {
                guess,
                ..Candidate::new(Method::Rejection, recipe, 0.0, each)
            })
        })
    }

    /// A list of all matrices, if they are few.
    fn listed(&self) -> Result<Option<Candidate>> {
        cached(&self.listed, || {
            let few = few_to_list(&self.context, &self.problem)?;
            Ok(few.map(|_| self.listing(Method::Counts)))
        })
    }

    fn listing(&self, method: Method) -> Candidate {
        Candidate::new(method, Recipe::Listed, 0.0, cost::placing(&self.problem))
    }

    /// The list, if there is one and `rejection` is not quick.
    fn or_listed(&self, rejection: Candidate) -> Result<Candidate> {
        match self.is_quick(&rejection) {
            true => Ok(rejection),
            false => Ok(self.listed()?.unwrap_or(rejection)),
        }
    }

    fn walks(&self, method: Method) -> Candidate {
        let (usual, step) = cost::chain(&self.problem);
        let core = || Core::new(&self.problem);
        let proved = || core().proved_steps(self.conditions.strata);
        let (hub, steps) = match method {
            Method::Proved => (0, proved()),
            Method::Branched => (proved(), core().branch_steps()),
            Method::Chain => [self.conditions.steps.unwrap_or(usual); 2].into(),
            _ => unreachable!("it does not walk"),
        };
        let (setup, each) = (
            hub as f64 * step,
            steps as f64 * step + cost::placing(&self.problem),
        );
        Candidate::new(method, Recipe::Walks { hub, steps }, setup, each)
    }

    /// Fails if the candidate is out of reach on this machine, unless that is forced.
    pub fn admit(&self, candidate: &Candidate) -> Result<()> {
        let each = candidate.seconds_per_sample;
        match &candidate.recipe {
            Recipe::Counts(Some(forecast)) => forecast.admit(&self.context)?,
            Recipe::GraphCount(dry_run) => dry_run.admit(&self.context, Keep::Stages)?,
            Recipe::Listed => {}
            Recipe::Sequential(it) => {
                return it.admit(&self.context, candidate.seconds(SAMPLES), each);
            }
            _ if candidate.method == Method::Sequential => {
                return Err(refusal("takes neither so many nor such large sums."));
            }
            _ => {}
        }
        let first = match candidate.recipe {
            Recipe::Walks { .. } => candidate.seconds(1),
            _ => each,
        };
        let reason = match first {
            _ if self.context.forced() && !matches!(candidate.recipe, Recipe::Hopeless) => {
                return Ok(());
            }
            ..=DAY => return Ok(()),
            _ if candidate.method == Method::Rejection => {
                "rejection accepts almost none of its candidates here.".into()
            }
            seconds => message!(
                "one sample by {} would take about {}, and the limit is one day.",
                METHOD.is(candidate.method),
                duration(seconds)
            ),
        };
        Err(out_of_reach(reason))
    }
}

/// The number of matrices, if they are few enough to be held in a list.
pub fn few_to_list(context: &Context, problem: &Problem) -> Result<Option<u64>> {
    match LISTED_MATRICES.min(LISTED_CELLS / problem.cells()) {
        0 => Ok(None),
        most => count_up_to(problem, most as u64, &|| context.check()),
    }
}

/// The candidate that is done sooner. The first stays unless the second can end at all.
fn cheaper(first: Candidate, second: Candidate) -> Candidate {
    match second.price() < first.price().min(ENDLESS_SECONDS) {
        true => second,
        false => first,
    }
}

fn cached<T: Clone>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<T> {
    let made = cell.get().cloned().map_or_else(make, Ok)?;
    Ok(cell.get_or_init(|| made).clone())
}
