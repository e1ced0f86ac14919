//! Counting upward from the empty node, with a table or without.

mod counter;
mod entry;
mod into_folder;
mod into_table;
mod share;
mod storing;

use num_bigint::BigUint;

pub(crate) use counter::{Layer, LayerCounter};
pub(crate) use entry::{free_name, plan_to_root, serving, would_displace};
pub(crate) use into_folder::open_mended;
pub use into_table::build_table;
#[cfg(test)]
pub(crate) use into_table::build_with;
#[cfg(feature = "cli")]
pub(crate) use {
    into_folder::{FolderBuild, Pending, share_nodes},
    into_table::for_named_parts,
    share::InFolder,
};

use crate::error::{ErrorKind, Result};
use crate::message::message;
use crate::options::{Context, Options};
use crate::plan::{Counting, Forecast, Selector};
use crate::problem::Problem;
use crate::settings::Command;

/// The outcome of [`build_table`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Built {
    /// The number of matrices.
    pub count: BigUint,
    /// The nodes that this run added to the table.
    pub nodes_written: u64,
    /// The name under which the table has the problem; with strata, a list of their names.
    pub name: String,
}

/// The exact number of matrices with the problem's margins and constraints, by whichever method is soonest
/// done. It leaves no file. Undirected graphs are counted where that takes seconds.
///
/// ```
/// use fixmat::{Kind, Options, Problem};
///
/// let problem = Problem::new(Kind::Integer, vec![2, 2, 1, 1], vec![3, 2, 1])?;
/// assert_eq!(fixmat::count(&problem, &Options::new())?, 24u32.into());
/// # Ok::<(), fixmat::Error>(())
/// ```
pub fn count(problem: &Problem, options: &Options) -> Result<BigUint> {
    let context = Context::new(options)?;
    if problem.is_undirected() {
        return match problem.obstacle() {
            Some(_) => Ok(BigUint::ZERO),
            None => Selector::new(&context, problem, None, false)?.count_graphs(),
        };
    }
    problem.require_plain_null()?;
    if problem.obstacle().is_some() {
        return Ok(BigUint::ZERO);
    }
    let count = |(k, part): (usize, Problem)| {
        let sweep = |it: &Forecast| {
            it.announce(&context, &part)
                .and_then(|()| counted(&context, it))
        };
        let count = Counting::choose(&context, &part).and_then(|it| it.run(&context, sweep));
        count.map_err(|error| problem.in_part(k, error))
    };
    let count: Result<_> = problem
        .parts()?
        .into_iter()
        .enumerate()
        .map(count)
        .product();
    count.map_err(|error| {
        if error.kind() != ErrorKind::OutOfReach {
            return error;
        }
        let is_sentence = error.to_string().ends_with('.');
        let stop = if is_sentence { "" } else { "." };
        error.saying(message!(
            "{}{stop}\n{} estimates the count, with an interval.",
            &error,
            Command::ApproximateCount.call([])
        ))
    })
}

/// Does the count that was forecast.
pub(crate) fn counted(context: &Context, forecast: &Forecast) -> Result<BigUint> {
    let counter = LayerCounter::new(context, forecast, "counting");
    counter.up(|_| Ok(()))?.counts.get(0)
}
