//! A sheet's cells as text.

use calamine::{Data, ExcelDateTime, Range, Reader, Sheets};

use super::file::{Workbook, damaged};
use crate::error::Result;
use crate::input::fields::{Cell, Grid, Split, UNSAVED};
use crate::input::options::ReadOptions;

pub(super) fn fields(workbook: &mut Workbook, sheet: &str, options: &ReadOptions) -> Result<Grid> {
    let mut grid = Grid::new(options, Split::Sheet);
    let mut line = 0;
    let mut add = |(row, column): (u32, u32), text: &str| {
        let (row, column) = (row as usize + 1, column as usize);
        if text.is_empty() || row <= options.skip_lines {
            return Ok(());
        }
        if row > line {
            grid.end_row(std::mem::replace(&mut line, row))?;
        } else if row < line || column < grid.open_fields() {
            return Err(damaged(std::io::Error::other("its cells are out of order")));
        }
        while grid.open_fields() < column {
            grid.push("", false)?;
        }
        grid.push(text, false)
    };
    if let Sheets::Xlsx(workbook) = workbook {
        // The cells are streamed, so that the size which the sheet declares allocates nothing.
        let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            match cell.value.into() {
                Data::Empty if cell.formula.is_some() => add(cell.pos, UNSAVED)?,
                value => add(cell.pos, &text(&value))?,
            }
        }
    } else {
        let values = workbook.worksheet_range(sheet).map_err(damaged)?;
        let formulas = workbook.worksheet_formula(sheet).map_err(damaged)?;
        let value = |at| values.get_value(at).unwrap_or(&Data::Empty);
        // A formula in an .xls file must have a value, so a program that computes none writes "".
        let uncomputed = matches!(workbook, Sheets::Xls(_))
            && used(&formulas).all(|at| text(value(at)).is_empty());
        let unsaved = used(&formulas).filter(|&at| uncomputed || *value(at) == Data::Empty);
        let mut cells: Vec<_> = unsaved.map(|at| (at, false)).collect();
        cells.extend(used(&values).map(|at| (at, true)));
        cells.sort_unstable();
        for (at, saved) in cells {
            match saved {
                true => add(at, &text(value(at)))?,
                false => add(at, UNSAVED)?,
            }
        }
    }
    grid.end_row(line)?;
    Ok(grid)
}

/// Where on its sheet `range` holds something.
fn used<T: calamine::CellType>(range: &Range<T>) -> impl Iterator<Item = (u32, u32)> {
    let (top, left) = range.start().unwrap_or_default();
    let on_sheet = move |(i, j, _)| (top + i as u32, left + j as u32);
    range.used_cells().map(on_sheet)
}

fn text(value: &Data) -> String {
    match value {
        Data::Bool(yes) => if *yes { "TRUE" } else { "FALSE" }.to_owned(),
        Data::Float(number) => {
            let text = number.to_string();
            // The point of a stored 1.234 is surely decimal, and a fourth digit says so.
            let ambiguous = matches!(Cell::parse(&text, None), Cell::Ambiguous(_));
            text + if ambiguous { "0" } else { "" }
        }
        Data::DateTime(moment) => serial_date(moment),
        Data::DateTimeIso(text) => iso_date(text).unwrap_or_else(|| text.clone()),
        Data::DurationIso(text) => iso_time(text).unwrap_or_else(|| text.clone()),
        other => other.to_string(),
    }
}

/// Formats a date or a time that Excel stores in days, so that a time of day is a fraction.
fn serial_date(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if !(0.0..3e6).contains(&days) {
        return "#DATE!".to_owned();
    }
    let seconds = (days * 86_400.0).round() as u64;
    if days <= 1.0 || moment.is_duration() {
        return time(seconds);
    }
    let (year, month, day, ..) = moment.to_ymd_hms_milli();
    dated(&format!("{year}-{month:02}-{day:02}"), seconds % 86_400)
}

/// Reformats a date such as `2020-01-02T06:00:00`.
fn iso_date(text: &str) -> Option<String> {
    let (date, clock) = text.split_once('T')?;
    Some(dated(date, seconds(clock.split(':'))?))
}

/// Reformats a duration such as `PT06H00M00S`.
fn iso_time(text: &str) -> Option<String> {
    let clock = text.strip_prefix("PT")?.strip_suffix('S')?;
    seconds(clock.split(['H', 'M'])).map(time)
}

/// The length of a time that is given as hours, minutes and seconds.
fn seconds<'a>(parts: impl Iterator<Item = &'a str>) -> Option<u64> {
    let parts: Vec<f64> = parts.map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let [hours, minutes, seconds]: [f64; 3] = parts.try_into().ok()?;
    Some((3600.0 * hours + 60.0 * minutes + seconds).round() as u64)
}

fn dated(date: &str, seconds: u64) -> String {
    match seconds {
        0 => date.to_owned(),
        _ => format!("{date} {}", time(seconds)),
    }
}

fn time(seconds: u64) -> String {
    let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
    match seconds % 60 {
        0 => format!("{hours:02}:{minutes:02}"),
        rest => format!("{hours:02}:{minutes:02}:{rest:02}"),
    }
}
