//! The three ways to write a node as a monotone string of digits.

use crate::problem::Kind;

/// c_k is the number of columns that need k or more. In the order below, columns that need
/// 2, 2 and 1 are written 2 3, 3 2 and 2 2 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Notation {
    /// c_b, ..., c_1: the order in which a binary row's moves are replayed.
    BinaryLevels,
    /// c_1, ..., c_b: the order in which an integer row's moves are replayed.
    IntegerLevels,
    /// The column sums themselves, largest first.
    ColumnSums,
}

/// The two ways from one layer to the next. Counting, pricing and sampling each ask once which it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sweep {
    ByLevels,
    ByColumns,
}

impl Notation {
    /// Binary rows are swept by levels in any case.
    pub fn new(kind: Kind, sweep: Sweep) -> Self {
        match (kind, sweep) {
            (Kind::Binary, _) => Self::BinaryLevels,
            (Kind::Integer, Sweep::ByLevels) => Self::IntegerLevels,
            (Kind::Integer, Sweep::ByColumns) => Self::ColumnSums,
        }
    }

    pub fn kind(self) -> Kind {
        match self {
            Self::BinaryLevels => Kind::Binary,
            Self::IntegerLevels | Self::ColumnSums => Kind::Integer,
        }
    }

    /// The sweep that works on nodes in this notation.
    pub fn sweep(self) -> Sweep {
        match self {
            Self::BinaryLevels | Self::IntegerLevels => Sweep::ByLevels,
            Self::ColumnSums => Sweep::ByColumns,
        }
    }

    /// Whether each digit is at least the one before it, rather than at most.
    pub fn rises(self) -> bool {
        self == Self::BinaryLevels
    }

    /// Calls `each(need, columns)` for the entries of the count vector, by rising need from 1.
    /// Entries without columns may be left out.
    #[inline(always)]
    pub fn count_vector(self, digits: &[u32], mut each: impl FnMut(u32, u32)) {
        let len = digits.len();
        match self {
            Self::ColumnSums => {
                let mut equal = 0;
                for i in (0..len).rev().filter(|&i| digits[i] > 0) {
                    equal += 1;
                    let ends = i == 0 || digits[i - 1] != digits[i];
                    each(digits[i], equal * u32::from(ends));
                    equal *= u32::from(!ends);
                }
            }
            Self::BinaryLevels => {
                for i in (0..len).rev().take_while(|&i| digits[i] > 0) {
                    let higher = if i > 0 { digits[i - 1] } else { 0 };
                    each((len - i) as u32, digits[i] - higher);
                }
            }
            Self::IntegerLevels => {
                for i in (0..len).take_while(|&i| digits[i] > 0) {
                    each(i as u32 + 1, digits[i] - digits.get(i + 1).unwrap_or(&0));
                }
            }
        }
    }

    /// Writes the node `digits` in the notation `to`. False if `out` is too short for it.
    pub fn convert(self, digits: &[u32], to: Notation, out: &mut [u32]) -> bool {
        // A partition, largest part first, or its conjugate.
        let parts = |i: usize| match self {
            Self::BinaryLevels => digits[digits.len() - 1 - i],
            _ => digits[i],
        };
        let used = (0..digits.len()).take_while(|&i| parts(i) > 0).count();
        let conjugate = (self == Self::ColumnSums) != (to == Self::ColumnSums);
        if out.len() < if conjugate { parts(0) as usize } else { used } {
            return false;
        }
        out.fill(0);
        for i in 0..used {
            if conjugate {
                let next = if i + 1 < used { parts(i + 1) } else { 0 };
                out[next as usize..parts(i) as usize].fill(i as u32 + 1);
            } else {
                out[i] = parts(i);
            }
        }
        if to == Self::BinaryLevels {
            out.reverse();
        }
        true
    }
}
