//! `test` and `enumerate`.

use std::collections::HashSet;

use serde_json::json;

use crate::support::{BIRDS, Folder};

const WOMEN: &str = include_str!("../../examples/southern-women.csv");

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("birds.csv", BIRDS);
    folder
}

#[test]
fn one_statistic_is_an_object_and_several_are_an_array() {
    let folder = folder();
    let run = |flags| folder.run(&format!("test birds.csv --json --statistic {flags}"));
    let mut one = run("checkerboards --alternative less").json();
    let (mean, sd) = (
        152.0 / 21.0,
        (1120.0 / 21.0 - (152f64 / 21.0).powi(2)).sqrt(),
    );
    for (field, expected) in [("mean", mean), ("sd", sd), ("ses", (6.0 - mean) / sd)] {
        assert!((one[field].take().as_f64().unwrap() - expected).abs() < 1e-9);
    }
    let p = one["p_value"].as_f64().unwrap();
    assert!((p - 4.0 / 21.0).abs() < 1e-15);
    let expected = json!({
        "statistic": "checkerboards", "observed": 6.0, "alternative": "less", "samples": 21,
        "seed": 0, "mean": null, "sd": null, "ses": null, "hits": 4, "p_value": p, "ci_low": p,
        "ci_high": p, "exhaustive": true, "method": "counts", "plan": one["plan"].as_str().unwrap(), "steps": null,
        "guarantee": "every matrix was listed, so the results are exact", "drifting": false, "remark": null,
        "version": env!("CARGO_PKG_VERSION"), "fingerprint": "b5bb057737368224",
        "null_model": "row and column sums held fixed, every binary matrix equally likely",
    });
    assert_eq!(one, expected);

    let several = run("nodf,nested-subsets --statistic s2").json();
    let each = ["nodf", "nested-subsets", "s2"].map(|name| run(name).json());
    assert_eq!(several, json!(each));
    assert_eq!(
        each.map(|one| one["alternative"].clone()),
        ["greater", "less", "greater"]
    );
}

