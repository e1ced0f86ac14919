use std::fmt;

use crate::error::Error;
use crate::message::{Message, message};

/// Where a field is in its file, counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub line: usize,
    pub column: usize,
    /// Whether it is a cell of a sheet, which has a name too.
    pub sheet: bool,
}

impl Place {
    pub fn new(line: usize, column: usize) -> Self {
        let sheet = false;
        Self {
            line,
            column,
            sheet,
        }
    }

    pub fn error(self, message: impl Into<Message>) -> Error {
        Error::input(message!("{self}: {}", message))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)?;
        if self.sheet {
            let (mut letters, mut rest) = (String::new(), self.column);
            while rest > 0 {
                letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
                rest = (rest - 1) / 26;
            }
            write!(f, " (cell {letters}{})", self.line)?;
        }
        Ok(())
    }
}
