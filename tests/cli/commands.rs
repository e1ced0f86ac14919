//! What each command prints.

use fixmat::BigUint;
use serde_json::json;

use crate::support::{BIRDS, FINCHES, FINCHES_COUNT, Folder};

#[test]
fn a_count_is_one_line_and_leaves_no_file() {
    let dir = Folder::new();
    let run = dir.run(&format!("count {FINCHES}"));
    assert_eq!(run.ok(), format!("{FINCHES_COUNT}\n"));
    assert!(dir.files().is_empty());
    let fields = json!({"count": "8", "kind": "binary", "rows": [2, 2, 1, 1], "cols": [3, 2, 1]});
    assert_eq!(
        dir.run("count --rows 2^2,1^2 --cols 3,2,1 --json").json(),
        fields
    );
}

#[test]
fn an_approximate_count_is_asked_for_and_labelled() {
    let dir = Folder::new();
    let half = "count --rows 18^36 --cols 18^36";
    dir.run(half).fails(1, &["`fixmat count --approximate`"]);
    dir.run(&format!("{half} --precision 0.1"))
        .fails(2, &["--approximate"]);
    dir.run(&format!("{half} --approximate --precision 5%"))
        .fails(2, &["such as 0.01"]);
    let run = dir.run(&format!("{half} --approximate"));
    assert!(run.says(&["--seed"]).ok().starts_with("about "));
    let found = dir
        .run(&format!("{half} --approximate --seed 4 --json"))
        .json();
    assert_eq!(
        json!([found["exact"], found["count"], found["seed"]]),
        json!([false, null, 4])
    );
    let [low, log10, high] =
        ["log10_low", "log10", "log10_high"].map(|it| found[it].as_f64().unwrap());
    assert!(low < log10 && log10 < high && high - low < 0.009);
    let exact = dir.run("count --rows 2^2,1^2 --cols 3,2,1 --approximate");
    assert_eq!(exact.says(&["is exact"]).ok(), "8\n");
}

#[test]
fn margins_that_trouble_other_tools() {
    let dir = Folder::new();
    let factorial: BigUint = (1..=1001u32).product();
    for (problem, count) in [
        ("--rows 3 --cols 1,1,0,1", "1"),
        ("--rows 1,1,0,1 --cols 3", "1"),
        ("--rows 3,2,1 --cols 3,2,1", "1"),
        ("--rows 3,2,1 --cols 3,2,1 --kind integer", "12"),
        ("--rows 3,1 --cols 2,2,0 --kind integer", "2"),
        ("--rows 2,0,1 --cols 1,1,1,0", "3"),
        ("--rows 1,2,1 --cols 1,2,1", "5"),
        ("--rows 2,2 --cols 2,2 --kind integer", "3"),
        ("--rows 0,0 --cols 0", "1"),
        ("--rows 1^1001 --cols 1^1001", &factorial.to_string()),
    ] {
        assert_eq!(
            dir.run(&format!("count {problem}")).ok().trim(),
            count,
            "{problem}"
        );
    }
}

#[test]
fn a_count_of_zero_is_an_answer_with_a_reason() {
    let dir = Folder::new();
    for command in ["count", "build-table --table t"] {
        let run = dir.run(&format!("{command} --rows 3,1 --cols 2,2,0"));
        assert_eq!(run.says(&["Gale-Ryser"]).ok(), "0\n");
    }
    dir.run("sample --rows 3,1 --cols 2,2,0")
        .fails(1, &["no binary matrix"]);
}

