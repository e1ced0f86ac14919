//! Formats that are not read, by how their files start. Each is named, with the way to convert it.
//!
//! A signature is one or more patterns with `|` between them. In a pattern, `…` stands for anything.

use crate::error::{Error, Result};

/// A signature, the name of its format, and advice on how to convert such a file.
type Format = (&'static str, &'static str, &'static str);

const UNPACK: &str = "unpack it, and give one of its files";
const AS_CSV: &str = "open it in the program that made it, and save the matrix as CSV";
const AS_EDGES: &str =
    "save it as GraphML or as an edge list in CSV, as Gephi, igraph and networkx can";

/// Binary formats. Each character of a signature stands for one of the file's first 512 bytes.
#[rustfmt::skip]
const BINARY: &[Format] = &[
    ("\u{89}HDF\r\n", "HDF5, as BIOM 2, h5ad and loom files are",
        "convert BIOM with `biom convert -i FILE -o x.biom --to-json`, and save the matrix of \
         another as CSV or Matrix Market"),
    ("\u{93}NUMPY", "a NumPy array", "save it with numpy.savetxt"),
    ("PK\x03\x04….npy", "a NumPy or SciPy .npz archive",
        "load it in Python, and save the matrix with numpy.savetxt or scipy.io.mmwrite"),
    ("\u{80}\x02c|\u{80}\x02]q|\u{80}\x02}q|\u{80}\x03c|\u{80}\x03]q|\u{80}\x03}q|\
      \u{80}\x04\u{95}|\u{80}\x05\u{95}",
        "a Python pickle", "load it in Python, and save the matrix as CSV"),
    ("RDX2\nX\n|RDX3\nX\n|RDA2\nA\n|RDA3\nA\n|RDB2\nB\n|RDB3\nB\n", "R data",
        "in R, call load(\"FILE\") and save the matrix x with write.csv(x, \"x.csv\")"),
    ("X\n\0\0\0|B\n\x02\0\0\0|B\n\x03\0\0\0|A\n2\n…\n131840\n|A\n3\n…\n197888\n", "R data",
        "in R, save the matrix with write.csv(readRDS(\"FILE\"), \"x.csv\")"),
    ("PAR1\x15", "Parquet", "convert it with pandas.read_parquet(\"FILE\").to_csv(\"x.csv\")"),
    ("ARROW1\0|FEA1\0", "Arrow or Feather",
        "convert it with pandas.read_feather(\"FILE\").to_csv(\"x.csv\")"),
    ("MATLAB 5.0 MAT-file|MATLAB 7.3 MAT-file", "MATLAB data",
        "load it in MATLAB, and save the matrix x with writematrix(x, \"x.csv\")"),
    ("$FL2@(#)|$FL3@(#)", "SPSS data", AS_CSV),
    ("<stata_dta>|q\x02\x01\0|r\x02\x01\0|s\x02\x01\0|n\x02\x01\0", "Stata data", AS_CSV),
    ("\0\0\0\0…\u{c2}\u{ea}\u{81}`|HEADER RECORD*******LIB", "SAS data", AS_CSV),
    ("CDF\x01|CDF\x02|CDF\x05", "NetCDF", AS_CSV),
    ("SQLite format 3\0|\0\x01\0\0Standard ", "a database", "export the table as CSV"),
    ("%PDF-1.|%PDF-2.", "a PDF document", "copy its table into a spreadsheet, and save that"),
    ("\u{89}PNG\r\n|\u{ff}\u{d8}\u{ff}", "a picture", "give the numbers as CSV"),
    ("PK\x03\x04…/metadata.yaml|PK\x03\x04…/VERSION|PK\x03\x04…/checksums.", "a QIIME 2 artifact",
        "export it with `qiime tools export`, and give the table in it"),
    ("…\0ustar\0|…\0ustar ", "a tar archive", UNPACK),
    ("7z\u{bc}\u{af}|Rar!\x1a", "a 7z or RAR archive", UNPACK),
    ("\u{ff}\u{fe}\0\0|\0\0\u{fe}\u{ff}", "UTF-32 text", "save it as UTF-8"),
];

pub const GRAPHML: &str =
    "<graphml…<graph|<graphml…<key|<?xml…<graphml|<!--…<graphml|<!doctypegraphml";
pub const PAJEK: &str = "*vertices0|*network…*vertices0|*partition…*vertices0";

/// Text formats. Their signatures are compared with the [`normalized_start`] of a text.
#[rustfmt::skip]
const TEXT: &[Format] = &[
    (PAJEK, "a Pajek network after other lines", "remove those"),
    ("<gexf…<graph|<?xml…<gexf|<!--…<gexf", "GEXF", AS_EDGES),
    ("dl n=0…data:|dl n=0…labels|dl n0…data:|dl nr=|dl nc=|dl nm=|dl format=|dl ,n…=0…data:",
        "UCINET DL", "open it in UCINET, and export one relation as a spreadsheet"),
    ("graph […node[id0|graph […node[label\"|creator \"…graph[…node[|version 0…node[id0",
        "GML", AS_EDGES),
    ("graph …{…--|digraph …{…->|strict graph…{|strict digraph…{", "a Graphviz DOT graph", AS_EDGES),
    ("nodedef >name|*nodedata…*tiedata", "a GDF or VNA network", AS_EDGES),
    ("#nexus…begin…;", "NEXUS", "open it in Mesquite, and export the matrix as tab-delimited text"),
    ("@relation…@attribute", "Weka's ARFF", AS_CSV),
    ("<!doctypehtml|<html…<body|<html…<head|<?xml…<html|<table…<tr", "an HTML page",
        "download the data file that it shows, or copy its table into a spreadsheet"),
    ("<?xml|<!doctype|<!--…-->|<…xmlns", "XML", AS_CSV),
    ("{\\rtf0|\\documentclass|\\begin{", "an RTF or LaTeX document",
        "copy its table into a spreadsheet, and save that"),
    ("{\"…\":|[{\"…\":|[[\"…\"]|[[0,|[[0.|[[00|[[0],[0",
        "JSON that is not BIOM, or a printed array", "save the matrix as CSV, as Python and R can"),
    ("version https://git-lfs", "a Git LFS pointer", "fetch the data with `git lfs pull`"),
];

/// The start of a text in lower case, with 0 for every digit, without lines of comment, and with no
/// space but one after the word that it may start with.
pub fn normalized_start(text: &str) -> String {
    const COMMENTS: [&str; 4] = ["# ", "%", "//", "```"];
    let is_comment = |line: &str| COMMENTS.iter().any(|it| line.starts_with(it));
    let lines = text.lines().filter(|line| !is_comment(line.trim_start()));
    let letters = lines.flat_map(|it| it.chars().chain([' ']));
    let start = String::from_iter(letters.take(1 << 14)).to_lowercase();
    let start = start.replace(|c: char| c.is_ascii_digit(), "0");
    let rest = start.trim_start().trim_start_matches(char::is_alphabetic);
    let word = start[..start.len() - rest.len()].trim_start();
    let start = format!("{word} {}", rest.replace(char::is_whitespace, ""));
    start.trim_start().to_owned()
}

pub fn matches(start: &str, signature: &str) -> bool {
    let fits = |pattern: &str| {
        let mut parts = pattern.split('…');
        let rest = start.strip_prefix(parts.next()?)?;
        parts.try_fold(rest, |rest, part| Some(rest.split_once(part)?.1))
    };
    signature.split('|').any(|it| fits(it).is_some())
}

fn refuse(start: &str, formats: &[Format]) -> Result<()> {
    let found = formats.iter().find(|it| matches(start, it.0));
    found.map_or(Ok(()), |(_, what, way)| {
        Err(Error::input(format!("this file is {what}; {way}")))
    })
}

/// Fails for a binary format that is not read.
pub fn check_bytes(bytes: &[u8]) -> Result<()> {
    let start = String::from_iter(bytes.iter().take(512).map(|&it| char::from(it)));
    refuse(&start, BINARY)
}

/// Fails for a format of text that is not read.
pub fn check_text(text: &str) -> Result<()> {
    refuse(&normalized_start(text), TEXT)?;
    // XML need not declare itself, but it ends by closing its first tag.
    let closes_its_first_tag = || {
        let (tag, rest) = text.trim().strip_prefix('<')?.split_once(['>', ' '])?;
        Some(rest.split_once(&format!("</{tag}>"))?.1.is_empty())
    };
    match closes_its_first_tag() {
        Some(true) => refuse("<?xml", TEXT),
        _ => Ok(()),
    }
}
