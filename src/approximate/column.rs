//! Drawing one column from the model, given that it has its sum.

use std::ops::Range;

use super::chances::{Chance, Chances};
use crate::moves::Random;

/// A term of a distribution is left out if it is less than this share of the largest, which is below the
/// rounding of their sum.
const TINY: f64 = 1e-17;

/// The work of handling a class, in the time of one term of a convolution.
pub const CLASS_WORK: u64 = 100;

/// Rows of one group that need the same. For counts, each row is a class of its own.
#[derive(Clone, Copy)]
pub struct Class {
    pub group: u32,
    pub need: u32,
    pub rows: u32,
}

/// A distribution of whole numbers from `low` on.
#[derive(Clone)]
struct Spread {
    low: usize,
    terms: Range<usize>,
}

impl Spread {
    fn high(&self) -> usize {
        self.low + self.terms.len() - 1
    }
}

#[derive(Default)]
pub struct Column {
    sum: usize,
    /// For each class: what it puts into the column, and what those before it do together.
    own: Vec<Spread>,
    before: Vec<Spread>,
    terms: Vec<f64>,
    /// The probability of the column's sum.
    pub chance: f64,
}

impl Column {
    /// Gets ready to draw column `t`. `spend` is told of the work, and may stop it by failing.
    #[inline(always)]
    pub fn prepare<E>(
        &mut self,
        (chances, t): (&Chances, usize),
        classes: &[Class],
        spend: &mut impl FnMut(u64) -> Result<(), E>,
    ) -> Result<(), E> {
        (self.sum, self.chance) = (chances.cols[t] as usize, 0.0);
        self.terms.clear();
        self.own.clear();
        self.before.clear();
        for class in classes {
            let by_need = &chances.at(class.group as usize, t)[..=class.need as usize];
            let start = self.terms.len();
            let low = match chances.binary {
                true => self.binomial(class.rows, by_need[class.need as usize]),
                false => self.units(by_need),
            };
            spend(CLASS_WORK + 10 * (self.terms.len() - start) as u64)?;
            match self.trimmed(low, start) {
                Some(own) => self.own.push(own),
                None => return Ok(()),
            }
        }
        let mut later: usize = self.own.iter().map(Spread::high).sum();
        self.terms.push(1.0);
        let mut before = Spread {
            low: 0,
            terms: self.terms.len() - 1..self.terms.len(),
        };
        for k in 0..classes.len() {
            later -= self.own[k].high();
            let Some(with) = self.convolve(&before, k, self.sum.saturating_sub(later), spend)?
            else {
                return Ok(());
            };
            self.before.push(std::mem::replace(&mut before, with));
        }
        // After the last class only the sum itself is left.
        self.chance = self.terms[before.terms.start] * f64::from(before.low == self.sum);
        Ok(())
    }

    /// Adds the chances that so many of some `rows` put a 1, and gives the least of those numbers.
    #[inline(always)]
    fn binomial(&mut self, rows: u32, Chance { stop, go }: Chance) -> usize {
        if rows == 1 || stop == 0.0 || go == 0.0 {
            self.terms.extend([stop, go]);
            return if go == 0.0 { 0 } else { rows as usize - 1 };
        }
        // From the mode, down and then up, since a far tail may be too small to start from.
        let (start, rows) = (self.terms.len(), f64::from(rows));
        let mode = ((rows + 1.0) * go).floor().min(rows);
        let (mut low, mut term, mut total) = (mode, 1.0, 1.0);
        while low > 0.0 && term > TINY {
            term *= low * stop / ((rows - low + 1.0) * go);
            (low, total) = (low - 1.0, total + term);
            self.terms.push(term);
        }
        self.terms[start..].reverse();
        self.terms.push(1.0);
        let (mut high, mut term) = (mode, 1.0);
        while high < rows && term > TINY {
            term *= (rows - high) * go / ((high + 1.0) * stop);
            (high, total) = (high + 1.0, total + term);
            self.terms.push(term);
        }
        let share = total.recip();
        self.terms[start..].iter_mut().for_each(|it| *it *= share);
        low as usize
    }

