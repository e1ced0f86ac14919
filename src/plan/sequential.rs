//! Choosing a layout for the sequential sampler, and pricing it by a pilot. All limits are on
//! counted work and on sizes, so both depend on the problem alone.

use std::sync::Arc;

use libm::{exp, log};

use super::cost::SAMPLES;
use super::pilot;
use super::reach::out_of_reach;
use crate::error::{Error, Result};
use crate::message::{Message, message};
use crate::moves::Core;
use crate::options::Context;
use crate::problem::{Kind, Mask, Null, Problem, total};
use crate::sequential::{Attempt, Choice, Layout, Meter, Mixture, Model, Tally};
use crate::settings::{FORCE, MEMORY, METHOD};
use crate::words::{DAY, bytes, counted, duration};

/// The most forbidden cells, drawn rows, entries of a table, and terms of a row.
const MOST_FORBIDDEN: u64 = 1 << 20;
const MOST_ROWS: usize = 1 << 12;
const MOST_ENTRIES: usize = 1 << 20;
const MOST_TERMS: usize = 1 << 21;

/// The most individuals, and the most that their number times a drawn row's sum may be. A comparison that
/// floats cannot settle is rare, but takes that many operations.
const MOST_INDIVIDUALS: [u64; 2] = [1 << 22, 1 << 28];

/// Fitting may take this much memory whatever the budget is.
const FREE_BYTES: u64 = 16 << 20;

/// No further layout is fitted after the first of these amounts of work, and one is given up at the
/// second.
const FITTING_WORK: [u64; 2] = [1 << 29, 1 << 31];

/// Narrowing is given up at this work, with the pilots.
const NARROWING_WORK: u64 = 1 << 32;

/// For counts, the most multiplications that an attempt may take: about each row's sum times what
/// the columns can take from it.
const MOST_PRODUCTS: f64 = 2.5e8;

/// A pilot ends after `PILOT_DRAWS` draws or `PILOT_WORK` work.
const PILOT_DRAWS: u64 = 100;
const PILOT_WORK: u64 = 1 << 27;

/// Narrowing has not been seen to save a model in which a smaller share of the attempts succeeds.
const WORTH_NARROWING: f64 = 1e-12;

/// A bounded model, and what its pilot found.
#[derive(Clone)]
pub struct Sequential {
    pub mixture: Arc<Mixture>,
    /// The share of the attempts that succeed.
    share: f64,
    attempt_work: f64,
}

impl Sequential {
    /// The quickest sampler that was found for the `core` of a `problem`, and the work of finding
    /// it. It is `None` if every layout passes a limit.
    pub fn find(context: &Context, problem: &Problem, core: &Core) -> Result<(Option<Self>, u64)> {
        let (mut best, mut work) = (None::<Model>, 0);
        let [fitting, narrowing] = [FITTING_WORK[1], NARROWING_WORK]
            .map(|limit| move |work| Meter::limit(work, limit).and_then(|()| context.check()));
        for layout in layouts(problem, core) {
            if work > FITTING_WORK[0] {
                break;
            }
            // Two are held at once.
            require_memory(context, 2 * layout.bytes())?;
            let mut meter = Meter::new(&fitting);
            let model = Meter::unless_over_limit(Model::bounded(layout, &mut meter))?;
            let least = best.as_ref().map_or(f64::INFINITY, |it| it.ln_bound);
            best = model.filter(|it| it.ln_bound < least).or(best);
            work += meter.work;
        }
        let Some(model) = best else {
            return Ok((None, work));
        };
        let mut meter = Meter::new(&narrowing);
        let mut found = Meter::unless_over_limit(Self::piloted(model.into(), &mut meter))?;
        if let Some(wide) = &found {
            found = Meter::unless_over_limit(wide.narrowed(&mut meter))?
                .flatten()
                .or(found);
        }
        Ok((found, work + meter.work))
    }

    fn piloted(mixture: Mixture, meter: &mut Meter) -> Result<Self> {
        let (mut attempt, mut random, mut tally) =
            (Attempt::default(), pilot::random(), Tally::EMPTY);
        let (end, mut work) = (meter.work + PILOT_WORK, 0.0);
        while tally.draws < 2 || tally.draws < PILOT_DRAWS && meter.work < end {
            let weight = mixture.weigh(&mut attempt, &mut random, meter)?;
            tally.add(weight.ln_chance);
            work += weight.work;
        }
        Ok(Self {
            mixture: Arc::new(mixture),
            share: exp(tally.ln_mean()),
            attempt_work: work / tally.draws as f64,
        })
    }

