//! Pilot runs, which find how many attempts a rejection sampler needs for one sample. Their seed
//! and their length are fixed, so that a price depends on the problem alone.

use super::cost;
use crate::error::Result;
use crate::moves::{
    Compositions, Core, Deck, Draft, Pairing, Purpose, Random, Shuffle, Stream, Stubs,
};
use crate::options::Context;
use crate::problem::{Mask, Matrix, Problem};

/// A pilot ends after this much work by the cost model, or with enough samples for a price.
const SECONDS: f64 = 0.15;
const ENOUGH: u32 = 100;

/// With fewer samples than this, a pilot says only that the method is too slow.
const TOO_FEW: u32 = 3;

pub fn random() -> Random {
    Random::new(Stream::new(0, 0), Purpose::Pilot)
}

/// `spent` for each of the samples `found`.
fn each(spent: f64, found: u32) -> f64 {
    match found {
        ..TOO_FEW => f64::INFINITY,
        _ => spent / f64::from(found),
    }
}

/// The seconds that the attempts for one table take, and about how many tables there are.
pub fn compositions(problem: &Problem, compositions: &Compositions) -> Result<[f64; 2]> {
    let mut matrix = Matrix::zeros(problem.rows().len(), problem.cols().len())?;
    let (mut draft, mut random) = (Draft::default(), random());
    let all = libm::exp(compositions.ln_candidates());
    Ok(acceptance(SECONDS, all, || {
        let accepted = compositions.attempt(&mut draft, &mut random, &mut matrix);
        (accepted, draft.work)
    }))
}

/// The seconds that the shuffles for one table take, which must avoid `mask`.
pub fn shuffles(problem: &Problem, shuffle: &Shuffle, mask: &Mask) -> Result<f64> {
    let (mut matrix, mut deck, mut random) = (problem.blank()?, Deck::default(), random());
    let each = (cost::shuffling(problem, shuffle) / cost::composing(1)) as u64;
    let mut attempts = 0;
    let found = acceptance(
        SECONDS.max(cost::composing(each * 30).min(1.0)),
        1.0,
        || {
            shuffle.draw(&mut deck, &mut random, &mut matrix);
            attempts += 1;
            (mask.broken_by(&matrix).is_none(), attempts * each)
        },
    );
    Ok(found[0])
}

/// The seconds that the pairings for one graph of a `core` take, and about how many graphs there
/// are. A large graph's pilot takes up to a second.
pub fn stubs(core: &Core) -> [f64; 2] {
    let stubs = Stubs::new(&core.thinner().0);
    let limit = cost::composing(stubs.len() as u64 * u64::from(ENOUGH)).clamp(SECONDS, 1.0);
    let (mut pairing, mut random) = (Pairing::default(), random());
    acceptance(limit, libm::exp2(core.graph_bits() as f64), || {
        (stubs.attempt(&mut pairing, &mut random), pairing.work)
    })
}

/// The seconds for each accepted attempt, and how many of `all` possible attempts would be
/// accepted. `attempt` makes one, and returns whether it was accepted and the work so far.
fn acceptance(limit: f64, all: f64, mut attempt: impl FnMut() -> (bool, u64)) -> [f64; 2] {
    let (mut found, mut tried, mut seconds) = (0, 0.0, 0.0);
    while found < ENOUGH && seconds < limit {
        let (accepted, work) = attempt();
        (found, tried, seconds) = (
            found + u32::from(accepted),
            tried + 1.0,
            cost::composing(work),
        );
    }
    [each(seconds, found), all * f64::from(found.max(1)) / tried]
}

/// How many matrices with the margins there are for each one that avoids `mask`. A long chain
/// stands in for the exact sampler, which need then not be built to be priced.
pub fn mask_rejection(context: &Context, unmasked: &Problem, mask: &Mask) -> Result<f64> {
    let mut matrix = unmasked.any_matrix()?;
    let walk = Core::new(unmasked).walk(&matrix);
    let (core, mut random) = (&Core::new(unmasked), random());
    let mut state = walk.state(&matrix);
    let (mut shown, between) = (state.clone(), core.lines.len() as u64);
    for _ in 0..core.chain_steps() / between.max(1) {
        context.check()?;
        walk.run(&mut state, between, &mut random);
    }
    let seconds = between as f64 * cost::step(core) + cost::placing(unmasked) / 8.0;
    let (mut looks, mut found) = (0.0, 0);
    while found < ENOUGH && looks * seconds < SECONDS.max(f64::from(ENOUGH) * seconds) {
        context.check()?;
        walk.run(&mut state, between, &mut random);
        walk.show(&state, &shown, &mut matrix);
        shown.copy_from_slice(&state);
        found += u32::from(mask.broken_by(&matrix).is_none());
        looks += 1.0;
    }
    Ok(each(looks, found))
}
