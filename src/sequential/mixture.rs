//! Narrower ranges for V. A chord loses most by reaching down to a V that hardly any matrix has.
//!
//! So each row gets a *floor*, and the main model is for the matrices whose V is above it before
//! every row. Any other matrix has a last row before which V is under the floor. Those of one row
//! have a model of their own, in which a steep slope takes the place of that row's chord, as in
//! Chernoff's bound. That makes their bound so small that they are seldom tried.

use libm::{exp, log};

use super::Meter;
use super::attempt::{Attempt, Weight};
use super::exact::broken_bound;
use super::fit::stepped;
use super::model::{Chords, GRID, Model, Window};
use crate::error::Result;
use crate::moves::{Random, Uniform, uniform};

/// A slope times a V stays under this, so that its exponential is a normal float.
const STEEPEST: f64 = 600.0;

/// The matrices that are under the floor of this `row`, and of no later one.
#[derive(Clone)]
pub struct Exception {
    row: usize,
    slope: f64,
    /// The weights of the rows before `row`.
    weights: Vec<f64>,
}

/// Models that have each matrix once among them. An attempt draws a ticket: each exception has one,
/// and the main model the rest.
pub struct Mixture {
    pub main: Model,
    pub(super) exceptions: Vec<Exception>,
    /// The main model's tickets. Its bound is at least `tickets` times that of any exception.
    pub(super) tickets: u32,
}

impl From<Model> for Mixture {
    fn from(main: Model) -> Self {
        Self {
            main,
            exceptions: Vec::new(),
            tickets: 1,
        }
    }
}

impl Mixture {
    /// Gives a [bounded](Model::bounded) model the highest floors at which no exception's bound has
    /// a logarithm above about `ln_allowed`. It is `None` if that is not far enough below the
    /// count.
    pub fn narrowed(mut main: Model, ln_allowed: f64, meter: &mut Meter) -> Result<Option<Self>> {
        let (mut trial, mut slope, mut exceptions) = (main.clone(), 10.0, Vec::new());
        let mut factors = main.at(&main.factors, main.chords.len()).to_vec();
        for row in (1..main.chords.len()).rev() {
            main.tabulate_row(row, &mut factors.clone(), Chords::Guessed, meter)?;
            trial.weights[row] = main.weights[row];
            trial.chords[row..].copy_from_slice(&main.chords[row..]);
            // Each search starts where that for the next row has ended.
            let ([low, high], mut best) = (main.chords[row].range, None);
            let mut floor = (low + high) / 2.0;
            for _ in 0..8 {
                slope = f64::min(slope, STEEPEST / high);
                trial.windows[row] = Window::under(floor, slope);
                trial.tabulate_before(row + 1, factors.clone(), Chords::Guessed, meter)?;
                // The bound's logarithm rises with the floor by nearly the slope.
                let (reached, last) = (floor + (ln_allowed - trial.ln_bound) / slope, floor);
                floor = reached.max(low).min(high);
                if floor > main.windows[row].range[0].max(low) {
                    // No V lies between the points of the grid.
                    main.windows[row].range[0] = ((floor * GRID).ceil() + 0.5) / GRID;
                    let weights = trial.weights[..row].to_vec();
                    best = Some(Exception {
                        row,
                        slope,
                        weights,
                    });
                }
                let tilted = trial.follow_the_tilt(row, meter)?;
                if tilted > low {
                    slope *= if reached > tilted { 0.87 } else { 1.15 };
                }
                if (floor - last).abs() < 0.02 * floor {
                    break;
                }
            }
            exceptions.extend(best);
            main.tabulate_row(row, &mut factors, Chords::Proved, meter)?;
        }
        drop(trial);
        main.tabulate_before(main.chords.len().min(1), factors, Chords::Proved, meter)?;
        main.tighten_the_first_row(meter)?;
        let mut tickets = f64::from(1 << 30);
        for exception in &exceptions {
            // A hundredth is far more than the logarithms can be off.
            let times = exp(main.ln_bound - exception.model(&main, meter)?.ln_bound - 0.01);
            tickets = if times > tickets { tickets } else { times };
        }
        Ok((tickets >= 1.0).then_some(Self {
            main,
            exceptions,
            tickets: tickets as u32,
        }))
    }

