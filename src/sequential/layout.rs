//! A core as the sampler sees it: which side is drawn row by row, in which order, and which rows are
//! left to the configuration model.

use std::collections::BTreeMap;
use std::iter::repeat_n;
use std::ops::Range;

use crate::moves::Core;
use crate::problem::{Kind, Mask, Null, total};

/// How to lay a core out. Every choice gives exact samples, but some far sooner.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    /// The core's slots are the rows.
    pub turned: bool,
    /// The zeros of a binary core are drawn in place of its ones.
    pub complemented: bool,
    /// Rows are paired wherever that promises to lose less than drawing them, and not only where it
    /// loses nothing.
    pub pairing: bool,
}

#[derive(Clone)]
pub struct Row {
    pub sum: u32,
    /// The row's number in the core.
    pub line: u32,
    /// The groups that it may not use, in ascending order.
    pub barred: Vec<u32>,
}

/// The columns that are forbidden in the same rows.
#[derive(Clone)]
pub struct Group {
    /// A column that needs k is in the k-th of these states.
    pub states: Range<usize>,
    /// The sum of each column, and its number in the core, by rising sum.
    pub columns: Vec<(u32, u32)>,
}

/// Some columns of one group that need the same, and so are in one state.
#[derive(Clone, Copy)]
pub struct Class {
    pub state: u32,
    pub need: u32,
    pub columns: u32,
}

impl Class {
    /// The class of `columns` of these columns, after each has taken this `amount`.
    #[inline(always)]
    pub fn after(self, amount: u32, columns: u32) -> Self {
        Self {
            state: self.state - amount,
            need: self.need - amount,
            columns,
        }
    }

    /// Appends it to `classes`, unless it is empty or needs nothing.
    #[inline(always)]
    pub fn join(self, classes: &mut Vec<Self>) {
        match classes.last_mut() {
            _ if self.columns == 0 || self.need == 0 => {}
            Some(last) if last.state == self.state => last.columns += self.columns,
            _ => classes.push(self),
        }
    }
}

#[derive(Clone)]
pub struct Layout {
    pub binary: bool,
    /// Whether each individual of a table stands as a column of its own, with the sum 1. The binary
    /// matrices of those columns give each table as often as the null of individuals weighs it.
    pub individuals: bool,
    pub choice: Choice,
    /// The rows that are drawn one by one, and those that are then paired with the columns' stubs.
    pub drawn: Vec<Row>,
    pub paired: Vec<Row>,
    pub groups: Vec<Group>,
    /// The columns before the first row, by rising state.
    pub start: Vec<Class>,
    /// What the columns need together before each drawn row, and before the paired ones.
    pub units: Vec<u64>,
    /// The logarithm of the number of ways to deal N stubs to the paired rows: N! over the
    /// factorials of their sums. Individuals also have it divided by their orders within each column.
    pub ln_pairings: f64,
}

impl Layout {
    /// The layout with the largest rows first. It is `None` if the columns have more states than
    /// this `limit`.
    pub fn new(core: &Core, choice: Choice, limit: usize) -> Option<Self> {
        let ln_factorial = |n: u64| libm::lgamma(n as f64 + 1.0);
        let mut sums = [core.lines.clone(), core.slots.clone()];
        sums.rotate_left(choice.turned.into());
        let [mut rows, mut cols] = sums;
        let mut open = vec![cols.len() as u32; rows.len()];
        let mut barred = vec![vec![]; cols.len()];
        for (line, slot) in core.forbidden.iter().flat_map(Mask::cells) {
            let (i, j) = if choice.turned {
                (slot, line)
            } else {
                (line, slot)
            };
            barred[j].push(i as u32);
            open[i] -= 1;
        }
        if choice.complemented {
            let height = rows.len();
            (rows.iter_mut().zip(open)).for_each(|(sum, open)| *sum = open - *sum);
            (cols.iter_mut().zip(&barred))
                .for_each(|it| *it.0 = (height - it.1.len()) as u32 - *it.0);
        }
        let (mut alike, individuals) =
            (BTreeMap::<_, Vec<_>>::new(), core.null == Null::Individuals);
        for ((&sum, slot), barred) in cols.iter().zip(0..).zip(barred) {
            let (sum, copies) = if individuals { (1, sum) } else { (sum, 1) };
            (alike.entry(barred).or_default()).extend(repeat_n((sum, slot), copies as usize));
        }
        let mut orders = 0.0;
        if individuals {
            orders = cols.iter().map(|&sum| ln_factorial(sum.into())).sum();
            cols = vec![1; total(&cols) as usize];
        }
        let row = |(&sum, line)| Row {
            sum,
            line,
            barred: Vec::new(),
        };
        let mut rows = Vec::from_iter(rows.iter().zip(0..).map(row));
        let (mut groups, mut start, mut states) = (Vec::new(), Vec::new(), 0..0);
        for (barred, mut columns) in alike {
            columns.sort_unstable();
            states = states.end..states.end + columns[columns.len() - 1].0 as usize + 1;
            if states.end > limit {
                return None;
            }
            for &(need, _) in &columns {
                let (state, columns) = (states.start as u32 + need, 1);
                Class {
                    state,
                    need,
                    columns,
                }
                .join(&mut start);
            }
            (barred.iter()).for_each(|&i| rows[i as usize].barred.push(groups.len() as u32));
            let states = states.clone();
            groups.push(Group { states, columns });
        }
        rows.retain(|row| row.sum > 0);
        rows.sort_by_key(|row| std::cmp::Reverse(row.sum));
        let binary = core.kind == Kind::Binary || individuals;
        let is_paired = pairing_rule(&cols, &groups, choice.pairing);
        let (paired, drawn): (Vec<_>, Vec<_>) =
            (rows.into_iter()).partition(|row| (binary || row.sum == 1) && is_paired(row));
        orders += paired
            .iter()
            .map(|row| ln_factorial(row.sum.into()))
            .sum::<f64>();
        let units = units(total(&cols), &drawn);
        Some(Self {
            ln_pairings: ln_factorial(units[drawn.len()]) - orders,
            units,
            binary,
            individuals,
            choice,
            drawn,
            paired,
            groups,
            start,
        })
    }

