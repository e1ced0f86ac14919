//! Reading the Matrix Market exchange format.

use crate::error::{Error, Result};
use crate::input::builder::{MatrixBuilder, check_shape};
use crate::input::drops::{Lookup, Side};
use crate::input::fields::{Place, Values, groups_thousands};
use crate::input::options::ReadOptions;
use crate::problem::Dataset;
use crate::words::shown;

const BANNER: &str = "%%matrixmarket";

pub fn has_banner(text: &str) -> bool {
    let start = text.trim_start().get(..BANNER.len());
    start.is_some_and(|start| start.eq_ignore_ascii_case(BANNER))
}

/// What the first line declares.
struct Banner {
    /// Each entry comes with its row and column. Otherwise all come, column by column.
    coordinates: bool,
    /// Entries come without values, and are 1.
    pattern: bool,
    /// Only the entries on one side of the diagonal come.
    symmetric: bool,
}

impl Banner {
    fn parse(number: usize, line: &str) -> Result<Self> {
        let lower = line.to_ascii_lowercase();
        match lower.split_whitespace().take(6).collect::<Vec<_>>()[..] {
            [
                _,
                "matrix",
                layout @ ("coordinate" | "array"),
                field @ ("pattern" | "integer" | "unsigned-integer" | "real" | "double"),
                symmetry @ ("general" | "symmetric"),
            ] if (layout, field) != ("array", "pattern") => Ok(Self {
                coordinates: layout == "coordinate",
                pattern: field == "pattern",
                symmetric: symmetry == "symmetric",
            }),
            _ => Err(Place::new(number, 1).error(
                "this kind of Matrix Market file cannot be read; it must be a matrix, coordinate \
                 or array, of pattern, integer or real entries, general or symmetric",
            )),
        }
    }
}

/// The `count` fields of a line.
fn fields(number: usize, line: &str, count: usize) -> Result<Vec<&str>> {
    let fields: Vec<_> = line.split_whitespace().take(count + 1).collect();
    if fields.len() != count {
        let place = Place::new(number, fields.len().min(count) + 1);
        let fault = format!("the first line calls for {count} numbers on this one");
        return Err(place.error(fault));
    }
    Ok(fields)
}

fn whole(text: &str, place: Place) -> Result<usize> {
    let fault = |_| place.error(format!("{} is not a size or an index", shown(text)));
    text.parse().map_err(fault)
}

/// Where each of the file's rows or columns is in the matrix, unless it is dropped by its index.
fn kept(side: Side, lines: usize, options: &ReadOptions) -> Result<Vec<Option<usize>>> {
    let mut lookup = Lookup::new(side);
    if !side.wanted(options).is_empty() {
        (1..=lines).for_each(|index| lookup.add(index, ""));
    }
    let dropped = lookup.find(options)?.numbers;
    let mut places = 0..;
    let place = |index| (!dropped.contains(&index)).then(|| places.next())?;
    Ok((1..=lines).map(place).collect())
}

pub fn read(text: &str, options: &ReadOptions) -> Result<Dataset> {
    let lines = (1..).zip(text.lines().map(str::trim));
    let mut lines = lines.filter(|line| !line.1.is_empty());
    let cut_short = || Error::input("the file ends before the line that gives its size");
    let (number, line) = lines.next().ok_or_else(cut_short)?;
    let banner = Banner::parse(number, line)?;
    let mut lines = lines.filter(|line| !line.1.starts_with('%'));

    let (size_line, line) = lines.next().ok_or_else(cut_short)?;
    let size = fields(size_line, line, 2 + usize::from(banner.coordinates))?;
    let size = |k: usize| whole(size[k], Place::new(size_line, k + 1));
    let (height, width) = (size(0)?, size(1)?);
    if banner.symmetric && height != width {
        return Err(Place::new(size_line, 2).error("a symmetric matrix must be square"));
    }
    check_shape([height, width], options.sparse && banner.coordinates)?;
    let rows = kept(Side::Row, height, options)?;
    let columns = kept(Side::Column, width, options)?;

    let declared = match (banner.coordinates, banner.symmetric) {
        (true, _) => size(2)?,
        (false, true) => height * (height + 1) / 2,
        (false, false) => height * width,
    };
    let shape = [&rows, &columns].map(|side| side.iter().flatten().count());
    let most = declared.saturating_mul(1 + usize::from(banner.symmetric));
    let mut builder = MatrixBuilder::new(shape, most, options)?;
    let top = |j| if banner.symmetric { j } else { 0 };
    let mut in_order = (0..width).flat_map(|j| (top(j)..height).map(move |i| (i, j)));

    let mark = options.decimal.unwrap_or('.');
    let options = options.clone().decimal(mark);
    let mut values = Values::new(&options, std::iter::empty());
    let mut given = MatrixBuilder::new([height, width], most, &options)?;
    let count = 2 * usize::from(banner.coordinates) + usize::from(!banner.pattern);
    let mut found = 0;
    for (number, line) in lines {
        let place = |column| Place::new(number, column);
        found += 1;
        if found > declared {
            let cause = format!("line {size_line} declares only {declared} entries");
            return Err(place(1).error(format!("{cause}; correct it, or remove the rest")));
        }
        let fields = fields(number, line, count)?;
        let index = |k: usize, size: usize| match whole(fields[k], place(k + 1))? {
            index if (1..=size).contains(&index) => Ok(index - 1),
            index => Err(place(k + 1).error(format!("index {index} is not between 1 and {size}"))),
        };
        let (i, j) = match in_order.next().filter(|_| !banner.coordinates) {
            Some(next) => next,
            None => (index(0, height)?, index(1, width)?),
        };
        let cells = [(i, j), if banner.symmetric { (j, i) } else { (i, j) }];
        let targets = cells.map(|(i, j)| Some([rows[i]?, columns[j]?]));
        let text = fields[count - 1];
        let entry = match banner.pattern {
            true => Some(1),
            false if targets == [None; 2] => Some(0),
            false if text != "." && text.contains(|c| groups_thousands(c, mark)) => {
                return Err(place(count).error(format!(
                    "{} is not a number of the Matrix Market format, which has no grouping of \
                     thousands; write it in plain digits, with a point for a decimal mark",
                    shown(text)
                )));
            }
            false => values.read(text, place(count), i == j && height == width, || None)?,
        };
        if given.get([i, j]) != Some(0) {
            return Err(place(1).error("this entry was given before; keep one of the two"));
        }
        cells.iter().for_each(|&(i, j)| given.set([i, j], Some(1)));
        for at in targets.into_iter().flatten() {
            builder.set(at, entry);
        }
    }
    if found < declared {
        return Err(Error::input(format!(
            "line {size_line} declares {declared} entries but the file has {found}; it may have \
             been cut short"
        )));
    }
    builder.finish(values.above_one)
}
