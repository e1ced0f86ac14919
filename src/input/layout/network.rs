//! From pairs of names to a matrix, for edge lists and for lists of names.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::error::{Error, Result};
use crate::input::builder::MatrixBuilder;
use crate::input::drops::{Dropped, Lookup, Side, key};
use crate::input::fields::{Place, Row};
use crate::input::options::ReadOptions;
use crate::message::{Message, message};
use crate::problem::{Dataset, Loops};
use crate::settings::{DROP_COLUMNS, DROP_ROWS, SEPARATOR};
use crate::words::shown;

pub struct Network<'a> {
    options: &'a ReadOptions,
    /// The names of the rows and of the columns. In a one-mode network the first serve for both.
    names: [Names; 2],
    dropped: [Dropped; 2],
    edges: Vec<Edge>,
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub ends: [usize; 2],
    /// The weight, or `None` for a missing value, which forbids the pair.
    pub weight: Option<u32>,
    pub place: Place,
}

impl<'a> Network<'a> {
    /// An empty network for the lines `body`. `fields` says which fields of a line name a side.
    pub fn new(
        body: &[Row],
        fields: impl Fn(Side, &Row) -> std::ops::Range<usize>,
        options: &'a ReadOptions,
    ) -> Result<Self> {
        let dropped = |side: Side| {
            let mut lookup = Lookup::new(side);
            for row in body.iter().filter(|_| !side.wanted(options).is_empty()) {
                let number = |j| [row.line(), row.column(j)][side as usize];
                for j in fields(side, row) {
                    lookup.add(number(j), row.text(j));
                }
                let other = [Side::Column, Side::Row][side as usize];
                for j in fields(other, row).filter(|_| options.is_one_mode()) {
                    lookup.add(number(fields(side, row).start), row.text(j));
                }
            }
            lookup.find(options)
        };
        let [mut rows, mut columns] = [dropped(Side::Row)?, dropped(Side::Column)?];
        if options.is_one_mode() {
            rows.names.extend(columns.names);
            columns.names = rows.names.clone();
        }
        Ok(Self {
            options,
            names: Default::default(),
            dropped: [rows, columns],
            edges: Vec::new(),
        })
    }

    /// Whether the file's line or column with this number is left out.
    pub fn drops(&self, side: Side, number: usize) -> bool {
        self.dropped[side as usize].numbers.contains(&number)
    }

    /// The row or column of the matrix that field `j` names, unless it is left out.
    pub fn index(&mut self, side: Side, row: &Row, j: usize) -> Result<Option<usize>> {
        if self.dropped[side as usize].has_name(row.text(j)) {
            return Ok(None);
        }
        let shares_names = self.options.is_one_mode();
        let set = if shares_names { 0 } else { side as usize };
        self.names[set].index(row, j).map(Some)
    }

    pub fn add(&mut self, ends: [usize; 2], weight: Option<u32>, place: Place) -> Result<()> {
        let edge = Edge {
            ends,
            weight,
            place,
        };
        if self.options.is_one_mode() {
            require_no_loop(&edge, &self.names[0].labels, self.options)?;
        }
        self.edges.push(edge);
        Ok(())
    }

    pub fn finish(mut self, warnings: &mut Vec<Message>) -> Result<Dataset> {
        let [rows, mut columns] = self.names;
        warnings.extend(rows.near_duplicates());
        warnings.extend(columns.near_duplicates());
        if self.options.is_one_mode() {
            columns.labels = rows.labels.clone();
        }
        let labels = [rows.labels, columns.labels];
        if labels.iter().any(Vec::is_empty) || self.options.is_one_mode() && self.edges.is_empty() {
            return Err(Error::input(message!(
                "no line pairs a row with a column; check what separates the names ({}), and \
                     what {} and {} leave",
                SEPARATOR,
                DROP_ROWS,
                DROP_COLUMNS
            )));
        }
        if self.options.undirected {
            let mut given = Vec::from_iter(self.edges.iter().map(|edge| edge.ends));
            given.sort_unstable();
            let back = self.edges.iter().map(|&edge| Edge {
                ends: [edge.ends[1], edge.ends[0]],
                ..edge
            });
            let back = Vec::from_iter(back.filter(|edge| given.binary_search(&edge.ends).is_err()));
            self.edges.extend(back);
        }
        fill(labels, self.edges, self.options, warnings)
    }
}

