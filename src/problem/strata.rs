//! Margins that are held within groups of rows or columns.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Held, Kind, Mask, Matrix, Order, Problem, Stratum};
use crate::error::{Error, ErrorKind, Result};

/// Each stratum is planned and held by itself, at some kilobytes each.
const MAX_STRATA: usize = 100_000;

impl Stratum {
    /// Its name in a table, as a part of the problem called `whole`.
    pub fn name_under(&self, whole: &str) -> String {
        format!("{whole}/{}", self.name.replace(char::is_control, " "))
    }

    /// The stratum's part of a `whole` matrix.
    pub(super) fn cut(&self, whole: &Matrix) -> Result<Matrix> {
        cut(whole, &self.rows, &self.cols)
    }

    /// Puts `part` into its place in `whole`, which is dense.
    fn paste(&self, part: &Matrix, whole: &mut Matrix) {
        let (width, cells) = (whole.width(), whole.cells_mut());
        part.for_rows(|i, row| {
            let cells = &mut cells[self.rows[i] * width..];
            (row.iter().zip(&self.cols)).for_each(|(&entry, &j)| cells[j] = entry);
        });
    }
}

/// `cols` are in ascending order.
fn cut(whole: &Matrix, rows: &[usize], cols: &[usize]) -> Result<Matrix> {
    if whole.is_sparse() {
        let entries = rows.iter().enumerate().flat_map(|(i, &row)| {
            (whole.row(row)).filter_map(move |(j, it)| Some((i, cols.binary_search(&j).ok()?, it)))
        });
        return Matrix::from_entries(rows.len(), cols.len(), entries);
    }
    let cells = (rows.iter()).flat_map(|&i| cols.iter().map(move |&j| whole.get(i, j)));
    Matrix::from_vec(rows.len(), cols.len(), cells.collect())
}

impl Problem {
    /// Holds the margins that `observed` has within each group of rows, of columns, or both.
    /// `rows` and `cols` name a group for each line.
    ///
    /// ```
    /// use fixmat::{Kind, Matrix, Options};
    ///
    /// let seen = Matrix::from_rows(&[[1, 0, 1, 0], [0, 1, 0, 1]])?;
    /// let years = ["2024", "2024", "2025", "2025"].map(String::from);
    /// let problem = seen.problem(Kind::Binary)?.with_strata(&seen, None, Some(&years))?;
    /// assert_eq!(fixmat::count(&problem, &Options::new())?, 4u32.into());
    /// # Ok::<(), fixmat::Error>(())
    /// ```
    pub fn with_strata(
        mut self,
        observed: &Matrix,
        rows: Option<&[String]>,
        cols: Option<&[String]>,
    ) -> Result<Self> {
        self.require_directed("strata; leave them out")?;
        self.strata = Arc::default();
        self.check(observed)?;
        let observed = &*observed.without(&self.loops)?;
        let row_groups = groups("row", rows, observed.height())?;
        let col_groups = groups("column", cols, observed.width())?;
        let blocks = row_groups.len().saturating_mul(col_groups.len());
        if blocks > MAX_STRATA {
            let message = format!(
                "out of reach: {blocks} strata pass the limit of {MAX_STRATA}; check that the \
                 groups' names are not the lines' own labels"
            );
            return Err(Error::new(ErrorKind::OutOfReach, message));
        }
        let mut strata = Vec::new();
        for (row_group, rows) in &row_groups {
            for (col_group, cols) in &col_groups {
                let pick = |labels: Option<&[String]>, lines: &[usize]| {
                    labels.map(|labels| Vec::from_iter(lines.iter().map(|&k| labels[k].clone())))
                };
                let margins = cut(observed, rows, cols)?.problem(self.kind())?;
                strata.push(Stratum {
                    name: Vec::from_iter(row_group.iter().chain(col_group).copied()).join("/"),
                    margins: margins.with_labels(
                        pick(self.row_labels(), rows),
                        pick(self.col_labels(), cols),
                    )?,
                    rows: rows.clone(),
                    cols: cols.clone(),
                });
            }
        }
        if strata.len() > 1 {
            self.strata = strata.into();
        }
        Ok(self)
    }

    /// Whether it is its own only part.
    pub(crate) fn is_one_part(&self) -> bool {
        self.strata.is_empty() && self.loops.is_empty() || self.holds() == Some(Held::Mutual)
    }

