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
#[cfg(test)]
pub(crate) use into_table::build_with;
pub use into_table::{Built, build_table};
#[cfg(feature = "cli")]
pub(crate) use {
    into_folder::{Survey, share_nodes},
    into_table::for_named_parts,
    share::InFolder,
};

use crate::error::{ErrorKind, Result};
use crate::margins::Problem;
use crate::message::message;
use crate::options::{Context, Options};
use crate::plan::{Forecast, Goal, Market, few_to_list};
use crate::settings::Command;

/// The exact number of matrices with the problem's margins. Keeps two layers at a time, and
/// leaves no file. With strata it is the product of their counts; with forbidden cells it fails,
/// unless they leave few enough matrices to list. Undirected graphs are counted where that takes seconds.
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
            None => Market::new(&context, problem, None, false)?.count_graphs(),
        };
    }
    if problem.mask().is_some()
        && let Some(count) = few_to_list(&context, problem)?
    {
        return Ok(count.into());
    }
    let count = problem.multiply_parts("an exact count", |part| {
        if part.obstacle().is_some() {
            return Ok(BigUint::ZERO);
        }
        let forecast = Forecast::choose(&context, part, Goal::Count, None)?;
        forecast.announce(&context, part)?;
        counted(&context, &forecast)
    });
    count.map_err(
        |error| match error.kind() == ErrorKind::OutOfReach || problem.mask().is_some() {
            true => {
                let instead = Command::ApproximateCount.call([]);
                let stop = if error.to_string().ends_with('.') {
                    ""
                } else {
                    "."
                };
                error.saying(message!(
                    "{}{stop}\n{} estimates the count, with an interval.",
                    &error,
                    instead
                ))
            }
            false => error,
        },
    )
}

/// Does the count that was forecast.
pub(crate) fn counted(context: &Context, forecast: &Forecast) -> Result<BigUint> {
    let counter = LayerCounter::new(context, forecast, "counting");
    counter.up(|_| Ok(()))?.counts.get(0)
}
