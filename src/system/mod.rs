//! What the operating system offers: memory, disk space, files that appear only when whole, and
//! claims on files where locks fail.

#[cfg(feature = "cli")]
mod caller;
mod claim;
mod deposit;
mod memory;
mod mounts;
mod pool;
mod process;
mod processor;
mod staged;
#[cfg(windows)]
mod windows;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

#[cfg(feature = "cli")]
pub(crate) use caller::{on_path, own_command, user_id};
pub(crate) use claim::{Claim, Refusal};
pub(crate) use deposit::{ByBytes, Counted, Deposit};
pub(crate) use memory::{address_limit, fit_malloc, memory_limit, zeros};
pub(crate) use mounts::locks_are_local;
pub(crate) use pool::Pool;
#[cfg(target_arch = "x86_64")]
pub(crate) use processor::Avx2;
pub(crate) use processor::{Kernel, has_wide_vectors, prefetch, run_fast, with_fast_bits};
pub(crate) use staged::Staged;
#[cfg(windows)]
pub(crate) use windows::free_disk;
#[cfg(all(windows, feature = "cli"))]
pub(crate) use windows::on_console_events;

/// The variable that names the folder for temporary files.
pub(crate) const TEMPORARY: &str = if cfg!(windows) { "TMP" } else { "TMPDIR" };

/// The bytes that this user may still write under `dir`, if the system tells.
#[cfg(unix)]
pub(crate) fn free_disk(dir: &Path) -> Option<u64> {
    let stats = rustix::fs::statvfs(or_current(dir)).ok()?;
    // Some network and user-space file systems report no size at all.
    (stats.f_blocks > 0).then(|| stats.f_bavail.saturating_mul(stats.f_frsize))
}

#[cfg(not(any(unix, windows)))]
pub(crate) fn free_disk(_dir: &Path) -> Option<u64> {
    None
}

/// Whether a file was refused because another program has it open, as a spreadsheet does on Windows.
pub(crate) fn is_in_use(_cause: &io::Error) -> bool {
    #[cfg(windows)]
    return windows::is_in_use(_cause);
    #[cfg(not(windows))]
    false
}

/// Whether `path` is one of Windows's devices or pipes, such as `NUL`. They have no metadata.
#[cfg(feature = "cli")]
pub(crate) fn is_device(path: &Path) -> bool {
    use std::path::{Component, Prefix};
    std::path::absolute(path).is_ok_and(|path| match path.components().next() {
        Some(Component::Prefix(start)) => {
            matches!(start.kind(), Prefix::DeviceNS(name) if !name.to_string_lossy().ends_with(':'))
        }
        _ => false,
    })
}

/// Where a chain of symbolic links ends, whether or not a file is there.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), follow);
    chain.take(40).last().unwrap_or_default()
}

/// Tells the system that this machine will not read a file, which is on disk, again soon. Its pages
/// would count against a job's memory, and push out the counts that the next task reads.
pub(crate) fn uncache(_path: &Path) {
    #[cfg(target_os = "linux")]
    if let Ok(file) = File::open(_path) {
        let _ = rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed);
    }
}

/// Whether `path` is a symbolic link, or one of several names of a file.
#[cfg(feature = "cli")]
pub(crate) fn is_link(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|file| {
        #[cfg(unix)]
        if file.is_file() {
            return std::os::unix::fs::MetadataExt::nlink(&file) > 1;
        }
        #[cfg(windows)]
        if file.is_file() {
            return windows::names(path) > Some(1);
        }
        file.is_symlink()
    })
}

/// Another handle to `file`, also where `fcntl` is refused as a whole.
pub(crate) fn duplicate(file: &File) -> io::Result<File> {
    let clone = file.try_clone();
    #[cfg(unix)]
    let clone = clone.or_else(|_| Ok(rustix::io::dup(file)?.into()));
    clone
}

/// The folder that `path` names a file in.
pub(crate) fn folder(path: &Path) -> &Path {
    or_current(path.parent().unwrap_or(path))
}

/// The parent of a bare file name is the empty path, which the system does not take for `.`.
fn or_current(dir: &Path) -> &Path {
    if dir.as_os_str().is_empty() {
        Path::new(".")
    } else {
        dir
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn free_disk_is_known_for_folders_that_exist() {
        let dir = tempfile::tempdir().unwrap();
        assert!(free_disk(dir.path()).unwrap() > 0);
        assert!(free_disk(Path::new("")).is_some());
        assert_eq!(free_disk(&dir.path().join("missing")), None);
    }
}