/// Fails for a loop among the vertices with these `labels`, unless the `options` say what to do.
pub fn require_no_loop(edge: &Edge, labels: &[String], options: &ReadOptions) -> Result<()> {
    if edge.ends[0] != edge.ends[1] || edge.weight <= Some(0) || options.loops.is_some() {
        return Ok(());
    }
    Err(edge.place.error(message!(
        "{} is paired with itself, and the null model forbids such loops; {}",
        shown(&labels[edge.ends[0]]),
        Loops::advice()
    )))
}

/// Builds the matrix of these `edges`, whose rows and columns have these `labels`.
pub fn fill(
    labels: [Vec<String>; 2],
    edges: Vec<Edge>,
    options: &ReadOptions,
    warnings: &mut Vec<Message>,
) -> Result<Dataset> {
    let mut builder = MatrixBuilder::new(labels.each_ref().map(Vec::len), edges.len(), options)?;
    let (mut repeat, mut above_one) = (None, None);
    for edge in edges {
        let Edge { ends, place, .. } = edge;
        let (before, weight) = match (builder.get(ends), edge.weight) {
            (Some(before), Some(weight)) => (before, weight),
            (None | Some(0), None | Some(0)) => {
                builder.set(ends, None);
                continue;
            }
            _ => {
                return Err(place.error(
                    "this pair has both a weight and a missing value, which forbids it; keep \
                         one of the two",
                ));
            }
        };
        repeat = repeat.or((before > 0 && weight > 0).then_some(place));
        let limit = u32::MAX;
        let passed = || place.error(format!("this pair's total passes the limit of {limit}"));
        let entry = match options.presence {
            true => weight.max(before),
            false => before.checked_add(weight).ok_or_else(passed)?,
        };
        builder.set(ends, Some(entry));
        above_one = above_one.or((entry > 1).then_some((place, entry)));
    }
    if let Some(place) = repeat.filter(|_| !options.presence) {
        warnings.push(message!(
            "{place}: this pair came before; repeated pairs were added up"
        ));
    }
    let mut data = builder.finish(above_one)?;
    [data.row_labels, data.col_labels] = labels.map(Some);
    Ok(data)
}

/// The names on one side, in the order in which they first appear.
#[derive(Default)]
struct Names {
    labels: Vec<String>,
    /// The position of each name, by its [`key`].
    indices: HashMap<String, usize>,
}

impl Names {
    fn index(&mut self, row: &Row, j: usize) -> Result<usize> {
        let name = row.text(j);
        if let Some(&index) = self.indices.get(name) {
            return Ok(index);
        }
        if name.is_empty() || name == "NA" && !row.quoted(j) {
            return Err(row.place(j).error(
                "there is a blank or NA for a name; fill it in, remove the line, or put NA \
                 in quotes if it is a name",
            ));
        }
        Ok(*self.indices.entry(key(name)).or_insert_with(|| {
            self.labels.push(name.to_owned());
            self.labels.len() - 1
        }))
    }

    /// A warning about two names that differ only in letter case or width, spacing or a last point.
    fn near_duplicates(&self) -> Option<Message> {
        let mut seen = HashMap::new();
        self.labels.iter().find_map(|label| {
            let plain: String = label.trim_end_matches('.').nfkc().collect();
            let key: String = plain.to_lowercase().split_whitespace().collect();
            let [twin, label] = [seen.insert(key, label)?, label].map(|it| shown(it));
            Some(message!("{twin} and {label} were read as different names"))
        })
    }
}
