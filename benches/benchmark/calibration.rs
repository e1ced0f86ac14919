//! How long a chain must be to forget the most extreme matrices.

mod masks;
mod recursion;

use fixmat::{Kind, Matrix, Method, MethodEstimate, NullModel, NullTest, Options};
use fixmat::{Problem, Sampling};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Result;
use crate::bench::{Bench, known_cases};
use crate::cases::Case;
use crate::methods::shape;
use crate::report::{self, number};

/// The lengths that are tried are the default over 2^5, 2^4, and so on up to 4 times the default.
const HALVINGS: u32 = 5;
const DOUBLINGS: u32 = 2;

/// A chain is settled if its means are within so many standard errors, and its distributions
/// within so many units of distance. Chance passes either less than once in 10,000 times.
const ERRORS: f64 = 4.0;
const DISTANCE: f64 = 2.25;

/// A case gets fewer samples where they would take longer than this, at the default length or
/// for the reference.
const SECONDS_A_TEST: f64 = 1.0;

pub fn calibration(bench: &Bench) -> Result {
    let options = Options::new().threads(bench.settings.threads);
    if bench.settings.cases.is_empty() {
        masks::calibrate(bench, &options)?;
    }
    report::section(
        "The length of a chain",
        "Needed is the shortest length, of those a power of two from the default, at which a test \
         from each of four extreme matrices gives the null mean and distribution of c-score, nodf and \
         nested-subsets, or of chi-square, within the sampling error. The reference has exact \
         samples where `auto` picks those, else proved or branched ones, else a chain of 4 times the default.",
    );
    let mut margins = Margins::new();
    let mut all = known_cases();
    // The extremes of a larger case would take hours to find and to test.
    all.retain(|case| case.rows.len() * case.cols.len() < 20_000_000);
    for case in bench.among(all) {
        let problem = case.problem();
        let chain = NullModel::new(&problem, &Sampling::new(Method::Chain), &options)?;
        let Some(default) = chain.guarantee().steps.filter(|&steps| steps > 0) else {
            continue;
        };
        let typical = chain.samples(1, 0..1).next().ok_or("no sample")??;
        let samples = affordable(bench, &problem, &options)?;
        let test = |start: &Matrix, sampling: Sampling, seed: u64| {
            reports(&problem, start, sampling, samples, seed, &options)
        };
        let long = Sampling::new(Method::Auto).steps(default << DOUBLINGS);
        let (reference, truth) = test(&typical, long, 0)?;
        let (kind, reference) = (case.kind.to_string(), reference.to_string());
        margins.measure(
            [&case.name, &kind, &shape(&case), &reference],
            default,
            &truth,
            extremes(&case, &typical),
            |start, sampling, seed| Ok(test(start, sampling, seed)?.1),
        )?;
    }
    margins.sum_up();
    Ok(())
}

pub fn graphs(bench: &Bench, cases: Vec<Case>) -> Result {
    report::section(
        "The length of a chain on graphs",
        "As for matrices, with triangles and assortativity. The start is Havel and Hakimi's graph, \
         whose largest vertices are all joined.",
    );
    let (options, mut margins) = (
        Options::new().threads(bench.settings.threads),
        Margins::new(),
    );
    // The largest would take an hour.
    for case in cases.iter().filter(|case| case.rows.len() < 10_000) {
        let problem = Problem::undirected(case.rows.clone())?;
        let model = |sampling| NullModel::new(&problem, &sampling, &options);
        let (chain, samples) = (
            model(Sampling::new(Method::Chain))?,
            affordable(bench, &problem, &options)?,
        );
        let default = chain.guarantee().steps.ok_or("no steps")?;
        let test = |start: &Matrix, sampling: Sampling, seed: u64| {
            reports(&problem, start, sampling, samples, seed, &options)
        };
        let typical = chain.samples(1, 0..1).next().ok_or("no sample")??;
        let (reference, truth) = test(
            &typical,
            Sampling::new(Method::Auto).steps(default << DOUBLINGS),
            0,
        )?;
        margins.measure(
            [
                &case.name,
                "undirected",
                &shape(case),
                &reference.to_string(),
            ],
            default,
            &truth,
            fixmat::enumerate(&problem)?.take(1),
            |start, sampling, seed| Ok(test(start, sampling, seed)?.1),
        )?;
    }
    margins.sum_up();
    Ok(())
}

