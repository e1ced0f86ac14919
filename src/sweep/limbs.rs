//! Arithmetic on counts held as flat little-endian 64-bit limbs.
//!
//! A pass picks one width that provably holds all its counts (see [`super::Pass`]). No carry
//! then crosses from one count into the next, so counts that lie side by side are added or
//! multiplied as if they were one long number.

use num_bigint::BigUint;

pub fn limbs_for(bits: u64) -> usize {
    bits.div_ceil(64).max(1) as usize
}

pub fn bit_length(count: &[u64]) -> u64 {
    let top = count.iter().rposition(|&limb| limb != 0);
    top.map_or(0, |i| {
        64 * (i as u64 + 1) - u64::from(count[i].leading_zeros())
    })
}

/// The bit length of the largest of some counts of one width.
pub fn longest(counts: &[u64], width: usize) -> u64 {
    for limb in (0..width).rev() {
        let any = (counts.iter().skip(limb).step_by(width)).fold(0, |any, limb| any | limb);
        if any > 0 {
            return 64 * limb as u64 + bit_length(&[any]);
        }
    }
    0
}

/// Compares two numbers of one width.
pub fn compare(a: &[u64], b: &[u64]) -> std::cmp::Ordering {
    a.iter().rev().cmp(b.iter().rev())
}

/// Whether `a` is less than `b`, which has its width. It takes no branch.
#[inline(always)]
pub fn is_less(a: &[u64], b: &[u64]) -> bool {
    (a.iter().zip(b)).fold(false, |borrow, (a, &b)| a.borrowing_sub(b, borrow).1)
}

pub fn to_big(count: &[u64]) -> BigUint {
    let halves = |&limb: &u64| [limb as u32, (limb >> 32) as u32];
    BigUint::new(count.iter().flat_map(halves).collect())
}

/// Writes `value`, which must fit, into `out`.
pub fn from_big(value: &BigUint, out: &mut [u64]) {
    let digits = value.to_u64_digits();
    out[..digits.len()].copy_from_slice(&digits);
    out[digits.len()..].fill(0);
}

/// A digest of a count that does not depend on its width.
#[inline(always)]
pub fn fingerprint(count: &[u64]) -> u64 {
    let mix = |digest: u64, &limb: &u64| digest.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ limb;
    count.iter().rev().fold(0, mix)
}

/// Adds `weight * count` to `sum`; the result must fit.
#[inline]
pub fn add_product(sum: &mut [u64], count: &[u64], weight: u64) {
    let mut carry = 0;
    for (limb, &count) in sum.iter_mut().zip(count) {
        (*limb, carry) = count.carrying_mul_add(weight, *limb, carry);
    }
    assert!(carry == 0, "a count outgrew its proven width");
}

/// Adds `other` to `sum`; the result must fit.
#[inline(always)]
pub fn add(sum: &mut [u64], other: impl Fn(usize) -> u64) {
    let mut carry = false;
    for (i, limb) in sum.iter_mut().enumerate() {
        (*limb, carry) = limb.carrying_add(other(i), carry);
    }
    assert!(!carry, "a count outgrew its proven width");
}

/// Subtracts `part`, which must not be larger, from `sum`.
#[inline(always)]
pub fn take(sum: &mut [u64], part: &[u64]) {
    let mut borrow = false;
    for (limb, &part) in sum.iter_mut().zip(part) {
        (*limb, borrow) = limb.borrowing_sub(part, borrow);
    }
    assert!(!borrow, "a sum holds its parts");
}

/// Sets `out` to `value - other`. False, with `out` meaningless, if that is negative.
#[inline(always)]
pub fn subtract(out: &mut [u64], value: &[u64], other: impl Fn(usize) -> u64) -> bool {
    let mut borrow = false;
    for (i, limb) in out.iter_mut().enumerate() {
        (*limb, borrow) = value[i].borrowing_sub(other(i), borrow);
    }
    !borrow
}

