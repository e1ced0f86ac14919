//! The number of tables as a sum over the vertices of their polytope (Brion 1988), whose cost hardly
//! depends on the total. docs/algorithm.md derives it.

mod search;
mod terms;

use std::sync::Mutex;

use num_bigint::BigUint;
use num_integer::binomial;
use rayon::prelude::*;

use search::{Graph, MOST_LINES};
use terms::Terms;

use crate::error::{Error, ErrorKind, Result};
use crate::modular::{LANES, PRIMES_BELOW, join, primes};
use crate::moves::Core;
use crate::options::{Context, lock};
use crate::problem::Problem;
use crate::sequential::Meter;

/// The most cells of a table that is searched for its pieces, and the most bytes for counting their trees.
const MOST_CELLS: usize = 1 << 20;
const MOST_BYTES: u64 = 64 << 20;

/// The time of a unit of the work of counting trees, and that of a multiplication of all lanes.
const WORK_SECONDS: f64 = 2e-9;
const MULTIPLICATION_SECONDS: f64 = 2.5e-9;

/// The most trees that a thread takes at a time.
const CHUNK: u64 = 1 << 15;

/// The pieces into which the forbidden cells split a table, each with the number of its trees.
pub struct Trees(Vec<Graph>);

impl Trees {
    /// `None` if the trees cannot be counted within these `seconds` and the memory. The problem must have a
    /// table, and no strata.
    pub fn new(context: &Context, problem: &Problem, mut seconds: f64) -> Result<Option<Self>> {
        let lines = problem
            .rows()
            .iter()
            .chain(problem.cols())
            .filter(|&&it| it > 0);
        let may_fit = problem.mask().is_some() || lines.count() <= MOST_LINES;
        let pieces = (may_fit && problem.cells() <= MOST_CELLS)
            .then(|| pieces(problem))
            .transpose()?;
        let bytes = |pieces: &Vec<Graph>| pieces.iter().map(|it| it.bytes() as u64).sum::<u64>();
        let room = MOST_BYTES.min(context.memory() / 2);
        let Some(mut pieces) = pieces.flatten().filter(|it| bytes(it) <= room) else {
            return Ok(None);
        };
        let mut watch = |work: u64| {
            seconds -= work as f64 * WORK_SECONDS;
            match seconds < 0.0 {
                true => Err(Error::new(ErrorKind::OutOfReach, "")),
                false => context.check(),
            }
        };
        let prepared = pieces.iter_mut().try_for_each(|it| it.prepare(&mut watch));
        let is_counted = |(): &()| pieces.iter().all(|it| it.trees() < 1 << 62);
        Ok(Meter::unless_over_limit(prepared)?
            .filter(is_counted)
            .map(|()| Self(pieces)))
    }

    pub fn trees(&self) -> f64 {
        self.0.iter().map(|it| it.trees() as f64).sum()
    }

    /// The time of the count on one thread.
    pub fn seconds(&self) -> f64 {
        self.0.iter().map(seconds).sum()
    }

    pub fn count(&self, context: &Context) -> Result<BigUint> {
        let (all, mut done) = (self.seconds(), 0.0);
        let piece = |graph| {
            let (start, own) = (done, seconds(graph));
            done += own;
            let report = |share: f64| context.report("counting", (start + share * own) / all);
            count(context, graph, primes(2), report)
        };
        self.0.iter().map(piece).product()
    }
}

/// The connected graphs of the cells that can be above 0, without those that have one table. `None` if one
/// is too large.
fn pieces(problem: &Problem) -> Result<Option<Vec<Graph>>> {
    let (height, sums) = (
        problem.rows().len(),
        [problem.rows(), problem.cols()].concat(),
    );
    let mut neighbours = vec![Vec::new(); sums.len()];
    for [i, j] in Core::new(problem).open_cells(&problem.any_matrix()?) {
        neighbours[i].push(height + j);
        neighbours[height + j].push(i);
    }
    let (mut seen, mut graphs) = (vec![false; sums.len()], Vec::new());
    for root in 0..height {
        let (mut lines, mut stack) = (Vec::new(), vec![root]);
        while let Some(line) = stack.pop() {
            if !std::mem::replace(&mut seen[line], true) {
                lines.push(line);
                stack.extend(&neighbours[line]);
            }
        }
        if lines.iter().map(|&it| neighbours[it].len()).sum::<usize>() < 2 * lines.len().max(1) {
            continue;
        } else if lines.len() > MOST_LINES {
            return Ok(None);
        }
        // The shorter side gives the rows.
        let rows = lines.iter().filter(|&&it| it < height).count();
        let (rows, turned) = (rows.min(lines.len() - rows), 2 * rows > lines.len());
        lines.sort_by_key(|&it| ((it < height) == turned, it));
        let bit = |line: &usize| 1 << lines.iter().take_while(|it| *it != line).count();
        let sets = lines
            .iter()
            .map(|&it| neighbours[it].iter().map(bit).sum::<u32>());
        graphs.push(Graph::new(
            lines.iter().map(|&it| sums[it]).collect(),
            rows,
            sets.collect(),
        ));
    }
    Ok(Some(graphs))
}

