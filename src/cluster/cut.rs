//! Cutting the missing nodes of one layer into *items* of equal cost, each the work of one task.
//!
//! A node's own cost is traced. A task also pays for the children that it reads, which its
//! neighbours read too, and those are fewest if it has whole heads.

use std::ops::Range;

use crate::build::share_nodes;
use crate::error::Result;
use crate::options::Context;
use crate::plan::Forecast;
use crate::sweep::{Counts, Family, Ranks, Sweep, roundest};

/// The nodes that are traced for each item.
const TRACES_AN_ITEM: u64 = 64;

/// The seconds for reading a limb of a child and adding it to a frame. Fitted on the tasks of a
/// half-full 24 x 24.
const CHILD_LIMB: f64 = 4.5e-9;

/// Looking for good cuts takes milliseconds for each item, so it is not done for shorter ones than
/// this.
const WORTH_SEARCHING: f64 = 0.1;

/// An item is full at `FULL` of its allowance. The search tries `TRIES` allowances.
const FULL: f64 = 0.93;
const TRIES: usize = 3;

/// Some nodes for one task, as shares that each fit its memory.
pub struct Item {
    pub seconds: f64,
    pub shares: Vec<Range<u64>>,
}

/// Cuts the `missing` nodes of `layer` into at most `items` items. The context has a task's budget.
pub fn cut(
    context: &Context,
    forecast: &Forecast,
    layer: usize,
    missing: &Ranks,
    items: u64,
) -> Result<Vec<Item>> {
    let layers = &forecast.layers;
    let len = missing.len();
    let most = share_nodes(context, forecast, layer);
    let shares = |places: &Range<u64>| {
        let nodes = places.end - places.start;
        let size = nodes.div_ceil(nodes.div_ceil(most));
        let starts = places.clone().step_by(size as usize);
        Vec::from_iter(starts.flat_map(|start| missing.slice(start..places.end.min(start + size))))
    };
    if items <= 1 || layers.notation().sweep() == Sweep::ByColumns || layer == layers.depth() {
        let seconds = forecast.each_node(layer).0 * len as f64;
        let shares = shares(&(0..len));
        return Ok(vec![Item { seconds, shares }]);
    }
    let cells = (TRACES_AN_ITEM * items).max(1024).min(len);
    let middles = (0..cells).map(|cell| ((cell as f64 + 0.5) * len as f64 / cells as f64) as u64);
    let ranks = middles.flat_map(|place| missing.slice(place..place + 1));
    let costs = forecast.these_nodes(layer, ranks.map(|rank| rank.start))?;
    let own = Curve::of_cells(&costs, len);

    let (above, below) = (layers.lattice(layer)?, layers.lattice(layer + 1)?);
    let row = layers.rows()[layer].into();
    let limbs = forecast.each_node(layer).1.ceil();
    let room = (Counts::room(context) as f64 / limbs) as u64;
    let price = |places: Range<u64>| {
        context.check()?;
        let (shares, mut seconds) = (shares(&places), own.over(&places));
        for share in &shares {
            let children = Family::divide((&above, &below, row), share.clone(), room)?.1;
            seconds += CHILD_LIMB * limbs * children as f64;
        }
        Ok(Item { seconds, shares })
    };
    let middle = |places: Range<u64>| {
        let ranks: Ranks = missing.slice(places).collect();
        let middle = roundest(&above, &(ranks.runs()[0].start..ranks.end()));
        let later = std::iter::once(middle..u64::MAX).collect();
        missing.without(&later).len()
    };
    let even = own.equal_parts(items.min(len)).into_iter().map(price);
    let mut best = even.collect::<Result<Vec<_>>>()?;
    let sum = |items: &[Item]| items.iter().map(|item| item.seconds).sum::<f64>();
    let longest = |items: &[Item]| items.iter().map(|item| item.seconds).fold(0.0, f64::max);
    let mut allowance = sum(&best) / items as f64 / FULL.sqrt();
    let is_worth_searching = allowance > WORTH_SEARCHING;
    for _ in 0..if is_worth_searching { TRIES } else { 0 } {
        let filled = fill((len, items), allowance, &own, price, middle)?;
        // The last item has what is left.
        let excess = longest(&filled) / allowance - 1.0;
        allowance *= if excess > 0.0 {
            1.02 + excess / items as f64
        } else {
            0.98
        };
        if longest(&filled) < longest(&best) {
            best = filled;
        }
    }
    Ok(best)
}