    /// This sampler with floors, if they promise to repay their work and then are quicker.
    fn narrowed(&self, meter: &mut Meter) -> Result<Option<Self>> {
        let model = &self.mixture.main;
        let most_saved = SAMPLES as f64 * (self.work() - self.attempt_work);
        let (rows, tabulating) = (model.layout.drawn.len() as f64, model.work as f64);
        let work = 2.0 * rows * tabulating;
        // The wide model is held beside two others.
        let fits = 3 * model.layout.bytes() <= 2 * FREE_BYTES;
        if !fits
            || self.share < WORTH_NARROWING
            || work > (most_saved / 4.0).min(NARROWING_WORK as f64 / 2.0)
        {
            return Ok(None);
        }
        // An exception's tables are made whenever it is tried, which is to cost little beside the
        // other attempts.
        let rarity = rows * (4.0 * tabulating / self.attempt_work).max(32.0);
        let ln_allowed = model.ln_bound + log(self.share / rarity);
        let Some(mixture) = Mixture::narrowed(model.clone(), ln_allowed, meter)? else {
            return Ok(None);
        };
        Ok(Some(Self::piloted(mixture, meter)?).filter(|it| it.work() < self.work()))
    }

    /// The expected work of the attempts for one sample.
    pub fn work(&self) -> f64 {
        (self.attempt_work + 1.0) / self.share
    }

    /// The pilot's estimate of the number of matrices.
    pub fn guess(&self) -> f64 {
        exp(self.mixture.ln_bound() + log(self.share))
    }

    /// Refuses a sampler that needs too much memory or time. The time of `each` sample is uncertain
    /// where it is long, so the limit is on the `seconds` of [`SAMPLES`] samples.
    pub fn admit(&self, context: &Context, seconds: f64, each: f64) -> Result<()> {
        require_memory(context, self.mixture.bytes(context.threads()))?;
        let seconds = seconds / context.speedup();
        if seconds <= DAY || context.forced() {
            return Ok(());
        }
        let (samples, time) = (counted(SAMPLES, "sample"), duration(seconds));
        Err(refusal(match each {
            ..DAY => message!(
                "would take about {time} for {samples}, and the limit is one day. {} starts it regardless.",
                FORCE
            ),
            _ => "succeeds in almost none of its attempts here.".into(),
        }))
    }
}

/// The layouts that are within the limits and may be the best, the likeliest first.
fn layouts(problem: &Problem, core: &Core) -> Vec<Layout> {
    let binary = core.kind == Kind::Binary;
    let forbidden = core.forbidden.as_ref().map_or(0, Mask::count);
    let individuals = total(&core.lines) * u64::from(core.null == Null::Individuals);
    if forbidden > MOST_FORBIDDEN || individuals > MOST_INDIVIDUALS[0] {
        return Vec::new();
    }
    let allowed = core.lines.len() as u64 * core.slots.len() as u64 - forbidden;
    let side = |turned| Choice {
        turned,
        complemented: binary && !problem.is_sparse() && 2 * total(&core.lines) > allowed,
        pairing: true,
    };
    let layout = |turned| Layout::new(core, side(turned), MOST_ENTRIES);
    let mut layouts = Vec::from_iter([false, true].into_iter().filter_map(layout));
    layouts.retain(|it| {
        let product = |sum: f64| sum * f64::min(sum * it.columns() as f64, it.units[0] as f64);
        let products: f64 = it.drawn.iter().map(|row| product(row.sum.into())).sum();
        it.drawn.len() <= MOST_ROWS
            && (it.binary || products <= MOST_PRODUCTS)
            && (it.drawn.iter()).all(|row| individuals * u64::from(row.sum) <= MOST_INDIVIDUALS[1])
            && it.entries() <= MOST_ENTRIES
            && it.terms() <= MOST_TERMS
            && it.has_exact_sums()
    });
    layouts.sort_by_key(|it| it.drawn.len());
    let fewest = layouts.first().map_or(0, |it| it.drawn.len());
    layouts.retain(|it| it.drawn.len() <= 2 * fewest + 4);
    // For counts, the largest rows first is far worse.
    let mut largest_first = layouts.clone();
    largest_first.retain(|it| it.binary && it.drawn.len() > 1);
    let smallest_first = layouts.into_iter().map(Layout::reversed);
    smallest_first.chain(largest_first).collect()
}

/// The error that refuses the method. The `reason` follows the method's name.
pub fn refusal(reason: impl Into<Message>) -> Error {
    out_of_reach(message!("{} {}", METHOD.is("sequential"), reason))
}

fn require_memory(context: &Context, needed: u64) -> Result<()> {
    if needed <= context.memory().max(FREE_BYTES) {
        return Ok(());
    }
    let needed = bytes(needed as f64);
    Err(refusal(message!(
        "needs {needed} of memory here; raise {}, or name another method.",
        MEMORY
    )))
}
