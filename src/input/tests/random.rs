//! Seeded properties: any saved matrix reads back or is refused, and no bytes cause a panic.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::spreadsheets::XLS;
use super::workbook::{cells, workbook};
use super::*;
use crate::{Kind, Matrix, Problem, parse_sums};

const PIECES: [&str; 40] = [
    "0",
    "1",
    "1",
    "2",
    "17",
    "2001",
    "4294967295",
    "99999999999999999999",
    ",",
    ",",
    ";",
    "\t",
    " ",
    " ",
    "\n",
    "\n",
    "\r",
    "\"",
    "\"",
    "\\",
    ".",
    "-",
    "^",
    "e",
    "#",
    "# ",
    "a",
    "é",
    "NA",
    "TRUE",
    "Total",
    "site",
    "weight",
    "1.000",
    "\u{feff}",
    "\u{a0}",
    "sep=",
    "%",
    "<",
    "ZZZZZZZZ",
];

fn pick<T: Copy>(rng: &mut ChaCha8Rng, items: &[T]) -> T {
    *items.choose(rng).unwrap()
}

fn any_options(rng: &mut ChaCha8Rng) -> ReadOptions {
    (0..rng.random_range(0..3)).fold(auto(), |options, _| {
        let n = pick(rng, &[0, 1, 1, 2, 3, usize::MAX]);
        match rng.random_range(0..16) {
            0 => options.header_rows(n),
            1 => options.label_columns(n),
            2 => options.skip_lines(n),
            3 => options.drop_totals(rng.random()),
            4 => options.blank_as_zero(true).na_as_zero(true),
            5 => options.presence(true),
            6 => options.separator(pick(rng, &[',', ' ', '\t', '\\', '#', '"', 'é'])),
            7 => options.decimal(pick(rng, &['.', ','])),
            8 => options.edge_columns([n.to_string(), "2".into()]),
            9 => options.drop_columns([pick(rng, &["1", "2", "3", "x", "1,2", "name:1", "1-2"])]),
            10 => options.drop_rows([pick(rng, &["1", "2", "3", "a", "number:2", "2-3"])]),
            11 => options.lists(true),
            12 => options.na_forbidden(true),
            13 => options.no_diagonal(true),
            _ => options.edges(true),
        }
    })
}

fn mutated(rng: &mut ChaCha8Rng, file: &[u8]) -> Vec<u8> {
    let mut bytes = file.to_vec();
    for _ in 0..rng.random_range(1..6) {
        let start = rng.random_range(0..=bytes.len());
        let end = bytes.len().min(start + pick(rng, &[0, 0, 1, 1, 2, 8]));
        match rng.random_range(0..20) {
            0 => bytes.splice(start..end, vec![rng.random::<u8>()]),
            _ => bytes.splice(start..end, pick(rng, &PIECES).as_bytes().to_vec()),
        };
    }
    bytes
}

/// Runs every reader. Whatever one accepts must be a usable problem.
fn survive(bytes: &[u8], options: &ReadOptions) -> bool {
    let _ = Problem::margins_from_reader(bytes);
    let _ = parse_sums(&String::from_utf8_lossy(bytes));
    let Ok(data) = Dataset::from_reader(bytes, options) else {
        return false;
    };
    if let Err(error) = data.margins(Kind::Integer) {
        mentions(&error.to_string(), &["a sum passes the limit"]);
    }
    data.to_string().contains("total")
}

