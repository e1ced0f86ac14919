use std::fs;
use std::path::{Path, PathBuf};

use super::copy::Pieces;
use super::verify::{require_whole, verify};
use crate::build::free_name;
use crate::error::{Error, ErrorKind, Result};
use crate::options::{Context, Options};
use crate::store::{LayerKey, Reader, StoredProblem, WriteLock, Writer};
use crate::sweep::limbs::limbs_for;
use crate::system::resolved;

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
    let path = &resolved(path);
    let (damaged, mended) = (beside(path, "damaged"), beside(path, "mended"));
    let table = unless_damaged(Reader::salvage(path, &context))?;
    loop {
        let writer = Writer::create_whole(&mended, &context)?;
        if let Some(table) = &table {
            salvage(&context, table, wrong_layer, &writer)?;
        }
        writer.commit()?;
        // The first damage may have hidden a wrong count.
        let outcome = verify(&context, &writer.reader()?);
        match outcome {
            Ok(_) => break writer.close()?,
            Err(finding) if finding.wrong_layer.is_some() => wrong_layer = finding.wrong_layer,
            Err(finding) => return Err(finding.error),
        }
    }
    // With a second name for the old file, there is a table at `path` at every moment.
    let kept = fs::hard_link(path, &damaged).or_else(|_| fs::rename(path, &damaged));
    let replaced = kept.and_then(|()| fs::rename(&mended, path));
    replaced
        .map_err(|cause| Error::io(format_args!("move {} into place", mended.display()), &cause))?;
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
        let whole = stored.count.is_some()
            && unless_damaged(require_whole(context, &mended, stored))?.is_some();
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
