//! Loops that are compiled once for each small number of limbs, and once for any.

use super::limbs::{combine, combine_few};

/// A number of limbs, known at compile time for the common small ones.
pub trait Width: Copy + Send + Sync {
    fn get(self) -> usize;

    /// One zero for each limb: in registers if the width is fixed, and else in `spare`.
    fn zeros(self, spare: &mut Vec<u64>) -> impl AsMut<[u64]>;

    /// Starts a sum that ends up in `out`.
    fn sum<'a>(self, out: &'a mut [u64]) -> impl Sum<'a>;
}

#[derive(Clone, Copy)]
pub struct Fixed<const N: usize>;

impl<const N: usize> Width for Fixed<N> {
    #[inline(always)]
    fn get(self) -> usize {
        N
    }

    #[inline(always)]
    fn zeros(self, _: &mut Vec<u64>) -> impl AsMut<[u64]> {
        [0; N]
    }

    #[inline(always)]
    fn sum<'a>(self, out: &'a mut [u64]) -> impl Sum<'a> {
        InRegisters([0; N], out)
    }
}

impl Width for usize {
    #[inline(always)]
    fn get(self) -> usize {
        self
    }

    #[inline(always)]
    fn zeros(self, spare: &mut Vec<u64>) -> impl AsMut<[u64]> {
        spare.clear();
        spare.resize(self, 0);
        &mut spare[..]
    }

    #[inline(always)]
    fn sum<'a>(self, out: &'a mut [u64]) -> impl Sum<'a> {
        out.fill(0);
        InFours::new(out)
    }
}

/// Evaluates `$body` with `$width` bound to the [`Width`] that stands for `$limbs`.
macro_rules! with_width {
    ($limbs:expr, |$width:ident| $body:expr) => {
        with_width!($limbs, |$width| $body, 1 2 3 4 5)
    };
    ($limbs:expr, |$width:ident| $body:expr, $($fixed:literal)+) => {
        match $limbs {
            $($fixed => {
                let $width = $crate::sweep::width::Fixed::<$fixed>;
                $body
            })+
            $width => $body,
        }
    };
}
pub(crate) use with_width;

/// A sum of counts whose weights add up to less than 2^64.
pub trait Sum<'a> {
    fn add(&mut self, count: &'a [u64], weight: u64);
    fn finish(self);
}

/// Each limb has a sum of its own, and the carries wait until the end.
struct InRegisters<'a, const N: usize>([u128; N], &'a mut [u64]);

impl<'a, const N: usize> Sum<'a> for InRegisters<'a, N> {
    #[inline(always)]
    fn add(&mut self, count: &[u64], weight: u64) {
        for (sum, &limb) in self.0.iter_mut().zip(&count[..N]) {
            *sum += u128::from(limb) * u128::from(weight);
        }
    }

    #[inline(always)]
    fn finish(self) {
        let mut carry = 0;
        for (limb, sum) in self.1[..N].iter_mut().zip(self.0) {
            (*limb, carry) = ((sum + carry) as u64, (sum + carry) >> 64);
        }
        assert!(carry == 0, "a count outgrew its proven width");
    }
}

/// Adds to `out` four terms at a time; only the weights of those four need to fit a limb.
pub struct InFours<'a> {
    out: &'a mut [u64],
    terms: [(&'a [u64], u64); 4],
    waiting: usize,
}

impl<'a> InFours<'a> {
    #[inline(always)]
    pub fn new(out: &'a mut [u64]) -> Self {
        Self {
            out,
            terms: [(&[], 0); 4],
            waiting: 0,
        }
    }

    pub fn out(&mut self) -> &mut [u64] {
        self.out
    }
}

impl<'a> Sum<'a> for InFours<'a> {
    #[inline(always)]
    fn add(&mut self, count: &'a [u64], weight: u64) {
        self.terms[self.waiting] = (count, weight);
        self.waiting = (self.waiting + 1) % 4;
        if self.waiting == 0 {
            combine::<4, true>(self.out, self.terms);
        }
    }

    #[inline(always)]
    fn finish(self) {
        combine_few::<_, true>(self.out, &self.terms[..self.waiting], |&term| term);
    }
}
