//! The moves of a row of the level sweep: which columns each of its units chooses from.
//!
//! The columns stand by falling need, so those of one level lie together. A unit goes to one of
//! the `choices` columns from `first` on, which then changes places with the last of them.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::sweep::Notation;

/// The units that are written at once, whether or not a level has as many.
const AT_ONCE: usize = 4;

/// How the moves of one row are written as words.
#[derive(Clone, Copy)]
pub struct MoveCodec {
    notation: Notation,
    sum: u32,
    /// Whether each unit has half a word, with a byte for `first` above one for `choices`. Reading
    /// those takes no branch that depends on the path. Otherwise each level that moves has three
    /// words: `first`, `choices` and its units.
    by_units: bool,
}

impl MoveCodec {
    /// The codec for a row of this `sum`, given the number of `columns` and of a node's `digits`.
    #[inline]
    pub fn new(notation: Notation, sum: u32, columns: usize, digits: usize) -> Self {
        Self {
            notation,
            sum,
            by_units: columns <= u8::MAX.into() && sum as usize <= 2 * 3 * digits,
        }
    }

    /// The most words that a row's moves take.
    pub fn words(self, digits: usize) -> usize {
        match self.by_units {
            true => self.sum.div_ceil(2) as usize,
            false => 3 * digits.min(self.sum as usize),
        }
    }

    /// Appends the moves of the row that leads from `node` to `child`.
    #[inline]
    pub fn write(self, node: &[u32], child: &[u32], words: &mut Vec<u32>) {
        if !self.by_units {
            return self.levels(node, child, |first, choices, units| {
                if units > 0 {
                    words.extend([first, choices, units]);
                }
            });
        }
        let (start, len) = (words.len(), self.words(node.len()));
        words.resize(start + len + AT_ONCE / 2, 0);
        let (halves, mut at): (&mut [u16], _) = (cast_slice_mut(&mut words[start..]), 0);
        self.levels(node, child, |first, choices, units| {
            let unit = (first << 8 | choices) as u16;
            // Entries past the level's own units mean nothing, and are written over or never read.
            for (k, slot) in (0..).zip(&mut halves[at..at + AT_ONCE]) {
                *slot = unit.wrapping_sub(k);
            }
            for k in AT_ONCE..units as usize {
                halves[at + k] = unit - k as u16;
            }
            at += units as usize;
        });
        words.truncate(start + len);
    }

    /// Calls `each` with `first`, `choices` and the units of every level, highest first.
    #[inline(always)]
    fn levels(self, node: &[u32], child: &[u32], mut each: impl FnMut(u32, u32, u32)) {
        let (mut first, binary) = (0, self.notation.rises());
        for i in 0..node.len() {
            let i = if binary { i } else { node.len() - 1 - i };
            let (end, rest) = (node[i], child[i]);
            each(first, end - first, end - rest);
            // In an integer row, a column that has moved down may move on.
            first = if binary { end } else { rest };
        }
    }

    /// Calls `each` with `first` and `choices` for every unit of the row that `words` start with.
    #[inline(always)]
    pub fn read(self, words: &[u32], mut each: impl FnMut(u32, u32)) {
        if self.by_units {
            for &unit in &cast_slice::<_, u16>(words)[..self.sum as usize] {
                each(u32::from(unit >> 8), u32::from(unit & 0xff));
            }
            return;
        }
        let (mut levels, mut left) = (words.as_chunks().0.iter(), self.sum);
        while left > 0 {
            let &[first, choices, units] = levels.next().expect("the moves have all units");
            for moved in 0..units {
                each(first, choices - moved);
            }
            left -= units;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_give_the_choices_of_each_unit() {
        // Six of the seven columns that need 3 move, and one of the two that need 1.
        let binary = [(0, 7), (0, 6), (0, 5), (0, 4), (0, 3), (0, 2), (7, 2)];
        // One of the two columns that need 2 moves, and then two of the three that need 1.
        let integer = [(0, 2), (1, 3), (1, 2)];
        for (notation, node, child, right) in [
            (Notation::BinaryLevels, [7, 7, 9], [1, 7, 8], &binary[..]),
            (Notation::IntegerLevels, [4, 2, 0], [2, 1, 0], &integer),
        ] {
            for columns in [255, 256] {
                let moves = MoveCodec::new(notation, right.len() as u32, columns, 3);
                assert_eq!(moves.by_units, columns == 255);
                let (mut words, mut found) = (vec![9], Vec::new());
                moves.write(&node, &child, &mut words);
                assert!(words[0] == 9 && words.len() <= 1 + moves.words(3));
                moves.read(&words[1..], |first, choices| found.push((first, choices)));
                assert_eq!(found, right);
            }
        }
    }
}
