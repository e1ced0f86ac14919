use std::path::{Path, PathBuf};

use super::copy::Pieces;
use super::verify::verify;
use crate::build::free_name;
use crate::error::{Error, ErrorKind, Result};
use crate::options::{Context, Options};
use crate::store::{LayerKey, Reader, StoredProblem, WriteLock, Writer};
use crate::sweep::Ranks;
use crate::sweep::limbs::limbs_for;

/// Replaces a damaged table with one that has all its intact parts, and returns where the
/// damaged file was moved. Returns `None`, and changes nothing, if the table is sound or absent.
///
/// Problems that lost nodes become unfinished, and [`build_table`](crate::build_table) computes
/// just those nodes again.
pub fn repair_table(path: impl AsRef<Path>, options: &Options) -> Result<Option<PathBuf>> {
    let path = path.as_ref();
    let context = Context::new(options)?.spilling_beside(path);
    let opened = unless_damaged(Reader::open_if_present(path, &context))?;
    if matches!(opened, Some(None)) {
        return Ok(None);
    }
    let mut wrong_layer = None;
    if let Some(table) = opened.flatten() {
        match verify(&context, &table) {
            // Only a writer reads redb's own bookkeeping.
            Ok(_)
                if unless_damaged(Writer::open(path, &context).and_then(Writer::close))?
                    .is_some() =>
            {
                return Ok(None);
            }
            Ok(_) => {}
            Err(finding) if finding.error.kind() == ErrorKind::Damaged => {
                wrong_layer = finding.wrong_layer
            }
            Err(finding) => return Err(finding.error),
        }
    }
    let _lock = WriteLock::take(path)?;
    let (damaged, mended) = (beside(path, "damaged"), beside(path, "mended"));
    let writer = Writer::create_whole(&mended, &context)?;
    if let Some(table) = unless_damaged(Reader::salvage(path, &context))? {
        salvage(&context, &table, wrong_layer, &writer)?;
    }
    writer.close()?;
    for (from, to) in [(path, &*damaged), (&*mended, path)] {
        let doing = format!("move {} to {}", from.display(), to.display());
        std::fs::rename(from, to).map_err(|cause| Error::io(doing, &cause))?;
    }
    Ok(Some(damaged))
}

/// An unused name beside `path`.
fn beside(path: &Path, ending: &str) -> PathBuf {
    let with = |ending: &str| path.with_added_extension(ending);
    with(&free_name(ending, |ending| {
        with(ending).symlink_metadata().is_ok()
    }))
}

fn unless_damaged<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Damaged => Ok(None),
        result => result.map(Some),
    }
}

/// Copies the parts that pass their checks. From `wrong_layer` upward none is trusted, since a
/// wrong count that passes its check may have been built on.
fn salvage(
    context: &Context,
    table: &Reader,
    wrong_layer: Option<LayerKey>,
    writer: &Writer,
) -> Result<()> {
    let pieces = Pieces::new(context, "repairing", table.nodes());
    for key in table
        .layers_upward()
        .into_iter()
        .take_while(|&key| Some(key) != wrong_layer)
    {
        let from = table.layer_by_key(key);
        for (region, ranks) in from.contents() {
            let Some(lattice) = unless_damaged(from.lattice(region, ranks))? else {
                continue;
            };
            pieces.read(
                &from,
                &lattice,
                ranks,
                limbs_for(from.bits()),
                |_, nodes| {
                    unless_damaged(nodes)?
                        .map_or(Ok(()), |nodes| writer.put_part(key, region, &nodes))
                },
            )?;
        }
    }
    for (root, count) in unless_damaged(table.results())?.unwrap_or_default() {
        writer.put_result(root, &count)?;
    }
    writer.commit()?;
    let mended = writer.reader()?;
    for (number, stored) in table.problems() {
        let whole = stored.count.is_some() && is_whole(context, &mended, stored)?;
        let count = stored.count.clone().filter(|_| whole);
        writer.put_problem(
            *number,
            &StoredProblem {
                count,
                ..stored.clone()
            },
        )?;
    }
    Ok(())
}

fn is_whole(context: &Context, table: &Reader, stored: &StoredProblem) -> Result<bool> {
    if stored.problem.obstacle().is_none() {
        let layers = stored.plan.layers(&stored.problem);
        for layer in 0..=layers.depth() {
            let lattice = layers.lattice(layer)?;
            let all = Ranks::all(lattice.len());
            if !table
                .layer(&layers, layer)
                .missing(context, &lattice, &all)?
                .is_empty()
            {
                return Ok(false);
            }
        }
    }
    Ok(unless_damaged(table.count_of(context, stored))?.is_some())
}
