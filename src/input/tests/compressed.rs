use std::io::Write;

use super::workbook::{cells, workbook};
use super::*;
use crate::Problem;

const GZIP: &[u8] = include_bytes!("../../../tests/faults/small.txt.gz");
const BZIP2: &[u8] = include_bytes!("../../../tests/faults/small.txt.bz2");
const XZ: &[u8] = include_bytes!("../../../tests/faults/small.txt.xz");
const ZSTD: &[u8] = include_bytes!("../../../tests/faults/small.txt.zst");
/// One matrix, as each program compressed it.
const SAVED: [(&str, &[u8]); 4] = [("gzip", GZIP), ("bzip2", BZIP2), ("xz", XZ), ("zstd", ZSTD)];
const ENTRIES: &str = "1 0 1 / 0 1 1 / 1 1 0";

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_part_of_a_file_is_read() {
    for (_, file) in SAVED {
        reads_as(file, &auto(), ENTRIES);
        reads_as(gzip(file), &auto(), ENTRIES);
        reads_as(file.repeat(2), &auto(), &format!("{ENTRIES} / {ENTRIES}"));
    }
    let after_skipped_frame = [b"\x50\x2a\x4d\x18\x01\0\0\0?", ZSTD].concat();
    reads_as(after_skipped_frame, &auto(), ENTRIES);
    reads_as("BZh9,x\n1,0\n", &auto(), "1 0");
}

#[test]
fn every_format_can_be_compressed() {
    reads_as(gzip("a x\na y\n"), &auto().edges(true), "1 1");
    let file = gzip("%%MatrixMarket matrix array real general\n1 1\n7\n");
    reads_as(file, &auto(), "7");
    reads_as(gzip(workbook(&[cells("A1=1 B1=0")])), &auto(), "1 0");
    let problem = Problem::margins_from_reader(&gzip("1 2 0\n2\n1 1\n")[..]).unwrap();
    assert_eq!(problem.cols(), [1, 1]);
}

#[test]
fn a_file_that_is_cut_short_or_damaged_is_never_read_in_part() {
    for (format, file) in SAVED {
        for end in 10..file.len() {
            refused(&file[..end], &auto(), &[format, "cut short"]);
            let cut = [file, &file[..end]].concat();
            refused(cut, &auto(), &[format, "cut short"]);
        }
        for at in 0..file.len() {
            let mut damaged = file.to_vec();
            damaged[at] ^= 1;
            if let Ok(data) = Dataset::from_reader(&damaged[..], &auto()) {
                assert_eq!(entries(&data), ENTRIES, "byte {at} of {format}");
            }
        }
    }
}

#[test]
fn the_limit_applies_to_what_is_unpacked() {
    let mebibyte = zstd::encode_all(&[b'\n'; 1 << 20][..], 1).unwrap();
    let words = ["unpacked", "256 MiB"];
    too_large(mebibyte.repeat(100_000), &auto(), &words);
}

#[test]
fn r_data_and_archives_are_named() {
    let object = b"X\n\0\0\0\x03\0\x04\x02\x02\0\x03\x05\0";
    let workspace = [b"RDX3\n", &object[..]].concat();
    let tar = [&[b'a'; 8][..], &[0; 249], b"ustar\0", &[0; 249]].concat();
    for (file, word) in [
        (&object[..], "readRDS"),
        (b"A\n3\n262658\n197888\n5\nUTF-8\n13\n", "readRDS"),
        (&workspace, "load("),
        (b"RDA2\nA\n2\n262658\n131840\n1026\n", "load("),
        (&tar, "tar archive"),
    ] {
        refused(file, &auto(), &[word]);
        refused(gzip(file), &auto(), &[word]);
    }
    reads_as("A\n3\n2\n0\n", &auto(), "3 / 2 / 0");
}
