//! The time that work takes on one thread, with constants fitted on a 2.0 GHz EPYC.
//!
//! The prices of counting and storing choose the plan, and the plan decides which samples a seed
//! gives. So they stay as they are, and [`Forecast`](super::Forecast) scales them to today's speed.

use super::size;
use crate::moves::{Core, Links, Shuffle, Switches};
use crate::problem::{Held, Kind, Mask, Matrix, Null, Problem, total};
use crate::sequential::WORK_SECONDS;
use crate::sweep::levels::Move;
use crate::sweep::{Lattice, Region, Span, Sweep, Walker};

/// Methods are compared by the time that their setup and this many samples take.
pub const SAMPLES: u64 = 10_000;

const NANOSECOND: f64 = 1e-9;
/// For each node, each move of a replay, each strip, each term of a strip and each limb of a term.
const NODE: f64 = 30.0 * NANOSECOND;
const MOVE: f64 = 20.0 * NANOSECOND;
const STRIP: f64 = 15.0 * NANOSECOND;
const TERM: f64 = 5.0 * NANOSECOND;
const LIMB: f64 = 1.0 * NANOSECOND;
/// For each limb of a ray that a point of a slice reads and writes.
const RAY: f64 = 3.0 * NANOSECOND;
/// For hashing, sorting and inserting a record, and for each of its bytes.
const RECORD: f64 = 400.0 * NANOSECOND;
const BYTE: f64 = 3.0 * NANOSECOND;
/// For setting up a layer, per digit.
const DIGIT: f64 = 200.0 * NANOSECOND;

/// The nodes whose replay is traced.
const TRACES: u64 = 16;

/// The bytes of a record beside its count: key, offset, tag, check and a share of the slack.
const RECORD_BYTES: f64 = 27.0;

/// How many times quicker than its price a count or a build is, on the benchmark's cases.
pub fn speed(sweep: Sweep) -> f64 {
    match sweep {
        Sweep::ByLevels => 2.0,
        Sweep::ByColumns => 1.0,
    }
}

/// Starting a sample's random numbers, and handing its cells on.
pub fn placing(problem: &Problem) -> f64 {
    (300.0 + 1.5 * problem.size() as f64) * NANOSECOND
}

/// One sample from counts, among many. Samples of 0s and 1s share most of their moves.
pub fn descending(problem: &Problem) -> f64 {
    let shared = problem.kind() == Kind::Binary && !problem.is_undirected();
    placing(problem) + moving(problem) * if shared { 0.05 } else { 1.0 }
}

/// The moves of one sample from counts. Under forbidden cells, a table's samples rest on this price
/// and on that of [`placing`].
pub fn moving(problem: &Problem) -> f64 {
    let lines = (problem.rows().len() + problem.cols().len()) as f64;
    (100.0 * lines + 40.0 * total(problem.rows()) as f64) * NANOSECOND
}

/// One sample by attempts that take this [`work`](crate::sequential::Meter).
pub fn sequential(problem: &Problem, work: f64) -> f64 {
    let entries = (total(problem.rows()) as f64).min(problem.cells() as f64 / 2.0);
    placing(problem) + (100.0 + 4.0 * entries) * NANOSECOND + work * WORK_SECONDS
}

/// The time of this [work](crate::moves::Draft) on compositions, or on pairing stubs.
pub fn composing(work: u64) -> f64 {
    work as f64 * 12.0 * NANOSECOND
}

/// One table of shuffled individuals.
pub fn shuffling(problem: &Problem, shuffle: &Shuffle) -> f64 {
    placing(problem) + shuffle.nanoseconds * NANOSECOND
}

/// The time of a graph count's `moves`, where a key has `words` words and a count `limbs` limbs.
pub fn graph_count(moves: u64, words: usize, limbs: usize) -> f64 {
    moves as f64 * (36 + 4 * words + 2 * limbs) as f64 * NANOSECOND
}

