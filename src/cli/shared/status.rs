//! Saying why a command failed, and the exit status that says so.

use std::fmt::Display;
use std::io::{self, Write};

use fixmat::{Error, ErrorKind};

pub type Outcome<T = ()> = fixmat::Result<T>;

/// Prints the message, and gives the exit status.
pub fn report(error: &Error) -> u8 {
    let status = match error.kind() {
        // Whoever reads the output has all they want.
        ErrorKind::Io(io::ErrorKind::BrokenPipe) => return 0,
        ErrorKind::Input => 2,
        _ => 1,
    };
    tell(format_args!("error: {error}"));
    status
}

/// Writes a line to standard error in one piece. A failure to do so has nowhere to be reported.
pub fn tell(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
