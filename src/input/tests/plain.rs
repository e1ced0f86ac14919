//! Files with one reading.

use super::*;
use crate::Kind;

const ENTRIES: &str = "1 0 4 / 0 2 1 / 3 1 0";

#[test]
fn separators_line_ends_and_spellings() {
    for file in [
        "1 0 4\n0 2 1\n3 1 0",
        "  1   0\t4 \r\n\t0 2  1\r\n   \r\n3\u{a0}1 0\r\n\r\n\x1a",
        "1,0,4\r0,2,1\r3,1,0\r",
        "1, 0, 4,\r\r\n0, 2, 1\r\r\n3, 1, 0,,\r\r\n,,,\r\r\n",
        "1,\t0,\t4\n0,\t2,\t1\n3,\t1,\t0\n",
        "\u{feff}1;0;4\n0;2;1\n3;1;0\n",
        "```csv\n1,0,4\n0,2,1\n3,1,0\n```\n",
        "sep=|\n1|0|4\n0|2|1\n3|1|0\n",
        "\t1\t0\t4\t\n\t0\t2\t1\t\n\t3\t1\t0\t\n",
        "\"1\",\"0\",\"4\"\n\"0\",\"2\",\"1\"\n\"3\",\"1\",\"0\"\n",
        "1,0;0,0;4,0\n0,0;2,0;1,0\n3,0;1,0;0,0\n",
        "1,0 0,0 4,0\n0,0 2,0 1,0\n3,0 1,0 0,0\n",
        "\"1,0\",\"0,0\",\"4,0\"\n0,2,1\n3,1,0\n",
        "1.000 0.000 4.000\n0.000 2.000 1.000\n3.000 1.000 0.000\n",
        "# made by numpy\n1.0e+00 0.0e+00 4e0\nFALSE 2. TRUE\n+3 true -0\n",
        "Survey of the northern islands in 2019\n\n1 0 4\n0 2 1\n3 1 0\n",
    ] {
        gives(file, &auto(), &format!(" / : {ENTRIES}"));
    }
}

#[test]
fn labels_on_both_sides() {
    for file in [
        "\"\",\"x\",\"y\",\"z\"\n\"a\",1,0,4\n\"b\",0,2,1\n\"c\",3,1,0\n",
        "\u{feff}\"\";\"x\";\"y\";\"z\"\n\"a\";1;0;4\n\"b\";0;2;1\n\"c\";3;1;0\n",
        "\"x\" \"y\" \"z\"\n\"a\" 1 0 4\n\"b\" 0 2 1\n\"c\" 3 1 0\n",
        "x\ty\tz\na\t1\t0\t4\nb\t0\t2\t1\nc\t3\t1\t0\n",
        "   x y z\na  1 0 4\nb  0 2 1\nc  3 1 0\n",
        "species, \"x\" , \"y\", z\n a ,1,0,4\nb,0,2,1\nc,3,1,0\n",
        " ,x,y,z,\r\na,1,0,4,\r\nb,0,2,1,\r\nc,3,1,0,\r\n",
        "Birds,,,\n,,,\n,x,y,z\na,1,0,4\nb,0,2,1\nc,3,1,0\n",
        "Birds, by island\nspecies\tx\ty\tz\na\t1\t0\t4\nb\t0\t2\t1\nc\t3\t1\t0\n",
        "# from a biom file\n#OTU ID\tx\ty\tz\na\t1\t0\t4\nb\t0\t2\t1\nc\t3\t1\t0\n",
        "Birds, 2019\n,x,y,z\na,1,0,4\nb,0,2,1\nc,3,1,0\n",
        "Table 1: some birds\nsp x y z\na 1 0 4\nb 0 2 1\nc 3 1 0\n",
        ",species,x,y,z\n0,a,1,0,4\n1,b,0,2,1\n2,c,3,1,0\n",
    ] {
        gives(file, &auto(), &format!("a|b|c / x|y|z: {ENTRIES}"));
    }
}

