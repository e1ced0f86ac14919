//! Networks, and statistics with entries.

use crate::support::{BIRDS, Folder};

fn faults() -> Folder {
    let folder = Folder::new();
    for name in [
        "undirected-path.csv",
        "network.graphml",
        "two-mode.net",
        "one-set-of-names.csv",
        "cannibal.csv",
    ] {
        let path = format!("{}/tests/faults/{name}", env!("CARGO_MANIFEST_DIR"));
        folder.write(name, std::fs::read(path).unwrap());
    }
    folder
}

#[test]
fn a_symmetric_matrix_is_led_to_the_undirected_null() {
    let folder = faults();
    for flag in ["", "--no-diagonal"] {
        let run = folder.run(&format!("enumerate undirected-path.csv --quiet {flag}"));
        run.says(&["warning: the matrix is symmetric", "--undirected"])
            .ok();
    }
    let run = folder.run("enumerate undirected-path.csv --undirected --format edges --quiet");
    assert_eq!((run.ok().lines().count(), &*run.stderr), (1 + 2 * 3, ""));
    folder.write(
        "turned.csv",
        ",d,c,b,a\na,0,0,1,0\nb,0,1,0,1\nc,1,0,1,0\nd,0,1,0,0\n",
    );
    assert_eq!(
        folder
            .run("enumerate turned.csv --undirected --format edges")
            .ok(),
        run.ok()
    );
    folder.write("arcs.csv", ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,0,0\n");
    folder
        .run("count arcs.csv --undirected")
        .fails(2, &["row 2 (\"b\"), column 3 (\"c\") holds 1", "symmetric"]);
}

#[test]
fn network_files_say_what_they_are() {
    let folder = faults();
    assert_eq!(
        folder
            .run("count network.graphml")
            .says(&["3 x 3, total 3, directed"])
            .ok(),
        "2\n"
    );
    assert_eq!(
        folder
            .run("count two-mode.net")
            .says(&["2 x 3, total 4"])
            .ok(),
        "2\n"
    );
    let run = folder.run("count one-set-of-names.csv --edges");
    run.says(&[
        "4 of the 6 names are on both sides",
        "--no-diagonal",
        "--undirected",
    ])
    .ok();
    assert_eq!(
        folder
            .run("count one-set-of-names.csv --edges --no-diagonal")
            .says(&["6 x 6"])
            .ok(),
        "72\n"
    );
    let web = "sample cannibal.csv --edges --header --no-diagonal --format edges --seed 1";
    folder
        .run(web)
        .fails(2, &["line 3", "--loops drop", "--loops keep"]);
    assert!(
        folder
            .run(&format!("{web} --loops keep"))
            .ok()
            .contains("0,pike,pike,1")
    );
    assert!(
        !folder
            .run(&format!("{web} --loops drop"))
            .ok()
            .contains("pike,pike")
    );
    folder.write("looped.txt", "1 1 0\n0 0 1\n1 0 0\n");
    folder
        .run("sample looped.txt --no-diagonal")
        .fails(2, &["row 1, column 1", "--loops drop"]);
}

#[test]
fn degrees_are_a_problem_or_have_a_reason() {
    let folder = Folder::new();
    let found = folder.run("count --degrees 3^10 --json").json();
    assert_eq!(
        (&found["count"], &found["undirected"]),
        (&"11180820".into(), &true.into())
    );
    assert_eq!(
        folder.run("count --rows 2^6 --cols 2^6 --undirected").ok(),
        "70\n"
    );
    for (degrees, reason) in [
        ("3,3,1,1", "Erdos-Gallai"),
        ("1,1,1", "odd"),
        ("4000000000,2", "largest"),
    ] {
        assert_eq!(
            folder
                .run(&format!("count --degrees {degrees}"))
                .says(&[reason])
                .ok(),
            "0\n"
        );
        assert_ne!(
            folder
                .run(&format!("sample --degrees {degrees}"))
                .says(&[reason])
                .status,
            Some(0)
        );
    }
    let estimate = folder.run("estimate --degrees 3^40 --json").json();
    assert_eq!(
        (&estimate["auto"], estimate["plan"].is_null()),
        (&"rejection".into(), true)
    );
    folder
        .run("sample --degrees 30^80")
        .fails(1, &["out of reach", "--method proved"]);
}

#[test]
fn what_a_graph_does_not_take_says_so() {
    let folder = faults();
    folder.write("groups.txt", "x\nx\ny\ny\n");
    folder.write("heavy.txt", "0 2\n2 0\n");
    let path = "undirected-path.csv --undirected";
    for (line, words) in [
        (format!("build-table {path} --table t"), "no table"),
        (format!("sample {path} --table t"), "no table"),
        (
            format!("sample {path} --forbid undirected-path.csv"),
            "--forbid",
        ),
        (
            format!("sample {path} --row-strata groups.txt"),
            "--row-strata",
        ),
        (format!("sample {path} --plan direct"), "--plan"),
        (format!("sample {path} --kind integer"), "no weights"),
        ("sample heavy.txt --undirected".into(), "--presence"),
        ("sample --degrees 1,1 --kind integer".into(), "no weights"),
        (
            "sample --rows 2,0 --cols 1,1 --undirected".into(),
            "--degrees",
        ),
        (
            "sample --degrees 1,1 --loops keep".into(),
            "--loops applies only",
        ),
        (
            "sample undirected-path.csv --loops keep".into(),
            "--no-diagonal or --undirected",
        ),
        (
            format!("test {path} --statistic reciprocity"),
            "for directed networks",
        ),
        (
            "test network.graphml --statistic triangles".into(),
            "--undirected",
        ),
        ("test two-mode.net --statistic triads".into(), "same nodes"),
    ] {
        folder.run(&line).fails(2, &[words]);
    }
    assert!(!folder.path("t").exists());
    let fixed = folder.run(&format!("test {path} --statistic triangles"));
    assert!(fixed.ok().contains("the margins fix this statistic"));
}

#[test]
fn entries_come_as_csv_json_and_a_plot() {
    let folder = Folder::new();
    folder.write("birds.csv", BIRDS.replace("\nd,", "\n=d<,"));
    let run = folder.run("test birds.csv --statistic cells --plot cells.svg");
    let lines = Vec::from_iter(run.says(&["cells: 20 entries, two-sided"]).ok().lines());
    assert_eq!(
        lines[0],
        "row,column,observed,mean,sd,ses,p_value,q_value,p_family"
    );
    assert!(lines.len() == 21 && lines[16].starts_with("'=d<,v,1,"));
    assert!(
        String::from_utf8(folder.read("cells.svg"))
            .unwrap()
            .contains("=d&lt; : v")
    );
    for (name, sets) in [
        ("s.gmt", "one\ta\tb\tc\ntwo\tany\ta\n"),
        ("s.txt", "one b c\ntwo a\n"),
        ("s.csv", "one,b,c\n\"two\",a,\n"),
    ] {
        folder.write(name, sets);
        let found = folder
            .run(&format!(
                "test birds.csv --statistic coverage --json --sets {name}"
            ))
            .json();
        let entries = found["entries"].as_array().unwrap().iter();
        let entries =
            Vec::from_iter(entries.map(|it| format!("{} {}", it["entry"], it["observed"])));
        assert_eq!(
            (entries.join(" "), &found["alternative"]),
            (r#""one" 4 "two" 4"#.into(), &"greater".into())
        );
    }
    folder.write("s.txt", "one b yeti\ntwo a Nessie\n");
    for (flags, words) in [
        (
            "coverage --sets s.txt",
            &["s.txt", "\"Nessie\", \"yeti\""][..],
        ),
        ("coverage", &["--sets"]),
        ("nodf --sets s.txt", &["only for --statistic coverage"]),
        ("cells,nodf", &["tested by itself"]),
        ("nodf --null-values birds.csv", &["this command's input"]),
        ("nodf --null-values x.csv -o x.csv", &["the same file"]),
    ] {
        folder
            .run(&format!("test birds.csv --statistic {flags}"))
            .fails(2, words);
    }
}

#[test]
fn null_values_are_those_of_the_report() {
    let folder = Folder::new();
    folder.write("birds.csv", BIRDS);
    for (statistic, header) in [
        ("c-score,nodf", "sample,c-score,nodf"),
        ("cells", "sample,a:v,a:w,"),
    ] {
        let line = format!(
            "test birds.csv --statistic {statistic} --method chain -n 50 --seed 1 --json --null-values v.csv"
        );
        let (found, text) = (
            folder.run(&line).json(),
            String::from_utf8(folder.read("v.csv")).unwrap(),
        );
        let second = text
            .lines()
            .skip(1)
            .map(|it| it.split(',').nth(2).unwrap().parse::<f64>().unwrap());
        let mean = found.get("entries").unwrap_or(&found)[1]["mean"]
            .as_f64()
            .unwrap();
        assert!(text.starts_with(header) && text.lines().count() == 51);
        assert!((second.sum::<f64>() / 50.0 - mean).abs() < 1e-9);
    }
}

#[test]
fn pairs_are_chosen_by_name_or_by_sum_among_any_number_of_rows() {
    let folder = Folder::new();
    let rare = (0..2500).map(|k| format!("g{k},p{}\n", k % 50));
    let common = (0..60).map(|k| format!("{},p{}\n", ["TP53", "\"a, b\"", "K RAS"][k % 3], k / 2));
    folder.write(
        "m.csv",
        String::from_iter(
            ["from,to\n".to_owned()]
                .into_iter()
                .chain(rare)
                .chain(common),
        ),
    );
    folder.write("names.txt", "K RAS\r\n\"a, b\"\r\n\r\nTP53");
    let pairs = |flags: &str| {
        folder.run(&format!(
            "pairs m.csv --edges --method chain -n 9 --seed 1 {flags}"
        ))
    };
    pairs("").fails(1, &["--among", "--min-sum"]);
    let by_sum = pairs("--min-sum 20");
    assert_eq!(by_sum.ok().lines().count(), 4);
    assert_eq!(pairs("--among-file names.txt").ok(), by_sum.ok());
    assert_eq!(
        pairs("--among g1,g2 --among-file names.txt --min-sum 2").ok(),
        by_sum.ok()
    );
    assert!(pairs("--among TP53,g7").ok().contains("\ng7,TP53,"));
    pairs("--among TP53,EGFR,APC").fails(2, &["\"APC\", \"EGFR\""]);
    pairs("--min-sum 21").fails(2, &["no row"]);
}
