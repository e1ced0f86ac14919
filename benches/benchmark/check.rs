//! Checks the answers that were timed.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use fixmat::{BigUint, Kind};
use num_bigint::BigInt;
use num_rational::Ratio;

use crate::Result;
use crate::cases::{self, Case};

/// Reads a count, which must be the case's if that is known.
pub fn count(case: &Case, digits: &str) -> Result<BigUint> {
    let count = digits.parse()?;
    match &case.count {
        Some(known) if *known != count => {
            Err(format!("{} has the count {known}, not {count}", case.name).into())
        }
        _ => Ok(count),
    }
}

/// The file must hold `n` matrices with the case's kind and margins. Gives a digest of their rows.
pub fn samples(case: &Case, path: &Path, n: u64) -> Result<blake3::Hash> {
    let mut digest = blake3::Hasher::new();
    let (mut matrices, mut row) = (0, 0);
    let mut cols = vec![0; case.cols.len()];
    for line in BufReader::new(File::open(path)?).lines() {
        let line = line?;
        if line.trim().is_empty() {
            continue;
        }
        digest.update(line.as_bytes());
        let entries = line.split_ascii_whitespace().map(str::parse);
        let entries: Vec<u32> = entries.collect::<std::result::Result<_, _>>()?;
        (cols.iter_mut().zip(&entries)).for_each(|(sum, entry)| *sum += entry);
        let last = row + 1 == case.rows.len();
        if entries.len() != cols.len()
            || entries.iter().sum::<u32>() != case.rows[row]
            || (case.kind == Kind::Binary && entries.iter().any(|&entry| entry > 1))
            || (last && cols != case.cols)
        {
            return Err(format!("sample {matrices} of {} has wrong margins", case.name).into());
        }
        row += 1;
        if last {
            (matrices, row) = (matrices + 1, 0);
            cols.fill(0);
        }
    }
    if (matrices, row) != (n, 0) {
        return Err(format!("{} gave {matrices} samples, not {n}", case.name).into());
    }
    Ok(digest.finalize())
}

/// The polynomial must give every known H_n(r). Tells how many there were.
pub fn ehrhart(n: u32, coefficients: &serde_json::Value) -> Result<usize> {
    let texts: Vec<String> = serde_json::from_value(coefficients.clone())?;
    let fractions = texts.iter().map(|text| text.parse());
    let fractions: Vec<Ratio<BigInt>> = fractions.collect::<std::result::Result<_, _>>()?;
    let mut known = cases::birkhoff_values();
    for case in cases::published() {
        let r = case.rows[0];
        let regular = case.rows == case.cols && case.rows.iter().all(|&sum| sum == r);
        if let (Kind::Integer, true, Some(count)) = (case.kind, regular, case.count) {
            known.push((case.rows.len() as u32, r, count));
        }
    }
    known.retain(|value| value.0 == n);
    known.sort();
    known.dedup();
    for (_, r, count) in &known {
        let zero = Ratio::from(BigInt::ZERO);
        let value = (fractions.iter().rev()).fold(zero, |sum, c| sum * BigInt::from(*r) + c);
        if value != Ratio::from(BigInt::from(count.clone())) {
            return Err(format!("H_{n}({r}) is {count}, not {value}").into());
        }
    }
    Ok(known.len())
}
