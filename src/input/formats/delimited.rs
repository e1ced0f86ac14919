//! Cutting text into fields, and finding what separates them.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, ReaderBuilder};

use crate::error::Result;
use crate::input::bytes::signature;
use crate::input::fields::{Cell, Grid, Place, Row, Split};
use crate::input::options::ReadOptions;
use crate::message::{Message, message};
use crate::words::shown;

/// Splits `text`, in which every line ends with `\n`.
pub fn split(text: &str, options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<Grid> {
    let skipped = text.split_inclusive('\n').take(options.skip_lines);
    let mut text = &text[skipped.map(str::len).sum()..];
    signature::check_text(text)?;
    let mut line = options.skip_lines.saturating_add(1);
    let mut separator = options.separator.map(|c| c as u8);
    if let Some((declared, rest)) = declared_separator(text) {
        separator = separator.or(Some(declared));
        (text, line) = (rest, line + 1);
    }
    let separator = separator.unwrap_or_else(|| detect(text, options));
    let split = match separator {
        b' ' => Split::AtSpaces,
        _ => Split::AtSeparator,
    };
    let mut grid = Grid::new(options, split);
    fill(&mut grid, text, line, separator, warnings)?;
    Ok(grid)
}

/// Excel's first line `sep=;`, and the text after it.
fn declared_separator(text: &str) -> Option<(u8, &str)> {
    let (first, rest) = text.split_once('\n')?;
    match first.trim_matches('"').strip_prefix("sep=")?.as_bytes() {
        &[separator] => Some((separator, rest)),
        _ => None,
    }
}

/// The separator under which most lines at the start of the file look like data.
fn detect(text: &str, options: &ReadOptions) -> u8 {
    const LINES: usize = 200;
    let lines = text.split_inclusive('\n');
    let lines = lines.filter(|line| !line.trim().is_empty() && !is_comment(line.trim()));
    let sample: String = lines.take(LINES).collect();
    let trial = |separator: u8, is_data: fn(&Row) -> bool| {
        let mut grid = Grid::new(options, Split::AtSeparator);
        // A fault only ends the trial early. It is reported when the whole file is split.
        let _ = fill(&mut grid, &sample, 1, separator, &mut Vec::new());
        let rows = grid.rows();
        let cut = rows.iter().filter(|row| row.len() > 1).count();
        let data = rows.iter().filter(|row| is_data(row)).count();
        match options.lists {
            true => (cut, true, separator),
            false => (data, 2 * cut >= rows.len(), separator),
        }
    };
    // In a tie the last separator wins, since a comma is the likeliest to be in a label or a number.
    let trials = b",;\t".iter().map(|&it| trial(it, looks_like_data));
    let best = trials.max_by_key(|&(data, cuts, _)| (data, cuts));
    let (data, cuts, separator) = best.unwrap_or((0, false, b' '));
    // Labels hold spaces too, so spaces separate only when nothing else comes close.
    let spaces = match (data, cuts) {
        _ if options.lists => !sample.contains(char::from(separator)),
        (0, false) => true,
        (_, true) if options.edges => false,
        (_, true) => trial(b' ', looks_like_entries).0 > 2 * data,
        (_, false) => trial(b' ', looks_like_data).0 > 2 * data,
    };
    if spaces { b' ' } else { separator }
}

/// Whether a row of data has two adjacent numbers. A name such as `Plot 1` holds only one.
fn looks_like_entries(row: &Row) -> bool {
    let mut pairs = row.cells().zip(row.cells().skip(1));
    looks_like_data(row) && pairs.any(|(a, b)| a.is_number() && b.is_number())
}

fn looks_like_data(row: &Row) -> bool {
    let uncut = |j| row.cell(j) == Cell::Malformed && !row.quoted(j);
    row.cells().skip(1).any(Cell::is_number) && !(0..row.len()).any(uncut)
}

/// Whether a line is a comment. A label may start with `#` too, so a line that ends in two numbers
/// is not. The fence around text that was copied from Markdown counts as one.
fn is_comment(line: &str) -> bool {
    if let Some(language) = line.strip_prefix("```") {
        return language.trim_end().chars().all(char::is_alphabetic);
    }
    let words = line.rsplit([' ', '\t', ',', ';']).filter(|w| !w.is_empty());
    let numbers = words.take_while(|word| Cell::parse(word, None).is_number());
    (line == "#" || line.starts_with("# ") || line.starts_with("## ")) && numbers.count() < 2
}

fn fill(
    grid: &mut Grid,
    text: &str,
    mut line: usize,
    separator: u8,
    warnings: &mut Vec<Message>,
) -> Result<()> {
    let spaces = separator == b' ';
    let text = match spaces && text.contains(['\t', '\u{a0}']) {
        true => Cow::Owned(text.replace(['\t', '\u{a0}'], " ")),
        false => Cow::Borrowed(text),
    };
    // R's write.table puts a backslash before a quote inside quotes.
    let escape = (spaces && text.contains("\\\"")).then_some(b'\\');
    let mut builder = ReaderBuilder::new();
    let mut reader = builder.delimiter(separator).escape(escape).build();
    let mut buffer = vec![0; text.len() + 1];
    let (mut rest, mut first_line) = (&*text, line);
    let (mut comments, mut doubt) = (Vec::new(), None);
    while !rest.is_empty() {
        rest = rest.trim_start_matches([' ', '\u{feff}']);
        if grid.open_fields() == 0 {
            first_line = line;
            if rest.starts_with(['\n', '#', '`']) {
                let (this, after) = rest.split_once('\n').unwrap_or((rest, ""));
                if this.is_empty() || is_comment(this) {
                    comments.extend((!this.is_empty() && comments.len() < 2).then_some(line));
                    (rest, line) = (after, line + 1);
                    continue;
                }
            }
        }
        let place = Place::new(line, grid.open_fields() + 1);
        let (result, read, written) = reader.read_field(rest.as_bytes(), &mut buffer);
        let ReadFieldResult::Field { record_end } = result else {
            return Err(place.error("this quote is never closed; close it or remove it"));
        };
        let (raw, after) = (rest[..read - 1].trim_end(), &rest[read..]);
        let field = String::from_utf8_lossy(&buffer[..written]);
        let quoted = raw.starts_with('"');
        if raw.contains('"') {
            let breaks = raw.matches('\n').count();
            let paired = quoted && is_paired(raw, escape.is_some());
            if breaks > 0 && !paired {
                return Err(place.error("this quote is not closed on its line; close or remove it"));
            } else if !paired {
                doubt.get_or_insert_with(|| {
                    message!("{place}: {} has a stray quote; check that line", shown(raw))
                });
            } else if breaks > 0 && raw.contains(char::from(separator)) && !spaces {
                doubt.get_or_insert_with(|| {
                    message!("{place}: the quotes here join several lines into one field")
                });
            }
            line += breaks;
        }
        // Spaces at the end of a line separate nothing.
        if !(spaces && raw.is_empty()) {
            grid.push(&field, quoted)?;
        }
        if record_end {
            grid.end_row(first_line)?;
            line += 1;
        }
        rest = after;
    }
    warnings.extend(doubt);
    match comments[..] {
        [] => {}
        [line] => warnings.push(message!("skipped line {line} as a comment")),
        [line, ..] => warnings.push(message!("skipped line {line} and others as comments")),
    }
    Ok(())
}

/// Whether a field that starts with a quote ends with one, and has only escaped ones between.
fn is_paired(raw: &str, backslashes: bool) -> bool {
    raw[1..].strip_suffix('"').is_some_and(|inside| {
        let bare = |part: &str| match backslashes {
            true => part.replace("\\\"", "").contains('"'),
            false => part.contains('"'),
        };
        !inside.split("\"\"").any(bare)
    })
}
