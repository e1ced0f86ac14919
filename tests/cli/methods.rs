//! `--method`: what is chosen, what is refused, and how the result is labelled.

use serde_json::{Value, json};

use crate::support::{BIRDS, Folder, Run};

/// A half-full 36 x 36 matrix, which is too much to count.
fn folder() -> Folder {
    let row = |i: usize| {
        Vec::from_iter((0..36).map(|j| if (i + j) % 36 < 18 { "1" } else { "0" })).join(" ") + "\n"
    };
    let dir = Folder::new();
    dir.write("half.txt", (0..36).map(row).collect::<String>());
    dir.write("birds.csv", BIRDS);
    dir
}

#[test]
fn the_default_is_exact_or_refuses_with_advice_that_works() {
    let dir = folder();
    let phage = crate::cases::field_case("phage_21d");
    dir.write("phage.dat", phage.margins_file());
    dir.run("sample --margins phage.dat --method chain --seed 1 -o phage.txt")
        .ok();
    for command in ["sample", "test --statistic nodf", "pairs"] {
        let line = format!("{command} half.txt -n 3 --seed 1");
        let named = dir.run(&format!("{line} --method sequential"));
        assert_eq!(dir.run(&line).ok(), named.ok());
        assert_eq!(dir.run(&format!("{line} --method auto")).ok(), named.ok());
        let line = format!("{command} phage.txt -n 3 --seed 1 --keep-totals");
        dir.run(&format!("{line} --method counts"))
            .fails(1, &["out of reach", "--method sequential draws 3 samples"]);
        let followed = dir.run(&format!("{line} --method branched"));
        assert_eq!(
            dir.run(&format!("{line} --method auto")).ok(),
            followed.ok()
        );
    }
    let thin = "sample --rows 10^2000 --cols 10^2000 --format edges --seed 1";
    dir.run(thin)
        .fails(1, &["out of reach", "--method chain draws 1 sample"]);
    dir.run(&format!("{thin} --method chain")).ok();
    dir.run("sample half.txt --plan direct")
        .fails(1, &["--method sequential, without --plan,"]);
    for command in ["count", "build-table --table t"] {
        dir.run(&format!("{command} half.txt"))
            .fails(1, &["--method sequential"]);
    }
}

#[test]
fn no_output_calls_an_inexact_sample_exact() {
    let dir = folder();
    for (method, words) in [
        ("proved", "within 2^-64"),
        ("branched", "under 2^-32"),
        ("chain", "approximate"),
    ] {
        let line = format!("test half.txt --statistic c-score -n 20 --seed 1 --method {method}");
        let report = dir.run(&format!("{line} --plot null.svg"));
        let (plot, json) = (
            dir.read("null.svg"),
            dir.run(&format!("{line} --json")).json(),
        );
        assert_eq!(
            (&json["method"], &json["plan"]),
            (&json!(method), &Value::Null)
        );
        assert!(json["steps"].as_u64().unwrap() > 1000);
        let sample = dir.run(&format!(
            "sample half.txt --seed 1 --quiet --method {method}"
        ));
        let guarantee = json["guarantee"].as_str().unwrap();
        for text in [
            report.ok(),
            str::from_utf8(&plot).unwrap(),
            guarantee,
            &sample.stderr,
        ] {
            assert!(text.contains(words) && !text.contains("exact"), "{text}");
        }
    }
    let json = dir
        .run("test birds.csv --statistic nodf -n 9 --json --plan direct")
        .json();
    let found = ["method", "plan", "steps"].map(|field| json[field].clone());
    assert_eq!(found, [json!("counts"), json!("direct"), Value::Null]);
}

#[test]
fn a_method_that_does_not_apply_is_an_error() {
    let dir = folder();
    dir.run("build-table birds.csv --table t").ok();
    for (flags, word) in [
        ("--method proved --kind integer", "integer matrices"),
        ("--method rejection", "integer tables"),
        ("--method chain --steps 0", "at least 1"),
        ("--steps 5", "--method chain"),
        ("--method chain --table t", "no table"),
        ("--method proved --plan direct", "no plan"),
        ("--method branched --kind integer", "integer matrices"),
        ("--method branched --steps 5", "length of a chain"),
        ("--method branched --plan direct", "no plan"),
        ("--method sequential --table t", "no table"),
        ("--method sequential --plan direct", "no plan"),
        ("--method sequential --steps 5", "length of a chain"),
        ("--method best", "possible values"),
    ] {
        dir.run(&format!("sample birds.csv {flags}"))
            .fails(2, &[word]);
    }
    let hopeless = "sample --kind integer --rows 1000^30 --cols 1000^30 --method rejection";
    dir.run(hopeless)
        .fails(1, &["almost none", "--method chain"]);
    dir.run("sample birds.csv --method chain --steps 1e18")
        .fails(1, &["one day"]);
}

