//! Weighted sums of strips, which is nearly all the arithmetic of a level sweep.
//!
//! A kernel takes weights that add up to less than 2^64, or 2^32 in vectors. Larger ones are cut
//! into digits, and summed by Horner's rule with the highest digit first.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(test)]
mod tests;

use arrayvec::ArrayVec;

use super::limbs::bit_length;

/// A strip and its weight.
type Product<'a> = (&'a [u64], u64);

/// The most products in one call of a kernel. With 63, and `keep`, Horner's digits are 6 bits
/// shorter than a weight.
pub const MOST_PRODUCTS: usize = 63;

pub type Products<'a> = ArrayVec<Product<'a>, MOST_PRODUCTS>;

#[derive(Clone, Copy)]
enum Kernel {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(crate::system::Avx2),
}

impl Kernel {
    #[inline(always)]
    fn for_strips(_limbs: usize) -> Self {
        #[cfg(target_arch = "x86_64")]
        if _limbs >= avx2::FEWEST_LIMBS
            && let Some(avx2) = crate::system::Avx2::detect()
        {
            return Self::Avx2(avx2);
        }
        Self::Portable
    }

    /// The weights of a call, with `keep`, must add up to less than 2 to this power.
    #[inline(always)]
    fn bits(self) -> u32 {
        match self {
            Self::Portable => 64,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => 32,
        }
    }

    /// Sets `out` to `keep * out` plus the `products`.
    #[inline(always)]
    fn run(self, out: &mut [u64], keep: u64, products: &[Product]) {
        let (done, carry) = match self {
            Self::Portable => (0, 0),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2::sum(avx2, out, keep, products),
        };
        let mut rest = (done, carry);
        while out.len() - rest.0 >= 4 {
            rest = in_registers::<4>(out, keep, products, rest);
        }
        let (_, carry) = match out.len() - rest.0 {
            0 => rest,
            1 => in_registers::<1>(out, keep, products, rest),
            2 => in_registers::<2>(out, keep, products, rest),
            _ => in_registers::<3>(out, keep, products, rest),
        };
        assert!(carry == 0, "a count outgrew its proven width");
    }

    #[inline(always)]
    fn sum(self, out: &mut [u64], products: &[Product]) {
        let mut total = 0;
        for &(_, weight) in products {
            total += u128::from(weight);
        }
        if total >> self.bits() == 0 {
            return self.run(out, 0, products);
        }
        let terms = (products.iter()).map(|(strip, weight)| (*strip, std::slice::from_ref(weight)));
        self.horner(out, &ArrayVec::<_, MOST_PRODUCTS>::from_iter(terms));
    }

    #[inline(never)]
    fn horner(self, out: &mut [u64], terms: &[(&[u64], &[u64])]) {
        let Some(longest) = terms.iter().map(|(_, weight)| bit_length(weight)).max() else {
            return out.fill(0);
        };
        let (mut products, mut keep) = (Products::new(), 0);
        // The digits of one call, and `keep`, must not add up to too much.
        let size = self.bits() - 1 - terms.len().clamp(1, MOST_PRODUCTS).ilog2();
        for place in (0..longest.div_ceil(size.into())).rev() {
            let limb = (place * u64::from(size) / 64) as usize;
            let shift = place * u64::from(size) % 64;
            for some in terms.chunks(MOST_PRODUCTS) {
                products.clear();
                for &(strip, weight) in some {
                    let at = |limb| u128::from(weight.get(limb).copied().unwrap_or(0));
                    let digit = ((at(limb + 1) << 64 | at(limb)) >> shift) as u64 % (1 << size);
                    if digit > 0 {
                        products.push((strip, digit));
                    }
                }
                self.run(out, std::mem::replace(&mut keep, 1), &products);
            }
            keep = 1 << size;
        }
    }
}

