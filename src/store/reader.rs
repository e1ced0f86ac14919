//! Opening a table to read.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use num_bigint::BigUint;
use redb::{ConcurrencyMode, ReadTransaction, ReadableDatabase, ReadableTable, StorageBackend};

use super::backend::{self, Checked, Witness};
use super::catalog::Catalog;
use super::failure::Failure;
use super::keys::LayerKey;
use super::layer::StoredLayer;
use super::records::{MAX_RECORD, StoredProblem};
use super::schema::{CHECKPOINTS, RESULTS};
use super::value::unseal;
use crate::error::{Error, ErrorKind, Result};
use crate::options::Context;
use crate::sweep::Layers;

const REDB_MAGIC: &[u8] = b"redb\x1a\x0a\xa9\x0d\x0a";

/// A table as it was when it was opened. Parts never change once written, so it stays valid
/// beside a writer.
pub struct Reader {
    pub(super) path: PathBuf,
    connect: Box<dyn Fn() -> Result<Connection> + Send + Sync>,
    pub(super) catalog: Catalog,
}

#[derive(Clone)]
pub(super) struct Connection {
    pub database: Arc<dyn ReadableDatabase + Send + Sync>,
    pub witness: Witness,
}

impl Connection {
    fn open(backend: impl StorageBackend, path: &Path, context: &Context) -> Result<Self> {
        let witness = Witness::default();
        let backend = witness.watch(Checked::reader(backend));
        let database = builder(context).open_read_only_with_backend(backend);
        let database = Arc::new(database.map_err(|cause| Failure::from(cause).at(path))?);
        Ok(Self { database, witness })
    }
}

/// The settings that readers and writers share.
pub(super) fn builder(context: &Context) -> redb::Builder {
    let mut builder = redb::Builder::new();
    builder.set_concurrency_mode(ConcurrencyMode::SingleWriter);
    // Parts are read and written in order, so a larger cache gains nothing.
    builder.set_cache_size((context.memory() / 16).clamp(1 << 20, 4 << 20) as usize);
    builder
}

/// Opens a file that has redb's signature.
pub(super) fn open_file(path: &Path, write: bool) -> Result<File> {
    let failed = |cause: io::Error| match cause.kind() {
        io::ErrorKind::NotFound => Error::new(
            ErrorKind::Io(cause.kind()),
            format!(
                "there is no table {}; `fixmat build-table` makes one",
                path.display()
            ),
        ),
        _ => Failure::from(cause).at(path),
    };
    if !path.metadata().map_err(failed)?.is_file() {
        return Err(Failure::NotRedb.at(path));
    }
    let file = File::options()
        .read(true)
        .write(write)
        .open(path)
        .map_err(failed)?;
    let mut start = Vec::new();
    (&file)
        .take(REDB_MAGIC.len() as u64)
        .read_to_end(&mut start)
        .map_err(failed)?;
    if start != REDB_MAGIC {
        return Err(Failure::NotRedb.at(path));
    }
    Ok(file)
}

/// Whether `path` is free for a new table: missing, or an empty file such as `mktemp` makes.
pub(super) fn is_vacant(path: &Path) -> bool {
    match path.metadata() {
        Ok(metadata) => metadata.is_file() && metadata.len() == 0,
        Err(cause) => cause.kind() == io::ErrorKind::NotFound,
    }
}

impl Reader {
    pub fn open(path: &Path, context: &Context) -> Result<Self> {
        Self::on_backend(backend::file(open_file(path, false)?), path, context)
    }

    /// `None` if there is no table yet.
    pub fn open_if_present(path: &Path, context: &Context) -> Result<Option<Self>> {
        (!is_vacant(path))
            .then(|| Self::open(path, context))
            .transpose()
    }

