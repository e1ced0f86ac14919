//! From the numbers that a program holds to a matrix or to margins.

use super::dataset::Dataset;
use super::dense::diagonal;
use super::options::ReadOptions;
use super::values::{if_fraction, if_missing};
use super::words::shown;
use crate::error::{Error, Result};
use crate::margins::{Kind, Order, Problem};
use crate::message::message;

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
    /// NaN is a missing value. Of the `options`, `presence`, `na_as_zero`, `na_forbidden` and
    /// `no_diagonal` apply. The shape is checked before a number is taken. An error names its cell,
    /// counted from 1.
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
        options.check()?;
        let [height, width] = shape;
        let mut data = Self::zeros(height, width, options)?;
        let names = labels.each_ref().map(Option::as_deref);
        for (side, (names, lines)) in ["row", "column"].iter().zip(names.iter().zip(shape)) {
            if let Some(given) = names.map(<[_]>::len).filter(|&given| given != lines) {
                return Err(Error::input(format!(
                    "there are {given} {side} labels for {lines} {side}s; give one for each"
                )));
            }
        }
        let diagonal = options.no_diagonal.then(|| diagonal(shape, names));
        let miscounted = |how: &str| {
            let cells = height * width;
            let message = format!("{how} numbers: a {height} x {width} matrix has {cells}");
            Error::input(message)
        };
        let mut numbers = numbers.into_iter();
        let [outer, inner] = match order {
            Order::RowMajor => [height, width],
            Order::ColumnMajor => [width, height],
        };
        for (a, b) in (0..outer).flat_map(|a| (0..inner).map(move |b| (a, b))) {
            let (i, j) = if order == Order::RowMajor {
                (a, b)
            } else {
                (b, a)
            };
            let number = numbers.next().ok_or_else(|| miscounted("too few"))?;
            let on_diagonal = || diagonal.as_ref().is_some_and(|it| it[i] == Some(j));
            let entry = match whole(number) {
                Ok(1..) | Err(Fault::Fraction | Fault::Huge) if options.presence => Some(1),
                Ok(entry) => Some(entry),
                Err(Fault::Missing) if options.na_forbidden => None,
                Err(Fault::Missing) if options.na_as_zero || on_diagonal() => Some(0),
                Err(fault) => return Err(refusal(&fault, number, [i, j], names, options)),
            };
            data.set(i * width + j, entry);
        }
        if numbers.next().is_some() {
            return Err(miscounted("too many"));
        }
        [data.row_labels, data.col_labels] = labels;
        Ok(data)
    }
}

fn refusal(
    fault: &Fault,
    number: f64,
    cell: [usize; 2],
    labels: [Option<&[String]>; 2],
    options: &ReadOptions,
) -> Error {
    let [row, column] = [0, 1].map(|side| match labels[side] {
        Some(labels) => format!("{} ({})", cell[side] + 1, shown(&labels[cell[side]])),
        None => (cell[side] + 1).to_string(),
    });
    let way_out = match fault {
        Fault::Missing => if_missing(options),
        Fault::Fraction => if_fraction(),
        Fault::Negative => "entries must be 0 or more".into(),
        Fault::Infinite | Fault::Huge => "correct it".into(),
    };
    let fault = fault.words(number);
    Error::input(message!("row {row}, column {column} {fault}; {}", way_out))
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
