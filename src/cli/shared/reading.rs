//! The flags that say how to read a matrix.

use std::io;
use std::path::Path;

use clap::Args;
use fixmat::{Dataset, ErrorKind, Kind, Problem, ReadOptions};

use super::constraints::ConstraintArgs;
use super::{Console, Outcome, values};
use crate::error::Error;

/// For commands that take a MATRIX.
#[derive(Args)]
pub struct MatrixArgs {
    /// Entries are 0 and 1, or any counts [default: binary, or what a margins file says]
    #[arg(long, value_parser = values::kind())]
    pub kind: Option<Kind>,
    #[command(flatten)]
    pub(super) constraints: ConstraintArgs,
    #[command(flatten)]
    flags: ReadFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Reading MATRIX")]
struct ReadFlags {
    /// Read anything above 0 as 1
    #[arg(long)]
    presence: bool,
    /// The first row holds column labels, or the first N rows do
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "1")]
    header: Option<usize>,
    /// The first row holds data
    #[arg(long, conflicts_with = "header")]
    no_header: bool,
    /// The first column holds row labels, or the first N columns do
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "1")]
    row_labels: Option<usize>,
    /// The first column holds data
    #[arg(long, conflicts_with = "row_labels")]
    no_row_labels: bool,
    /// Leave out rows and columns of totals
    #[arg(long)]
    drop_totals: bool,
    /// What looks like totals is data
    #[arg(long, conflicts_with = "drop_totals")]
    keep_totals: bool,
    /// Leave out these columns, by heading or by number in the file; may be repeated
    #[arg(long, value_name = "A,B")]
    drop_columns: Vec<String>,
    /// Leave out these rows, by label or by line number; may be repeated
    #[arg(long, value_name = "A,B")]
    drop_rows: Vec<String>,
    /// Read blank cells as 0
    #[arg(long)]
    blank_as_zero: bool,
    /// Read NA and other missing values as 0
    #[arg(long)]
    na_as_zero: bool,
    /// Missing values mark cells that stay 0
    #[arg(long, conflicts_with = "na_as_zero")]
    na_forbidden: bool,
    /// The file is an edge list: a row name, a column name and perhaps a weight on each line
    #[arg(long)]
    edges: bool,
    /// Read an edge list from these columns, by heading or number
    #[arg(long, value_name = "ROW,COLUMN[,WEIGHT]", value_delimiter = ',')]
    edge_columns: Option<Vec<String>>,
    /// Each line is a row's name, then the names of the columns that it has
    #[arg(long)]
    lists: bool,
    /// Leave out the first N lines
    #[arg(long, value_name = "N")]
    skip: Option<usize>,
    /// What separates fields: comma, semicolon, tab, space or one character
    #[arg(long, value_name = "SEP", value_parser = values::separator)]
    separator: Option<char>,
    /// The decimal mark, point or comma; the other one groups thousands
    #[arg(long, value_name = "MARK", value_parser = values::decimal)]
    decimal: Option<char>,
    /// The file's encoding, such as windows-1250
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The sheet of a workbook, by name or number
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

impl ReadFlags {
    fn options(&self) -> ReadOptions {
        fn set<T>(
            options: ReadOptions,
            value: Option<T>,
            setter: impl FnMut(ReadOptions, T) -> ReadOptions,
        ) -> ReadOptions {
            value.into_iter().fold(options, setter)
        }
        let header = self.header.or(self.no_header.then_some(0));
        let labels = self.row_labels.or(self.no_row_labels.then_some(0));
        let totals = (self.drop_totals || self.keep_totals).then_some(self.drop_totals);
        let mut options = ReadOptions::new()
            .presence(self.presence)
            .blank_as_zero(self.blank_as_zero)
            .na_as_zero(self.na_as_zero)
            .na_forbidden(self.na_forbidden)
            .drop_columns(&self.drop_columns)
            .drop_rows(&self.drop_rows)
            .lists(self.lists)
            .edges(self.edges);
        options = set(options, header, ReadOptions::header_rows);
        options = set(options, labels, ReadOptions::label_columns);
        options = set(options, totals, ReadOptions::drop_totals);
        options = set(
            options,
            self.edge_columns.as_ref(),
            ReadOptions::edge_columns,
        );
        options = set(options, self.skip, ReadOptions::skip_lines);
        options = set(options, self.separator, ReadOptions::separator);
        options = set(options, self.decimal, ReadOptions::decimal);
        options = set(options, self.encoding.as_ref(), ReadOptions::encoding);
        set(options, self.sheet.as_ref(), ReadOptions::sheet)
    }
}

impl MatrixArgs {
    /// Reads the matrix at `path`, where `-` is standard input, and says what was read.
    pub fn read(&self, path: &Path, console: &Console) -> Outcome<(Dataset, Problem)> {
        let name = input_name(path);
        let options = self
            .flags
            .options()
            .no_diagonal(self.constraints.no_diagonal);
        let within = |error: Error| error.within(&name);
        let data = match is_stdin(path) {
            true => Dataset::from_reader(io::stdin().lock(), &options).map_err(within)?,
            false => Dataset::read(path, &options)?,
        };
        // The signal may have ended the program that was writing the input, and so cut it short.
        if console.signals.status().is_some() {
            return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
        }
        for warning in data.warnings() {
            console.warn(format_args!("{name}: {warning}"));
        }
        console.note(format_args!("read {name}: {data}"));
        let problem = data
            .problem(self.kind.unwrap_or_default())
            .map_err(within)?;
        let problem = (self.constraints).apply(problem, Some(&data), &options, console)?;
        Ok((data, problem))
    }

    /// Adds the constraints to a problem that came without a matrix.
    pub(super) fn constrain(&self, problem: Problem, console: &Console) -> Outcome<Problem> {
        (self.constraints).apply(problem, None, &ReadOptions::new(), console)
    }

    /// Fails if a flag for reading a matrix was given, though there is none to read.
    pub(super) fn require_unused(&self) -> Outcome {
        if self.flags.options() == ReadOptions::new() {
            return Ok(());
        }
        Err(Error::input(
            "--presence, --edges, --header and the other flags for reading apply only to a MATRIX \
             file; name one, or leave them out",
        ))
    }
}

pub(super) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub(super) fn input_name(path: &Path) -> String {
    match is_stdin(path) {
        true => "standard input".to_owned(),
        false => path.display().to_string(),
    }
}
