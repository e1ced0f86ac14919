//! The tables of the bound, for given weights of the rows.

use std::sync::Arc;

use libm::{exp, log};

use super::Meter;
use super::chord::{Chord, binary_rate, geometric_rate, integer_rate};
use super::layout::{Layout, Row};
use super::numbers::{Chance, Wide};
use super::range::Nodes;
use crate::error::Result;
use crate::moves::ROUNDING;

/// Variances are rounded down to multiples of 1 over this, so that their sums are exact.
pub const GRID: f64 = (1 << 20) as f64;

/// The mean and the variance of what a column takes.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    pub mean: f64,
    pub variance: f64,
}

impl Moments {
    /// The moments of a state with this `chance`, where `self` are those of the state below it.
    #[inline(always)]
    pub fn above(self, Chance { stop, go }: Chance, binary: bool) -> Self {
        let below = if binary { Self::default() } else { self };
        let going = 1.0 + below.mean;
        Self {
            mean: go * going,
            variance: go * (below.variance + stop * going * going),
        }
    }
}

/// For counts, a guessed chord is nearly the proved one, and far quicker to find. For 0s and 1s
/// they are the same.
#[derive(Clone, Copy, PartialEq)]
pub enum Chords {
    Guessed,
    Proved,
}

/// The matrices that a model is for, by their V before one row.
#[derive(Clone, Copy)]
pub struct Window {
    pub range: [f64; 2],
    /// A slope to use in place of the chord's own.
    pub slope: Option<f64>,
}

impl Window {
    pub const OPEN: Self = Self {
        range: Chord::TRIVIAL.range,
        slope: None,
    };
}

#[derive(Clone)]
pub struct Model {
    pub layout: Arc<Layout>,
    /// λ of each drawn row, and then of the paired ones.
    pub weights: Vec<f64>,
    /// What is known of the nodes. Without it the chords are trivial, which serves for estimates,
    /// but next to no attempt would succeed.
    pub(super) nodes: Option<Arc<Nodes>>,
    pub(super) windows: Vec<Window>,
    pub(super) chords: Vec<Chord>,
    /// By drawn row, and then by state. With trivial chords the last two are empty.
    pub(super) chances: Vec<Chance>,
    pub(super) variances: Vec<f64>,
    /// The a of the bound, which has one more row: that before the paired rows.
    pub(super) factors: Vec<Wide>,
    /// A share that is far above the rounding error of any chance.
    pub(super) error: f64,
    /// The logarithm of the bound on the whole count.
    pub ln_bound: f64,
    /// The work of filling the tables once.
    pub work: u64,
}

impl Model {
    /// A model whose tables are not filled yet.
    pub(super) fn new(layout: Layout) -> Self {
        let units = if layout.binary { 0 } else { layout.units[0] };
        Self {
            weights: vec![1.0; layout.drawn.len() + 1],
            nodes: None,
            windows: vec![Window::OPEN; layout.drawn.len()],
            chords: vec![Chord::TRIVIAL; layout.drawn.len()],
            chances: vec![Chance::default(); layout.drawn.len() * layout.states()],
            variances: Vec::new(),
            factors: Vec::new(),
            error: 64.0 * ROUNDING * (layout.columns() as u64 + units + 64) as f64,
            ln_bound: 0.0,
            work: 0,
            layout: Arc::new(layout),
        }
    }

