//! Forbidden cells, strata and pairs through the command.

use std::collections::BTreeSet;

use crate::support::{BIRDS, Folder};

const CYCLE: &str = ",a,b,c\na,0,1,0\nb,0,0,1\nc,1,0,0\n";

fn distinct(dir: &Folder, line: &str) -> usize {
    let run = dir.run(&format!("{line} --format jsonl"));
    BTreeSet::from_iter(run.ok().lines()).len()
}

#[test]
fn a_directed_cycle_gets_a_note_and_then_both_matrices() {
    let dir = Folder::new();
    dir.write("cycle.csv", CYCLE);
    dir.write("shuffled.csv", ",c,a,b\na,0,0,1\nb,1,0,0\nc,0,1,0\n");
    dir.write("missing.csv", ",a,b,c\na,NA,1,0\nb,0,NA,1\nc,1,0,NA\n");
    dir.write("edges.csv", "from,to\na,b\nb,c\nc,a\n");
    dir.write("mask.txt", "1 0 0\n0 1 0\n0 0 1\n");
    dir.run("sample cycle.csv").says(&["--no-diagonal"]).ok();
    dir.run("build-table cycle.csv --table t").ok();
    for problem in [
        "cycle.csv --no-diagonal",
        "shuffled.csv --no-diagonal",
        "missing.csv --na-forbidden",
        "edges.csv --edges --no-diagonal",
        "cycle.csv --forbid mask.txt",
        "--rows 1^3 --cols 1^3 --no-diagonal",
    ] {
        assert_eq!(distinct(&dir, &format!("enumerate {problem}")), 2);
        for method in ["exact", "chain"] {
            let line = format!("sample {problem} -n 60 --seed 1 --method {method}");
            assert_eq!(distinct(&dir, &line), 2, "{line}");
            assert!(!dir.run(&line).stderr.contains("--no-diagonal"));
        }
    }
    assert_eq!(
        distinct(&dir, "sample --table t --no-diagonal -n 60 --seed 1"),
        2
    );
    let npy = dir.run("enumerate --rows 1^5 --cols 1^5 --no-diagonal --format npy");
    assert!(String::from_utf8_lossy(&npy.stdout).contains("(44, 5, 5)"));
}

#[test]
fn no_command_ignores_a_constraint() {
    let dir = Folder::new();
    dir.write("cycle.csv", CYCLE);
    dir.run("build-table cycle.csv --table t").ok();
    assert_eq!(
        dir.run("count --rows 1^9 --cols 1^9 --no-diagonal").ok(),
        "133496\n"
    );
    for command in [
        "count --table t",
        "build-table cycle.csv --table new",
        "build-table --table t",
        "sample cycle.csv --method proved",
    ] {
        dir.run(&format!("{command} --no-diagonal"))
            .fails(2, &["forbidden cells"]);
    }
    dir.write("groups.txt", "x\nx\ny\n");
    for problem in ["--table t", "--rows 1^3 --cols 1^3"] {
        dir.run(&format!("sample {problem} --col-strata groups.txt"))
            .fails(2, &["MATRIX"]);
    }
    dir.run("sample --table t --na-forbidden")
        .fails(2, &["MATRIX"]);
    let estimate = dir.run("estimate cycle.csv --no-diagonal --json").json();
    assert_eq!(estimate["auto"], "sequential");
}