/// The default length of the problem's chain, and the time of one of its steps.
pub fn chain(problem: &Problem) -> (u64, f64) {
    let links = problem.witness().map_or(0, Matrix::filled_cells);
    match problem.holds() {
        None => {
            let core = Core::new(problem);
            (core.chain_steps(), step(&core))
        }
        // One move in about four is a step.
        Some(Held::Links) => (Links::default_steps(problem, links), 250.0 * NANOSECOND),
        Some(Held::Mutual) => {
            let squares = problem.rows().iter().map(|&it| f64::from(it).powi(2));
            let degree = squares.sum::<f64>() / links.max(1) as f64;
            (
                Switches::default_steps(problem),
                (120.0 + 2.0 * degree) * NANOSECOND,
            )
        }
    }
}

/// The time of one step of the walk on `core`.
pub fn step(core: &Core) -> f64 {
    if core.in_lists {
        let ones = total(&core.lines) as f64 / core.lines.len() as f64;
        return (40.0 + ones * if core.undirected { 5.0 } else { 3.0 }) * NANOSECOND;
    }
    let slots = core.slots.len() as f64;
    // The chance that a typical line has something in a slot.
    let shares =
        (core.slots.iter()).map(|&sum| (f64::from(sum) / core.lines.len() as f64).min(1.0));
    let nanoseconds = match core.kind {
        Kind::Binary => {
            let dealt: f64 = shares.map(|share| 2.0 * share * (1.0 - share)).sum();
            // Over 64 slots are dealt in a slower way.
            let (words, each) = ((slots / 64.0).ceil(), if dealt > 45.0 { 0.8 } else { 0.3 });
            let mirror = if core.undirected {
                6.0 * words + 0.4 * dealt
            } else {
                0.0
            };
            7.0 + 2.6 * words + dealt * each + mirror
        }
        Kind::Integer if core.null == Null::Individuals => {
            let pooled = |&sum: &u32| 2.0 * f64::from(sum) / core.lines.len() as f64;
            50.0 + (core
                .slots
                .iter()
                .map(|it| 2.0 + (3.0 * pooled(it)).min(100.0)))
            .sum::<f64>()
        }
        Kind::Integer => 50.0 + 2.0 * slots + 8.0 * shares.sum::<f64>(),
    };
    // A trail meets itself after about the square root of the lines, and reads each on its way.
    let lines = core.lines.len().max(1) as u32;
    let cycle = f64::from(lines).sqrt() / f64::from(core.pace.thinning(lines))
        * match core.kind {
            Kind::Binary => 40.0 + 12.0 * (slots / 64.0).ceil(),
            Kind::Integer => {
                let forbidden = core.forbidden.as_ref().map_or(0, Mask::count) as f64;
                40.0 + 4.0 * (slots - forbidden / f64::from(lines))
            }
        };
    let cycles = f64::from(core.pace.cycles_for(lines));
    (nanoseconds + (cycle - nanoseconds) * cycles / (cycles + f64::from(lines))) * NANOSECOND
}

pub fn record_bytes(bits: f64) -> f64 {
    RECORD_BYTES + bits / 8.0
}

pub fn storing(nodes: f64, bits: f64) -> f64 {
    nodes * (RECORD + BYTE * record_bytes(bits))
}

pub fn visiting(nodes: f64, digits: usize) -> f64 {
    nodes * NODE + digits as f64 * DIGIT
}

/// A sweep by columns through `slices` slices of about `points` points each.
pub fn by_columns(points: f64, slices: f64, columns: usize, limbs: f64) -> f64 {
    slices * points * columns as f64 * (limbs + 0.5) * RAY
}

/// A level sweep between layers too large to index here.
pub fn by_levels_roughly(above: &Region, nodes: f64, row: i64, limbs: f64) -> f64 {
    let choices = row.min(above.columns()) as f64;
    let weight = 1.0 + size::log2_binomial(above.columns() as f64, choices / 2.0) / 128.0;
    nodes * (above.len() as f64 * row as f64).min(1e9) * choices.sqrt() * limbs * weight * LIMB
}

