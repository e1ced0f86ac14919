//! How many Curveball trades put a sample within 2^-64 of uniform, by the spectral gap of Fu, Qin
//! and Wang (2026). docs/methods.md has the derivation, and the source for undirected graphs.
//!
//! The length decides the samples, so it is found in whole numbers, and rounded to the safe side.

use super::Core;
use crate::problem::total;

/// ln 2, rounded up, in millionths.
const LN_2: u128 = 693_148;

/// A bound that takes more multiplications than this is passed over.
const MOST_WORK: usize = 1 << 24;

impl Core {
    /// The trades after which one of `strata` independent matrices is within 2^-64 / `strata` of
    /// uniform, from any start: C(m, 2) (ln N / 2 + 63 ln 2 + ln `strata`) for at most N matrices.
    /// It holds for binary matrices without forbidden cells, and for undirected graphs.
    pub fn proved_steps(&self, strata: usize) -> u64 {
        let halvings = 63 + u128::from(strata.next_power_of_two().ilog2());
        let doubled = u128::from(self.pairs()) * (u128::from(self.bits()) + 2 * halvings) * LN_2;
        u64::try_from(doubled.div_ceil(2_000_000)).unwrap_or(u64::MAX)
    }

    /// The trades of a branch: C(m, 2) 16 ln 2. From a uniform matrix, the ends of two branches then
    /// correlate by under 2^-32, in any statistic and with any number of strata.
    pub fn branch_steps(&self) -> u64 {
        let steps = (u128::from(self.pairs()) * 16 * LN_2).div_ceil(1_000_000);
        u64::try_from(steps).unwrap_or(u64::MAX)
    }

    /// There are at most 2^bits graphs. With e edges, their stubs can be paired in 1 x 3 x ... x
    /// (2e - 1) ways, and each graph comes from the product of the factorials of the degrees.
    pub fn graph_bits(&self) -> u64 {
        let product = |factors: &mut dyn Iterator<Item = u32>, up| {
            factors.fold(Rounded::ONE, |all, it| all.times(Rounded::whole(it), up))
        };
        let degrees = self.thinner().0;
        let pairings = product(&mut (1..total(&degrees) as u32).step_by(2), true);
        let orders = product(&mut degrees.iter().flat_map(|&degree| 1..=degree), false);
        pairings
            .bits_over(orders)
            .map_or(self.pairs(), |bits| bits.min(self.pairs()))
    }

    /// There are at most 2^bits matrices.
    fn bits(&self) -> u64 {
        if self.undirected {
            return self.graph_bits();
        }
        let (lines, slots) = (&self.lines[..], &self.slots[..]);
        let ways = [(lines, slots), (slots, lines)].into_iter();
        let bounds = ways.flat_map(|(rows, cols)| [true, false].map(|even| bits(rows, cols, even)));
        (bounds.flatten()).fold(lines.len() as u64 * slots.len() as u64, u64::min)
    }
}

/// Give a cell of column j the weight u_j if it is 1 and v_j if it is 0. Every matrix with the
/// column sums c_j then weighs the product of u_j^c_j v_j^(m - c_j). All rows with sum r together
/// weigh e_r, the coefficient of z^r in the product of v_j + u_j z. So there are at most (the
/// product of e_r over the rows) / (that weight) matrices.
///
/// `even` weights give the product of the C(n, r). The others are c_j and m - c_j, which is far
/// tighter for uneven columns.
fn bits(rows: &[u32], cols: &[u32], even: bool) -> Option<u64> {
    let (m, longest) = (rows.len() as u32, *rows.iter().max()? as usize);
    if longest * cols.len() > MOST_WORK {
        return None;
    }
    let (mut coefficients, mut weight) = (vec![Rounded::ONE], Rounded::ONE);
    for &sum in cols {
        let (ones, zeros) = if even { (1, 1) } else { (sum, m - sum) };
        let (one, zero) = (Rounded::whole(ones), Rounded::whole(zeros));
        weight = weight.times(one.power(sum), false);
        weight = weight.times(zero.power(m - sum), false);
        let top = coefficients[coefficients.len() - 1].times(one, true);
        for r in (1..coefficients.len()).rev() {
            let without = coefficients[r].times(zero, true);
            coefficients[r] = without.plus(coefficients[r - 1].times(one, true));
        }
        coefficients[0] = coefficients[0].times(zero, true);
        if coefficients.len() <= longest {
            coefficients.push(top);
        }
    }
    let all_rows = rows.iter().map(|&sum| coefficients[sum as usize]);
    let all = all_rows.fold(Rounded::ONE, |all, row| all.times(row, true));
    all.bits_over(weight)
}