#[test]
fn labels_of_other_kinds() {
    for (file, expected) in [
        ("x,y,z\n1,0,4\n0,2,1\n3,1,0\n", " / x|y|z"),
        ("a,1,0,4\nb,0,2,1\nc,3,1,0\n", "a|b|c / "),
        (",0,1,2\n0,1,0,4\n1,0,2,1\n2,3,1,0\n", "0|1|2 / 0|1|2"),
        (
            ",2001,2002,2003\nb,1,0,4\nNA,0,2,1\n7,3,1,0\n",
            "b|NA|7 / 2001|2002|2003",
        ),
        (
            "\"7\" \"5\" \"6\"\n\"9\" 1 0 4\n\"2\" 0 2 1\n\"4\" 3 1 0\n",
            "9|2|4 / 7|5|6",
        ),
        (
            "Species,1T,1M,6\n#a,1,0,4\n#b,0,2,1\n#c,3,1,0\n",
            "#a|#b|#c / 1T|1M|6",
        ),
        (
            "Site 1\t1\t0\t4\nSite 2\t0\t2\t1\nSite 3\t3\t1\t0\n",
            "Site 1|Site 2|Site 3 / ",
        ),
        ("k;p,1,0,4\nk;q,0,2,1\nk;r,3,1,0\n", "k;p|k;q|k;r / "),
        (
            "\"a,\"\"b\"\"\",1,0,4\n\"c\nd\",0,2,1\ne,3,1,0\n",
            "a,\"b\"|c\nd|e / ",
        ),
        (
            "\"a \\\"b\\\" c\" 1 0 4\n\"d\" 0 2 1\n\"e\" 3 1 0\n",
            "a \"b\" c|d|e / ",
        ),
    ] {
        gives(file, &auto(), &format!("{expected}: {ENTRIES}"));
    }
}

#[test]
fn a_long_preamble_hides_no_separator() {
    let file = "# a note\n\n".repeat(300) + "a b,1,0\nc d,0,1\n";
    reads_as(file, &auto(), "1 0 / 0 1");
}

#[test]
fn small_plain_matrices_need_no_flag() {
    for matrix in [
        "1",
        "1 1 0 1",
        "1 / 1 / 0 / 1",
        "1 / 2 / 3",
        "1 1 / 1 1",
        "1 0 / 0 1 / 1 1",
        "1 2 / 3 4",
        "2 0 / 0 2",
        "1 2 3 / 4 5 6 / 7 8 9",
        "1 2 3 4 / 5 6 7 8",
        "12 20 18 / 25 51 28 / 9 28 14",
        "68 119 26 7 / 20 84 17 94 / 15 54 14 10 / 5 29 14 16",
        "2000 1900 / 1850 1950",
    ] {
        for separator in [" ", ",", ";", "\t"] {
            let file = matrix.replace(" / ", "\n").replace(' ', separator);
            reads_as(file, &auto(), matrix);
        }
    }
}

#[test]
fn encodings() {
    let file = "\tÎle du Nord\tsüd\r\nMésange à tête noire\t1\t0\r\nb\t1\t1\r\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{file}");
    let saved: [Vec<u8>; 5] = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(file, u16::to_le_bytes),
        utf16(file, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(file).0.into(),
    ];
    for bytes in &saved {
        let data = read(bytes, &auto());
        assert_eq!(labels(&data), "Mésange à tête noire|b / Île du Nord|süd");
        assert_eq!(entries(&data), "1 0 / 1 1");
    }
    warns(&saved[4], &auto(), &["windows-1252", "--encoding"]);
    let czech = encoding_rs::WINDOWS_1250.encode("č,1,0\nř,0,1\n").0;
    assert_eq!(labels(&read(&czech, &auto().encoding("cp1250"))), "č|ř / ");
    refused(&czech, &auto().encoding("utf-8"), &["line 1", "UTF-8"]);
    let words = ["klingon", "--encoding"];
    refused(&czech, &auto().encoding("klingon"), &words);
}

#[test]
fn presence_and_kind() {
    let counts = ",x,y\na,1,0\nb,7,1\n";
    let data = read(counts, &auto());
    let error = data.problem(Kind::Binary).unwrap_err().to_string();
    let words = ["line 3, column 2", "--kind integer", "--presence"];
    mentions(&error, &words);
    assert_eq!(data.problem(Kind::Integer).unwrap().rows(), [1, 8]);
    assert_eq!(contents(&data.transposed()), "x|y / a|b: 1 7 / 0 1");
    let file = "0.2,0,1e-30\n7,0.0,1e30\n";
    reads_as(file, &auto().presence(true), "1 0 1 / 1 0 1");
    let words = ["line 2, column 1", "negative"];
    refused("1,0\n-1,1\n", &auto().presence(true), &words);
}

#[test]
fn what_is_no_matrix() {
    refused("", &auto(), &["empty"]);
    refused(" \n,,\n", &auto(), &["empty"]);
    refused("a,b,c\n", &auto(), &["no row of numbers"]);
    refused(b"redb\x1a\n\xa9\r\n\0\0", &auto(), &["--table"]);
    let words = ["line 2", "not a text file"];
    refused(b"1,0\n\0\x01\x02\xff", &auto(), &words);
    let ragged = "a,".repeat(100_000) + &"\nb,c".repeat(100_000);
    too_large(ragged, &auto(), &["cells", "--lists"]);
    let endless = Dataset::from_reader(std::io::repeat(b'1'), &auto()).unwrap_err();
    mentions(&endless.to_string(), &["256 MiB"]);
    too_large("1\n".repeat(1_000_200), &auto(), &["1000000 rows"]);
}