#[test]
fn every_way_to_name_a_problem() {
    let dir = Folder::new();
    dir.write("birds.csv", BIRDS);
    let run = dir.run("count birds.csv");
    assert_eq!(
        run.says(&["birds.csv", "4 x 5", "total 10", "\"a\" to \"d\""])
            .ok(),
        "21\n"
    );
    assert_eq!(dir.run("count birds.csv --quiet").stderr, "");
    assert_eq!(dir.run_with_input("count -", BIRDS).ok(), "21\n");

    let margins = "3 3 1\n3 2 1\n3 2 1\n";
    dir.write("m.dat", margins);
    assert_eq!(dir.run("count --margins m.dat").ok(), "12\n");
    assert_eq!(dir.run("count --margins m.dat --kind binary").ok(), "1\n");
    assert_eq!(
        dir.run_with_input("count --margins -", margins).ok(),
        "12\n"
    );

    dir.write("galton.txt", "12 20 18\n25 51 28\n9 28 14\n");
    dir.run("count galton.txt")
        .fails(2, &["line 1, column 1", "--kind integer", "--presence"]);
    assert_eq!(dir.run("count galton.txt --kind integer").ok(), "1268792\n");
    assert_eq!(dir.run("count galton.txt --presence").ok(), "1\n");
}

#[test]
fn every_flag_for_reading_has_its_effect() {
    let dir = Folder::new();
    let totals = "5,0\n1,2\n6,2\n";
    for (file, flags, rows) in [
        (&b"2001,2002\n1,3\n"[..], "--header", json!([4])),
        (b"2001,2002\n1,3\n", "--no-header", json!([4003, 4])),
        (b"a,b\nc,d\n1,3\n", "--header=2", json!([4])),
        (b"2001,1\n2002,3\n", "--row-labels", json!([1, 3])),
        (b"2001,1\n2002,3\n", "--no-row-labels", json!([2002, 2005])),
        (b"a,b,1\nc,d,3\n", "--row-labels=2", json!([1, 3])),
        (totals.as_bytes(), "--drop-totals", json!([5, 3])),
        (totals.as_bytes(), "--keep-totals", json!([5, 3, 8])),
        (b"1,\nNA,3\n", "--blank-as-zero --na-as-zero", json!([1, 3])),
        (b"a,x,2\na,y,3\n", "--edges", json!([5])),
        (b"a,x,2\na,y,3\n", "--edge-columns 2,1", json!([1, 1])),
        (b"9,9\n1,3\n", "--skip 1", json!([4])),
        (b"1|1.000\n", "--separator | --decimal comma", json!([1001])),
        (
            b"\x83\x7c|1|3\n",
            "--separator | --encoding shift_jis",
            json!([4]),
        ),
    ] {
        let run = dir.run_with_input(&format!("count - --kind integer --json {flags}"), file);
        assert_eq!(run.json()["rows"], rows, "{flags}");
    }
    dir.run_with_input("count - --sheet 2", BIRDS)
        .fails(2, &["not an .xlsx"]);
}

#[test]
fn a_table_is_built_once_and_then_answers() {
    let dir = Folder::new();
    let build = format!("build-table {FINCHES} --table t --name finches --json");
    let first = dir.run(&build).json();
    assert_eq!(
        (&first["count"], &first["kind"]),
        (&json!(FINCHES_COUNT), &json!("binary"))
    );
    assert_eq!(
        (&first["rows"][0], &first["cols"][0]),
        (&json!(14), &json!(4))
    );
    assert!(first["nodes_written"].as_u64().unwrap() > 0);
    assert_eq!(dir.run(&build).json()["nodes_written"], 0);
    for line in [
        "build-table --table t",
        "build-table --table t --repair",
        "count --table t",
    ] {
        assert_eq!(dir.run(line).ok().trim(), FINCHES_COUNT);
    }
    assert_eq!(dir.files(), ["t"]);

    let info = dir.run("info t --json").json();
    assert_eq!(
        (&info["format_version"], &info["nodes"]),
        (&json!(1), &first["nodes_written"])
    );
    let problem = &info["problems"][0];
    assert_eq!(
        (&problem["name"], &problem["complete"]),
        (&json!("finches"), &json!(true))
    );
    assert_eq!(problem["count"], FINCHES_COUNT);
    let text = dir.run("info t");
    for word in ["finches", "13 x 17", "complete", FINCHES_COUNT] {
        assert!(text.ok().contains(word), "{word}");
    }
    assert!(
        dir.run("verify t --json").json()["nodes_checked"]
            .as_u64()
            .unwrap()
            > 0
    );
}

