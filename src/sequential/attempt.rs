//! One attempt at a matrix, row by row.

use libm::{exp, log};

use super::Meter;
use super::convolution::Convolution;
use super::exact::broken_bound;
use super::layout::Class;
use super::model::Model;
use super::pairing::Pairing;
use crate::error::Result;
use crate::moves::{Random, Uniform, uniform};
use crate::system::with_fast_bits;

/// The work of a row, beside its convolution.
const ROW_WORK: u64 = 100;

/// A number of `columns` in one `state` each took this `amount` from a `row`.
#[derive(Clone, Copy)]
pub struct Move {
    pub row: u32,
    pub state: u32,
    pub amount: u32,
    pub columns: u32,
}

/// One thread's buffers. After an attempt that succeeded, they tell its matrix but for the order of
/// columns that are alike.
#[derive(Default)]
pub struct Attempt {
    pub(super) moves: Vec<Move>,
    /// The node, by rising state.
    pub(super) classes: Vec<Class>,
    pub(super) pairing: Pairing,
    children: Vec<Class>,
    convolution: Convolution,
    /// If set, floats settle no comparison. That changes no sample.
    pub(super) distrustful: bool,
}

/// A draw that never starts again.
#[derive(Clone, Copy, Default)]
pub struct Weight {
    /// The logarithm of the chance that an attempt would have gone through with its rows. Its mean
    /// is the share of attempts that succeed, which is the count over the bound.
    pub ln_chance: f64,
    /// The work that such an attempt would be expected to take.
    pub work: f64,
}