/// Sets `out` to `value - weight * count`. False, with `out` meaningless, if that is negative.
#[inline(always)]
pub fn subtract_product(out: &mut [u64], value: &[u64], count: &[u64], weight: u64) -> bool {
    let (mut carry, mut borrow) = (0, false);
    for (i, limb) in out.iter_mut().enumerate() {
        let low;
        (low, carry) = count[i].carrying_mul(weight, carry);
        (*limb, borrow) = value[i].borrowing_sub(low, borrow);
    }
    carry == 0 && !borrow
}

/// Sets `value` to `value * factor + addend`; the result must fit.
pub fn multiply_add(value: &mut [u64], factor: u64, addend: u64) {
    let mut carry = addend;
    for limb in value {
        (*limb, carry) = limb.carrying_mul(factor, carry);
    }
    assert!(carry == 0, "a count outgrew its proven width");
}

/// Divides `value` by `divisor`, rounding down.
#[inline(always)]
pub fn divide(value: &mut [u64], divisor: u64) {
    let mut rest = 0;
    for limb in value.iter_mut().rev() {
        if rest == 0 && *limb < divisor {
            (rest, *limb) = (*limb, 0);
        } else {
            let dividend = u128::from(rest) << 64 | u128::from(*limb);
            let quotient = dividend / u128::from(divisor);
            rest = (dividend - quotient * u128::from(divisor)) as u64;
            *limb = quotient as u64;
        }
    }
}

/// Divides numbers that are known to be multiples, by multiplying with an inverse modulo 2^64.
#[derive(Clone, Copy)]
pub struct ExactDivisor {
    twos: u32,
    odd: u64,
    inverse: u64,
}

impl ExactDivisor {
    pub fn new(divisor: u64) -> Self {
        let twos = divisor.trailing_zeros();
        let odd = divisor >> twos;
        // An odd number is its own inverse to 3 bits, and each Newton step doubles the bits.
        let step = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x)));
        let inverse = (0..5).fold(odd, step);
        Self { twos, odd, inverse }
    }

    #[inline(always)]
    pub fn divide(self, value: &mut [u64]) {
        let mut owed = 0;
        for i in 0..value.len() {
            let above = value.get(i + 1).copied().unwrap_or(0);
            let limb = ((u128::from(above) << 64 | u128::from(value[i])) >> self.twos) as u64;
            let (limb, borrow) = limb.overflowing_sub(owed);
            value[i] = limb.wrapping_mul(self.inverse);
            owed = value[i].carrying_mul(self.odd, 0).1 + u64::from(borrow);
        }
        debug_assert!(owed == 0, "the division is exact");
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn limbs_agree_with_num_bigint() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        for _ in 0..2000 {
            let mut limb = || [0, 1, u64::MAX, rng.random()][rng.random_range(0..4)];
            let (a, b) = ([limb(), limb(), 0, 0, 0], [limb(), limb(), 0, 0, 0]);
            let word = limb().max(1);
            let (big_a, big_b) = (to_big(&a), to_big(&b));
            assert_eq!(bit_length(&a), big_a.bits());
            assert_eq!(longest(&[a, b].concat(), 5), big_a.bits().max(big_b.bits()));

            assert_eq!(is_less(&a, &b), big_a < big_b);

            let mut out = a;
            add_product(&mut out, &b, word);
            assert_eq!(to_big(&out), &big_a + &big_b * word);

            let fits = subtract_product(&mut out, &a, &b, word);
            assert_eq!(fits, big_a >= &big_b * word);
            assert!(!fits || to_big(&out) == &big_a - &big_b * word);

            out = a;
            divide(&mut out, word);
            assert_eq!(to_big(&out), &big_a / word);
            out = a;
            multiply_add(&mut out, word, 0);
            ExactDivisor::new(word).divide(&mut out);
            assert_eq!(out, a);
        }
    }

    #[test]
    #[should_panic(expected = "outgrew")]
    fn an_overflow_is_not_silent() {
        add_product(&mut [0], &[u64::MAX], 2);
    }
}
