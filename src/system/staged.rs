//! A new file that appears under its name only when whole.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::folder;

const PREFIX: &str = ".fixmat-";
const SUFFIX: &str = ".partial";

/// A file being written for `path`. Dropped unpublished, it leaves nothing behind.
#[derive(Debug)]
pub(crate) struct Staged {
    file: File,
    path: PathBuf,
    /// `None` for a file without a name, which not even a killed process leaves behind.
    temporary: Option<TempPath>,
}

impl Staged {
    /// Starts an empty file, open for reading and writing, in the folder of `path`.
    pub(crate) fn beside(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        match unnamed::create(folder(path)) {
            Some(file) => Ok(Self {
                file,
                path: path.to_owned(),
                temporary: None,
            }),
            None => Self::with_temporary_name(path),
        }
    }

    fn with_temporary_name(path: &Path) -> io::Result<Self> {
        // Opened here, since `tempfile` would keep the file from other users whatever the umask.
        let (file, temporary) = under_scratch_name(path, |name| File::create_new(name))?;
        Ok(Self {
            file,
            path: path.to_owned(),
            temporary: Some(temporary),
        })
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    #[cfg(feature = "cli")]
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Whether `file` has the name of one that is being written, or that a killed process left.
    pub(crate) fn is_scratch_name(file: &Path) -> bool {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with(PREFIX) && name.ends_with(SUFFIX)
    }

    /// What a process that ends without dropping this should remove.
    #[cfg(feature = "cli")]
    pub(crate) fn scratch_name(&self) -> Option<&Path> {
        self.temporary.as_deref()
    }

    /// Gives the file its name, in place of any other. If that one will not go, as on Windows while a
    /// program has it open, the error says where the new file is kept.
    pub(crate) fn replace(self) -> io::Result<()> {
        // Even a power cut must not trade an old file for half of a new one.
        if self.path.exists() {
            self.file.sync_all()?;
        }
        let temporary = match self.temporary {
            Some(temporary) => temporary,
            None => under_scratch_name(&self.path, |name| unnamed::link(&self.file, name))?.1,
        };
        temporary.persist(&self.path).map_err(|failure| {
            let beside = self.path.with_added_extension("new");
            let kept = (failure.path.persist_noclobber(&beside).map(|()| beside))
                .or_else(|it| it.path.keep());
            let Ok(kept) = kept else {
                return failure.error;
            };
            let (cause, kept) = (failure.error, kept.display());
            let message = format!("{cause}; the new file is kept as {kept}");
            io::Error::new(cause.kind(), message)
        })
    }

    /// Makes the file durable under its name. Clones of its handle stay valid.
    ///
    /// Fails with [`io::ErrorKind::AlreadyExists`] rather than replace anything.
    pub(crate) fn publish(self) -> io::Result<()> {
        self.file.sync_all()?;
        match self.temporary {
            Some(temporary) => temporary.persist_noclobber(&self.path)?,
            None => unnamed::link(&self.file, &self.path)?,
        }
        sync_folder(folder(&self.path))
    }
}

impl Write for Staged {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Has `create` make a file of a free name beside `path`.
fn under_scratch_name<T>(
    path: &Path,
    create: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    let mut builder = tempfile::Builder::new();
    let made = (builder.prefix(PREFIX).suffix(SUFFIX)).make_in(folder(path), create)?;
    Ok(made.into_parts())
}

/// Makes a folder's entries durable, where the system has a way to.
fn sync_folder(dir: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    if cfg!(not(unix)) {
        return Ok(());
    }
    match File::open(dir).and_then(|dir| dir.sync_all()) {
        Err(e) if matches!(e.kind(), InvalidInput | PermissionDenied | Unsupported) => Ok(()),
        result => result,
    }
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, PathBuf, io};

    /// A file without a name, if the file system has those and `/proc` is there to link it by.
    pub(super) fn create(dir: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(dir, flags, Mode::from(0o666)).ok()?);
        handle_path(&file).exists().then_some(file)
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        let (handle, follow) = (handle_path(file), AtFlags::SYMLINK_FOLLOW);
        Ok(rustix::fs::linkat(CWD, handle, CWD, path, follow)?)
    }

    fn handle_path(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub(super) fn create(_dir: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_file: &File, _path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    const WAYS: [fn(&Path) -> io::Result<Staged>; 2] =
        [|path| Staged::beside(path), Staged::with_temporary_name];

    #[test]
    fn the_file_appears_when_published_and_handles_stay_valid() {
        for stage in WAYS {
            let dir = tempfile::tempdir().unwrap();
            let path = dir.path().join("new");
            let staged = stage(&path).unwrap();
            let mut handle = staged.file().try_clone().unwrap();
            handle.write_all(b"one ").unwrap();
            assert!(!path.exists());
            staged.publish().unwrap();
            handle.write_all(b"two").unwrap();
            assert_eq!(fs::read(&path).unwrap(), b"one two");
            assert_eq!(fs::read_dir(&dir).unwrap().count(), 1);

            let plain = File::create(dir.path().join("plain")).unwrap();
            let permissions = |file: &File| file.metadata().unwrap().permissions();
            assert_eq!(permissions(&handle), permissions(&plain));
        }
    }

    #[test]
    fn nothing_is_replaced_and_nothing_left_behind() {
        for stage in WAYS {
            let dir = tempfile::tempdir().unwrap();
            let path = dir.path().join("taken");
            drop(stage(&path).unwrap());
            let staged = stage(&path).unwrap();
            fs::write(&path, "first").unwrap();
            let error = staged.publish().unwrap_err();
            assert_eq!(error.kind(), io::ErrorKind::AlreadyExists);
            assert_eq!(fs::read(&path).unwrap(), b"first");
            assert_eq!(fs::read_dir(&dir).unwrap().count(), 1);
        }
    }

    #[test]
    fn a_file_is_replaced_when_asked_and_nothing_left_behind() {
        for stage in WAYS {
            let dir = tempfile::tempdir().unwrap();
            let path = dir.path().join("result");
            for text in ["first", "second"] {
                let mut staged = stage(&path).unwrap();
                staged.write_all(text.as_bytes()).unwrap();
                staged.replace().unwrap();
                assert_eq!(fs::read_to_string(&path).unwrap(), text);
                assert_eq!(fs::read_dir(&dir).unwrap().count(), 1);
            }
        }
    }

    #[test]
    fn a_file_that_cannot_take_its_place_is_kept_beside_it() {
        for stage in WAYS {
            let dir = tempfile::tempdir().unwrap();
            let path = dir.path().join("result");
            let mut staged = stage(&path).unwrap();
            staged.write_all(b"days of work").unwrap();
            fs::create_dir(&path).unwrap();
            let error = staged.replace().unwrap_err();
            assert!(error.to_string().ends_with("result.new"));
            let kept = fs::read(dir.path().join("result.new"));
            assert_eq!(kept.unwrap(), b"days of work");
        }
    }

    #[test]
    fn a_missing_folder_is_an_error_at_the_start() {
        let dir = tempfile::tempdir().unwrap();
        let error = Staged::beside(dir.path().join("missing/new")).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::NotFound);
    }
}
