//! Stand-ins for real files that need more than a plain reading. Advice is tested by following it.

use std::fs;
use std::path::Path;

use crate::support::{Folder, Run};

fn fixture(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/faults");
    fs::read(folder.join(name)).unwrap()
}

fn count(file: impl AsRef<[u8]>, flags: &str) -> Run {
    Folder::new().run_with_input(&format!("count - {flags}"), file)
}

/// The first flag that a message says to pass, with its value.
fn advice(message: &str) -> Option<String> {
    let mut words = message.split_once("pass --")?.1.split(' ');
    let flag = words.next()?.trim_end_matches([',', ';']);
    Some(
        match flag.ends_with("-columns") || flag == "drop-rows" || flag == "kind" {
            true => format!("--{flag} {}", words.next()?),
            false => format!("--{flag}"),
        },
    )
}

/// Adds the first flag of each error or warning to `flags`, until none is named.
#[track_caller]
fn follow(file: impl AsRef<[u8]>, flags: &str) -> Run {
    let mut flags = flags.to_owned();
    for _ in 0..5 {
        let run = count(&file, &flags);
        match run.stderr.lines().rev().find_map(advice) {
            Some(flag) => flags += &format!(" {flag}"),
            None => {
                run.ok();
                return run;
            }
        }
    }
    panic!("the advice has no end: {flags}");
}

#[test]
fn advice_leads_to_the_right_matrix() {
    for (name, flags, matrix) in [
        ("short-header-two-rows.tsv", "", "4 x 3, total 7;"),
        ("short-header-two-rows.tsv", "--presence", "4 x 3, total 7;"),
        ("coordinates.csv", "", "4 x 3, total 21,"),
        ("coordinates.csv", "--presence", "4 x 3, total 7;"),
        ("covariate.csv", "", "6 x 4, total 12;"),
        ("covariate.csv", "--presence", "6 x 4, total 12;"),
        ("covariate.csv", "--kind integer", "6 x 4, total 12;"),
        ("long-table.tsv", "", "3 x 3, total 5;"),
        ("mutations.maf", "", "3 x 3, total 4;"),
        ("two-label-columns-and-totals.csv", "", "4 x 3, total 7;"),
        ("gene-lists.m2", "", "4 x 6, total 10;"),
        ("hosts-sampled.csv", "--presence", "5 x 4, total 10;"),
        ("numeric-ids.csv", "", "4 x 3, total 7;"),
        ("numeric-ids.csv", "--kind integer", "4 x 3, total 7;"),
        ("numeric-id-long.tsv", "--presence", "3 x 3, total 6;"),
        ("two-word-names.csv", "", "3 x 3, total 6;"),
        ("table.biom", "", "2 x 2, total 6;"),
    ] {
        follow(fixture(name), flags).says(&[matrix]);
    }
    count(fixture("long-table.tsv"), "").fails(2, &["--edge-columns haul,species "]);
    count(fixture("mutations.maf"), "").fails(2, &["--edge-columns gene,sample "]);
}

#[test]
fn files_that_need_no_advice() {
    for (name, flags, words) in [
        (
            "short-header-two-rows.tsv",
            "--header=2",
            "\"north 25\" to \"south 25\"",
        ),
        ("times-as-headers.xlsx", "", "\"06:00\" to \"18:00\""),
        ("taxonomy-with-na.txt", "", "4 x 3, total 7;"),
        ("label-columns-with-blanks.csv", "", "4 x 3, total 7;"),
        ("otu-taxonomy-last.tsv", "--presence", "3 x 3, total 6;"),
        ("small.txt.gz", "", "3 x 3, total 6;"),
        ("small.txt.bz2", "", "3 x 3, total 6;"),
        ("small.txt.xz", "", "3 x 3, total 6;"),
        ("small.txt.zst", "", "3 x 3, total 6;"),
    ] {
        count(fixture(name), flags).says(&[words]).ok();
    }
    let totals = count(fixture("two-label-columns-and-totals.csv"), "--drop-totals");
    assert_eq!(totals.ok(), "12\n");
    count(fixture("unsaved-formulas.xlsx"), "").fails(2, &["cell C1", "open", "save"]);
    count(fixture("small.rda"), "").fails(2, &["R data", "load(", "write.csv"]);
    count(fixture("two-relations.dl"), "").fails(2, &["UCINET DL"]);
    count(fixture("point-records.csv"), "").fails(2, &["like coordinates"]);
    count(fixture("point-records.csv"), "--presence").says(&["like coordinates"]);
}

#[test]
fn a_test_without_the_sampling_effort() {
    let dir = Folder::new();
    dir.write("fleas.csv", fixture("hosts-sampled.csv"));
    let line = "test fleas.csv --presence --statistic nodf";
    let flag = advice(&dir.run(line).stderr).unwrap();
    assert!(dir.run(&format!("{line} {flag}")).ok().contains("6.25"));
}

#[test]
fn many_covariates_are_left_out_by_one_range() {
    let headings = String::from_iter((2..39).map(|k| format!("v{k},")));
    let mut file = format!("site,depth,{headings}p,q,r\n");
    for (i, species) in ["1,0,1", "0,1,1", "1,1,0", "1,0,0"].iter().enumerate() {
        let soil = String::from_iter((1..39).map(|k| format!("{}.5,", k * (i * i + 2) % 7)));
        file += &format!("s{i},{soil}{species}\n");
    }
    count(&file, "--presence").says(&["--drop-columns 2-39 "]);
    follow(&file, "").says(&["4 x 3, total 7;"]);
}

