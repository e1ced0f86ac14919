//! Formats that are named and not read.

use super::*;

#[track_caller]
fn is_named(file: &[u8], name: &str) {
    for options in [auto(), auto().lists(true), auto().edges(true)] {
        refused(file, &options, &["this file is", name]);
    }
    refused(compressed::gzip(file), &auto(), &[name]);
}

#[test]
fn binary_formats() {
    for (file, name) in [
        (&b"\x89HDF\r\n\x1a\n\0\0"[..], "biom convert"),
        (b"\x93NUMPY\x01\0", "NumPy array"),
        (b"PK\x03\x04-\0\0\0\x09\0\x14\0arr_0.npy", ".npz"),
        (b"PK\x03\x04\x14\0\0\0d7f3/metadata.yaml", "qiime tools"),
        (b"\x80\x04\x95\x0b\0\0", "pickle"),
        (b"PAR1\x15\x04\x15", "Parquet"),
        (b"ARROW1\0\0\xff", "Arrow"),
        (b"MATLAB 7.3 MAT-file, Platform: GLNXA64", "MATLAB"),
        (b"$FL2@(#) IBM SPSS", "SPSS"),
        (b"<stata_dta><header><release>118", "Stata"),
        (b"r\x02\x01\0\x03\0", "Stata"),
        (b"SQLite format 3\0", "database"),
        (b"%PDF-1.7\n1 0 obj\n", "PDF"),
        (b"\xff\xfe\0\0\x31\0\0\0", "UTF-32"),
    ] {
        is_named(file, name);
    }
}

#[test]
fn formats_of_text() {
    for (file, name) in [
        ("DL\nN=2 NM=2\nDATA:\n0 1\n1 0\n0 0\n1 0\n", "UCINET DL"),
        ("dl nr = 2, nc = 2\ndata:\n0 1\n1 0\n", "UCINET DL"),
        ("dl n 2\ndata:\n0 1\n1 0\n", "UCINET DL"),
        ("graph [\n directed 1\n node [\n  id 7\n ]\n]\n", "GML"),
        ("Creator \"me\"\ngraph\n[\n node\n [\n id 1\n ]\n]\n", "GML"),
        ("<?xml version='1.0'?>\n<gexf version=\"1.2\"/>", "GEXF"),
        ("digraph G {\n a -> b;\n}\n", "DOT"),
        ("// a web\ngraph {\n a -- b\n}\n", "DOT"),
        ("#NEXUS\nBEGIN DATA;\nMATRIX\na 01\n;\nEND;\n", "NEXUS"),
        ("\n<!DOCTYPE html>\n<html>\n", "HTML"),
        ("<table border=1>\n<tr><td>1</td></tr></table>", "HTML"),
        ("<?xml version=\"1.0\"?>\n<Workbook/>", "XML"),
        (
            "<matrix>\n<row>1 0</row>\n<row>0 1</row>\n</matrix>\n",
            "XML",
        ),
        ("{\n  \"nodes\": [1, 2],\n  \"links\": []\n}\n", "JSON"),
        ("[{\"a\":1,\"b\":0},{\"a\":0,\"b\":1}]", "JSON"),
        ("[\n [1, 0],\n [0, 1]\n]\n", "JSON"),
        ("[[ 1 0 12]\n [ 0 1 3]]\n", "printed array"),
        ("version https://git-lfs.github.com/spec/v1\n", "git lfs"),
    ] {
        is_named(file.as_bytes(), name);
        let wide = file.encode_utf16().flat_map(u16::to_le_bytes);
        is_named(&Vec::from_iter(wide), name);
    }
    let one_relation = "DL N=2\nDATA:\n0 1\n1 0\n";
    reads_as(one_relation, &auto().skip_lines(2), "0 1 / 1 0");
}

#[test]
fn no_label_is_taken_for_a_signature() {
    let labels = "DL DLN dl PAR1 ARROW1 FEA1 CDF MATLAB RDX3 X A graph Graph digraph Creator version \
        strict nodedef #NEXUS *a <html> <table> <graphml> <i>Parus</i> <5mm {a} [[1]] [a] \
        %PDF @relation ustar";
    for label in labels.split(' ') {
        for separator in [",", ";", "\t", " "] {
            for file in [
                format!("{label} n N\na 1 0\nb 2 3\n"),
                format!("{label} 1 0\nb 2 3\n"),
                format!("{label} N\n1 0\n2 3\n"),
            ] {
                reads_as(file.replace(' ', separator), &auto(), "1 0 / 2 3");
            }
        }
    }
}
