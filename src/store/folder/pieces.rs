//! Reading the catalogue of a folder table from its pieces, and writing a piece.

use std::path::{Path, PathBuf};

use num_bigint::BigUint;
use rayon::prelude::*;

use super::names::{Folder, RegionFiles, list};
use crate::error::{ErrorKind, Result};
use crate::options::Context;
use crate::store::encoding::{StoredProblem, schema};
use crate::store::failure::Failure;
use crate::store::file::{Catalog, Files, Pieces, Reader, Writer, is_vacant, read_results};
use crate::sweep::{Layers, Ranks};

/// The pieces whose records are in memory at once.
const BATCH: usize = 64;

impl Reader {
    /// Opens a file or a folder.
    pub fn open(path: &Path, context: &Context) -> Result<Self> {
        match Folder::is_at(path) {
            true => Folder::open(path)?.reader(context),
            false => Self::open_file(path, context),
        }
    }

    /// `None` if there is no table yet.
    pub fn open_if_present(path: &Path, context: &Context) -> Result<Option<Self>> {
        let table = (!is_vacant(path)).then(|| Self::open(path, context));
        table.transpose()
    }
}

impl Folder {
    /// The whole table. A damaged piece is [left out](Reader::left_out).
    pub fn reader(&self, context: &Context) -> Result<Reader> {
        let mut table = self.reader_of_pieces(self.files(false)?, context)?;
        for at in 0..table.catalog.problems.len() {
            let stored = &table.catalog.problems[at].1;
            if stored.count.is_none() && table.nodes_of(stored) == stored.nodes {
                let layers = Layers::of(stored.plan, &stored.problem);
                let count = table.root_count(context, &layers);
                table.catalog.problems[at].1.count = match count {
                    Err(error) if error.kind() == ErrorKind::Damaged => {
                        let files = table.layer(&layers, 0).files();
                        (table.left_out)
                            .extend(files.into_iter().map(|file| (file, error.saying(&error))));
                        None
                    }
                    count => Some(count?),
                };
                let stored = &mut table.catalog.problems[at].1;
                stored.marks.was_finished = stored.count.is_none();
            }
        }
        Ok(table)
    }

    /// A reader of only the nodes in one region's files.
    pub fn reader_of_region(&self, region: &RegionFiles, context: &Context) -> Result<Reader> {
        let files = region.files()?.into_iter();
        self.reader_of_pieces(files.map(|file| file.path).collect(), context)
    }

    /// A reader of only the problems, as unfinished ones.
    pub fn reader_of_problems(&self, context: &Context) -> Result<Reader> {
        let mut files = list(&self.path().join("problems"))?;
        files.retain(|file| Self::is_piece(file));
        self.reader_of_pieces(files, context)
    }

    pub fn reader_of_pieces(&self, paths: Vec<PathBuf>, context: &Context) -> Result<Reader> {
        let (pieces, mut catalog) = (Pieces::new(paths, context), Catalog::default());
        let read = |file: usize| {
            let connection = pieces.connection(file)?;
            let piece = Catalog::read_piece(&connection)?;
            if piece.layers.is_empty() {
                // Such a piece is small, and nothing else would set it aside.
                connection.read(read_results)?;
            }
            match self.has_its_name(&piece, &pieces.paths[file]) {
                true => Ok(piece),
                false => Err(Failure::damage("its name is not that of its content")),
            }
        };
        let mut left_out = Vec::new();
        for first in (0..pieces.paths.len()).step_by(BATCH) {
            context.check()?;
            let files = first..pieces.paths.len().min(first + BATCH);
            let read: Vec<_> =
                context.install(|| files.clone().into_par_iter().map(read).collect());
            for (file, piece) in files.zip(read) {
                match piece.map_err(|failure| failure.at(&pieces.paths[file])) {
                    Ok(piece) => catalog.add_piece(file, piece),
                    Err(error) if error.kind() == ErrorKind::Damaged => {
                        left_out.push((pieces.paths[file].clone(), error.saying(&error)));
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        catalog.finish();
        Ok(Reader {
            path: self.path().to_owned(),
            files: Files::Pieces(pieces),
            catalog,
            left_out,
        })
    }

    /// Tasks go by the names alone, so a wrong one would keep them from counting what is missing.
    fn has_its_name(&self, piece: &Catalog, path: &Path) -> bool {
        let mut layers = piece.layers.iter();
        let name = match (&piece.problems[..], layers.next(), layers.next()) {
            ([], None, _) => return path.starts_with(self.path().join("results")),
            ([(number, _)], None, _) => self.problem(*number),
            ([], Some((&layer, groups)), None) => {
                let parts = groups.iter().flat_map(|group| &group.parts);
                let ranks = Ranks::from_iter(parts.flat_map(|it| it.ranks.runs().iter().cloned()));
                match (&groups[..], ranks.runs()) {
                    ([group], [ranks]) => self.nodes(layer, &group.region).piece(ranks),
                    _ => return false,
                }
            }
            _ => return false,
        };
        name == path
    }

    /// False if another record has that number.
    pub fn put_problem(
        &self,
        context: &Context,
        number: u64,
        problem: &StoredProblem,
    ) -> Result<bool> {
        let put = |writer: &Writer| writer.put_problem(number, problem);
        write_piece(context, self, &self.problem(number), put)
    }

    /// Keeps a count without its nodes.
    pub fn put_result(&self, context: &Context, root: u128, count: &BigUint) -> Result<()> {
        let put = |writer: &Writer| writer.put_result(root, count);
        write_piece(context, self, &self.result(root), put).map(drop)
    }

    #[cfg(feature = "cli")]
    pub fn has_result(&self, root: u128) -> bool {
        self.result(root).exists()
    }
}

/// Writes a piece, which gets its name only if `fill` succeeds. False if that was taken by then.
pub fn write_piece(
    context: &Context,
    folder: &Folder,
    path: &Path,
    fill: impl FnOnce(&Writer) -> Result<()>,
) -> Result<bool> {
    // A writer would follow a link that has the piece's own name.
    folder.refuse_links(path)?;
    folder.make(crate::system::folder(path))?;
    let writer = Writer::create_whole(path, context)?;
    writer.write(schema::make_piece)?;
    fill(&writer)?;
    match writer.close() {
        Err(error) if error.kind() == ErrorKind::Locked && path.exists() => Ok(false),
        closed => closed
            .inspect(|()| crate::system::uncache(path))
            .map(|()| true),
    }
}
