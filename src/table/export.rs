//! Copying one problem of a table into a new one.

use std::io;
use std::path::Path;

use super::copy::Scanner;
use super::{Table, as_sampled};
use crate::error::{Error, ErrorKind, Result};
use crate::store::Writer;
use crate::sweep::{Layers, Ranks};

impl Table {
    /// Writes a new table with one problem and only its nodes, and returns their number. An
    /// unfinished problem is exported as far as it got.
    ///
    /// The file appears only when it is whole, and never replaces another.
    pub fn export(&self, name: Option<&str>, to: impl AsRef<Path>) -> Result<u64> {
        let (context, to) = (&self.context, to.as_ref());
        let (_, stored) = &self.reader.problems()[self.position(name)?];
        let stored = &mut as_sampled(&self.reader, stored);
        stored.marks.by_name = false;
        let existing = to.metadata();
        if existing.is_ok_and(|file| !file.is_file() || file.len() > 0) {
            let (to, kind) = (to.display(), ErrorKind::Io(io::ErrorKind::AlreadyExists));
            let message = format!("{to} already exists; remove it or export to another name");
            return Err(Error::new(kind, message));
        }
        if stored.count.is_some() {
            self.reader.count_of(context, stored)?;
        }
        let writer = Writer::create_whole(to, context)?;
        writer.put_problem(0, stored)?;
        if stored.problem.obstacle().is_none() {
            let layers = Layers::of(stored.plan, &stored.problem);
            let scanner = Scanner::new(context, "exporting", stored.nodes);
            for layer in (0..=layers.depth()).rev() {
                let (lattice, from) = (layers.lattice(layer)?, self.reader.layer(&layers, layer));
                let mut wanted = Ranks::all(lattice.len());
                if stored.count.is_none() {
                    wanted = wanted.without(&from.missing(context, &lattice, &wanted)?);
                }
                scanner.copy(&from, &lattice, &wanted, &writer)?;
            }
        }
        let nodes = writer.written();
        writer.close().map(|()| nodes)
    }
}
