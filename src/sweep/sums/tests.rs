use num_bigint::BigUint;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::sweep::limbs::to_big;

/// The portable kernel, and the best of this processor.
fn kernels(limbs: usize) -> [Kernel; 2] {
    [Kernel::Portable, Kernel::for_strips(limbs)]
}

#[test]
fn every_kernel_agrees_with_num_bigint() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for round in 0..3000 {
        let bits = [3, 26, 31, 33, 64, 150][round % 6];
        let number = [0, 1, 2, 5, 63, 70][round / 6 % 6];
        let (spare, structured) = (bits / 64 + 2, rng.random());
        let len = spare + rng.random_range(1..45);
        // Limbs of all ones make the carries that vectors hand over to the portable kernel.
        let mut limb = || match rng.random_range(0..4) {
            0 if structured => 0,
            1 | 2 if structured => u64::MAX,
            _ => rng.random(),
        };
        let mut term = |_| {
            let strip = (0..len).map(|i| if i + spare < len { limb() } else { 0 });
            let (strip, weight) = (Vec::from_iter(strip), to_big(&[limb(), limb(), limb()]));
            let weight = BigUint::max(weight >> (192 - bits), 1u32.into());
            (strip, weight.to_u64_digits())
        };
        let terms = Vec::from_iter((0..number).map(&mut term));
        let right: BigUint = terms.iter().map(|(a, b)| to_big(a) * to_big(b)).sum();
        let terms = Vec::from_iter(terms.iter().map(|(a, b)| (&a[..], &b[..])));
        let mut added = vec![0; len];
        terms
            .iter()
            .for_each(|(strip, weight)| add_multiple(&mut added, strip, weight));
        assert_eq!(to_big(&added), right);
        for kernel in kernels(len) {
            let mut out = vec![7; len];
            kernel.horner(&mut out, &terms);
            assert_eq!(to_big(&out), right);
            if bits <= 64 && number <= MOST_PRODUCTS {
                out.fill(7);
                let products = Vec::from_iter(terms.iter().map(|(a, b)| (*a, b[0])));
                kernel.sum(&mut out, &products);
                assert_eq!(to_big(&out), right);
            }
        }
    }
}

#[test]
fn an_overflow_is_not_silent() {
    for len in 1..=24 {
        for kernel in kernels(len) {
            let sum = move || kernel.sum(&mut vec![0; len], &[(&vec![1 << 63; len], 2)]);
            assert!(std::panic::catch_unwind(sum).is_err(), "{len}");
        }
    }
}
