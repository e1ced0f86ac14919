//! Creating, extending and resuming a table.

use std::path::Path;

use num_bigint::BigUint;

use super::Built;
use super::counter::{Layer, LayerCounter};
use super::entry::{Target, lookups, plan_to_root, would_displace};
use super::into_folder::build_in_folder;
use super::storing::Storing;
use crate::error::Result;
use crate::options::{Context, Options};
use crate::plan::{Forecast, Goal};
use crate::problem::{Plan, Problem};
use crate::store::{Checkpoint, Folder, Marks, Reader, StoredProblem, Writer};
use crate::sweep::{Counts, Lattice, Layers, Ranks};

/// Counts `problem` into the table at `path`, which it creates, extends or resumes.
///
/// Nodes that the table already has are reused. Progress is committed about once a second, so
/// the same call carries on after a cancellation or a crash. Without a `name`, a new problem is
/// called `problem`, `problem-2` and so on. A finished problem keeps its plan, and so its samples:
/// another [plan](Options::plan) needs another name.
///
/// A folder that a cluster has made is a table too.
///
/// Each stratum is a problem of its own, named `name/stratum`. A table cannot honour forbidden cells.
///
/// ```
/// use fixmat::{Kind, Options, Problem};
///
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("small.fixmat");
/// let problem = Problem::new(Kind::Binary, vec![2, 2, 1, 1], vec![3, 2, 1])?;
/// let built = fixmat::build_table(&path, &problem, None, &Options::new())?;
/// assert_eq!(built.count, 8u32.into());
/// # Ok::<(), fixmat::Error>(())
/// ```
pub fn build_table(
    path: impl AsRef<Path>,
    problem: &Problem,
    name: Option<&str>,
    options: &Options,
) -> Result<Built> {
    let path = path.as_ref();
    let context = Context::new(options)?.spilling_beside(path);
    let (mut names, mut nodes_written, mut count) = (Vec::new(), 0, BigUint::from(1u32));
    for_named_parts(problem, name, |part, name| {
        let built = if Folder::is_at(path) {
            build_in_folder(&context, &Folder::open(path)?, part, name)?
        } else {
            let existing = Reader::open_if_present(path, &context)?;
            let open = || Writer::open(path, &context);
            build_with(&context, existing, open, part, name)?
        };
        nodes_written += built.nodes_written;
        count *= built.count;
        names.push(built.name);
        Ok(())
    })?;
    Ok(Built {
        count,
        nodes_written,
        name: names.join(", "),
    })
}

/// Calls `each` on the problem, or on each of its strata, with the name that a table gives it.
pub fn for_named_parts(
    problem: &Problem,
    name: Option<&str>,
    mut each: impl FnMut(&Problem, Option<&str>) -> Result<()>,
) -> Result<()> {
    let mut strata = problem.strata.iter();
    let named = problem.multiply_parts("a table", |part| {
        let name = match strata.next() {
            Some(stratum) => name.map(|name| stratum.name_under(name)),
            None => name.map(str::to_owned),
        };
        each(part, name.as_deref()).map(|()| 1u8)
    });
    named.map(drop)
}

/// [`build_table`] on any storage. `open` is called only if there is something to write.
pub fn build_with(
    context: &Context,
    existing: Option<Reader>,
    open: impl FnOnce() -> Result<Writer>,
    problem: &Problem,
    name: Option<&str>,
) -> Result<Built> {
    let target = Target::find(existing.as_ref(), problem, name, context.plan())?;
    if let (Some(table), Some(stored)) = (&existing, &target.existing)
        && stored.count.is_some()
        && stored.problem == target.problem
    {
        return Ok(Built {
            count: table.count_of(context, stored)?,
            nodes_written: 0,
            name: target.name,
        });
    }
    let forecast = match problem.obstacle() {
        Some(_) => None,
        None => Some(prepare(context, existing.as_ref(), &target)?),
    };
    drop(existing);
    let writer = open()?;
    let outcome = build(context, &writer, problem, name, forecast.as_ref());
    writer.close_after(outcome)
}

/// Chooses the plan, and refuses work that is hopeless or that the disk has no room for.
fn prepare(context: &Context, table: Option<&Reader>, target: &Target) -> Result<Forecast> {
    let stored_share = |layers: &Layers, layer: usize, lattice: &Lattice| {
        let asked = lookups(lattice);
        let stored = table.map(|table| table.layer(layers, layer));
        let missing = stored.and_then(|stored| stored.missing(context, lattice, &asked).ok());
        missing.map_or(0.0, |it| 1.0 - it.len() as f64 / asked.len() as f64)
    };
    let goal = Goal::Build(table.map(|_| &stored_share as _));
    let others = table.into_iter().flat_map(Reader::stored);
    let known = (target.existing.iter().chain(others))
        .find_map(|stored| plan_to_root(&target.problem, stored));
    let known = known.filter(|_| context.plan().is_none());
    let forecast = Forecast::choose(context, &target.problem, goal, known.map(|plan| vec![plan]))?;
    forecast.announce(context, &target.problem)?;
    Ok(forecast)
}

