//! What the descent leaves for placing: the *row moves* of each row of each sample.
//!
//! The level sweep writes them as in `moves`. The sweep by columns writes the digits of the node
//! that the row starts from. Samples that go the same way share their row moves.

use crate::system::prefetch;

/// While one sample is placed, the moves of the sample this many places later are prefetched.
const AHEAD: usize = 2;

/// The moves that one thread has written for one row.
#[derive(Default)]
pub struct RowMoves {
    pub words: Vec<u32>,
    /// In any order: each sample's number in the batch, and where its moves start in `words`.
    pub starts: Vec<[u32; 2]>,
}

/// The moves of one row from all threads, by sample.
pub struct Row {
    words: Vec<u32>,
    starts: Vec<u32>,
    /// How far the last word of a sample's moves is from the first, at most.
    last: usize,
}

impl Row {
    /// Joins the threads' moves. No sample's moves take more than `size` words.
    pub fn new(row_moves: &[RowMoves], size: usize) -> Self {
        let mut words = Vec::with_capacity(row_moves.iter().map(|some| some.words.len()).sum());
        let mut starts = vec![0; row_moves.iter().map(|some| some.starts.len()).sum()];
        for some in row_moves {
            for &[sample, start] in &some.starts {
                starts[sample as usize] = words.len() as u32 + start;
            }
            words.extend_from_slice(&some.words);
        }
        Self {
            words,
            starts,
            last: size.saturating_sub(1),
        }
    }
}

/// The rows of a batch, from the root down.
pub struct Paths(pub Vec<Row>);

impl Paths {
    /// The moves of each row of the batch's `sample`. Each slice goes on past the end of its moves.
    #[inline(always)]
    pub fn of(&self, sample: usize) -> impl Iterator<Item = &[u32]> {
        self.0.iter().map(
            #[inline(always)]
            move |row| {
                prefetch(&row.starts, sample + 16 * AHEAD);
                if let Some(&start) = row.starts.get(sample + AHEAD) {
                    prefetch(&row.words, start as usize);
                    prefetch(&row.words, start as usize + row.last);
                }
                &row.words[row.starts[sample] as usize..]
            },
        )
    }
}
