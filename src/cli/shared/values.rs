//! The values of flags, and numbers as people read them.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use fixmat::{Format, Kind};

pub fn kind() -> impl TypedValueParser<Value = Kind> {
    PossibleValuesParser::new(["binary", "integer"]).map(|name| match name.as_str() {
        "binary" => Kind::Binary,
        _ => Kind::Integer,
    })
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

/// A decimal number times `factor`, rounded down, and whether that is exact.
fn scaled(decimal: &str, factor: u128) -> Option<(u64, bool)> {
    let (whole, part) = decimal.split_once('.').unwrap_or((decimal, ""));
    let product = factor.checked_mul(format!("{whole}{part}").parse().ok()?)?;
    let divisor = 10u128.checked_pow(part.len().try_into().ok()?)?;
    Some(((product / divisor).try_into().ok()?, product % divisor == 0))
}

pub fn threads(text: &str) -> Result<usize, String> {
    let threads = text.parse().ok().filter(|&threads| threads > 0);
    threads.ok_or_else(|| "give a whole number, at least 1".to_owned())
}

/// A number of bytes such as `512M` or `1.5GiB`. Units are powers of 1024.
pub fn memory(text: &str) -> Result<u64, String> {
    let upper = text.trim().to_ascii_uppercase();
    let (number, unit) = upper.split_at(upper.find(char::is_alphabetic).unwrap_or(upper.len()));
    let shift = match unit {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    match shift.and_then(|shift| scaled(number.trim(), 1 << shift)) {
        Some((bytes, _)) if bytes >= 1 << 20 => Ok(bytes),
        Some(_) => Err("give at least 1M, with a unit as in 512M or 4G".to_owned()),
        None => Err("give a size such as 512M or 4G".to_owned()),
    }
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

/// A file size such as `38.2 MB`.
pub fn shown_bytes(bytes: u64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.iter().find(|unit| bytes as f64 >= unit.0) {
        Some((size, unit)) => format!("{:.1} {unit}", bytes as f64 / size),
        None => format!("{bytes} bytes"),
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

    #[test]
    fn memory_takes_units() {
        for text in ["1536M", "1.5G", "1.5 GiB", "1536mb", "1610612736"] {
            assert_eq!(memory(text), Ok(3 << 29));
        }
        for text in ["", "512", "0M", "-1G", "M", "5X", "99999999999T"] {
            assert!(memory(text).is_err(), "{text}");
        }
    }
}
