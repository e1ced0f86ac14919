//! Reading an edge list: a row name, a column name and perhaps a weight on each line.

use super::network::Network;
use super::numbering::{is_naming, is_weight};
use crate::error::{Error, Result};
use crate::input::drops::Side;
use crate::input::fields::{Cell, Row, Values, check_saved, is_one_short, width};
use crate::input::options::ReadOptions;
use crate::input::words::is_one_of;
use crate::message::{Message, message};
use crate::problem::Dataset;
use crate::settings::{DROP_COLUMNS, EDGE_COLUMNS, HEADER, LISTS, SEPARATOR, SKIP};
use crate::words::shown;

/// How many columns are searched for headings and weights.
const SEARCHED: usize = 200;

const END_HEADINGS: &str = "from to source target row column col node node1 node2 v1 v2 var1 var2 \
    lower higher plant pollinator animal host parasite predator prey resource consumer actor \
    person event bee bird flower visitor author paper user item";

fn choose() -> Message {
    let ways = ["ROW,COLUMN", "ROW,COLUMN,WEIGHT"].map(|it| EDGE_COLUMNS.at(it));
    message!("choose with {}", Message::join(ways, " or "))
}

/// Reads `rows`, of which there is at least one.
pub fn read(rows: &[Row], options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<Dataset> {
    let header_rows = match options.header_rows {
        Some(rows) => rows,
        None => has_header(rows, options)?.into(),
    };
    if header_rows >= rows.len() {
        return Err(Error::input(message!(
            "no edge follows the header; if the first line is an edge, pass {}",
            HEADER.off()
        )));
    }
    let (header, body) = rows.split_at(header_rows);
    let short = header.last().is_some_and(|row| is_one_short(row, body));
    let mut headings = if short { vec![""] } else { Vec::new() };
    headings.extend(header.last().into_iter().flat_map(|row| row.texts()));
    check_lengths(body)?;
    let columns = match &options.edge_columns {
        Some(names) => named_columns(names, &headings, body)?,
        None => find_columns(&headings, body, warnings)?,
    };

    let is_used = |j| options.edge_columns.is_none() || columns.contains(&j);
    check_saved(body, is_used)?;

    let weight = columns.get(2).copied();
    let weights = body.iter().filter_map(|row| Some(row.text(weight?)));
    let mut values = Values::new(options, weights);
    let fields = |side, _: &Row| columns[side as usize]..columns[side as usize] + 1;
    let mut network = Network::new(body, fields, options)?;
    if network.drops(Side::Column, body[0].column(columns[1])) {
        return Err(Error::input(message!(
            "in an edge list, {} takes names of the matrix's columns; for those of the file, {}",
            DROP_COLUMNS,
            choose()
        )));
    }
    for row in body {
        if network.drops(Side::Row, row.line()) {
            continue;
        }
        let i = network.index(Side::Row, row, columns[0])?;
        let j = network.index(Side::Column, row, columns[1])?;
        let (Some(i), Some(j)) = (i, j) else {
            continue;
        };
        let place = row.place(weight.unwrap_or(columns[0]));
        let weight = weight.map_or(Ok(Some(1)), |k| {
            let advice = || (row.cell(k) == Cell::Text).then(choose);
            values.read(row.text(k), place, i == j, advice)
        })?;
        network.add([i, j], weight, place)?;
    }
    network.finish(warnings)
}

/// Whether the first line holds headings. Without weights, a header looks much like an edge.
fn has_header(rows: &[Row], options: &ReadOptions) -> Result<bool> {
    let (first, below) = (rows[0], &rows[1..]);
    let column = |j| below.iter().map(move |row| row.cell(j));
    let heads_numbers = |j| {
        first.cell(j) == Cell::Text
            && column(j).any(Cell::is_number)
            && column(j).all(|cell| cell != Cell::Text)
    };
    // Where both sides share their names, one may come again on the other side.
    let is_in = |row: &Row, j: usize| {
        row.text(j) == first.text(j) || options.is_one_mode() && row.text(1 - j) == first.text(j)
    };
    let recurs = |j| below.iter().any(|row| is_in(row, j));
    let is_heading = |j| is_one_of(first.text(j), END_HEADINGS) || is_naming(first.text(j));
    let mut named = options.edge_columns.iter().flatten();
    if named.any(|name| name.parse::<usize>().is_err())
        || first.text(0).is_empty()
        || is_one_short(&first, below) && first.filled() > 1 && first.quoted(0)
    {
        return Ok(true);
    }
    // An odd weight in the first edge must not pass for a heading.
    if recurs(0) || recurs(1) {
        return Ok(false);
    }
    if (0..first.filled().min(SEARCHED)).any(heads_numbers) || is_heading(0) && is_heading(1) {
        return Ok(true);
    }
    if below.is_empty() || first.cells().any(Cell::is_number) {
        return Ok(false);
    }
    if first.text(1).is_empty() {
        return Err(first.place(1).error(message!(
            "there is no name here; fill it in, or pass {} for N lines above the list",
            SKIP.at("N")
        )));
    }
    Err(first.place(0).error(message!(
        "{} and {} appear on no other line, so they may be headings; pass {} if they are, or {} \
         if they are an edge",
        shown(first.text(0)),
        shown(first.text(1)),
        HEADER,
        HEADER.off()
    )))
}

/// Fails for a ragged line, in which a name may have been cut in two.
fn check_lengths(body: &[Row]) -> Result<()> {
    let width = width(body).max(2);
    let Some(row) = body.iter().find(|row| !row.reaches(width)) else {
        return Ok(());
    };
    let others = match body.iter().find(|row| row.reaches(width)) {
        Some(long) => format!("line {} has", long.line()),
        None => "an edge needs".to_owned(),
    };
    Err(row.place(row.len()).error(message!(
        "this line has {} fields but {others} {width}; make the lines equally long, put quotes \
         around names that hold the separator, name it with {}, or pass {} instead if each line \
         is a row's name and then the names of its columns",
        row.len(),
        SEPARATOR,
        LISTS
    )))
}

fn named_columns(names: &[String], headings: &[&str], body: &[Row]) -> Result<Vec<usize>> {
    let numbers = body[0].column(0)..body[0].column(width(body));
    let find = |name: &String| {
        let number = name.parse().ok().filter(|number| numbers.contains(number));
        let headed = headings.iter().position(|heading| heading == name);
        let found = headed.or(number.map(|n: usize| n - numbers.start));
        found.ok_or_else(|| {
            Error::input(message!(
                "the file has no column {}; give {} headings, or numbers from {} to {}",
                shown(name),
                EDGE_COLUMNS,
                numbers.start,
                numbers.end - 1
            ))
        })
    };
    let columns = names.iter().map(find).collect::<Result<Vec<_>>>()?;
    if (1..columns.len()).any(|k| columns[..k].contains(&columns[k])) {
        return Err(Error::input(message!(
            "{} names one column twice; give different ones",
            EDGE_COLUMNS
        )));
    }
    Ok(columns)
}

/// The two columns of names, followed by the column of weights if there is one.
fn find_columns(
    headings: &[&str],
    body: &[Row],
    warnings: &mut Vec<Message>,
) -> Result<Vec<usize>> {
    // What fixmat writes starts with the sample's number, and a data frame with its row index.
    let own = headings == ["sample", "row", "column", "weight"];
    let is_later = |row: &&Row| own && row.text(0) != body[0].text(0);
    if let Some(row) = body.iter().find(is_later) {
        return Err(row.place(0).error(message!(
            "a second sample starts here; keep one, or add them up with {}",
            EDGE_COLUMNS.each(&headings[1..])
        )));
    }
    let width = width(body);
    let start = usize::from(own || headings.first() == Some(&"") && width > 2);
    let heading = |j: usize| headings.get(j).copied().unwrap_or("");
    // networkx writes weights as {'weight': 3}.
    let counts = |row: &Row, j| row.cell(j).is_number() || row.text(j).contains("'weight'");
    let spare = start + 2..width.min(SEARCHED);
    let is_numeric = |&j: &usize| body.iter().any(|row| counts(row, j));
    let numeric = Vec::from_iter(spare.clone().filter(is_numeric));
    let among_names = (start..spare.start).filter(|&j| counts(&body[0], j));
    let candidates = among_names.chain(spare.clone());
    let headed = Vec::from_iter(candidates.filter(|&j| is_weight(heading(j))));
    let weight = match (&headed[..], &numeric[..]) {
        (&[j], _) if j >= spare.start => Some(j),
        ([], []) => None,
        ([], &[j]) if j == spare.start && !is_naming(heading(j)) => Some(j),
        ([j, ..], _) | ([], [j, ..]) => {
            let cause = "it is not clear whether this column holds the weights";
            return Err(body[0].place(*j).error(message!("{cause}; {}", choose())));
        }
    };
    if spare.len() > usize::from(weight.is_some()) {
        let column = |j| body[0].column(j);
        let weights = weight.map_or("no weights".into(), |j| {
            format!("weights from column {}", column(j))
        });
        warnings.push(message!(
            "took names from columns {} and {} and {weights}, and left the rest out; to change \
             that, {}",
            column(start),
            column(start + 1),
            choose()
        ));
    }
    Ok([start, start + 1].into_iter().chain(weight).collect())
}
