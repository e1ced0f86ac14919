use crate::error::{Error, Result};
use crate::message::message;
use crate::problem::Loops;
use crate::settings::{
    BLANK_AS_ZERO, DECIMAL, DROP_COLUMNS, DROP_ROWS, EDGE_COLUMNS, EDGES, HEADER, LISTS,
    NA_AS_ZERO, NA_FORBIDDEN, ROW_LABELS, SEPARATOR, SKIP,
};

/// How to read a [`Dataset`](super::Dataset). What is not set is told from the file.
///
/// Errors name each option by its command-line flag, which is given below.
///
/// ```
/// use fixmat::{Dataset, ReadOptions};
///
/// let file = "site,2001,2002\nnorth,3,\nsouth,1,4\n";
/// let options = ReadOptions::new().header_rows(1).blank_as_zero(true);
/// let data = Dataset::from_reader(file.as_bytes(), &options)?;
/// assert_eq!(data.matrix().cells(), [3, 0, 1, 4]);
/// # Ok::<(), fixmat::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct ReadOptions {
    pub(crate) presence: bool,
    pub(crate) header_rows: Option<usize>,
    pub(crate) label_columns: Option<usize>,
    pub(crate) drop_totals: Option<bool>,
    pub(crate) blank_as_zero: bool,
    pub(crate) na_as_zero: bool,
    pub(crate) na_forbidden: bool,
    pub(crate) no_diagonal: bool,
    pub(crate) undirected: bool,
    pub(crate) loops: Option<Loops>,
    pub(crate) edges: bool,
    pub(crate) edge_columns: Option<Vec<String>>,
    pub(crate) lists: bool,
    pub(crate) drop_rows: Vec<String>,
    pub(crate) drop_columns: Vec<String>,
    pub(crate) skip_lines: usize,
    pub(crate) separator: Option<char>,
    pub(crate) decimal: Option<char>,
    pub(crate) encoding: Option<String>,
    pub(crate) sheet: Option<String>,
    pub(crate) sparse: bool,
    /// A mask gets no advice that would change the observed matrix, such as to leave out a row.
    pub(crate) is_mask: bool,
}

