//! Binomial coefficients: the weights of the moves.

use num_bigint::BigUint;

/// Below this, a whole row of Pascal's triangle adds up to less than 2^64.
const SMALL: usize = 64;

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

/// Binomial coefficients of any size as limbs, computed when first asked for.
#[derive(Default)]
pub struct Binomials {
    /// `rows[n][k]` is where C(n, k) lies in `limbs`; an empty range is not known yet.
    rows: Vec<Vec<(usize, usize)>>,
    limbs: Vec<u64>,
    /// `words[n]` has C(n, k) from k = 0 on, as long as they fit a limb. Empty if not known yet.
    words: Vec<Vec<u64>>,
    bytes: usize,
}

impl Binomials {
    /// Forgets everything if it takes more than `budget` bytes.
    pub fn trim(&mut self, budget: usize) {
        if self.bytes > budget {
            *self = Self::default();
        }
    }

    /// C(n, 0), C(n, 1) and so on, as long as they fit a limb.
    #[inline(always)]
    pub fn words(&mut self, n: u32) -> &[u64] {
        if n as usize >= SMALL && self.words.get(n as usize).is_none_or(Vec::is_empty) {
            self.compute_words(n);
        }
        self.learned_words(n)
    }

    /// The row that an earlier call of [`words`](Self::words) has given for `n`.
    #[inline(always)]
    pub fn learned_words(&self, n: u32) -> &[u64] {
        match PASCAL.get(n as usize) {
            Some(row) => row,
            None => &self.words[n as usize],
        }
    }

    #[cold]
    fn compute_words(&mut self, n: u32) {
        let words = (0..=n).map_while(|k| match *self.get(n, k) {
            [word] => Some(word),
            _ => None,
        });
        let (words, n) = (Vec::from_iter(words), n as usize);
        self.bytes += 8 * words.len();
        self.words.resize(self.words.len().max(n + 1), Vec::new());
        self.words[n] = words;
    }

    #[inline]
    pub fn get(&mut self, n: u32, k: u32) -> &[u64] {
        self.learn(n, k);
        self.learned(n, k)
    }

    #[inline]
    pub fn learn(&mut self, n: u32, k: u32) {
        let (n, k) = (n as usize, k.min(n - k) as usize);
        if n >= SMALL && self.known(n, k).is_none() {
            self.compute(n, k);
        }
    }

    /// C(n, k), after [`learn`](Self::learn).
    #[inline]
    pub fn learned(&self, n: u32, k: u32) -> &[u64] {
        if (n as usize) < SMALL {
            return std::slice::from_ref(&PASCAL[n as usize][k as usize]);
        }
        let (start, end) = self.rows[n as usize][k.min(n - k) as usize];
        &self.limbs[start..end]
    }

    fn known(&self, n: usize, k: usize) -> Option<(usize, usize)> {
        let place = self.rows.get(n)?.get(k).copied();
        place.filter(|(start, end)| start < end)
    }

    #[cold]
    fn compute(&mut self, n: usize, k: usize) {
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
            let one = || std::iter::once(BigUint::from(1u32));
            row = one().chain(inner).chain(one()).collect();
            for k in (n / 3..=n).chain((0..n / 3).rev()) {
                assert_eq!(to_big(cache.get(n, k)), row[k as usize], "C({n}, {k})");
            }
            let words = cache.words(n).iter().map(|&word| BigUint::from(word));
            let fitting = row.iter().take_while(|value| value.bits() <= 64);
            assert!(words.take(row.len()).eq(fitting.cloned()), "row {n}");
            cache.trim(50_000);
        }
    }
}