#[test]
fn a_test_without_the_coordinates() {
    let dir = Folder::new();
    dir.write("fish.csv", fixture("coordinates.csv"));
    for side in ["", "--transpose"] {
        let line = format!("test fish.csv --presence --statistic nodf {side}");
        let flag = advice(&dir.run(&line).stderr).unwrap();
        assert_eq!(flag, "--drop-columns Latitude,Longitude,Depth");
        assert!(dir.run(&format!("{line} {flag}")).ok().contains("33.3"));
    }
}

/// A table with these lines as its rows, or as its columns.
fn table(lines: &[(&str, &str)], as_rows: bool) -> String {
    let mut cells = vec![["", "A", "B", "C", "D", "E"].to_vec()];
    let fields = |&(name, values): &(_, _)| [name].into_iter().chain(str::split(values, ' '));
    cells.extend(lines.iter().map(|line| fields(line).collect()));
    if !as_rows {
        cells = (0..6)
            .map(|j| cells.iter().map(|row| row[j]).collect())
            .collect();
    }
    cells.iter().map(|row| row.join(",") + "\n").collect()
}

#[test]
fn a_covariate_anywhere_is_left_out_by_following_the_advice() {
    let binary = ["1 0 1 1 0", "0 1 1 0 1", "1 1 0 0 0", "0 0 1 1 1"];
    let counts = ["3 0 12 1 0", "0 2 5 0 7", "7 1 0 0 0", "0 0 4 9 1"];
    // The names without a meaning stand for those in other languages.
    let covariates = [
        ("year", "2001 2001 2002 2004 2004"),
        ("Jahr", "2001 2003 2002 2007 2004"),
        ("Altitude (m)", "0 15 4 120 8"),
        ("Höhe", "350 1200 410 980 350"),
        ("v 1", "-3.25 -3.5 -2.75 -4.5 -3.1"),
        ("v2", "6.5 7.2 NA 5.9 7"),
        ("v3", "250 250 250 250 250"),
        ("sex", "1 1 0 0 1"),
        ("habitat", "wood bog wood fen bog"),
    ];
    for (k, covariate) in covariates.into_iter().enumerate() {
        for (at, as_rows) in [0, 2, 4]
            .into_iter()
            .flat_map(|at| [(at, true), (at, false)])
        {
            let runs = [
                (binary, ""),
                (counts, "--presence"),
                (binary, "--kind integer"),
            ];
            let (data, flags) = runs[(k + at / 2) % 3];
            let mut lines: Vec<_> = ["p", "q", "r", "s"].into_iter().zip(data).collect();
            lines.insert(at, covariate);
            let shape = if as_rows { "4 x 5" } else { "5 x 4" };
            let run = follow(table(&lines, as_rows), flags);
            run.says(&[&format!("{shape}, total 11;")]);
        }
    }
}

#[test]
fn other_advice_is_followed_too() {
    for (file, matrix) in [
        // A column of remarks that nobody made, and one that holds a number.
        (",x,y,notes\na,1,0,\nb,1,1,\n", "2 x 2, total 3;"),
        (
            ",x,y,notes\na,1,0,wet\nb,1,1,3\nc,0,1,dry\n",
            "3 x 2, total 4;",
        ),
        (
            ",x,y\na,1,0\nb,1,1\nSource: the atlas,,\n",
            "2 x 2, total 3;",
        ),
        // Long tables with zeros, with a row index, and with more than one number.
        (
            "site,species,seen\nA,p,1\nA,q,0\nB,p,1\nB,q,1\n",
            "2 x 2, total 3;",
        ),
        (
            ",site,species,count\n1,A,p,1\n2,A,q,0\n3,B,p,1\n4,B,q,1\n",
            "2 x 2, total 3;",
        ),
        (
            "site,species,mass,n\nA,p,2.5,1\nA,q,0,0\nB,p,7,1\nB,q,1.5,1\n",
            "2 x 2, total 3;",
        ),
        (
            ",site,species,seen,lat,lon\n1,A,p,1,5,7\n2,A,q,0,5,7\n3,B,p,1,6,9\n4,B,q,1,6,9\n",
            "2 x 2, total 3;",
        ),
        // A matrix in which no column tells the rows apart.
        (
            "site,season,p,q,r,s\nA,wet,1,0,1,0\nA,dry,0,1,1,1\nB,wet,1,1,0,0\n",
            "3 x 4, total 7;",
        ),
        // Lists as a spreadsheet saves them.
        ("p1,a,b,c\np2,b,,\np3,a,c,\n", "3 x 3, total 6;"),
        // The covariate's number is another column's heading.
        (
            ",1,2,5,depth m\na,1,0,1,7.5\nb,0,1,1,3.5\nc,1,1,0,4.5\n",
            "3 x 3, total 6;",
        ),
    ] {
        follow(file, "").says(&[matrix]);
    }
}

#[test]
fn flags_to_drop_can_be_repeated_and_take_commas() {
    let dir = Folder::new();
    dir.write(
        "m.csv",
        ",\"Depth, m\",x,y,z\na,5,1,0,1\nb,7,1,1,0\nc,9,0,1,0\n",
    );
    let mut command = dir.command("count m.csv --drop-columns z --drop-rows 4");
    let run: Run = command
        .args(["--drop-columns", "Depth, m"])
        .output()
        .unwrap()
        .into();
    run.says(&["2 x 2, total 3;", "\"x\" to \"y\""]).ok();
    dir.run("count --rows 1 --cols 1 --drop-rows 1")
        .fails(2, &["MATRIX"]);
}
