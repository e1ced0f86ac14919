//! Exact values of statistics: whole numbers over a denominator that the margins fix.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::ToPrimitive;

/// A statistic's numerator. It is `Small` whenever it fits, so the derived order is the numbers'.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Score {
    Small(u128),
    Big(BigUint),
}

impl Score {
    fn new(value: BigUint) -> Self {
        value.to_u128().map_or(Self::Big(value), Self::Small)
    }

    fn to_big(&self) -> BigUint {
        match self {
            Self::Small(value) => BigUint::from(*value),
            Self::Big(value) => value.clone(),
        }
    }

    /// `factor * self / denominator`, rounded, for display and for the moments.
    pub fn scaled(&self, factor: f64, denominator: &Self) -> f64 {
        if let (Self::Small(above), Self::Small(below)) = (self, denominator) {
            return factor * *above as f64 / *below as f64;
        }
        // Either may pass the range of f64, though their ratio does not.
        let (above, below) = (self.to_big(), denominator.to_big());
        let excess = below.bits().saturating_sub(512);
        let float = |value: BigUint| (value >> excess).to_f64().unwrap_or(f64::INFINITY);
        factor * float(above) / float(below)
    }

    #[inline]
    pub fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => {
                (a.checked_mul(*b)).map_or_else(|| Self::Big(BigUint::from(*a) * b), Self::Small)
            }
            (Self::Big(a), Self::Small(b)) | (Self::Small(b), Self::Big(a)) => Self::new(a * b),
            (Self::Big(a), Self::Big(b)) => Self::Big(a * b),
        }
    }

    #[inline]
    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => {
                (a.checked_add(b)).map_or_else(|| Self::Big(BigUint::from(a) + b), Self::Small)
            }
            (Self::Big(a), Self::Small(b)) | (Self::Small(b), Self::Big(a)) => Self::Big(a + b),
            (Self::Big(a), Self::Big(b)) => Self::Big(a + b),
        }
    }

    /// `self - other`, which must not be negative.
    pub fn minus(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => Self::Small(a - b),
            _ => Self::new(self.to_big() - other.to_big()),
        }
    }
}

/// Adds up fractions with fixed denominators.
pub(crate) struct Fractions {
    /// The least common multiple of the denominators.
    pub common: Score,
    /// `common` over each denominator.
    weights: Vec<Score>,
}

impl Fractions {
    /// No denominator may be 0.
    pub fn new(denominators: &[u64]) -> Self {
        let mut common = BigUint::from(1u8);
        for &denominator in denominators {
            let shared = (&common % denominator).gcd(&denominator.into());
            common *= denominator / shared;
        }
        Self {
            weights: Vec::from_iter(denominators.iter().map(|&d| Score::new(&common / d))),
            common: Score::new(common),
        }
    }

    /// The sum's numerator over `common`, given a numerator for each denominator.
    pub fn sum(&self, numerators: &[u128]) -> Score {
        self.sum_of(numerators.iter().map(|&n| Score::Small(n)))
    }

    /// As [`sum`](Self::sum), for numerators of any size.
    pub fn sum_of(&self, numerators: impl Iterator<Item = Score>) -> Score {
        let terms = self.weights.iter().zip(numerators);
        let terms = terms.filter(|term| term.1 != Score::Small(0));
        terms.fold(Score::Small(0), |sum, (weight, n)| {
            sum.plus(weight.times(&n))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_and_order_survive_a_denominator_past_the_range_of_f64() {
        let fractions = Fractions::new(&Vec::from_iter(1..=1000));
        assert!(fractions.common.to_big().bits() > 1024);
        let sum = |terms: &[(u128, usize)]| {
            let mut numerators = vec![0; 1000];
            terms.iter().for_each(|&(n, d)| numerators[d - 1] = n);
            fractions.sum(&numerators)
        };
        assert_eq!(sum(&[(1, 10), (1, 5)]), sum(&[(3, 10)]));
        assert!(sum(&[(1 << 70, 1), (1, 1000)]) < sum(&[(1 << 70, 1), (1, 999)]));
        assert!((sum(&[(3, 10)]).scaled(100.0, &fractions.common) - 30.0).abs() < 1e-13);
    }

    #[test]
    fn a_sum_that_outgrows_128_bits_stays_exact() {
        let fractions = Fractions::new(&[1, 2]);
        let (fits, outgrows) = ([u128::MAX / 2, 1], [u128::MAX / 2, 2]);
        assert_eq!(fractions.sum(&fits), Score::Small(u128::MAX));
        let step = fractions.sum(&outgrows).minus(&fractions.sum(&fits));
        assert_eq!(step, Score::Small(1));
    }
}
