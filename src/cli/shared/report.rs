//! Where the result of a test goes, and its plot.

use std::fmt::Display;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use serde::Serialize;

use super::{Console, Outcome, Output, Side};
use crate::error::Error;
use crate::null_test::Sheet;
use crate::output::unwritten;

/// For `test` and `pairs`, after their other flags.
#[derive(Args)]
pub struct ReportArgs {
    /// Write to FILE instead of standard output
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Draw the null distribution with the observed value marked, or the effect size of each entry
    #[arg(long, value_name = "FILE.svg", value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,
}

impl ReportArgs {
    /// Opens the files, before any work is done.
    pub fn open(&self, console: &Console) -> Outcome<Files> {
        let refuse = || Error::input("--plot writes an SVG file; give a name such as null.svg");
        let is_other = |it: &std::ffi::OsStr| !it.eq_ignore_ascii_case("svg");
        let plot = match &self.plot {
            Some(path) if path.extension().is_some_and(is_other) => return Err(refuse()),
            Some(path) => match Output::create(path, console)? {
                Output::Stdout(_) => return Err(refuse()),
                file => Some(file),
            },
            None => None,
        };
        let output = Output::create(self.output.as_deref().unwrap_or(Path::new("-")), console)?;
        require_apart((Some(&output), "-o"), (plot.as_ref(), "--plot"))?;
        Ok(Files { output, plot })
    }
}

pub struct Files {
    output: Output,
    plot: Option<Output>,
}

fn require_apart(first: (Option<&Output>, &str), second: (Option<&Output>, &str)) -> Outcome {
    let fault = || format!("{} and {} name the same file; name two", first.1, second.1);
    match (first.0, second.0) {
        (Some(a), Some(b)) if a.collides_with(b) => Err(Error::input(fault())),
        _ => Ok(()),
    }
}

impl Files {
    /// Fails if `other`, which this `flag` names, would be one of them.
    pub fn require_apart(&self, other: &Output, flag: &str) -> Outcome {
        require_apart((Some(&self.output), "-o"), (Some(other), flag))?;
        require_apart((self.plot.as_ref(), "--plot"), (Some(other), flag))
    }

    /// A failure of either file does not cost the other.
    pub fn write(
        mut self,
        console: &Console,
        svg: impl FnOnce() -> String,
        result: impl FnOnce(&mut Output) -> Outcome,
    ) -> Outcome {
        console.stop_bar();
        let plotted = self.plot.map(Side::new).map_or(Ok(()), |mut file| {
            file.write_all(svg().as_bytes())?;
            file.finish()
        });
        plotted.and(result(&mut self.output).and_then(|()| self.output.finish()))
    }

    /// Writes a `report` with entries, which has this `sheet`.
    pub fn write_entries(
        self,
        console: &Console,
        report: &(impl Serialize + Display),
        sheet: &Sheet,
        svg: impl FnOnce() -> String,
    ) -> Outcome {
        console.note(report);
        if !sheet.exhaustive {
            console.label(sheet.guarantee);
        }
        self.write(console, svg, |out| match console.json() {
            true => write_json(report, out).map_err(unwritten),
            false => sheet.write_csv(out),
        })
    }
}

fn write_json(report: &impl Serialize, out: impl Write) -> std::io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    serde_json::to_writer(&mut out, report)?;
    writeln!(out)?;
    out.flush()
}