/// Cuts `0..len` into at most `items` items, of which all but the last keep to the `allowance` if
/// they can. Each end is found by halving at round places.
fn fill(
    (len, items): (u64, u64),
    allowance: f64,
    own: &Curve,
    price: impl Fn(Range<u64>) -> Result<Item>,
    middle: impl Fn(Range<u64>) -> u64,
) -> Result<Vec<Item>> {
    let (mut filled, mut start) = (Vec::new(), 0);
    while start < len {
        let (mut ends, mut last) = (start..len, None);
        let is_last = filled.len() as u64 + 1 == items;
        let rest = (is_last || own.over(&ends) <= allowance).then(|| price(ends.clone()));
        let fits = |rest: &Item| is_last || rest.seconds <= allowance;
        if let Some(rest) = rest.transpose()?.filter(fits) {
            filled.push(rest);
            break;
        }
        while ends.end - ends.start > 1 && own.over(&ends) > (1.0 - FULL) * allowance / 8.0 {
            let end = middle(ends.clone());
            let item = (own.over(&(start..end)) <= allowance).then(|| price(start..end));
            match item.transpose()?.filter(|item| item.seconds <= allowance) {
                Some(item) if item.seconds >= FULL * allowance => {
                    (ends, last) = (end..end, Some(item))
                }
                Some(item) => (ends.start, last) = (end, Some(item)),
                None => ends.end = end,
            }
        }
        let (item, end) = match last {
            Some(item) => (item, ends.start),
            None => (price(start..ends.end)?, ends.end),
        };
        filled.push(item);
        start = end;
    }
    Ok(filled)
}

/// The cost of the nodes before each of some rising places, from place 0 on. It is linear between.
struct Curve(Vec<(f64, f64)>);

impl Curve {
    /// The curve through `stretches`, each given as its end and its cost.
    fn through(stretches: impl Iterator<Item = (u64, f64)>) -> Self {
        let points = stretches.scan(0.0, |sum, (end, cost)| {
            *sum += cost;
            Some((end as f64, *sum))
        });
        Self(std::iter::once((0.0, 0.0)).chain(points).collect())
    }

    /// The curve of `0..len` in equally long cells, where a node of cell i costs `costs[i]`.
    fn of_cells(costs: &[f64], len: u64) -> Self {
        let end = |cell: usize| (u128::from(len) * cell as u128 / costs.len() as u128) as u64;
        let cells = costs.iter().enumerate();
        Self::through(cells.map(|(i, cost)| (end(i + 1), cost * (end(i + 1) - end(i)) as f64)))
    }

    /// Interpolates y at `x`, where `axes` turns each point into its x and its y.
    fn at(&self, x: f64, axes: fn((f64, f64)) -> (f64, f64)) -> f64 {
        let next = self.0.partition_point(|&point| axes(point).0 < x);
        let next = next.clamp(1, self.0.len() - 1);
        let (a, b) = (axes(self.0[next - 1]), axes(self.0[next]));
        a.1 + (b.1 - a.1) * (x - a.0) / (b.0 - a.0)
    }

    fn over(&self, places: &Range<u64>) -> f64 {
        let before = |place: u64| self.at(place as f64, |point| point);
        before(places.end) - before(places.start)
    }

    /// Cuts all places into at most `parts` ranges of equal cost.
    fn equal_parts(&self, parts: u64) -> Vec<Range<u64>> {
        let (len, total) = self.0[self.0.len() - 1];
        let swapped = |(place, cost)| (cost, place);
        let end = |part: u64| self.at(total * part as f64 / parts as f64, swapped);
        let (mut ranges, mut start) = (Vec::new(), 0);
        for end in (1..parts).map(end).chain([len]) {
            let end = (end.round().min(len) as u64).max(start);
            ranges.extend((end > start).then_some(start..end));
            start = end;
        }
        ranges
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dear_nodes_make_short_ranges() {
        let curve = Curve::of_cells(&[1.0, 1.0, 6.0], 300);
        assert_eq!(curve.equal_parts(4), [0..200, 200..233, 233..267, 267..300]);
        assert_eq!(curve.over(&(150..250)), 350.0);
        for costs in [[9.0, 1.0], [1.0, 99.0]] {
            assert_eq!(Curve::of_cells(&costs, 2).equal_parts(2), [0..1, 1..2]);
        }
    }
}
