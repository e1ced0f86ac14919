//! The range of V, the sum of the columns' variances, over the nodes that can be completed.

use super::layout::{Class, Layout, Row};

/// What is known of the nodes before each drawn row.
pub enum Nodes {
    /// Without forbidden cells. For each t: the least and the most that the columns' needs can
    /// exceed t by, all together.
    Excess(Vec<Vec<[f64; 2]>>),
    /// With forbidden cells. The columns of each class at the start, with the most that they can
    /// need; and the least.
    Needs(Vec<Vec<(Class, u32)>>),
}

impl Nodes {
    pub fn new(layout: &Layout) -> Self {
        match &layout.groups[..] {
            [_] if (layout.drawn.iter().chain(&layout.paired)).all(|row| row.barred.is_empty()) => {
                Self::Excess(excess(layout))
            }
            _ => Self::Needs(needs(layout)),
        }
    }

    /// The work of [`range`](Self::range).
    pub fn work(&self, j: usize) -> u64 {
        match self {
            Self::Excess(excess) => 5 * excess[j].len() as u64,
            Self::Needs(needs) => needs[j]
                .iter()
                .map(|it| 60 * u64::from(it.0.need - it.1 + 2))
                .sum(),
        }
    }

    /// The range before row `j`, where the columns need `units` units and each state has one of
    /// these `variances`. It is widened by far more than its sums can be off.
    pub fn range(&self, j: usize, units: f64, variances: &[f64]) -> [f64; 2] {
        let ([low, high], size) = match self {
            Self::Excess(excess) => by_excess(&excess[j], variances),
            Self::Needs(needs) => by_multiplier(&needs[j], units, variances),
        };
        [(low - 1e-9 * size).max(0.0), high + 1e-9 * size]
    }
}

/// V is the sum over t of the excess over t, times the variances' second difference at t.
fn by_excess(excess: &[[f64; 2]], variances: &[f64]) -> ([f64; 2], f64) {
    let ([mut low, mut high], mut size, mut slope) = ([0.0; 2], 0.0, 0.0);
    for ([least, most], [here, next]) in excess.iter().zip(variances.array_windows()) {
        let bend = next - here - std::mem::replace(&mut slope, next - here);
        low += (bend * least).min(bend * most);
        high += (bend * least).max(bend * most);
        size += bend.abs() * most;
    }
    ([low, high], size)
}

/// For any multiplier, V less that times the `units` is a sum in which each column is free.
fn by_multiplier(needs: &[(Class, u32)], units: f64, variances: &[f64]) -> ([f64; 2], f64) {
    let steepest = variances
        .array_windows()
        .map(|[a, b]| b - a)
        .fold(1.0, f64::max);
    let least = |sign: f64| {
        let (mut best, mut step, mut multiplier) = (f64::NEG_INFINITY, steepest, 0.0);
        for _ in 0..12 {
            let (mut bound, mut taken) = (multiplier * units, 0.0);
            for &(most, least) in needs {
                let terms = (least..most.need + 1).map(|need| {
                    let variance = variances[(most.state - most.need + need) as usize];
                    (sign * variance - multiplier * f64::from(need), need)
                });
                let (term, need) =
                    terms.fold((f64::INFINITY, 0), |a, b| if b.0 < a.0 { b } else { a });
                bound += f64::from(most.columns) * term;
                taken += f64::from(most.columns) * f64::from(need);
            }
            step /= 2.0;
            (best, multiplier) = (best.max(bound), multiplier + step.copysign(units - taken));
        }
        sign * best
    };
    let most = needs
        .iter()
        .map(|(it, _)| f64::from(it.columns) * f64::from(it.need));
    ([1.0, -1.0].map(least), steepest * most.sum::<f64>())
}

