//! From the numbers that a program holds to a matrix or to margins.

use super::builder::{MatrixBuilder, check_shape};
use super::drops::{Lookup, Side};
use super::fields::{if_fraction, if_missing};
use super::layout::{covariates, outliers, totals};
use super::one_mode::diagonal;
use super::options::ReadOptions;
use crate::error::{Error, Result};
use crate::message::message;
use crate::problem::{Dataset, Kind, Matrix, Order, Problem, require_a_label_each};
use crate::words::shown;

enum Fault {
    Missing,
    Negative,
    Infinite,
    Fraction,
    Huge,
}

impl Fault {
    /// What is wrong with `number`, after the name of its place.
    fn words(&self, number: f64) -> String {
        match self {
            Self::Missing => "is missing (NaN or NA)".to_owned(),
            Self::Negative => format!("holds {number:?}, which is negative"),
            Self::Infinite => "is infinite".to_owned(),
            Self::Fraction => format!("holds {number:?}, which is not a whole number"),
            Self::Huge => format!(
                "holds {number:e}, which is too large: the limit is {}",
                u32::MAX
            ),
        }
    }
}

fn whole(number: f64) -> Result<u32, Fault> {
    Err(match number {
        _ if f64::from(number as u32) == number => return Ok(number as u32),
        _ if number.is_nan() => Fault::Missing,
        ..0.0 => Fault::Negative,
        f64::INFINITY => Fault::Infinite,
        _ if number > f64::from(u32::MAX) => Fault::Huge,
        _ => Fault::Fraction,
    })
}

impl Dataset {
    /// From the `numbers` of a matrix of this `shape`, and the `labels` of its rows and columns.
    ///
    /// NaN is a missing value. Of the `options`, `presence`, `na_as_zero`, `na_forbidden`,
    /// `no_diagonal`, `undirected` and `loops` apply. The shape is checked before a number is
    /// taken. An error names its cell, counted from 1.
    ///
    /// ```
    /// use fixmat::{Dataset, Order, ReadOptions};
    ///
    /// let (cover, options) = ([0.5, 0.0, 12.0, 3.0], ReadOptions::new().presence(true));
    /// let data = Dataset::from_numbers([2, 2], Order::ColumnMajor, cover, [None, None], &options)?;
    /// assert_eq!(data.matrix().cells(), [1, 1, 0, 1]);
    /// # Ok::<(), fixmat::Error>(())
    /// ```
    pub fn from_numbers(
        shape: [usize; 2],
        order: Order,
        numbers: impl IntoIterator<Item = f64>,
        labels: [Option<Vec<String>>; 2],
        options: &ReadOptions,
    ) -> Result<Self> {
        let [height, width] = shape;
        check_shape(shape, false)?;
        let cells = height * width;
        let values = Vec::from_iter(numbers.into_iter().take(cells + 1));
        if values.len() != cells {
            let how = if values.len() < cells { "few" } else { "many" };
            let message = format!("too {how} numbers: a {height} x {width} matrix has {cells}");
            return Err(Error::input(message));
        }
        let array = Array {
            shape,
            order,
            values,
            positions: None,
            labels,
            was_read: true,
        };
        array.check(options)?;
        let data = array.entries(&shape.map(|lines| Vec::from_iter(0..lines)), options)?;
        Ok(data.into_network(options)?.warned(Vec::new()))
    }
}

/// A matrix as a program holds it. NaN is a missing value.
#[doc(hidden)]
#[derive(Clone)]
pub struct Array {
    pub shape: [usize; 2],
    pub order: Order,
    pub values: Vec<f64>,
    /// For a sparse matrix, where each value is, in ascending order.
    pub positions: Option<Vec<usize>>,
    pub labels: [Option<Vec<String>>; 2],
    /// Whether the array comes from the reader, which has looked for totals and covariates.
    pub was_read: bool,
}

impl From<Dataset> for Array {
    fn from(data: Dataset) -> Self {
        let shape = [data.matrix.height(), data.matrix.width()];
        let missing = data.forbidden().into_iter().flat_map(Matrix::entries);
        let entries = data.matrix.entries();
        let entries = entries.map(|(i, j, it)| (i, j, f64::from(it)));
        let all = entries.chain(missing.map(|(i, j, _)| (i, j, f64::NAN)));
        let mut all = Vec::from_iter(all.map(|(i, j, it)| (i * shape[1] + j, it)));
        all.sort_by_key(|it| it.0);
        let (positions, values) = all.into_iter().unzip();
        Self {
            shape,
            order: Order::RowMajor,
            values,
            positions: Some(positions),
            labels: [data.row_labels, data.col_labels],
            was_read: true,
        }
    }
}

impl Array {
    /// Reads the array like a file: leaves out what is dropped, and looks for totals and covariates.
    pub(crate) fn read(&self, options: &ReadOptions) -> Result<Dataset> {
        self.check(options)?;
        let (labels, mut warnings) = (self.labels.each_ref().map(Option::as_deref), Vec::new());
        let directory = |side: Side| Lookup::of_array(side, self.shape[side as usize], labels);
        let mut kept = self.shape.map(|lines| Vec::from_iter(0..lines));
        for side in [Side::Row, Side::Column] {
            if !side.wanted(options).is_empty() {
                let dropped = directory(side).find_single(options)?.numbers;
                kept[side as usize].retain(|k| !dropped.contains(&(k + 1)));
            }
        }
        let value = |i, j| Some(self.get(i, j)).filter(|it| !it.is_nan());
        if !self.was_read || options.drop_totals.is_some() {
            let sums = totals::of_array(self.shape, value, self.cells());
            totals::in_array(self.shape, labels, sums, &mut kept, options, &mut warnings)?;
        }
        let data = self.entries(&kept, options)?;
        // Bare numbers were put together by a program, and not taken over from a field sheet.
        if !self.was_read && labels != [None; 2] {
            let shape = kept.each_ref().map(Vec::len);
            let labels = [data.row_labels(), data.col_labels()];
            let known = |number: f64| Some(number).filter(|it| !it.is_nan());
            let cells = self.kept_cells(&kept).map(|(at, _, it)| (at, known(it)));
            let unlike = outliers::lines(shape, labels, cells);
            let number = |side: Side, k: usize| kept[side as usize][k] + 1;
            let found = covariates::describe(unlike, labels, number, directory);
            warnings.extend(found.into_iter().map(|it| it.advice));
        }
        Ok(data.into_network(options)?.warned(warnings))
    }

