//! The chance that the columns' draws add up to a row's sum, and a draw given that they do, in floats.
//!
//! Every term is a sum of products of positive numbers, so its rounding error is a small share of
//! it. The terms that are left out are each under [`TINY`], and every distribution adds up to 1, so
//! they cost no term more than [`Convolution::omitted`].

use super::Meter;
use super::layout::Class;
use super::numbers::Chance;
use crate::error::Result;

const TINY: f64 = 1e-18;

/// The work of handling a factor, beside its terms.
const FACTOR_WORK: u64 = 60;

/// A distribution of whole numbers from `low` to `high`, whose terms start `at` a place of their
/// buffer.
#[derive(Clone, Copy)]
struct Spread {
    low: usize,
    high: usize,
    at: usize,
}

/// Columns whose draws have one distribution together: a binomial one, or that of a single column
/// of counts.
#[derive(Clone, Copy)]
pub struct Factor {
    pub class: Class,
    own: Spread,
    /// What the factors before it take together.
    before: Spread,
}

#[derive(Default)]
pub struct Convolution {
    pub factors: Vec<Factor>,
    own: Vec<f64>,
    sums: Vec<f64>,
}

const NOTHING: Spread = Spread {
    low: 1,
    high: 0,
    at: 0,
};

impl Convolution {
    /// Gives the chance that the `classes` take this `sum`.
    #[inline(always)]
    pub fn prepare(
        &mut self,
        (chances, binary): (&[Chance], bool),
        classes: &[Class],
        sum: usize,
        meter: &mut Meter,
    ) -> Result<f64> {
        self.factors.clear();
        self.own.clear();
        for class in classes {
            let (chance, mut left) = (chances[class.state as usize], class.columns);
            while left > 0 {
                let (at, mut class) = (self.own.len(), class.after(0, left));
                let low = if binary || class.need == 1 {
                    // The chance that all do the likelier thing must stay above 2^-1000.
                    if left > 960 {
                        class.columns = left.min((480.0 / chance.stop.min(chance.go)) as u32);
                    }
                    self.binomial(class.columns, chance, sum)
                } else {
                    class.columns = 1;
                    self.units(&chances[..=class.state as usize], sum)
                };
                let high = low + (self.own.len() - at - 1);
                let (own, before) = (trimmed(Spread { low, high, at }, &self.own), NOTHING);
                self.factors.push(Factor { class, own, before });
                left -= class.columns;
            }
        }
        meter.spend(FACTOR_WORK * self.factors.len() as u64 + 6 * self.own.len() as u64)?;
        match self.own.len() > 32 * self.factors.len() {
            true => self.convolve::<16>(sum, meter),
            false => self.convolve::<8>(sum, meter),
        }
    }

    /// No more than this is left out of any term: each factor adds its own omission, and that of
    /// the product.
    pub fn omitted(&self) -> f64 {
        3.0 * TINY * self.factors.len() as f64
    }

    /// Computes `LANES` terms at a time. As many zeros stand between two distributions, since it
    /// reads past their ends.
    #[inline(always)]
    fn convolve<const LANES: usize>(&mut self, sum: usize, meter: &mut Meter) -> Result<f64> {
        let mut later: usize = self.factors.iter().map(|it| it.own.high).sum();
        let (mut before, mut end) = (
            Spread {
                low: 0,
                high: 0,
                at: LANES,
            },
            2 * LANES,
        );
        self.sums.resize(self.sums.len().max(end), 0.0);
        self.sums[..end].fill(0.0);
        self.sums[LANES] = 1.0;
        for factor in &mut self.factors {
            let own = factor.own;
            (factor.before, later) = (before, later - own.high);
            let low = (own.low + before.low).max(sum.saturating_sub(later));
            let high = sum.min(own.high + before.high);
            if low > high || own.low > own.high || before.low > before.high {
                return Ok(0.0);
            }
            let len = (high - low) / LANES * LANES + 2 * LANES;
            if self.sums.len() < end + len {
                self.sums.resize(end + len, 0.0);
            }
            let ((done, out), mut steps) = (self.sums.split_at_mut(end), 0);
            let (out, gap) = out[..len].split_at_mut(len - LANES);
            for (chunk, s) in out.as_chunks_mut().0.iter_mut().zip((low..).step_by(LANES)) {
                let least = own.low.max(s.saturating_sub(before.high));
                let most = own.high.min(s + LANES - 1 - before.low);
                let terms = &self.own[own.at + least - own.low..=own.at + most - own.low];
                let middle = before.at + s - before.low;
                let rests = done[middle - most..middle - least + LANES].array_windows::<LANES>();
                let mut sums = [0.0; LANES];
                for (term, rests) in terms.iter().rev().zip(rests) {
                    for lane in 0..LANES {
                        sums[lane] += term * rests[lane];
                    }
                }
                (*chunk, steps) = (sums, steps + terms.len() + 4);
            }
            gap.fill(0.0);
            meter.spend((steps * (1 + LANES / 8)) as u64)?;
            before = trimmed(Spread { low, high, at: end }, &self.sums);
            end += len;
        }
        Ok(term(before, &self.sums, sum))
    }

