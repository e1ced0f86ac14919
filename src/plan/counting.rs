//! Choosing how to count a problem without keeping its nodes.

use num_bigint::BigUint;

use super::candidate::few_to_list;
use super::graphs::counting;
use super::reach::out_of_reach;
use super::{Forecast, Goal, cost};
use crate::error::{Error, Result};
use crate::message::{Message, message};
use crate::moves::Core;
use crate::options::Context;
use crate::problem::{Kind, Problem, total};
use crate::settings::{FORCE, MEMORY};
use crate::sweep::limbs::limbs_for;
use crate::sweep::stages::Effort;
use crate::sweep::type_count::TypeCount;
use crate::trees::Trees;
use crate::words::{DAY, bytes, duration, number};

/// A count that takes no longer than this is not compared with any other.
const AT_ONCE: f64 = 0.03;

/// The longest that fixmat looks for the trees, or tries types that seem out of reach.
const TRIAL_SECONDS: f64 = 2.0;

/// The most cells of a problem that is counted by types.
const MOST_CELLS: usize = 1 << 22;

/// A way to count a problem that has a matrix, and no strata.
pub enum Counting {
    Sweep(Forecast),
    Trees(Trees),
    /// With a forecast of its seconds and its bytes.
    Types(TypeCount, [f64; 2]),
    /// The matrices were few enough to list.
    Known(u64),
    /// Forbidden cells leave no way.
    None,
}

impl Counting {
    /// The way that is soonest done. A plan in the options asks for the sweep.
    pub fn choose(context: &Context, problem: &Problem) -> Result<Self> {
        let is_masked = problem.mask().is_some();
        let trees = |seconds: f64| match problem.kind() {
            Kind::Integer if is_masked || context.plan().is_none() => {
                Trees::new(context, problem, seconds)
            }
            _ => Ok(None),
        };
        let rival = AT_ONCE.max(least_sweep_seconds(problem));
        let quick = match trees(TRIAL_SECONDS.min(rival / 10.0))? {
            Some(it) if it.seconds() <= rival => return Ok(Self::Trees(it)),
            quick => quick,
        };
        let other = match (is_masked, problem.kind()) {
            (false, _) => Self::Sweep(Forecast::choose(context, problem, Goal::Count, None)?),
            (true, Kind::Binary) if problem.cells() <= MOST_CELLS => Self::types(problem),
            (true, _) => Self::None,
        };
        if is_masked
            && other.seconds() > AT_ONCE
            && let Some(count) = few_to_list(context, problem)?
        {
            return Ok(Self::Known(count));
        }
        let seconds = if other.is_in_reach(context) {
            other.seconds()
        } else {
            f64::INFINITY
        };
        let trees = match quick {
            None if rival / 10.0 < TRIAL_SECONDS => trees(TRIAL_SECONDS.min(seconds / 4.0))?,
            quick => quick,
        };
        let is_better = |it: &Self| match it.is_in_reach(context) {
            true => it.seconds() < seconds,
            false => it.seconds() < other.seconds(),
        };
        Ok(trees.map(Self::Trees).filter(is_better).unwrap_or(other))
    }

    /// Goes along the side that promises less work.
    fn types(problem: &Problem) -> Self {
        let core = Core::new(problem);
        let cells = Vec::from_iter(core.forbidden.iter().flat_map(|it| it.cells()));
        let turned = Vec::from_iter(cells.iter().map(|&(i, j)| (j, i)));
        let ones = total(&core.lines) * u64::from(core.slots.len().max(1).ilog2() + 1);
        let limbs = limbs_for(ones.min(problem.cells() as u64) / 2);
        let sides = [
            ([&core.lines[..], &core.slots], cells),
            ([&core.slots, &core.lines], turned),
        ];
        let [along, across] = sides.map(|(sums, cells)| {
            let count = TypeCount::new(sums, &cells);
            let size = count.size();
            let effort = Effort {
                words: size.words,
                ..Effort::default()
            };
            let seconds = size.moves * cost::graph_count(1, size.words, limbs);
            Self::Types(
                count,
                [seconds, 2.0 * size.widest * effort.node_bytes(limbs) as f64],
            )
        });
        if across.seconds() < along.seconds() {
            across
        } else {
            along
        }
    }

