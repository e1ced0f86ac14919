//! From fields to entries.

use super::cell::Cell;
use super::place::Place;
use crate::error::Result;
use crate::input::options::ReadOptions;
use crate::message::{Message, message};
use crate::settings::{BLANK_AS_ZERO, DECIMAL, NA_AS_ZERO, NA_FORBIDDEN, PRESENCE, SEPARATOR};
use crate::words::shown;

/// Reads the entries of one file.
pub struct Values<'a> {
    options: &'a ReadOptions,
    /// A mark that the file's other numbers show to be decimal.
    proven: Option<char>,
    /// The first entry above 1, which keeps the matrix from being binary.
    pub above_one: Option<(Place, u32)>,
}

impl<'a> Values<'a> {
    /// Searches the `fields` that will be read for a number that shows how to read one like `1.000`.
    pub fn new<'t>(
        options: &'a ReadOptions,
        fields: impl Iterator<Item = &'t str> + Clone,
    ) -> Self {
        let marked = fields.clone().filter(|text| text.len() > 2);
        let cells = marked.map(|text| (text, Cell::parse(text, None)));
        let ambiguous = cells.clone().find_map(|(_, cell)| match cell {
            Cell::Ambiguous(mark) => Some(mark),
            _ => None,
        });
        let proven = ambiguous.filter(|&mark| {
            let is_plain = |cell| matches!(cell, Cell::Whole(_) | Cell::Fraction);
            cells.clone().any(|(text, cell)| is_plain(cell) && text.contains(mark))
                // Every number was printed with three decimals, as by "%.3f".
                || mark == '.' && fields.clone().all(|text| text.ends_with(".000"))
        });
        Self {
            options,
            proven,
            above_one: None,
        }
    }

    /// The entry in a field, or `None` for a forbidden cell. If the field is faulty, `advice` may
    /// give a likelier remedy than the usual one.
    pub fn read(
        &mut self,
        text: &str,
        place: Place,
        on_diagonal: bool,
        advice: impl FnOnce() -> Option<Message>,
    ) -> Result<Option<u32>> {
        let options = self.options;
        let cell = match Cell::parse(text, options.decimal) {
            Cell::Ambiguous(mark) if self.proven == Some(mark) => Cell::parse(text, Some(mark)),
            cell => cell,
        };
        let (fault, remedy) = match cell {
            Cell::Whole(1..) | Cell::Fraction | Cell::Huge | Cell::Ambiguous(_)
                if options.presence =>
            {
                return Ok(Some(1));
            }
            Cell::Whole(entry) => {
                if entry > 1 {
                    self.above_one.get_or_insert((place, entry));
                }
                return Ok(Some(entry));
            }
            Cell::Missing if options.na_forbidden => return Ok(None),
            Cell::Blank | Cell::Missing if options.is_one_mode() && on_diagonal => {
                return Ok(Some(0));
            }
            Cell::Blank if options.blank_as_zero => return Ok(Some(0)),
            Cell::Missing if options.na_as_zero => return Ok(Some(0)),
            Cell::Blank => (
                "is blank",
                message!(
                    "fill it in, or pass {} to read blank cells as 0",
                    BLANK_AS_ZERO
                ),
            ),
            Cell::Missing => (
                "marks a missing value, so the margins are unknown",
                if_missing(options),
            ),
            Cell::Fraction => ("is not a whole number", if_fraction()),
            Cell::Negative => ("is negative", "entries must be 0 or more".into()),
            Cell::Huge => (
                "passes the limit of 4294967295 for an entry",
                "correct it".into(),
            ),
            Cell::Ambiguous(mark) => {
                let [own, other] =
                    [mark == '.', mark != '.'].map(|it| ["comma", "point"][it as usize]);
                let (decimal, groups) = (DECIMAL.is(own), DECIMAL.is(other));
                let remedy = message!(
                    "pass {} if its {own} is a decimal mark, or {} if it groups thousands",
                    decimal,
                    groups
                );
                ("has two readings", remedy)
            }
            Cell::Malformed => (
                "is not one number",
                message!(
                    "pass {} or {} if its digits are grouped in thousands, or name the character \
                     between fields with {}",
                    DECIMAL.is("point"),
                    DECIMAL.is("comma"),
                    SEPARATOR
                ),
            ),
            Cell::Text => (
                "is not a number",
                "correct it: an entry is a whole number, TRUE or FALSE".into(),
            ),
        };
        let subject = match cell {
            Cell::Blank => "the cell".to_owned(),
            _ => shown(text),
        };
        let advice = advice().filter(|_| !options.is_mask);
        let advice = advice.map(|advice| message!("{}; otherwise ", advice));
        Err(place.error(message!("{subject} {fault}; {}{}", advice, remedy)))
    }
}

pub fn if_fraction() -> Message {
    message!(
        "give counts, or pass {} to read anything above 0 as 1",
        PRESENCE
    )
}

pub fn if_missing(options: &ReadOptions) -> Message {
    let or = message!(
        ", or pass {} to keep them 0 in every sample too",
        NA_FORBIDDEN
    );
    let or = (!options.is_mask).then_some(or);
    message!(
        "fill it in, pass {} to read such cells as 0{}",
        NA_AS_ZERO,
        or
    )
}
