//! Drawing for one stratum: a pilot that chooses the proposal, and then the draws that count.
//!
//! Work is counted and never timed, and batches are added up in their order. So the answer depends on
//! the seed alone.

use rayon::prelude::*;

use super::WIDTH;
use super::proof::Proof;
use super::proposal::Proposal;
use crate::error::Result;
use crate::moves::{Purpose, Random, Stream};
use crate::options::Context;
use crate::sequential::{Tally, WORK_SECONDS};

/// A proved interval is affordable if it takes at most `PROVED_SECONDS` for all parts together, or
/// at most `PROVED_TIMES` as long as an unproved one.
const PROVED_SECONDS: f64 = 10.0;
const PROVED_TIMES: f64 = 4.0;

/// The work of one batch, unless a draw takes more.
const BATCH: f64 = 1e7;

/// Each proposal's pilot gets the same work, which doubles from the first figure up to at most the
/// second.
const PILOT: [u64; 2] = [1 << 22, 1 << 34];

/// The effective draws by which a proposal can be judged, and those past which its pilot learns no
/// more.
const JUDGED: f64 = 30.0;
const KNOWN: f64 = 300.0;

/// Once a proposal can be judged, the pilot goes on for at most this share of what that proposal
/// would take.
const PILOT_SHARE: f64 = 0.02;

/// An interval needs this many draws, this many effective draws, and this ratio between the two.
const LEAST_DRAWS: f64 = 1000.0;
const LEAST_EFFECTIVE: f64 = 500.0;
const LEAST_SHARE: f64 = 0.01;

/// A proposal has missed most of the count if another's mean is `FAR` times its own. By Markov's
/// inequality, a mean is that far above the count in at most one run of `FAR`.
pub const FAR: f64 = 500.0;

/// The draws that any interval needs, if they are like those of `tally`.
fn fewest(tally: &Tally) -> f64 {
    LEAST_DRAWS.max(LEAST_EFFECTIVE / tally.effective_share())
}

pub struct Run<'a> {
    context: &'a Context,
    /// Its `attempt` tells the proposals and their pilots apart, and its `sample` the batches.
    stream: Stream,
    /// The variance that the estimate may have, over its square.
    variance: f64,
    proposals: Vec<Proposal>,
    pilots: Vec<Tally>,
    chosen: Option<usize>,
    /// The proved interval, if the chosen proposal can afford one.
    pub proof: Option<Proof>,
    /// The draws of the estimate. The pilots' draws are left out, since they chose the proposal.
    pub tally: Tally,
}

impl<'a> Run<'a> {
    /// Runs the pilots for one of `parts` factors, whose product is to have this `precision`.
    pub fn new(
        context: &'a Context,
        proposals: Vec<Proposal>,
        stream: Stream,
        precision: f64,
        parts: f64,
    ) -> Result<Self> {
        let mut run = Self {
            context,
            stream,
            variance: (precision / WIDTH).powi(2) / parts,
            proof: None,
            pilots: vec![Tally::EMPTY; proposals.len()],
            proposals,
            chosen: None,
            tally: Tally::EMPTY,
        };
        let [mut work, most] = PILOT;
        loop {
            let pilot = |k| run.pilot(k, work);
            run.pilots = context.install(|| {
                (0..run.proposals.len())
                    .into_par_iter()
                    .map(pilot)
                    .collect::<Result<_>>()
            })?;
            let cost = |k: usize| run.wanted(&run.pilots[k]) * run.pilots[k].work_each();
            let fit =
                Vec::from_iter((0..run.proposals.len()).filter(|&k| run.is_fit(k, &run.pilots[k])));
            let effective = |k: usize| run.pilots[k].effective();
            let judged = fit.iter().copied().filter(|&k| effective(k) >= JUDGED);
            let best = judged.min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
            let settled = (0..run.proposals.len()).all(|k| run.is_settled(k, &run.pilots[k]));
            if settled || work >= most || best.is_some_and(|k| work as f64 >= PILOT_SHARE * cost(k))
            {
                // Where draws are expensive, few have to do.
                let hopeful = fit.into_iter().filter(|&k| effective(k) >= 2.0);
                run.chosen =
                    best.or(hopeful.max_by(|&a, &b| effective(a).total_cmp(&effective(b))));
                run.prove_if_affordable(precision, parts);
                return Ok(run);
            }
            work *= 2;
        }
    }

    /// Chooses the proposal that gives a proved interval soonest, if that is soon enough.
    fn prove_if_affordable(&mut self, precision: f64, parts: f64) {
        let mut limit = (PROVED_SECONDS / parts).max(PROVED_TIMES * self.seconds().unwrap_or(0.0));
        for (k, (proposal, pilot)) in self.proposals.iter().zip(&self.pilots).enumerate() {
            let proof = Proof::new(proposal.ln_bound(), precision, parts);
            let seconds = proof.wanted(pilot).max(LEAST_DRAWS) * pilot.work_each() * WORK_SECONDS;
            if pilot.effective() >= 2.0 && seconds <= limit {
                (self.chosen, self.proof, limit) = (Some(k), Some(proof), seconds);
            }
        }
    }

