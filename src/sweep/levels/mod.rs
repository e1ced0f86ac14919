//! The level sweep: counts of a layer from those of the layer below, one move at a time.
//!
//! Let a node have the digits d and a child the digits e. The move at a position lowers d_i to e_i,
//! by giving a unit to d_i - e_i of the columns at that level:
//!
//! ```text
//! binary:   N(d) = Σ_e N(e) Π_i C(d_i - d_(i-1), d_i - e_i)      with d_(-1) = 0
//! integer:  N(d) = Σ_e N(e) Π_i C(d_i - e_(i+1), d_i - e_i)      with 0 after the last e
//! ```
//!
//! Each factor has only one new e_i, so the sum is taken one position at a time. With the *head*
//! d_0 ... d_(i-1) fixed, *frame* i has a partial count for every *tail* e_i, e_(i+1), ... that a
//! child can have. Frame 0 is the layer below, and the last frame is the node's own count. A
//! [`Replay`] goes depth first through the nodes' digits, so nodes with one head share its frames.
//!
//! Tails with one sum lie side by side in the lattice and have the same weights. So a move adds
//! whole *strips* of counts, and no state is ever written down.

mod advance;
mod choose;
mod lanes;
mod last_moves;
mod moves;
mod replay;
mod stack;
#[cfg(test)]
mod tests;

use std::sync::Mutex;

pub use choose::Chooser;
pub(super) use lanes::InLanes;
pub use moves::Move;
pub use replay::Replay;

use self::lanes::Waiting;
use self::stack::Scratch;
use crate::options::Context;

/// What each thread keeps from one pass to the next, to save allocating and computing it again.
pub struct Workers(Vec<Worker>);

#[derive(Default)]
struct Worker {
    heads: Mutex<Scratch>,
    tails: Mutex<Scratch>,
    waiting: Mutex<Waiting>,
}

impl Workers {
    pub fn new(context: &Context) -> Self {
        Self((0..context.threads()).map(|_| Worker::default()).collect())
    }
}
