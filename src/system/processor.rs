//! Running a loop with the bit and vector instructions that this processor has.

use super::{ByBytes, Deposit};

/// Work that is compiled once for each sort of processor, and gives the same result on all.
pub(crate) trait Kernel {
    /// Only what is inlined gets the instructions, so this and its callees are `#[inline(always)]`.
    fn run(self, deposit: impl Deposit);
}

/// Runs `kernel` in the fastest way that the processor allows.
pub(crate) fn run_fast(kernel: impl Kernel) {
    #[cfg(target_arch = "x86_64")]
    match *x86::LEVEL {
        // SAFETY: `LEVEL` has found every feature that the two functions are compiled for.
        x86::Level::FastPdep => return unsafe { x86::with_pdep(kernel) },
        // SAFETY: as above.
        x86::Level::SlowPdep => return unsafe { x86::without_pdep(kernel) },
        x86::Level::Baseline => {}
    }
    kernel.run(ByBytes);
}

/// Runs `work`, which deposits nothing, as [`run_fast`] does. It too must be `#[inline(always)]`.
pub(crate) fn with_fast_bits<T>(work: impl FnOnce() -> T) -> T {
    struct Plain<'a, F, T>(F, &'a mut Option<T>);
    impl<F: FnOnce() -> T, T> Kernel for Plain<'_, F, T> {
        #[inline(always)]
        fn run(self, _: impl Deposit) {
            *self.1 = Some(self.0());
        }
    }
    let mut result = None;
    run_fast(Plain(work, &mut result));
    result.expect("the kernel has run")
}

/// Asks for `items[at]` to be brought into the cache, without waiting. `at` may be past the end.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], at: usize) {
    let _address = items.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has it, and it faults at no address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

/// Whether [`run_fast`] has vectors of 256 bits.
pub(crate) fn has_wide_vectors() -> bool {
    #[cfg(target_arch = "x86_64")]
    return Avx2::detect().is_some();
    #[cfg(not(target_arch = "x86_64"))]
    false
}

/// Proof that this processor has AVX2, and that it may be used.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

#[cfg(target_arch = "x86_64")]
impl Avx2 {
    #[inline(always)]
    pub fn detect() -> Option<Self> {
        (!matches!(*x86::LEVEL, x86::Level::Baseline)).then_some(Self(()))
    }
}

/// docs/performance.md has the gain over the baseline, which even lacks `popcnt`.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__cpuid, _pdep_u64};
    use std::sync::LazyLock;

    use super::{ByBytes, Kernel};

    #[derive(Clone, Copy)]
    pub enum Level {
        Baseline,
        /// AMD before Zen 3 runs `pdep` in microcode, more slowly than a table.
        SlowPdep,
        FastPdep,
    }

    pub static LEVEL: LazyLock<Level> = LazyLock::new(|| {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        // Only AMD and its licensees have SSE4a, and Zen 3 is their family 0x19.
        let signature = __cpuid(1).eax;
        let family = (signature >> 8 & 0xf) + (signature >> 20 & 0xff);
        match present && std::env::var_os("FIXMAT_PORTABLE").is_none() {
            false => Level::Baseline,
            true if is_x86_feature_detected!("sse4a") && family < 0x19 => Level::SlowPdep,
            true => Level::FastPdep,
        }
    });

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub fn with_pdep(kernel: impl Kernel) {
        kernel.run(|bits, mask| _pdep_u64(bits, mask));
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub fn without_pdep(kernel: impl Kernel) {
        kernel.run(ByBytes);
    }
}
