//! The model that draws are proposed from: each row places its sum on its own, with a probability
//! proportional to the product of the weights y of the columns that it uses.
//!
//! Let E(t, k) be the sum of those products over the ways to place k from column t on: the elementary
//! symmetric polynomial, or for counts the complete one. A row that still needs k then puts x into
//! column t with the probability y_t^x E(t + 1, k - x) / E(t, k). Only ratios of the E are kept, since
//! they themselves pass the range of a floating-point number.

use libm::{exp, log};

/// The fit ends once no column's expected sum is off by more than this share of its spread.
const TOLERANCE: f64 = 0.003;

/// It also ends after so many rounds, or so many entries of the tables. The estimate is unbiased
/// whatever the weights are, and only less precise for poor ones.
const MOST_ROUNDS: usize = 400;
const MOST_ENTRIES: usize = 1 << 28;

/// The weights' logarithms move by this share of Newton's step, and stay within the bound.
const DAMPING: f64 = 0.7;
const LARGEST: f64 = 200.0;

/// A smaller chance is 0, which keeps the arithmetic from the slow subnormal numbers.
const LEAST: f64 = 1e-100;

/// For a row that needs more: the chances that it puts no further unit into a column, and that it does.
#[derive(Clone, Copy, Default)]
pub struct Chance {
    pub stop: f64,
    pub go: f64,
}

/// The rows that may use the same columns.
pub struct Group {
    /// The other columns, in ascending order.
    pub barred: Vec<u32>,
    /// In ascending order, and above 0.
    pub sums: Vec<u32>,
}

impl Group {
    /// The needs that its rows can have, 0 among them.
    pub fn needs(&self) -> usize {
        self.sums[self.sums.len() - 1] as usize + 1
    }
}

pub struct Chances {
    pub binary: bool,
    pub groups: Vec<Group>,
    /// The sums of the columns, in the order in which they are drawn.
    pub cols: Vec<u32>,
    pub ln_weights: Vec<f64>,
    /// For each group, by column and then by need.
    tables: Vec<Vec<Chance>>,
    /// The product of the rows' E(1, r), over that of y^c for the columns' sums c. It is the count over
    /// the model's probability of all those sums, and so no less than the count.
    pub ln_bound: f64,
}

impl Chances {
    /// Fits the weights until the model's expected column sums are the real ones. `check` may stop that.
    pub fn fitted<E>(
        binary: bool,
        groups: Vec<Group>,
        cols: Vec<u32>,
        check: impl Fn() -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut open = vec![groups.iter().map(|it| it.sums.len() as f64).sum::<f64>(); cols.len()];
        for group in &groups {
            (group.barred.iter()).for_each(|&t| open[t as usize] -= group.sums.len() as f64);
        }
        // The weight at which so many rows, if they were alike and had no sums, would give a sum.
        let guess = |sum: f64, rows: f64| match binary {
            true => log((sum + 1e-9) / ((rows - sum).max(0.0) + 1e-9)),
            false => log((sum + 1e-9) / (rows + sum)),
        };
        let table = |group: &Group| vec![Chance::default(); cols.len() * group.needs()];
        let mut chances = Self {
            binary,
            ln_weights: (cols.iter().zip(&open))
                .map(|(&sum, &rows)| guess(sum.into(), rows))
                .collect(),
            tables: groups.iter().map(table).collect(),
            groups,
            cols,
            ln_bound: 0.0,
        };
        let free = chances.groups.iter().all(|group| group.barred.is_empty());
        let entries: usize = chances.tables.iter().map(Vec::len).sum();
        chances.tabulate();
        for _ in 0..MOST_ROUNDS.min(MOST_ENTRIES / entries) {
            check()?;
            let (mut worst, moments) = (0.0f64, chances.moments());
            for (t, [mean, squares]) in moments.into_iter().enumerate() {
                // The variance is at most the sum of the rows' mean squares.
                let (sum, rows) = (f64::from(chances.cols[t]), open[t]);
                let (step, variance) = match binary {
                    true => (
                        guess(sum, rows) - guess(mean, rows),
                        mean * (1.0 - mean / rows),
                    ),
                    false => ((sum - mean) / (squares + 1e-9), squares),
                };
                worst = worst.max((sum - mean).abs() / (variance.max(0.0) + 1e-3).sqrt());
                let moved = chances.ln_weights[t] + DAMPING * step.clamp(-1.0, 1.0);
                // Rounding must not tell equal columns apart.
                let twin = free && t > 0 && chances.cols[t - 1] == chances.cols[t];
                chances.ln_weights[t] = if twin {
                    chances.ln_weights[t - 1]
                } else {
                    moved.clamp(-LARGEST, LARGEST)
                };
            }
            chances.tabulate();
            if worst < TOLERANCE {
                break;
            }
        }
        Ok(chances)
    }