/// A level sweep, from the replay of a few nodes. A frame that n nodes share counts 1/n for each.
pub fn by_levels(above: &Lattice, below: &Lattice, row: i64, limbs: f64) -> f64 {
    let (mut walker, traces) = (Walker::new(above), TRACES.min(above.len()));
    let mut seconds = 0.0;
    for k in 0..traces {
        walker.seek(above.len() * (2 * k + 1) / (2 * traces));
        trace(&walker, (above, below), row, limbs, &mut seconds);
    }
    seconds * above.len() as f64 / traces as f64
}

/// Adds the price of the walker's node to `seconds`.
pub fn trace(
    walker: &Walker,
    (above, below): (&Lattice, &Lattice),
    row: i64,
    limbs: f64,
    seconds: &mut f64,
) {
    let (mut sum, mut left) = (above.region().total(), Span::new(row, row));
    for position in 0..above.region().len() {
        let traced = Traced {
            below,
            step: Move::new(below.rising(), walker.digits(), position),
            columns: above.region().columns(),
            before: left,
            limbs,
        };
        sum -= i64::from(traced.step.digit);
        left = traced.step.left(left, sum, below.region());
        let strips = sum_roughly(left, |rest| traced.strip(sum - rest, rest));
        let sharing = walker.sharing(position + 1);
        *seconds += (MOVE + strips) / (sharing.end - sharing.start) as f64;
    }
}

/// The sum of `term` over `span`, from a few evenly spread values.
fn sum_roughly(span: Span, term: impl Fn(i64) -> f64) -> f64 {
    let (len, taken) = (span.len(), span.len().min(5));
    let values = (0..taken).map(|k| term(span.lo + (len * (2 * k + 1) / (2 * taken)) as i64));
    values.sum::<f64>() * len as f64 / taken.max(1) as f64
}

struct Traced<'a> {
    below: &'a Lattice,
    step: Move,
    columns: i64,
    before: Span,
    limbs: f64,
}

impl Traced<'_> {
    /// The strip for tails with this `sum`, at which the row places `rest`.
    fn strip(&self, sum: i64, rest: i64) -> f64 {
        let (below, rising) = (self.below, self.below.rising());
        let class = below.class(self.step.position + 1, sum);
        let firsts = Span::new(class.lo.into(), class.hi.into());
        let tails = |first: i64, last: i64| {
            let cut = |digit: i64| class.cut(rising, digit as u32);
            (below.cuts()[cut(last) + 1] - below.cuts()[cut(first)]) as f64
        };
        if !rising {
            let firsts = firsts.within(0, i64::from(self.step.digit));
            return sum_roughly(firsts, |next| self.terms(rest, next, tails(next, next)));
        }
        let firsts = match self.step.position + 1 == below.region().len() {
            true => firsts,
            false => firsts.within(i64::from(self.step.digit), self.columns - rest),
        };
        match firsts.is_empty() {
            true => TERM,
            false => self.terms(rest, self.step.floor.into(), tails(firsts.hi, firsts.lo)),
        }
    }

    fn terms(&self, rest: i64, floor: i64, tails: f64) -> f64 {
        let columns = i64::from(self.step.digit) - floor;
        let bounds = self.below.region().digits[self.step.position];
        let moves = Span::new(self.before.lo - rest, self.before.hi - rest)
            .within(0, columns)
            .within(
                i64::from(self.step.digit) - bounds.hi,
                i64::from(self.step.digit) - bounds.lo,
            );
        let terms = moves.len() as f64;
        if moves.len() == 1 && (moves.lo == 0 || moves.lo == columns) && self.below.rising() {
            return STRIP;
        }
        let weight = match columns {
            ..64 => 1.0,
            _ => {
                1.5 + size::log2_binomial(columns as f64, (moves.lo + moves.hi) as f64 / 2.0) / 48.0
            }
        };
        STRIP + terms * (TERM + tails * self.limbs * weight * LIMB)
    }
}