/// Declares methods that each set the field of their own name.
macro_rules! setters {
    ($($(#[$doc:meta])* $field:ident($argument:ident: $type:ty) = $value:expr;)+) => {$(
        $(#[$doc])*
        pub fn $field(mut self, $argument: $type) -> Self {
            self.$field = $value;
            self
        }
    )+};
}

impl ReadOptions {
    /// Tells everything from the file.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// Reads anything above 0 as 1, fractions included (`--presence`).
        presence(yes: bool) = yes;

        /// How many rows at the top hold column labels (`--header`; 0 is `--no-header`).
        header_rows(rows: usize) = Some(rows);

        /// How many columns at the left hold row labels (`--row-labels`; 0 is `--no-row-labels`).
        label_columns(columns: usize) = Some(columns);

        /// Whether rows and columns that look like totals are left out (`--drop-totals`) or are
        /// data (`--keep-totals`).
        drop_totals(yes: bool) = Some(yes);

        /// Reads blank cells as 0 (`--blank-as-zero`).
        blank_as_zero(yes: bool) = yes;

        /// Reads `NA` and other marks of a missing value as 0 (`--na-as-zero`).
        na_as_zero(yes: bool) = yes;

        /// Reads missing values as 0, and records them as the dataset's
        /// [forbidden](super::Dataset::forbidden) cells (`--na-forbidden`).
        na_forbidden(yes: bool) = yes;

        /// Reads a directed network without loops (`--no-diagonal`).
        ///
        /// An edge list, or lists of names, then has one set of names for both sides, and a loop is
        /// an error without [`loops`](Self::loops). In a matrix, a blank or missing value on the
        /// diagonal is 0. The diagonal is where a row and a column have one label or, in a square
        /// matrix whose sides share none, one number.
        no_diagonal(yes: bool) = yes;

        /// Reads an undirected graph (`--undirected`), whose [problem](super::Dataset::problem) is
        /// [undirected](crate::Problem::undirected) too.
        ///
        /// A matrix must be symmetric, and its columns are put in the order of its rows. An edge
        /// list names each edge once, or both ways. Otherwise it is as with
        /// [`no_diagonal`](Self::no_diagonal).
        undirected(yes: bool) = yes;

        /// Allows loops in a network of one mode, and says what becomes of them (`--loops`).
        loops(loops: Loops) = Some(loops);

        /// Reads the file as an edge list: a row name, a column name and perhaps a weight on each
        /// line (`--edges`).
        edges(yes: bool) = yes;

        /// Reads each line as a row's name, then the names of the columns that it has (`--lists`).
        lists(yes: bool) = yes;

        /// Allows a matrix of over 100 million cells, from a file that lists its entries. It must
        /// then be read by its [entries](crate::Matrix::entries) too. The command always allows
        /// that.
        sparse(yes: bool) = yes;

        /// Leaves out the first lines of the file (`--skip`).
        skip_lines(lines: usize) = lines;

        /// The character between fields (`--separator`). A space stands for any run of spaces and
        /// tabs.
        separator(separator: char) = Some(separator);

        /// The decimal mark, `.` or `,` (`--decimal`). The other one then groups thousands.
        decimal(mark: char) = Some(mark);

        /// The encoding of a file without a byte-order mark, such as `windows-1250` (`--encoding`).
        encoding(name: impl Into<String>) = Some(name.into());

        /// The sheet of a workbook, by name or by number from 1 (`--sheet`).
        sheet(sheet: impl Into<String>) = Some(sheet.into());
    }

    /// Whether rows and columns are the same nodes.
    pub(crate) fn is_one_mode(&self) -> bool {
        self.no_diagonal || self.undirected
    }

    /// Reads an edge list from these columns of the file (`--edge-columns`): row names, column
    /// names and, if a third is given, weights. Each is a heading or a number from 1.
    pub fn edge_columns<S: Into<String>>(mut self, columns: impl IntoIterator<Item = S>) -> Self {
        self.edge_columns = Some(columns.into_iter().map(Into::into).collect());
        self.edges(true)
    }

    /// Leaves out these columns (`--drop-columns`), each given by its heading or by its number in
    /// the file, from 1.
    ///
    /// An item that is no heading may be a range of numbers, as in `2-39`, or several items with
    /// commas between them. Where a number is also a heading, `name:3` and `number:3` say which is
    /// meant.
    pub fn drop_columns<S: Into<String>>(mut self, columns: impl IntoIterator<Item = S>) -> Self {
        self.drop_columns = columns.into_iter().map(Into::into).collect();
        self
    }

    /// Leaves out these rows (`--drop-rows`), each given by its label or by the number of its line,
    /// and written as for [`drop_columns`](Self::drop_columns).
    pub fn drop_rows<S: Into<String>>(mut self, rows: impl IntoIterator<Item = S>) -> Self {
        self.drop_rows = rows.into_iter().map(Into::into).collect();
        self
    }

    /// Fails if an option describes the layout, which a file in this `format` states itself.
    pub(super) fn require_no_layout(&self, format: &str) -> Result<()> {
        let unfit = [
            (self.header_rows.is_some(), HEADER),
            (self.label_columns.is_some(), ROW_LABELS),
            (self.skip_lines > 0, SKIP),
            (self.separator.is_some(), SEPARATOR),
            (self.decimal.is_some(), DECIMAL),
            (self.blank_as_zero, BLANK_AS_ZERO),
            (self.edges, EDGES),
            (self.lists, LISTS),
        ];
        match unfit.iter().find(|it| it.0) {
            Some(&(_, setting)) => Err(Error::input(message!(
                "this is a {format} file, which says itself where its labels and entries are; {} \
                 does not apply, so leave it out",
                setting
            ))),
            None => Ok(()),
        }
    }

    /// Fails for options that no file can be read with.
    pub(super) fn check(&self) -> Result<()> {
        let separates = |c: char| c == ' ' || c == '\t' || c.is_ascii_punctuation() && c != '"';
        let mut dropped = self.drop_rows.iter().chain(&self.drop_columns);
        let fault = if !self.separator.is_none_or(separates) {
            message!(
                "{} must be a tab, a space or a punctuation mark other than a quote",
                SEPARATOR
            )
        } else if !matches!(self.decimal, None | Some('.' | ',')) {
            message!("{} must be a point or a comma", DECIMAL)
        } else if !matches!(self.edge_columns.as_ref().map(Vec::len), None | Some(2 | 3)) {
            message!(
                "{} takes two or three columns: ROW,COLUMN or ROW,COLUMN,WEIGHT",
                EDGE_COLUMNS
            )
        } else if self.edges && (self.label_columns.is_some() || self.drop_totals.is_some()) {
            message!(
                "an edge list has no column of row labels and no totals; leave those flags out, \
                 and choose its columns with {}",
                EDGE_COLUMNS
            )
        } else if self.na_forbidden && self.na_as_zero {
            message!(
                "a missing value is either a plain 0 ({}) or a forbidden cell ({}); choose one",
                NA_AS_ZERO,
                NA_FORBIDDEN
            )
        } else if self.na_forbidden && self.lists {
            message!(
                "lists of names have no missing cells; leave out {}",
                NA_FORBIDDEN
            )
        } else if self.lists && self.edges {
            message!(
                "a file is either an edge list ({}) or lists of names ({}); choose one",
                EDGES,
                LISTS
            )
        } else if self.lists && (self.label_columns.is_some() || self.drop_totals.is_some()) {
            message!(
                "with {}, the first field names the row and there are no totals; leave out the \
                 flags for row labels and totals",
                LISTS
            )
        } else if dropped.any(String::is_empty) {
            message!(
                "{} and {} take names or numbers, and no blank",
                DROP_ROWS,
                DROP_COLUMNS
            )
        } else {
            return Ok(());
        };
        Err(Error::input(fault))
    }
}
