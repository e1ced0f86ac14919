//! Opening a table to read.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use num_bigint::BigUint;
use redb::{ReadTransaction, ReadableTable};

use super::catalog::Catalog;
use super::connection::Connection;
use super::files::Files;
use crate::error::{Error, Result};
use crate::options::Context;
use crate::store::backend::{Storage, TableFile};
use crate::store::encoding::LayerKey;
use crate::store::encoding::records::{MAX_RECORD, StoredProblem};
use crate::store::encoding::schema::{CHECKPOINTS, RESULTS};
use crate::store::encoding::value::unseal;
use crate::store::failure::Failure;

/// A table as it was when it was opened. Parts never change once written, so it stays valid
/// beside a writer.
pub struct Reader {
    pub(in crate::store) path: PathBuf,
    pub(in crate::store) files: Files,
    pub(in crate::store) catalog: Catalog,
    /// The damaged pieces of a folder, and what is wrong with each.
    pub(in crate::store) left_out: Vec<(PathBuf, Error)>,
}

/// Whether `path` is free for a new table: missing, or an empty file such as `mktemp` makes.
pub fn is_vacant(path: &Path) -> bool {
    match path.metadata() {
        Ok(metadata) => metadata.is_file() && metadata.len() == 0,
        Err(cause) => cause.kind() == io::ErrorKind::NotFound,
    }
}

impl Reader {
    pub fn open_file(path: &Path, context: &Context) -> Result<Self> {
        Self::on_storage(Arc::new(TableFile::for_reading(path)?), path, context)
    }

    pub fn on_storage(storage: Storage, path: &Path, context: &Context) -> Result<Self> {
        Self::new(storage, path, context, false)
    }

    /// Opens a damaged table, without the problems and parts whose records cannot be read.
    pub fn salvage(storage: Storage, path: &Path, context: &Context) -> Result<Self> {
        Self::new(storage, path, context, true)
    }

    fn new(storage: Storage, path: &Path, context: &Context, salvage: bool) -> Result<Self> {
        let connection = Connection::new(storage, context.memory());
        Ok(Self {
            path: path.to_owned(),
            catalog: Catalog::read(&connection, salvage).map_err(|failure| failure.at(path))?,
            files: Files::One(connection),
            left_out: Vec::new(),
        })
    }

    /// Runs `work` on the file, or on the first piece, perhaps [more than once](Connection::read).
    pub(super) fn read<T>(
        &self,
        work: impl FnMut(&ReadTransaction) -> Result<T, Failure>,
    ) -> Result<T> {
        self.read_in(0, work)
    }

    pub(super) fn read_in<T>(
        &self,
        file: usize,
        work: impl FnMut(&ReadTransaction) -> Result<T, Failure>,
    ) -> Result<T> {
        (self.files).with(&self.path, file, |connection| connection.read(work))
    }

    /// The damaged pieces of a folder, each with the error that says so.
    pub fn left_out(&self) -> impl Iterator<Item = (&Path, Error)> {
        (self.left_out.iter()).map(|(file, error)| (file.as_path(), error.saying(error)))
    }

    pub fn is_folder(&self) -> bool {
        matches!(self.files, Files::Pieces(_))
    }

    /// The files that have results.
    fn files_of_results(&self) -> Vec<usize> {
        let Files::Pieces(pieces) = &self.files else {
            return vec![0];
        };
        let wanted = |&file: &usize| {
            let path = &pieces.paths[file];
            path.starts_with(self.path.join("results"))
                && self.left_out.iter().all(|(damaged, _)| damaged != path)
        };
        (0..pieces.paths.len()).filter(wanted).collect()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn bytes(&self) -> Option<u64> {
        match &self.files {
            Files::One(connection) => connection.storage.len().ok(),
            Files::Pieces(pieces) => (pieces.paths.iter())
                .map(|path| Some(pieces.base.join(path).metadata().ok()?.len()))
                .sum(),
        }
    }

    pub fn version(&self) -> u32 {
        self.catalog.version as u32
    }

    pub fn nodes(&self) -> u64 {
        self.catalog.nodes
    }

    /// The problems, with their record numbers.
    pub fn problems(&self) -> &[(u64, StoredProblem)] {
        &self.catalog.problems
    }

    pub fn stored(&self) -> impl Iterator<Item = &StoredProblem> + Clone {
        self.problems().iter().map(|(_, stored)| stored)
    }

    /// The number for a new problem's record.
    pub fn next_problem(&self) -> u64 {
        let last = self.problems().last();
        last.map_or(0, |(number, _)| number.saturating_add(1))
    }

    /// All layers, each after those that hold its children.
    pub fn layers_upward(&self) -> Vec<LayerKey> {
        let layers = self.catalog.layers.iter();
        let mut layers = Vec::from_iter(layers.map(|(&key, it)| (it[0].region.total(), key)));
        layers.sort_unstable();
        layers.into_iter().map(|(_, key)| key).collect()
    }

    /// Counts that were kept without their nodes, by the key of their root.
    pub fn results(&self) -> Result<Vec<(u128, BigUint)>> {
        let files = self.files_of_results().into_iter();
        let results = files.map(|file| self.read_in(file, read_results));
        Ok(results.collect::<Result<Vec<_>>>()?.concat())
    }

    /// Reads what no count rests on but a build would meet: redb's own tables, and checkpoints. In
    /// a folder it finds the pieces that were left out.
    pub fn check_bookkeeping(&self) -> Result<()> {
        if self.is_folder() {
            return self.left_out().try_for_each(|(_, error)| Err(error));
        }
        (self.files).with(&self.path, 0, Connection::check_bookkeeping)?;
        self.read(|txn| {
            txn.open_table(CHECKPOINTS)?.iter()?.try_for_each(|record| {
                let (key, value) = record?;
                unseal(key.value(), value.value(), MAX_RECORD).map(drop)
            })
        })
    }

    /// The error for damage that a caller found in what it read.
    pub fn damaged(&self, what: impl Into<String>) -> Error {
        Failure::damage(what).at(&self.path)
    }
}

pub fn read_results(txn: &ReadTransaction) -> Result<Vec<(u128, BigUint)>, Failure> {
    let table = txn.open_table(RESULTS)?;
    let results = table.iter()?.map(|record| {
        let (key, value) = record?;
        let bytes = unseal(key.value(), value.value(), MAX_RECORD)?;
        Ok((key.value(), BigUint::from_bytes_le(&bytes)))
    });
    results.collect()
}
