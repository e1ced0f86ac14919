use std::io::{Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

use super::*;

const RELATION: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// The XML of a sheet's cells, from pairs like `B2=7`.
pub fn cells(pairs: &str) -> String {
    let cell = |pair: &str| {
        let (place, value) = pair.split_once('=').unwrap();
        let content = match value {
            "TRUE" => " t=\"b\"><v>1</v>".to_owned(),
            "#N/A" => " t=\"e\"><v>#N/A</v>".to_owned(),
            _ if value.parse::<f64>().is_ok() => format!("><v>{value}</v>"),
            _ => format!(" t=\"inlineStr\"><is><t>{value}</t></is>"),
        };
        format!("<row><c r=\"{place}\"{content}</c></row>")
    };
    let cells: String = pairs.split_whitespace().map(cell).collect();
    format!(
        "<worksheet><dimension ref=\"A1:XFD1048576\"/><sheetData>{cells}</sheetData></worksheet>"
    )
}

/// A workbook whose sheets, given as XML, are called s1, s2 and so on.
pub fn workbook(sheets: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, content: &[u8]| {
        let stored =
            SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        archive.start_file(name, stored).unwrap();
        archive.write_all(content).unwrap();
    };
    let relation = |k, kind, target: &str| {
        format!("<Relationship Id=\"r{k}\" Type=\"{RELATION}/{kind}\" Target=\"{target}\"/>")
    };
    let (mut list, mut relations) = (String::new(), String::new());
    for (k, sheet) in (1..).zip(sheets) {
        list += &format!("<sheet name=\"s{k}\" sheetId=\"{k}\" r:id=\"r{k}\"/>");
        relations += &relation(k, "worksheet", &format!("worksheets/{k}.xml"));
        add(&format!("xl/worksheets/{k}.xml"), sheet.as_ref());
    }
    let all = |relations| format!("<Relationships>{relations}</Relationships>");
    let book = format!("<workbook xmlns:r=\"{RELATION}\"><sheets>{list}</sheets></workbook>");
    add("xl/workbook.xml", book.as_bytes());
    add("xl/_rels/workbook.xml.rels", all(relations).as_bytes());
    let root = all(relation(0, "officeDocument", "xl/workbook.xml"));
    add("_rels/.rels", root.as_bytes());
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_table_anywhere_on_its_sheet() {
    let sheet = cells("A1=Birds D3=x E3=y C4=a D4=TRUE E4=0 C5=b D5=2.0 E5=1E3");
    let data = read(workbook(&[cells("A1=Notes"), sheet, cells("")]), &auto());
    assert_eq!(contents(&data), "a|b / x|y: 1 0 / 2 1000");
    mentions(&data.to_string(), &["sheet \"s2\"", "2 x 2", "total 1003"]);
}

#[test]
fn faults_name_the_cell() {
    let blank = workbook(&[cells("A1=1 B1=1 A2=1")]);
    let words = ["line 2, column 2 (cell B2)", "--blank-as-zero"];
    refused(&blank, &auto(), &words);
    reads_as(&blank, &auto().blank_as_zero(true), "1 1 / 1 0");
    let file = workbook(&[cells("AA7=1 AB7=#N/A")]);
    refused(file, &auto(), &["cell AB7", "missing"]);
    let file = workbook(&[cells("A1=1 B1=1.234")]);
    refused(file, &auto(), &["cell B1", "whole"]);
    let words = ["not a readable .xlsx"];
    refused(&blank[..blank.len() / 2], &auto(), &words);
}

#[test]
fn several_sheets_of_data() {
    let book = workbook(&[cells("A1=1 A2=0"), cells("A1=5 A2=7")]);
    refused(&book, &auto(), &["s1", "s2", "--sheet"]);
    reads_as(&book, &auto().sheet("s2"), "5 / 7");
    reads_as(&book, &auto().sheet("1"), "1 / 0");
    refused(&book, &auto().sheet("3"), &["no sheet", "s1"]);
}

#[test]
fn far_apart_cells_take_no_room() {
    let corners = workbook(&[cells("A1=1 XFD1048576=1")]);
    let data = read(corners, &auto().blank_as_zero(true));
    assert_eq!((data.matrix().height(), data.matrix().width()), (2, 16_384));
    let column: String = (2..9000).map(|line| format!(" A{line}=1")).collect();
    let wide = workbook(&[cells(&format!("A1=1 XFD1=1{column}"))]);
    too_large(wide, &auto(), &["limit"]);
}
