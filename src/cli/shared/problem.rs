//! The arguments that name a problem, and the table that may hold it.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use fixmat::{Dataset, Options, Problem, Table};
use serde_json::{Value, json};

use super::reading::{input_name, is_stdin};
use super::{Console, MatrixArgs, Outcome};
use crate::error::Error;
use crate::store::Folder;

#[derive(Args)]
#[command(next_help_heading = "Problem")]
pub struct ProblemArgs {
    /// A file with an observed matrix: CSV or other text, a workbook, Matrix Market (- is standard input)
    #[arg(value_hint = ValueHint::FilePath, conflicts_with_all = ["rows", "cols", "margins"])]
    #[arg(help_heading = None)]
    matrix: Option<PathBuf>,
    /// Row sums, such as 2,2,1,1; 4^80 is eighty 4s
    #[arg(
        long,
        value_name = "SUMS",
        requires = "cols",
        allow_hyphen_values = true
    )]
    rows: Option<String>,
    /// Column sums
    #[arg(
        long,
        value_name = "SUMS",
        requires = "rows",
        allow_hyphen_values = true
    )]
    cols: Option<String>,
    /// A file with `m n kind` (0 binary, 1 integer), then m row sums, then n column sums
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["rows", "cols"])]
    margins: Option<PathBuf>,
    #[command(flatten)]
    reading: MatrixArgs,
}

/// A problem, and the matrix that it came from if it was read from one.
pub struct Given {
    pub problem: Problem,
    pub data: Option<Dataset>,
}

impl ProblemArgs {
    /// The files that the problem is read from, and its `table`.
    pub fn inputs<'a>(&'a self, table: &'a TableArgs) -> Vec<&'a Path> {
        let own = [&self.matrix, &self.margins, &table.table];
        let own = own.into_iter().filter_map(Option::as_deref);
        own.chain(self.reading.constraints.files()).collect()
    }

    /// The problem, if the arguments name one.
    pub fn given(&self, console: &Console) -> Outcome<Option<Problem>> {
        Ok(self.read(console)?.map(|given| given.problem))
    }

    fn read(&self, console: &Console) -> Outcome<Option<Given>> {
        if let Some(path) = &self.matrix {
            let (data, problem) = self.reading.read(path, console)?;
            let data = Some(data);
            return Ok(Some(Given { problem, data }));
        }
        let constrain = |problem| self.reading.constrain(problem, console);
        let (problem, data) = (self.sums(console)?.map(constrain).transpose()?, None);
        Ok(problem.map(|problem| Given { problem, data }))
    }

    fn sums(&self, console: &Console) -> Outcome<Option<Problem>> {
        self.reading.require_unused()?;
        let kind = self.reading.kind;
        if let Some(path) = &self.margins {
            return read_margins(path, kind, console).map(Some);
        }
        let (Some(rows), Some(cols)) = (&self.rows, &self.cols) else {
            return Ok(None);
        };
        let sums = |flag, list| fixmat::parse_sums(list).map_err(|e| e.within(flag));
        let (rows, cols) = (sums("--rows", rows)?, sums("--cols", cols)?);
        Ok(Some(Problem::new(kind.unwrap_or_default(), rows, cols)?))
    }

    /// The problem, which the arguments must name.
    pub fn required(&self, console: &Console) -> Outcome<Problem> {
        self.given(console)?.ok_or_else(no_problem)
    }

    /// `table` with `name` selected, and the problem of that name, or its only one, with the
    /// constraints.
    pub fn stored(
        &self,
        table: Table,
        name: Option<&str>,
        console: &Console,
    ) -> Outcome<(Table, Problem)> {
        let (table, problem) = table.resolve(name, None, self.reading.kind)?;
        Ok((table, self.reading.constrain(problem, console)?))
    }
}

fn no_problem() -> Error {
    Error::input("name a problem: a MATRIX file, --rows with --cols, or --margins FILE")
}

fn read_margins(path: &Path, kind: Option<fixmat::Kind>, console: &Console) -> Outcome<Problem> {
    let name = input_name(path);
    let within = |error: Error| error.within(&name);
    let file = match is_stdin(path) {
        true => Problem::margins_from_reader(io::stdin().lock()).map_err(within)?,
        false => Problem::read_margins(path)?,
    };
    let (rows, cols, kind) = (file.rows(), file.cols(), kind.unwrap_or(file.kind()));
    let total: u64 = rows.iter().map(|&sum| u64::from(sum)).sum();
    let (height, width) = (rows.len(), cols.len());
    console.note(format_args!(
        "read {name}: {height} x {width}, total {total}, {kind}"
    ));
    Problem::new(kind, rows.to_vec(), cols.to_vec())
}

/// For commands that can take their counts from a table.
#[derive(Args)]
#[command(next_help_heading = "Table")]
pub struct TableArgs {
    /// Take the counts from this table, which is only read; the problem may then be left out
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    table: Option<PathBuf>,
    /// The problem to take, if the table holds several
    #[arg(long, requires = "table")]
    name: Option<String>,
}

impl TableArgs {
    /// The problem that the arguments name, and the table if there is one.
    pub fn resolve(
        &self,
        args: &ProblemArgs,
        options: &Options,
        console: &Console,
    ) -> Outcome<(Given, Option<Table>)> {
        let given = args.read(console)?;
        let Some(path) = &self.table else {
            return Ok((given.ok_or_else(no_problem)?, None));
        };
        let table = open_table(path, options)?;
        let name = self.name.as_deref();
        let ((table, problem), data) = match given {
            Some(Given { problem, data }) => (table.resolve(name, Some(problem), None)?, data),
            None => (args.stored(table, name, console)?, None),
        };
        Ok((Given { problem, data }, Some(table)))
    }
}

/// Fails, as bad input, unless `path` is a folder table, or a file that can be read.
pub fn require_file(path: &Path) -> Outcome {
    let cause = match fs::metadata(path) {
        Ok(_) if Folder::is_at(path) => return Ok(()),
        Ok(metadata) if !metadata.is_file() => {
            "it is not a regular file, nor a folder that a cluster has built".to_owned()
        }
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
            "there is no such file; check the name, or create it with build-table".to_owned()
        }
        _ => match File::open(path) {
            Ok(_) => return Ok(()),
            Err(cause) => cause.to_string(),
        },
    };
    Err(Error::input(format!(
        "cannot read the table {}: {cause}",
        path.display()
    )))
}

pub fn open_table(path: &Path, options: &Options) -> Outcome<Table> {
    require_file(path)?;
    Table::open(path, options)
}

/// The fields that describe a problem in JSON, between those of `before` and `after`.
pub fn problem_json(before: Value, problem: &Problem, after: Value) -> Value {
    crate::front::joined([before, json!(problem), after])
}