/// Sets `out` to the sum of the `products`, whose strips have its length.
#[inline(always)]
pub fn sum_of_products(out: &mut [u64], products: &Products) {
    Kernel::for_strips(out.len()).sum(out, products);
}

/// Sets `out` to the weighted sum of any number of strips, with weights of any number of limbs.
pub fn weighted_sum(out: &mut [u64], terms: &[(&[u64], &[u64])]) {
    Kernel::for_strips(out.len()).horner(out, terms);
}

/// Adds `weight` times `strip` to `out`.
pub fn add_multiple(out: &mut [u64], strip: &[u64], weight: &[u64]) {
    let kernel = Kernel::for_strips(out.len());
    match *weight {
        [weight] if (u128::from(weight) + 1) >> kernel.bits() == 0 => {
            kernel.run(out, 1, &[(strip, weight)])
        }
        _ => kernel.horner(out, &[(&Vec::from(&*out), &[1]), (strip, weight)]),
    }
}

/// A sum that gets its products one by one.
pub trait Sum<'a> {
    /// The width of `out`, as a constant if it is one.
    #[inline(always)]
    fn width(&self, out: &[u64]) -> usize {
        out.len()
    }

    /// `None` if it can take no more.
    fn add(&mut self, strip: &'a [u64], weight: u64) -> Option<()>;

    fn finish(&self, out: &mut [u64]);
}

impl<'a> Sum<'a> for Products<'a> {
    #[inline(always)]
    fn add(&mut self, strip: &'a [u64], weight: u64) -> Option<()> {
        self.try_push((strip, weight)).ok()
    }

    #[inline(always)]
    fn finish(&self, out: &mut [u64]) {
        sum_of_products(out, self);
    }
}

/// Each of `N` limbs has a sum of its own, and the carries wait until the end.
pub struct InRegisters<const N: usize> {
    sums: [u128; N],
    weights: u64,
}

impl<const N: usize> Default for InRegisters<N> {
    #[inline(always)]
    fn default() -> Self {
        Self {
            sums: [0; N],
            weights: 0,
        }
    }
}

impl<const N: usize> InRegisters<N> {
    /// The weights must add up to less than 2^64.
    #[inline(always)]
    fn add_product(&mut self, limbs: &[u64], weight: u64) {
        for (sum, &limb) in self.sums.iter_mut().zip(&limbs[..N]) {
            *sum += u128::from(limb) * u128::from(weight);
        }
    }

    /// Returns the carry out.
    #[inline(always)]
    fn carry_into(&self, out: &mut [u64], mut carry: u64) -> u64 {
        for (limb, sum) in out[..N].iter_mut().zip(self.sums) {
            let sum = sum + u128::from(carry);
            (*limb, carry) = (sum as u64, (sum >> 64) as u64);
        }
        carry
    }
}

impl<const N: usize> Sum<'_> for InRegisters<N> {
    #[inline(always)]
    fn width(&self, _: &[u64]) -> usize {
        N
    }

    #[inline(always)]
    fn add(&mut self, strip: &[u64], weight: u64) -> Option<()> {
        self.weights = self.weights.checked_add(weight)?;
        self.add_product(strip, weight);
        Some(())
    }

    #[inline(always)]
    fn finish(&self, out: &mut [u64]) {
        let carry = self.carry_into(out, 0);
        assert!(carry == 0, "a count outgrew its proven width");
    }
}

/// Does `N` limbs from `at` on with `carry`, and returns the same two for the next.
#[inline(always)]
fn in_registers<const N: usize>(
    out: &mut [u64],
    keep: u64,
    products: &[Product],
    (at, carry): (usize, u64),
) -> (usize, u64) {
    let (limbs, mut sum) = (&mut out[at..at + N], InRegisters::<N>::default());
    if keep > 0 {
        sum.add_product(limbs, keep);
    }
    for &(strip, weight) in products {
        sum.add_product(&strip[at..at + N], weight);
    }
    (at + N, sum.carry_into(limbs, carry))
}
