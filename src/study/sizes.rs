//! Numbers and sizes as people type them.

use crate::error::{Error, Result};

/// The bytes in a size such as `512M` or `1.5GiB`, for [`Options::memory`](crate::Options::memory).
/// Units are powers of 1024. Fails below `1M`.
pub fn parse_memory(text: &str) -> Result<u64> {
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
    let fault = match shift.and_then(|shift| scaled(number.trim(), 1 << shift)) {
        Some((bytes, _)) if bytes >= 1 << 20 => return Ok(bytes),
        Some(_) => "give at least 1M, with a unit as in 512M or 4G",
        None => "give a size such as 512M or 4G",
    };
    Err(Error::input(fault))
}

/// A whole number, also as `1_000_000` or as R prints it: `1e+06`.
pub fn whole(text: &str) -> Result<u64> {
    let plain = text.replace('_', "");
    let (digits, exponent) = plain.split_once(['e', 'E']).unwrap_or((&plain, "0"));
    let value = || scaled(digits, 10u128.checked_pow(exponent.parse().ok()?)?);
    let fault = || Error::input(format!("give a whole number from 0 to {}", u64::MAX));
    value().filter(|it| it.1).map(|it| it.0).ok_or_else(fault)
}

/// A decimal number times `factor`, rounded down, and whether that is exact.
fn scaled(decimal: &str, factor: u128) -> Option<(u64, bool)> {
    let (whole, part) = decimal.split_once('.').unwrap_or((decimal, ""));
    let product = factor.checked_mul(format!("{whole}{part}").parse().ok()?)?;
    let divisor = 10u128.checked_pow(part.len().try_into().ok()?)?;
    Some(((product / divisor).try_into().ok()?, product % divisor == 0))
}

/// A number of threads or tasks.
pub fn positive(text: &str) -> Result<usize> {
    let number = text.parse().ok().filter(|&number| number > 0);
    number.ok_or_else(|| Error::input("give a whole number, at least 1"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_are_exact() {
        for text in ["1500000", "1_500_000", "1.5e6", "15E+05"] {
            assert_eq!(whole(text).unwrap(), 1_500_000);
        }
        assert_eq!(whole("18446744073709551615").unwrap(), u64::MAX);
        for text in "|-1|1.5|1e-1|1e99|18446744073709551616|1,000".split('|') {
            assert!(whole(text).is_err(), "{text}");
        }
    }

    #[test]
    fn memory_takes_units() {
        for text in ["1536M", "1.5G", "1.5 GiB", "1536mb", "1610612736"] {
            assert_eq!(parse_memory(text).unwrap(), 3 << 29);
        }
        for text in ["", "512", "0M", "-1G", "M", "5X", "99999999999T"] {
            assert!(parse_memory(text).is_err(), "{text}");
        }
    }
}