#[test]
fn estimate_prices_every_method_that_applies() {
    let dir = folder();
    let large_total = "--kind integer --rows 9558,11110,3635,778,182 --cols 6116,10928,5173,3046";
    for (problem, others, auto) in [
        ("half.txt", &["sequential", "proved", "branched"][..], 1),
        (large_total, &["sequential", "rejection"], 2),
    ] {
        let json = dir.run(&format!("estimate {problem} --json")).json();
        let methods = json["methods"].as_array().unwrap();
        assert_eq!(json["auto"], methods[auto]["method"]);
        assert!(
            methods
                .iter()
                .map(|m| &m["method"])
                .eq(&[&["counts"], others, &["chain"]].concat())
        );
        assert!(methods[0]["setup_seconds"].as_f64().unwrap() > 86_400.0);
        assert!((1e-8..0.1).contains(&methods[auto]["seconds_per_sample"].as_f64().unwrap()));
    }
}

#[test]
fn commands_agree_on_reach_and_offer_force_only_where_it_helps() {
    let dir = Folder::new();
    // 4.2 TB of table in half a day, from the margins of cran/cooccur's beetles.
    let terabytes = "--rows 1^26,2^5,3^3,4^3,5^4,6^5,7^5,8^3,9,10^3,11^2,12^3,13^3,14,15^4 \
                     --cols 10,13,14,16,16,18,19,20,23,23,24,25,25,29,30,31,40";
    let cases = [
        (
            "--kind integer --rows 1000^4 --cols 1000^4 --memory 32M",
            "needs --memory",
        ),
        (
            "--kind integer --rows 2000000000^2 --cols 2000000000^2",
            "limit",
        ),
        (terabytes, "disk"),
    ];
    // A disk with terabytes free has room for the last.
    let roomy = dir
        .run(&format!("estimate {terabytes} --json --threads 2"))
        .json()["in_reach"]
        == true;
    for (problem, reason) in &cases[..if roomy { 2 } else { 3 }] {
        let problem = format!("{problem} --threads 2");
        let estimate = dir.run(&format!("estimate {problem}"));
        assert!(estimate.ok().contains("out of reach") && estimate.ok().contains(reason));
        for command in ["build-table --table t", "sample --method counts"] {
            let mut command = dir.command(&format!("{command} {problem}"));
            let run = Run::from(command.env("TMPDIR", dir.path("")).output().unwrap());
            run.fails(1, &["out of reach", reason]);
            assert!(!run.stderr.contains("--force"), "{}", run.stderr);
        }
    }
    // Counting falls back on a slower sweep here. Sampling cannot, and the estimate says so.
    let cramped = "--kind integer --rows 800^4 --cols 800^4 --memory 32M";
    let estimate = dir.run(&format!("estimate {cramped} --json")).json();
    assert_eq!(estimate["methods"][0]["in_reach"], false);
    dir.run(&format!("sample {cramped} --method counts"))
        .fails(1, &["needs --memory", "--method rejection"]);
    dir.run(&format!("sample {cramped}")).ok();
    let days = "count --plan direct-by-columns --kind integer --rows 3600^4 --cols 3600^4 --threads 1 --memory 1T";
    dir.run(days).fails(1, &["one day", "--force"]);
}

#[test]
fn reports_say_what_a_statistic_is_not() {
    let dir = folder();
    dir.write("table.txt", "14 3 2\n4 12 3\n2 4 11\n3 2 2\n");
    let volume = dir.run("test table.txt --kind integer --statistic chi-square -n 50 --seed 1");
    assert!(volume.ok().contains("not a test of independence"));
    assert!(
        dir.run("test birds.csv --statistic nodf")
            .ok()
            .contains("0 to 100")
    );
}

#[test]
fn the_portable_path_gives_the_same_results() {
    let dir = folder();
    for line in [
        "sample half.txt --method sequential -n 20",
        "sample --kind integer --rows 90,200,10,1^3 --cols 3^20,81^3 --method sequential -n 20",
        "sample half.txt --method proved -n 2",
        "sample half.txt --method branched -n 2",
        "sample --rows 150,90,200,10,150 --cols 2^300 --method proved -n 5",
        "sample --rows 2^40,9^20,30^4 --cols 2^190 --method chain -n 3",
        "sample --rows 30^100 --cols 30^100 --no-diagonal --method chain -n 2",
        "test half.txt --statistic c-score,nodf --method chain -n 20",
    ] {
        let line = format!("{line} --seed 1");
        let portable = dir.command(&line).env("FIXMAT_PORTABLE", "1").output();
        assert_eq!(Run::from(portable.unwrap()).ok(), dir.run(&line).ok());
    }
}
