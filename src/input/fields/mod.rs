//! The fields of a file: where each is, what it holds, and which entry it stands for.

mod cell;
mod grid;
mod place;
mod values;

pub use cell::{Cell, all_digits, groups_thousands, magnitude};
#[cfg(feature = "workbooks")]
pub use grid::UNSAVED;
pub use grid::{Grid, Row, Split, check_saved, trim_left};
pub use grid::{distinct, holds_numbers, holds_text, is_one_short, width};
pub use place::Place;
pub use values::{Values, if_fraction, if_missing};
