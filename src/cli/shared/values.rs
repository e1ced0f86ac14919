//! The values of flags, and numbers as people read them.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use fixmat::{Format, Kind};

use crate::front::scaled;

pub fn kind() -> impl TypedValueParser<Value = Kind> {
    PossibleValuesParser::new(["binary", "integer"]).try_map(|name| name.parse::<Kind>())
}

pub fn format() -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new(["text", "csv", "jsonl", "npy", "edges"]);
    names.try_map(|name| name.parse::<Format>())
}

/// A whole number, also as `1_000_000` or as R prints it: `1e+06`.
pub fn whole(text: &str) -> Result<u64, String> {
    let plain = text.replace('_', "");
    let (digits, exponent) = plain.split_once(['e', 'E']).unwrap_or((&plain, "0"));
    let value = || scaled(digits, 10u128.checked_pow(exponent.parse().ok()?)?);
    match value() {
        Some((value, true)) => Ok(value),
        _ => Err(format!("give a whole number from 0 to {}", u64::MAX)),
    }
}

pub fn threads(text: &str) -> Result<usize, String> {
    let threads = text.parse().ok().filter(|&threads| threads > 0);
    threads.ok_or_else(|| "give a whole number, at least 1".to_owned())
}

pub fn separator(text: &str) -> Result<char, String> {
    match text {
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => {
            (text.parse()).map_err(|_| "give comma, semicolon, tab, space or one character".into())
        }
    }
}

pub fn decimal(text: &str) -> Result<char, String> {
    match text {
        "point" | "." => Ok('.'),
        "comma" | "," => Ok(','),
        _ => Err("give point or comma".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_are_exact() {
        for text in ["1500000", "1_500_000", "1.5e6", "15E+05"] {
            assert_eq!(whole(text), Ok(1_500_000));
        }
        assert_eq!(whole("18446744073709551615"), Ok(u64::MAX));
        for text in [
            "",
            "-1",
            "1.5",
            "1e-1",
            "1e99",
            "18446744073709551616",
            "1,000",
        ] {
            assert!(whole(text).is_err(), "{text}");
        }
    }
}
