//! The Rust front end of tests/test_front_ends.py. It takes a command and its settings as JSON, uses
//! only the public methods of `Study`, and prints the outcome as JSON.

use std::collections::BTreeMap;

use fixmat::{Answer, Dataset, Options, Problem, ReadOptions, Result, Study, Table, parse_sums};
use serde_json::json;

/// A switch has an empty value.
type Settings = BTreeMap<String, String>;

/// Takes out the settings that say how to read.
fn reading(settings: &mut Settings) -> ReadOptions {
    let mut options = ReadOptions::new();
    settings.retain(|name, value| {
        let (all, lines) = (options.clone(), value.parse().unwrap_or(1));
        options = match name.as_str() {
            "header" => all.header_rows(lines),
            "no_header" => all.header_rows(0),
            "row_labels" => all.label_columns(lines),
            "drop_totals" => all.drop_totals(true),
            "drop_rows" => all.drop_rows([&*value]),
            "drop_columns" => all.drop_columns([&*value]),
            "blank_as_zero" => all.blank_as_zero(true),
            "na_as_zero" => all.na_as_zero(true),
            "na_forbidden" => all.na_forbidden(true),
            "edges" => all.edges(true),
            "decimal" if value == "comma" => all.decimal(','),
            _ => return true,
        };
        false
    });
    options
}

fn data(settings: &mut Settings) -> Result<Study> {
    let reading = reading(settings);
    let kind = settings.get("kind").map_or("binary", |it| it).parse()?;
    let names = ["x", "rows", "cols", "degrees", "margins"];
    let study: Study = match names.map(|name| settings.remove(name)) {
        [Some(path), ..] => return Ok(Study::read(path, &reading)),
        [_, Some(rows), Some(cols), ..] => {
            Problem::new(kind, parse_sums(&rows)?, parse_sums(&cols)?)?.into()
        }
        [.., Some(degrees), _] => Problem::undirected(parse_sums(&degrees)?)?.into(),
        [.., Some(path)] => Problem::read_margins(path)?.into(),
        _ => Study::default(),
    };
    match settings.remove("forbid") {
        Some(path) => Ok(study.forbid(Dataset::read(path, &reading)?)),
        None => Ok(study),
    }
}

fn shown<T>(answer: Answer<T>, show: impl Fn(T) -> String) -> (String, Vec<String>) {
    (show(answer.value), answer.warnings)
}

fn run(command: &str, mut settings: Settings) -> Result<(String, Vec<String>)> {
    let mut study = data(&mut settings)?;
    let number = |name| settings.get(name).map_or(0, |it| it.parse().unwrap());
    for (name, value) in &settings {
        study = match name.as_str() {
            "kind" => study.kind(value.parse()?),
            "null" => study.null(value.parse()?),
            "fix_links" => study.fix_links(true),
            "fix_mutual" => study.fix_mutual(true),
            "presence" => study.presence(true),
            "transpose" => study.transpose(true),
            "no_diagonal" => study.no_diagonal(true),
            "undirected" => study.undirected(true),
            "loops" => study.loops(value.parse()?),
            "forbid" => study.forbid_file(value),
            "col_strata" => study.col_strata_file(value),
            "method" => study.method(value.parse()?),
            "steps" => study.steps(number("steps")),
            "table" => study.table(value),
            "name" => study.name(value),
            "seed" => study.seed(number("seed")),
            "n" => study.samples(number("n")),
            "among" => study.among(value.split(',')),
            "min_sum" => study.min_sum(number("min_sum")),
            "statistic" | "start" => study,
            _ => panic!("{name} has no method here"),
        };
    }
    let words = |all: Vec<String>| all.join(" ");
    Ok(match command {
        "count" => shown(study.count()?, |it| it.to_string()),
        "build-table" => shown(study.build_table(&settings["table"])?, |it| {
            it.count.to_string()
        }),
        "sample" => shown(
            study.sample(number("start")..number("start") + number("n"))?,
            |all| {
                words(
                    all.iter()
                        .flat_map(|it| it.cells())
                        .map(u32::to_string)
                        .collect(),
                )
            },
        ),
        "test" => shown(study.test([settings["statistic"].parse()?])?, |it| {
            it[0].hits.to_string()
        }),
        "pairs" => shown(study.pairs()?, |it| {
            words(
                it.pairs[2..]
                    .iter()
                    .map(|pair| it.labels[pair.row_a].clone())
                    .collect(),
            )
        }),
        "info" => (
            Table::open(&settings["table"], &Options::new())?.to_string(),
            Vec::new(),
        ),
        _ => panic!("{command} has no method here"),
    })
}

fn main() {
    let [_, command, settings] = &Vec::from_iter(std::env::args())[..] else {
        panic!("give a command and its settings");
    };
    let outcome = match run(command, serde_json::from_str(settings).unwrap()) {
        Ok((result, warnings)) => json!([result, null, warnings]),
        Err(error) => json!([null, error.to_string(), []]),
    };
    println!("{outcome}");
}
