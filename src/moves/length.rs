//! The default length of a chain. It depends on the margins and the mask alone, as valid p-values
//! need.

use super::Core;
use super::pace::WHOLE;
use crate::problem::{Kind, is_sparse, total};

impl Core {
    pub fn chain_steps(&self) -> u64 {
        (self.free_steps() * (self.pace.updates + self.pace.cycles)).div_ceil(WHOLE)
    }

    /// The steps without a mask: a multiple of the lines times the binary digits of the total. The
    /// factors are 8 times what the benchmark's calibration needs on its hardest case.
    fn free_steps(&self) -> u64 {
        let (lines, slots) = (self.lines.len() as u64, self.slots.len() as u64);
        let digits = u64::from((total(&self.lines) + 1).ilog2());
        if self.kind == Kind::Integer {
            return 10 * lines * digits;
        }
        // A trade changes no more of a line than its partner can take, so a line that is far more
        // mixed than the average needs that many times more trades. It gets 8 rounds of those.
        let mixed = (self.lines.iter()).map(|&sum| u64::from(sum).min(slots - u64::from(sum)));
        let unevenness = mixed.clone().max().unwrap_or(0) * lines / mixed.sum::<u64>().max(1);
        // A core without a diagonal may be in lists and yet be dense.
        let thin = is_sparse(self.lines.len(), self.slots.len(), total(&self.lines));
        let usual = match self.in_lists && thin {
            // Two sparse lines share next to nothing, so a trade deals nearly all their ones anew.
            true => (6 * digits).max(24 * unevenness).min(20 * digits),
            false => 20 * digits,
        };
        lines * usual.max(4 * unevenness)
    }
}