fn needs(layout: &Layout) -> Vec<Vec<(Class, u32)>> {
    // What a column of each group can take from the rows that are done, and from those that are left.
    let add = |room: &mut (i64, Vec<i64>), row: &Row, sign: i64| {
        let by_sum = layout.individuals || !layout.binary;
        let most = sign * i64::from(if by_sum { row.sum } else { 1 });
        row.barred.iter().for_each(|&g| room.1[g as usize] -= most);
        room.0 += most;
    };
    let [mut done, mut left] = [(); 2].map(|()| (0, vec![0; layout.groups.len()]));
    (layout.drawn.iter().chain(&layout.paired)).for_each(|row| add(&mut left, row, 1));
    let before = |row| {
        let mut needs = Vec::new();
        for class in &layout.start {
            let g = layout.group_of(class.state);
            let beyond =
                |sum: u32| [&done, &left].map(|it| (i64::from(sum) - it.0 - it.1[g]).max(0) as u32);
            if layout.individuals {
                // Some are sure to be waiting still, and some are sure to be placed.
                let [waiting, placed] = beyond(class.columns);
                let either = class.columns - waiting - placed;
                needs.extend([(class.after(0, waiting), 1), (class.after(0, either), 0)]);
            } else {
                let [beyond_done, beyond_left] = beyond(class.need);
                needs.push((class.after(beyond_left, class.columns), beyond_done));
            }
        }
        add(&mut done, row, 1);
        add(&mut left, row, -1);
        needs
    };
    layout.drawn.iter().map(before).collect()
}

/// docs/methods.md derives these inequalities.
fn excess(layout: &Layout) -> Vec<Vec<[f64; 2]>> {
    let top = layout.states() - 1;
    let (mut first, mut columns) = (vec![0; top + 2], vec![0; top + 1]);
    (layout.start.iter()).for_each(|it| columns[it.need as usize] = i64::from(it.columns));
    let mut above = 0;
    for t in (0..top).rev() {
        above += columns[t + 1];
        first[t] = first[t + 1] + above;
    }
    // The sums of the 0, 1, 2 and so on largest of some rows.
    let largest = |rows: &mut dyn Iterator<Item = &Row>| {
        let mut sums = Vec::from_iter(rows.map(|row| -i64::from(row.sum)));
        sums.sort_unstable();
        sums.resize(top, 0);
        let running = sums.into_iter().scan(0, |all, sum| {
            *all -= sum;
            Some(*all)
        });
        Vec::from_iter([0].into_iter().chain(running))
    };
    let (mut least, mut units) = (first.clone(), first[0]);
    let before_row = |j: usize| {
        let mut most = Vec::from_iter((0..=top).map(|t| first[t].min((units - t as i64).max(0))));
        if layout.binary {
            let done = largest(&mut layout.drawn[..j].iter());
            let left = largest(
                &mut layout.drawn[j..]
                    .iter()
                    .chain(layout.paired.iter().take(top)),
            );
            let mut slack = i64::MAX;
            for (t, most) in most.iter_mut().enumerate().rev() {
                slack = slack.min(units - left[t] - first[t]);
                let by_done = |u: usize| first[0] - first[u] - done[u] + first[top.min(t + u)];
                *most = (0..=j.min(top))
                    .map(by_done)
                    .fold(first[t] + slack.min(0), i64::min);
            }
        }
        let bounds = least.iter().zip(convex_hull(&most));
        let bounds = Vec::from_iter(bounds.map(|(&least, most)| [least as f64, most]));
        let sum = i64::from(layout.drawn[j].sum);
        for t in 0..=top {
            least[t] = (least[t] - sum).max(if layout.binary { least[t + 1] } else { 0 });
        }
        units -= sum;
        bounds
    };
    (0..layout.drawn.len()).map(before_row).collect()
}

/// The greatest convex function that is nowhere above these `values`, rounded down.
fn convex_hull(values: &[i64]) -> Vec<f64> {
    let rise = |a: usize, b: usize, run: usize| i128::from(values[b] - values[a]) * run as i128;
    let mut corners = Vec::<usize>::new();
    for t in 0..values.len() {
        while let [.., a, b] = corners[..]
            && rise(a, b, t - a) >= rise(a, t, b - a)
        {
            corners.pop();
        }
        corners.push(t);
    }
    let side = |&[a, b]: &[usize; 2]| {
        (a..b)
            .map(move |t| (values[a] + rise(a, b, t - a).div_euclid((b - a) as i128) as i64) as f64)
    };
    corners.array_windows().flat_map(side).collect()
}
