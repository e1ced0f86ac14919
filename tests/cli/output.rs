//! The formats, and the file that `-o` names.

use std::fmt::Write;

use crate::support::{BIRDS, FINCHES, Folder};

#[test]
fn all_formats_hold_the_same_samples() {
    let dir = Folder::new();
    for problem in [FINCHES, "--kind integer --rows 12,0,130 --cols 9,13,120"] {
        let draw = |format| {
            dir.run(&format!(
                "sample {problem} --seed 2 --start 8 -n 50 --format {format}"
            ))
        };
        let parse = |line| serde_json::from_str(line).unwrap();
        let jsonl = draw("jsonl");
        let samples: Vec<Vec<Vec<u8>>> = jsonl.ok().lines().map(parse).collect();
        let (height, width) = (samples[0].len(), samples[0][0].len());

        let numbers: String = (1..=width).map(|j| format!(",{j}")).collect();
        let (mut text, mut csv) = (String::new(), format!("sample,row{numbers}\n"));
        let mut edges = String::from("sample,row,column,weight\n");
        for (index, matrix) in (8..).zip(&samples) {
            for (i, row) in (1..).zip(matrix) {
                let entries: Vec<_> = row.iter().map(u8::to_string).collect();
                writeln!(text, "{}", entries.join(" ")).unwrap();
                writeln!(csv, "{index},{i},{}", entries.join(",")).unwrap();
                for (j, weight) in (1..).zip(row).filter(|edge| *edge.1 > 0) {
                    writeln!(edges, "{index},{i},{j},{weight}").unwrap();
                }
            }
            text.push('\n');
        }
        assert_eq!(draw("text").ok(), text);
        assert_eq!(draw("csv").ok(), csv);
        assert_eq!(draw("edges").ok(), edges);
        let npy = draw("npy").stdout;
        let (header, data) = npy.split_at(128);
        assert!(String::from_utf8_lossy(header).contains(&format!("(50, {height}, {width})")));
        assert_eq!(data, samples.concat().concat());
    }
}

#[test]
fn no_samples_leave_only_the_header() {
    let dir = Folder::new();
    let draw = |format| dir.run(&format!("sample --rows 1 --cols 1 -n 0 --format {format}"));
    assert_eq!(
        (draw("text").ok(), draw("csv").ok()),
        ("", "sample,row,1\n")
    );
    assert_eq!(draw("npy").stdout.len(), 128);
}

#[test]
fn labels_stay_text() {
    let dir = Folder::new();
    dir.write(
        "m.csv",
        ",=1+1,\"@a,\"\"b\"\"\",<i>é\n+x,1,1,0\n\"-y;\nz\",0,0,0\n",
    );
    assert_eq!(
        dir.run("sample m.csv --format csv").ok(),
        "sample,row,'=1+1,\"'@a,\"\"b\"\"\",<i>é\n0,'+x,1,1,0\n0,\"'-y;\nz\",0,0,0\n"
    );
    assert_eq!(
        dir.run("sample m.csv --format edges").ok(),
        "sample,row,column,weight\n0,'+x,'=1+1,1\n0,'+x,\"'@a,\"\"b\"\"\",1\n"
    );
}

#[test]
fn a_sample_reads_back() {
    let dir = Folder::new();
    dir.write("birds.csv", BIRDS);
    for (format, flags) in [
        ("text", ""),
        ("edges", "--edges"),
        ("csv", "--row-labels=2"),
    ] {
        let sample = dir.run(&format!("sample birds.csv --seed 1 --format {format}"));
        assert_eq!(
            dir.run_with_input(&format!("count - {flags}"), sample.ok())
                .ok(),
            "21\n"
        );
    }
}

#[test]
fn a_file_is_replaced_only_by_a_whole_one() {
    let dir = Folder::new();
    dir.write("out", "old");
    dir.run("sample --rows 3,1 --cols 2,2,0 -o out")
        .fails(1, &[]);
    assert_eq!(dir.read("out"), b"old");
    assert_eq!(dir.run("sample --rows 2,1 --cols 2,1 -o out").ok(), "");
    assert_eq!(dir.read("out"), b"1 1\n1 0\n\n");
    assert_eq!(dir.run("sample --rows 1 --cols 1 -o -").ok(), "1\n\n");
    assert_eq!(dir.files(), ["out"]);
    dir.run("sample --rows 1 --cols 1 -o out.npy")
        .says(&["--format npy"])
        .ok();
}

#[test]
fn inputs_and_tables_are_never_overwritten() {
    let dir = Folder::new();
    dir.write("birds.csv", BIRDS);
    dir.run("build-table birds.csv --table t").ok();
    let table = dir.read("t");
    dir.write("other", &table);
    std::fs::hard_link(dir.path("birds.csv"), dir.path("link")).unwrap();
    for (output, cause) in [
        ("./birds.csv", "input"),
        ("link", "input"),
        ("t", "table"),
        ("other", "table"),
    ] {
        dir.run(&format!("sample birds.csv --table t -o {output}"))
            .fails(2, &[cause]);
    }
    assert_eq!(dir.read("birds.csv"), BIRDS.as_bytes());
    assert!(dir.read("t") == table && dir.read("other") == table);
}

#[test]
fn the_output_is_checked_before_any_work() {
    let dir = Folder::new();
    for output in ["missing/out", ".", "new/"] {
        let run = dir.run(&format!(
            "sample --rows 100^200 --cols 100^200 --force -o {output}"
        ));
        run.fails(2, &["cannot write", output]);
    }
    assert!(dir.files().is_empty());
}