#[test]
fn a_mask_that_does_not_fit_is_an_error_with_its_place() {
    let dir = Folder::new();
    dir.write("cycle.csv", CYCLE);
    let masks: [(&str, &[&str]); 4] = [
        (
            "0 1 0\n0 0 0\n0 0 0\n",
            &["row 1 (\"a\"), column 2 (\"b\")", "holds 1"],
        ),
        ("1 0\n0 1\n", &["mask.csv", "2 x 2", "3 x 3"]),
        (
            ",a,c,b\na,1,0,0\nb,0,0,0\nc,0,0,0\n",
            &["mask.csv", "column 2", "\"c\"", "\"b\""],
        ),
        ("2 0 0\n0 0 0\n0 0 0\n", &["mask.csv", "holds 2", "row 1"]),
    ];
    for (mask, words) in masks {
        dir.write("mask.csv", mask);
        for command in ["sample", "enumerate", "pairs", "test --statistic nodf"] {
            dir.run(&format!("{command} cycle.csv --forbid mask.csv"))
                .fails(2, words);
        }
    }
    dir.write("mask.csv", ",a,b,c\na,1,NA,0\nb,0,1,0\nc,0,0,1\n");
    dir.run("sample cycle.csv --forbid mask.csv")
        .fails(2, &["mask.csv", "--na-as-zero"]);
    dir.run("sample cycle.csv --forbid mask.csv --na-as-zero")
        .ok();
    dir.run("sample cycle.csv --forbid mask.csv -o mask.csv")
        .fails(2, &["input"]);
    let impossible = "sample --rows 2,1,0 --cols 2,1,0 --no-diagonal --method chain";
    dir.run(impossible).fails(1, &["row 1 needs 2", "only 1"]);
    dir.write("misspelt.csv", ",a,b,C\na,0,1,0\nb,0,0,1\nc,1,0,0\n");
    dir.run("sample misspelt.csv --no-diagonal")
        .says(&["warning: only 2 of the 3", "\"c\""])
        .ok();
}

#[test]
fn strata_multiply_and_a_table_serves_them() {
    let dir = Folder::new();
    dir.write(
        "m.csv",
        ",p,q,r,s,t\na,1,0,1,0,0\nb,0,1,0,1,0\nc,0,0,0,0,1\n",
    );
    dir.write("ordered.txt", "dry\ndry\nwet\nwet\nwet\n");
    dir.write(
        "labelled.csv",
        "site,region\nt,wet\np,dry\nr,wet\nq,dry\ns,wet\n",
    );
    for strata in ["ordered.txt", "labelled.csv"] {
        let problem = format!("m.csv --col-strata {strata}");
        assert_eq!(dir.run(&format!("count {problem}")).ok(), "12\n");
        assert_eq!(
            dir.run(&format!("build-table {problem} --table t --name m"))
                .ok(),
            "12\n"
        );
        assert_eq!(
            distinct(&dir, &format!("sample {problem} --table t -n 300 --seed 1")),
            12
        );
        // The file's columns keep their strata when they become rows.
        let test = format!("test {problem} --transpose --statistic s2 --json");
        assert_eq!(dir.run(&test).json()["samples"], 12);
    }
    assert!(dir.run("info t").ok().contains("m/wet"));
    dir.run("count m.csv --row-strata ordered.txt")
        .fails(2, &["ordered.txt"]);
}

#[test]
fn pairs_are_written_in_order_with_labels_that_stay_text() {
    let dir = Folder::new();
    dir.write("birds.csv", BIRDS.replace("\na,", "\n\"=a,<1>\","));
    dir.run("pairs birds.csv -o pairs.csv --plot pairs.svg")
        .says(&["6 pairs", "all 21 matrices"])
        .ok();
    let csv = String::from_utf8(dir.read("pairs.csv")).unwrap();
    let mut lines = csv.lines();
    assert_eq!(
        lines.next(),
        Some("row_a,row_b,observed,mean,sd,ses,p_value,q_value,p_family")
    );
    let starts = [
        "\"'=a,<1>\",b,2,",
        "\"'=a,<1>\",c,2,",
        "\"'=a,<1>\",d,1,",
        "b,c,1,",
        "b,d,1,",
        "c,d,0,",
    ];
    assert!(
        starts
            .iter()
            .all(|start| lines.next().unwrap().starts_with(start)),
        "{csv}"
    );
    assert!(
        String::from_utf8(dir.read("pairs.svg"))
            .unwrap()
            .contains(">=a,&lt;1&gt;</text>")
    );

    dir.run("pairs birds.csv -o both.svg --plot ./both.svg")
        .fails(2, &["same file"]);
    assert_eq!(dir.files(), ["birds.csv", "pairs.csv", "pairs.svg"]);

    let run = dir.run("pairs birds.csv -n 10 --seed 1 --json --method chain --steps 50");
    let json = run.says(&["-n 239 would do"]).json();
    assert_eq!(
        (json["pairs"][0]["row_a"].as_str(), json["steps"].as_u64()),
        (Some("=a,<1>"), Some(50))
    );
    assert_eq!(
        (
            json["pairs"].as_array().unwrap().len(),
            &json["alternative"]
        ),
        (6, &"two-sided".into())
    );
}
