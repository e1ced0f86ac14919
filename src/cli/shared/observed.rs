//! What `test` and `pairs` share: the observed matrix, its null model, and the plot's file.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use fixmat::{Alternative, Matrix, NullModel, Problem};

use super::{Console, MatrixArgs, MethodArgs, Outcome, Output, PlanArgs, open_table, values};
use crate::error::Error;

#[derive(Args)]
pub struct ObservedArgs {
    /// A file with the observed matrix, species in rows (- is standard input)
    #[arg(value_hint = ValueHint::FilePath)]
    matrix: PathBuf,
    /// How many samples to draw; if there are no more matrices than this, all are gone through
    #[arg(short = 'n', long, value_name = "N", default_value = "10000")]
    #[arg(value_parser = values::whole, allow_negative_numbers = true)]
    pub samples: u64,
    /// The seed of the samples [default: a random one, shown on standard error]
    #[arg(long, value_name = "S", value_parser = values::whole, allow_negative_numbers = true)]
    seed: Option<u64>,
    /// The tail to test [default: less for nested-subsets and chi-square, otherwise greater]
    #[arg(long, value_name = "TAIL", value_parser = alternative())]
    pub alternative: Option<Alternative>,
    /// Swap rows and columns after reading, for a file with species in columns
    #[arg(long)]
    transpose: bool,
    /// Draw the null distribution, with the observed value marked
    #[arg(long, value_name = "FILE.svg", value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,
    /// Take the counts from this table, which is only read
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    table: Option<PathBuf>,
    #[command(flatten)]
    method: MethodArgs,
    #[command(flatten)]
    reading: MatrixArgs,
    #[command(flatten)]
    plan: PlanArgs,
}

fn alternative() -> impl TypedValueParser<Value = Alternative> {
    PossibleValuesParser::new(["greater", "less", "two-sided"]).try_map(|name| name.parse())
}

impl ObservedArgs {
    /// The files that are read.
    pub fn inputs(&self) -> Vec<&Path> {
        let own = std::iter::once(self.matrix.as_path()).chain(self.table.as_deref());
        own.chain(self.reading.constraints.files()).collect()
    }

    pub fn read(&self, console: &Console) -> Outcome<(Matrix, Problem)> {
        let (data, problem) = self.reading.read(&self.matrix, console)?;
        if !self.transpose {
            return Ok((data.matrix().clone(), problem));
        }
        let observed = data.matrix().transposed();
        let (height, width) = (observed.height(), observed.width());
        console.note(format_args!("transposed to {height} x {width}"));
        Ok((observed, problem.transposed()))
    }

    /// The null model, and the seed: one that is picked is shown only if it matters.
    pub fn model(
        &self,
        problem: &Problem,
        observed: &Matrix,
        console: &Console,
    ) -> Outcome<(NullModel, u64)> {
        let options = self.plan.options(console);
        let table = (self.table.as_ref()).map(|path| open_table(path, &options));
        let given = (problem, Some(observed));
        let model =
            (self.method).model(given, table.transpose()?.as_ref(), self.samples, &options)?;
        let seed = match self.seed.is_none() && model.is_exhaustive(self.samples)? {
            true => 0,
            false => console.seed(self.seed),
        };
        Ok((model, seed))
    }

    /// Opens the plot's file, before any work is done.
    pub fn open_plot(&self, console: &Console) -> Outcome<Plot> {
        let Some(path) = &self.plot else {
            return Ok(Plot(None));
        };
        let refuse = || Error::input("--plot writes an SVG file; give a name such as null.svg");
        if (path.extension()).is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
            return Err(refuse());
        }
        match Output::create(path, &self.inputs(), console)? {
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
        match self
            .0
            .as_ref()
            .is_some_and(|plot| plot.collides_with(output))
        {
            true => Err(Error::input("-o and --plot name the same file; name two")),
            false => Ok(()),
        }
    }

    pub fn write(self, svg: impl FnOnce() -> String) -> Outcome {
        self.0.map_or(Ok(()), |mut file| {
            file.write_all(svg().as_bytes())?;
            file.finish()
        })
    }
}
