//! Finding the rows' weights that make the bound least. Any weights give exact samples and unbiased
//! estimates, so nothing here has to be precise.

use std::sync::Arc;

use libm::{exp, log};

use super::Meter;
use super::layout::{Group, Layout};
use super::model::{Chords, Model, Moments};
use super::range::Nodes;
use crate::error::Result;

/// The most steps of a descent.
const MOST_STEPS: usize = 400;

/// When a descent ends before its last step.
struct Patience {
    /// It ends once the bound's logarithm promises to fall by less than this, or has fallen by less
    /// in the last `steps` steps.
    tolerance: f64,
    steps: usize,
    /// It also ends after this much work.
    work: u64,
}

/// The patience for estimates, for the start of a bounded model, and for the fit with its chords.
const PATIENCE: [Patience; 3] = [
    Patience {
        tolerance: 1e-4,
        steps: 30,
        work: 1 << 33,
    },
    Patience {
        tolerance: 1e-2,
        steps: 8,
        work: 1 << 29,
    },
    Patience {
        tolerance: 2e-2,
        steps: 4,
        work: 1 << 29,
    },
];

/// The weights' logarithms stay within this.
const LARGEST: f64 = 200.0;

impl Model {
    /// The model for estimates, whose chords are trivial.
    pub fn fitted(layout: Layout, meter: &mut Meter) -> Result<Self> {
        let mut model = Self::guessed(layout);
        model.descend(&PATIENCE[0], meter)?;
        Ok(model)
    }

    /// The model for samples, whose chords are proved. The `layout` must have [exact
    /// sums](Layout::has_exact_sums).
    pub fn bounded(layout: Layout, meter: &mut Meter) -> Result<Self> {
        assert!(layout.has_exact_sums());
        let mut model = Self::guessed(layout);
        model.descend(&PATIENCE[1], meter)?;
        model.nodes = Some(Arc::new(Nodes::new(&model.layout)));
        model.descend(&PATIENCE[2], meter)?;
        if !model.layout.binary {
            model.tabulate(Chords::Proved, meter)?;
        }
        model.tighten_the_first_row(meter)?;
        Ok(model)
    }

    /// A model with the weights that would suit columns that are all alike.
    fn guessed(layout: Layout) -> Self {
        let mut model = Self::new(layout);
        let (layout, columns) = (&model.layout, model.layout.columns().max(1) as f64);
        for (j, weight) in model.weights.iter_mut().enumerate() {
            let sum = layout.sum(j) as f64;
            *weight = match j == layout.drawn.len() {
                true => (sum + 1e-9) / columns,
                false => sum / (columns + 0.5 + if layout.binary { -sum } else { sum }),
            };
        }
        model
    }

    /// Barzilai and Borwein's descent (1988), with each row's step scaled by a guess at its
    /// curvature. After a step that raises the bound, it goes back and takes a shorter one.
    fn descend(&mut self, patience: &Patience, meter: &mut Meter) -> Result<()> {
        let mut best = (f64::INFINITY, self.weights.clone(), Vec::new());
        let (mut pace, mut gained, mut last) = (0.7, (0, f64::INFINITY), Vec::<[f64; 2]>::new());
        let (mut tabulated, end) = (Vec::new(), meter.work + patience.work);
        for steps in 0..MOST_STEPS {
            self.tabulate(Chords::Guessed, meter)?;
            tabulated.clone_from(&self.weights);
            let mut slopes = self.slopes(self.chords.len(), meter)?.0;
            if self.ln_bound < best.0 {
                best = (self.ln_bound, self.weights.clone(), slopes.clone());
            } else if self.ln_bound > best.0 {
                (self.weights, slopes, pace) = (best.1.clone(), best.2.clone(), pace / 4.0);
                last.clear();
            }
            if self.ln_bound < gained.1 - patience.tolerance {
                gained = (steps, self.ln_bound);
            }
            let promise: f64 = slopes
                .iter()
                .map(|[slope, bend]| slope * slope / bend)
                .sum();
            let tired = steps == gained.0 + patience.steps || meter.work > end;
            if tired || !promise.is_finite() || promise < patience.tolerance {
                break;
            }
            let (mut length, mut turn, mut longest) = (0.0, 0.0, 0.0f64);
            for ([slope, bend], [old_slope, step]) in slopes.iter().zip(&last) {
                length += step * step * bend;
                turn += step * (slope - old_slope);
                longest = longest.max((slope / bend).abs());
            }
            if turn > 0.0 {
                pace = f64::min(length / turn, longest.recip().max(0.7));
            }
            last.clear();
            for (weight, [slope, bend]) in self.weights.iter_mut().zip(slopes) {
                let step = (-pace * slope / bend).clamp(-1.0, 1.0);
                *weight = stepped(*weight, step);
                last.push([slope, step]);
            }
        }
        self.weights = best.1;
        match self.weights == tabulated {
            true => Ok(()),
            false => self.tabulate(Chords::Guessed, meter),
        }
    }

