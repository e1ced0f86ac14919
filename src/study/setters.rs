//! How a Rust program makes a study.

use std::fmt;
use std::path::Path;

use super::fields::Study;
use super::values::{Groups, NullValues, Source, held};
use crate::input::{Array, ReadOptions};
use crate::null_test::Alternative;
use crate::options::Options;
use crate::plan::Method;
use crate::problem::{Dataset, Kind, Loops, Matrix, Null, Problem};

macro_rules! setters {
    ($($(#[$doc:meta])+ $name:ident($value:ident: $type:ty) => $($field:ident).+ = $made:expr;)+) => {
        impl Study {$(
            $(#[$doc])+
            pub fn $name(mut self, $value: $type) -> Self {
                self.$($field).+ = $made;
                self
            }
        )+}
    };
}

setters! {
    /// Says which entries the matrices may have. They are binary unless this, or a [`Problem`], says
    /// otherwise.
    kind(kind: Kind) => kind = Some(kind);
    /// Says how likely each table of counts is. [`Null::Individuals`] implies integer entries.
    null(null: Null) => null = Some(null);
    /// For counts: also holds the number of filled cells, in each stratum. It needs a chain.
    fix_links(yes: bool) => fix_links = yes;
    /// For a directed network: also holds each node's number of mutual links, as Milo and others (2002)
    /// do. It implies [`no_diagonal`](Self::no_diagonal), and needs a chain.
    fix_mutual(yes: bool) => fix_mutual = yes;
    /// Takes anything above 0 as 1.
    presence(yes: bool) => reading.presence = yes;
    /// Swaps rows and columns, for data with the species in columns. Constraints and strata are given
    /// as they were before.
    transpose(yes: bool) => transpose = yes;
    /// Keeps the diagonal 0, as in a directed network without loops.
    no_diagonal(yes: bool) => reading.no_diagonal = yes;
    /// Takes the matrix, or the sums, as those of a simple undirected graph.
    undirected(yes: bool) => reading.undirected = yes;
    /// Says what becomes of the loops of an observed network.
    loops(loops: Loops) => reading.loops = Some(loops);
    /// Keeps 0 in each cell where `mask`, a 0/1 matrix of the same shape, has a 1.
    forbid(mask: impl Into<Dataset>) => forbid = Some(held(Array::from(mask.into())));
    /// Reads the mask of [`forbid`](Self::forbid) from a file.
    forbid_file(path: impl AsRef<Path>) => forbid = file(path);
    /// Holds the margins within groups of rows, given one group for each row.
    row_strata(groups: impl IntoIterator<Item: ToString>) => row_strata = in_order(groups);
    /// Holds the margins within groups of columns, given one group for each column.
    col_strata(groups: impl IntoIterator<Item: ToString>) => col_strata = in_order(groups);
    /// Reads the groups of rows from a file: one name a line in order, or `label,group` lines.
    row_strata_file(path: impl AsRef<Path>) => row_strata = file(path);
    /// Reads the groups of columns from such a file.
    col_strata_file(path: impl AsRef<Path>) => col_strata = file(path);
    /// Says how to draw, and so what is guaranteed. The default is [`Method::Exact`].
    method(method: Method) => method = method;
    /// Gives a chain this length, in place of the default for the margins.
    steps(steps: u64) => steps = Some(steps);
    /// Takes the counts from this table, which is only read. A study without data is of its problem.
    table(path: impl AsRef<Path>) => table = Some((path.as_ref().to_owned(), None));
    /// Names the problem in a table.
    name(name: impl Into<String>) => name = Some(name.into());
    /// Fixes the stream of samples. Otherwise a random seed is picked, and told in the notes.
    seed(seed: u64) => seed = Some(seed);
    /// Says how many samples a test draws. If there are no more matrices, it goes through them all.
    samples(samples: u64) => samples = samples;
    /// Tests this tail, in place of each statistic's own.
    alternative(alternative: Alternative) => alternative = Some(alternative);
    /// Has a test also write each sample's statistics to this file, as CSV.
    null_values(path: impl AsRef<Path>) => null_values = NullValues::File(path.as_ref().to_owned());
    /// Reads the sets of the statistic `coverage` from a file: GMT, or on each line a name and its rows.
    sets_file(path: impl AsRef<Path>) => sets = file(path);
    /// Tests only the pairs of these rows, each given by its label, or else by its number from 1.
    among(rows: impl IntoIterator<Item: ToString>) => among = Some(texts(rows).collect());
    /// Reads the rows of [`among`](Self::among) from a file, one a line.
    among_file(path: impl AsRef<Path>) => among_file = Some(path.as_ref().to_owned());
    /// Tests only the pairs of rows whose sums are at least this.
    min_sum(sum: u64) => min_sum = Some(sum);
    /// Sets the threads, the memory, the plan, progress and cancellation.
    options(options: &Options) => options = options.clone();
}

fn file<T>(path: impl AsRef<Path>) -> Option<Source<T>> {
    Some(Source::File(path.as_ref().to_owned()))
}

fn texts(items: impl IntoIterator<Item: ToString>) -> impl Iterator<Item = String> {
    items.into_iter().map(|it| it.to_string())
}

fn in_order(groups: impl IntoIterator<Item: ToString>) -> Option<Source<Groups>> {
    Some(held(Groups {
        names: texts(groups).map(Some).collect(),
        labels: None,
        in_order: true,
    }))
}

impl Study {
    /// A study of the matrix in a file, in any format that a [`Dataset`] has. The `options` also apply to
    /// the files of a mask, strata and names.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Self {
        Self {
            matrix: file(path),
            reading: options.clone(),
            ..Self::default()
        }
    }
}

/// The study keeps the dataset's labels and warnings, and the constraints that it was read with.
impl From<Dataset> for Study {
    fn from(mut data: Dataset) -> Self {
        let reading = ReadOptions {
            no_diagonal: data.is_directed() == Some(true),
            undirected: data.is_directed() == Some(false),
            loops: data.loops,
            na_forbidden: data.forbidden().is_some(),
            ..ReadOptions::new()
        };
        Self {
            reading,
            cautions: std::mem::take(&mut data.cautions),
            matrix: Some(held(data.into())),
            ..Self::default()
        }
    }
}

impl From<Matrix> for Study {
    fn from(matrix: Matrix) -> Self {
        Dataset::from(matrix).into()
    }
}

/// A study of margins, with any constraints that the problem has. It has no matrix to test.
impl From<Problem> for Study {
    fn from(problem: Problem) -> Self {
        Self {
            margins: Some(held(problem)),
            ..Self::default()
        }
    }
}

impl fmt::Debug for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Study").field("method", &self.method))
            .field("reading", &self.reading)
            .finish_non_exhaustive()
    }
}
