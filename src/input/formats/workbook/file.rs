//! Opening a workbook, unless it unpacks to more than the limit.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use calamine::{Ods, Reader, Sheets, Xls, XlsOptions, Xlsx};
use quick_xml::events::{BytesStart, Event};

use crate::error::{Error, Result};
use crate::input::bytes::source::XLS;
use crate::input::words::{MAX_BYTES, too_large};

/// What a cell counts for, in bytes, where a file can stand for more cells than it spells out. It
/// is the length of `<c r="A100"><v>0</v></c>` in an .xlsx file, so all formats hold about as many.
const CELL: usize = 24;

pub(super) type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub(super) fn open(bytes: &[u8]) -> Result<Workbook<'_>> {
    let file = Cursor::new(bytes);
    if bytes.starts_with(XLS) {
        let mut options = XlsOptions::default();
        options.max_cells = MAX_BYTES / CELL;
        return match Xls::new_with_options(file, options) {
            Err(calamine::XlsError::CellLimitExceeded { .. }) => Err(too_much()),
            opened => opened.map(Sheets::Xls).map_err(damaged),
        };
    }
    // The sizes that an archive declares can be false, so each part is unpacked to measure it.
    let mut archive = zip::ZipArchive::new(file.clone()).map_err(damaged)?;
    let mut room = MAX_BYTES as u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(too_much)?;
    }
    if let Ok(content) = archive.by_name("content.xml") {
        check_repeats(BufReader::new(content))?;
        return Ods::new(file).map(Sheets::Ods).map_err(damaged);
    }
    Xlsx::new(file).map(Sheets::Xlsx).map_err(damaged)
}

pub(super) fn damaged(cause: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::input(format!(
        "this is not a readable .xlsx, .xls or .ods workbook ({cause}); save it again without a \
         password, or as CSV. If it is a .zip archive, unpack it"
    ))
    .because(cause)
}

fn too_much() -> Error {
    too_large("the unpacked workbook", MAX_BYTES >> 20, "MiB")
}

/// An .ods file writes equal cells and rows once, with a number of repeats, and calamine spells
/// them all out as it opens the file. This measures the result first.
fn check_repeats(content: impl BufRead) -> Result<()> {
    /// The markup of a plain cell, which takes no memory once it is read.
    const MARKUP: u64 = 160;
    let repeats = |tag: &BytesStart, name| -> u128 {
        let value = tag.try_get_attribute(name).ok().flatten();
        u128::from(value.map_or(1, |v| v.value.parse().unwrap_or(u32::MAX)))
    };
    let mut xml = quick_xml::Reader::from_reader(content);
    xml.config_mut().expand_empty_elements = true;
    xml.config_mut().check_end_names = false;
    let (mut buffer, mut inner) = (Vec::new(), Vec::new());
    // `size` counts the bytes of all text so far, and of the cells of earlier sheets. `height` and
    // `width` are the extent of the current sheet.
    let (mut size, mut height, mut width) = (0, 0, 0);
    let (mut rows, mut row_repeats, mut columns) = (0, 1, 0);
    loop {
        buffer.clear();
        let tag = match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) => tag,
            Event::Eof => return Ok(()),
            _ => continue,
        };
        match tag.name().as_ref() {
            "table:table" => {
                size += height * width * CELL as u128;
                (rows, height, width) = (0, 0, 0);
            }
            "table:table-row" => {
                row_repeats = repeats(&tag, "table:number-rows-repeated").max(1);
                (rows, columns) = (rows + row_repeats, 0);
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let times = repeats(&tag, "table:number-columns-repeated");
                columns += times;
                inner.clear();
                let span = xml.read_to_end_into(tag.name(), &mut inner);
                let span = span.map_err(damaged)?;
                // Blank cells are repeated to the edge of the sheet, and those are not spelled out.
                if tag.contains("value") || tag.contains("formula") {
                    let text = (tag.len() as u64 + span.end - span.start).saturating_sub(MARKUP);
                    size += u128::from(text) * times * row_repeats;
                    (height, width) = (rows, columns.max(width));
                }
                if size + height * width * CELL as u128 > MAX_BYTES as u128 {
                    return Err(too_much());
                }
            }
            _ => {}
        }
    }
}
