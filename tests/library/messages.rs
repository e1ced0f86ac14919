//! The library's messages and errors, and the released way of rewording them. The packages' own
//! wording is tested in tests/test_front_ends.py.

#![allow(deprecated)]

use std::error::Error;
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use fixmat::front::Command;
use fixmat::{Dataset, Language, Options, ReadOptions, Table};

#[test]
fn flags_become_arguments_and_subcommands_functions() {
    let cases = [
        (
            "raise -n above 0: -n 39 would do.",
            "raise `n` above 0: n=39 would do.",
        ),
        (
            "use --method exact, proved or auto",
            r#"use method="exact", "proved" or "auto""#,
        ),
        (
            "leave out --table, or --method",
            "leave out `table`, or `method`",
        ),
        (
            "\n--method chain draws, or --kind integer",
            "\nmethod=\"chain\" draws, or kind=\"integer\"",
        ),
        (
            "(raise --memory, or --memory 12M or more)",
            r#"(raise `memory`, or memory="12M" or more)"#,
        ),
        (
            "--header --row-labels=2, or --no-header",
            "header=True row_labels=2, or header=False",
        ),
        (
            "--keep-totals or --skip N for N lines",
            "drop_totals=False or skip=N for N lines",
        ),
        ("pass --decimal comma if", r#"pass decimal="," if"#),
        (
            "pass --drop-columns lat,7 to",
            r#"pass drop_columns=["lat", "7"] to"#,
        ),
        (
            "pass --drop-rows names to",
            r#"pass drop_rows=["names"] to"#,
        ),
        ("--drop-columns takes names", "`drop_columns` takes names"),
        (
            "with --edge-columns ROW,COLUMN",
            "with edge_columns=[ROW, COLUMN]",
        ),
        ("`fixmat verify` tells", "`Table.verify()` tells"),
        ("within 2^-64, or -1 - n", "within 2^-64, or -1 - n"),
    ];
    for (message, expected) in cases {
        assert_eq!(Language::Python.reword(message, &[]), expected);
    }
    assert_eq!(
        Language::R.reword("pass --drop-rows a,b or `fixmat build-table --repair`", &[]),
        r#"pass drop_rows = c("a", "b") or `fixmat_build_table(repair = TRUE)`"#
    );
}

#[test]
fn paths_names_and_labels_stay_as_they_are() {
    let file = "my --force/t --name.fixmat";
    let message = format!(
        r#"the build of "a \" --plan" in {file} is unfinished; `fixmat build-table --table {file} --name "a \" --plan"` finishes it in my --force; or --force"#
    );
    let expected = format!(
        r#"the build of "a \" --plan" in {file} is unfinished; `fixmat.build_table(table="{file}", name="a \" --plan")` finishes it in my --force; or force=True"#
    );
    assert_eq!(Language::Python.reword(&message, &[file]), expected);

    let options = ReadOptions::new().header_rows(0).label_columns(0);
    for field in [
        "--force",
        "a --force b",
        "5\" nail",
        "a\" --force \"b",
        "end\\",
        "`fixmat test`",
    ] {
        let file = format!("1;0;1\n0;1;\"{}\"\n1;1;0\n", field.replace('"', "\"\""));
        let error = Dataset::from_reader(file.as_bytes(), &options).unwrap_err();
        let reworded = Language::Python.reword(&format!("{error}; --force"), &[]);
        let own = error
            .to_string()
            .split(" is not")
            .next()
            .unwrap()
            .to_owned();
        assert!(
            own.contains('"') && reworded.starts_with(&own),
            "{reworded}"
        );
        assert!(reworded.ends_with("; force=True"), "{reworded}");
    }
}

#[test]
fn the_library_writes_no_flag_as_text() {
    let all = Command::ALL.iter().flat_map(|command| command.settings());
    let flags = Vec::from_iter(all.map(|setting| format!("--{}", setting.flag())));
    let mut left = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("src")];
    let mut lines = 0;
    while let Some(path) = left.pop() {
        // Only the command shows what these say.
        if ["cli", "cluster", "released.rs", "tests"]
            .iter()
            .any(|it| path.ends_with(it))
        {
            continue;
        } else if let Ok(entries) = path.read_dir() {
            left.extend(entries.map(|entry| entry.unwrap().path()));
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        for line in text.lines().filter(|it| !it.trim().starts_with("//")) {
            let flag = flags.iter().find(|flag| line.contains(*flag));
            assert_eq!(flag, None, "use message! in {}: {line}", path.display());
            lines += 1;
        }
    }
    assert!(lines > 1000);
}

#[test]
fn an_error_keeps_its_source() {
    let absent = Path::new("no such folder/file");
    let errors = [
        Dataset::read(absent, &ReadOptions::new()).unwrap_err(),
        Table::open(absent, &Options::new()).unwrap_err(),
    ];
    for error in errors {
        let source = error.source().and_then(|it| it.downcast_ref::<io::Error>());
        assert_eq!(source.unwrap().kind(), io::ErrorKind::NotFound);
        // It still crosses threads and panics.
        let _: &(dyn Send + Sync + UnwindSafe + RefUnwindSafe) = &error;
    }
}