#[test]
fn problems_are_picked_by_name() {
    let dir = Folder::new();
    dir.run("build-table --rows 2,2 --cols 2,2 --kind integer --table a --name three")
        .ok();
    dir.run("build-table --rows 1,2,1 --cols 1,2,1 --table b --name five")
        .ok();
    assert_eq!(dir.run("merge a b --into all").ok(), "");
    dir.run("count --table all")
        .says(&["three", "five", "--name"]);
    assert_eq!(dir.run("count --table all --name three").ok(), "3\n");
    assert_eq!(dir.run("build-table --table all --name five").ok(), "5\n");
    assert_eq!(
        dir.run("count --table all --rows 2,1,1 --cols 1,1,2").ok(),
        "5\n"
    );
    dir.run("count --table all --name three --kind binary")
        .fails(2, &["integer"]);
    dir.run("count --table all --name three --rows 1 --cols 1")
        .fails(2, &["three"]);
    let exported = dir
        .run("export --table all --name five -o one --json")
        .json();
    assert!(exported["nodes_written"].as_u64().unwrap() > 0);
    assert_eq!(dir.run("count --table one").ok(), "5\n");
}

#[test]
fn a_chosen_plan_is_followed() {
    let dir = Folder::new();
    for plan in ["direct", "transposed-complement"] {
        let run = dir.run(&format!(
            "build-table {FINCHES} --table {plan} --plan {plan}"
        ));
        assert_eq!(run.ok().trim(), FINCHES_COUNT);
        assert_eq!(
            dir.run(&format!("info {plan} --json")).json()["problems"][0]["plan"],
            plan
        );
    }
}

#[test]
fn an_estimate_builds_nothing() {
    let dir = Folder::new();
    let estimate = dir.run(&format!("estimate {FINCHES} --json")).json();
    for field in ["nodes", "table_bytes", "memory_bytes"] {
        assert!(estimate[field].as_str().unwrap().parse::<u64>().unwrap() > 0);
    }
    assert_eq!(
        (&estimate["kind"], &estimate["in_reach"]),
        (&json!("binary"), &json!(true))
    );
    assert!(estimate["rows"].is_array() && estimate.get("count").is_none());
    assert!(
        dir.run(&format!("estimate {FINCHES}"))
            .ok()
            .contains("nodes")
    );
    assert!(dir.files().is_empty());
}

#[test]
fn ehrhart_polynomials() {
    let dir = Folder::new();
    let three = dir.run("ehrhart 3 --json").json();
    assert_eq!(
        three["coefficients"],
        json!(["1", "9/4", "15/8", "3/4", "1/8"])
    );
    let four = dir.run("ehrhart 4 --check --table t --json").json();
    assert_eq!(
        (&four["coefficients"][1], &four["normalized_volume"]),
        (&json!("65/18"), &json!("352"))
    );
    assert!(four["checked_at"].is_u64() && dir.files() == ["t"]);
    assert!(dir.run("ehrhart 3").ok().contains("+ 1/8 r^4"));
    dir.run("ehrhart 0").fails(2, &[]);
    dir.run("ehrhart 30").fails(1, &[]);
}

#[test]
fn help_version_and_completions() {
    let dir = Folder::new();
    assert_eq!(
        dir.run("--version").ok().trim(),
        concat!("fixmat ", env!("CARGO_PKG_VERSION"))
    );
    for command in " build-table sample count estimate info verify merge export ehrhart".split(' ')
    {
        assert!(
            dir.run(&format!("{command} --help"))
                .ok()
                .contains("Example"),
            "{command}"
        );
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            dir.run(&format!("completions {shell}"))
                .ok()
                .contains("drop-totals")
        );
    }
    dir.run("").fails(2, &["Usage"]);
}
