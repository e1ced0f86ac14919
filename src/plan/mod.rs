//! Choosing how to count and how to sample: what each plan and each method would cost, and
//! whether it is in reach.

mod candidate;
mod cost;
mod counting;
mod estimate;
mod forecast;
mod graphs;
mod method;
mod pilot;
mod probe;
mod reach;
mod selector;
mod sequential;
mod size;

pub(crate) use candidate::{Candidate, Recipe};
pub(crate) use cost::{chain, descending};
pub(crate) use counting::Counting;
pub use estimate::{Estimate, MethodEstimate, estimate};
pub(crate) use forecast::{Forecast, Goal};
pub(crate) use graphs::graph_count;
pub use method::{Method, Sampling};
pub(crate) use reach::out_of_reach;
pub(crate) use selector::{Selector, weakest};
pub(crate) use sequential::Sequential;
