//! Reading a table's nodes on all threads, and copying them into another.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use crate::error::Result;
use crate::options::Context;
use crate::store::{Nodes, StoredLayer, Writer};
use crate::sweep::limbs::limbs_for;
use crate::sweep::{Lattice, Ranks};

/// Reads nodes piece by piece on all threads, and reports its progress.
pub struct Scanner<'a> {
    context: &'a Context,
    /// The task, and its nodes.
    reported: Option<(&'static str, u64)>,
    done: AtomicU64,
}

impl<'a> Scanner<'a> {
    /// A scanner for about `total` nodes in all.
    pub fn new(context: &'a Context, task: &'static str, total: u64) -> Self {
        Self {
            reported: Some((task, total)),
            ..Self::unreported(context)
        }
    }

    pub fn unreported(context: &'a Context) -> Self {
        Self {
            context,
            reported: None,
            done: AtomicU64::new(0),
        }
    }

    /// Reads the `wanted` nodes at `width`, and hands each piece, or its failure, to `each`.
    pub fn read(
        &self,
        from: &StoredLayer,
        lattice: &Lattice,
        wanted: &Ranks,
        width: usize,
        each: impl Fn(&Ranks, Result<Nodes>) -> Result<()> + Sync,
    ) -> Result<()> {
        let work = |piece: &Ranks| {
            self.context.check()?;
            each(piece, from.read(lattice, piece, width))?;
            let done = self.done.fetch_add(piece.len(), Relaxed) + piece.len();
            if let Some((task, total)) = self.reported {
                self.context.report(task, done as f64 / total as f64);
            }
            Ok(())
        };
        let pieces = from.pieces(lattice, wanted, width, 1);
        self.context
            .install(|| pieces.par_iter().with_max_len(1).try_for_each(work))
    }

    /// Copies the `wanted` nodes, which `to` must lack.
    pub fn copy(
        &self,
        from: &StoredLayer,
        lattice: &Lattice,
        wanted: &Ranks,
        to: &Writer,
    ) -> Result<()> {
        self.read(from, lattice, wanted, limbs_for(from.bits()), |_, nodes| {
            to.put_part(from.key(), lattice.region(), nodes?)
        })
    }
}
