//! The q-th roots of unity modulo eight primes, and what they do to each other's series.
//!
//! Root number a is w^a. Its *series* in t starts as z^(n-2) (z^q - 1) / t at z = w^a + t. Each
//! other root b divides that by z - w^b. Every root also multiplies it by an n-th root of itself,
//! which gives the n-th power of a residue the product of all roots as a factor.

use num_integer::binomial;

use crate::modular::{LANES, Lanes, Moduli, inverse, power};

/// The tables for eight primes. Every number is in Montgomery's form, and below its prime.
pub struct Field {
    pub moduli: Moduli,
    /// The form of 2^32.
    pub radix: Lanes,
    roots: usize,
    /// The most terms that a series has.
    terms: usize,
    /// For each root: an n-th root of it, and the start of its series.
    own: Vec<Lanes>,
    /// For each two: w^b - w^a, its inverse, and the series that b multiplies that of a by.
    pairs: Vec<Lanes>,
}

impl Field {
    /// The `primes` are 1 modulo `n q`.
    pub fn new(n: usize, q: usize, primes: [u64; LANES]) -> Self {
        let terms = n - 1;
        let mut own = vec![Lanes::default(); q * (1 + terms)];
        let mut pairs = vec![Lanes::default(); q * q * (2 + terms)];
        for (lane, p) in primes.into_iter().enumerate() {
            let form = |number: u64| (number << 32) % p;
            let is_primitive = |&nth: &u64| (1..q).all(|a| power(nth, (a * n) as u64, p) != 1);
            let nth = (2..p)
                .map(|it| power(it, (p - 1) / (n * q) as u64, p))
                .find(is_primitive);
            let nths = Vec::from_iter(
                (0..q as u64).map(|a| power(nth.expect("the group is cyclic"), a, p)),
            );
            let roots = Vec::from_iter(nths.iter().map(|&it| power(it, n as u64, p)));
            let from_one = Vec::from_iter(roots.iter().map(|it| inverse(it + p - 1, p)));
            for a in 0..q {
                let own = &mut own[a * (1 + terms)..][..1 + terms];
                own[0].0[lane] = form(nths[a]);
                for (term, k) in own[1..].iter_mut().zip(1..) {
                    let [long, short] =
                        [n - 2 + q, n - 2].map(|it| binomial(it as u128, k as u128));
                    let rest = roots[a * (n - 2 + k * (q - 1)) % q];
                    term.0[lane] = form(((long - short) % u128::from(p)) as u64 * rest % p);
                }
                for (b, pair) in pairs.chunks_mut(2 + terms).skip(a * q).take(q).enumerate() {
                    let ratio = roots[(q - a) % q] * from_one[(q + b - a) % q] % p;
                    pair[0].0[lane] = form((roots[b] + p - roots[a]) % p);
                    pair[1].0[lane] = form(ratio);
                    let mut factor = form(p - nths[b]);
                    for term in &mut pair[2..] {
                        factor = factor * ratio % p;
                        term.0[lane] = factor;
                    }
                }
            }
        }
        Self {
            moduli: Moduli::new(primes),
            radix: Lanes(primes.map(|p| power(2, 64, p))),
            roots: q,
            terms,
            own,
            pairs,
        }
    }

    /// The n-th root of root `a`, and the start of its series.
    #[inline(always)]
    pub fn start(&self, a: usize) -> (Lanes, &[Lanes]) {
        let own = &self.own[a * (1 + self.terms)..][..1 + self.terms];
        (own[0], &own[1..])
    }

    #[inline(always)]
    pub fn pair(&self, a: usize, b: usize) -> Pair<'_> {
        let pair = &self.pairs[(a * self.roots + b) * (2 + self.terms)..][..2 + self.terms];
        Pair {
            gap: pair[0],
            ratio: pair[1],
            factor: &pair[2..],
        }
    }
}

/// The effect of root b on the series of root a.
pub struct Pair<'a> {
    /// The inverse of the ratio.
    pub gap: Lanes,
    pub ratio: Lanes,
    /// Root b multiplies the series by this geometric series, whose ratio is `ratio`.
    pub factor: &'a [Lanes],
}
