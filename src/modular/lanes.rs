//! Arithmetic modulo eight primes at once, with the widest vectors that the processor has. Each
//! prime has one *lane* of a vector.
//!
//! The primes are below 2^29, and numbers are in Montgomery's form (1985): times 2^32. They are not
//! kept below their prime, but below B = 2.5 * 2^30. [`Modulo::reduce`] gives such a number for
//! anything below 2^63, and so for the product of two.

use std::array::from_fn;

pub const LANES: usize = 8;

/// A number for each prime.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Lanes(pub [u64; LANES]);

/// Instructions that work on each lane. All give the same results.
pub trait Vectors: Copy {
    /// The product of the low 32 bits of `a` and `b`, in each lane.
    fn product(self, a: Lanes, b: Lanes) -> Lanes;
    fn sum(self, a: Lanes, b: Lanes) -> Lanes;
    fn high(self, a: Lanes) -> Lanes;
}

#[derive(Clone, Copy)]
pub struct Portable;

impl Vectors for Portable {
    #[inline(always)]
    fn product(self, a: Lanes, b: Lanes) -> Lanes {
        Lanes(from_fn(|i| {
            u64::from(a.0[i] as u32) * u64::from(b.0[i] as u32)
        }))
    }

    #[inline(always)]
    fn sum(self, a: Lanes, b: Lanes) -> Lanes {
        Lanes(from_fn(|i| a.0[i] + b.0[i]))
    }

    #[inline(always)]
    fn high(self, a: Lanes) -> Lanes {
        Lanes(a.0.map(|it| it >> 32))
    }
}

#[derive(Clone, Copy)]
pub struct Modulo<V> {
    pub vectors: V,
    pub primes: Lanes,
    /// The inverse of minus each prime, modulo 2^32.
    pub inverses: Lanes,
}

impl<V: Vectors> Modulo<V> {
    /// `a` over 2^32, which is below `a / 2^32 + 2^29`.
    #[inline(always)]
    pub fn reduce(self, a: Lanes) -> Lanes {
        let v = self.vectors;
        v.high(v.sum(a, v.product(v.product(a, self.inverses), self.primes)))
    }

    #[inline(always)]
    pub fn mul(self, a: Lanes, b: Lanes) -> Lanes {
        self.reduce(self.vectors.product(a, b))
    }

    /// `a b + c d`, which must be below 2^63.
    #[inline(always)]
    pub fn mul_two(self, [a, b]: [Lanes; 2], [c, d]: [Lanes; 2]) -> Lanes {
        let v = self.vectors;
        self.reduce(v.sum(v.product(a, b), v.product(c, d)))
    }
}

/// Work that is compiled once for each sort of vectors.
pub trait Job {
    /// Only what is inlined gets the instructions, so this and its callees are `#[inline(always)]`.
    fn run(&mut self, vectors: impl Vectors);
}

/// Runs `job` with the widest vectors. docs/performance.md has their gain.
pub fn run_wide(job: &mut impl Job) {
    #[cfg(target_arch = "x86_64")]
    if crate::system::has_wide_vectors() {
        return match is_x86_feature_detected!("avx512f") {
            // SAFETY: the processor has the feature that the function is compiled for.
            true => unsafe { x86::with_avx512(job) },
            // SAFETY: as above, since wide vectors mean AVX2.
            false => unsafe { x86::with_avx2(job) },
        };
    }
    job.run(Portable);
}

#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Job, Lanes, Vectors};

    /// Implements [`Vectors`] for a type that only `$run` makes, with `$n` registers for all lanes.
    macro_rules! vectors {
        ($run:ident, $name:ident, $feature:literal, [$register:ty; $n:literal], $product:ident, $sum:ident, $shift:ident) => {
            #[target_feature(enable = $feature)]
            pub fn $run(job: &mut impl Job) {
                job.run($name);
            }

            #[derive(Clone, Copy)]
            struct $name;

            impl Vectors for $name {
                vectors!(product(a, b), [$register; $n], $product);
                vectors!(sum(a, b), [$register; $n], $sum);
                vectors!(high(a), [$register; $n], $shift::<32>);
            }
        };
        ($method:ident($($lanes:ident),+), [$register:ty; $n:literal], $instruction:expr) => {
            #[inline(always)]
            fn $method(self, $($lanes: Lanes),+) -> Lanes {
                // SAFETY: `self` exists only where the processor has the instruction. Lanes and
                // registers are equally long, and any bits are valid in both.
                unsafe {
                    $(let $lanes = transmute::<Lanes, [$register; $n]>($lanes);)+
                    let mut result = transmute::<Lanes, [$register; $n]>(Lanes([0; super::LANES]));
                    for (i, register) in result.iter_mut().enumerate() {
                        *register = $instruction($($lanes[i]),+);
                    }
                    transmute::<[$register; $n], Lanes>(result)
                }
            }
        };
    }

    vectors!(
        with_avx2,
        Avx2,
        "avx2",
        [__m256i; 2],
        _mm256_mul_epu32,
        _mm256_add_epi64,
        _mm256_srli_epi64
    );
    vectors!(
        with_avx512,
        Avx512,
        "avx512f",
        [__m512i; 1],
        _mm512_mul_epu32,
        _mm512_add_epi64,
        _mm512_srli_epi64
    );
}