    /// The pilot of proposal `k`, carried on until it has taken `work` in all.
    fn pilot(&self, k: usize, work: u64) -> Result<Tally> {
        let mut tally = self.pilots[k];
        while tally.work < work && !self.is_settled(k, &tally) {
            // The first draw is given up if it costs too much, and begun again when there is more
            // to spend.
            let (draws, limit) = match tally.draws {
                0 => (1, work),
                draws => (
                    draws
                        .min(((work - tally.work) as f64 / tally.work_each()) as u64 + 1)
                        .min(1 << 16),
                    u64::MAX,
                ),
            };
            let random = self.random(k + 1, tally.draws);
            match self.proposals[k].draw(self.context, draws, random, limit)? {
                Some(more) => tally.merge(more),
                None => break,
            }
        }
        Ok(tally)
    }

    fn random(&self, attempt: usize, sample: u64) -> Random {
        let mut stream = self.stream;
        (stream.attempt, stream.sample) = (attempt as u64, sample);
        Random::new(stream, Purpose::Weights)
    }

    /// Whether the `pilot` of proposal `k` has shown what it is worth.
    fn is_settled(&self, k: usize, pilot: &Tally) -> bool {
        pilot.effective() >= KNOWN
            || !self.proposals[k].is_all_or_nothing() && pilot.draws as f64 >= JUDGED / LEAST_SHARE
    }

    /// Whether nothing speaks against the draws of proposal `k` that have this `tally`.
    fn is_fit(&self, k: usize, tally: &Tally) -> bool {
        let even = self.proposals[k].is_all_or_nothing() || tally.effective_share() >= LEAST_SHARE;
        even && tally.ln_mean() + libm::log(FAR) > self.ln_largest_mean()
    }

    /// The draws that the interval needs in all, if they are like those of `tally`.
    fn wanted(&self, tally: &Tally) -> f64 {
        match &self.proof {
            Some(proof) => (self.tally.draws as f64 + proof.wanted(tally)).max(LEAST_DRAWS),
            None => tally.draws_for(self.variance).max(fewest(tally)),
        }
    }

    /// The chosen proposal and what is known of it, unless its draws cannot be trusted.
    fn so_far(&self) -> Option<(usize, &Tally)> {
        let k = self.chosen?;
        let tally =
            if self.tally.draws > 0 && (self.proof.is_none() || self.tally.effective() > 0.0) {
                &self.tally
            } else {
                &self.pilots[k]
            };
        (self.proof.is_some() || self.is_fit(k, tally)).then_some((k, tally))
    }

    /// What all draws would take on one thread. `None` if they cannot be trusted.
    pub fn seconds(&self) -> Option<f64> {
        let (_, tally) = self.so_far()?;
        Some(self.wanted(tally) * tally.work_each() * WORK_SECONDS)
    }

    /// The variance that `seconds` of drawing would reach, if that gives an interval at all.
    pub fn variance_after(&self, seconds: f64) -> Option<f64> {
        let (_, tally) = self.so_far()?;
        let draws = seconds / (tally.work_each() * WORK_SECONDS);
        (draws >= fewest(tally)).then(|| tally.variance(draws))
    }

    /// Makes one more round of draws. Returns false if none is needed, or if the draws cannot be
    /// trusted. `report` gets the share that is done.
    pub fn advance(&mut self, report: impl Fn(f64)) -> Result<bool> {
        let Some((k, &tally)) = self.so_far() else {
            return Ok(false);
        };
        let (wanted, done) = (self.wanted(&tally), self.tally.draws);
        if done as f64 >= wanted {
            return Ok(false);
        }
        // A little more than seems needed spares most runs a last small round.
        let end = (1.02 * wanted).min(2.0 * LEAST_DRAWS + 4.0 * done as f64) as u64;
        let mut round = Tally::EMPTY;
        let batch = (BATCH / tally.work_each()).clamp(1.0, 65_536.0) as u64;
        while self.tally.draws < end {
            let starts = (self.tally.draws..end).step_by(batch as usize);
            let starts = Vec::from_iter(starts.take(16 * self.context.threads()));
            let draw = |&start: &u64| {
                let (draws, random) = (batch.min(end - start), self.random(0, start));
                self.proposals[k].draw(self.context, draws, random, u64::MAX)
            };
            let batches: Vec<_> = self
                .context
                .install(|| starts.par_iter().map(draw).collect::<Result<_>>())?;
            for batch in batches.into_iter().flatten() {
                self.tally.merge(batch);
                round.merge(batch);
            }
            report(self.tally.draws as f64 / wanted);
        }
        self.proof
            .iter_mut()
            .for_each(|proof| proof.add(&tally, &round));
        Ok(true)
    }

    pub fn has_no_proposal(&self) -> bool {
        self.proposals.is_empty()
    }

    pub fn ln_largest_mean(&self) -> f64 {
        let means = self.pilots.iter().chain([&self.tally]).map(Tally::ln_mean);
        means.fold(f64::NEG_INFINITY, f64::max)
    }

    /// The logarithm of a number that the count is not above.
    pub fn ln_bound(&self) -> f64 {
        self.proposals
            .iter()
            .map(Proposal::ln_bound)
            .fold(f64::INFINITY, f64::min)
    }

    /// The draws that the answer rests on: without others, those of the pilot with the largest mean.
    pub fn evidence(&self) -> Tally {
        let pilots = self.pilots.iter().filter(|_| self.tally.draws == 0);
        *pilots
            .max_by(|a, b| a.ln_mean().total_cmp(&b.ln_mean()))
            .unwrap_or(&self.tally)
    }
}
