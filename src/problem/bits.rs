//! A 0/1 matrix with a bit for each cell.

use super::Matrix;

/// Each line starts at a new word, with its first cell in the lowest bit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bits {
    /// The words of a line: at least one, once there is a shape.
    pub words: usize,
    pub data: Vec<u64>,
}

impl Bits {
    pub fn zeros(lines: usize, len: usize) -> Self {
        let mut bits = Self::default();
        bits.reset(lines, len);
        bits
    }

    /// Becomes `lines` lines of `len` zeros.
    pub fn reset(&mut self, lines: usize, len: usize) {
        self.words = len.div_ceil(64).max(1);
        self.data.clear();
        self.data.resize(lines * self.words, 0);
    }

    /// Becomes the rows of `matrix`, with a 1 for each entry above 0.
    #[inline(always)]
    pub fn pack(&mut self, matrix: &Matrix) {
        self.reset(matrix.height(), matrix.width());
        if matrix.is_sparse() {
            return matrix.entries().for_each(|(i, j, _)| self.set(i, j));
        }
        for (row, line) in matrix.rows().zip(self.data.chunks_exact_mut(self.words)) {
            for (cells, word) in row.chunks(64).zip(line) {
                // Halves of a word, so that the loop can use vectors of 32-bit lanes.
                let half = |cells: &[u32]| {
                    let bits = cells.iter().zip(0u32..).map(|(&cell, k)| cell.min(1) << k);
                    u64::from(bits.fold(0, |all, bit| all | bit))
                };
                let (low, high) = cells.split_at(cells.len().min(32));
                *word = half(low) | half(high) << 32;
            }
        }
    }

    /// Becomes the transpose of `other`, whose lines are `len` long.
    #[inline(always)]
    pub fn transpose(&mut self, other: &Self, len: usize) {
        self.reset(len, other.lines().len());
        for (i, line) in other.lines().enumerate() {
            for_ones(line, |j| self.set(j, i));
        }
    }

    #[inline(always)]
    pub fn lines(&self) -> std::slice::ChunksExact<'_, u64> {
        self.data.chunks_exact(self.words)
    }

    #[inline(always)]
    pub fn line(&self, i: usize) -> &[u64] {
        &self.data[i * self.words..][..self.words]
    }

    #[inline(always)]
    pub fn get(&self, i: usize, j: usize) -> bool {
        self.data[i * self.words + j / 64] >> (j % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn set(&mut self, i: usize, j: usize) {
        self.data[i * self.words + j / 64] |= 1 << (j % 64);
    }

    pub fn count(&self) -> u64 {
        let ones = self.data.iter().map(|word| u64::from(word.count_ones()));
        ones.sum()
    }

    /// The cells with a 1, line by line.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        Self::cells_of(&self.data, self.words)
    }

    /// The cells with a 1 in `data`, line by line, where a line is `words` long.
    pub fn cells_of(data: &[u64], words: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        data.iter().enumerate().flat_map(move |(at, &word)| {
            let (i, first) = (at / words, 64 * (at % words));
            ones(word).map(move |bit| (i, first + bit))
        })
    }
}

/// The places of the ones of `word`, from the lowest.
#[inline(always)]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

/// Calls `visit` with the place of each 1 of `line`.
#[inline(always)]
pub(crate) fn for_ones(line: &[u64], mut visit: impl FnMut(usize)) {
    for (at, &word) in line.iter().enumerate() {
        for bit in ones(word) {
            visit(64 * at + bit);
        }
    }
}