    /// The logarithm of a number that the count is not above. The share of attempts that succeed is
    /// the count over that.
    pub fn ln_bound(&self) -> f64 {
        self.main.ln_bound + libm::log1p(self.exceptions.len() as f64 / f64::from(self.tickets))
    }

    /// About how much memory the mixture takes while `threads` threads draw.
    pub fn bytes(&self, threads: usize) -> u64 {
        let layout = &self.main.layout;
        let tables = layout.bytes();
        let buffers = (16 * layout.terms() + 24 * layout.states()) as u64;
        tables + threads as u64 * (buffers + tables * u64::from(!self.exceptions.is_empty()))
    }

    /// The model of the exception that a new ticket belongs to, if it does.
    fn exception(&self, random: &mut Random, meter: &mut Meter) -> Result<Option<Model>> {
        let ticket = random.below(self.tickets + self.exceptions.len() as u32);
        let exception = self.exceptions.get(ticket as usize);
        exception.map(|it| it.model(&self.main, meter)).transpose()
    }

    /// Tells whether the attempt gave a matrix. Every matrix has the same chance to be given, if
    /// the main model is bounded.
    pub fn attempt(
        &self,
        attempt: &mut Attempt,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<bool> {
        let Some(model) = self.exception(random, meter)? else {
            return self.main.attempt(attempt, random, meter);
        };
        if !model.attempt(attempt, random, meter)? {
            return Ok(false);
        }
        // Its one ticket is more than its bound is worth, which is made up for here.
        let ([own, own_below], [main, main_below]) =
            (model.whole_bound(meter)?, self.main.whole_bound(meter)?);
        let worth = &(&own * &main_below) * &f64::from(self.tickets).into();
        let all = &main * &own_below;
        match worth.is_at_most(&all) {
            true => Ok(Uniform::starting(uniform(random)).is_below(&worth, &all, random)),
            false => Err(broken_bound()),
        }
    }

    /// Draws all rows whatever their chances are. Here floats decide.
    pub fn weigh(
        &self,
        attempt: &mut Attempt,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<Weight> {
        let Some(model) = self.exception(random, meter)? else {
            return self.main.weigh(attempt, random, meter);
        };
        let mut weight = model.weigh(attempt, random, meter)?;
        weight.ln_chance += model.ln_bound + log(self.tickets.into()) - self.main.ln_bound;
        Ok(weight)
    }
}

impl Exception {
    /// It shares the later rows with the `main` model, and has no floors before its own.
    pub(super) fn model(&self, main: &Model, meter: &mut Meter) -> Result<Model> {
        let (mut model, row) = (main.clone(), self.row);
        model.weights[..row].copy_from_slice(&self.weights);
        model.windows[..row].fill(Window::OPEN);
        model.windows[row] = Window::under(main.windows[row].range[0], self.slope);
        let factors = main.at(&main.factors, row + 1).to_vec();
        model.tabulate_before(row + 1, factors, Chords::Proved, meter)?;
        Ok(model)
    }
}

impl Window {
    fn under(floor: f64, slope: f64) -> Self {
        Self {
            range: [0.0, floor],
            slope: Some(slope),
        }
    }
}

impl Model {
    /// Moves the weights before a `row` with a steep slope towards a smaller bound, and gives the V
    /// that was expected there.
    fn follow_the_tilt(&mut self, row: usize, meter: &mut Meter) -> Result<f64> {
        let (slopes, columns) = self.slopes(row, meter)?;
        let [slope, bend] = [0, 1].map(|k| slopes[..row].iter().map(|it| it[k]).sum::<f64>());
        // What all these rows take more, the later ones must take less, so a common step meets less
        // curvature.
        let later = (self.layout.units[row] as f64 / self.layout.units[0] as f64).max(0.05);
        let common = slope / bend * (0.7 / later - 0.7);
        for (weight, [slope, bend]) in self.weights[..row].iter_mut().zip(slopes) {
            *weight = stepped(*weight, -0.7 * slope / bend - common);
        }
        Ok(columns
            .iter()
            .zip(self.at(&self.variances, row))
            .map(|(a, b)| a * b)
            .sum())
    }
}