    /// The part of a `table` for row `j`.
    #[inline(always)]
    pub(super) fn at<'a, T>(&self, table: &'a [T], j: usize) -> &'a [T] {
        let states = self.layout.states();
        &table[j * states..][..states]
    }

    /// The factors before the paired rows, which are λ^k / k!, are rounded by less than this allows
    /// for.
    pub(super) fn pairing_scale(&self) -> f64 {
        1.0 + 8.0 * ROUNDING * self.layout.units[self.chords.len()] as f64
    }

    /// Fills the tables from the last row back.
    pub(super) fn tabulate(&mut self, chords: Chords, meter: &mut Meter) -> Result<()> {
        let (rows, states) = (self.chords.len(), self.layout.states());
        let factors = before_pairing(&self.layout, self.weights[rows]);
        if self.nodes.is_some() {
            self.variances.resize(rows * states, 0.0);
            self.factors.resize((rows + 1) * states, Wide::ZERO);
            self.factors[rows * states..].copy_from_slice(&factors);
        }
        let before = meter.work;
        self.tabulate_before(rows, factors, chords, meter)?;
        self.work = meter.work - before;
        Ok(())
    }

    /// Fills the tables of the rows before number `j`, whose own `factors` are given, and finds the
    /// bound.
    pub(super) fn tabulate_before(
        &mut self,
        j: usize,
        mut factors: Vec<Wide>,
        chords: Chords,
        meter: &mut Meter,
    ) -> Result<()> {
        (0..j)
            .rev()
            .try_for_each(|j| self.tabulate_row(j, &mut factors, chords, meter))?;
        let (layout, rows) = (&self.layout, self.chords.len());
        let columns =
            (layout.start.iter()).map(|it| f64::from(it.columns) * factors[it.state as usize].ln());
        let scales = self
            .chords
            .iter()
            .map(|it| it.scale)
            .chain([self.pairing_scale()]);
        let weights = (0..=rows).map(|j| -(layout.sum(j) as f64) * log(self.weights[j]));
        self.ln_bound =
            columns.chain(scales.map(log)).chain(weights).sum::<f64>() + layout.ln_pairings;
        Ok(())
    }

    /// Turns the `factors` after row `j` into those before it.
    pub(super) fn tabulate_row(
        &mut self,
        j: usize,
        factors: &mut [Wide],
        chords: Chords,
        meter: &mut Meter,
    ) -> Result<()> {
        let (layout, states) = (&*self.layout, self.layout.states());
        let (entries, units) = (j * states..(j + 1) * states, layout.units[j]);
        let chances = &mut self.chances[entries.clone()];
        meter.spend(15 * states as u64 + 100)?;
        extend(
            layout,
            (&layout.drawn[j], self.weights[j], units),
            factors,
            chances,
        );
        let Some(nodes) = &self.nodes else {
            return Ok(());
        };
        meter.spend(35 * states as u64 + nodes.work(j))?;
        let (variances, mut moments) = (&mut self.variances[entries.clone()], Moments::default());
        for (variance, &chance) in variances.iter_mut().zip(&*chances) {
            moments = moments.above(chance, layout.binary);
            *variance = (moments.variance * GRID * (1.0 - 16.0 * ROUNDING)) as i64 as f64 / GRID;
        }
        let largest = variances.iter().fold(1e-9, |most, &it| it.max(most));
        let ([low, high], Window { range, slope }) =
            (nodes.range(j, units as f64, variances), self.windows[j]);
        let range = [low.max(range[0]), high.min(range[1])];
        let by_states = chords == Chords::Proved && !layout.binary;
        let each = if by_states {
            10 * states as u64 + 200
        } else {
            100
        };
        meter.spend(each * u64::from(Chord::pairs_of_angles(range[1])))?;
        let mut chord = Chord::new(range, slope, |angle| match by_states {
            true => integer_rate(angle, chances, variances),
            false if layout.binary => binary_rate(angle),
            false => geometric_rate(angle, largest),
        });
        chord.scale *= 1.0 + 4.0 * self.error;
        for (factor, &variance) in factors.iter_mut().zip(&*variances) {
            if variance > 0.0 {
                // No column of a node in the range has a larger variance.
                *factor = factor.times(exp(-chord.slope * variance.min(chord.range[1])));
            }
        }
        self.factors[entries].copy_from_slice(factors);
        self.chords[j] = chord;
        Ok(())
    }
}

/// The factors before the paired rows, which have this `weight`.
fn before_pairing(layout: &Layout, weight: f64) -> Vec<Wide> {
    let mut open = vec![layout.paired.len(); layout.groups.len()];
    (layout.paired.iter().flat_map(|row| &row.barred)).for_each(|&g| open[g as usize] -= 1);
    let mut factors = vec![Wide::ZERO; layout.states()];
    for (group, open) in layout.groups.iter().zip(open) {
        let mut factor = Wide::ONE;
        for (k, state) in group.states.clone().take(open + 1).enumerate() {
            factors[state] = factor;
            factor = factor.times(weight / (k + 1) as f64);
        }
    }
    factors
}

/// Turns the `factors` after a `row` of this `weight` into the b before it, and gives its
/// `chances`. No column needs more than all `units`.
fn extend(
    layout: &Layout,
    (row, weight, units): (&Row, f64, u64),
    factors: &mut [Wide],
    chances: &mut [Chance],
) {
    let mut barred = row.barred.iter().peekable();
    for (group, g) in layout.groups.iter().zip(0..) {
        let (is_barred, mut below) = (barred.next_if_eq(&&g).is_some(), Wide::ZERO);
        for state in group.states.clone().take(units as usize + 1) {
            let (sum, [stop, go]) = factors[state].plus(below.times(weight));
            if !is_barred {
                below = if layout.binary { factors[state] } else { sum };
            }
            (factors[state], chances[state]) = (sum, Chance { stop, go });
        }
    }
}