/// The number of samples for a case.
fn affordable(bench: &Bench, problem: &Problem, options: &Options) -> Result<u64> {
    let estimate = fixmat::estimate(problem, options)?;
    let used = |price: &&MethodEstimate| [Method::Chain, estimate.auto].contains(&price.method);
    let each = (estimate.methods.iter().filter(used)).map(|price| price.seconds_per_sample);
    let samples = (SECONDS_A_TEST / each.fold(0.0, f64::max)) as u64;
    Ok(samples.clamp(200, bench.pick(2000, 200)))
}

/// A table of how many times longer than needed each case's default is.
struct Margins(Vec<f64>);

impl Margins {
    fn new() -> Self {
        report::header(
            "Case | Kind | Shape | Reference | Samples | Farthest start | Default | Needed | Margin",
        );
        Self(Vec::new())
    }

    /// Adds a row that begins with `labels`. The length grows until `test` agrees with `truth` from
    /// every start.
    fn measure(
        &mut self,
        labels: [&str; 4],
        default: u64,
        truth: &[Null],
        starts: impl Iterator<Item = Matrix>,
        test: impl Fn(&Matrix, Sampling, u64) -> Result<Vec<Null>>,
    ) -> Result {
        let (mut doublings, mut farthest) = (0, 0.0);
        for (seed, start) in (1..).zip(starts) {
            while doublings <= HALVINGS + DOUBLINGS {
                let steps = ((default << doublings) >> HALVINGS).max(1);
                let found = test(&start, Sampling::new(Method::Chain).steps(steps), seed)?;
                for (found, (mean, sd)) in found.iter().zip(truth.iter().map(Null::moments)) {
                    if sd > 0.0 {
                        farthest = f64::max(farthest, (found.observed - mean).abs() / sd);
                    }
                }
                if (found.iter().zip(truth)).all(|(found, truth)| found.agrees(truth)) {
                    break;
                }
                doublings += 1;
            }
        }
        let margin = f64::from(1 << HALVINGS) / f64::from(1 << doublings);
        self.0.push(margin);
        let figures: [&str; 5] = [
            &truth[0].samples().to_string(),
            &format!("{farthest:.0} sd"),
            &default.to_string(),
            &format!("{:.0}", default as f64 / margin),
            &number(margin),
        ];
        report::row(&[&labels[..], &figures].concat());
        Ok(())
    }

    fn sum_up(self) {
        let mut margins = self.0;
        margins.sort_by(f64::total_cmp);
        if let Some(&least) = margins.first() {
            let (median, cases) = (number(margins[margins.len() / 2]), margins.len());
            println!(
                "\nThe margin is at least {}, and {median} in the median (cases: {cases}).",
                number(least)
            );
        }
    }
}

/// The method that drew, and what it found for each statistic.
fn reports(
    problem: &Problem,
    start: &Matrix,
    sampling: Sampling,
    samples: u64,
    seed: u64,
    options: &Options,
) -> Result<(Method, Vec<Null>)> {
    let names: &[&str] = match problem.kind() {
        _ if problem.is_undirected() => &["triangles", "assortativity"],
        Kind::Binary => &["c-score", "nodf", "nested-subsets"],
        _ => &["chi-square"],
    };
    let statistics: fixmat::Result<Vec<_>> = names.iter().map(|name| name.parse()).collect();
    let test = NullTest::new(start.clone(), problem.kind(), statistics?, samples)?;
    let model = NullModel::new(problem, &sampling.observed(start), options)?;
    let reports = test.run_on(&model, seed)?;
    let nulls = reports.iter().map(|report| Null {
        observed: report.observed,
        distribution: report.distribution().to_vec(),
    });
    Ok((model.guarantee().method, nulls.collect()))
}

/// A statistic of the start, and its values in the samples with how often each came.
struct Null {
    observed: f64,
    distribution: Vec<(f64, u64)>,
}

impl Null {
    fn samples(&self) -> u64 {
        self.distribution.iter().map(|point| point.1).sum()
    }