/// A positive number as `digits` times 2^`exponent`, with `digits` from 2^31 to below 2^32.
#[derive(Clone, Copy)]
struct Rounded {
    digits: u64,
    exponent: i64,
}

impl Rounded {
    const ONE: Self = Self::whole(1);

    const fn whole(number: u32) -> Self {
        Self {
            digits: (number << number.leading_zeros()) as u64,
            exponent: -(number.leading_zeros() as i64),
        }
    }

    /// Rounds `digits` of at least 32 bits `up` or down.
    fn new(digits: u64, exponent: i64, up: bool) -> Self {
        let excess = 32 - digits.leading_zeros();
        let kept = (digits >> excess) + u64::from(up && digits.trailing_zeros() < excess);
        let carry = kept >> 32;
        Self {
            digits: kept >> carry,
            exponent: exponent + i64::from(excess) + carry as i64,
        }
    }

    /// The binary logarithm of its ratio to `other`, rounded up.
    fn bits_over(self, other: Self) -> Option<u64> {
        u64::try_from(self.exponent - other.exponent + i64::from(self.digits > other.digits)).ok()
    }

    fn times(self, other: Self, up: bool) -> Self {
        Self::new(
            self.digits * other.digits,
            self.exponent + other.exponent,
            up,
        )
    }

    /// The sum, rounded up.
    fn plus(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        let aligned = |x: Self| ((x.digits - 1) >> (exponent - x.exponent).min(63)) + 1;
        Self::new(aligned(self) + aligned(other), exponent, true)
    }

    /// The power, rounded down.
    fn power(self, exponent: u32) -> Self {
        let digits = (0..32 - exponent.leading_zeros()).rev();
        digits.fold(Self::ONE, |power, digit| match exponent >> digit & 1 {
            0 => power.times(power, false),
            _ => power.times(power, false).times(self, false),
        })
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::{Kind, Matrix, Options, Problem, count};

    #[test]
    fn no_bound_is_below_the_count() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..150 {
            let (height, width) = (rng.random_range(2..9), rng.random_range(2..12));
            let mut cell = |i: u32, j: u32| u32::from(rng.random_ratio(1 + i + j, 22));
            let rows = (0..height).map(|i| Vec::from_iter((0..width).map(|j| cell(i, j))));
            let matrix = Matrix::from_rows(&Vec::from_iter(rows)).unwrap();
            let problem = matrix.problem(Kind::Binary).unwrap();
            let matrices = count(&problem, &Options::new().threads(1)).unwrap();
            let bits = Core::new(&problem).bits();
            assert!(matrices <= BigUint::from(1u8) << bits, "{problem:?}");
        }
    }

    #[test]
    fn no_bound_is_below_the_number_of_graphs() {
        for (vertices, degree) in (2..14).flat_map(|n| (0..n).map(move |d| (n as usize, d))) {
            let mut degrees = vec![degree; vertices];
            degrees[0] -= degree * vertices as u32 % 2;
            let problem = Problem::undirected(degrees).unwrap();
            let graphs = count(&problem, &Options::new().threads(1)).unwrap();
            assert!(
                graphs <= BigUint::from(1u8) << Core::new(&problem).bits(),
                "{problem:?}"
            );
        }
    }

    #[test]
    fn the_length_is_that_of_the_formula() {
        // 100 x 100 with sums 50: C(100, 50)^100 is 2^9634.87.
        let problem = Problem::new(Kind::Binary, vec![50; 100], vec![50; 100]).unwrap();
        let core = Core::new(&problem);
        assert_eq!(core.bits(), 9635);
        for (strata, halvings) in [(1, 63.0), (5, 66.0)] {
            let formula = 4950.0 * (9635.0 / 2.0 + halvings) * std::f64::consts::LN_2;
            let excess = core.proved_steps(strata) as f64 / formula - 1.0;
            assert!((0.0..2e-6).contains(&excess), "{excess}");
        }
    }
}
