//! The length of a chain under forbidden cells, on made-up matrices.

use fixmat::{Kind, Matrix, Method, NullModel, Options, Problem, Sampling};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::recursion::Recursion;
use super::{DOUBLINGS, Margins, Null, affordable};
use crate::Result;
use crate::bench::Bench;
use crate::report;

#[derive(Clone, Copy, Debug)]
enum Mask {
    /// Cells within this distance of the diagonal are allowed.
    Band(usize),
    /// So many blocks on the diagonal are allowed.
    Blocks(usize),
    /// The columns are test items in so many groups, and each row answers two neighbouring groups.
    Booklets(usize),
    /// Each row stops answering at a random item.
    Dropouts,
    /// This percentage of the cells is allowed, at random.
    Random(u32),
    Diagonal,
}

const MASKS: [(Mask, usize, usize); 16] = [
    (Mask::Random(17), 24, 24),
    (Mask::Random(10), 32, 32),
    (Mask::Random(7), 70, 70),
    (Mask::Random(25), 32, 36),
    (Mask::Band(1), 60, 60),
    (Mask::Band(3), 60, 60),
    (Mask::Band(8), 36, 36),
    (Mask::Blocks(12), 48, 48),
    (Mask::Blocks(4), 32, 36),
    (Mask::Random(70), 24, 5),
    (Mask::Random(70), 200, 16),
    (Mask::Booklets(6), 36, 6),
    (Mask::Booklets(6), 150, 24),
    (Mask::Dropouts, 24, 5),
    (Mask::Dropouts, 150, 20),
    (Mask::Diagonal, 40, 40),
];

/// The kind, and the most that a cell is given.
const ENTRIES: [(Kind, u32); 3] = [(Kind::Binary, 1), (Kind::Integer, 2), (Kind::Integer, 200)];

pub fn calibrate(bench: &Bench, options: &Options) -> Result {
    report::section(
        "The length of a chain with forbidden cells",
        "The starts have the least and the most of three weighted sums of the cells: by the sums of \
         row and column, by their places, and in two interleaved blocks. The statistics are those \
         sums and a sum of squares. The reference has exact samples, from a plain recursion or by \
         `auto`, or else a chain of 4 times the default.",
    );
    let mut margins = Margins::new();
    let cases = MASKS
        .into_iter()
        .flat_map(|mask| ENTRIES.map(|entries| (mask, entries)));
    for (seed, (mask, entries)) in (0..bench.pick(u64::MAX, 2)).zip(cases) {
        let case = Masked::new(mask, entries, seed)?;
        let chain = NullModel::new(&case.problem, &Sampling::new(Method::Chain), options)?;
        let default = chain.guarantee().steps.ok_or("no steps")?;
        let samples = affordable(bench, &case.problem, options)?;
        let (reference, truth) = case.reference(default, samples, options)?;
        let truth = case.nulls(&case.typical, &truth);
        let starts = (0..3).flat_map(|k| [1, -1].map(|sign| case.extreme(k, sign)));
        let test = |start: &Matrix, sampling: Sampling, seed: u64| {
            let model = NullModel::new(&case.problem, &sampling.observed(start), options)?;
            Ok(case.nulls(start, &draw(&model, seed, samples)?))
        };
        let (name, shape) = (format!("{:?}", mask.0), format!("{} x {}", mask.1, mask.2));
        let kind = format!("{}, up to {}", entries.0, entries.1);
        margins.measure(
            [&name, &kind, &shape, &reference],
            default,
            &truth,
            starts,
            test,
        )?;
    }
    margins.sum_up();
    Ok(())
}

fn draw(model: &NullModel, seed: u64, samples: u64) -> Result<Vec<Matrix>> {
    Ok((model.samples(seed, 0..samples)).collect::<fixmat::Result<_>>()?)
}

struct Masked {
    mask: Mask,
    problem: Problem,
    typical: Matrix,
    /// The cells that are not forbidden.
    allowed: Vec<(usize, usize)>,
}

