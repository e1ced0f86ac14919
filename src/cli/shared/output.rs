//! Where results go. A file appears only once it is complete.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use fixmat::{ErrorKind, Format};
use same_file::Handle;

use super::{Console, Outcome};
use crate::error::Error;
use crate::output::{Named, unwritten};
use crate::store::is_table;
use crate::system::{self, Staged};

/// For commands that write matrices.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The layout of the matrices [default: text, or jsonl with --json]
    #[arg(long, value_parser = PossibleValuesParser::new(Format::ALL.map(|it| it.to_string())).try_map(|it| it.parse::<Format>()))]
    format: Option<Format>,
    /// Write to FILE instead of standard output
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

impl OutputArgs {
    /// Checks the flags and opens the output.
    pub fn open(&self, console: &Console) -> Outcome<(Format, Output)> {
        let format = match (self.format, console.json()) {
            (None | Some(Format::Jsonl), true) => Format::Jsonl,
            (Some(format), true) => {
                let message = format!("--json means --format jsonl; leave it out for {format}");
                return Err(Error::input(message));
            }
            (format, false) => format.unwrap_or_default(),
        };
        let output = match &self.output {
            Some(path) => Output::create(path, console)?,
            None => Output::Stdout(io::stdout()),
        };
        if matches!(&output, Output::Stdout(out) if out.is_terminal()) {
            if format == Format::Npy {
                let message = "npy is not text; name a file with -o, or use a pipe";
                return Err(Error::input(message));
            }
            console.stop_bar();
        }
        let extension = self.output.as_ref().and_then(|it| it.extension()?.to_str());
        if let Some(named) = extension.and_then(|name| name.parse::<Format>().ok())
            && self.format.is_none()
            && named != format
        {
            let warning = format!("writing {format}; for {named}, pass --format {named}");
            console.warn(warning);
        }
        Ok((format, output))
    }
}

/// An unbuffered output. Without [`finish`](Self::finish), a file is left as it was.
pub enum Output {
    Stdout(io::Stdout),
    /// A device or a pipe, which cannot be replaced.
    Stream(Named<File>),
    /// A file beside its destination.
    Staged(Named<Staged>),
}

impl Output {
    /// Opens `path`, where `-` is standard output. It must be none of the inputs, and no table.
    pub fn create(path: &Path, console: &Console) -> Outcome<Self> {
        let name = path.display();
        let refuse = |cause: &dyn std::fmt::Display| {
            Error::input(format!("cannot write {name}: {cause}; name another file"))
        };
        let failed = |cause: io::Error| match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                Error::io(format_args!("write {name}"), &cause)
            }
            // Without the name of the scratch file, which means nothing to the user.
            io::ErrorKind::NotFound => refuse(&"its folder does not exist"),
            _ if system::is_in_use(&cause) => Error::input(format!(
                "cannot write {name}: another program has it open; close it there, or name another file"
            )),
            kind => refuse(&kind),
        };
        if path == Path::new("-") {
            return Ok(Self::Stdout(io::stdout()));
        }
        let stream = |file| Self::Stream(Named(file, path.to_owned()));
        if system::is_device(path) {
            return (File::options().write(true).open(path).map(stream)).map_err(failed);
        }
        let existing = match fs::metadata(path) {
            Ok(metadata) => Some(metadata),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
            Err(cause) => return Err(failed(cause)),
        };
        let mut destination = path.to_owned();
        if let Some(metadata) = &existing {
            // Opening it proves the right to write it, and changes nothing.
            let file = File::options().write(true).open(path);
            if !metadata.is_file() {
                return file.map(stream).map_err(failed);
            }
            if is_table(path) {
                return Err(refuse(&"it is a table"));
            }
            let handle = file.and_then(Handle::from_file).map_err(failed)?;
            if console.request.study.reads(&handle) {
                return Err(refuse(&"it is this command's input"));
            }
            if Handle::stdout().is_ok_and(|stdout| stdout == handle) {
                return Ok(Self::Stdout(io::stdout()));
            }
            // A link stays a link.
            destination = fs::canonicalize(path).map_err(failed)?;
        } else if let Ok(target) = fs::read_link(path) {
            // A link to a file that does not exist yet.
            return Self::create(&path.with_file_name("").join(target), console);
        } else if path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(refuse(&"it is the name of a folder"));
        }

        let staged = Staged::beside(destination).map_err(failed)?;
        if let Some(scratch) = staged.scratch_name() {
            console.signals.remove_on_exit(scratch.to_owned());
        }
        if let Some(metadata) = existing {
            // Some file systems have no permissions to copy.
            let _ = staged.file().set_permissions(metadata.permissions());
        }
        Ok(Self::Staged(Named(staged, path.to_owned())))
    }

    /// Whether both would end up as one file, so that one would spoil the other.
    pub fn collides_with(&self, other: &Self) -> bool {
        let (Self::Staged(a), Self::Staged(b)) = (self, other) else {
            return matches!((self, other), (Self::Stdout(_), Self::Stdout(_)));
        };
        let (a, b) = (a.0.path(), b.0.path());
        let folders = same_file::is_same_file(system::folder(a), system::folder(b));
        a.file_name() == b.file_name() && folders.unwrap_or(false)
    }

    /// Puts a complete file in its place.
    pub fn finish(mut self) -> Outcome {
        self.flush().map_err(unwritten)?;
        let Self::Staged(Named(staged, _)) = self else {
            return Ok(());
        };
        let destination = staged.path().to_owned();
        if is_table(&destination) {
            let message = format!("{} has become a table, and was kept", destination.display());
            let kind = ErrorKind::Io(io::ErrorKind::AlreadyExists);
            return Err(Error::new(kind, message));
        }
        (staged.replace())
            .map_err(|cause| Error::io(format_args!("write {}", destination.display()), &cause))
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Stdout(out) => out,
            Self::Stream(file) => file,
            Self::Staged(staged) => staged,
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// An output beside the result. Its failure does not stop the work, and is told at the end.
pub struct Side(io::Result<Output>);

impl Side {
    pub fn new(output: Output) -> Self {
        Self(Ok(output))
    }

    /// A pipe that was closed is no failure: its reader has all that it wants.
    pub fn finish(self) -> Outcome {
        match self.0.map_err(unwritten).and_then(Output::finish) {
            Err(error) if error.kind() == ErrorKind::Io(io::ErrorKind::BrokenPipe) => Ok(()),
            outcome => outcome,
        }
    }
}

impl Write for Side {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Ok(Err(cause)) = self.0.as_mut().map(|it| it.write_all(bytes)) {
            self.0 = Err(cause);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