#[test]
fn no_text_causes_a_panic() {
    let files = [
        "",
        "1 0\n0 1\n",
        "Title\n,x,y,Total\n\"a\",1,0,1\nb,2,3,5\n,3,3,6\n",
        "\"x\" \"y\"\n\"1\" 1 0\n\"2\" 0 1\n",
        ";1;2\n1;1,0;0\n2;0;1\n",
        "from\tto\tweight\na\tx\t1\nb\tx\t2\n",
        "%%MatrixMarket matrix coordinate integer symmetric\n2 2 2\n1 1 1\n2 1 3\n",
        "%%MatrixMarket matrix array real general\n2 1\n1\n2\n",
        "f,g,x,y,note\na,,1,0,\nb,q,2,3,wet\n",
        "2 2 0\n1^2\n1 1\n",
        "511 627\n511 734\n627 734\n734 511\n",
        &biom::file("sparse", "[[0,0,3],[1,2,1]]"),
        &biom::file("dense", "[[0,0,3],[1,2,1]]"),
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut accepted = 0;
    for file in files.iter().cycle().take(30_000) {
        let (bytes, options) = (mutated(&mut rng, file.as_bytes()), any_options(&mut rng));
        let outcome = std::panic::catch_unwind(|| survive(&bytes, &options));
        let shown = String::from_utf8_lossy(&bytes);
        accepted += usize::from(outcome.unwrap_or_else(|_| panic!("{shown:?} with {options:?}")));
    }
    assert!(accepted > 1000, "only {accepted} files came through");
}

#[test]
fn no_workbook_causes_a_panic() {
    let sheet = cells("B1=x C1=y A2=a B2=1 C2=TRUE A3=b B3=2.5 C3=0");
    let whole = workbook(&[&sheet]);
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut accepted = 0;
    for _ in 0..3000 {
        let options = any_options(&mut rng);
        let edited = workbook(&[mutated(&mut rng, sheet.as_bytes())]);
        accepted += usize::from(survive(&edited, &options.clone().presence(true)));
        let mut flipped = whole.clone();
        flipped[rng.random_range(0..whole.len())] = rng.random();
        survive(&flipped, &options);
        let mut flipped = XLS.to_vec();
        flipped[rng.random_range(0..XLS.len())] = rng.random();
        survive(&flipped, &options.sheet("2"));
    }
    assert!(accepted > 20, "only {accepted} workbooks came through");
}

#[test]
fn a_saved_matrix_reads_back_or_is_refused() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut refusals = 0;
    for _ in 0..5000 {
        let (height, width) = (rng.random_range(2..8), rng.random_range(2..8));
        let top = pick(&mut rng, &[1, 1, 3, 50, 5000]);
        let mut row = |_| (0..width).map(|_| rng.random_range(0..=top)).collect();
        let rows: Vec<Vec<u32>> = (0..height).map(&mut row).collect();
        let separator = pick(&mut rng, &[",", ";", "\t", " ", ", "]);
        let end = pick(&mut rng, &["\n", "\r\n", "\r", "\n\n"]);
        let comma = if separator == ";" { ",0" } else { "" };
        let decimals = pick(&mut rng, &["", ".0", comma]);
        let (side, header) = (rng.random_bool(0.5), rng.random_bool(0.5));
        let corner = pick(&mut rng, &[None, Some("\"\""), Some("species")]).filter(|_| side);

        let line = |label: Option<String>, fields: Vec<String>| {
            Vec::from_iter(label.into_iter().chain(fields)).join(separator) + end
        };
        let mut file = String::new();
        if header {
            let headings = (0..width).map(|j| format!("\"site {j}\""));
            file += &line(corner.map(String::from), headings.collect());
        }
        for (i, row) in rows.iter().enumerate() {
            let fields = row.iter().map(|entry| format!("{entry}{decimals}"));
            file += &line(side.then(|| format!("sp{i}")), fields.collect());
        }

        let expected = Matrix::from_rows(&rows).unwrap();
        match Dataset::from_reader(file.as_bytes(), &auto()) {
            Ok(data) => assert_eq!(data.matrix(), &expected, "{file:?}"),
            Err(error) => {
                assert!(top > 1, "{file:?}: {error}");
                refusals += 1;
            }
        }
        let settled = auto().header_rows(header.into()).label_columns(side.into());
        let data = read(&file, &settled.drop_totals(false));
        assert_eq!(data.matrix(), &expected, "{file:?}");
    }
    assert!(refusals < 50, "{refusals} ordinary matrices were refused");
}
