//! Markov chain Monte Carlo: samples as the ends of independent [walks](Walk) from one state.
//!
//! `proved` walks from a matrix that the margins give, for as long as the theorem asks.
//! `branched` does that once, to a *hub*, and then walks a short way from there for each sample.
//! `chain` walks from the observed matrix to its hub, and then as far again for each sample. The
//! steps are reversible, so under the null the observed matrix is just one more spoke (Besag and
//! Clifford 1989).

use std::sync::Mutex;

use super::engine::{Batch, Drawer, Engine, Pulse, Streams, in_place};
use crate::error::Result;
use crate::moves::{Core, Links, Purpose, ROUND, Random, Stream, Switches, Walk};
use crate::options::{Context, lock};
use crate::plan::{self, Method};
use crate::problem::{Held, Kind, Matrix, Problem};

/// A long walk goes in *legs* of about this long. Between them it reports, and can be stopped.
const LEG_SECONDS: f64 = 0.02;

pub struct Walks {
    walk: Box<dyn Walk>,
    is_chain: bool,
    to_hub: u64,
    /// The last hub that was reached, and the stream that led to it.
    hub: Mutex<Option<(Stream, Vec<u64>)>>,
    steps: u64,
    leg: u64,
    start: Matrix,
    start_state: Vec<u64>,
}

impl Walks {
    pub fn new(
        (context, problem): (&Context, &Problem),
        method: Method,
        mut lengths: [u64; 2],
        start: Option<Matrix>,
    ) -> Result<Self> {
        let start = start.or_else(|| problem.witness().cloned());
        let mut start = start.map_or_else(|| problem.any_matrix(), Ok)?;
        // It takes the form of the samples. A walk on counts needs every cell.
        let (height, width) = (start.height(), start.width());
        start = match (
            start.is_sparse(),
            problem.is_sparse() && problem.kind() == Kind::Binary,
        ) {
            (false, true) => Matrix::from_entries(height, width, start.entries())?,
            (true, false) => {
                let way_out = "a chain of counts holds every cell, so use the exact method";
                Matrix::require_size(height, width).map_err(|error| error.and(way_out))?;
                Matrix::from_vec(height, width, start.cells().to_vec())?
            }
            _ => start,
        };
        let core = Core::new(problem);
        if core.pairs() == 0 {
            lengths = [0; 2];
        }
        let walk: Box<dyn Walk> = match problem.holds() {
            None => core.walk(&start),
            Some(Held::Links) => Box::new(Links::new(problem, core, &|_| context.check())?),
            Some(Held::Mutual) => Box::new(Switches::new(problem, &start)?),
        };
        // Legs are whole rounds of trades, so they do not change the samples.
        let leg = (LEG_SECONDS / plan::chain(problem).1).max(1.0) as u64;
        Ok(Self {
            is_chain: method == Method::Chain,
            to_hub: lengths[0],
            hub: Mutex::default(),
            steps: lengths[1],
            leg: leg.next_multiple_of(ROUND as u64),
            start_state: walk.state(&start),
            start,
            walk,
        })
    }

    fn go(&self, state: &mut [u64], steps: u64, mut random: Random, pulse: Pulse) -> Result<()> {
        match steps {
            0 => Ok(()),
            _ => self.walk.go(state, [steps, self.leg], &mut random, pulse),
        }
    }

    /// The state that the samples of these `streams` start from.
    fn hub(&self, streams: &Streams, pulse: Pulse) -> Result<Vec<u64>> {
        let stream = Stream {
            sample: 0,
            ..streams.get(0)
        };
        if let Some((_, hub)) = lock(&self.hub).as_ref().filter(|it| it.0 == stream) {
            return Ok(hub.clone());
        }
        let (mut hub, done) = (self.start_state.clone(), Mutex::new(0.0));
        // A chain's hub costs what a sample does, but that of branches what hundreds do.
        let progress = |share: f64| {
            if self.is_chain {
                return pulse(share / 2.0);
            }
            let mut done = lock(&done);
            *done += share;
            streams.context.report("walking to the hub", *done);
            streams.context.check()
        };
        let random = Random::new(stream, Purpose::Hub);
        self.go(&mut hub, self.to_hub, random, &progress)?;
        *lock(&self.hub) = (self.to_hub > 0).then(|| (stream, hub.clone()));
        Ok(hub)
    }
}

impl Engine for Walks {
    fn prepare(&self, streams: Streams, pulse: Pulse) -> Result<Box<dyn Batch + '_>> {
        let halved = self.is_chain && streams.half_way;
        Ok(Box::new(Spokes {
            walks: self,
            steps: self.steps >> u32::from(halved),
            centre: self.hub(&streams, pulse)?,
            streams,
        }))
    }

    fn is_valid_for(&self, observed: &Matrix) -> bool {
        !self.is_chain || self.start == *observed
    }
}

struct Spokes<'a> {
    walks: &'a Walks,
    steps: u64,
    centre: Vec<u64>,
    streams: Streams,
}

impl Batch for Spokes<'_> {
    fn drawer(&self) -> Box<dyn Drawer + '_> {
        let walks = self.walks;
        // `shown` is the state of the drawer's matrix.
        let (mut state, mut shown) = (Vec::new(), walks.start_state.clone());
        in_place(&walks.start, move |sample, matrix, pulse| {
            let random = Random::new(self.streams.get(sample), Purpose::Walk);
            state.clone_from(&self.centre);
            walks.go(&mut state, self.steps, random, pulse)?;
            walks.walk.show(&state, &shown, matrix);
            std::mem::swap(&mut state, &mut shown);
            Ok(())
        })
    }
}
