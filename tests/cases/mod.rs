//! Margins with known counts. README.md, beside this file, gives their sources.

// Each test binary and the benchmark use a different part.
#![allow(dead_code)]

use std::collections::BTreeMap;

use fixmat::{BigUint, Kind, Problem};
use serde::Deserialize;

/// Margins, and their count if it is known.
#[derive(Clone, Debug)]
pub struct Case {
    pub name: String,
    pub kind: Kind,
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    pub count: Option<BigUint>,
}

impl Case {
    pub fn problem(&self) -> Problem {
        Problem::new(self.kind, self.rows.clone(), self.cols.clone()).expect("valid margins")
    }

    /// The text of a file for `--margins`.
    pub fn margins_file(&self) -> String {
        let line = |sums: &[u32]| Vec::from_iter(sums.iter().map(u32::to_string)).join(" ");
        format!(
            "{} {} {}\n{}\n{}\n",
            self.rows.len(),
            self.cols.len(),
            u8::from(self.kind == Kind::Integer),
            line(&self.rows),
            line(&self.cols)
        )
    }
}

/// The problems of Miller and Harrison's papers, such as `finches`. All have counts.
pub fn named() -> Vec<Case> {
    parse(include_str!("named.jsonl"))
}

/// One of [`named`].
pub fn named_case(name: &str) -> Case {
    let found = named().into_iter().find(|case| case.name == name);
    found.unwrap_or_else(|| panic!("no case is named {name}"))
}

/// Regular margins from the OEIS. All have counts.
pub fn published() -> Vec<Case> {
    parse(include_str!("published.jsonl"))
}

/// Real presence/absence matrices, from trivial to hopeless.
pub fn ecology() -> Vec<Case> {
    parse(include_str!("ecology.jsonl"))
}

/// Real matrices of both kinds that take over a minute to count, or are out of reach. A name can
/// stand twice, once for each kind.
pub fn field() -> Vec<Case> {
    parse(include_str!("field.jsonl"))
}

/// One of [`field`].
pub fn field_case(name: &str) -> Case {
    let found = field().into_iter().find(|case| case.name == name);
    found.unwrap_or_else(|| panic!("no case is named {name}"))
}

/// Contingency tables with few lines and large totals.
pub fn tables() -> Vec<Case> {
    let mut tables = parse(include_str!("tables.jsonl"));
    tables.iter_mut().for_each(|it| it.kind = Kind::Integer);
    tables
}

/// Real binary matrices of up to 6,439 x 12,651.
pub fn large() -> Vec<Case> {
    parse(include_str!("large.jsonl"))
}

/// The degrees of real undirected networks, as both the row and the column sums.
pub fn networks() -> Vec<Case> {
    parse(include_str!("networks.jsonl"))
}

/// The out and in degrees of real directed networks without loops.
pub fn directed() -> Vec<Case> {
    parse(include_str!("directed.jsonl"))
}

/// By n, the coefficients of H_n in ascending powers, as `65/18` or `1`.
pub fn ehrhart_coefficients() -> BTreeMap<u32, Vec<String>> {
    serde_json::from_str(include_str!("ehrhart.json")).expect("valid JSON")
}

/// Triples of n, r and H_n(r).
pub fn birkhoff_values() -> Vec<(u32, u32, BigUint)> {
    let triple = |line: &str| {
        let mut fields = line.split('\t');
        let (n, r, value) = (fields.next()?, fields.next()?, fields.next()?);
        Some((n.parse().ok()?, r.parse().ok()?, value.parse().ok()?))
    };
    let lines = include_str!("birkhoff.tsv").lines();
    lines.map(|line| triple(line).expect(line)).collect()
}

/// The normalized volume of the Birkhoff polytope, for n from 1 to 10 (OEIS A037302).
pub fn birkhoff_volume(n: u32) -> &'static str {
    [
        "1",
        "1",
        "3",
        "352",
        "4718075",
        "14666561365176",
        "17832560768358341943028",
        "12816077964079346687829905128694016",
        "7658969897501574748537755050756794492337074203099",
        "5091038988117504946842559205930853037841762820367901333706255223000",
    ][n as usize - 1]
}

fn parse(lines: &str) -> Vec<Case> {
    #[derive(Deserialize)]
    struct Line {
        name: String,
        kind: Option<String>,
        #[serde(alias = "degrees")]
        rows: Vec<u32>,
        cols: Option<Vec<u32>>,
        count: Option<String>,
    }
    let case = |text| {
        let line: Line = serde_json::from_str(text).expect(text);
        Case {
            name: line.name,
            kind: match line.kind.as_deref() {
                None | Some("binary") => Kind::Binary,
                Some("integer") => Kind::Integer,
                Some(other) => panic!("unknown kind {other}"),
            },
            cols: line.cols.unwrap_or_else(|| line.rows.clone()),
            rows: line.rows,
            count: line.count.map(|digits| digits.parse().expect(text)),
        }
    };
    lines.lines().map(case).collect()
}
