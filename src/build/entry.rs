//! Matching a problem with those that a table already has.

use crate::error::{Error, Result};
use crate::message::message;
use crate::problem::{Plan, Problem};
use crate::settings::{NAME, PLAN};
use crate::store::{Reader, StoredProblem};
use crate::sweep::{Lattice, Layers, Ranks};

/// The nodes of a layer that are looked up to judge how much of it is stored. Plans rest on them.
pub fn lookups(lattice: &Lattice) -> Ranks {
    let step = lattice.len().div_ceil(64);
    let ranks = (step / 2..lattice.len()).step_by(step as usize);
    ranks.map(|rank| rank..rank + 1).collect()
}

fn is_labelled(problem: &Problem) -> bool {
    problem.row_labels().or(problem.col_labels()).is_some()
}

/// The plan under which `problem` has the very nodes of `stored`: its margins are the same up to
/// order, transposition, complement and empty lines.
pub fn plan_to_root(problem: &Problem, stored: &StoredProblem) -> Option<Plan> {
    if problem.same_margins(&stored.problem) {
        return Some(stored.plan);
    }
    let feasible = |problem: &Problem| problem.obstacle().is_none();
    if problem.kind() != stored.problem.kind() || !feasible(problem) || !feasible(&stored.problem) {
        return None;
    }
    let root = Layers::of(stored.plan, &stored.problem);
    let mut plans = Plan::all(problem.kind()).into_iter();
    plans.find(|plan| Layers::of(*plan, problem) == root)
}

/// The one of `problems` that gives the samples of `problem`, and the plan that it gives them
/// under, which must be `wanted` if that is given. Published seeds rest on this order.
pub fn serving<'a>(
    problems: impl IntoIterator<Item = &'a StoredProblem>,
    problem: &Problem,
    wanted: Option<Plan>,
) -> Option<(Plan, &'a StoredProblem)> {
    let problems = problems.into_iter();
    let matches = problems.filter_map(|stored| Some((plan_to_root(problem, stored)?, stored)));
    let matches = matches.filter(|(plan, _)| wanted.is_none_or(|wanted| wanted == *plan));
    matches.min_by_key(|(_, stored)| {
        let own = &stored.problem;
        let exact = (own == problem, own.same_margins(problem));
        std::cmp::Reverse((stored.is_settled(), !stored.marks.by_name, exact))
    })
}

/// Whether `table` already gives samples of `new`'s margins under another plan than its own.
pub fn would_displace(table: &Reader, new: &StoredProblem) -> bool {
    let served = serving(table.stored(), &new.problem, None);
    served.is_some_and(|(plan, stored)| stored.is_settled() && plan != new.plan)
}

/// `wanted`, with a number added if it is `taken`.
pub fn free_name(wanted: &str, taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2u64..).map(|number| format!("{wanted}-{number}"));
    let mut names = std::iter::once(wanted.to_owned()).chain(numbered);
    let free = names.find(|name| !taken(name));
    free.expect("the names never run out")
}

/// The record that a build writes: an existing one that it finishes, or a new one.
pub struct Target {
    pub number: u64,
    pub name: String,
    /// The problem, with the stored labels if it came without any.
    pub problem: Problem,
    pub existing: Option<StoredProblem>,
}

impl Target {
    /// Fails if building under `plan` would change the samples of a stored problem.
    pub fn find(
        table: Option<&Reader>,
        problem: &Problem,
        name: Option<&str>,
        plan: Option<Plan>,
    ) -> Result<Self> {
        if name.is_some_and(|name| name.trim().is_empty() || name.contains(char::is_control)) {
            let message = message!("{} must be one line of text, and not empty", NAME);
            return Err(Error::input(message));
        }
        let problems = table.map_or(&[][..], Reader::problems);
        let found = problems.iter().filter(|(_, stored)| match name {
            Some(name) => stored.name == name,
            None if is_labelled(problem) && is_labelled(&stored.problem) => {
                stored.problem == *problem
            }
            None => stored.problem.same_margins(problem),
        });
        let other_plan = |stored: &StoredProblem| plan.filter(|&plan| plan != stored.plan);
        let Some((number, stored)) = found.min_by_key(|(_, stored)| other_plan(stored).is_some())
        else {
            let taken = |name: &str| problems.iter().any(|(_, stored)| stored.name == name);
            return Ok(Self {
                number: table.map_or(0, Reader::next_problem),
                name: name.map_or_else(|| free_name("problem", taken), str::to_owned),
                problem: problem.clone(),
                existing: None,
            });
        };
        let (called, finished) = (&stored.name, stored.plan);
        if !stored.problem.same_margins(problem) {
            return Err(Error::input(message!(
                "the table already has a problem named {called:?}, with other margins; choose \
                 another {}",
                NAME
            )));
        }
        if let Some(plan) = other_plan(stored)
            && stored.is_settled()
            && problem.obstacle().is_none()
        {
            let plan = plan.for_kind(problem.kind())?;
            return Err(Error::input(message!(
                "{called:?} was finished under the plan {finished}, and under {plan} its seeds would \
                 give other samples; leave out {}, or give its margins with another {} to have both",
                PLAN,
                NAME
            )));
        }
        Ok(Self {
            number: *number,
            name: stored.name.clone(),
            problem: match is_labelled(problem) {
                true => problem.clone(),
                false => stored.problem.clone(),
            },
            existing: Some(stored.clone()),
        })
    }
}