    /// This layout with its drawn rows in the opposite order.
    pub fn reversed(mut self) -> Self {
        self.drawn.reverse();
        self.units = units(self.units[0], &self.drawn);
        self
    }

    /// About the memory of a bounded model.
    pub fn bytes(&self) -> u64 {
        56 * self.entries() as u64 + 16 * self.units[0] * u64::from(self.individuals)
    }

    pub fn states(&self) -> usize {
        self.groups.last().map_or(0, |group| group.states.end)
    }

    pub fn columns(&self) -> usize {
        self.groups.iter().map(|it| it.columns.len()).sum()
    }

    /// Whether every V is under 2^32, so that it is added up without rounding. A variance is at
    /// most a quarter of the square of the need.
    pub fn has_exact_sums(&self) -> bool {
        let largest = self.start.iter().map(|it| it.need).max().unwrap_or(0);
        self.binary || self.units[0].saturating_mul(largest.into()) < 1 << 34
    }

    /// The numbers in each table of its model.
    pub fn entries(&self) -> usize {
        self.states().saturating_mul(self.drawn.len() + 1)
    }

    /// The distributions of one row have about this many terms at most.
    pub fn terms(&self) -> usize {
        let factors = self.columns().min(if self.binary {
            self.states()
        } else {
            usize::MAX
        });
        let largest = self.drawn.iter().map(|row| row.sum as usize + 16).max();
        factors.saturating_mul(largest.unwrap_or(0))
    }

    /// The sum of drawn row `j`; or after the last, of all paired rows.
    pub fn sum(&self, j: usize) -> u64 {
        self.units[j] - self.units.get(j + 1).unwrap_or(&0)
    }

    /// The group that has this `state`.
    pub fn group_of(&self, state: u32) -> usize {
        (self.groups).partition_point(|group| group.states.end <= state as usize)
    }
}

/// What is left of the `total` before each of the `rows`, and after the last.
fn units(total: u64, rows: &[Row]) -> Vec<u64> {
    let mut units = vec![total];
    (rows.iter()).for_each(|row| units.push(units[units.len() - 1] - u64::from(row.sum)));
    units
}

/// Tells whether a row is better paired than drawn. Pairing fails if the row meets a column twice, or
/// one that it may not use. Drawing loses most on small sums.
fn pairing_rule(cols: &[u32], groups: &[Group], eager: bool) -> impl Fn(&Row) -> bool + use<> {
    let all = total(cols) as f64;
    let twice = |&sum: &u32| f64::from(sum) * (f64::from(sum) - 1.0) / (all * all);
    let same_column: f64 = cols.iter().map(twice).sum();
    let share = |group: &Group| group.columns.iter().map(|it| f64::from(it.0) / all).sum();
    let shares: Vec<f64> = groups.iter().map(share).collect();
    move |row| {
        let sum = f64::from(row.sum);
        let barred: f64 = row.barred.iter().map(|&g| shares[g as usize]).sum();
        let clashes = sum * (barred + same_column * (sum - 1.0) / 2.0);
        clashes <= if eager { 0.01 + 0.1 / sum } else { 0.0 }
    }
}
