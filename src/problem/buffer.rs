//! Matrices in a caller's own memory: its type of number, and its order.

use super::{Kind, Matrix, Problem};
use crate::error::{Error, Result};
use crate::system;

/// How the entries of a matrix follow each other in a flat buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// Row by row, as in C and NumPy.
    RowMajor,
    /// Column by column, as in R and Fortran.
    ColumnMajor,
}

/// A type that entries can be written as.
pub trait Element: Copy + Send {
    /// The type holds every entry up to this one exactly.
    const LARGEST: u32;

    /// The value of an `entry` that is at most [`LARGEST`](Self::LARGEST).
    fn from_entry(entry: u32) -> Self;
}

macro_rules! elements {
    ($($type:ty: $bits:literal),+) => {$(
        impl Element for $type {
            const LARGEST: u32 = u32::MAX >> (32 - $bits);

            #[inline]
            fn from_entry(entry: u32) -> Self {
                entry as Self
            }
        }
    )+};
}

elements!(u8: 8, u16: 16, u32: 32, u64: 32, i8: 7, i16: 15, i32: 31, i64: 32, f32: 24, f64: 32);

impl Element for bool {
    const LARGEST: u32 = 1;

    #[inline]
    fn from_entry(entry: u32) -> Self {
        entry != 0
    }
}

/// Fails unless `T` holds `largest`. `has` leads up to that number.
fn require_fit<T: Element>(has: &str, largest: u32) -> Result<()> {
    if largest <= T::LARGEST {
        return Ok(());
    }
    Err(Error::input(format!(
        "{has} {largest}, which is too large for the result's type: that holds up to {}",
        T::LARGEST
    )))
}

impl Problem {
    /// The length of a buffer that holds this number of `matrices`, one after another.
    ///
    /// Fails if the margins allow an entry that `T` cannot hold, or if the buffer would be larger
    /// than the memory that the process may use.
    pub fn buffer_len<T: Element>(&self, matrices: u64) -> Result<usize> {
        self.require_entries_fit::<T>()?;
        let (height, width) = (self.rows().len(), self.cols().len());
        Matrix::require_size(height, width)?;
        let room = self.room_for::<T>();
        if matrices > room {
            let message = format!(
                "the result is too large for memory, which holds at most {room} matrices of \
                 {height} x {width}; ask for fewer at a time"
            );
            return Err(Error::too_large(message));
        }
        Ok(matrices as usize * self.cells())
    }

    /// How many matrices of `T` fill the memory.
    pub(crate) fn room_for<T>(&self) -> u64 {
        let bytes = system::memory_limit().min(isize::MAX as u64);
        bytes / self.cells() as u64 / size_of::<T>().max(1) as u64
    }

    pub(crate) fn require_entries_fit<T: Element>(&self) -> Result<()> {
        require_fit::<T>("the margins allow an entry of", self.largest_entry())
    }

    /// No entry is above this.
    pub(crate) fn largest_entry(&self) -> u32 {
        let top = |sums: &[u32]| sums.iter().copied().max().unwrap_or(0);
        match self.kind() {
            Kind::Binary => 1,
            Kind::Integer => top(self.rows()).min(top(self.cols())),
        }
    }
}

impl Matrix {
    /// Copies the entries to `out`. Fails unless it is exactly as long, and `T` holds them all.
    pub fn copy_to<T: Element>(&self, order: Order, out: &mut [T]) -> Result<()> {
        let (cells, len) = (self.height() * self.width(), out.len());
        if len != cells {
            let message = format!("the matrix has {cells} entries but the buffer {len}");
            return Err(Error::input(message));
        }
        require_fit::<T>("the matrix holds", self.largest())?;
        self.copy_unchecked(order, out);
        Ok(())
    }

    /// The largest entry.
    pub(crate) fn largest(&self) -> u32 {
        match self.is_sparse() {
            true => self.entries().fold(0, |a, b| a.max(b.2)),
            false => self.cells().iter().fold(0, |a, &b| a.max(b)),
        }
    }

    /// As [`copy_to`](Self::copy_to), where both conditions are known to hold.
    pub(crate) fn copy_unchecked<T: Element>(&self, order: Order, out: &mut [T]) {
        let set = |(to, &entry): (&mut T, &u32)| *to = T::from_entry(entry);
        match order {
            _ if self.is_sparse() => {
                let steps = match order {
                    Order::RowMajor => (self.width(), 1),
                    Order::ColumnMajor => (1, self.height()),
                };
                out.fill(T::from_entry(0));
                (self.entries())
                    .for_each(|(i, j, it)| out[i * steps.0 + j * steps.1] = T::from_entry(it));
            }
            Order::RowMajor => out.iter_mut().zip(self.cells()).for_each(set),
            Order::ColumnMajor => {
                for (j, column) in out.chunks_exact_mut(self.height()).enumerate() {
                    let entries = self.rows().map(|row| &row[j]);
                    column.iter_mut().zip(entries).for_each(set);
                }
            }
        }
    }
}
