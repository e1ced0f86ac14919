//! Dates and formulas, and the .xls and .ods formats.

use std::io::{Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

use super::workbook::{cells, workbook};
use super::*;

/// Written by xlwt: a sheet of notes, one of birds, and one with formulas that were never computed.
pub const XLS: &[u8] = include_bytes!("../../../tests/faults/sheets.xls");
const LABELS: &str = "wren|mésange / 2020-05-17|06:30|2020-05-17 18:00";

/// An .ods file. Sheets are given as rows such as `3*: 2*_ a 1`: three times two blanks, a and 1.
pub fn ods(sheets: &[&[&str]]) -> Vec<u8> {
    fn repeated(item: &str) -> (&str, &str) {
        item.split_once('*').unwrap_or(("1", item))
    }
    let cell = |item| {
        let (times, value) = repeated(item);
        let typed = |kind, key| format!("office:value-type=\"{kind}\" office:{key}=\"{value}\"");
        let content = match value {
            "_" => String::new(),
            "=" => "table:formula=\"of:=1\"".to_owned(),
            "true" => typed("boolean", "boolean-value"),
            _ if value.starts_with("PT") => typed("time", "time-value"),
            _ if value.starts_with("2020-") => typed("date", "date-value"),
            _ if value.parse::<f64>().is_ok() => typed("float", "value"),
            _ => typed("string", "string-value"),
        };
        format!("<table:table-cell table:number-columns-repeated=\"{times}\" {content}/>")
    };
    let mut content = String::new();
    for (k, rows) in (1..).zip(sheets) {
        content += &format!("<table:table table:name=\"s{k}\">");
        for row in *rows {
            let (times, cells) = row.split_once("*: ").unwrap_or(("1", row));
            content += &format!("<table:table-row table:number-rows-repeated=\"{times}\">");
            content.extend(cells.split(' ').map(cell));
            content += "</table:table-row>";
        }
        content += "</table:table>";
    }
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, part) in [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ] {
        let options = SimpleFileOptions::default();
        archive.start_file(name, options).unwrap();
        archive.write_all(part.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn xls() {
    let expected = format!("{LABELS}: 1 0 4 / 0 2 1");
    gives(XLS, &auto().sheet("birds"), &expected);
    refused(XLS, &auto(), &["birds", "unsaved", "--sheet"]);
    refused(XLS, &auto().sheet("3"), &["cell B1", "no saved value"]);
    refused(&XLS[..2000], &auto(), &["not a readable"]);
}

#[test]
fn open_document() {
    let birds = [
        "2*: 16384*_",
        "2*_ 2020-05-17 PT06H30M00S 2020-05-17T18:00:00",
        "_ wren true 0 4 16000*_",
        "_ mésange 0 2*1",
        "1048000*: 16384*_",
    ];
    let expected = format!("{LABELS}: 1 0 4 / 0 1 1");
    gives(ods(&[&["Notes"], &birds]), &auto(), &expected);
    refused(ods(&[&birds, &birds]), &auto(), &["s1", "s2", "--sheet"]);
    let words = ["cell C2", "no saved value"];
    refused(ods(&[&["_", "2*: 1 0 ="]]), &auto(), &words);
}

#[test]
fn repeats_count_towards_the_limit() {
    let long = format!("10000*: 100*{}", "a".repeat(1000));
    let wide = ["16384*0"; 1000];
    for rows in [
        &["1048576*: 16384*0"][..],
        &wide,
        &[&long],
        &["16000*_ 1", "900000*: _", "1"],
    ] {
        too_large(ods(&[rows]), &auto(), &["unpacked", "256 MiB"]);
    }
}

#[test]
fn a_formula_counts_with_its_saved_value() {
    let with = |cell: &str| cells("A1=1 B1=0 A2=0 B2=7").replace("><v>7</v>", cell);
    let file = workbook(&[with("><f>A1</f><v>1</v>")]);
    reads_as(file, &auto(), "1 0 / 0 1");
    let blank = workbook(&[with(" t=\"str\"><f>A9</f><v></v>")]);
    reads_as(blank, &auto().blank_as_zero(true), "1 0 / 0 0");
    for cell in [
        "><f>A1</f>",
        "><f>A1</f><v/>",
        "><f t=\"shared\" si=\"0\"/>",
    ] {
        let book = workbook(&[with(cell)]);
        for options in [
            auto().blank_as_zero(true),
            auto().edges(true),
            auto().lists(true),
        ] {
            let words = ["cell B2", "no saved value"];
            refused(&book, &options.header_rows(0), &words);
        }
        reads_as(&book, &auto().drop_columns(["2"]), "1 / 0");
        let file = workbook(&[with(cell), cells("A1=5")]);
        reads_as(file, &auto().sheet("2"), "5");
    }
}