    /// For the logarithm of the weight of each of the first `rows`, and of the later ones together:
    /// the derivative of the bound's logarithm with the chords held fixed, and about its second
    /// one. Then the columns that are expected in each state after those rows.
    ///
    /// The columns flow through the states. With trivial chords the derivative is a row's expected
    /// sum, less its real one. A chord's slope β gives the flow that takes x the factor 1 - β ((x -
    /// mean)² - variance), which is carried as a polynomial in the units that are still to be
    /// taken.
    pub(super) fn slopes(
        &self,
        rows: usize,
        meter: &mut Meter,
    ) -> Result<(Vec<[f64; 2]>, Vec<f64>)> {
        let (layout, binary) = (&self.layout, self.layout.binary);
        let (mut columns, mut moments) = (vec![0.0; layout.states()], Vec::new());
        (layout.start.iter()).for_each(|it| columns[it.state as usize] = it.columns.into());
        let (mut slopes, mut surplus) = (Vec::new(), 0.0);
        for (j, chord) in self.chords[..rows].iter().enumerate() {
            meter.spend(25 * columns.len() as u64 + 100)?;
            let (chances, mut below) = (self.at(&self.chances, j), Moments::default());
            moments.clear();
            moments.extend(chances.iter().map(|&chance| {
                below = below.above(chance, binary);
                below
            }));
            let (beta, mut bend, mut coming) = (chord.slope, 1e-3, [0.0; 3]);
            for ((columns, chance), Moments { mean, variance }) in
                columns.iter_mut().zip(chances).zip(&moments).rev()
            {
                let [done, a, b, c] = match binary {
                    true => [coming[0], 0.0, 0.0, 0.0],
                    false => [0.0, coming[0], coming[1], coming[2]],
                };
                let a = a + *columns * (1.0 - beta * (mean * mean - variance));
                let (b, c) = (b + *columns * 2.0 * beta * mean, c - *columns * beta);
                bend +=
                    columns.abs() * (variance + if binary { 0.5 * variance } else { mean * mean });
                *columns = flushed(done + a * chance.stop);
                coming = [a + b + c, b + 2.0 * c, c].map(|it| flushed(it * chance.go));
            }
            let need = |group: &Group| -> f64 {
                (columns[group.states.clone()].iter().zip(0..))
                    .map(|(it, k)| it * f64::from(k))
                    .sum()
            };
            let after = layout.groups.iter().map(need).sum::<f64>() - layout.units[j + 1] as f64;
            slopes.push([surplus - after, bend.max(0.3 * (surplus - after).abs())]);
            surplus = after;
        }
        slopes.push([surplus, layout.units[rows] as f64 + 1.0]);
        Ok((slopes, columns))
    }
}

/// The `weight` after a `step` in its logarithm, which goes no further than 1.
pub(super) fn stepped(weight: f64, step: f64) -> f64 {
    match step.is_nan() {
        true => weight,
        false => exp((log(weight) + step.clamp(-1.0, 1.0)).clamp(-LARGEST, LARGEST)),
    }
}

/// 0 in place of a tiny number, which keeps the arithmetic from the slow subnormal ones.
#[inline(always)]
fn flushed(value: f64) -> f64 {
    if value.abs() < 1e-100 { 0.0 } else { value }
}