    /// The time on one thread.
    pub fn seconds(&self) -> f64 {
        match self {
            Self::Sweep(forecast) => forecast.seconds(),
            Self::Trees(trees) => trees.seconds(),
            Self::Types(_, [seconds, _]) => *seconds,
            Self::Known(_) => 0.0,
            Self::None => f64::INFINITY,
        }
    }

    pub fn wall_seconds(&self, context: &Context) -> f64 {
        match self {
            Self::Sweep(forecast) => forecast.wall_seconds(context),
            _ => self.seconds() / context.speedup(),
        }
    }

    pub fn is_in_reach(&self, context: &Context) -> bool {
        self.objection(context).is_none()
    }

    fn objection(&self, context: &Context) -> Option<Message> {
        let seconds = self.wall_seconds(context);
        let long = || {
            format!(
                "would take about {}, and the limit is one day",
                duration(seconds)
            )
        };
        let force = (seconds < 365.0 * DAY).then(|| message!(" {} starts it regardless.", FORCE));
        Some(match self {
            Self::Sweep(forecast) => forecast.objection(context)?.reason,
            Self::None => {
                "this matrix is too large for an exact count with forbidden cells.".into()
            }
            Self::Trees(it) if seconds > DAY => {
                message!(
                    "a sum over {} trees {}.{}",
                    number(it.trees()),
                    long(),
                    force
                )
            }
            Self::Types(..) if seconds > DAY => {
                message!("a count with these forbidden cells {}.{}", long(), force)
            }
            Self::Types(_, [_, needed]) if *needed > context.memory() as f64 => message!(
                "a count with these forbidden cells may need {} of memory; raise {}.{}",
                bytes(*needed),
                MEMORY,
                force
            ),
            _ => return None,
        })
    }

    /// Counts, or refuses unless it is forced. The caller does that for the `sweep`.
    pub fn run(
        &self,
        context: &Context,
        sweep: impl FnOnce(&Forecast) -> Result<BigUint>,
    ) -> Result<BigUint> {
        let objection = || self.objection(context).map(out_of_reach);
        let refusal = || {
            objection()
                .filter(|_| !context.forced())
                .map_or(Ok(()), Err::<_, Error>)
        };
        match self {
            Self::Sweep(forecast) => sweep(forecast),
            Self::Trees(trees) => refusal().and_then(|()| trees.count(context)),
            Self::Known(count) => Ok((*count).into()),
            Self::None => Err(objection().expect("it is out of reach")),
            // The forecast of types can be far too high, so they get a trial.
            Self::Types(count, _) => {
                let (watch, refusal) = (counting(context, count.rows()), refusal());
                let trial = |effort: &Effort| match &refusal {
                    Err(refusal)
                        if cost::graph_count(effort.moves, effort.words, 1) > TRIAL_SECONDS =>
                    {
                        Err(refusal.saying(refusal))
                    }
                    _ => watch(effort),
                };
                context.install(|| count.run(trial))
            }
        }
    }
}

/// Far less than a sweep of counts takes, since its middle layer has most ways to leave each column a part of
/// its sum. A full forecast of a large table takes longer than most sums over trees.
fn least_sweep_seconds(problem: &Problem) -> f64 {
    let ln_nodes = |sums: &[u32]| {
        let mut sums = Vec::from_iter(sums.iter().filter(|&&it| it > 0).map(|&it| f64::from(it)));
        sums.sort_by(|a, b| b.total_cmp(a));
        let ways = (1..)
            .zip(sums)
            .skip(1)
            .map(|(k, sum)| libm::log(sum / f64::from(k)));
        ways.sum::<f64>()
    };
    1e-7 * libm::exp(ln_nodes(problem.rows()).min(ln_nodes(problem.cols())))
}