fn build(
    context: &Context,
    writer: &Writer,
    problem: &Problem,
    name: Option<&str>,
    forecast: Option<&Forecast>,
) -> Result<Built> {
    // Another writer may have come and gone since the table was first read.
    let table = writer.reader()?;
    let plan = forecast.map(|forecast| forecast.plan);
    let target = Target::find(Some(&table), problem, name, plan)?;
    let settled = target.existing.filter(StoredProblem::is_settled);
    let mut record = StoredProblem {
        name: target.name,
        plan: plan.unwrap_or(Plan::all(problem.kind())[0]),
        problem: target.problem,
        count: None,
        nodes: forecast.map_or(0, |forecast| forecast.nodes() as u64),
        marks: Marks::default(),
    };
    match &settled {
        Some(stored) => record.marks = stored.marks,
        None => record.marks.by_name = would_displace(&table, &record),
    }
    let finished = settled.and_then(|stored| stored.count);
    if finished.is_none() {
        writer.put_problem(target.number, &record)?;
    }
    let (count, nodes) = match forecast {
        // From within the pool, a pass starts without waiting for a thread to wake.
        Some(forecast) => context.install(|| {
            rayon::scope(|scope| add_missing_nodes(context, (scope, writer), &table, forecast))
        })?,
        None => (BigUint::ZERO, 0),
    };
    if finished.is_some_and(|finished| finished != count) {
        let what = format!("the nodes of {:?} contradict its count", record.name);
        return Err(table.damaged(what));
    }
    (record.count, record.nodes) = (Some(count.clone()), nodes);
    record.marks.was_finished = false;
    writer.put_problem(target.number, &record)?;
    let mut others = table.problems().iter().filter(|it| it.0 != target.number);
    if others.all(|(_, other)| other.count.is_some()) {
        Checkpoint::remove_all(writer)?;
    }
    Ok(Built {
        count,
        nodes_written: writer.written(),
        name: record.name,
    })
}

/// Goes up through the layers, and computes what `table` lacks of each. Returns the root's count
/// and the number of nodes in all layers.
fn add_missing_nodes<'a>(
    context: &Context,
    (scope, writer): (&rayon::Scope<'a>, &'a Writer),
    table: &Reader,
    forecast: &Forecast,
) -> Result<(BigUint, u64)> {
    let layers = &forecast.layers;
    let counter = LayerCounter::new(context, forecast, "building");
    let mut lattice_below = layers.lattice(layers.depth())?;
    let bottom = table.layer(layers, layers.depth());
    // The counts of the layer below, unless it was stored whole and has not been needed.
    let mut counts_below = None;
    if table.lacking(context, layers, layers.depth())? > 0 {
        writer.put_empty_node(bottom.key(), lattice_below.region())?;
        counts_below = Some(Counts::one());
    }
    let mut nodes = 1;
    for layer in (0..layers.depth()).rev() {
        context.check()?;
        let (lattice, stored) = (layers.lattice(layer)?, table.layer(layers, layer));
        let all = Ranks::all(lattice.len());
        let missing = stored.missing(context, &lattice, &all)?;
        nodes += lattice.len();
        if missing.is_empty() {
            (lattice_below, counts_below) = (lattice, None);
            continue;
        }
        let load = || {
            let growth = lattice.region().growth(layers.rows()[layer].into());
            let stored = table.layer(layers, layer + 1);
            stored.load(context, &lattice_below, growth)
        };
        let mut below = Layer {
            counts: counts_below.map_or_else(load, Ok)?,
            lattice: lattice_below,
        };
        let storing = Storing::new(writer, Some(table), stored.key(), &lattice);
        let mut counts = counter.step(layer, &lattice, &missing, &mut below, &storing)?;
        // A thread that the next pass does not need at once stores this layer. The writer remembers
        // a failure.
        scope.spawn(|_| drop(writer.catch_up()));
        drop(below);
        storing.finish()?;
        stored.load_into(context, &lattice, &all.without(&missing), &mut counts)?;
        (lattice_below, counts_below) = (lattice, Some(counts));
    }
    let count =
        counts_below.map_or_else(|| table.root_count(context, layers), |root| root.get(0))?;
    Ok((count, nodes))
}
