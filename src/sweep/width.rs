//! Loops that are compiled once for each small number of limbs, and once for any.

/// A number of limbs, known at compile time for the common small ones.
pub trait Width: Copy + Send + Sync {
    fn get(self) -> usize;

    /// One zero for each limb: in registers if the width is fixed, and else in `spare`.
    fn zeros(self, spare: &mut Vec<u64>) -> impl AsMut<[u64]>;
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
