//! What goes wrong in the store, and how it is told to the user.

use std::path::Path;
use std::{fmt, io};

use crate::error::{Error, ErrorKind};
use crate::message::message;
use crate::settings::{Command, REPAIR};

/// A failure that does not know its file yet.
#[derive(Debug)]
pub enum Failure {
    Redb(Box<redb::Error>),
    /// What is wrong, to follow "is damaged: ".
    Damage(String),
    NotRedb,
    Foreign,
    Piece,
    /// The table's format, and the newest that this release knows.
    Newer(u64, u64),
}

/// The I/O error for an intact header in another of redb's file formats.
#[derive(Debug)]
pub struct OtherFormat {
    pub found: u8,
    pub known: u8,
}

impl fmt::Display for OtherFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "redb's file format {}", self.found)
    }
}

impl std::error::Error for OtherFormat {}

impl<E: Into<redb::Error>> From<E> for Failure {
    fn from(cause: E) -> Self {
        Self::Redb(Box::new(cause.into()))
    }
}

impl Failure {
    pub fn damage(what: impl Into<String>) -> Self {
        Self::Damage(what.into())
    }

    /// Whether this is evidence that the bytes are not as they were written. A failure that is
    /// merely unknown is none.
    pub fn is_damage(&self) -> bool {
        use redb::Error::*;
        match self {
            Self::Damage(_) => true,
            Self::Redb(cause) => match &**cause {
                // The backends give this kind, and no system call does.
                Io(cause) => cause.kind() == io::ErrorKind::InvalidData,
                // A format 1 table has each redb table that its schema or its parts name.
                Corrupted(_) | TableDoesNotExist(_) | TableTypeMismatch(_) | TableIsMultimap(_) => {
                    true
                }
                _ => false,
            },
            Self::NotRedb | Self::Foreign | Self::Piece | Self::Newer(..) => false,
        }
    }

    /// The error for this failure in the table at `path`.
    pub fn at(self, path: &Path) -> Error {
        let (file, is_damage) = (path.display(), self.is_damage());
        let (kind, message) = match self {
            Self::Redb(cause) if is_damage => {
                let what = match *cause {
                    redb::Error::Io(cause) => cause.to_string(),
                    other => other.to_string(),
                };
                return Self::Damage(what).at(path);
            }
            Self::Damage(what) => (
                ErrorKind::Damaged,
                message!(
                    "{file} is damaged: {what}. {} with the same problem and table keeps what is \
                     intact and computes the rest again",
                    Command::BuildTable.call([REPAIR.on()])
                ),
            ),
            Self::NotRedb | Self::Foreign => {
                let what = match self {
                    Self::Foreign => "a redb file of another program, not",
                    _ => "not",
                };
                let way_out = message!(
                    "give a file that {} wrote, or a new name to build one",
                    Command::BuildTable
                );
                let message = message!("{file} is {what} a fixmat table; {}", way_out);
                (ErrorKind::NotATable, message)
            }
            Self::Piece => (
                ErrorKind::NotATable,
                message!(
                    "{file} is only a piece of a table; give the whole folder that it came from"
                ),
            ),
            Self::Newer(version, known) => (
                ErrorKind::NewerFormat,
                message!(
                    "{file} has table format {version}, which is newer than format {known} of \
                     this fixmat; upgrade fixmat to use it"
                ),
            ),
            Self::Redb(cause) => return from_redb(*cause, path),
        };
        Error::new(kind, message)
    }
}

fn from_redb(cause: redb::Error, path: &Path) -> Error {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    let file = path.display();
    match cause {
        redb::Error::DatabaseAlreadyOpen => Error::new(
            ErrorKind::Locked,
            format!(
                "{file} is locked: another process is writing to it; wait for that one, or build \
                 into another file and merge the two later"
            ),
        ),
        redb::Error::LockProtocolMismatch => Error::new(
            ErrorKind::Locked,
            format!(
                "{file} is locked: another process has it open with another version of redb, as \
                 a later fixmat may; wait for that one, or use the same version"
            ),
        ),
        redb::Error::Io(ref cause)
            if let Some(inner) = cause.get_ref()
                && let Some(format) = inner.downcast_ref::<OtherFormat>() =>
        {
            if format.found < format.known {
                return Failure::Foreign.at(path);
            }
            let message = format!(
                "{file} has {format}, which is newer than this fixmat; upgrade fixmat to use it"
            );
            Error::new(ErrorKind::NewerFormat, message)
        }
        redb::Error::Io(cause) => match cause.kind() {
            kind @ (StorageFull | QuotaExceeded | FileTooLarge) => Error::new(
                ErrorKind::Io(kind),
                format!(
                    "cannot write {file}: {cause}; make room on the disk and run the same \
                     command again to carry on"
                ),
            )
            .because(cause),
            _ => Error::io(format_args!("use the table {file}"), &cause),
        },
        redb::Error::PreviousIo => Error::new(
            ErrorKind::Io(io::ErrorKind::Other),
            format!(
                "cannot use the table {file} after a failed read or write; run the command again"
            ),
        ),
        other => Error::new(
            ErrorKind::Io(io::ErrorKind::Other),
            format!(
                "cannot use the table {file}: {other}; this is no sign of harm to it, so run the \
                 command again, or on a copy on a local disk"
            ),
        )
        .because(other),
    }
}

#[cfg(test)]
mod tests {
    use redb::Error::*;

    use super::*;

    #[test]
    fn only_evidence_of_damage_is_damage() {
        let kind = |cause: redb::Error| Failure::from(cause).at(Path::new("t")).kind();
        let system = |number| Io(io::Error::from_raw_os_error(number));
        let unknown = [
            Unsupported,
            RepairAborted,
            DatabaseClosed,
            TransactionPoisoned,
        ];
        let more = [
            Backend("?".into()),
            ValueTooLarge(1),
            UpgradeRequired(2),
            PreviousIo,
        ];
        for cause in unknown.into_iter().chain(more).chain((1..134).map(system)) {
            assert!(matches!(kind(cause), ErrorKind::Io(_)));
        }
        assert_eq!(kind(LockProtocolMismatch), ErrorKind::Locked);
        for cause in [Corrupted("?".into()), TableDoesNotExist("nodes/1".into())] {
            assert_eq!(kind(cause), ErrorKind::Damaged);
        }
    }
}