/// At least the number of tables: all lines of one side but one decide the table, and each of those
/// spreads its sum over its cells.
fn bound(graph: &Graph) -> BigUint {
    let spreads = |line: usize| {
        let bars = graph.neighbours[line].count_ones() - 1;
        binomial(BigUint::from(graph.sums[line]) + bars, bars.into())
    };
    let side = |lines: std::ops::Range<usize>| {
        let mut all = Vec::from_iter(lines.map(spreads));
        all.sort();
        all.iter().rev().skip(1).product::<BigUint>()
    };
    side(0..graph.rows).min(side(graph.rows..graph.sums.len()))
}

/// The primes that are needed, with the one that checks, and those that are expected to fail.
fn primes_wanted(graph: &Graph) -> f64 {
    // Each w is the sum round a cycle of cells, and is 0 for one prime in `PRIMES_BELOW`.
    let (rows, cols) = (graph.rows as f64, (graph.sums.len() - graph.rows) as f64);
    let (mut paths, mut cycles) = (rows * cols, 0.0);
    for k in (2..=graph.rows).map(|it| it as f64) {
        paths *= (rows + 1.0 - k) * (cols + 1.0 - k);
        cycles += paths / (2.0 * k);
    }
    let met = cycles.min(graph.trees() as f64 * graph.dimension() as f64);
    let needed = bound(graph).bits() as f64 / 28.99;
    (needed.ceil() + 1.0) * libm::exp(met / PRIMES_BELOW as f64)
}

fn seconds(graph: &Graph) -> f64 {
    let (half, lines) = (graph.dimension() as f64 / 2.0, graph.sums.len() as f64);
    let multiplications = 60.0 + half * (lines + half / 4.0);
    let passes = (primes_wanted(graph) / LANES as f64 - 0.01).ceil();
    passes * (2e-4 + graph.trees() as f64 * multiplications * MULTIPLICATION_SECONDS)
}

/// The tables of one `graph`, from as many of the `primes` as it takes.
fn count(
    context: &Context,
    graph: &Graph,
    mut primes: impl Iterator<Item = u64>,
    report: impl Fn(f64) + Sync,
) -> Result<BigUint> {
    let (bound, trees, mut residues) = (bound(graph), graph.trees(), Vec::<(u64, u64)>::new());
    let chunk = CHUNK.min(256 + trees / (4 * context.threads() as u64));
    // The first round takes all the primes that are likely to be needed, and later ones replace failures.
    let mut passes = (primes_wanted(graph) / LANES as f64 - 0.01)
        .clamp(1.0, 64.0)
        .ceil() as usize;
    let done = Mutex::new(0);
    while residues.iter().skip(1).map(|it| it.1).product::<BigUint>() <= bound {
        let mut next = |_| primes.next().expect("there are millions");
        let mut pass = |_| Terms::new(graph, std::array::from_fn(&mut next));
        let terms = Vec::from_iter((0..std::mem::replace(&mut passes, 1)).map(&mut pass));
        let primes = Vec::from_iter(terms.iter().flat_map(|it| it.moduli.primes));
        let sums = Mutex::new(vec![Some(0); primes.len()]);
        let add_up = |start: u64| {
            let (steps, end) = (graph.steps(start..trees.min(start + chunk)), start + chunk);
            let found = Vec::from_iter(terms.iter().flat_map(|it| it.add_up(&steps)));
            for ((sum, found), p) in lock(&sums).iter_mut().zip(found).zip(&primes) {
                *sum = sum.zip(found).map(|(sum, found)| (sum + found) % p);
            }
            let mut done = lock(&done);
            *done += end.min(trees) - start;
            report((*done as f64 / trees as f64).min(1.0));
            context.check()
        };
        let starts = (0..trees).step_by(chunk as usize);
        context.install(|| starts.par_bridge().try_for_each(add_up))?;
        residues.extend((lock(&sums).iter().zip(primes)).filter_map(|(sum, p)| Some(((*sum)?, p))));
    }
    // All but one of the primes decide a number up to the bound, so a larger one shows a wrong residue.
    match join(residues) {
        count if count <= bound => Ok(count),
        _ => Err(Error::new(
            ErrorKind::Damaged,
            "the count fails its check by a further prime, which points to faulty hardware; run it again",
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Options;
    use crate::problem::Kind;

    #[test]
    fn a_prime_that_fails_is_replaced() {
        let (rows, cols) = (vec![220, 215, 93, 64], vec![108, 286, 71, 127]);
        let problem = Problem::new(Kind::Integer, rows, cols).unwrap();
        let context = Context::new(&Options::new()).unwrap();
        let graph = &Trees::new(&context, &problem, 1.0).unwrap().unwrap().0[0];
        let small = || (101..).filter(|p| (2..*p).all(|it| p % it > 0));
        let first = Terms::new(
            graph,
            Vec::from_iter(small().take(LANES)).try_into().unwrap(),
        );
        assert!(first.add_up(&graph.steps(0..graph.trees())).contains(&None));
        // Diaconis and Efron's count for the table of hair and eye colour.
        let count = count(&context, graph, small(), |_| ()).unwrap();
        assert_eq!(
            (count, graph.trees()),
            (1_225_914_276_768_514u64.into(), 248)
        );
    }
}