    /// The same for the units of a row that has these chances, up to those at its need.
    #[inline(always)]
    fn units(&mut self, by_need: &[Chance]) -> usize {
        let mut going = 1.0;
        for chance in by_need.iter().rev().take(self.sum + 1) {
            self.terms.push(going * chance.stop);
            going *= chance.go;
            if going < TINY {
                break;
            }
        }
        0
    }

    /// The terms from `start` on without their tiny ends, unless they are all 0.
    #[inline(always)]
    fn trimmed(&mut self, low: usize, start: usize) -> Option<Spread> {
        let terms = &self.terms[start..];
        let least = TINY
            * terms
                .iter()
                .fold(0.0, |most, &it| if it > most { it } else { most });
        let first = terms.iter().position(|&it| it > least)?;
        let end = start + terms.iter().rposition(|&it| it > least)? + 1;
        self.terms.truncate(end);
        Some(Spread {
            low: low + first,
            terms: start + first..end,
        })
    }

    /// What class `k` and those `before` it put together, from `least` up to the column's sum.
    #[inline(always)]
    fn convolve<E>(
        &mut self,
        before: &Spread,
        k: usize,
        least: usize,
        spend: &mut impl FnMut(u64) -> Result<(), E>,
    ) -> Result<Option<Spread>, E> {
        let own = &self.own[k];
        let (short, long) = if own.terms.len() <= before.terms.len() {
            (own, before)
        } else {
            (before, own)
        };
        let (low, high) = (
            least.max(own.low + before.low),
            self.sum.min(own.high() + before.high()),
        );
        if low > high {
            return Ok(None);
        }
        spend((short.terms.len() * (8 + long.terms.len().min(high + 1 - low))) as u64)?;
        let start = self.terms.len();
        self.terms.resize(start + high + 1 - low, 0.0);
        let (terms, sums) = self.terms.split_at_mut(start);
        for (shift, &factor) in (short.low + long.low..=high).zip(&terms[short.terms.clone()]) {
            let long = terms[long.terms.clone()].get(low.saturating_sub(shift)..);
            for (sum, term) in sums[shift.saturating_sub(low)..]
                .iter_mut()
                .zip(long.unwrap_or_default())
            {
                *sum += factor * term;
            }
        }
        Ok(self.trimmed(low, start))
    }

    /// Draws what each class puts, from the last to the first, and takes it from their needs. The
    /// [`chance`](Self::chance) must be above 0. `spare` is a buffer.
    #[inline(always)]
    pub fn draw(
        &self,
        binary: bool,
        classes: &mut Vec<Class>,
        spare: &mut Vec<Class>,
        random: &mut Random,
    ) {
        let (mut left, mut total) = (self.sum, self.chance);
        spare.clear();
        for ((class, own), before) in classes.iter().zip(&self.own).zip(&self.before).rev() {
            let amounts =
                own.low.max(left.saturating_sub(before.high()))..=own.high().min(left - before.low);
            let (mut put, mut ticket) = (*amounts.start(), total);
            if amounts.start() < amounts.end() {
                ticket *= (random.word() >> 11) as f64 / (1u64 << 53) as f64;
            }
            for amount in amounts {
                let rest = self.terms[before.terms.start + left - amount - before.low];
                let share = self.terms[own.terms.start + amount - own.low] * rest;
                // Rounding may leave a little of the ticket, which goes to the last that is possible.
                if share > 0.0 {
                    (put, total, ticket) = (amount, rest, ticket - share);
                    if ticket < 0.0 {
                        break;
                    }
                }
            }
            left -= put;
            let (class, put) = (*class, put as u32);
            if binary {
                join(
                    spare,
                    Class {
                        rows: class.rows - put,
                        ..class
                    },
                );
                join(
                    spare,
                    Class {
                        need: class.need - 1,
                        rows: put,
                        ..class
                    },
                );
            } else if class.need > put {
                spare.push(Class {
                    need: class.need - put,
                    ..class
                });
            }
        }
        classes.clear();
        classes.extend(spare.iter().rev());
    }
}

/// Adds a `class` of binary rows, unless it is empty or done.
#[inline(always)]
pub fn join(classes: &mut Vec<Class>, class: Class) {
    match classes.last_mut() {
        _ if class.rows == 0 || class.need == 0 => {}
        Some(last) if (last.group, last.need) == (class.group, class.need) => {
            last.rows += class.rows
        }
        _ => classes.push(class),
    }
}