    /// What a `whole` matrix has in each part.
    pub(crate) fn split(&self, whole: &Matrix) -> Result<Vec<Matrix>> {
        if self.is_one_part() {
            return Ok(vec![whole.clone()]);
        }
        let whole = whole.without(&self.loops)?;
        match self.strata.is_empty() {
            true => Ok(vec![whole.into_owned()]),
            false => self.strata.iter().map(|it| it.cut(&whole)).collect(),
        }
    }

    /// Makes `whole` the matrix that has these `parts`.
    pub(crate) fn join(&self, parts: &[&Matrix], whole: &mut Matrix) {
        if whole.is_sparse() {
            let entries = parts.iter().enumerate().flat_map(|(k, part)| {
                let place = move |i, j| {
                    self.strata
                        .get(k)
                        .map_or((i, j), |it| (it.rows[i], it.cols[j]))
                };
                part.entries().map(move |(i, j, it)| (place(i, j), it))
            });
            let entries = entries.chain(self.loops.iter().map(|it| ((it.0, it.1), it.2)));
            return match self.kind() {
                Kind::Binary => whole.set_ones(entries.map(|it| it.0)),
                Kind::Integer => whole.set_sums(&mut Vec::from_iter(entries)),
            };
        }
        for (k, part) in parts.iter().enumerate() {
            match self.strata.get(k) {
                Some(stratum) => stratum.paste(part, whole),
                None => part.copy_unchecked(Order::RowMajor, whole.cells_mut()),
            }
        }
        for &(i, j, entry) in self.loops.iter() {
            whole.cells_mut()[i * self.cols().len() + j] = entry;
        }
    }

    /// The problems that are solved one by one: those of the strata, or else this one. They have no
    /// loops.
    pub(crate) fn parts(&self) -> Result<Vec<Problem>> {
        if self.is_one_part() {
            return Ok(vec![self.clone()]);
        }
        let part = |stratum: &Stratum| {
            let (rows, cols, margins) = (&stratum.rows, &stratum.cols, stratum.margins.clone());
            match self.mask() {
                None => Ok(margins),
                Some(Mask::Diagonal(columns)) => {
                    let within = |i: usize| cols.binary_search(&(columns[rows[i]]? as usize)).ok();
                    margins.forbid((0..rows.len()).filter_map(|i| Some((i, within(i)?))))
                }
                Some(mask) => {
                    let cells = (0..rows.len()).flat_map(|i| (0..cols.len()).map(move |j| (i, j)));
                    margins.forbid(cells.filter(|&(i, j)| mask.get(rows[i], cols[j])))
                }
            }
        };
        let mut parts: Vec<_> = match self.strata.is_empty() {
            true => vec![self.without_loops()],
            false => self.strata.iter().map(part).collect::<Result<_>>()?,
        };
        let witnesses = self.witness().map(|it| self.split(it)).transpose()?;
        let mut witnesses = witnesses.into_iter().flatten().map(Arc::new);
        for part in &mut parts {
            (part.null, part.held) = (self.null, self.holds().zip(witnesses.next()));
        }
        Ok(parts)
    }

    /// `error`, which is about part number `part`, with the name of its stratum.
    pub(crate) fn in_part(&self, part: usize, error: Error) -> Error {
        match self.strata.get(part).filter(|_| !self.is_one_part()) {
            Some(stratum) => error.within(format_args!("stratum {:?}", stratum.name)),
            None => error,
        }
    }
}

/// Each group's name and lines, in the order of first mention. Without `names`, one nameless group.
fn groups<'a>(
    side: &str,
    names: Option<&'a [String]>,
    lines: usize,
) -> Result<Vec<(Option<&'a str>, Vec<usize>)>> {
    let Some(names) = names else {
        return Ok(vec![(None, Vec::from_iter(0..lines))]);
    };
    if names.len() != lines {
        return Err(Error::input(format!(
            "there are {} groups for {lines} {side}s; give one for each",
            names.len()
        )));
    }
    let (mut groups, mut numbers) = (Vec::new(), HashMap::new());
    for (line, name) in names.iter().enumerate() {
        let number = *numbers.entry(name).or_insert(groups.len());
        if number == groups.len() {
            groups.push((Some(name.as_str()), Vec::new()));
        }
        groups[number].1.push(line);
    }
    Ok(groups)
}