    /// Appends the chances that exactly x of the `columns` take a unit, and gives the least x among
    /// them.
    #[inline(always)]
    fn binomial(&mut self, columns: u32, Chance { stop, go }: Chance, sum: usize) -> usize {
        if columns == 1 {
            self.own.extend([stop, go]);
            return 0;
        }
        let (likelier, other, most) = if go > stop {
            (go, stop, columns)
        } else {
            (stop, go, columns.min(sum as u32))
        };
        let (at, odds, mut term, mut power) =
            (self.own.len(), other / likelier.max(TINY), 1.0, likelier);
        for bit in 0..=columns.ilog2() {
            term *= if columns >> bit & 1 == 1 { power } else { 1.0 };
            power *= power;
        }
        self.own.push(term);
        for x in 0..most {
            let ratio = odds * f64::from(columns - x) / f64::from(x + 1);
            term *= ratio;
            if term < TINY && ratio < 1.0 {
                break;
            }
            self.own.push(term);
        }
        if go <= stop {
            return 0;
        }
        self.own[at..].reverse();
        columns as usize + 1 - (self.own.len() - at)
    }

    /// Appends the chances that a column takes 0, 1, 2 and so on units, from the `chances` of the
    /// states up to its own.
    #[inline(always)]
    fn units(&mut self, chances: &[Chance], sum: usize) -> usize {
        let mut going = 1.0;
        for chance in chances.iter().rev().take(sum + 1) {
            self.own.push(going * chance.stop);
            going *= chance.go;
            if going < TINY {
                break;
            }
        }
        0
    }

    /// The chance that the factors before number `k` take `units` units together.
    #[inline(always)]
    pub fn before(&self, k: usize, units: usize) -> f64 {
        term(self.factors[k].before, &self.sums, units)
    }

    /// What factor `k` takes, if it and those before it take `left` units: the first amount at
    /// which the chances so far pass the `ticket`. It is `None` unless both ends of that amount's
    /// share are over `margin` from the ticket.
    #[inline(always)]
    pub fn amount(&self, k: usize, left: usize, mut ticket: f64, margin: f64) -> Option<usize> {
        let Factor { own, before, .. } = self.factors[k];
        for amount in own.low.max(left.saturating_sub(before.high))
            ..own.high.min(left.checked_sub(before.low)?) + 1
        {
            let share = self.own[own.at + amount - own.low]
                * self.sums[before.at + left - amount - before.low];
            if ticket < share {
                return (ticket >= margin && share - ticket >= margin).then_some(amount);
            }
            ticket -= share;
        }
        None
    }
}

#[inline(always)]
fn term(spread: Spread, terms: &[f64], units: usize) -> f64 {
    match (spread.low..=spread.high).contains(&units) {
        true => terms[spread.at + units - spread.low],
        false => 0.0,
    }
}

/// The `spread` without its tiny ends.
#[inline(always)]
fn trimmed(mut spread: Spread, terms: &[f64]) -> Spread {
    while terms[spread.at] < TINY {
        if spread.low == spread.high {
            return NOTHING;
        }
        (spread.low, spread.at) = (spread.low + 1, spread.at + 1);
    }
    while terms[spread.at + spread.high - spread.low] < TINY {
        spread.high -= 1;
    }
    spread
}
