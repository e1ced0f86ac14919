//! Importance sampling, a column at a time, after Harrison and Miller (arXiv:1301.3928).
//!
//! Let Z_t be the [model's](super::chances) probability that column t has its sum, given the columns
//! before it. The product of the Z_t of a draw has the mean P(all columns have their sums). So that
//! product, times the model's bound, has the count as its mean. A dead end weighs 0.

use libm::{lgamma, log};

use super::chances::{Chances, Group};
use super::column::{CLASS_WORK, Class, Column, join};
use crate::moves::Random;
use crate::system::with_fast_bits;

/// If the first column's sum is less likely than this, the terms that are left out would matter. Every
/// draw is then a dead end.
const FAILED_FIT: f64 = 1e-9;

pub struct Columns {
    chances: Chances,
    start: Vec<Class>,
    /// It is the same for all draws.
    first: Column,
    /// How many columns are drawn. The others have the sum 1, and the ways to fill them are known.
    drawn: usize,
    /// What that puts in place of their Z_t: a factor for all, and one for a row with each need.
    ln_rest: f64,
    ln_needs: Vec<f64>,
}

/// One thread's buffers.
#[derive(Default)]
pub struct Buffers {
    column: Column,
    classes: Vec<Class>,
    spare: Vec<Class>,
}

impl Columns {
    /// The sums of the columns must be above 0, and fall. `spend` is told of the work, and may stop it.
    pub fn new<E>(
        binary: bool,
        (groups, cols): (Vec<Group>, Vec<u32>),
        check: impl Fn() -> Result<(), E>,
        spend: &mut impl FnMut(u64) -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut start = Vec::new();
        for (rows, group) in groups.iter().zip(0..) {
            for class in rows.sums.iter().map(|&need| Class {
                group,
                need,
                rows: 1,
            }) {
                if binary {
                    join(&mut start, class)
                } else {
                    start.push(class)
                }
            }
        }
        // The largest come last, where they cost least.
        start.sort_by_key(|class| if binary { 0 } else { class.need });
        let units = match &groups[..] {
            [only] if only.barred.is_empty() => cols[1..].iter().filter(|&&sum| sum == 1).count(),
            _ => 0,
        };
        // With n such columns of one weight, rows that need k_i fill them in n! / (the product of k_i!)
        // ways. Each row has C(n, k) ways in the model, or for counts C(n + k - 1, k).
        let n = units as f64;
        let ln_need = |k: f64| match binary {
            true => lgamma(n - k + 1.0) - lgamma(n + 1.0),
            false => lgamma(n) - lgamma(n + k),
        };
        let mut columns = Self {
            drawn: cols.len() - units,
            ln_rest: lgamma(n + 1.0),
            ln_needs: (0..=units).map(|k| ln_need(k as f64)).collect(),
            chances: Chances::fitted(binary, groups, cols, check)?,
            first: Column::default(),
            start,
        };
        let Self {
            first,
            chances,
            start,
            ..
        } = &mut columns;
        let failure = with_fast_bits(
            #[inline(always)]
            || first.prepare((chances, 0), start, spend).err(),
        );
        if columns.first.chance < FAILED_FIT {
            columns.first.chance = 0.0;
        }
        failure.map_or(Ok(columns), Err)
    }

    /// The logarithm of a number that the count is not above.
    pub fn ln_bound(&self) -> f64 {
        self.chances.ln_bound
    }

    /// The logarithm of the weight of one draw.
    pub fn draw<E>(
        &self,
        Buffers {
            column,
            classes,
            spare,
        }: &mut Buffers,
        random: &mut Random,
        spend: &mut impl FnMut(u64) -> Result<(), E>,
    ) -> Result<f64, E> {
        let (mut ln_weight, mut weight) = (self.ln_bound() + self.ln_rest, 1.0);
        spend(CLASS_WORK * self.start.len() as u64)?;
        classes.clone_from(&self.start);
        let failure = with_fast_bits(
            #[inline(always)]
            || {
                for t in 0..self.drawn {
                    if t > 0
                        && let Err(failure) = column.prepare((&self.chances, t), classes, spend)
                    {
                        return Some(failure);
                    }
                    let column = if t == 0 { &self.first } else { &*column };
                    weight *= column.chance;
                    if weight == 0.0 {
                        break;
                    } else if weight < 1e-50 {
                        (ln_weight, weight) = (ln_weight + log(weight), 1.0);
                    }
                    column.draw(self.chances.binary, classes, spare, random);
                }
                None
            },
        );
        let rest =
            |class: &Class| Some(f64::from(class.rows) * self.ln_needs.get(class.need as usize)?);
        let rest = classes.iter().map(rest).sum::<Option<f64>>();
        failure.map_or(
            Ok(ln_weight + log(weight) + rest.unwrap_or(f64::NEG_INFINITY)),
            Err,
        )
    }
}
