//! Keeping what is intact in a damaged table.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use same_file::Handle;

use super::Table;
use super::copy::Scanner;
use super::recount::{Recounted, recount};
use super::verify::{compare, lost_nodes, verify};
use crate::build::free_name;
use crate::error::{Error, ErrorKind, Result};
use crate::options::{Context, Options};
use crate::store::{Folder, Nodes, Reader, StoredProblem, WriteLock, Writer};
use crate::sweep::limbs::limbs_for;
use crate::system::resolved;

/// What [`Table::repair`] did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Repair {
    /// Where the damaged file was moved, or the damaged pieces of a folder.
    pub damaged_file: PathBuf,
    /// The nodes that the table has now.
    pub nodes_kept: u64,
    /// How many more it is known to have had. Those whose very records are lost may be left out.
    pub nodes_lost: u64,
    /// The names of the problems that are as they were, or that had not been finished.
    pub problems_kept: Vec<String>,
    /// The names of those that were finished and must be built again.
    pub problems_to_rebuild: Vec<String>,
}

/// [`Table::repair`], which returns only where the damaged file was moved.
pub fn repair_table(path: impl AsRef<Path>, options: &Options) -> Result<Option<PathBuf>> {
    Ok(Table::repair(path, options)?.map(|repair| repair.damaged_file))
}

impl Table {
    /// Replaces a damaged table with one that has all its intact nodes. Returns `None`, and
    /// changes no byte, if the table [verifies](Self::verify) or is absent.
    ///
    /// Problems that lost nodes become unfinished, and [`build_table`](crate::build_table)
    /// computes just those nodes again.
    pub fn repair(path: impl AsRef<Path>, options: &Options) -> Result<Option<Repair>> {
        let path = path.as_ref();
        let context = &Context::new(options)?.spilling_beside(path);
        if Folder::is_at(path) {
            return repair_folder(context, &Folder::open(path)?);
        }
        let lock = loop {
            let file = path.is_file().then(|| Handle::from_path(path).ok());
            let table = Reader::open_if_present(path, context);
            let verified = table.and_then(|table| table.map(|it| verify(context, &it)).transpose());
            if unless_damaged(verified)?.is_some() {
                return Ok(None);
            }
            let lock = WriteLock::take(path, context)?;
            // Otherwise another repair has replaced it meanwhile.
            if file == Some(Handle::from_path(path).ok()) {
                break lock;
            }
        };
        let table = unless_damaged(Reader::salvage(lock.storage(), path, context))?;
        let path = &resolved(path);
        let (damaged_file, mended) = (beside(path, "damaged"), beside(path, "mended"));
        let writer = Writer::create_whole(&mended, context)?;
        let repair = table.map(|table| salvage(context, &table, &writer));
        let repair = repair.transpose()?;
        writer.close()?;
        // With a second name for the old file, there is a table at `path` at every moment. But
        // Windows can only be relied on to move a file that is open, and not to replace it.
        let kept = match cfg!(not(windows)) && fs::hard_link(path, &damaged_file).is_ok() {
            true => Ok(()),
            false => fs::rename(path, &damaged_file),
        };
        let replaced = kept.and_then(|()| fs::rename(&mended, path));
        replaced.map_err(|cause| {
            Error::io(format_args!("move {} into place", mended.display()), &cause)
        })?;
        Ok(Some(Repair {
            damaged_file,
            ..repair.unwrap_or_default()
        }))
    }
}

/// Sets aside the pieces that are damaged or have a wrong count. A node may be in several, and the
/// next one is read only once the first has gone.
fn repair_folder(context: &Context, folder: &Folder) -> Result<Option<Repair>> {
    let (before, mut repair) = (folder.reader(context)?, None);
    loop {
        let table = folder.reader(context)?;
        let mut bad = BTreeSet::from_iter(table.left_out().map(|(file, _)| file.to_owned()));
        for stored in table.stored() {
            recount(context, (&table, stored), "repairing", |layer| {
                for file in layer.stored.files() {
                    let own = folder.reader_of_pieces(vec![file.clone()], context)?;
                    let stored = own.layer_by_key(layer.stored.key());
                    let missing = stored.missing(context, layer.lattice, layer.held)?;
                    let held = layer.held.without(&missing);
                    let piece = Recounted {
                        stored,
                        held: &held,
                        ..layer
                    };
                    if unless_damaged(compare(context, &own, "", &piece))?.is_none() {
                        bad.insert(file);
                    }
                }
                Ok(())
            })?;
        }
        if bad.is_empty() {
            return Ok(repair.map(|repair| {
                let was_finished =
                    |name: &str| (before.stored()).any(|it| it.name == name && it.count.is_some());
                let (lost, kept): (Vec<_>, _) =
                    (table.stored()).partition(|it| it.count.is_none() && was_finished(&it.name));
                let names = |problems: Vec<&StoredProblem>| {
                    problems.iter().map(|it| it.name.clone()).collect()
                };
                Repair {
                    nodes_kept: table.nodes(),
                    nodes_lost: before.nodes().saturating_sub(table.nodes()),
                    problems_kept: names(kept),
                    problems_to_rebuild: names(lost),
                    ..repair
                }
            }));
        }
        bad.iter().try_for_each(|file| folder.set_aside(file))?;
        repair = Some(Repair {
            damaged_file: folder.damaged(),
            ..Repair::default()
        });
    }
}

