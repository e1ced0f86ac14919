//! What goes wrong in the store, and how it is told to the user.

use std::io;
use std::path::Path;

use super::backend::Witness;
use super::schema::FORMAT;
use crate::error::{Error, ErrorKind};

/// A failure that does not know its file yet.
#[derive(Debug)]
pub enum Failure {
    Redb(Box<redb::Error>),
    /// What is wrong, to follow "is damaged: ".
    Damage(String),
    NotRedb,
    Foreign,
    Newer(u64),
}

impl<E: Into<redb::Error>> From<E> for Failure {
    fn from(cause: E) -> Self {
        Self::Redb(Box::new(cause.into()))
    }
}

impl Failure {
    pub fn damage(what: impl Into<String>) -> Self {
        Self::Damage(what.into())
    }

    /// Replaces redb's "something failed earlier" with what that was.
    pub fn explained(self, witness: &Witness) -> Self {
        match (&self, witness.cause()) {
            (Self::Redb(error), Some(cause)) if matches!(**error, redb::Error::PreviousIo) => {
                cause.into()
            }
            _ => self,
        }
    }

    /// The error for this failure in the table at `path`.
    pub fn at(self, path: &Path) -> Error {
        let file = path.display();
        let (kind, message) = match self {
            Self::Damage(what) => (
                ErrorKind::Damaged,
                format!(
                    "{file} is damaged: {what}. `fixmat build-table --repair` with the same \
                     problem and table keeps what is intact and computes the rest again"
                ),
            ),
            Self::NotRedb | Self::Foreign => {
                let what = match self {
                    Self::Foreign => "a redb file of another program, not",
                    _ => "not",
                };
                let way_out = "give a file that build-table wrote, or a new name to build one";
                let message = format!("{file} is {what} a fixmat table; {way_out}");
                (ErrorKind::NotATable, message)
            }
            Self::Newer(version) => (
                ErrorKind::NewerFormat,
                format!(
                    "{file} has table format {version}, which is newer than format {FORMAT} of \
                     this fixmat; upgrade fixmat to use it"
                ),
            ),
            Self::Redb(cause) => return from_redb(*cause, path),
        };
        Error::new(kind, message)
    }
}

fn from_redb(cause: redb::Error, path: &Path) -> Error {
    use io::ErrorKind::{FileTooLarge, InvalidData, QuotaExceeded, StorageFull, UnexpectedEof};
    let file = path.display();
    match cause {
        redb::Error::DatabaseAlreadyOpen => Error::new(
            ErrorKind::Locked,
            format!(
                "{file} is locked: another process is writing to it; wait for that one, or build \
                 into another file and merge the two later"
            ),
        ),
        redb::Error::Io(cause) => match cause.kind() {
            InvalidData | UnexpectedEof => Failure::damage(cause.to_string()).at(path),
            kind @ (StorageFull | QuotaExceeded | FileTooLarge) => Error::new(
                ErrorKind::Io(kind),
                format!(
                    "cannot write {file}: {cause}; make room on the disk and run the same \
                     command again to carry on"
                ),
            ),
            _ => Error::io(format_args!("use the table {file}"), &cause),
        },
        redb::Error::PreviousIo => Error::new(
            ErrorKind::Io(io::ErrorKind::Other),
            format!(
                "cannot use the table {file} after a failed read or write; run the command again"
            ),
        ),
        other => Failure::damage(other.to_string()).at(path),
    }
}