    /// The values and their shares.
    fn shares(&self) -> impl Iterator<Item = (f64, f64)> {
        let n = self.samples() as f64;
        (self.distribution.iter()).map(move |&(value, times)| (value, times as f64 / n))
    }

    /// The mean and the standard deviation, which is exactly 0 without spread.
    fn moments(&self) -> (f64, f64) {
        let first = self.distribution[0].0;
        let mean = first
            + self
                .shares()
                .map(|(x, share)| (x - first) * share)
                .sum::<f64>();
        let squares = self.shares().map(|(x, share)| (x - mean).powi(2) * share);
        (mean, squares.sum::<f64>().sqrt())
    }

    /// Compares the means, and the distributions by Kolmogorov and Smirnov's distance.
    fn agrees(&self, truth: &Self) -> bool {
        let (n, (mean, sd), (true_mean, true_sd)) =
            (self.samples() as f64, self.moments(), truth.moments());
        let less = truth.shares().map(|(value, share)| (value, -share));
        let mut steps = Vec::from_iter(self.shares().chain(less));
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut gap, mut distance) = (0.0f64, 0.0f64);
        for tied in steps.chunk_by(|a, b| a.0 == b.0) {
            gap += tied.iter().map(|step| step.1).sum::<f64>();
            distance = distance.max(gap.abs());
        }
        let error = (sd.hypot(true_sd) / n.sqrt()).max(1e-9);
        (mean - true_mean).abs() <= ERRORS * error && distance <= DISTANCE * (2.0 / n).sqrt()
    }
}

/// Four local extremes, by moves within 2 x 2 blocks: with the most and the least in cells where
/// large rows meet large columns, and with the most and the least in a few blocks on a diagonal
/// (for integers: the largest and the smallest chi-square).
fn extremes(case: &Case, typical: &Matrix) -> impl Iterator<Item = Matrix> {
    let (height, width) = (case.rows.len(), case.cols.len());
    let climb = move |(by_size, sign): (bool, f64)| {
        let mut cells = Vec::from_iter(typical.rows().map(<[u32]>::to_vec));
        let score = |i: usize, j: usize, entry: u32| {
            let (entry, size) = (
                f64::from(entry),
                f64::from(case.rows[i]) * f64::from(case.cols[j]),
            );
            sign * match case.kind {
                _ if by_size => entry * size,
                Kind::Binary => entry * f64::from(i % 2 == j % 2),
                _ => entry * entry / size.max(1.0),
            }
        };
        let mut filled = Vec::from_iter((0..height).flat_map(|i| (0..width).map(move |j| (i, j))));
        filled.retain(|&(i, j)| cells[i][j] > 0);
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..300 * filled.len().max(height + width) {
            let [a, b] = [(); 2].map(|()| rng.random_range(0..filled.len()));
            let ((i, j), (k, l)) = (filled[a], filled[b]);
            let most = cells[i][j].min(cells[k][l]);
            let full = case.kind == Kind::Binary && cells[i][l] + cells[k][j] > 0;
            if i == k || j == l || most == 0 || full {
                continue;
            }
            let amount = rng.random_range(1..=2 * most).min(most);
            let after = [
                (i, j, cells[i][j] - amount),
                (k, l, cells[k][l] - amount),
                (i, l, cells[i][l] + amount),
                (k, j, cells[k][j] + amount),
            ];
            let gains = after.map(|(i, j, entry)| score(i, j, entry) - score(i, j, cells[i][j]));
            if gains.iter().sum::<f64>() >= 0.0 {
                let new = [(i, l), (k, j)]
                    .into_iter()
                    .filter(|&(i, j)| cells[i][j] == 0);
                filled.extend(new);
                after
                    .into_iter()
                    .for_each(|(i, j, entry)| cells[i][j] = entry);
                for at in [a.max(b), a.min(b)] {
                    if cells[filled[at].0][filled[at].1] == 0 {
                        filled.swap_remove(at);
                    }
                }
            }
        }
        Matrix::from_rows(&cells).expect("a matrix of the same shape")
    };
    [(true, 1.0), (true, -1.0), (false, 1.0), (false, -1.0)]
        .into_iter()
        .map(climb)
}
