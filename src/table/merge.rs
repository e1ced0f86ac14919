//! Joining tables, after a check that they agree.

use std::path::Path;

use super::as_sampled;
use super::copy::Scanner;
use super::verify::require_whole;
use crate::build::{free_name, plan_to_root, would_displace};
use crate::error::{Error, ErrorKind, Result};
use crate::message::message;
use crate::options::{Context, Options};
use crate::settings::{Command, INTO};
use crate::store::{Folder, Reader, StoredProblem, Writer};
use crate::sweep::limbs::limbs_for;

/// Adds the nodes and problems of `sources` to the table `into`, which is created if need be.
/// Returns the number of nodes written.
///
/// The sources stay untouched, and may be unfinished. If two of the tables disagree on a count,
/// nothing is written. After a crash, the same call carries on. A problem whose name is taken by
/// another, or by the same one under another plan, gets a number added to it. Every name keeps its
/// samples.
pub fn merge_tables(
    sources: &[impl AsRef<Path>],
    into: impl AsRef<Path>,
    options: &Options,
) -> Result<u64> {
    let (context, into) = (Context::new(options)?, into.as_ref());
    if sources.is_empty() {
        let message = "there is nothing to merge; name at least one source";
        return Err(Error::input(message));
    }
    if Folder::is_at(into) {
        return Err(Error::input(message!(
            "{} is a folder, whose files never change; name it as a source, and give {} a file",
            into,
            INTO
        )));
    }
    let sources = sources.iter().map(|it| Reader::open(it.as_ref(), &context));
    let sources: Vec<Reader> = sources.collect::<Result<_>>()?;
    let existing = Reader::open_if_present(into, &context)?;
    let open = || Writer::open(into, &context);
    merge_with(&context, &sources, existing, open)
}

/// [`merge_tables`] on any storage.
pub fn merge_with(
    context: &Context,
    sources: &[Reader],
    existing: Option<Reader>,
    open: impl FnOnce() -> Result<Writer>,
) -> Result<u64> {
    let nodes = sources.iter().map(Reader::nodes).sum();
    let scanner = Scanner::new(context, "comparing", nodes);
    for (i, source) in sources.iter().enumerate() {
        for stored in source.stored().filter(|stored| stored.count.is_some()) {
            require_whole(context, source, stored)?;
        }
        let mut earlier = existing.iter().chain(&sources[..i]);
        earlier.try_for_each(|other| compare(context, &scanner, source, other))?;
    }
    drop(existing);
    let (writer, scanner) = (open()?, Scanner::new(context, "merging", nodes));
    let outcome = sources.iter().enumerate().try_for_each(|(i, source)| {
        // What this source lacks is judged against all that came before it.
        if i > 0 {
            writer.commit()?;
        }
        add(context, &scanner, source, &writer)
    });
    let written = writer.written();
    writer.close_after(outcome).map(|()| written)
}

/// Fails unless the two tables agree wherever both have a count.
fn compare(context: &Context, scanner: &Scanner, a: &Reader, b: &Reader) -> Result<()> {
    let disagreement = |what: String| {
        let (a, b) = (a.path().display(), b.path().display());
        let message = message!(
            "{a} and {b} disagree on the count of {what}, so nothing was merged; {} tells which \
             of them is damaged",
            Command::Verify.call([])
        );
        Err(Error::new(ErrorKind::Damaged, message))
    };
    for (x, y) in a.stored().flat_map(|x| b.stored().map(move |y| (x, y))) {
        let differ = x.count.is_some() && y.count.is_some() && x.count != y.count;
        if differ && plan_to_root(&x.problem, y).is_some() {
            return disagreement(format!("{:?}", x.name));
        }
    }
    let results = b.results()?;
    for (root, count) in a.results()? {
        if results.iter().any(|it| it.0 == root && it.1 != count) {
            return disagreement(format!("the node {root:032x}"));
        }
    }
    for key in a.layers_upward() {
        let (ours, theirs) = (a.layer_by_key(key), b.layer_by_key(key));
        let width = limbs_for(ours.bits().max(theirs.bits()));
        for (region, ranks) in ours.contents().filter(|_| !theirs.is_empty()) {
            let lattice = ours.lattice(region, ranks)?;
            let common = ranks.without(&theirs.missing(context, &lattice, ranks)?);
            scanner.read(&ours, &lattice, &common, width, |piece, nodes| {
                let (x, y) = (nodes?, theirs.read(&lattice, piece, width)?);
                match x.counts.iter().zip(&y.counts).position(|(x, y)| x != y) {
                    Some(limb) => disagreement(format!("the node {:032x}", x.keys[limb / width])),
                    None => Ok(()),
                }
            })?;
        }
    }
    Ok(())
}

/// Copies upward, and the problems last, so that whatever a commit holds rests on stored nodes.
fn add(context: &Context, scanner: &Scanner, source: &Reader, writer: &Writer) -> Result<()> {
    let table = writer.reader()?;
    for key in source.layers_upward() {
        let (from, to) = (source.layer_by_key(key), table.layer_by_key(key));
        for (item, (region, ranks)) in from.contents().enumerate() {
            let lattice = from.lattice(region, ranks)?;
            let missing = to.missing(context, &lattice, ranks)?;
            let wanted = from.first_in(context, item, &lattice, missing)?;
            scanner.copy(&from, &lattice, &wanted, writer)?;
        }
    }
    for (root, count) in source.results()? {
        writer.put_result(root, &count)?;
    }
    let mut merged = table.problems().to_vec();
    for new in source.stored() {
        let mut new = as_sampled(source, new);
        let is_other = |old: &StoredProblem| {
            let other_samples =
                old.is_settled() && new.is_settled() && as_sampled(&table, old).plan != new.plan;
            old.problem != new.problem || other_samples
        };
        let is_taken =
            |name: &str| (merged.iter()).any(|(_, old)| old.name == name && is_other(old));
        new.name = free_name(&new.name, is_taken);
        let stage = |stored: &StoredProblem| (stored.is_settled(), stored.count.is_some());
        let old = merged.iter().find(|(_, old)| old.name == new.name);
        match old {
            Some((_, old)) if old.is_settled() => new.marks.by_name = old.marks.by_name,
            _ => new.marks.by_name |= would_displace(&table, &new),
        }
        let number = match old {
            Some((_, old)) if stage(old) >= stage(&new) => continue,
            Some((number, _)) => *number,
            None => (merged.iter().map(|it| it.0).max()).map_or(0, |last| last.saturating_add(1)),
        };
        writer.put_problem(number, &new)?;
        merged.retain(|(other, _)| *other != number);
        merged.push((number, new));
    }
    Ok(())
}
