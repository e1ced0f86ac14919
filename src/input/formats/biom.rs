//! Reading BIOM 1.0, which is JSON. Its observations are the rows, and its samples the columns.

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use crate::error::{Error, Result};
use crate::input::builder::check_shape;
use crate::input::bytes::signature::normalized_start;
use crate::input::fields::Place;
use crate::input::numbers::Array;
use crate::input::options::ReadOptions;
use crate::problem::{Dataset, Order};

#[derive(Deserialize)]
struct Table<Line, Item> {
    shape: [Index; 2],
    matrix_type: Form,
    rows: Vec<Line>,
    columns: Vec<Line>,
    data: Vec<Item>,
}

/// A size or a position, which R writes as in `2.0`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
struct Index(usize);

impl TryFrom<f64> for Index {
    type Error = String;

    fn try_from(number: f64) -> Result<Self, String> {
        let index = (number >= 0.0 && number.fract() == 0.0).then_some(Self(number as usize));
        index.ok_or_else(|| format!("{number:?} is not a size or a position"))
    }
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Form {
    /// Each item of the data is a row, a column and an entry.
    Sparse,
    /// Each item of the data is a row of entries.
    Dense,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with an \"id\"")]
struct Named {
    id: String,
}

pub fn is_biom(text: &str) -> bool {
    let marks = ["\"matrix_type\"", "\"Biological Observation Matrix"];
    normalized_start(text).starts_with("{\"") && marks.iter().any(|mark| text.contains(mark))
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|cause| {
        let said = cause.to_string();
        let said = said.replace("expected f64", "expected a number");
        let said = said.rsplit_once(" at line ").map_or(&*said, |it| it.0);
        let said = String::from_iter(said.chars().filter(|c| !c.is_control()).take(100));
        damaged(Place::new(cause.line(), cause.column()), said).because(cause)
    })
}

fn damaged(place: impl std::fmt::Display, fault: String) -> Error {
    Error::input(format!(
        "{place}: {fault}; correct this BIOM file, or export it again"
    ))
}

pub fn read(text: &str, options: &ReadOptions) -> Result<Dataset> {
    options.require_no_layout("BIOM")?;
    // What is ignored takes no memory, so this first pass only counts.
    let counted: Table<IgnoredAny, IgnoredAny> = parse(text)?;
    let (shape @ [height, width], items) = (counted.shape.map(|it| it.0), counted.data.len());
    check_shape(shape, options.sparse && counted.matrix_type != Form::Dense)?;
    let agree = |place: &str, found: usize, due: usize| {
        let fault = || format!("the length is {found}, but \"shape\" is {height} x {width}");
        let agrees = (found == due).then_some(());
        agrees.ok_or_else(|| damaged(place, fault()))
    };
    agree("\"rows\"", counted.rows.len(), height)?;
    agree("\"columns\"", counted.columns.len(), width)?;
    let item = |k: usize| format!("item {} of \"data\"", k + 1);
    let number = |entry: Option<f64>| entry.unwrap_or(f64::NAN);

    let (lines, positions, values) = if counted.matrix_type == Form::Dense {
        agree("\"data\"", items, height)?;
        let lengths = parse::<Table<IgnoredAny, Vec<IgnoredAny>>>(text)?.data;
        (lengths.iter().enumerate()).try_for_each(|(k, row)| agree(&item(k), row.len(), width))?;
        let table: Table<Named, Vec<Option<f64>>> = parse(text)?;
        let values = table.data.into_iter().flatten().map(number).collect();
        ([table.rows, table.columns], None, values)
    } else {
        agree("\"data\"", items, items.min(height * width))?;
        let table: Table<Named, (Index, Index, Option<f64>)> = parse(text)?;
        let mut cells = Vec::with_capacity(items);
        for (k, (Index(i), Index(j), entry)) in table.data.into_iter().enumerate() {
            if i >= height || j >= width {
                let fault = format!("[{i}, {j}] is outside a {height} x {width} matrix");
                let fault = fault + ", in which the first cell is [0, 0]";
                return Err(damaged(item(k), fault));
            }
            cells.push((i * width + j, k, number(entry)));
        }
        cells.sort_unstable_by_key(|&(at, k, _)| (at, k));
        if let Some([a, b]) = cells.array_windows().find(|[a, b]| a.0 == b.0) {
            let fault = format!("item {} gave this cell before", a.1 + 1);
            return Err(damaged(item(b.1), fault));
        }
        let (positions, values) = cells.into_iter().map(|it| (it.0, it.2)).unzip();
        ([table.rows, table.columns], Some(positions), values)
    };
    let array = Array {
        shape,
        order: Order::RowMajor,
        values,
        positions,
        labels: lines.map(|side| Some(side.into_iter().map(|line| line.id).collect())),
        was_read: true,
    };
    array.read(options)
}
