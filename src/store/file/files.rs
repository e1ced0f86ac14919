//! The redb files that a table is read from: its own, or the pieces of a folder.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::connection::Connection;
use crate::error::Result;
use crate::options::{Context, lock};
use crate::store::backend::TableFile;
use crate::store::failure::Failure;

/// The pieces that are open at once: far fewer than any system's limit of 256 files or more.
const OPEN: usize = 32;

pub enum Files {
    One(Connection),
    Pieces(Pieces),
}

pub struct Pieces {
    pub paths: Vec<PathBuf>,
    /// The folder that the `paths` start from, whatever the current folder is later.
    pub base: PathBuf,
    /// The open pieces, with the one that was used last at the back.
    open: Mutex<VecDeque<(usize, Arc<Connection>)>>,
    /// The most open pieces. Each may keep a MiB of pages and as much in checksums.
    most: usize,
    memory: u64,
}

impl Pieces {
    pub fn new(paths: Vec<PathBuf>, context: &Context) -> Self {
        let most = ((context.memory() >> 25) as usize).clamp(2, OPEN);
        Self {
            paths,
            base: std::env::current_dir().unwrap_or_default(),
            open: Mutex::default(),
            most,
            memory: context.memory() / most as u64,
        }
    }

    pub fn connection(&self, file: usize) -> Result<Arc<Connection>, Failure> {
        let mut open = lock(&self.open);
        let known = open.iter().position(|(index, _)| *index == file);
        let connection = match known.and_then(|at| open.remove(at)) {
            Some((_, connection)) => connection,
            None => {
                let storage = Arc::new(TableFile::unchanging(&self.base.join(&self.paths[file]))?);
                Arc::new(Connection::new(storage, self.memory.min(16 << 20)))
            }
        };
        if open.len() == self.most {
            open.pop_front();
        }
        open.push_back((file, connection.clone()));
        Ok(connection)
    }
}

impl Files {
    /// Runs `work` on one file of the table at `path`.
    pub fn with<T>(
        &self,
        path: &Path,
        file: usize,
        work: impl FnOnce(&Connection) -> Result<T, Failure>,
    ) -> Result<T> {
        match self {
            Self::One(connection) => work(connection).map_err(|failure| failure.at(path)),
            Self::Pieces(pieces) => (pieces.connection(file))
                .and_then(|connection| work(&connection))
                .map_err(|failure| failure.at(&pieces.paths[file])),
        }
    }
}
