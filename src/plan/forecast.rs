//! What a plan would cost, from a few of its layers, and the choice of the cheapest.

use rayon::prelude::*;

use super::cost;
use super::probe::{Probe, Stored, probe};
use crate::error::Result;
use crate::options::Context;
use crate::problem::{Plan, Problem};
use crate::sweep::{Layers, Sweep, columns};
use crate::words::DAY;

/// The layers that are measured to choose a plan.
const FEW_PROBES: usize = 6;
const MANY_PROBES: usize = 20;

/// What the plan is for.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Count,
    /// Keeping every layer. The plan is that of a new table, so that the samples are the same.
    Sample,
    Build(Option<Stored<'a>>),
}

impl Goal<'_> {
    /// The goal without the table that it borrows.
    fn detached(self) -> Goal<'static> {
        match self {
            Self::Count => Goal::Count,
            Self::Sample => Goal::Sample,
            Self::Build(_) => Goal::Build(None),
        }
    }
}

#[derive(Clone)]
pub struct Forecast {
    pub plan: Plan,
    pub layers: Layers,
    probes: Vec<Probe>,
    pub(super) goal: Goal<'static>,
}

impl Forecast {
    /// The forecast for the cheapest plan `among` some; without those, for the plan that the
    /// options name, or else for the cheapest of all. The choice depends on neither threads nor
    /// memory, since the plan decides which samples a seed gives.
    pub fn choose(
        context: &Context,
        problem: &Problem,
        goal: Goal,
        among: Option<Vec<Plan>>,
    ) -> Result<Self> {
        let plans = match (among, context.plan()) {
            (Some(plans), _) => plans,
            (None, Some(plan)) => vec![plan.for_kind(problem.kind())?],
            (None, None) => Plan::all(problem.kind()),
        };
        let cheapest = match goal {
            Goal::Count => Self::cheapest(context, problem, &plans, goal, Self::seconds),
            Goal::Sample => {
                Self::cheapest(context, problem, &plans, Goal::Build(None), Self::price)
            }
            Goal::Build(_) => Self::cheapest(context, problem, &plans, goal, Self::price),
        };
        Ok(cheapest?.for_goal(context, goal))
    }

    /// The one of the `held` plans that gives the samples, if a table has the nodes of them all.
    pub fn plan_to_sample(context: &Context, problem: &Problem, held: &[Plan]) -> Result<Plan> {
        Ok(Self::cheapest(context, problem, held, Goal::Count, Self::price)?.plan)
    }

    fn cheapest(
        context: &Context,
        problem: &Problem,
        plans: &[Plan],
        goal: Goal,
        cost: fn(&Self) -> f64,
    ) -> Result<Self> {
        let with_layers = |&plan| (plan, Layers::of(plan, problem));
        let mut candidates = Vec::from_iter(plans.iter().map(with_layers));
        if plans.iter().any(|plan| plan.by_columns) {
            // With very many levels for few columns, even pricing the level sweep is a waste.
            candidates.retain(|(plan, layers)| {
                plan.by_columns || layers.digits() < 10_000 || layers.cols().len() > 8
            });
        }
        let mut probes = FEW_PROBES;
        loop {
            context.check()?;
            let forecast = |(plan, layers)| Self::new(plan, layers, goal, probes);
            let mut forecasts: Vec<Self> =
                context.install(|| candidates.into_par_iter().map(forecast).collect());
            forecasts.sort_by(|a, b| {
                (cost(a).total_cmp(&cost(b))).then(a.nodes().total_cmp(&b.nodes()))
            });
            // A closer look at the contenders pays only if the work is neither short nor hopeless.
            let least = cost(&forecasts[0]);
            if probes == MANY_PROBES || !(1.0..100.0 * DAY).contains(&least) {
                return Ok(forecasts.swap_remove(0));
            }
            forecasts.retain(|forecast| cost(forecast) < 2.5 * least);
            candidates = Vec::from_iter(forecasts.into_iter().map(|it| (it.plan, it.layers)));
            candidates.dedup_by(|a, b| a.1 == b.1);
            probes = MANY_PROBES;
        }
    }

    /// Measures up to `probes` evenly spread layers beside the root and the last two.
    pub fn new(plan: Plan, layers: Layers, goal: Goal, probes: usize) -> Self {
        let depth = layers.depth();
        let probes = probes.min(2 + 200_000 / layers.digits());
        let inner = depth.saturating_sub(2);
        let mut measured: Vec<usize> = match probes {
            _ if inner <= probes => (0..=inner).collect(),
            _ => (0..probes)
                .map(|k| 1 + inner * (2 * k + 1) / (2 * probes))
                .collect(),
        };
        measured.extend([0, depth.saturating_sub(1), depth]);
        measured.sort_unstable();
        measured.dedup();
        let stored = match goal {
            Goal::Build(stored) => stored,
            Goal::Count | Goal::Sample => None,
        };
        let measure = |layer| probe(&layers, layer, stored);
        Self {
            plan,
            probes: measured.into_iter().map(measure).collect(),
            layers,
            goal: goal.detached(),
        }
    }

    /// This plan's forecast for `goal`. If running sums would not fit the memory budget, the level
    /// sweep gives the same nodes, but it cannot stand in for them in sampling.
    pub(super) fn for_goal(mut self, context: &Context, goal: Goal) -> Self {
        self.goal = goal.detached();
        if matches!(goal, Goal::Sample) || self.resident() <= columns::room(context) {
            return self;
        }
        let by_levels = self.by_levels(goal);
        // With the storing in both times, whatever the goal: what can be built can be counted.
        let storing = self.sum(|probe| cost::storing(probe.nodes, probe.bits));
        let seconds = |forecast: &Self| forecast.sum(|probe| probe.seconds) + storing;
        match seconds(&by_levels) < 20.0 * seconds(&self) {
            true => by_levels,
            false => self,
        }
    }