#[test]
fn the_reported_seed_repeats_a_test_with_or_without_a_table() {
    let folder = folder();
    let line = "test birds.csv --statistic nodf -n 20";
    let first = folder.run(line);
    let report = first.ok();
    for words in ["at or above", "row and column sums held fixed", "20 exact"] {
        assert!(report.contains(words), "{report}");
    }
    let seed = report
        .split("seed ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap();
    folder.run("build-table birds.csv --table t").ok();
    for flags in ["--threads 1", "--threads 3", "--table t"] {
        assert_eq!(
            folder.run(&format!("{line} --seed {seed} {flags}")).ok(),
            report
        );
    }
}

#[test]
fn transpose_takes_species_from_the_columns() {
    let folder = folder();
    folder.write("sites.txt", "1 1 0 1\n1 1 1 0\n1 0 1 0\n0 1 0 0\n1 0 0 0\n");
    folder.run("build-table sites.txt --table t").ok();
    let run = |flags| {
        folder
            .run(&format!("test {flags} --statistic c-score,s2 --json"))
            .json()
    };
    assert_eq!(run("sites.txt --transpose --table t"), run("birds.csv"));
    assert_ne!(run("sites.txt"), run("birds.csv"));
}

#[test]
fn the_example_data_has_the_statistics_that_vegan_gives() {
    let run = Folder::new().run_with_input("test - --statistic c-score,nodf -n 9 --json", WOMEN);
    for (report, expected) in run
        .json()
        .as_array()
        .unwrap()
        .iter()
        .zip([7.490196, 48.581187])
    {
        assert!((report["observed"].as_f64().unwrap() - expected).abs() < 1e-5);
    }
}

#[test]
fn a_null_of_one_matrix_is_pointed_out() {
    let run = |flags| Folder::new().run_with_input(flags, "1 1 1\n1 1 0\n1 0 0\n");
    assert!(
        run("test - --statistic nodf")
            .ok()
            .contains("single matrix")
    );
    let json = run("test - --statistic nodf --json");
    assert_eq!(json.says(&["single matrix"]).json()["ses"], json!(null));
}

#[test]
fn a_plot_is_written_whole_or_not_at_all() {
    let folder = folder();
    let run = |flags| folder.run(&format!("test birds.csv --statistic nodf {flags}"));
    run("--plot null.svg").ok();
    let plot = folder.read("null.svg");
    assert!(plot.starts_with(b"<svg") && plot.ends_with(b"</svg>\n"));

    run("--plot null.svg -n 0").fails(2, &["-n"]);
    run("--plot null.svg --kind integer").fails(2, &["binary", "--presence"]);
    run("--plot null.png").fails(2, &["SVG"]);
    run("--plot -").fails(2, &["SVG"]);
    run("--plot nowhere/null.svg").fails(2, &["nowhere"]);
    assert_eq!(folder.files(), ["birds.csv", "null.svg"]);
    assert_eq!(folder.read("null.svg"), plot);
}

#[test]
fn enumerate_lists_each_matrix_once_up_to_the_limit() {
    let folder = folder();
    let all = folder.run("enumerate birds.csv --format jsonl");
    let lines = Vec::from_iter(all.ok().lines());
    assert_eq!(
        (lines.len(), HashSet::<_>::from_iter(&lines).len()),
        (21, 21)
    );
    let some = folder.run("enumerate birds.csv --format jsonl --limit 4");
    assert_eq!(Vec::from_iter(some.ok().lines()), lines[..4]);

    let hopeless = folder.run("enumerate --rows 226^246 --cols 123^452 --limit 3 --json");
    assert_eq!(hopeless.ok().lines().count(), 3);
    let none = folder.run("enumerate --rows 3,1 --cols 2,2,0");
    assert_eq!(none.says(&["no binary matrix"]).ok(), "");
}

#[test]
fn enumerate_states_the_number_of_matrices_in_npy() {
    let folder = folder();
    for (flags, number) in [("", 21), ("--limit 4", 4), ("--limit 99", 21)] {
        folder
            .run(&format!(
                "enumerate birds.csv --format npy -o all.npy {flags}"
            ))
            .ok();
        let header = String::from_utf8_lossy(&folder.read("all.npy")).into_owned();
        assert!(header.contains(&format!("({number}, 4, 5)")), "{header}");
    }
    let endless = folder.run("enumerate --rows 1^30 --cols 1^30 --format npy");
    endless.fails(1, &["--limit"]);
}

#[test]
fn every_report_has_the_record() {
    let folder = folder();
    let record = format!(
        "fixmat {}, fingerprint b5bb057737368224",
        env!("CARGO_PKG_VERSION")
    );
    let single = folder.run("test birds.csv --statistic s2 --json").json();
    assert!(
        folder
            .run("test birds.csv --statistic s2")
            .ok()
            .contains(&record)
    );
    for line in ["pairs birds.csv", "test birds.csv --statistic cells"] {
        let run = folder.run(&format!("{line} --json"));
        run.says(&[&record, "null model: row and column sums held fixed"]);
        for field in ["version", "null_model", "fingerprint"] {
            assert_eq!(run.json()[field], single[field]);
        }
    }
}

#[test]
fn a_stored_problem_has_the_fingerprint_of_its_margins_kind_and_plan() {
    let folder = folder();
    let sums = "--rows 4,3,2,1 --cols 3,3,2,1,1";
    let print = |(table, problem): (usize, &str)| {
        folder
            .run(&format!("build-table --table {table} {problem}"))
            .ok();
        let info = folder.run(&format!("info {table} --json")).json();
        let print = info["problems"][0]["fingerprint"]
            .as_str()
            .unwrap()
            .to_owned();
        assert!(folder.run(&format!("info {table}")).ok().contains(&print));
        print
    };
    let all = [
        "birds.csv --plan direct",
        &format!("{sums} --plan direct --name other"),
        &format!("{sums} --plan transposed"),
        &format!("{sums} --plan direct --kind integer"),
        "--rows 3,4,2,1 --cols 3,3,2,1,1 --plan direct",
    ];
    let all = Vec::from_iter(all.into_iter().enumerate().map(print));
    assert_eq!(all[..2], ["28c635c3c84b4cc3"; 2]);
    assert_eq!(std::collections::HashSet::<_>::from_iter(&all).len(), 4);
}

#[test]
fn a_reader_that_leaves_the_null_values_does_not_cost_the_result() {
    let folder = folder();
    let line = "test birds.csv --statistic s2 --method chain -n 1e5 --seed 1";
    let mut child = folder
        .command(&format!("{line} --null-values - -o r.txt"))
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.read("r.txt"), folder.run(line).stdout);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_is_named_and_does_not_cost_the_other_outputs() {
    let folder = folder();
    for line in [
        "test birds.csv --statistic s2 --method chain -n 1e5 --null-values",
        "test birds.csv --statistic s2 --plot",
        "test birds.csv --statistic cells --null-values",
        "pairs birds.csv --plot",
    ] {
        (folder.run(&format!("{line} /dev/full -o r.txt"))).fails(1, &["/dev/full", "No space"]);
        assert!(folder.read("r.txt").len() > 100);
        std::fs::remove_file(folder.path("r.txt")).unwrap();
    }
    for line in ["sample birds.csv", "pairs birds.csv", "enumerate birds.csv"] {
        (folder.run(&format!("{line} -o /dev/full"))).fails(1, &["/dev/full"]);
    }
}
