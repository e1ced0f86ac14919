//! Cutting a sheet of an .xlsx, .xls or .ods workbook into fields. Only this folder knows the
//! crates that read them.

mod cells;
mod file;

use calamine::{Reader, SheetType, SheetVisible};

use crate::error::{Error, Result};
use crate::input::fields::{Cell, Grid, Row};
use crate::input::options::ReadOptions;
use crate::message::message;
use crate::settings::SHEET;
use crate::words::shown;

/// The fields and the name of the sheet that `options` name, or else of the only sheet with data.
pub fn split(bytes: &[u8], options: &ReadOptions) -> Result<(Grid, String)> {
    let mut workbook = file::open(bytes)?;
    let sheets = workbook.sheets_metadata().to_vec();
    if let Some(wanted) = &options.sheet {
        let numbered = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let named = sheets.iter().find(|sheet| &sheet.name == wanted);
        let Some(sheet) = named.or_else(numbered) else {
            let names = sheets.iter().take(20).map(|sheet| shown(&sheet.name));
            return Err(Error::input(message!(
                "there is no sheet {}; give {} one of {}",
                shown(wanted),
                SHEET,
                Vec::from_iter(names).join(", ")
            )));
        };
        let grid = cells::fields(&mut workbook, &sheet.name, options)?;
        return Ok((grid, sheet.name.clone()));
    }

    let mut found: Option<(Grid, String, bool)> = None;
    for sheet in &sheets {
        if sheet.typ != SheetType::WorkSheet || sheet.visible != SheetVisible::Visible {
            continue;
        }
        let grid = cells::fields(&mut workbook, &sheet.name, options)?;
        let is_table = holds_a_table(&grid, options);
        match &found {
            Some((_, first, true)) if is_table => {
                return Err(Error::input(message!(
                    "the sheets {} both hold data; pick one with {}",
                    [shown(first), shown(&sheet.name)].join(", "),
                    SHEET.at("NAME")
                )));
            }
            Some(_) if !is_table => {}
            _ if grid.rows().is_empty() => {}
            _ => found = Some((grid, sheet.name.clone(), is_table)),
        }
    }
    let none = || {
        Error::input(message!(
            "no visible sheet holds data; name a hidden one with {}",
            SHEET
        ))
    };
    found.map(|(grid, name, _)| (grid, name)).ok_or_else(none)
}

/// Tells a sheet of data from one of notes.
fn holds_a_table(grid: &Grid, options: &ReadOptions) -> bool {
    let is_data = |row: &&Row| match options.edges || options.lists {
        true => row.filled() >= 2,
        false => row.cells().any(Cell::is_number),
    };
    grid.rows().iter().filter(is_data).nth(1).is_some()
}
