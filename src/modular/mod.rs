//! Sums that are taken modulo many primes, and joined by the Chinese remainder theorem.

mod lanes;

use num_bigint::BigUint;

#[cfg(test)]
pub use lanes::Portable;
#[cfg(all(test, target_arch = "x86_64"))]
pub use lanes::x86;
pub use lanes::{Job, LANES, Lanes, Modulo, Vectors, run_wide};

/// All primes that are ever needed lie between half of this and this.
pub const PRIMES_BELOW: u64 = 1 << 29;

/// From the largest down, the primes that have roots of unity of this `order`.
pub fn primes(order: u64) -> impl Iterator<Item = u64> {
    let candidates = (1..(PRIMES_BELOW - 1) / order)
        .rev()
        .map(move |k| (k * order + 1) as u32);
    let is_prime = |&p: &u32| p % 2 == 1 && (3..=p.isqrt()).step_by(2).all(|d| p % d != 0);
    candidates.filter(is_prime).map(u64::from)
}

pub fn power(base: u64, exponent: u64, prime: u64) -> u64 {
    let step = |it: u64, bit: u32| {
        it * it % prime * if exponent >> bit & 1 == 1 { base } else { 1 } % prime
    };
    (0..u64::BITS - exponent.leading_zeros())
        .rev()
        .fold(1, step)
}

pub fn inverse(number: u64, prime: u64) -> u64 {
    power(number % prime, prime - 2, prime)
}

/// The least number that has each pair's residue modulo its prime, by Garner's algorithm.
pub fn join(residues: impl IntoIterator<Item = (u64, u64)>) -> BigUint {
    let (mut value, mut modulus) = (BigUint::ZERO, BigUint::from(1u8));
    for (residue, p) in residues {
        let low = |it: &BigUint| u64::try_from(it % p).expect("it is below the prime");
        value += &modulus * ((residue + p - low(&value)) * inverse(low(&modulus), p) % p);
        modulus *= p;
    }
    value
}

/// A prime for each lane.
pub struct Moduli {
    pub primes: [u64; LANES],
    inverses: Lanes,
    /// Montgomery's form of 1.
    pub one: Lanes,
}

impl Moduli {
    pub fn new(primes: [u64; LANES]) -> Self {
        // Newton's method doubles the bits that are right, and an odd number is its own inverse in three.
        let step = |p: u32, x: u32| x.wrapping_mul(2u32.wrapping_sub(p.wrapping_mul(x)));
        let negated = |p: u32| (0..4).fold(p, |x, _| step(p, x)).wrapping_neg();
        Self {
            primes,
            inverses: Lanes(primes.map(|p| negated(p as u32).into())),
            one: Lanes(primes.map(|p| (1 << 32) % p)),
        }
    }

    /// Montgomery's form of the `number` that each prime gives.
    pub fn form(&self, mut number: impl FnMut(u64) -> u64) -> Lanes {
        Lanes(self.primes.map(|p| ((number(p) % p) << 32) % p))
    }

    #[inline(always)]
    pub fn modulo<V>(&self, vectors: V) -> Modulo<V> {
        Modulo {
            vectors,
            primes: Lanes(self.primes),
            inverses: self.inverses,
        }
    }
}