    /// Opens a damaged table, without the problems and parts whose records cannot be read. Each
    /// read opens the file anew, since redb refuses to go on after a bad page.
    pub fn salvage(path: &Path, context: &Context) -> Result<Self> {
        let (file, context) = (path.to_owned(), context.clone());
        let connect =
            move || Connection::open(backend::file(open_file(&file, false)?), &file, &context);
        Self::new(Box::new(connect), path, true)
    }

    pub fn on_backend(
        backend: impl StorageBackend,
        path: &Path,
        context: &Context,
    ) -> Result<Self> {
        Self::on_connection(Connection::open(backend, path, context)?, path)
    }

    pub(super) fn on_connection(connection: Connection, path: &Path) -> Result<Self> {
        Self::new(Box::new(move || Ok(connection.clone())), path, false)
    }

    fn new(
        connect: Box<dyn Fn() -> Result<Connection> + Send + Sync>,
        path: &Path,
        salvage: bool,
    ) -> Result<Self> {
        let mut reader = Self {
            path: path.to_owned(),
            connect,
            catalog: Catalog::default(),
        };
        reader.catalog = Catalog::read(&reader, salvage)?;
        Ok(reader)
    }

    /// Runs `work` in a transaction of its own. A long-lived one would keep a writer from
    /// reusing pages.
    pub(super) fn read<T>(
        &self,
        work: impl FnOnce(&ReadTransaction) -> Result<T, Failure>,
    ) -> Result<T> {
        let Connection { database, witness } = (self.connect)()?;
        let done = database
            .begin_read()
            .map_err(Failure::from)
            .and_then(|txn| work(&txn));
        done.map_err(|failure| failure.explained(&witness).at(&self.path))
    }

    pub fn path(&self) -> &Path {
        &self.path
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

    /// The number for a new problem's record.
    pub fn next_problem(&self) -> u64 {
        self.problems()
            .last()
            .map_or(0, |(number, _)| number.saturating_add(1))
    }

    pub fn layer(&self, layers: &Layers, layer: usize) -> StoredLayer<'_> {
        self.layer_by_key(LayerKey::new(layers, layer))
    }

    pub fn layer_by_key(&self, key: LayerKey) -> StoredLayer<'_> {
        StoredLayer::new(self, key)
    }

    /// The stored count of a root node.
    pub fn root_count(&self, context: &Context, layers: &Layers) -> Result<BigUint> {
        self.layer(layers, 0)
            .load(context, &layers.lattice(0)?, 0)?
            .get(0)
    }

    /// The count of a finished problem, which its record and its root node must agree on.
    pub fn count_of(&self, context: &Context, stored: &StoredProblem) -> Result<BigUint> {
        let count = match stored.problem.obstacle() {
            Some(_) => BigUint::ZERO,
            None => self.root_count(context, &stored.plan.layers(&stored.problem))?,
        };
        if stored.count.as_ref() != Some(&count) {
            return Err(self.damaged(format!(
                "the root of {:?} contradicts its count",
                stored.name
            )));
        }
        Ok(count)
    }

    /// All layers, each after those that hold its children.
    pub fn layers_upward(&self) -> Vec<LayerKey> {
        let layers = self.catalog.layers.iter();
        let mut layers: Vec<_> = layers
            .map(|(&key, groups)| (groups[0].region.total(), key))
            .collect();
        layers.sort_unstable();
        layers.into_iter().map(|(_, key)| key).collect()
    }

    /// Counts that were kept without their nodes, by the key of their root.
    pub fn results(&self) -> Result<Vec<(u128, BigUint)>> {
        self.read(|txn| {
            let table = txn.open_table(RESULTS)?;
            let results = table.iter()?.map(|record| {
                let (key, value) = record?;
                let bytes = unseal(key.value(), value.value(), MAX_RECORD)?;
                Ok((key.value(), BigUint::from_bytes_le(&bytes)))
            });
            results.collect()
        })
    }

    /// Reads what no count rests on but a build would meet: the checkpoints.
    pub fn check_checkpoints(&self) -> Result<()> {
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
