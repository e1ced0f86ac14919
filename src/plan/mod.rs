//! Choosing how to count and how to sample: what each plan and each method would cost, and
//! whether it is in reach.

mod choice;
mod cost;
mod estimate;
mod forecast;
mod graphs;
mod method;
mod offer;
mod pilot;
mod probe;
mod reach;
mod sequential;
mod size;
mod units;

pub(crate) use choice::{Market, weakest};
pub(crate) use cost::{descending, step};
pub use estimate::{Estimate, MethodEstimate, estimate};
pub(crate) use forecast::{Forecast, Goal};
pub(crate) use graphs::census;
pub use method::{Method, Sampling};
pub(crate) use offer::{Offer, Recipe, few_to_list};
pub(crate) use reach::out_of_reach;
pub(crate) use sequential::Sequential;
pub(crate) use units::{DAY, bytes, duration, grouped, so_many};
