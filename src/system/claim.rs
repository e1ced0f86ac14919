//! Being a file's only writer, without locks.
//!
//! The claim on `FILE` is a folder `FILE.writer` with one empty file, whose name says which process
//! holds it. It changes hands only by a rename, which is atomic on network file systems too: of a
//! folder onto a name that is free, or of the last holder's file. So of any number who try at once,
//! one gets it. No clock decides anything, since a process that is suspended for hours may go on.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::process::{Fate, Process};
use super::{folder, is_in_use, resolved};

/// Goes before the name of a holder that has finished with the file.
const BEQUEATHED: &str = "ended,";

/// Given up when dropped.
#[derive(Debug)]
pub(crate) struct Claim {
    target: PathBuf,
    entry: PathBuf,
    inherited: bool,
}

#[derive(Debug)]
pub(crate) enum Refusal {
    /// The holder is running.
    Running,
    /// This holder may be running, for all that can be seen from here.
    Unsure(String),
    Failed(io::Error),
}

fn place(target: &Path) -> PathBuf {
    resolved(target).with_added_extension("writer")
}

impl Claim {
    pub(crate) fn exists(target: &Path) -> bool {
        place(target).is_dir()
    }

    /// Takes over from a holder that has ended, and with `insist` from one that may have.
    pub(crate) fn take(target: &Path, insist: bool) -> Result<Self, Refusal> {
        let place = place(target);
        let entry = place.join(Process::own().to_string());
        let claim = |inherited| Self {
            target: target.to_owned(),
            entry: entry.clone(),
            inherited,
        };
        // Each further round needs another process to have taken or given up the claim.
        let mut refusal = Refusal::Running;
        for _ in 0..3 {
            let Err(cause) = create(&place, &entry) else {
                return Ok(claim(false));
            };
            refusal = match holder(&place) {
                Some((held, process)) => {
                    let times = [&held, target].map(|path| path.metadata()?.modified());
                    let active = times.into_iter().flatten().max();
                    match process.map(|process| (process.fate(active), process)) {
                        Some((Fate::Running, _)) => return Err(Refusal::Running),
                        Some((Fate::Unknown, process)) if !insist => {
                            return Err(Refusal::Unsure(process.describe()));
                        }
                        _ => match inherit(&held, &entry) {
                            Ok(()) => return Ok(claim(true)),
                            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                                Refusal::Running
                            }
                            Err(cause) if is_in_use(&cause) => Refusal::Running,
                            Err(cause) => Refusal::Failed(cause),
                        },
                    }
                }
                None if is_taken(&cause) && !place.exists() => Refusal::Running,
                None => Refusal::Failed(cause),
            };
        }
        Err(refusal)
    }

    /// Whether the last holder ended without giving it up.
    pub(crate) fn is_inherited(&self) -> bool {
        self.inherited
    }

    /// Whether somebody has insisted on taking it.
    pub(crate) fn is_lost(&self) -> bool {
        matches!(self.entry.try_exists(), Ok(false))
    }

    /// Leaves it for the next writer on any machine to inherit, if the file is there.
    pub(crate) fn bequeath(self) {
        if self.target.exists() {
            let name = format!("{BEQUEATHED}{}", Process::own());
            // Failing that it is given up, and the next writer has to insist.
            let _ = fs::rename(&self.entry, self.entry.with_file_name(name));
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // A claim that stays is that of a process that will have ended.
        let _ = fs::remove_file(&self.entry).and_then(|()| fs::remove_dir(folder(&self.entry)));
    }
}

/// Fails if `place` is anything but missing or an empty folder.
fn create(place: &Path, entry: &Path) -> io::Result<()> {
    // Removed by hand, since `remove_dir_all` needs `fcntl`.
    let new = tempfile::Builder::new()
        .prefix(".fixmat-")
        .tempdir_in(folder(place))?
        .keep();
    let file = new.join(entry.file_name().unwrap_or_default());
    let created = File::create(&file).map(drop).and_then(|()| {
        // Whoever may write beside the file may take over from this process.
        let _ =
            (folder(place).metadata()).and_then(|it| fs::set_permissions(&new, it.permissions()));
        // Windows may replace no folder, not even the empty one of a holder that was killed.
        if cfg!(windows) {
            let _ = fs::remove_dir(place);
        }
        fs::rename(&new, place)
    });
    created.inspect_err(|_| drop((fs::remove_file(&file), fs::remove_dir(&new))))
}

/// Whether a rename failed for a folder that was in its way.
fn is_taken(cause: &io::Error) -> bool {
    use io::ErrorKind::{AlreadyExists, DirectoryNotEmpty};
    matches!(cause.kind(), DirectoryNotEmpty | AlreadyExists)
}

/// Renames the last holder's file, which only one of those who try can do.
fn inherit(held: &Path, entry: &Path) -> io::Result<()> {
    // Windows opens a file and then renames it, wherever it is by then. So two could both succeed.
    #[cfg(windows)]
    let _alone = super::windows::open_alone(held)?;
    fs::rename(held, entry)
}

/// The holder's file, and the holder unless it has bequeathed the claim.
fn holder(place: &Path) -> Option<(PathBuf, Option<Process>)> {
    fs::read_dir(place).ok()?.flatten().find_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        match name.starts_with(BEQUEATHED) {
            true => Some((entry.path(), None)),
            false => Some((entry.path(), Some(Process::parse(&name)?))),
        }
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    const ELSEWHERE: &str = "7,another-node,b00t,1,5";

    /// How many of eight threads get the claim at once.
    fn winners(target: &Path, insist: bool) -> usize {
        let start = Barrier::new(8);
        let take = || (start.wait(), Claim::take(target, insist)).1;
        let claims = std::thread::scope(|scope| {
            let threads = [(); 8].map(|()| scope.spawn(take));
            threads.map(|thread| thread.join().unwrap())
        });
        claims.iter().flatten().count()
    }

    #[test]
    fn of_many_who_try_at_once_one_gets_it() {
        let dir = tempfile::tempdir().unwrap();
        let target = dir.path().join("t");
        fs::write(&target, "").unwrap();
        for _ in 0..30 {
            assert_eq!(winners(&target, false), 1);
            Claim::take(&target, false).unwrap().bequeath();
            assert_eq!(winners(&target, false), 1);
            create(&place(&target), Path::new(ELSEWHERE)).unwrap();
            assert_eq!(winners(&target, false), 0);
            assert_eq!(winners(&target, true), 1);
            assert_eq!(fs::read_dir(&dir).unwrap().count(), 1);
        }
    }

    #[test]
    fn an_empty_folder_is_no_claim() {
        let dir = tempfile::tempdir().unwrap();
        let target = dir.path().join("t");
        fs::create_dir(place(&target)).unwrap();
        assert_eq!(winners(&target, false), 1);
    }

    #[test]
    fn a_folder_of_the_users_is_left_alone() {
        let dir = tempfile::tempdir().unwrap();
        let (target, notes) = (dir.path().join("t"), dir.path().join("t.writer/notes"));
        fs::create_dir(place(&target)).unwrap();
        fs::write(&notes, "precious").unwrap();
        let claim = Claim::take(&target, true);
        assert!(matches!(claim, Err(Refusal::Failed(_))));
        assert_eq!(fs::read(notes).unwrap(), b"precious");
    }
}
