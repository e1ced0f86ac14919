//! The one error type.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::{fmt, io};

use crate::message::{Message, display_as_message, message};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with a message that names its cause and the way out.
pub struct Error {
    kind: ErrorKind,
    message: Message,
    /// It is never changed.
    source: Option<Arc<AssertUnwindSafe<Box<dyn std::error::Error + Send + Sync>>>>,
}

/// What sort of failure an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The margins, a matrix file or an argument cannot be used.
    Input,
    /// No matrix has the margins, so there is nothing to sample.
    NoMatrix,
    /// The problem needs more time, memory or disk than there is.
    OutOfReach,
    /// The file is not a fixmat table.
    NotATable,
    /// The table was written in a format that this release does not know.
    NewerFormat,
    /// The table does not hold the problem.
    NotInTable,
    /// The problem's build has not finished.
    Unfinished,
    /// Another process is writing the table.
    Locked,
    /// The table is damaged, or two tables disagree.
    Damaged,
    /// Reading or writing failed.
    Io(io::ErrorKind),
    /// The work was cancelled. A build has saved its progress.
    Interrupted,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self {
            kind,
            message: message.into(),
            source: None,
        }
    }

    pub(crate) fn input(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// A result that the memory cannot hold.
    pub(crate) fn too_large(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::OutOfReach, message)
            .because(io::Error::from(io::ErrorKind::OutOfMemory))
    }

    /// A failed read or write. `doing` completes "cannot ...".
    pub(crate) fn io(doing: impl Into<Message>, cause: &io::Error) -> Self {
        let copy = match cause.raw_os_error() {
            Some(number) => io::Error::from_raw_os_error(number),
            None => io::Error::new(cause.kind(), cause.to_string()),
        };
        let message = message!("cannot {}: {cause}", doing);
        Self::new(ErrorKind::Io(cause.kind()), message).because(copy)
    }

    pub(crate) fn because(
        mut self,
        source: impl std::error::Error + Send + Sync + 'static,
    ) -> Self {
        self.source = Some(Arc::new(AssertUnwindSafe(Box::new(source))));
        self
    }

    /// This failure in other words.
    pub(crate) fn saying(&self, message: impl Into<Message>) -> Self {
        Self {
            source: self.source.clone(),
            ..Self::new(self.kind, message)
        }
    }

    /// This failure, with the `place` that it is about in front.
    pub(crate) fn within(self, place: impl Into<Message>) -> Self {
        self.saying(message!("{}: {}", place, &self))
    }

    /// This failure, with `advice` after it.
    pub(crate) fn and(self, advice: impl Into<Message>) -> Self {
        self.saying(message!("{}; {}", &self, advice))
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// The one of `all` that displays as `name`. Each is a `what`.
pub(crate) fn named<T: fmt::Display>(
    what: &str,
    name: &str,
    all: impl IntoIterator<Item = T>,
) -> Result<T> {
    let mut all = Vec::from_iter(all);
    let names = Vec::from_iter(all.iter().map(T::to_string));
    let choices = match &names[..] {
        _ if let Some(at) = names.iter().position(|it| it == name) => return Ok(all.remove(at)),
        [first @ .., last] if first.len() < 3 => format!("{} or {last}", first.join(", ")),
        _ => format!("from {}", names.join(", ")),
    };
    Err(Error::input(format!(
        "no {what} is named {name:?}; choose {choices}"
    )))
}

/// Gives an enum its names: `ALL` in their order, `Display` and `FromStr`. One of them is a `$what`.
macro_rules! choices {
    ($type:ty, $what:literal: $($variant:ident = $name:literal),+ $(,)?) => {
        impl $type {
            pub(crate) const ALL: [Self; [$($name),+].len()] = [$(Self::$variant),+];
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $(Self::$variant => $name),+ })
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::error::Error;

            fn from_str(name: &str) -> $crate::error::Result<Self> {
                $crate::error::named($what, name, Self::ALL)
            }
        }
    };
}

pub(crate) use choices;

impl From<&Error> for Message {
    fn from(error: &Error) -> Self {
        error.message.clone()
    }
}

display_as_message!(Error);

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Error");
        let fields = fields.field("kind", &self.kind);
        fields.field("message", &self.to_string()).finish()
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.source.as_ref()?.0)
    }
}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        Self::new(ErrorKind::Io(cause.kind()), cause.to_string()).because(cause)
    }
}
