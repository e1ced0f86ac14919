//! What a folder table lacks of a problem, its record there, and counting the rest in this process.

use num_bigint::BigUint;

use super::Built;
use super::entry::{Target, lookups, plan_to_root, would_displace};
use super::share::InFolder;
use crate::error::{Error, Result};
use crate::message::message;
use crate::options::Context;
use crate::plan::{Forecast, Goal};
use crate::problem::{Plan, Problem};
use crate::settings::NAME;
use crate::store::{Folder, Marks, Reader, StoredProblem};
use crate::sweep::{Counts, Lattice, Layers, Ranks, Sweep, Walker};

/// A sweep by columns gives way to tasks by levels if those take this share of its time, or less.
const WORTH_LEVELS: f64 = 0.5;

/// A problem without constraints, and what is left to do for it.
pub struct FolderBuild {
    record: StoredProblem,
    /// The name that was asked for.
    name: Option<String>,
    /// `None` if nothing is missing.
    pub work: Option<Pending>,
}

/// Margins whose layers are still to be counted.
pub struct Pending {
    pub forecast: Forecast,
    /// The missing nodes of each layer.
    pub missing: Vec<Ranks>,
}

impl FolderBuild {
    /// Chooses the plan that a file would get after the table's problems and the `earlier` ones, and
    /// refuses work that is out of reach.
    pub fn new(
        context: &Context,
        (table, earlier): (Option<&Reader>, &[Self]),
        problem: &Problem,
        name: Option<&str>,
    ) -> Result<Self> {
        let target = find_target(table, problem, name, context.plan())?;
        let others = table.into_iter().flat_map(Reader::stored);
        let others = others.chain(earlier.iter().map(|build| &build.record));
        let known = (target.existing.iter().chain(others.clone()))
            .find_map(|stored| plan_to_root(problem, stored))
            .filter(|_| context.plan().is_none());
        let mut build = Self {
            record: StoredProblem {
                name: target.name,
                problem: target.problem,
                plan: known.unwrap_or(Plan::all(problem.kind())[0]),
                count: problem.obstacle().map(|_| BigUint::ZERO),
                nodes: 0,
                // A record never changes, so its plan is fixed from the start.
                marks: Marks {
                    by_name: false,
                    was_finished: true,
                },
            },
            name: name.map(str::to_owned),
            work: None,
        };
        if let Some(stored) = &target.existing {
            build.record.plan = stored.plan;
        }
        if problem.obstacle().is_some()
            || (target.existing.as_ref()).is_some_and(|stored| stored.count.is_some())
        {
            return Ok(build);
        }
        let held =
            |layers: &Layers, layer| table.map_or_else(Ranks::default, |it| it.held(layers, layer));
        let share = |layers: &Layers, layer, lattice: &Lattice| {
            held(layers, layer).len() as f64 / lattice.len() as f64
        };
        let plan = match known {
            Some(plan) => plan,
            None => plan_after(context, others, problem)?,
        };
        let goal = Goal::Build(Some(&share));
        let mut forecast = Forecast::choose(context, problem, goal, Some(vec![plan]))?;
        if forecast.plan.by_columns {
            // Whichever sweep has begun goes on.
            let begun =
                |layers: &Layers| !held(layers, layers.depth().saturating_sub(1)).is_empty();
            let (levels, columns) = (forecast.by_levels(goal), Layers::of(forecast.plan, problem));
            let quicker =
                levels.wall_seconds(context) < WORTH_LEVELS * forecast.wall_seconds(context);
            let free = context.is_spread() && context.plan().is_none() && !begun(&columns);
            if begun(&levels.layers) || quicker && free {
                forecast = levels;
            }
        }
        forecast.announce(context, problem)?;
        let mut missing = Vec::new();
        for layer in 0..=forecast.layers.depth() {
            context.check()?;
            let nodes = forecast.layers.lattice(layer)?.len();
            missing.push(Ranks::all(nodes).without(&held(&forecast.layers, layer)));
            build.record.nodes += nodes;
        }
        build.record.plan = forecast.plan;
        if missing.iter().any(|ranks| !ranks.is_empty()) {
            build.work = Some(Pending { forecast, missing });
        }
        Ok(build)
    }

    /// Adds the problem's record, unless the folder has it, and returns its name.
    pub fn record(&self, context: &Context, folder: &Folder) -> Result<String> {
        loop {
            let table = folder.reader_of_problems(context)?;
            for (file, _) in table.left_out() {
                folder.set_aside(file)?;
            }
            let StoredProblem { problem, plan, .. } = &self.record;
            let target = find_target(Some(&table), problem, self.name.as_deref(), Some(*plan))?;
            let mut record = self.record.clone();
            (record.name, record.problem) = (target.name, target.problem);
            record.marks.by_name = would_displace(&table, &record);
            if target.existing.is_some() || folder.put_problem(context, target.number, &record)? {
                return Ok(record.name);
            }
        }
    }

