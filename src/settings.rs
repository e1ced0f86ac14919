//! The commands, and every setting that a user can give them, each declared once.
//!
//! The command's flags and help are made from these declarations, the packages convert their
//! arguments by them, and messages name them. `study` makes its typed fields from them, and gives those
//! their meaning.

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
    pub(crate) id: Id,
    /// The keyword in Python and R.
    pub name: &'static str,
    pub takes: Type,
    /// What stands for its value in the help.
    pub placeholder: &'static str,
    /// Its value unless one is given, as a user would type it.
    pub default: Option<&'static str>,
    pub help: &'static str,
    pub heading: Option<&'static str>,
    commands: &'static [&'static [Command]],
    traits: &'static [Trait],
}

/// What sets a setting apart from the usual, which is a long flag under the heading of its group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trait {
    Short(char),
    Long(&'static str),
    Positional,
    Required,
    Unheaded,
    Hidden,
    /// The flag may also stand before the command.
    Global,
    /// Only the packages have it.
    NoFlag,
    /// Commas part its values.
    Commas,
    /// `-` is standard input.
    Dash,
    Help(&'static str),
    /// It says how a file is laid out.
    OfFiles,
    /// It says how a matrix is read, from a file or from an array.
    OfMatrices,
    /// Traits that it has in these commands only.
    In(&'static [Command], &'static [Trait]),
}

/// What a setting's value is. A type with a pair has a second flag, and its help, for "no".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Switch,
    /// Yes, no, or left to fixmat.
    Either(&'static str, &'static str),
    /// As `Either`, or a number of lines, where yes is 1.
    Lines(&'static str, &'static str),
    Whole,
    /// Bytes, or as in `4G`.
    Size,
    Text,
    /// Text, or a number that stands for it.
    Name,
    /// Any number of names.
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

    /// Whether it has this trait in every command.
    pub fn is_always(&self, wanted: Trait) -> bool {
        self.traits.contains(&wanted)
    }

    pub fn traits(&self, command: Command) -> impl Iterator<Item = Trait> {
        let own = self.traits.iter().flat_map(move |it| match it {
            Trait::In(commands, traits) if commands.contains(&command) => traits,
            _ => std::slice::from_ref(it),
        });
        own.copied()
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
        self.id == other.id
    }
}

