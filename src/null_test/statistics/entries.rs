//! The statistics with entries, but for the overlaps of pairs.

use super::measure::Measure;
use super::network::{Network, RichClub, Ties};
use super::statistic::{Entries, Set};
use crate::error::{Error, ErrorKind, Result};
use crate::problem::{Bits, Matrix, Problem};
use crate::system::with_fast_bits;
use crate::words::grouped;

/// The most entries that are tested. Each takes about 250 bytes.
pub const MAX_ENTRIES: usize = 2_000_000;

pub fn require_few_entries(name: &str, entries: usize) -> Result<()> {
    match entries {
        0 => Err(Error::input(format!(
            "{name} has no entry; give it at least one"
        ))),
        1..=MAX_ENTRIES => Ok(()),
        _ => {
            let [entries, most] = [entries, MAX_ENTRIES].map(|it| grouped(it as u64));
            let message = format!(
                "out of reach: {name} has {entries} entries, and the limit is {most}; test those \
                 that matter, with a function of your own"
            );
            Err(Error::new(ErrorKind::OutOfReach, message))
        }
    }
}

pub struct Triads(Network);

impl Triads {
    pub fn new(problem: &Problem) -> Self {
        Self(Network::new(problem))
    }
}

impl Measure for Triads {
    type Value = f64;
    type Scratch = Ties;

    fn read(&self, matrix: &Matrix, ties: &mut Ties, values: &mut Vec<f64>) -> Result<()> {
        self.0.tie(matrix, ties);
        values.extend(ties.census().map(|count| count as f64));
        Ok(())
    }
}

impl Measure for RichClub {
    type Value = f64;
    type Scratch = ();

    fn read(&self, matrix: &Matrix, _: &mut (), values: &mut Vec<f64>) -> Result<()> {
        self.of(matrix, values);
        Ok(())
    }
}

pub struct Cells<'a>(pub &'a Problem);

impl Measure for Cells<'_> {
    type Value = u32;
    type Scratch = ();

    fn read(&self, matrix: &Matrix, _: &mut (), values: &mut Vec<u32>) -> Result<()> {
        matrix.for_rows(|_, row| values.extend(row));
        Ok(())
    }

    fn bounds(&self) -> impl Iterator<Item = [u32; 2]> {
        let (rows, cols, largest) = (self.0.rows(), self.0.cols(), self.0.largest_entry());
        (rows.iter())
            .flat_map(move |&row| cols.iter().map(move |&col| [0, row.min(col).min(largest)]))
    }
}

/// For each set, the columns that any of its rows occupies.
pub(crate) struct Coverage<'a> {
    problem: &'a Problem,
    sets: &'a [Set],
}

impl<'a> Coverage<'a> {
    pub fn new(problem: &'a Problem, sets: &'a [Set]) -> Self {
        Self { problem, sets }
    }
}

impl Measure for Coverage<'_> {
    type Value = u32;
    /// The rows, and the union of some.
    type Scratch = [Bits; 2];

    fn read(
        &self,
        matrix: &Matrix,
        [rows, union]: &mut [Bits; 2],
        values: &mut Vec<u32>,
    ) -> Result<()> {
        with_fast_bits(
            #[inline(always)]
            || {
                if !matrix.is_sparse() {
                    rows.pack(matrix);
                }
                for (_, set) in self.sets {
                    union.reset(1, matrix.width());
                    for &i in set {
                        match matrix.is_sparse() {
                            true => matrix.row(i).for_each(|(j, _)| union.set(0, j)),
                            false => (union.data.iter_mut().zip(rows.line(i)))
                                .for_each(|(all, word)| *all |= word),
                        }
                    }
                    values.push(union.data.iter().map(|word| word.count_ones()).sum());
                }
            },
        );
        Ok(())
    }

    fn bounds(&self) -> impl Iterator<Item = [u32; 2]> {
        let columns = self.problem.cols().iter().filter(|&&sum| sum > 0).count() as u32;
        self.sets.iter().map(move |(_, set)| {
            let sums = set.iter().map(|&i| self.problem.rows()[i]);
            [
                sums.clone().fold(0, u32::max),
                sums.fold(0, u32::saturating_add).min(columns),
            ]
        })
    }
}

/// A user's function, and its name.
pub struct Own<'a>(pub &'a str, pub &'a Entries);

impl Measure for Own<'_> {
    type Value = f64;
    type Scratch = ();

    fn read(&self, matrix: &Matrix, _: &mut (), values: &mut Vec<f64>) -> Result<()> {
        let (name, found, due) = match self {
            Self(name, Entries::Custom(names, function)) => (name, function(matrix), names.len()),
            Self(name, Entries::Hosted(names, _)) => {
                (name, vec![f64::NAN; names.len()], names.len())
            }
            _ => unreachable!("the others are built in"),
        };
        if found.len() != due {
            return Err(Error::input(format!(
                "{name} gave {} values for a matrix, but has {due} names; it must give one for each \
                 on every matrix",
                found.len()
            )));
        }
        values.extend(found);
        Ok(())
    }

    fn is_users(&self, _: usize) -> bool {
        true
    }

    fn hosted(&self) -> Vec<(usize, Option<&[f64]>)> {
        match self.1 {
            Entries::Hosted(_, observed) => vec![(0, Some(observed))],
            _ => Vec::new(),
        }
    }
}