    /// Counts what is missing, and returns the number of those nodes.
    pub fn count_here(&self, context: &Context, folder: &Folder) -> Result<u64> {
        let Some(Pending { forecast, missing }) = &self.work else {
            return Ok(0);
        };
        let (layers, shares) = (&forecast.layers, forecast.shares());
        let files = InFolder { folder, layers };
        let (mut written, mut done) = (0, 0.0);
        for (layer, missing) in missing.iter().enumerate().rev() {
            let pieces = missing.pieces(share_nodes(context, forecast, layer));
            for run in pieces.flat_map(|piece| piece.runs().to_vec()) {
                let share = shares[layer] * (run.end - run.start) as f64 / missing.len() as f64;
                let report = |within: f64| context.report("building", done + within * share);
                written += files.count(context, layer, run, report)?;
                done += share;
            }
            if missing.is_empty() {
                done += shares[layer];
            }
            if layer < layers.depth() {
                files.scratch(layer + 1).remove();
            }
        }
        Ok(written)
    }
}

/// The plan for `problem` in a file with these finished `others`. It prefers their nodes, which a
/// folder cannot always use, but the samples must be the same.
fn plan_after<'a>(
    context: &Context,
    others: impl Iterator<Item = &'a StoredProblem>,
    problem: &Problem,
) -> Result<Plan> {
    let mut roots: Vec<Layers> = Vec::new();
    let is_alike = |other: &Problem| other.kind() == problem.kind() && other.obstacle().is_none();
    for other in others.filter(|other| is_alike(&other.problem)) {
        let layers = Layers::of(other.plan, &other.problem);
        roots.extend((!roots.contains(&layers)).then_some(layers));
    }
    let share = |layers: &Layers, layer: usize, lattice: &Lattice| {
        let (rows, asked) = (&layers.rows()[layer..], lookups(lattice));
        let alike = roots.iter().filter(|root| root.rows().ends_with(rows));
        let (mut walker, mut missing) = (Walker::new(lattice), Vec::from_iter(asked.iter()));
        for theirs in alike.filter_map(|root| root.lattice(root.depth() - rows.len()).ok()) {
            let (notation, mut digits) = (theirs.region().notation, vec![0; theirs.region().len()]);
            missing.retain(|&rank| {
                walker.seek(rank);
                let fits = (layers.notation()).convert(walker.digits(), notation, &mut digits);
                !fits || theirs.rank(&digits).is_none()
            });
        }
        1.0 - missing.len() as f64 / asked.len() as f64
    };
    let goal = Goal::Build((!roots.is_empty()).then_some(&share));
    Ok(Forecast::choose(context, problem, goal, None)?.plan)
}

/// A share gets its files only when it is whole, so this is the most that a kill loses.
const SHARE_SECONDS: f64 = 300.0;

/// The most nodes of `layer` that go into one share, whose counts should stay in memory.
pub fn share_nodes(context: &Context, forecast: &Forecast, layer: usize) -> u64 {
    if forecast.layers.notation().sweep() == Sweep::ByColumns {
        // Each share would make all the running sums again.
        return crate::sweep::MAX_LAYER_NODES;
    }
    let (seconds, limbs) = forecast.each_node(layer);
    let fitting = Counts::room(context) as f64 / (limbs + 1.0);
    (fitting.min(SHARE_SECONDS / seconds) as u64).max(1)
}

fn find_target(
    table: Option<&Reader>,
    problem: &Problem,
    name: Option<&str>,
    plan: Option<Plan>,
) -> Result<Target> {
    let target = Target::find(table, problem, name, plan)?;
    match &target.existing {
        Some(stored) if stored.problem != target.problem => Err(Error::input(message!(
            "the folder has {} with other labels, and its records never change; give the \
             problem a new {}, which needs no more counting",
            format!("{:?}", stored.name),
            NAME
        ))),
        _ => Ok(target),
    }
}

/// Opens the table, after setting aside the pieces that are damaged.
pub fn open_mended(context: &Context, folder: &Folder) -> Result<Reader> {
    let table = folder.reader(context)?;
    for (file, _) in table.left_out() {
        folder.set_aside(file)?;
        let (file, aside) = (file.display(), folder.damaged());
        let aside = aside.display();
        context.note(format!("{file} is damaged, and was moved to {aside}"));
    }
    Ok(table)
}

/// [`build_table`](super::build_table) for a folder: the count, the nodes written and the name.
pub fn build_in_folder(
    context: &Context,
    folder: &Folder,
    problem: &Problem,
    name: Option<&str>,
) -> Result<Built> {
    let table = open_mended(context, folder)?;
    let build = FolderBuild::new(context, (Some(&table), &[]), problem, name)?;
    drop(table);
    let name = build.record(context, folder)?;
    let nodes_written = build.count_here(context, folder)?;
    let table = folder.reader(context)?;
    let stored = table.stored().find(|stored| stored.name == name);
    let lost = || table.damaged(format!("{name:?} has lost nodes during its build"));
    Ok(Built {
        count: stored.and_then(|it| it.count.clone()).ok_or_else(lost)?,
        nodes_written,
        name,
    })
}