    /// The forecast for counting this plan's nodes by the level sweep.
    pub fn by_levels(&self, goal: Goal) -> Self {
        Self::new(self.plan, self.layers.by_levels(), goal, FEW_PROBES)
    }

    /// The seconds that a node of `layer` takes, and the limbs of its count.
    pub fn each_node(&self, layer: usize) -> (f64, f64) {
        let probe = self.at(layer);
        let seconds = self.layer_seconds(probe) / cost::speed(self.layers.notation().sweep());
        (
            seconds / probe.nodes,
            probe.count_bytes() / 8.0 / probe.nodes,
        )
    }

    /// The bytes of the counts of `layer`.
    #[cfg(feature = "cli")]
    pub fn layer_bytes(&self, layer: usize) -> f64 {
        self.at(layer).count_bytes()
    }

    /// The seconds that the nodes of `layer` with these `ranks` take, each by itself.
    #[cfg(feature = "cli")]
    pub fn these_nodes(&self, layer: usize, ranks: impl Iterator<Item = u64>) -> Result<Vec<f64>> {
        let (above, below) = (self.layers.lattice(layer)?, self.layers.lattice(layer + 1)?);
        let (probe, row) = (self.at(layer), self.layers.rows()[layer].into());
        let rest = (self.layer_seconds(probe) - probe.seconds + cost::visiting(probe.nodes, 0))
            / probe.nodes;
        let (mut walker, limbs) = (crate::sweep::Walker::new(&above), self.each_node(layer).1);
        let node = |rank| {
            walker.seek(rank);
            let mut seconds = rest;
            cost::trace(&walker, (&above, &below), row, limbs, &mut seconds);
            seconds / cost::speed(Sweep::ByLevels)
        };
        Ok(ranks.map(node).collect())
    }

    /// The figures of `layer`, interpolated geometrically.
    fn at(&self, layer: usize) -> Probe {
        let next = self.probes.partition_point(|probe| probe.layer < layer);
        let b = self.probes[next];
        if b.layer == layer {
            return b;
        }
        let a = self.probes[next - 1];
        let t = (layer - a.layer) as f64 / (b.layer - a.layer) as f64;
        let between = |a: f64, b: f64| libm::pow(a, 1.0 - t) * libm::pow(b, t);
        Probe {
            layer,
            nodes: between(a.nodes, b.nodes),
            bits: a.bits + t * (b.bits - a.bits),
            missing: a.missing + t * (b.missing - a.missing),
            seconds: between(a.seconds, b.seconds),
            resident: a.resident.max(b.resident),
        }
    }

    pub(super) fn sum(&self, figure: impl Fn(Probe) -> f64) -> f64 {
        let step = 1 + self.layers.depth() / 4096;
        let layers = (0..=self.layers.depth()).step_by(step);
        layers.map(|layer| figure(self.at(layer))).sum::<f64>() * step as f64
    }

    fn layer_seconds(&self, probe: Probe) -> f64 {
        match self.goal {
            Goal::Build(_) => probe.seconds + cost::storing(probe.nodes, probe.bits),
            Goal::Count | Goal::Sample => probe.seconds,
        }
    }

    /// The share of the whole work that each layer takes.
    pub fn shares(&self) -> Vec<f64> {
        let layers = 0..=self.layers.depth();
        let seconds: Vec<f64> = layers.map(|j| self.layer_seconds(self.at(j))).collect();
        let total: f64 = seconds.iter().sum();
        seconds.iter().map(|seconds| seconds / total).collect()
    }

    /// The work that is left, at the [prices](cost) that seeds rest on.
    fn price(&self) -> f64 {
        self.sum(|probe| self.layer_seconds(probe) * probe.missing)
    }

    /// The time that is left on one thread.
    pub fn seconds(&self) -> f64 {
        self.price() / cost::speed(self.layers.notation().sweep())
    }

    pub fn wall_seconds(&self, context: &Context) -> f64 {
        self.seconds()
            / match self.layers.notation().sweep() {
                Sweep::ByLevels => context.speedup(),
                Sweep::ByColumns => context.speedup_of_one(),
            }
    }

    pub fn nodes(&self) -> f64 {
        self.sum(|probe| probe.nodes)
    }

    /// The bytes that the table would grow by.
    pub fn table_bytes(&self) -> f64 {
        self.sum(|probe| (probe.nodes * cost::record_bytes(probe.bits) + 4096.0) * probe.missing)
    }

    pub(super) fn largest(&self, figure: impl Fn(&Probe) -> f64) -> f64 {
        self.probes.iter().map(figure).fold(0.0, f64::max)
    }

    /// The memory that the work needs and cannot spill.
    pub fn resident(&self) -> f64 {
        self.largest(|probe| probe.resident)
    }

    /// The memory for counting and keeping every layer, when nothing is spilled.
    pub fn held_bytes(&self) -> f64 {
        self.sum(|probe| probe.count_bytes()) + self.memory_bytes()
    }

    /// The memory that the work takes when nothing is spilled: two layers and the frames.
    pub fn memory_bytes(&self) -> f64 {
        let layer = |probe: &Probe| probe.nodes * (probe.bits / 8.0 + 12.0);
        3.0 * self.largest(layer) + self.resident()
    }
}