macro_rules! declare {
    ($($heading:expr, for $commands:expr => {$(
        $(#[doc = $help:literal])+
        $id:ident = $name:literal $($placeholder:literal)?: $takes:ident $(($($no:literal),+))?
        $(by $parser:ident)? in $($place:ident).+ $(: $type:ty)? $(= $default:literal)?
        $(, $trait:expr)*;
    )+})+) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Id { $($($id),+),+ }

        $($(
            $(#[doc = $help])+
            pub const $id: &Setting = &Setting {
                id: Id::$id,
                name: $name,
                takes: Type::$takes $(($($no),+))?,
                placeholder: concat!($($placeholder)?),
                default: <[&str]>::first(&[$($default)?]).copied(),
                help: concat!($($help),+),
                heading: $heading,
                commands: &$commands,
                traits: &[$({ use Trait::*; $trait }),*],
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
/// These take the settings of a null model only to say that they cannot honour them.
const UNDRAWN: &[Command] = &[Count, ApproximateCount, Enumerate, BuildTable];
const LOOK_UP: &[Command] = &[Sample, Count, ApproximateCount, Enumerate];

/// Hands the declarations to another macro. Each reads:
///
/// ```text
/// ID = "name" "PLACEHOLDER": Type by parser in field: RustType = "default", Trait, Trait;
/// ```
///
/// The field is one of `Study`, and its type gives the choices. A field without a type is one that
/// `ReadOptions` or `Options` has already. A parser is needed only for text that its type cannot read.
macro_rules! each_setting { ($then:ident) => { $then! {
    None, for [TESTS, MARGINS_DO, &[Read]] => {
        /// A file with an observed matrix: CSV or other text, a workbook, Matrix Market, BIOM,
        /// GraphML, Pajek (- is standard input)
        MATRIX = "x" "MATRIX": Matrix in matrix: Option<Source<Array>>, Positional, Dash,
            In(TESTS, &[Required, Help("A file with the observed matrix, species in rows (- is standard input)")]);
    }
    None, for [&[Test]] => {
        /// What to test; several, separated by commas, share the same samples
        STATISTIC = "statistic" "NAME": Statistics in statistics: Option<Vec<Statistic>>, Required, Commas;
        /// The sets of rows for coverage: GMT, or on each line a set's name and then its rows
        SETS = "sets" "FILE": Sets in sets: Option<Source<Sets>>;
        /// Also write each sample's statistics to FILE, as CSV
        NULL_VALUES = "null_values" "FILE": Output in null_values: NullValues;
    }
    None, for [&[Pairs]] => {
        /// Test only the pairs of these rows, under the null model of the whole matrix
        AMONG = "among" "A,B,C": Names in among: Option<Vec<String>>;
        /// Test only the pairs of the rows that FILE names, one a line
        AMONG_FILE = "among_file" "FILE": File in among_file: Option<PathBuf>;
        /// Test only the pairs of rows whose sums are at least K
        MIN_SUM = "min_sum" "K": Whole in min_sum: Option<u64>;
    }
    None, for [&[Sample]] => {
        /// How many samples to draw
        DRAWS = "n" "N": Whole in draws: u64 = "1", Short('n'), Long("samples");
    }
    None, for [TESTS] => {
        /// How many samples to draw; if there are no more matrices than this, all are gone through
        SAMPLES = "n" "N": Whole in samples: u64 = "10000", Short('n'), Long("samples");
    }
    None, for [&[ApproximateCount]] => {
        /// The half width of the 95% interval, as a share of the count
        PRECISION = "precision" "SHARE": Name in precision: f64 = "0.01";
    }
    None, for [TESTS, &[Sample, ApproximateCount]] => {
        /// The seed of the stream of samples [default: a random one, shown on standard error]
        SEED = "seed" "S": Whole in seed: Option<u64>,
            In(&[ApproximateCount], &[Help("The seed of the estimate [default: a random one, shown on standard error]")]);
    }
    None, for [&[Sample]] => {
        /// The index in the stream of the first sample
        START = "start" "I": Whole in start: u64 = "0";
    }
    None, for [&[Read, Sample]] => {
        /// Give sparse matrices. The command has the format edges for that
        SPARSE = "sparse": Switch in sparse: bool, NoFlag;
    }
    None, for [&[Enumerate]] => {
        /// Stop after N matrices, which are not a random sample
        LIMIT = "limit" "N": Whole in limit: Option<u64>;
    }
    None, for [TESTS] => {
        /// The tail to test [default: less for nested-subsets, and for chi-square and deviance
        /// under the null of tables; two-sided for triads, rich-club and cells; otherwise greater]
        ALTERNATIVE = "alternative" "TAIL": Text in alternative: Option<Alternative>,
            In(&[Pairs], &[Help("The tail to test: less finds rows that avoid each other [default: two-sided]")]);
        /// Swap rows and columns after reading, for a file with species in columns
        TRANSPOSE = "transpose": Switch in transpose: bool;
    }
    None, for [&[Ehrhart]] => {
        /// The polytope is that of the N x N doubly stochastic matrices
        ORDER = "n" "N": Whole in order: Option<u32>, Positional, Required;
    }
    None, for [&[Merge]] => {
        /// The tables to take from, which are only read
        SOURCES = "sources" "SOURCE": Files in sources: Option<Vec<PathBuf>>, Positional, Required;
        /// The table to create or extend
        INTO = "into" "FILE": File in target: Option<PathBuf>, Required;
    }
    Some("Method"), for [TESTS, &[Sample]] => {
        /// How to draw, and so what is guaranteed
        METHOD = "method" "METHOD": Text in method: Method = "exact";
        /// The length of a chain, in updates of a pair of lines [default: set by the margins]
        STEPS = "steps" "T": Whole in steps: Option<u64>;
    }
    Some("Table"), for [TESTS, LOOK_UP, &[BuildTable, Export, Ehrhart, Info, Verify, Open, Repair]] => {
        /// Take the counts from this table, which is only read; the problem may then be left out
        TABLE = "table" "FILE": Table in table: Option<TableFile>,
            In(TESTS, &[Help("Take the counts from this table, which is only read")]),
            In(&[BuildTable], &[Required, Help("The table to write; without a problem, the one that it holds is resumed")]),
            In(&[Export], &[Required, Help("The table to take from, which is only read")]),
            In(&[Ehrhart], &[Unheaded, Help("Keep finished work in this table, so that a stopped run resumes")]),
            In(&[Info, Verify], &[Positional, Required, Help("The table, which is only read")]);
    }
    Some("Table"), for [TESTS, LOOK_UP, &[BuildTable, Export]] => {
        /// The problem to take, if the table holds several
        NAME = "name" "NAME": Text in name: Option<String>,
            In(&[BuildTable], &[Unheaded, Help("What the table calls the problem")]), In(&[Export], &[Unheaded]);
    }
    None, for [&[Export]] => {
        /// The table to create; it must not exist yet
        OUTPUT = "output" "FILE": File in output: Option<PathBuf>, Short('o'), Required;
    }
    None, for [&[BuildTable]] => {
        /// First move a damaged table aside, and keep what is intact in it
        REPAIR = "repair": Switch in repair: bool;
    }
    None, for [&[BuildTable, Merge, Ehrhart, Repair]] => {
        /// Where files cannot be locked: write although a writer on another machine has not closed
        /// the table. Be sure that it has ended, since two at once can destroy the table
        TAKE_OVER = "take_over": Switch in options.take_over;
    }
    None, for [&[Ehrhart]] => {
        /// Check the polynomial against one more direct count, even where that is slow
        CHECK = "check": Switch in check: bool;
    }
    Some("Problem"), for [MARGINS_DO] => {
        /// Row sums, such as 2,2,1,1; 4^80 is eighty 4s
        ROWS = "rows" "SUMS": Sums in rows: Option<Sums>;
        /// Column sums
        COLS = "cols" "SUMS": Sums in cols: Option<Sums>;
        /// The degrees of an undirected graph, in place of row and column sums
        DEGREES = "degrees" "SUMS": Sums in degrees: Option<Sums>, In(&[BuildTable], &[Hidden]);
    }
    Some("Problem"), for [MARGINS_DO, &[ReadMargins]] => {
        /// A file with `m n kind` (0 binary, 1 integer), then m row sums, then n column sums
        MARGINS = "margins" "FILE": File in margins: Option<Source<Problem>>, Dash;
    }
    Some("Problem"), for [TESTS, MARGINS_DO] => {
        /// Entries are 0 and 1, or any counts [default: binary, or what a margins file says]
        KIND = "kind" "KIND": Text in kind: Option<Kind>;
    }
    Some("Null model"), for [TESTS, MARGINS_DO] => {
        /// For counts: every table is equally likely, or the individuals are placed independently,
        /// which implies integer entries [default: tables]
        NULL = "null" "NULL": Text in null: Option<Null>, In(UNDRAWN, &[Hidden]);
        /// For counts: also hold the number of filled cells. It needs a chain
        FIX_LINKS = "fix_links": Switch in fix_links: bool, In(UNDRAWN, &[Hidden]);
        /// For a directed network: also hold each node's mutual links, with an empty diagonal. It
        /// needs a chain
        FIX_MUTUAL = "fix_mutual": Switch in fix_mutual: bool, In(UNDRAWN, &[Hidden]);
    }
    Some("Constraints"), for [TESTS, MARGINS_DO, &[Read]] => {
        /// Cell (i, i) stays 0, as in a directed network without loops; with labels, i is matched
        /// by label
        NO_DIAGONAL = "no_diagonal": Switch in reading.no_diagonal;
        /// Simple undirected graphs: the matrix is symmetric and binary, with an empty diagonal
        UNDIRECTED = "undirected": Switch in reading.undirected, In(&[BuildTable], &[Hidden]);
        /// For a network with loops: drop leaves them out, and keep holds them where they are
        LOOPS = "loops" "WHAT": Text in reading.loops, In(&[BuildTable], &[Hidden]);
    }
    Some("Constraints"), for [TESTS, MARGINS_DO] => {
        /// A 0/1 matrix of the same shape; a cell marked 1 stays 0
        FORBID = "forbid" "FILE": Matrix in forbid: Option<Source<Array>>;
        /// Hold the margins within groups of columns: one name a line in order, or `label,group`
        /// lines
        COL_STRATA = "col_strata" "FILE": Groups in col_strata: Option<Source<Groups>>;
        /// Hold the margins within groups of rows, which FILE gives in the same way
        ROW_STRATA = "row_strata" "FILE": Groups in row_strata: Option<Source<Groups>>;
    }
    Some("Reading MATRIX"), for [TESTS, MARGINS_DO, &[Read]] => {
        /// Read anything above 0 as 1
        PRESENCE = "presence": Switch in reading.presence, OfMatrices;
        /// The first row holds column labels, or the first N rows do
        HEADER = "header" "N": Lines("no-header", "The first row holds data") in reading.header_rows, OfFiles;
        /// The first column holds row labels, or the first N columns do
        ROW_LABELS = "row_labels" "N": Lines("no-row-labels", "The first column holds data")
            in reading.label_columns, OfFiles;
        /// Leave out rows and columns of totals
        DROP_TOTALS = "drop_totals": Either("keep-totals", "What looks like totals is data")
            in reading.drop_totals, OfMatrices;
        /// Leave out these columns, by heading, by number in the file or by a range such as 2-39;
        /// may be repeated
        DROP_COLUMNS = "drop_columns" "A,B": Names in reading.drop_columns, OfMatrices;
        /// Leave out these rows, by label, by line number or by a range such as 2-39; may be
        /// repeated
        DROP_ROWS = "drop_rows" "A,B": Names in reading.drop_rows, OfMatrices;
        /// Read blank cells as 0
        BLANK_AS_ZERO = "blank_as_zero": Switch in reading.blank_as_zero, OfFiles;
        /// Read NA and other missing values as 0
        NA_AS_ZERO = "na_as_zero": Switch in reading.na_as_zero, OfMatrices;
        /// Missing values mark cells that stay 0
        NA_FORBIDDEN = "na_forbidden": Switch in reading.na_forbidden, OfMatrices;
        /// The file is an edge list: a row name, a column name and perhaps a weight on each line
        EDGES = "edges": Switch in reading.edges, OfFiles;
        /// Read an edge list from these columns, by heading or number
        EDGE_COLUMNS = "edge_columns" "ROW,COLUMN[,WEIGHT]": Names in reading.edge_columns, OfFiles, Commas;
        /// Each line is a row's name, then the names of the columns that it has
        LISTS = "lists": Switch in reading.lists, OfFiles;
        /// Leave out the first N lines
        SKIP = "skip" "N": Whole in reading.skip_lines, OfFiles;
        /// What separates fields: comma, semicolon, tab, space or one character
        SEPARATOR = "separator" "SEP": Text in reading.separator, OfFiles;
        /// The decimal mark, point or comma; the other one groups thousands
        DECIMAL = "decimal" "MARK": Text by decimal_mark in reading.decimal, OfFiles;
        /// The file's encoding, such as windows-1250
        ENCODING = "encoding" "NAME": Text in reading.encoding, OfFiles;
        /// The sheet of a workbook, by name or number
        SHEET = "sheet" "NAME": Name in reading.sheet, OfFiles;
    }
    Some("Running"), for [TESTS, MARGINS_DO, &[Ehrhart]] => {
        /// Start even if the estimate says that the work is out of reach
        FORCE = "force": Switch in options.force, In(&[Ehrhart], &[Unheaded]), In(&[Estimate, Enumerate], &[Hidden]);
        /// Override the planner: direct, transposed, complement or transposed-complement (binary);
        /// direct, transposed, direct-by-columns or transposed-by-columns (integer)
        PLAN = "plan" "PLAN": Text in options.plan, In(&[Enumerate, Ehrhart], &[Hidden]);
    }
    Some("Running"), for [Command::ALL] => {
        /// Work on N threads [default: all cores]
        THREADS = "threads" "N": Whole by positive in options.threads, Global;
        /// Stay within SIZE, such as 512M or 4G [default: half of what the process may use]
        MEMORY = "memory" "SIZE": Size by parse_memory in options.memory, Global;
        /// Show no progress and no notes; warnings, errors and a picked seed remain
        QUIET = "quiet": Switch in quiet: bool, Short('q'), Global;
    }
}}}

pub(crate) use each_setting;

each_setting!(declare);

/// The first of each pair is given only with the second.
pub const NEEDS: [[&Setting; 2]; 3] = [[ROWS, COLS], [COLS, ROWS], [NAME, TABLE]];

/// The two of each pair are never given together.
pub const CLASHES: [[&Setting; 2]; 11] = [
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
    [FIX_LINKS, FIX_MUTUAL],
];