impl Masked {
    /// Rows and columns differ in how often their cells are filled, and in how much they get.
    fn new(
        (mask, height, width): (Mask, usize, usize),
        (kind, most): (Kind, u32),
        seed: u64,
    ) -> Result<Self> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let [rows, cols] =
            [height, width].map(|n| Vec::from_iter((0..n).map(|_| rng.random_range(1..10))));
        let (mut cells, mut marks) = (vec![vec![0; width]; height], vec![vec![1; width]; height]);
        let mut allowed = Vec::new();
        for i in 0..height {
            let last = rng.random_range(1..width + width / 2);
            for j in 0..width {
                let is_allowed = match mask {
                    Mask::Band(reach) => i.abs_diff(j) <= reach,
                    Mask::Blocks(n) => i * n / height == j * n / width,
                    Mask::Booklets(n) => (i + j * n / width) % n < 2,
                    Mask::Dropouts => j <= last,
                    Mask::Random(percent) => rng.random_ratio(percent, 100),
                    Mask::Diagonal => i != j,
                };
                if is_allowed {
                    let entry = rng.random_range(1..=(most * rows[i] * cols[j]).div_ceil(81));
                    cells[i][j] = entry * u32::from(rng.random_ratio(rows[i] + cols[j], 20));
                    marks[i][j] = 0;
                    allowed.push((i, j));
                }
            }
        }
        let typical = Matrix::from_rows(&cells)?;
        Ok(Self {
            mask,
            problem: (typical.problem(kind)?).with_forbidden(&Matrix::from_rows(&marks)?)?,
            typical,
            allowed,
        })
    }

    /// Samples to compare with, and where they come from.
    fn reference(
        &self,
        default: u64,
        samples: u64,
        options: &Options,
    ) -> Result<(String, Vec<Matrix>)> {
        if let Some(recursion) = Recursion::new(&self.problem, &self.allowed) {
            let mut rng = ChaCha8Rng::seed_from_u64(0);
            let drawn = (0..samples).map(|_| recursion.draw(&mut rng));
            return Ok(("recursion".to_owned(), drawn.collect()));
        }
        // Blocks are strata, which need no mask.
        let mut problem = self.problem.clone();
        if let Mask::Blocks(n) = self.mask {
            let groups = |len: usize| Vec::from_iter((0..len).map(|k| (k * n / len).to_string()));
            let (rows, cols) = (groups(problem.rows().len()), groups(problem.cols().len()));
            let margins = self.typical.problem(problem.kind())?;
            problem = margins.with_strata(&self.typical, Some(&rows), Some(&cols))?;
        }
        let long = Sampling::new(Method::Auto).steps(default << DOUBLINGS);
        let model = NullModel::new(&problem, &long.observed(&self.typical), options)?;
        Ok((
            model.guarantee().method.to_string(),
            draw(&model, 0, samples)?,
        ))
    }

    fn weights(&self, i: usize, j: usize) -> [i64; 3] {
        let size = i64::from(self.problem.rows()[i]) * i64::from(self.problem.cols()[j]);
        [size, (i * j) as i64, i64::from(i % 2 == j % 2)]
    }

    /// The three weighted sums, and then the squared overlaps of the columns, or for counts the
    /// squared entries over their expected sizes.
    fn statistics(&self, matrix: &Matrix) -> [f64; 4] {
        let (mut sums, mut columns) = ([0.0; 4], vec![[0u64; 4]; matrix.width()]);
        for &(i, j) in &self.allowed {
            let (entry, weights) = (matrix.cells()[i * matrix.width() + j], self.weights(i, j));
            (0..3).for_each(|k| sums[k] += f64::from(entry) * weights[k] as f64);
            match self.problem.kind() {
                Kind::Binary => columns[j][i / 64] |= u64::from(entry) << (i % 64),
                _ => sums[3] += f64::from(entry).powi(2) / weights[0].max(1) as f64,
            }
        }
        for (j, a) in columns.iter().enumerate().filter(|(_, a)| **a != [0; 4]) {
            let overlap = |b: &[u64; 4]| (0..4).map(|w| (a[w] & b[w]).count_ones()).sum::<u32>();
            sums[3] += f64::from(columns[..j].iter().map(|b| overlap(b).pow(2)).sum::<u32>());
        }
        sums
    }

    fn nulls(&self, start: &Matrix, samples: &[Matrix]) -> Vec<Null> {
        let values = Vec::from_iter(samples.iter().map(|sample| self.statistics(sample)));
        let null = |(k, observed): (usize, f64)| Null {
            observed,
            distribution: Vec::from_iter(values.iter().map(|all| (all[k], 1))),
        };
        Vec::from_iter(self.statistics(start).into_iter().enumerate().map(null))
    }

    /// A matrix with the least of weighted sum `k` times `sign`. Bellman and Ford's search finds
    /// cycles of cells that lower it, until there is none.
    fn extreme(&self, k: usize, sign: i64) -> Matrix {
        let (height, width) = (self.typical.height(), self.typical.width());
        let largest = if self.problem.kind() == Kind::Binary {
            1
        } else {
            u32::MAX
        };
        let mut cells = self.typical.cells().to_vec();
        // The nodes are the rows and then the columns. From a row to a column, a cell grows.
        let cell = |a: usize, b: usize| a.min(b) * width + a.max(b) - height;
        let room = |cells: &[u32], a, b| match a < b {
            true => largest - cells[cell(a, b)],
            false => cells[cell(a, b)],
        };
        let (mut distance, mut from) = (vec![0; height + width], vec![None; height + width]);
        loop {
            let mut last = None;
            for &(i, j) in &self.allowed {
                let cost = sign * self.weights(i, j)[k];
                for (a, b, cost) in [(i, height + j, cost), (height + j, i, -cost)] {
                    if room(&cells, a, b) > 0 && distance[a] + cost < distance[b] {
                        (distance[b], from[b], last) = (distance[a] + cost, Some(a), Some(b));
                    }
                }
            }
            let Some(last) = last else {
                return Matrix::from_vec(height, width, cells).expect("the same shape");
            };
            let back = |node: usize| std::iter::successors(Some(node), |&node| from[node]);
            if let Some(start) = back(last).nth(height + width) {
                let nodes = back(start)
                    .skip(1)
                    .take_while(|&node| node != start)
                    .chain([start]);
                let arrows = Vec::from_iter(nodes.zip(back(start)));
                let rooms = arrows.iter().map(|&(a, b)| room(&cells, a, b));
                let amount = rooms.fold(u32::MAX, u32::min);
                for (a, b) in arrows {
                    match a < b {
                        true => cells[cell(a, b)] += amount,
                        false => cells[cell(a, b)] -= amount,
                    }
                    from[b] = None;
                }
            }
        }
    }
}