/// An unused name beside `path`.
fn beside(path: &Path, ending: &str) -> PathBuf {
    let with = |ending: &str| path.with_added_extension(ending);
    let is_taken = |ending: &str| with(ending).symlink_metadata().is_ok();
    with(&free_name(ending, is_taken))
}

fn unless_damaged<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Damaged => Ok(None),
        result => result.map(Some),
    }
}

/// Copies all that is intact in `table`.
pub(crate) fn salvage(context: &Context, table: &Reader, writer: &Writer) -> Result<Repair> {
    let mut any_wrong = false;
    for stored in table.stored() {
        any_wrong |= copy_right_nodes(context, table, stored, writer)?;
    }
    // Nodes that could not be counted again may have been built on a wrong one.
    if !any_wrong {
        copy_other_nodes(context, table, writer)?;
    }
    for (root, count) in unless_damaged(table.results())?.unwrap_or_default() {
        writer.put_result(root, &count)?;
    }
    let mended = so_far(writer)?;
    let mut repair = Repair {
        nodes_kept: mended.nodes(),
        nodes_lost: table.nodes().saturating_sub(mended.nodes()),
        ..Repair::default()
    };
    for (number, stored) in table.problems() {
        let (mut stored, mut names) = (stored.clone(), &mut repair.problems_kept);
        if stored.count.is_some() {
            let lost = lost_nodes(context, &mended, &stored)?;
            repair.nodes_lost = repair.nodes_lost.max(lost);
            if lost > 0 || unless_damaged(mended.count_of(context, &stored))?.is_none() {
                (stored.count, stored.marks.was_finished) = (None, true);
                names = &mut repair.problems_to_rebuild;
            }
        }
        writer.put_problem(*number, &stored)?;
        names.push(stored.name);
    }
    Ok(repair)
}

fn so_far(writer: &Writer) -> Result<Reader> {
    writer.commit()?;
    writer.reader()
}

/// Copies the nodes of `stored` that pass their checks and have the count that their children
/// give. Returns whether any had another.
fn copy_right_nodes(
    context: &Context,
    table: &Reader,
    stored: &StoredProblem,
    writer: &Writer,
) -> Result<bool> {
    let (mended, any_wrong) = (so_far(writer)?, AtomicBool::new(false));
    recount(context, (table, stored), "repairing", |layer| {
        if layer.counts.is_none() {
            return Ok(());
        }
        let key = layer.stored.key();
        let wanted = (mended.layer_by_key(key)).missing(context, layer.lattice, layer.held)?;
        layer.read(context, &wanted, |nodes, right| {
            let (Some(nodes), Some(right)) = (unless_damaged(nodes)?, right) else {
                return Ok(());
            };
            let (width, mut kept) = (nodes.width, Nodes::new(nodes.width));
            let ranks = nodes.runs.iter().cloned().flatten().zip(&nodes.keys);
            let counts = nodes.counts.chunks(width).zip(right.chunks(width));
            for ((rank, &key), (count, right)) in ranks.zip(counts) {
                match count == right {
                    true => kept.push(rank, key, count),
                    false => any_wrong.store(true, Relaxed),
                }
            }
            writer.put_part(key, layer.lattice.region(), kept)
        })
    })?;
    Ok(any_wrong.into_inner())
}

/// Copies the remaining parts that pass their checks, such as those of a problem whose record is
/// lost.
fn copy_other_nodes(context: &Context, table: &Reader, writer: &Writer) -> Result<()> {
    let (mended, scanner) = (so_far(writer)?, Scanner::unreported(context));
    for key in table.layers_upward() {
        let from = table.layer_by_key(key);
        for (region, ranks) in from.contents() {
            let Some(lattice) = unless_damaged(from.lattice(region, ranks))? else {
                continue;
            };
            let wanted = mended.layer_by_key(key).missing(context, &lattice, ranks)?;
            let width = limbs_for(from.bits());
            scanner.read(&from, &lattice, &wanted, width, |_, nodes| {
                unless_damaged(nodes)?.map_or(Ok(()), |nodes| writer.put_part(key, region, nodes))
            })?;
        }
    }
    Ok(())
}
