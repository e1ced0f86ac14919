//! Results that could mislead, on the inputs in tests/faults.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{BIRDS, Folder};

const INTERVAL: &str = "the interval covers only the error of these draws, given the chain's hub";
const EXACT: &str = "the results are exact";

fn folder(inputs: &[&str]) -> Folder {
    let (dir, faults) = (
        Folder::new(),
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/faults"),
    );
    for name in inputs {
        dir.write(name, std::fs::read(faults.join(name)).unwrap());
    }
    dir
}

fn text(dir: &Folder, name: &str) -> String {
    String::from_utf8(dir.read(name)).unwrap()
}

#[test]
fn a_sparse_mask_gets_the_right_p_value_from_samples_and_from_a_list() {
    let dir = folder(&["masked.txt", "masked-mask.txt"]);
    let problem = "masked.txt --forbid masked-mask.txt --seed 1 --json";
    let test = |flags: &str| dir.run(&format!("test {problem} --statistic c-score {flags}"));
    let (chain, exact, all) = (
        test("-n 4000 --method chain").json(),
        test("-n 4000").json(),
        test("-n 40000 --plot all.svg").json(),
    );
    let number = |json: &Value, field: &str| json[field].as_f64().unwrap();
    assert!((number(&all, "p_value") - 0.0184).abs() < 5e-5 && all["samples"] == 25_138);
    for (result, method) in [(chain, "chain"), (exact, "sequential")] {
        assert_eq!(result["method"], method);
        assert!((number(&result, "ci_low")..number(&result, "ci_high")).contains(&0.0184));
    }

    let pairs = dir
        .run(&format!("pairs {problem} -n 40000 --plot pairs.svg"))
        .json();
    for result in [all, pairs] {
        let found = ["exhaustive", "method", "steps"].map(|field| result[field].clone());
        assert_eq!(found, [json!(true), json!("counts"), Value::Null]);
        assert!(result["guarantee"].as_str().unwrap().contains(EXACT));
    }
    for plot in [text(&dir, "all.svg"), text(&dir, "pairs.svg")] {
        assert!(plot.contains(EXACT) && !plot.contains("chain"));
    }
}

#[test]
fn a_chain_says_what_its_interval_covers() {
    let dir = folder(&["typical.txt"]);
    let line = "test typical.txt --statistic c-score -n 2000 --seed 53 --plot null.svg";
    for (steps, drifting) in [(10, true), (2000, false)] {
        let line = format!("{line} --method chain --steps {steps}");
        let (report, json) = (dir.run(&line), dir.run(&format!("{line} --json")).json());
        assert!(report.ok().contains(INTERVAL) && report.ok().contains("this chain's draws only)"));
        assert!(json["guarantee"].as_str().unwrap().contains(INTERVAL));
        assert!(text(&dir, "null.svg").contains("given the chain"));
        assert_eq!(report.ok().contains("too small or too large"), drifting);
    }
    let independent = dir.run("test typical.txt --statistic c-score -n 20 --method proved");
    assert!(!independent.ok().contains("chain"));
}

#[test]
fn only_a_chain_from_an_observed_matrix_promises_valid_p_values() {
    let dir = Folder::new();
    dir.write("birds.csv", BIRDS);
    dir.write("wide.txt", format!("{}\n", "1000 ".repeat(30)).repeat(30));
    let (margins, wide) = ("--rows 30000^30 --cols 30000^30", "--kind integer --seed 1");
    for (line, valid) in [
        (
            "sample --rows 10^20 --cols 10^20 --method chain --steps 10 -n 19",
            false,
        ),
        ("sample birds.csv --method chain", true),
        ("estimate --rows 10^20 --cols 10^20", false),
        (&format!("count {margins} --kind integer"), false),
        (&format!("sample {margins} {wide}"), false),
        (&format!("sample {margins} {wide} --method proved"), false),
        (&format!("sample wide.txt {wide}"), true),
    ] {
        let run = dir.run(line);
        let said = format!("{}{}", String::from_utf8_lossy(&run.stdout), run.stderr);
        assert!(said.contains("approximate"), "{line}: {said}");
        assert_eq!(said.contains("valid p-values"), valid, "{line}: {said}");
    }
}

#[test]
fn rare_rows_do_not_hide_a_pair_that_stands_out() {
    for input in ["exclusive-among-rare.csv", "avoiding-among-rare.txt"] {
        let line = format!("pairs {input} --method chain --seed 1 -n 999 --json");
        let json = folder(&[input]).run(&line).json();
        let p_family = json["pairs"][0]["p_family"].as_f64().unwrap();
        assert!(p_family < 0.01, "{p_family} for {input}");
    }
}

#[test]
fn too_many_pairs_get_no_advice_that_changes_the_null() {
    let run = Folder::new().run_with_input("pairs -", "1 0\n0 1\n".repeat(1001));
    run.fails(
        1,
        &[
            "would change the column sums, and so the null",
            "--among or --min-sum",
        ],
    );
    assert!(!run.stderr.contains("keep"));
}

#[test]
fn chi_square_says_which_constraints_its_expected_counts_ignore() {
    let dir = folder(&["no-diagonal-counts.txt"]);
    dir.write("groups.txt", "a\na\nb\n");
    for (flags, said) in [
        ("--kind integer", [true, false, false]),
        ("--kind integer --no-diagonal", [false, true, false]),
        ("--presence --no-diagonal", [false, true, false]),
        (
            "--kind integer --col-strata groups.txt",
            [false, false, true],
        ),
        (
            "--kind integer --col-strata groups.txt --no-diagonal",
            [false, true, true],
        ),
    ] {
        let line = format!("test no-diagonal-counts.txt --statistic chi-square --json {flags}");
        let remark = dir.run(&line).json()["remark"].to_string();
        let words = [
            "Diaconis",
            "counts in the forbidden cells",
            "ignore the strata",
        ];
        assert_eq!(words.map(|words| remark.contains(words)), said, "{flags}");
    }
}

#[test]
fn a_narrow_table_with_a_large_total_is_drawn_by_rejection() {
    let dir = folder(&["seven-by-two.csv"]);
    let problem = "seven-by-two.csv --kind integer --json";
    assert_eq!(
        dir.run(&format!("estimate {problem}")).json()["auto"],
        "rejection"
    );
    let test = dir.run(&format!("test {problem} --statistic chi-square"));
    assert_eq!(test.json()["method"], "rejection");
}
