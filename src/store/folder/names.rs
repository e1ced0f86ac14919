//! The names of the files in a folder table. docs/format.md specifies them.

use std::fs;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};
use crate::store::encoding::records::{self, RegionRecord};
use crate::store::encoding::{LayerKey, truncated};
use crate::sweep::{MAX_LAYER_NODES, Region};
use crate::system::Staged;
#[cfg(feature = "cli")]
use crate::{message::message, settings::TABLE};

/// The file that makes a folder a table, and the format that it states.
const MARKER: &str = "fixmat-folder";
const FORMAT: u64 = 1;

const PIECE: &str = "piece";

#[derive(Clone, Debug)]
pub struct Folder(PathBuf);

impl Folder {
    /// Whether `path` is meant as a folder table, be it a sound one or not.
    pub fn is_at(path: &Path) -> bool {
        path.join(MARKER).exists()
    }

    pub fn open(path: &Path) -> Result<Self> {
        let (folder, marker) = (path.display(), path.join(MARKER));
        let text = fs::read(&marker).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Error::new(
                ErrorKind::NotATable,
                format!("{folder} is not a folder table; give one that build-table --slurm made"),
            ),
            _ => Error::io(format_args!("read {}", marker.display()), &cause),
        })?;
        match String::from_utf8_lossy(&text).trim().parse() {
            Ok(FORMAT) => Ok(Self(path.to_owned())),
            Ok(format @ 2..) => Err(Error::new(
                ErrorKind::NewerFormat,
                format!(
                    "{folder} has folder format {format}, which is newer than format {FORMAT} of \
                     this fixmat; upgrade fixmat to use it"
                ),
            )),
            _ => {
                let marker = marker.display();
                let message = format!("{marker} is damaged; it should hold the line {FORMAT}");
                Err(Error::new(ErrorKind::Damaged, message))
            }
        }
    }

    /// The table at `path`, or `None` if one can be made there.
    #[cfg(feature = "cli")]
    pub fn open_if_present(path: &Path) -> Result<Option<Self>> {
        let is_empty = || fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_none());
        if Self::is_at(path) {
            return Self::open(path).map(Some);
        } else if !path.exists() || is_empty() {
            return Ok(None);
        }
        let what = if path.is_dir() {
            "a folder with other files"
        } else {
            "a file"
        };
        Err(Error::input(message!(
            "{} is {what}, and a build in tasks needs a folder of its own; give {} a new name",
            path,
            TABLE
        )))
    }

    /// Opens the table at `path`, or makes an empty one.
    #[cfg(feature = "cli")]
    pub fn create(path: &Path) -> Result<Self> {
        if let Some(folder) = Self::open_if_present(path)? {
            return Ok(folder);
        }
        let create = || {
            unless_taken(fs::create_dir(path))?;
            let mut marker = Staged::beside(path.join(MARKER))?;
            io::Write::write_all(&mut marker, format!("{FORMAT}\n").as_bytes())?;
            unless_taken(marker.publish())
        };
        create().map_err(|cause| Error::io(format_args!("create {}", path.display()), &cause))?;
        Self::open(path)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub(super) fn problem(&self, number: u64) -> PathBuf {
        self.0.join(format!("problems/{number}.{PIECE}"))
    }

    pub(super) fn result(&self, root: u128) -> PathBuf {
        self.0.join(format!("results/{root:032x}.{PIECE}"))
    }

    /// Where the pieces of a layer are.
    pub fn nodes(&self, layer: LayerKey, region: &Region) -> RegionFiles {
        RegionFiles::new(self, "nodes", layer, region)
    }

    /// Where a layer's counts are handed on to the next step.
    pub fn scratch(&self, layer: LayerKey, region: &Region) -> RegionFiles {
        RegionFiles::new(self, "scratch", layer, region)
    }

    /// The files that the table consists of, or with `unnamed` those that writers have begun.
    pub(super) fn files(&self, unnamed: bool) -> Result<Vec<PathBuf>> {
        let mut folders = Vec::from(["problems", "results"].map(|name| self.0.join(name)));
        folders.extend(list(&self.0.join("nodes"))?);
        if unnamed {
            folders.extend(list(&self.0.join("scratch"))?);
        }
        let mut files = Vec::new();
        for folder in folders.iter().filter(|folder| folder.is_dir()) {
            files.extend(list(folder)?);
        }
        files.retain(|file| match unnamed {
            true => Staged::is_scratch_name(file),
            false => Self::is_piece(file),
        });
        Ok(files)
    }

    /// Other programs put files such as `._0.piece` beside ours.
    pub(super) fn is_piece(file: &Path) -> bool {
        let hidden =
            (file.file_name()).is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        !hidden && file.extension().is_some_and(|ending| ending == PIECE)
    }
}

/// A file that has a name was written whole, and one name always has the same counts.
pub(super) fn unless_taken(named: io::Result<()>) -> io::Result<()> {
    match named {
        Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => Ok(()),
        named => named,
    }
}

/// The entries of a folder by name; none if it is absent.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder).and_then(|entries| {
        (entries.map(|entry| Ok(entry?.path()))).collect::<io::Result<Vec<_>>>()
    });
    let mut paths = match paths {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Vec::new(),
        paths => {
            paths.map_err(|cause| Error::io(format_args!("list {}", folder.display()), &cause))?
        }
    };
    paths.sort();
    Ok(paths)
}

/// The folder with the files of one region of one layer, which are named after their ranks.
#[derive(Clone)]
pub struct RegionFiles {
    pub(super) folder: Folder,
    pub(super) path: PathBuf,
    pub(super) digest: u64,
}

/// One of a region's files.
#[derive(Clone)]
pub struct RegionFile {
    pub path: PathBuf,
    pub ranks: Range<u64>,
    /// The bit length of the file's largest count, if its name says so.
    pub(super) bits: Option<u64>,
}

impl RegionFiles {
    fn new(folder: &Folder, parent: &str, layer: LayerKey, region: &Region) -> Self {
        let hash = blake3::keyed_hash(&layer.0, &records::encode(&RegionRecord::from(region)));
        Self {
            folder: folder.clone(),
            path: folder.0.join(parent).join(&hash.to_hex()[..32]),
            digest: truncated(hash) as u64,
        }
    }

    pub fn piece(&self, ranks: &Range<u64>) -> PathBuf {
        (self.path).join(format!("{}-{}.{PIECE}", ranks.start, ranks.end))
    }

    /// The files, by rising first rank. They may overlap.
    pub fn files(&self) -> Result<Vec<RegionFile>> {
        let parse = |path: PathBuf| {
            let stem = path.file_stem()?.to_str()?;
            let mut numbers = stem.split('-').map(|word| word.parse().ok());
            let (ranks, bits) = (numbers.next()??..numbers.next()??, numbers.next().flatten());
            let ending = if bits.is_some() { "counts" } else { PIECE };
            let sound = !ranks.is_empty() && ranks.end <= MAX_LAYER_NODES;
            (sound && path.extension()? == ending).then_some(RegionFile { path, ranks, bits })
        };
        let mut files = Vec::from_iter(list(&self.path)?.into_iter().filter_map(parse));
        files.sort_by_key(|file| file.ranks.start);
        Ok(files)
    }
}
