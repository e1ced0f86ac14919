#![no_main]

use fixmat::{Kind, Problem, parse_sums};

fn list(sums: &[u32]) -> String {
    Vec::from_iter(sums.iter().map(u32::to_string)).join(" ")
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    if let Ok(Ok(sums)) = str::from_utf8(file).map(parse_sums) {
        assert_eq!(parse_sums(&list(&sums)).unwrap(), sums);
    }
    if let Ok(problem) = Problem::margins_from_reader(file) {
        let (rows, cols) = (problem.rows(), problem.cols());
        let kind = u8::from(problem.kind() == Kind::Integer);
        let (m, n) = (rows.len(), cols.len());
        let plain = format!("{m} {n} {kind}\n{}\n{}\n", list(rows), list(cols));
        let again = Problem::margins_from_reader(plain.as_bytes());
        assert_eq!(again.unwrap(), problem);
    }
});
