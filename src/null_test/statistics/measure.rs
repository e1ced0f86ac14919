//! The form in which a test runs any statistic.

use bytemuck::Pod;

use crate::error::Result;
use crate::problem::Matrix;

/// Reads a fixed number of values off each matrix of one problem: the entries of one statistic, or
/// one value for each of several statistics.
pub trait Measure: Sync {
    type Value: Pod + Into<f64> + Send + Sync;

    /// A thread's buffers.
    type Scratch: Default + Send;

    /// Appends the values of `matrix`, with NaN in the place of any [hosted](Self::hosted) one.
    fn read(
        &self,
        matrix: &Matrix,
        scratch: &mut Self::Scratch,
        values: &mut Vec<Self::Value>,
    ) -> Result<()>;

    /// Whether the value at this index comes from a user's function, so that rounding may part two that
    /// are equal. Any other value is above, below or equal to the observed one as in exact arithmetic.
    fn is_users(&self, _index: usize) -> bool {
        false
    }

    /// The statistics that the calling interpreter computes. Each has its position in the test, which
    /// is also the index of its first value, and its observed values if they are known already.
    fn hosted(&self) -> Vec<(usize, Option<&[f64]>)> {
        Vec::new()
    }

    /// The least and the most that each value can be, if they are whole numbers and the margins tell.
    fn bounds(&self) -> impl Iterator<Item = [u32; 2]> {
        std::iter::empty()
    }

    /// One number for all the values, in which a chain's drift is looked for too.
    fn digest(values: &[Self::Value], observed: &[Self::Value]) -> f64 {
        let distances = (values.iter().zip(observed)).map(|(&a, &b)| a.into() - b.into());
        distances.filter(|it| !it.is_nan()).map(|it| it * it).sum()
    }
}