    fn check(&self, options: &ReadOptions) -> Result<()> {
        options.check()?;
        check_shape(self.shape, options.sparse && self.positions.is_some())?;
        Matrix::require_size(self.shape[0].min(1), self.shape[1].min(1))?;
        require_a_label_each(&self.labels, self.shape)
    }

    fn get(&self, i: usize, j: usize) -> f64 {
        let at = match self.order {
            Order::RowMajor => i * self.shape[1] + j,
            Order::ColumnMajor => j * self.shape[0] + i,
        };
        match &self.positions {
            Some(positions) => positions.binary_search(&at).map_or(0.0, |k| self.values[k]),
            None => self.values[at],
        }
    }

    /// The cells that the array has a value for. The others are 0.
    fn cells(&self) -> impl Iterator<Item = ([usize; 2], f64)> {
        self.values.iter().enumerate().map(|(k, &number)| {
            let at = self.positions.as_ref().map_or(k, |positions| positions[k]);
            let cell = match self.order {
                Order::RowMajor => [at / self.shape[1], at % self.shape[1]],
                Order::ColumnMajor => [at % self.shape[0], at / self.shape[0]],
            };
            (cell, number)
        })
    }

    /// The cells in the `kept` rows and columns, each with its new position and its old one.
    fn kept_cells(
        &self,
        kept: &[Vec<usize>; 2],
    ) -> impl Iterator<Item = ([usize; 2], [usize; 2], f64)> {
        let mut moved = self.shape.map(|lines| vec![None; lines]);
        for (moved, kept) in moved.iter_mut().zip(kept) {
            for (to, &from) in kept.iter().enumerate() {
                moved[from] = Some(to);
            }
        }
        (self.cells())
            .filter_map(move |([i, j], it)| Some(([moved[0][i]?, moved[1][j]?], [i, j], it)))
    }

    /// The entries in the rows and columns that are `kept`.
    fn entries(&self, kept: &[Vec<usize>; 2], options: &ReadOptions) -> Result<Dataset> {
        let shape = kept.each_ref().map(Vec::len);
        let mut filling = MatrixBuilder::new(shape, self.values.len(), options)?;
        let labels = [0, 1].map(|side| {
            let all = self.labels[side].as_ref()?;
            Some(Vec::from_iter(kept[side].iter().map(|&k| all[k].clone())))
        });
        let names = labels.each_ref().map(Option::as_deref);
        let diagonal = options.is_one_mode().then(|| diagonal(shape, names));
        for ([i, j], cell, number) in self.kept_cells(kept) {
            let on_diagonal = || diagonal.as_ref().is_some_and(|it| it[i] == Some(j));
            let entry = match whole(number) {
                Ok(1..) | Err(Fault::Fraction | Fault::Huge) if options.presence => Some(1),
                Ok(entry) => Some(entry),
                Err(Fault::Missing) if options.na_forbidden => None,
                Err(Fault::Missing) if options.na_as_zero || on_diagonal() => Some(0),
                Err(fault) => return Err(self.refusal(&fault, cell, options)),
            };
            filling.set([i, j], entry);
        }
        let mut data = filling.finish(None)?;
        [data.row_labels, data.col_labels] = labels;
        Ok(data)
    }

    fn refusal(&self, fault: &Fault, cell: [usize; 2], options: &ReadOptions) -> Error {
        let [row, column] = [0, 1].map(|side| match &self.labels[side] {
            Some(labels) => format!("{} ({})", cell[side] + 1, shown(&labels[cell[side]])),
            None => (cell[side] + 1).to_string(),
        });
        let way_out = match fault {
            Fault::Missing => if_missing(options),
            Fault::Fraction => if_fraction(),
            Fault::Negative => "entries must be 0 or more".into(),
            Fault::Infinite | Fault::Huge => "correct it".into(),
        };
        let fault = fault.words(self.get(cell[0], cell[1]));
        Error::input(message!("row {row}, column {column} {fault}; {}", way_out))
    }
}

impl Problem {
    /// Like [`new`](Self::new), from a program's numbers. Fails, and says which, if a sum is NaN,
    /// negative, a fraction or too large.
    pub fn from_numbers(kind: Kind, rows: &[f64], cols: &[f64]) -> Result<Self> {
        let sums = |side: &str, numbers: &[f64]| {
            let sum = |(k, &number): (usize, &f64)| {
                whole(number).map_err(|fault| {
                    let fault = fault.words(number);
                    Error::input(format!("{side} sum {k} {fault}; give a count, 0 or more"))
                })
            };
            (1..).zip(numbers).map(sum).collect::<Result<Vec<_>>>()
        };
        Self::new(kind, sums("row", rows)?, sums("column", cols)?)
    }
}