    /// Those of the rows of a `group` at a `column`, by need.
    #[inline(always)]
    pub fn at(&self, group: usize, column: usize) -> &[Chance] {
        let needs = self.groups[group].needs();
        &self.tables[group][column * needs..][..needs]
    }

    fn tabulate(&mut self) {
        let weights = Vec::from_iter(self.ln_weights.iter().map(|&it| exp(it)));
        let sums = self.cols.iter().zip(&weights);
        self.ln_bound = -sums
            .map(|(&sum, &weight)| f64::from(sum) * log(weight))
            .sum::<f64>();
        for (group, table) in self.groups.iter().zip(&mut self.tables) {
            // E(t, k) / E(t, k - 1) at k, from the last column back.
            let mut ratios = vec![0.0; group.needs()];
            for (t, chances) in table.chunks_mut(group.needs()).enumerate().rev() {
                chances.fill(Chance { stop: 1.0, go: 0.0 });
                if group.barred.binary_search(&(t as u32)).is_err() {
                    extend(self.binary, weights[t], &mut ratios[1..], &mut chances[1..]);
                }
            }
            let (mut ln_e, mut placed) = (0.0, 0);
            for &sum in &group.sums {
                ln_e += ratios[placed + 1..=sum as usize]
                    .iter()
                    .map(|&it| log(it))
                    .sum::<f64>();
                (self.ln_bound, placed) = (self.ln_bound + ln_e, sum as usize);
            }
        }
    }

    /// For each column: the sums over the rows of the mean entry, and for counts of its mean square.
    fn moments(&self) -> Vec<[f64; 2]> {
        let mut moments = vec![[0.0; 2]; self.cols.len()];
        for (g, group) in self.groups.iter().enumerate() {
            // How many rows are expected to have each need.
            let mut rows = vec![0.0; group.needs()];
            group.sums.iter().for_each(|&sum| rows[sum as usize] += 1.0);
            for (t, [mean, squares]) in moments.iter_mut().enumerate() {
                // The rows that come down from the need above, and the units that they have put.
                let (mut coming, mut units) = (0.0, 0.0);
                for (rows, chance) in rows.iter_mut().zip(self.at(g, t)).rev() {
                    let (choosing, done) = if self.binary {
                        (*rows, coming)
                    } else {
                        (*rows + coming, 0.0)
                    };
                    *rows = flushed(choosing * chance.stop + done);
                    coming = flushed(choosing * chance.go);
                    *mean += coming;
                    *squares += coming + 2.0 * units * chance.go;
                    units = flushed(coming + units * chance.go);
                }
            }
        }
        moments
    }
}

#[inline(always)]
fn flushed(value: f64) -> f64 {
    if value < LEAST { 0.0 } else { value }
}

/// Puts a column of this `weight` before those that have the `ratios`, and gives its `chances`. Both
/// start at the need 1.
fn extend(binary: bool, weight: f64, ratios: &mut [f64], chances: &mut [Chance]) {
    let mut last_stop = 1.0;
    for (ratio, chance) in ratios.iter_mut().zip(chances) {
        let without = if binary { *ratio } else { *ratio * last_stop };
        let all = without + weight;
        *chance = Chance {
            stop: flushed(without / all),
            go: flushed(weight / all),
        };
        *ratio = if binary { all * last_stop } else { all };
        last_stop = chance.stop;
    }
}
