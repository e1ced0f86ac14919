//! The commands, and every setting that a user can give them, each declared once.
//!
//! The command's flags and help are made from these declarations, the packages convert their
//! arguments by them, and messages name them. `front` gives them their meaning.

use Command::*;

macro_rules! commands {
    ($($command:ident = $name:literal),+) => {
        /// What a user asks for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Command { $($command),+ }

        impl Command {
            pub const ALL: &[Self] = &[$($command),+];

            pub fn name(self) -> &'static str {
                match self { $($command => $name),+ }
            }
        }
    };
}

commands! {
    Sample = "sample", Count = "count", Estimate = "estimate", Enumerate = "enumerate",
    Test = "test", Pairs = "pairs", Ehrhart = "ehrhart", BuildTable = "build-table",
    Info = "info", Verify = "verify", Merge = "merge", Export = "export",
    // The command has this as `count --approximate`.
    ApproximateCount = "approximate-count",
    // Only the packages have these.
    Read = "read", ReadMargins = "read-margins", Open = "open", Repair = "repair"
}

impl Command {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|it| it.name() == name)
    }

    pub fn settings(self) -> impl Iterator<Item = &'static Setting> + Clone {
        ALL.iter().copied().filter(move |it| it.serves(self))
    }
}

#[derive(Debug)]
pub struct Setting {
    /// The keyword in Python and R.
    pub name: &'static str,
    pub takes: Type,
    /// What stands for its value in the help.
    pub placeholder: &'static str,
    pub help: &'static str,
    pub heading: Option<&'static str>,
    commands: &'static [&'static [Command]],
}

/// What a setting's value is. Those with a pair have a second flag, and its help, for "no".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Switch,
    /// Yes, no, or left to fixmat.
    Either(&'static str, &'static str),
    /// The same with a number of lines, where yes is 1.
    Lines(&'static str, &'static str),
    Whole,
    /// Bytes, or as in `4G`.
    Size,
    Text,
    /// Text, or a number that stands for it.
    Name,
    /// Any number of those.
    Names,
    File,
    Files,
    /// A file, or in the packages an open table.
    Table,
    /// A file, or in the packages an array.
    Matrix,
    /// A list as in `4^80,2`, or in the packages numbers, perhaps with labels.
    Sums,
    /// A file, or in the packages a group for each row or column, perhaps with labels.
    Groups,
    /// Names, or in the packages functions too.
    Statistics,
    /// A file, or in the packages names that each have some names of rows.
    Sets,
    /// A file to write, or in the packages a yes for getting its numbers back.
    Output,
}

impl Setting {
    pub fn serves(&self, command: Command) -> bool {
        self.commands.iter().any(|list| list.contains(&command))
    }

    /// The flag that says "no", and its help.
    pub fn opposite(&self) -> Option<(&'static str, &'static str)> {
        match self.takes {
            Type::Either(flag, help) | Type::Lines(flag, help) => Some((flag, help)),
            _ => None,
        }
    }

    /// The long flag, without its dashes.
    pub fn flag(&self) -> String {
        self.name.replace('_', "-")
    }
}

impl PartialEq for Setting {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.commands) == (other.name, other.commands)
    }
}

