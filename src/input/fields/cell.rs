//! What one field holds. Numbers are read digit by digit, so nothing is rounded.

use crate::input::words::is_one_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    Whole(u32),
    /// Above 0 and not whole.
    Fraction,
    /// Whole and above `u32::MAX`.
    Huge,
    Negative,
    /// A number like `1,000` or `1.000`, whose mark may be decimal or may group thousands.
    Ambiguous(char),
    /// Digits and separators that make no single number, like `1 0` or `1,234,567`.
    Malformed,
    Blank,
    /// `NA` and its like.
    Missing,
    Text,
}

const MISSING: &str = "NA N/A #N/A <NA> n.a. NaN null None - -- \u{2013} \u{2014} . ?";

impl Cell {
    /// Reads a trimmed field. Without a `decimal` mark, both a point and a comma may be one.
    pub fn parse(text: &str, decimal: Option<char>) -> Self {
        if text.is_empty() {
            Self::Blank
        } else if text.len() <= 9 && all_digits(text) {
            Self::Whole(text.bytes().fold(0, |n, d| 10 * n + u32::from(d - b'0')))
        } else if let Some(number) = number(text, decimal) {
            number
        } else if text.eq_ignore_ascii_case("true") {
            Self::Whole(1)
        } else if text.eq_ignore_ascii_case("false") {
            Self::Whole(0)
        } else if is_one_of(text, MISSING) {
            Self::Missing
        } else if is_malformed(text) {
            Self::Malformed
        } else {
            Self::Text
        }
    }

    /// Whether the field is meant as a number, though perhaps not one that a matrix can hold.
    pub fn is_number(self) -> bool {
        !matches!(self, Self::Blank | Self::Missing | Self::Text)
    }
}

/// Roughly the number in a field. It serves to recognize years and totals, never as an entry.
pub fn magnitude(text: &str, decimal: Option<char>) -> Option<f64> {
    match Cell::parse(text, decimal) {
        Cell::Whole(n) => Some(n.into()),
        Cell::Fraction | Cell::Huge | Cell::Ambiguous(_) => {
            let grouping = |c| decimal.is_some_and(|mark| groups_thousands(c, mark));
            text.replace(grouping, "").replace(',', ".").parse().ok()
        }
        _ => None,
    }
}

pub fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

pub fn groups_thousands(c: char, decimal: char) -> bool {
    c != decimal && (matches!(c, '.' | ',' | '\'' | '\u{2019}') || c.is_whitespace())
}

/// Whether `text` is like `12,345,678`, with `mark` for the comma.
fn is_grouped(text: &str, mark: impl Fn(char) -> bool + Copy) -> bool {
    text.split_once(mark).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && all_digits(first)
            && rest.split(mark).all(|g| g.len() == 3 && all_digits(g))
    })
}

fn is_malformed(text: &str) -> bool {
    let separates = |c: char| matches!(c, ',' | ';' | '\'') || c.is_whitespace();
    let belongs = |c: char| c.is_ascii_digit() || c == '.' || separates(c);
    // A date such as 01.02.2020 stays text.
    text.chars().all(belongs)
        && text.contains(|c: char| c.is_ascii_digit())
        && (text.contains(separates) || is_grouped(text, |c| c == '.'))
}

fn number(text: &str, decimal: Option<char>) -> Option<Cell> {
    let (negative, text) = match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    };
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, Some(exponent.parse::<i32>().ok()?)),
        None => (text, None),
    };
    let is_decimal = |c| decimal.map_or(c == '.' || c == ',', |mark| c == mark);
    let (whole, part) = mantissa.split_once(is_decimal).unwrap_or((mantissa, ""));
    if !all_digits(part) || whole.len() + part.len() == 0 || mantissa.ends_with(',') {
        return None;
    }
    if !all_digits(whole) {
        let mark = decimal?;
        is_grouped(whole, |c| groups_thousands(c, mark)).then_some(())?;
    }
    if decimal.is_none() && exponent.is_none() && !negative && is_grouped(mantissa, is_decimal) {
        let mark = mantissa.chars().find(|&c| is_decimal(c));
        return mark.map(Cell::Ambiguous);
    }

    // The number is `digits` times ten to the `scale`, with no zero at either end of `digits`.
    let all = whole.bytes().chain(part.bytes()).filter(u8::is_ascii_digit);
    let zeros = all.clone().rev().take_while(|&d| d == b'0').count();
    let digits = all.skip_while(|&d| d == b'0');
    let length = digits.clone().count().saturating_sub(zeros);
    let scale = i64::from(exponent.unwrap_or(0)) + zeros as i64 - part.len() as i64;
    Some(if length == 0 {
        Cell::Whole(0)
    } else if negative {
        Cell::Negative
    } else if scale < 0 {
        Cell::Fraction
    } else if length as i64 + scale > 10 {
        Cell::Huge
    } else {
        let digits = digits.take(length);
        let value = digits.fold(0, |n, d| 10 * n + u64::from(d - b'0')) * 10u64.pow(scale as u32);
        u32::try_from(value).map_or(Cell::Huge, Cell::Whole)
    })
}

#[cfg(test)]
mod tests {
    use super::Cell::{self, *};

    #[test]
    fn numbers_are_read_exactly() {
        let cases = [
            (Whole(0), "0 -0 0.000 0e99 FALSE ,0"),
            (Whole(1), "1 +1 1. 1,0 1.000e0 10e-1 0000000001 True"),
            (Whole(100_000), "1e+05 1E5 0.1e6 100000.000"),
            (Whole(u32::MAX), "4294967295 4.294967295e9"),
            (Huge, "4294967296 1e10 1e2147483647"),
            (Fraction, "0.5 1,5 1.00000000000000000001 1e-400 0.125"),
            (Negative, "-1 \u{2212}2.5 -1.000"),
            (Ambiguous(','), "1,000 12,345"),
            (Ambiguous('.'), "1.000"),
            (Malformed, "1,234,567 1.234.567 1;0 1,"),
            (Missing, "NA nan - ."),
            (Text, "1T e5 1e 5% Inf 0x10 01.02.2020 + \u{ff11}"),
        ];
        for (cell, spellings) in cases {
            for text in spellings.split(' ') {
                assert_eq!(Cell::parse(text, None), cell, "{text}");
            }
        }
    }

    #[test]
    fn a_decimal_mark_makes_the_other_one_group_thousands() {
        assert_eq!(Cell::parse("1,000", Some('.')), Whole(1000));
        assert_eq!(Cell::parse("1,000", Some(',')), Whole(1));
        assert_eq!(Cell::parse("1.234.567,0", Some(',')), Whole(1_234_567));
        assert_eq!(Cell::parse("1\u{a0}234", Some(',')), Whole(1234));
        assert_eq!(Cell::parse("1,0", Some('.')), Malformed);
    }
}
