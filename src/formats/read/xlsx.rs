//! Cutting a sheet of an Excel workbook into fields.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::cell::Cell;
use super::grid::{Cut, Grid};
use super::{MAX_BYTES, ReadOptions, shown, too_large};
use crate::error::{Error, Result};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// The fields of the sheet that `options` names, or else of the only one with data, and its name.
pub(super) fn split(bytes: &[u8], options: &ReadOptions) -> Result<(Grid, String)> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().to_vec();
    let list = |names: &mut dyn Iterator<Item = &String>| {
        let names: Vec<_> = names.take(20).map(|name| shown(name)).collect();
        names.join(", ")
    };
    if let Some(wanted) = &options.sheet {
        let numbered = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let named = sheets.iter().find(|sheet| &sheet.name == wanted);
        let Some(sheet) = named.or_else(numbered) else {
            return Err(Error::input(format!(
                "there is no sheet {}; give --sheet one of {}",
                shown(wanted),
                list(&mut sheets.iter().map(|sheet| &sheet.name))
            )));
        };
        let grid = fields(&mut workbook, &sheet.name, options)?;
        return Ok((grid, sheet.name.clone()));
    }

    let mut found: Option<(Grid, String, bool)> = None;
    for sheet in &sheets {
        if sheet.typ != SheetType::WorkSheet || sheet.visible != SheetVisible::Visible {
            continue;
        }
        let grid = fields(&mut workbook, &sheet.name, options)?;
        let is_table = holds_a_table(&grid, options);
        match &found {
            Some((_, first, true)) if is_table => {
                return Err(Error::input(format!(
                    "the sheets {} both hold data; pick one with --sheet NAME",
                    list(&mut [first, &sheet.name].into_iter())
                )));
            }
            Some(_) if !is_table => {}
            _ if grid.rows().is_empty() => {}
            _ => found = Some((grid, sheet.name.clone(), is_table)),
        }
    }
    let none = || Error::input("no visible sheet holds data; name a hidden one with --sheet");
    found.map(|(grid, name, _)| (grid, name)).ok_or_else(none)
}

/// Tells a sheet of data from one of notes.
fn holds_a_table(grid: &Grid, options: &ReadOptions) -> bool {
    let rows = grid.rows();
    let data = rows.iter().filter(|row| match options.edges {
        true => row.filled() >= 2,
        false => row.cells().any(Cell::is_number),
    });
    data.take(2).count() == 2
}

fn damaged(cause: impl Display) -> Error {
    Error::input(format!(
        "this is not a readable .xlsx workbook ({cause}); save it again as .xlsx or as CSV"
    ))
}

/// Unpacks every part and keeps nothing, since the sizes that an archive declares can be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut room = MAX_BYTES as u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?;
        let passed = || too_large("the unpacked workbook", MAX_BYTES >> 20, "MiB");
        room = room.checked_sub(size).ok_or_else(passed)?;
    }
    Ok(())
}

/// Streams the cells, so that the size which the sheet declares allocates nothing.
fn fields(workbook: &mut Workbook, sheet: &str, options: &ReadOptions) -> Result<Grid> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let mut grid = Grid::new(options, Cut::Sheet);
    let mut line = 0;
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        let (row, column) = (row as usize + 1, column as usize);
        let text = text(cell.get_value());
        if text.is_empty() || row <= options.skip_lines {
            continue;
        }
        if row > line {
            grid.end_row(std::mem::replace(&mut line, row))?;
        } else if row < line || column < grid.open_fields() {
            return Err(damaged("its cells are out of order"));
        }
        while grid.open_fields() < column {
            grid.push("", false)?;
        }
        grid.push(&text, false)?;
    }
    grid.end_row(line)?;
    Ok(grid)
}

fn text<'a>(value: &'a DataRef) -> Cow<'a, str> {
    match value {
        DataRef::Empty => "".into(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.into()
        }
        DataRef::Bool(yes) => if *yes { "TRUE" } else { "FALSE" }.into(),
        DataRef::Int(number) => number.to_string().into(),
        DataRef::Float(number) => {
            let text = number.to_string();
            // The point of a stored 1.234 is surely decimal, and a fourth digit says so.
            let unsure = matches!(Cell::parse(&text, None), Cell::Unsure(_));
            (text + if unsure { "0" } else { "" }).into()
        }
        DataRef::DateTime(date) if (0.0..3e6).contains(&date.as_f64()) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}").into()
        }
        DataRef::DateTime(_) => "#DATE!".into(),
        DataRef::Error(error) => error.to_string().into(),
    }
}