macro_rules! settings {
    ($($heading:expr, for $commands:expr => {$(
        $(#[doc = $help:literal])+
        $id:ident = $name:literal $($placeholder:literal)?: $takes:expr;
    )+})+) => {
        $($(
            $(#[doc = $help])+
            pub const $id: &Setting = &Setting {
                name: $name,
                takes: { use Type::*; $takes },
                placeholder: concat!($($placeholder)?),
                help: concat!($($help),+),
                heading: $heading,
                commands: &$commands,
            };
        )+)+

        /// In the order of the help.
        pub const ALL: &[&Setting] = &[$($($id),+),+];
    };
}

const TESTS: &[Command] = &[Test, Pairs];
/// With `TESTS`, the commands that take a problem.
const MARGINS_DO: &[Command] = &[
    Sample,
    Count,
    ApproximateCount,
    Estimate,
    Enumerate,
    BuildTable,
];
const LOOK_UP: &[Command] = &[
    Sample,
    Count,
    ApproximateCount,
    Enumerate,
    Test,
    Pairs,
    BuildTable,
    Export,
];

settings! {
    None, for [TESTS, MARGINS_DO, &[Read]] => {
        /// A file with an observed matrix: CSV or other text, a workbook, Matrix Market, BIOM,
        /// GraphML, Pajek (- is standard input)
        MATRIX = "x" "MATRIX": Matrix;
    }
    None, for [&[Test]] => {
        /// What to test; several, separated by commas, share the same samples
        STATISTIC = "statistic" "NAME": Statistics;
        /// The sets of rows for coverage: GMT, or on each line a set's name and then its rows
        SETS = "sets" "FILE": Sets;
        /// Also write each sample's statistics to FILE, as CSV
        NULL_VALUES = "null_values" "FILE": Output;
    }
    None, for [&[Pairs]] => {
        /// Test only the pairs of these rows, under the null model of the whole matrix
        AMONG = "among" "A,B,C": Names;
        /// The same with the names in a file, one a line
        AMONG_FILE = "among_file" "FILE": File;
        /// Test only the pairs of rows whose sums are at least K
        MIN_SUM = "min_sum" "K": Whole;
    }
    None, for [TESTS, &[Sample]] => {
        /// How many samples to draw
        SAMPLES = "n" "N": Whole;
    }
    None, for [&[ApproximateCount]] => {
        /// The half width of the 95% interval, as a share of the count [default: 0.01]
        PRECISION = "precision" "SHARE": Name;
    }
    None, for [TESTS, &[Sample, ApproximateCount]] => {
        /// The seed of the stream of samples [default: a random one, shown on standard error]
        SEED = "seed" "S": Whole;
    }
    None, for [&[Sample]] => {
        /// The index in the stream of the first sample [default: 0]
        START = "start" "I": Whole;
    }
    None, for [&[Read, Sample]] => {
        /// Give sparse matrices. It is no flag, since the command has the format edges for that
        SPARSE = "sparse": Switch;
    }
    None, for [&[Enumerate]] => {
        /// Stop after N matrices, which are not a random sample
        LIMIT = "limit" "N": Whole;
    }
    None, for [TESTS] => {
        /// The tail to test [default: less for nested-subsets and chi-square; two-sided for
        /// triads, rich-club and cells; otherwise greater]
        ALTERNATIVE = "alternative" "TAIL": Text;
        /// Swap rows and columns after reading, for a file with species in columns
        TRANSPOSE = "transpose": Switch;
    }
    None, for [&[Ehrhart]] => {
        /// The polytope is that of the N x N doubly stochastic matrices
        ORDER = "n" "N": Whole;
    }
    None, for [&[Merge]] => {
        /// The tables to take from, which are only read
        SOURCES = "sources" "SOURCE": Files;
        /// The table to create or extend
        INTO = "into" "FILE": File;
    }
    Some("Method"), for [TESTS, &[Sample]] => {
        /// How to draw, and so what is guaranteed
        METHOD = "method" "METHOD": Text;
        /// The length of a chain, in updates of a pair of lines [default: set by the margins]
        STEPS = "steps" "T": Whole;
    }
    Some("Table"), for [LOOK_UP, &[Ehrhart, Info, Verify, Open, Repair]] => {
        /// Take the counts from this table, which is only read; the problem may then be left out
        TABLE = "table" "FILE": Table;
    }
    Some("Table"), for [LOOK_UP] => {
        /// The problem to take, if the table holds several
        NAME = "name" "NAME": Text;
    }
    None, for [&[Export]] => {
        /// The table to create; it must not exist yet
        OUTPUT = "output" "FILE": File;
    }
    None, for [&[BuildTable]] => {
        /// First move a damaged table aside, and keep what is intact in it
        REPAIR = "repair": Switch;
    }
    None, for [&[BuildTable, Merge, Ehrhart, Repair]] => {
        /// Where files cannot be locked: write although a writer on another machine has not closed
        /// the table. Be sure that it has ended, since two at once can destroy the table
        TAKE_OVER = "take_over": Switch;
    }
    None, for [&[Ehrhart]] => {
        /// Check the polynomial against one more direct count, even where that is slow
        CHECK = "check": Switch;
    }
    Some("Problem"), for [MARGINS_DO] => {
        /// Row sums, such as 2,2,1,1; 4^80 is eighty 4s
        ROWS = "rows" "SUMS": Sums;
        /// Column sums
        COLS = "cols" "SUMS": Sums;
        /// The degrees of an undirected graph, in place of row and column sums
        DEGREES = "degrees" "SUMS": Sums;
    }
    Some("Problem"), for [MARGINS_DO, &[ReadMargins]] => {
        /// A file with `m n kind` (0 binary, 1 integer), then m row sums, then n column sums
        MARGINS = "margins" "FILE": File;
    }
    Some("Problem"), for [TESTS, MARGINS_DO] => {
        /// Entries are 0 and 1, or any counts [default: binary, or what a margins file says]
        KIND = "kind" "KIND": Text;
    }
    Some("Constraints"), for [TESTS, MARGINS_DO, &[Read]] => {
        /// Cell (i, i) stays 0, as in a directed network without loops; with labels, i is matched
        /// by label
        NO_DIAGONAL = "no_diagonal": Switch;
        /// Simple undirected graphs: the matrix is symmetric and binary, with an empty diagonal
        UNDIRECTED = "undirected": Switch;
        /// For a network with loops: drop leaves them out, and keep holds them where they are
        LOOPS = "loops" "WHAT": Text;
    }
    Some("Constraints"), for [TESTS, MARGINS_DO] => {
        /// A 0/1 matrix of the same shape; a cell marked 1 stays 0
        FORBID = "forbid" "FILE": Matrix;
        /// Hold the margins within groups of columns: one name a line in order, or `label,group`
        /// lines
        COL_STRATA = "col_strata" "FILE": Groups;
        /// The same for groups of rows
        ROW_STRATA = "row_strata" "FILE": Groups;
    }
    Some("Reading MATRIX"), for [TESTS, MARGINS_DO, &[Read]] => {
        /// Read anything above 0 as 1
        PRESENCE = "presence": Switch;
        /// The first row holds column labels, or the first N rows do
        HEADER = "header" "N": Lines("no-header", "The first row holds data");
        /// The first column holds row labels, or the first N columns do
        ROW_LABELS = "row_labels" "N": Lines("no-row-labels", "The first column holds data");
        /// Leave out rows and columns of totals
        DROP_TOTALS = "drop_totals": Either("keep-totals", "What looks like totals is data");
        /// Leave out these columns, by heading, by number in the file or by a range such as 2-39;
        /// may be repeated
        DROP_COLUMNS = "drop_columns" "A,B": Names;
        /// Leave out these rows, by label, by line number or by a range such as 2-39; may be
        /// repeated
        DROP_ROWS = "drop_rows" "A,B": Names;
        /// Read blank cells as 0
        BLANK_AS_ZERO = "blank_as_zero": Switch;
        /// Read NA and other missing values as 0
        NA_AS_ZERO = "na_as_zero": Switch;
        /// Missing values mark cells that stay 0
        NA_FORBIDDEN = "na_forbidden": Switch;
        /// The file is an edge list: a row name, a column name and perhaps a weight on each line
        EDGES = "edges": Switch;
        /// Read an edge list from these columns, by heading or number
        EDGE_COLUMNS = "edge_columns" "ROW,COLUMN[,WEIGHT]": Names;
        /// Each line is a row's name, then the names of the columns that it has
        LISTS = "lists": Switch;
        /// Leave out the first N lines
        SKIP = "skip" "N": Whole;
        /// What separates fields: comma, semicolon, tab, space or one character
        SEPARATOR = "separator" "SEP": Text;
        /// The decimal mark, point or comma; the other one groups thousands
        DECIMAL = "decimal" "MARK": Text;
        /// The file's encoding, such as windows-1250
        ENCODING = "encoding" "NAME": Text;
        /// The sheet of a workbook, by name or number
        SHEET = "sheet" "NAME": Name;
    }
    Some("Running"), for [TESTS, MARGINS_DO, &[Ehrhart]] => {
        /// Start even if the estimate says that the work is out of reach
        FORCE = "force": Switch;
        /// Override the planner: direct, transposed, complement or transposed-complement (binary);
        /// direct, transposed, direct-by-columns or transposed-by-columns (integer)
        PLAN = "plan" "PLAN": Text;
    }
    Some("Running"), for [Command::ALL] => {
        /// Work on N threads [default: all cores]
        THREADS = "threads" "N": Whole;
        /// Stay within SIZE, such as 512M or 4G [default: half of what the process may use]
        MEMORY = "memory" "SIZE": Size;
        /// Show no progress and no notes; warnings, errors and a picked seed remain
        QUIET = "quiet": Switch;
    }
}

/// The first of each pair is given only with the second.
pub const NEEDS: [[&Setting; 2]; 3] = [[ROWS, COLS], [COLS, ROWS], [NAME, TABLE]];

/// The two of each pair are never given together.
pub const CLASHES: [[&Setting; 2]; 10] = [
    [MATRIX, ROWS],
    [MATRIX, COLS],
    [MATRIX, MARGINS],
    [MARGINS, ROWS],
    [MARGINS, COLS],
    [DEGREES, MATRIX],
    [DEGREES, MARGINS],
    [DEGREES, ROWS],
    [DEGREES, COLS],
    [NA_FORBIDDEN, NA_AS_ZERO],
];
