//! Random moves that keep the margins, for sampling without counts. They know no table, no thread
//! and no option. docs/methods.md explains them.
//!
//! They work on a [`Core`]: what is left of a matrix once the rows and columns that cannot change
//! are peeled off. The core's shorter side are its *lines*, and its longer side are their *slots*.
//! A *round* is [`ROUND`] steps whose pairs of lines are drawn together.

mod blocks;
mod bound;
mod chacha;
mod compositions;
mod core;
mod cycles;
mod deal;
mod exact;
mod length;
mod links;
mod lists;
mod mutual;
mod open;
mod pace;
mod pairs;
mod random;
mod shuffle;
mod stream;
mod stubs;
#[cfg(test)]
mod tests;
mod trades;

pub use self::core::Core;
pub use chacha::Keystream;
pub use compositions::{Compositions, Draft};
pub use exact::{Dyadic, ROUNDING, Uniform, ln_factorial, uniform};
pub use links::Links;
pub use mutual::Switches;
pub use pairs::ROUND;
pub use random::{Pieces, Random, draw_below, draw_tickets};
pub use shuffle::{Deck, Shuffle};
pub use stream::{Purpose, Stream};
pub use stubs::{Pairing, Stubs};

use crate::error::Result;
use crate::problem::{Kind, Matrix};

/// Long work calls this with how many samples' worth it has done since its last call. It fails
/// once the work is cancelled.
pub type Pulse<'a> = &'a (dyn Fn(f64) -> Result<()> + Sync);

/// A Markov chain on the matrices of a problem, reversible for its null model, that can
/// reach them all.
pub trait Walk: Send + Sync {
    /// The core of `matrix`, in the walk's own form.
    fn state(&self, matrix: &Matrix) -> Vec<u64>;

    /// Advances `state` by `steps` steps. Two calls take the same steps as one with their sum, if
    /// the first takes whole [rounds](ROUND).
    fn run(&self, state: &mut [u64], steps: u64, random: &mut Random);

    /// Takes the `steps` in legs of about `leg` steps. After each it tells `pulse` what share that was,
    /// and stops if that fails.
    fn go(
        &self,
        state: &mut [u64],
        [steps, leg]: [u64; 2],
        random: &mut Random,
        pulse: Pulse,
    ) -> Result<()> {
        let mut left = steps;
        while left > leg {
            self.run(state, leg, random);
            left -= leg;
            pulse(leg as f64 / steps as f64)?;
        }
        self.run(state, left, random);
        Ok(())
    }

    /// Changes `matrix`, whose state is `shown`, to `state`.
    fn show(&self, state: &[u64], shown: &[u64], matrix: &mut Matrix);
}

impl Core {
    /// The walk for this kind of matrix. It takes `any` of the matrices, in the form that it is to
    /// show, and does not depend on which.
    pub fn walk(mut self, any: &Matrix) -> Box<dyn Walk> {
        self.remember_outside(any);
        if self.in_lists {
            return Box::new(lists::ListTrades::new(self));
        }
        let cycles = cycles::Cycles::new(&self, any);
        match self.kind {
            Kind::Binary => Box::new(trades::Trades::new(self, cycles)),
            Kind::Integer => Box::new(blocks::Blocks::new(self, cycles)),
        }
    }
}
