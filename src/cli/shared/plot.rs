//! The file of `--plot`.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::{Console, Outcome, Output};
use crate::error::Error;

/// For `test` and `pairs`, after their other flags.
#[derive(Args)]
#[command(mut_arg("x", |it| it.help("A file with the observed matrix, species in rows (- is standard input)")))]
#[command(mut_arg("n", |it| it.default_value("10000").help("How many samples to draw; if there are no more matrices than this, all are gone through")))]
#[command(mut_arg("table", |it| it.help("Take the counts from this table, which is only read")))]
pub struct PlotArgs {
    /// Draw the null distribution, with the observed value marked
    #[arg(long, value_name = "FILE.svg", value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,
}

impl PlotArgs {
    /// Opens the plot's file, before any work is done.
    pub fn open(&self, console: &Console) -> Outcome<Plot> {
        let Some(path) = &self.plot else {
            return Ok(Plot(None));
        };
        let refuse = || Error::input("--plot writes an SVG file; give a name such as null.svg");
        if (path.extension()).is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
            return Err(refuse());
        }
        match Output::create(path, console)? {
            Output::Stdout(_) => Err(refuse()),
            file => Ok(Plot(Some(file))),
        }
    }
}

/// The file of `--plot`, if there is one.
pub struct Plot(Option<Output>);

impl Plot {
    /// Fails if `output` would replace the plot.
    pub fn require_apart(&self, output: &Output) -> Outcome {
        match &self.0 {
            Some(plot) if plot.collides_with(output) => {
                Err(Error::input("-o and --plot name the same file; name two"))
            }
            _ => Ok(()),
        }
    }

    pub fn write(self, svg: impl FnOnce() -> String) -> Outcome {
        self.0.map_or(Ok(()), |mut file| {
            file.write_all(svg().as_bytes())?;
            file.finish()
        })
    }
}
