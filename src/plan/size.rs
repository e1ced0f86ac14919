//! How many nodes a region holds, and how long their counts are, without building anything.

use crate::problem::Kind;
use crate::sweep::{Layers, Region, Span, Tails};

/// Sizes are capped here, so that sums and products of them stay finite.
pub const COUNTLESS: f64 = 1e250;

/// A region whose index has more entries than this is measured on a coarser grid.
const EXACT_ENTRIES: u64 = 3_000_000;

/// The number of nodes in `region`: exact up to rounding, unless its index is very large.
pub fn nodes(region: &Region) -> f64 {
    libm::exp(ln_nodes(region)).clamp(1.0, COUNTLESS)
}

fn ln_nodes(region: &Region) -> f64 {
    if region.index_entries() <= EXACT_ENTRIES.max(8 * region.len() as u64) {
        return ln_nodes_exactly(region);
    }
    // The nodes are lattice paths in a box. Where one side is much the longer, they fill a
    // volume with one dimension for each step of the short side; elsewhere their logarithm
    // grows in line with the box.
    let free = region.digits.iter().filter(|span| span.len() > 1);
    let (positions, range) = free.fold((0, 0), |(n, widest), span| (n + 1, span.len().max(widest)));
    let halved = |dimensions: usize, region| ln_nodes(&region) + dimensions as f64 * 2f64.ln();
    if range > 16 * positions {
        halved(positions.saturating_sub(1), coarser(region, 1, 2))
    } else if positions > 16 * range {
        halved(range.saturating_sub(2), coarser(region, 2, 1))
    } else {
        2.0 * ln_nodes(&coarser(region, 2, 2))
    }
}

/// `region` with the mean of each `stride` digits, divided by `unit`. Bounds are rounded outward.
fn coarser(region: &Region, stride: usize, unit: i64) -> Region {
    let by = stride as i64 * unit;
    let shrunk = |lo: i64, hi: i64| Span::new(lo / by, (hi + by - 1) / by);
    // An incomplete group lies at the end where the digits are small.
    let len = region.len();
    let padding = if region.notation.rises() {
        len.next_multiple_of(stride) - len
    } else {
        0
    };
    let start = |i: usize| (i * stride).saturating_sub(padding).min(len);
    let digits = (0..len.div_ceil(stride)).map(|i| {
        let group = region.digits[start(i)..start(i + 1)].iter();
        shrunk(
            group.clone().map(|span| span.lo).sum(),
            group.map(|span| span.hi).sum(),
        )
    });
    let mut coarse = Region::boxed(region.notation, digits.collect(), region.total() / by);
    for i in 1..coarse.len() {
        let tail = region.tails[start(i)];
        let Span { lo, hi } = shrunk(tail.lo, tail.hi);
        coarse.tails[i] = coarse.tails[i].within(lo - 1, hi + 1);
    }
    coarse
}

/// The logarithm of the number of nodes as the lattice counts them, but in floating point.
fn ln_nodes_exactly(region: &Region) -> f64 {
    let (mut tails, mut ln_scale) = (Tails::empty(region, 1.0), 0.0);
    for i in (0..region.len()).rev() {
        tails.lengthen(region, i, |a, b| a + b);
        if tails.cuts.iter().any(|&total| total > 1e200) {
            tails.cuts.iter_mut().for_each(|total| *total *= 1e-100);
            ln_scale += libm::log(1e100);
        }
    }
    (libm::log(tails.cuts.last().copied().unwrap_or(0.0)) + ln_scale).max(0.0)
}

/// log2 C(n, k) for real arguments.
pub fn log2_binomial(n: f64, k: f64) -> f64 {
    let k = k.clamp(0.0, n.max(0.0));
    let ln_factorial = |x: f64| libm::lgamma(x.max(0.0) + 1.0);
    (ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k)) / 2f64.ln()
}

/// The bit length of a typical count in `layer`, by Good's approximation: the row sums and the
/// column sums of a random matrix are nearly independent.
pub fn count_bits(layers: &Layers, layer: usize) -> f64 {
    let rows = &layers.rows()[layer..];
    if rows.len() < 2 {
        return 1.0;
    }
    let (height, width) = (rows.len() as f64, layers.cols().len() as f64);
    let ways = |cells: f64, sum: f64| match layers.kind() {
        Kind::Binary => log2_binomial(cells, sum),
        Kind::Integer => log2_binomial(cells + sum - 1.0, sum),
    };
    let all = |sums: &[u32], cells: f64, share: f64| -> f64 {
        let equal = sums.chunk_by(|a, b| a == b);
        equal
            .map(|equal| equal.len() as f64 * ways(cells, f64::from(equal[0]) * share))
            .sum()
    };
    let total = layers.total(layer) as f64;
    let share = total / layers.total(0) as f64;
    (all(rows, width, 1.0) + all(layers.cols(), height, share) - ways(height * width, total))
        .max(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sweep::Notation;

    #[test]
    fn sizes_match_the_lattice_and_coarse_grids_come_close() {
        for (notation, rows, cols) in [
            (Notation::BinaryLevels, vec![15; 31], vec![15; 31]),
            (Notation::IntegerLevels, vec![21; 20], vec![21; 20]),
            (Notation::ColumnSums, vec![200; 3], vec![150; 4]),
        ] {
            let layers = Layers::new(notation, rows, cols);
            let lattice = layers.lattice(layers.depth() / 3).unwrap();
            let (region, exact) = (lattice.region(), (lattice.len() as f64).ln());
            assert!((ln_nodes(region) - exact).abs() < 1e-9);
            let coarse = match notation {
                Notation::ColumnSums => ln_nodes(&coarser(region, 1, 2)) + 3.0 * 2f64.ln(),
                _ => 2.0 * ln_nodes(&coarser(region, 2, 2)),
            };
            assert!(
                (coarse / exact - 1.0).abs() < 0.25,
                "{notation:?}: {coarse} against {exact}"
            );
        }
    }
}
