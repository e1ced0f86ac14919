//! Binomial coefficients: the weights of the moves.

use num_bigint::BigUint;

/// Below this, a whole row of Pascal's triangle adds up to less than 2^64.
pub const SMALL: usize = 64;

pub static PASCAL: [[u64; SMALL]; SMALL] = {
    let mut rows = [[0; SMALL]; SMALL];
    let mut n = 0;
    while n < SMALL {
        rows[n][0] = 1;
        let mut k = 1;
        while k <= n {
            rows[n][k] = rows[n - 1][k - 1] + rows[n - 1][k];
            k += 1;
        }
        n += 1;
    }
    rows
};

/// C(n, k), for k <= n.
pub fn binomial(n: u64, k: u64) -> BigUint {
    let k = k.min(n - k);
    product(n - k + 1, n) / product(1, k)
}

/// The product of `from..=to`, by halves so that the factors stay balanced.
pub fn product(from: u64, to: u64) -> BigUint {
    if to < from + 16 {
        return (from..=to).fold(BigUint::from(1u32), |product, factor| product * factor);
    }
    let middle = from.midpoint(to);
    product(from, middle) * product(middle + 1, to)
}

/// A corner of Pascal's triangle in single limbs, row by row.
#[derive(Default)]
pub struct Narrow {
    stride: usize,
    entries: Vec<u64>,
}

impl Narrow {
    /// Makes sure that it has C(n, k) for all n up to `columns` and k up to `moved`, which must
    /// all fit a limb.
    pub fn cover(&mut self, columns: usize, moved: usize) {
        if self.stride == moved + 1 && self.entries.len() > columns * self.stride {
            return;
        }
        self.stride = moved + 1;
        self.entries.clear();
        self.entries.resize((columns + 1) * self.stride, 0);
        self.entries[0] = 1;
        for i in self.stride..self.entries.len() {
            let left = if i % self.stride > 0 {
                self.entries[i - self.stride - 1]
            } else {
                0
            };
            self.entries[i] = self.entries[i - self.stride] + left;
        }
    }

    #[inline(always)]
    pub fn row(&self, columns: u32) -> &[u64] {
        &self.entries[columns as usize * self.stride..]
    }
}

/// Binomial coefficients of any size as limbs, computed when first asked for.
#[derive(Default)]
pub struct Binomials {
    /// `rows[n][k]` is where C(n, k) lies in `limbs`; an empty range is not known yet.
    rows: Vec<Vec<(usize, usize)>>,
    limbs: Vec<u64>,
    bytes: usize,
}

impl Binomials {
    /// Forgets everything if it takes more than `budget` bytes.
    pub fn trim(&mut self, budget: usize) {
        if self.bytes > budget {
            *self = Self::default();
        }
    }

    #[inline]
    pub fn get(&mut self, n: u32, k: u32) -> &[u64] {
        if (n as usize) < SMALL {
            return std::slice::from_ref(&PASCAL[n as usize][k as usize]);
        }
        let (n, k) = (n as usize, k.min(n - k) as usize);
        let (start, end) = self.known(n, k).unwrap_or_else(|| self.compute(n, k));
        &self.limbs[start..end]
    }

    fn known(&self, n: usize, k: usize) -> Option<(usize, usize)> {
        let place = self.rows.get(n)?.get(k).copied();
        place.filter(|(start, end)| start < end)
    }

    #[cold]
    fn compute(&mut self, n: usize, k: usize) -> (usize, usize) {
        let neighbour = |k| {
            let (start, end) = self.known(n, k)?;
            Some(super::limbs::to_big(&self.limbs[start..end]))
        };
        let value = if let Some(left) = k.checked_sub(1).and_then(neighbour) {
            left * (n - k + 1) / k
        } else if let Some(right) = neighbour(k + 1) {
            right * (k + 1) / (n - k)
        } else {
            binomial(n as u64, k as u64)
        };
        let start = self.limbs.len();
        self.limbs.extend(value.iter_u64_digits());
        if self.rows.len() <= n {
            self.rows.resize(n + 1, Vec::new());
        }
        let row = &mut self.rows[n];
        let added = (k + 1).saturating_sub(row.len());
        row.resize(row.len() + added, (0, 0));
        row[k] = (start, self.limbs.len());
        self.bytes += 16 * added + 8 * (self.limbs.len() - start);
        row[k]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sweep::limbs::to_big;

    #[test]
    fn binomials_follow_pascals_rule() {
        let mut cache = Binomials::default();
        let mut row = vec![BigUint::from(1u32)];
        for n in 1..200u32 {
            let inner = row.windows(2).map(|pair| &pair[0] + &pair[1]);
            row = [1u32.into()]
                .into_iter()
                .chain(inner)
                .chain([1u32.into()])
                .collect();
            for k in (n / 3..=n).chain((0..n / 3).rev()) {
                assert_eq!(to_big(cache.get(n, k)), row[k as usize], "C({n}, {k})");
            }
            cache.trim(50_000);
        }
    }
}
