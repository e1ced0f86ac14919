//! Drawing straight into a caller's buffer.

use std::ops::Range;
use std::sync::Mutex;

use super::NullModel;
use crate::error::{Error, Result};
use crate::message::message;
use crate::options::lock;
use crate::problem::{Element, Matrix, Order};
use crate::settings::{SAMPLES, START};

impl NullModel {
    /// Fills `out`, on all threads, with the samples of `seed` from number `start` on. They follow
    /// each other, each in `order`. [`Problem::buffer_len`](crate::Problem::buffer_len) tells how
    /// long a buffer is needed.
    ///
    /// Fails before any work if the margins allow an entry that `T` cannot hold. After any other
    /// failure, `out` is partly filled.
    ///
    /// ```
    /// use fixmat::{Kind, Method, NullModel, Options, Order, Problem, Sampling};
    ///
    /// let problem = Problem::new(Kind::Binary, vec![2, 1], vec![2, 1])?;
    /// let model = NullModel::new(&problem, &Sampling::new(Method::Exact), &Options::new())?;
    /// let mut two = vec![0u8; problem.buffer_len::<u8>(2)?];
    /// model.fill(7, 0, Order::RowMajor, &mut two)?;
    /// assert_eq!(two, [1, 1, 1, 0, 1, 1, 1, 0]);
    /// # Ok::<(), fixmat::Error>(())
    /// ```
    pub fn fill<T: Element>(
        &self,
        seed: u64,
        start: u64,
        order: Order,
        out: &mut [T],
    ) -> Result<()> {
        self.problem.require_entries_fit::<T>()?;
        let (len, cells) = (out.len(), self.problem.cells());
        if len % cells != 0 {
            return Err(Error::input(format!(
                "a buffer of {len} does not hold a whole number of matrices with {cells} entries"
            )));
        }
        let end = Self::range(start, (len / cells) as u64)?.end;
        // The pieces that no chunk has taken, each with its first sample.
        let free = Mutex::new(vec![(start, out)]);
        let take = |chunk: Range<u64>| {
            let mut free = lock(&free);
            let at = free.partition_point(|piece| piece.0 <= chunk.start) - 1;
            let (first, piece) = (free[at].0, std::mem::take(&mut free[at].1));
            let (before, rest) = piece.split_at_mut((chunk.start - first) as usize * cells);
            let (taken, after) = rest.split_at_mut((chunk.end - chunk.start) as usize * cells);
            let left = [(first, before), (chunk.end, after)].into_iter();
            free.splice(at..=at, left.filter(|piece| !piece.1.is_empty()));
            (chunk.start, taken)
        };
        let put = |(first, taken): &mut (u64, &mut [T]), sample: u64, matrix: &Matrix| {
            let at = (sample - *first) as usize * cells;
            matrix.copy_unchecked(order, &mut taken[at..][..cells]);
        };
        let room = (false, self.problem.size());
        self.fold(seed, start..end, room, take, put, |_| Ok(()))
    }

    /// The numbers of `n` samples from `start` on.
    pub(crate) fn range(start: u64, n: u64) -> Result<Range<u64>> {
        let (sum, limit) = (message!("{} plus {}", START, SAMPLES), u64::MAX);
        let fault = || Error::input(message!("{} passes the limit of {limit}; lower one", sum));
        Ok(start..start.checked_add(n).ok_or_else(fault)?)
    }
}