impl Model {
    /// Tells whether the attempt gave a matrix. The chords must be proved.
    pub(super) fn attempt(
        &self,
        attempt: &mut Attempt,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<bool> {
        with_fast_bits(
            #[inline(always)]
            || self.try_rows(attempt, random, meter),
        )
    }

    #[inline(always)]
    fn try_rows(
        &self,
        attempt: &mut Attempt,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<bool> {
        attempt.restart(self);
        let error = if attempt.distrustful {
            1e300
        } else {
            self.error
        };
        for j in 0..self.chords.len() {
            let Some((chance, factor)) = self.chance(j, attempt, meter)? else {
                return Ok(false);
            };
            if chance * factor > 1.0 {
                return Err(broken_bound());
            }
            let near = [chance * factor, attempt.margin(error, factor)];
            if !self.goes_on((j, &attempt.classes), near, random, meter)? {
                return Ok(false);
            }
            self.draw_row((j, chance), Some(error), attempt, random, meter)?;
        }
        let (mut work, mut paired) = (ROW_WORK, true);
        let record = |more, chance| (work, paired) = (work + more, chance > 0.0);
        (attempt.pairing).pair(&self.layout, &attempt.classes, false, random, record);
        meter.spend(work)?;
        // The factors were rounded, which is made up for here.
        let near = [1.0, 2.0 * (self.pairing_scale() - 1.0) + error];
        let node = (self.chords.len(), &attempt.classes[..]);
        Ok(paired && self.goes_on(node, near, random, meter)?)
    }

    /// Draws all rows whatever their chances are. Here floats decide.
    pub(super) fn weigh(
        &self,
        attempt: &mut Attempt,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<Weight> {
        let (mut weight, mut chance) = (Weight::default(), 1.0);
        let mut unrecorded = 1.0;
        let mut record = |work: u64, more: f64| {
            weight.work += chance * work as f64;
            (chance, unrecorded) = (
                if chance < 1e-200 { 0.0 } else { chance * more },
                unrecorded * more,
            );
            if unrecorded < 1e-50 {
                (weight.ln_chance, unrecorded) = (weight.ln_chance + log(unrecorded), 1.0);
            }
        };
        with_fast_bits(
            #[inline(always)]
            || self.weigh_rows(attempt, random, meter, &mut record),
        )?;
        weight.ln_chance += log(unrecorded);
        Ok(weight)
    }

    #[inline(always)]
    fn weigh_rows(
        &self,
        attempt: &mut Attempt,
        random: &mut Random,
        meter: &mut Meter,
        record: &mut impl FnMut(u64, f64),
    ) -> Result<()> {
        attempt.restart(self);
        for j in 0..self.chords.len() {
            let before = meter.work;
            let (chance, factor) = self.chance(j, attempt, meter)?.unwrap_or_default();
            let drawn = chance > 0.0 && self.draw_row((j, chance), None, attempt, random, meter)?;
            if !drawn {
                record(meter.work - before, 0.0);
                return Ok(());
            }
            record(meter.work - before, chance * factor);
        }
        let mut work = ROW_WORK;
        let record = |more, chance| {
            work += more;
            record(more, chance);
        };
        (attempt.pairing).pair(&self.layout, &attempt.classes, true, random, record);
        meter.spend(work)
    }

    /// The first row always meets the same node, so its chord can give way to the chance itself.
    pub(super) fn tighten_the_first_row(&mut self, meter: &mut Meter) -> Result<()> {
        let mut attempt = Attempt::default();
        attempt.restart(self);
        if !self.chords.is_empty()
            && let Some((chance, factor)) = self.chance(0, &mut attempt, meter)?
        {
            let most = (chance + attempt.convolution.omitted()) * factor * (1.0 + 4.0 * self.error);
            self.chords[0].scale *= most;
            self.ln_bound += log(most);
        }
        Ok(())
    }

    /// The model's chance that row `j` has its sum, and 1 over the chord. `None` if the node is out
    /// of the chord's range, and so cannot be completed.
    #[inline(always)]
    pub(super) fn chance(
        &self,
        j: usize,
        attempt: &mut Attempt,
        meter: &mut Meter,
    ) -> Result<Option<(f64, f64)>> {
        let (chord, classes) = (self.chords[j], &attempt.classes);
        meter.spend(ROW_WORK)?;
        let variance = self.variance(j, classes);
        if variance < chord.range[0] || variance > chord.range[1] {
            return Ok(None);
        }
        let chances = (self.at(&self.chances, j), self.layout.binary);
        let sum = self.layout.drawn[j].sum;
        let chance = attempt
            .convolution
            .prepare(chances, classes, sum as usize, meter)?;
        Ok(Some((chance, exp(chord.slope * variance) / chord.scale)))
    }

    /// V of the node with these `classes` before row `j`, exactly; or 0 if the chords are trivial.
    #[inline(always)]
    pub(super) fn variance(&self, j: usize, classes: &[Class]) -> f64 {
        if self.variances.is_empty() {
            return 0.0;
        }
        let variances = self.at(&self.variances, j);
        classes
            .iter()
            .map(|it| f64::from(it.columns) * variances[it.state as usize])
            .sum()
    }

    /// True with the chance of the children's bounds over the node's, which is within `margin` of
    /// `chance`.
    #[inline(always)]
    fn goes_on(
        &self,
        (j, classes): (usize, &[Class]),
        [chance, margin]: [f64; 2],
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<bool> {
        let first = uniform(random);
        if (first - chance).abs() > margin {
            return Ok(first < chance);
        }
        self.goes_on_exactly((j, classes), Uniform::starting(first), random, meter)
    }

    /// Draws row `j`, whose sum has this `chance`, from the last factor to the first. Without a
    /// bound on the `error`, floats decide, and it tells whether they found a row.
    #[inline(always)]
    fn draw_row(
        &self,
        (j, mut chance): (usize, f64),
        error: Option<f64>,
        attempt: &mut Attempt,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<bool> {
        let Attempt {
            moves,
            classes,
            children,
            convolution,
            ..
        } = attempt;
        let mut left = self.layout.drawn[j].sum as usize;
        children.clear();
        for (k, factor) in convolution.factors.iter().enumerate().rev() {
            let mut taken = left;
            if k > 0 && left > 0 {
                let first = uniform(random);
                let margin = error.map_or(0.0, |error| {
                    2.0 * error * chance + 3.0 * convolution.omitted()
                });
                taken = match convolution.amount(k, left, first * chance, margin) {
                    Some(amount) => amount,
                    None if error.is_none() => return Ok(false),
                    None => {
                        let classes =
                            Vec::from_iter(convolution.factors[..=k].iter().map(|it| it.class));
                        self.amount((j, left), &classes, Uniform::starting(first), random, meter)?
                    }
                };
                chance = convolution.before(k, left - taken);
            }
            let (class, row) = (factor.class, j as u32);
            let (amount, columns) = match class.columns {
                1 => (taken.max(1) as u32, taken.min(1) as u32),
                _ => (1, taken as u32),
            };
            class.after(0, class.columns - columns).join(children);
            if columns > 0 {
                class.after(amount, columns).join(children);
                moves.push(Move {
                    row,
                    state: class.state,
                    amount,
                    columns,
                });
            }
            left -= taken;
        }
        classes.clear();
        children.reverse();
        if !children.is_sorted_by_key(|class| class.state) {
            children.sort_unstable_by_key(|class| class.state);
            children.iter().for_each(|class| class.join(classes));
        } else {
            std::mem::swap(classes, children);
        }
        Ok(true)
    }
}

impl Attempt {
    /// The chance of the row that was last convolved, times this `factor`, is off by no more than
    /// this.
    #[inline(always)]
    pub(super) fn margin(&self, error: f64, factor: f64) -> f64 {
        error + 2.0 * self.convolution.omitted() * factor
    }

    #[inline(always)]
    fn restart(&mut self, model: &Model) {
        self.moves.clear();
        self.classes.clone_from(&model.layout.start);
    }
}
