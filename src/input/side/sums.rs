//! Reading lists of sums, and margins files.

use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};
use crate::input::bytes::source;
use crate::input::fields::{Cell, Place, all_digits};
use crate::input::words::too_large;
use crate::problem::{Kind, MAX_LINES, Problem};
use crate::words::shown;

/// Reads a list of sums such as `2,2,1` or `4^80 3`, where `4^80` is eighty 4s.
///
/// Commas, semicolons or spaces separate the sums, and brackets around the list are ignored. A
/// list of over a million sums is refused before it takes any memory.
///
/// ```
/// assert_eq!(fixmat::parse_sums("3, 1^4")?, [3, 1, 1, 1, 1]);
/// # Ok::<(), fixmat::Error>(())
/// ```
pub fn parse_sums(list: &str) -> Result<Vec<u32>> {
    let list = list.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let brackets = [("[", "]"), ("(", ")"), ("c(", ")"), ("{", "}")].iter();
    let mut inside = brackets.filter_map(|(a, z)| list.strip_prefix(a)?.strip_suffix(z));
    let list = inside.next().unwrap_or(list);
    if !list.contains(';') && has_decimal_commas(list) {
        return Err(Error::input(
            "the commas in this list may be decimal marks or separators; use only commas or only \
             spaces",
        ));
    }
    let mut sums = Vec::new();
    for (k, item) in (1..).zip(items(list, list.contains(';'))) {
        push(&mut sums, item, MAX_LINES).map_err(|e| e.within(format!("item {k}")))?;
    }
    if sums.is_empty() {
        return Err(Error::input("the list is empty; give sums such as 2,2,1"));
    }
    Ok(sums)
}

/// Whether `line` is like `2,0 1,0`.
fn has_decimal_commas(line: &str) -> bool {
    let is_decimal = |word: &str| {
        let parts = word.split_once(',');
        parts.is_some_and(|(_, part)| !part.is_empty() && part.bytes().all(|byte| byte == b'0'))
    };
    line.split_whitespace().nth(1).is_some() && line.split_whitespace().all(is_decimal)
}

/// The items of one line. Nothing between two separators is a blank item.
fn items(line: &str, decimal_commas: bool) -> impl Iterator<Item = &str> {
    let separator = if decimal_commas { ';' } else { ',' };
    let line = line.trim_end_matches(|c: char| c == separator || c.is_whitespace());
    let fields = line.split_terminator(separator);
    let words = fields.flat_map(|f| {
        let blank = f.trim().is_empty().then_some("");
        f.split_whitespace().chain(blank)
    });
    words.map(|word| word.trim_matches('"'))
}

/// Adds the sums that `item` stands for, unless there would be more than `limit`.
fn push(sums: &mut Vec<u32>, item: &str, limit: usize) -> Result<()> {
    let (sum, times) = item.split_once('^').unwrap_or((item, "1"));
    let fault = |fault: &str| Err(Error::input(format!("{} {fault}", shown(item))));
    let sum = match Cell::parse(sum, None) {
        // What is left of 1,000 or 2,00 when it is cut at the comma.
        Cell::Whole(_) if sum.len() > 1 && sum.starts_with('0') && all_digits(sum) => {
            return fault("starts with a zero; write sums in plain digits, without grouping");
        }
        Cell::Whole(sum) => sum,
        Cell::Blank if item.is_empty() => {
            let fault = "a sum is blank; write 0, or remove the separator";
            return Err(Error::input(fault));
        }
        Cell::Negative => return fault("is negative; sums must be 0 or more"),
        Cell::Fraction => return fault("is not a whole number, as every sum must be"),
        Cell::Huge => return fault(&format!("passes the limit of {} for a sum", u32::MAX)),
        Cell::Ambiguous(_) => return fault("has two readings; write it in plain digits"),
        _ => return fault("is not a number; give whole numbers, or 4^80 for eighty 4s"),
    };
    match Cell::parse(times, None) {
        Cell::Whole(times) if times as usize <= limit - sums.len() => {
            sums.resize(sums.len() + times as usize, sum);
            Ok(())
        }
        Cell::Whole(_) | Cell::Huge => {
            let what = format!("with {}, the list", shown(item));
            Err(too_large(&what, MAX_LINES, "rows or columns"))
        }
        _ => fault("needs a whole number of repeats after the ^, as in 4^80"),
    }
}

impl Problem {
    /// Reads a margins file: `m n kind` (0 for binary, 1 for integer), then m row sums, then n
    /// column sums. This is the input format of Miller and Harrison's program EXACT.
    pub fn read_margins(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let problem = source::open(path).and_then(Self::margins_from_reader);
        problem.map_err(|error| error.within(path))
    }

    /// Like [`read_margins`](Self::read_margins), from bytes or a stream.
    ///
    /// ```
    /// let problem = fixmat::Problem::margins_from_reader("2 3 0\n2 1\n1 1 1\n".as_bytes())?;
    /// assert_eq!(problem.cols(), [1, 1, 1]);
    /// # Ok::<(), fixmat::Error>(())
    /// ```
    pub fn margins_from_reader(reader: impl Read) -> Result<Self> {
        const SHAPE: &str = "a margins file holds `m n kind` (0 binary, 1 integer), then m row \
                             sums, then n column sums";
        let text = source::decode(&source::read_all(reader)?, None, &mut Vec::new())?;
        let lines = text.lines();
        let uncommented = lines.map(|line| line.split('#').next().unwrap_or(line));
        let is_title = |line: &str| {
            let first = items(line, line.contains(';')).next();
            first.is_none_or(|word| word.starts_with(char::is_alphabetic))
        };
        let mut numbers = Vec::new();
        let mut first_line = None;
        // The number of sums is declared, so a wrong reading of a comma cannot pass unseen.
        for (number, line) in (1..).zip(uncommented).skip_while(|line| is_title(line.1)) {
            first_line.get_or_insert(number);
            let decimal_commas = line.contains(';') || has_decimal_commas(line);
            for (column, item) in (1..).zip(items(line, decimal_commas)) {
                let pushed = push(&mut numbers, item, 3 + 2 * MAX_LINES);
                pushed.map_err(|error| error.within(Place::new(number, column).to_string()))?;
            }
        }
        let (Some(line), &[m, n, kind, ref sums @ ..]) = (first_line, &numbers[..]) else {
            return Err(Error::input(format!("there are too few numbers; {SHAPE}")));
        };
        let kind = match kind {
            0 => Kind::Binary,
            1 => Kind::Integer,
            _ => return Err(Place::new(line, 3).error(format!("{kind} is no kind; {SHAPE}"))),
        };
        if sums.len() as u64 != u64::from(m) + u64::from(n) {
            return Err(Error::input(format!(
                "line {line} declares {m} rows and {n} columns, but {} sums follow; {SHAPE}",
                sums.len()
            )));
        }
        let (rows, cols) = sums.split_at(m as usize);
        Self::new(kind, rows.to_vec(), cols.to_vec())
    }
}
