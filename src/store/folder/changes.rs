//! Making, moving and removing in a folder table.
//!
//! A folder may come from somebody else, with links to anywhere in it. They are read through, but
//! nothing is changed through one. No file is written in place either, since it may have a second
//! name outside the folder.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::names::{Folder, RegionFiles};
use crate::error::{Error, Result};
use crate::message::message;
use crate::system::folder;

impl Folder {
    /// Fails if `path`, or a folder between it and the table, is a symbolic link.
    pub fn refuse_links(&self, path: &Path) -> Result<()> {
        let within = path.ancestors().take_while(|it| *it != self.path());
        match within.filter(|it| it.is_symlink()).last() {
            Some(link) => Err(Error::input(message!(
                "{} is a symbolic link, and fixmat changes nothing through a link in a table; \
                 remove it, or put a copy of its target in its place",
                link
            ))),
            None => Ok(()),
        }
    }

    /// Makes a folder in the table, unless it is there. New files may then be put into it.
    pub fn make(&self, path: &Path) -> Result<()> {
        self.refuse_links(path)?;
        fs::create_dir_all(path).map_err(|cause| Error::io(message!("create {}", path), &cause))
    }

    /// Where damaged files are kept.
    pub fn damaged(&self) -> PathBuf {
        self.path().join("damaged")
    }

    /// Takes a damaged file out of the table, so that it is counted again.
    pub fn set_aside(&self, file: &Path) -> Result<()> {
        self.refuse_links(folder(file))?;
        self.make(&self.damaged())?;
        let within = file.strip_prefix(self.path()).unwrap_or(file).iter();
        let name = Vec::from_iter(within.map(|part| part.to_string_lossy())).join("-");
        // Renaming a file to another of its own names would leave it where it is.
        let (mut aside, mut number) = (self.damaged().join(&name), 1);
        while aside.symlink_metadata().is_ok() {
            number += 1;
            aside.set_file_name(format!("{number}-{name}"));
        }
        match fs::rename(file, aside) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                Err(Error::io(message!("move the damaged {}", file), &cause))
            }
            _ => Ok(()),
        }
    }
}

#[cfg(feature = "cli")]
impl Folder {
    /// Makes an empty file, unless its name is taken.
    pub fn touch(&self, file: &Path) -> Result<()> {
        self.refuse_links(folder(file))?;
        super::names::unless_taken(fs::File::create_new(file).map(drop))
            .map_err(|cause| Error::io(message!("write {}", file), &cause))
    }

    /// Readies a file for another program to append to. If it is a link, symbolic or hard, it loses
    /// this name, so that the program makes a new file.
    pub fn detach(&self, file: &Path) -> Result<()> {
        self.refuse_links(folder(file))?;
        match crate::system::is_link(file) {
            true => fs::remove_file(file)
                .map_err(|cause| Error::io(message!("remove the link {}", file), &cause)),
            false => Ok(()),
        }
    }

    /// Removes what killed tasks have left. A task that still writes such a file then fails.
    pub fn remove_unfinished_files(&self) -> Result<()> {
        self.files(true)?.iter().for_each(|file| self.discard(file));
        Ok(())
    }

    /// Removes a file that is only in the way, if it can. Another may have been quicker.
    fn discard(&self, file: &Path) {
        if self.refuse_links(folder(file)).is_ok() {
            let _ = fs::remove_file(file);
        }
    }
}

impl RegionFiles {
    /// Removes the files. This is for scratch, which is only in the way once it has been read.
    pub fn remove(&self) {
        if self.folder.refuse_links(&self.path).is_ok() {
            // This follows no link among the files.
            let _ = fs::remove_dir_all(&self.path);
        }
    }

    /// Removes share number `part` of the files, out of `parts`. For one task, removing them all
    /// takes longer than its counting.
    #[cfg(feature = "cli")]
    pub fn remove_part(&self, (part, parts): (u64, u64)) {
        if parts <= 1 {
            return self.remove();
        }
        let files = self.files().unwrap_or_default().into_iter();
        let own = files.filter(|file| file.ranks.start % parts == part);
        own.for_each(|file| self.folder.discard(&file.path));
    }
}
