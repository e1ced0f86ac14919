//! Small problems and plain ways to their nodes and counts, for the unit tests.

use std::collections::{BTreeMap, HashMap};

use num_bigint::BigUint;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Counts, Lattice, Layers, Notation, Pass, Ranks, Region, Walker, Workers, widen};
use crate::options::Context;
use crate::problem::Kind;

/// The margins of random matrices of up to `side` rows and columns, in each notation.
pub fn small_problems(number: usize, side: usize) -> Vec<Layers> {
    use Notation::*;
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let notations = [BinaryLevels, IntegerLevels, ColumnSums].into_iter();
    let problem = |notation: Notation| {
        let [mut rows, mut cols] = [0; 2].map(|_| vec![0; rng.random_range(2..=side)]);
        let (density, most) = (rng.random_range(3..9), 1 + u32::from(!notation.rises()));
        for (i, row) in rows.iter_mut().enumerate() {
            for (j, col) in cols.iter_mut().enumerate() {
                let filled = i + j == 0 || rng.random_ratio(density, 10);
                let entry = u32::from(filled) * rng.random_range(1..=most);
                (*row, *col) = (*row + entry, *col + entry);
            }
        }
        Layers::new(notation, sorted(rows), sorted(cols))
    };
    notations.cycle().take(number).map(problem).collect()
}

/// Calls `each` with the number of every layer, its pass, and its counts.
pub fn for_passes(context: &Context, layers: &Layers, mut each: impl FnMut(usize, &Pass, &Counts)) {
    let workers = &Workers::new(context);
    let (mut lattice, mut counts) = (layers.lattice(layers.depth()).unwrap(), Counts::one());
    for layer in (0..layers.depth()).rev() {
        let (above, row) = (layers.lattice(layer).unwrap(), layers.rows()[layer].into());
        widen(context, above.region(), row, &mut counts).unwrap();
        let below = super::Below {
            lattice: &lattice,
            counts: &counts,
            row,
            head: None,
        };
        let pass = Pass {
            context,
            workers,
            below,
            above: &above,
        };
        let next = pass.run(&Ranks::all(above.len()), &(), drop).unwrap();
        each(layer, &pass, &next);
        (lattice, counts) = (above, next);
    }
}

fn sorted(mut sums: Vec<u32>) -> Vec<u32> {
    sums.retain(|&sum| sum > 0);
    sums.sort_unstable_by(|a, b| b.cmp(a));
    sums
}

/// The column sums of a node, largest first and without zeros.
pub fn needs(notation: Notation, digits: &[u32]) -> Vec<u32> {
    let mut needs = Vec::new();
    notation.count_vector(digits, |need, columns| {
        needs.extend((0..columns).map(|_| need));
    });
    sorted(needs)
}

/// The digits of all nodes, by rank.
pub fn nodes(lattice: &Lattice) -> Vec<Vec<u32>> {
    let mut walker = Walker::new(lattice);
    let node = |rank| {
        walker.seek(rank);
        walker.digits().to_vec()
    };
    (0..lattice.len()).map(node).collect()
}

/// The strings of a region by its definition, in ascending order.
pub fn strings(region: &Region) -> Vec<Vec<u32>> {
    let mut strings = vec![Vec::new()];
    for (i, span) in region.digits.iter().enumerate() {
        let longer =
            |head: Vec<u32>| (span.lo..=span.hi).map(move |d| [&head[..], &[d as u32]].concat());
        strings = strings.into_iter().flat_map(longer).collect();
        strings.retain(|head| {
            let tail = region.total() - i64::from(head.iter().sum::<u32>());
            let monotone = head.is_sorted_by(|a, b| a == b || (a < b) == region.notation.rises());
            monotone && region.tails[i + 1].contains(tail)
        });
    }
    strings
}

/// What the columns can need after one row, and how many rows lead to each.
pub fn children(kind: Kind, needs: &[u32], row: u32) -> BTreeMap<Vec<u32>, u64> {
    let mut states = BTreeMap::from([((Vec::new(), row), 1)]);
    for &need in needs {
        let most = if kind == Kind::Binary { 1 } else { need };
        for ((after, left), rows) in std::mem::take(&mut states) {
            for entry in 0..=most.min(left) {
                let after = sorted([&after[..], &[need - entry]].concat());
                *states.entry((after, left - entry)).or_default() += rows;
            }
        }
    }
    let whole = states.into_iter().filter(|((_, left), _)| *left == 0);
    whole.map(|((after, _), rows)| (after, rows)).collect()
}

/// Counts by trying every row.
#[derive(Default)]
pub struct Plain(HashMap<(usize, Vec<u32>), BigUint>);

impl Plain {
    pub fn count(&mut self, layers: &Layers, layer: usize, needs: Vec<u32>) -> BigUint {
        let Some(&row) = layers.rows().get(layer) else {
            return needs.is_empty().into();
        };
        if let Some(count) = self.0.get(&(layer, needs.clone())) {
            return count.clone();
        }
        let children = children(layers.kind(), &needs, row).into_iter();
        let count = children.map(|(child, rows)| self.count(layers, layer + 1, child) * rows);
        let count: BigUint = count.sum();
        self.0.insert((layer, needs), count.clone());
        count
    }
}
