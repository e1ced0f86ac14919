//! The statistics of networks with one mode. They cost what the edges cost, and leave loops out.

use crate::problem::{Lists, Matrix, Problem, total};

/// The types of three nodes a, b and c (Davis and Leinhardt), each with the arcs of one example.
pub(crate) const TRIADS: [(&str, &str); 16] = [
    ("003", ""),
    ("012", "ab"),
    ("102", "ab ba"),
    ("021D", "ba bc"),
    ("021U", "ab cb"),
    ("021C", "ab bc"),
    ("111D", "ab ba cb"),
    ("111U", "ab ba bc"),
    ("030T", "ab bc ac"),
    ("030C", "ab bc ca"),
    ("201", "ab ba bc cb"),
    ("120D", "ba bc ac ca"),
    ("120U", "ab cb ac ca"),
    ("120C", "ab bc ac ca"),
    ("210", "ab bc cb ac ca"),
    ("300", "ab ba bc cb ac ca"),
];

/// How two nodes are tied: 1 for an arc from the first to the second, and 2 for one back.
const MUTUAL: u32 = 3;

/// Numbers the nodes by rising degree. Each then has few later neighbours, so that triangles are quick
/// to find (Chiba and Nishizeki 1985).
pub(crate) struct Network {
    /// The number of each row's node, and of each column's.
    numbers: [Vec<usize>; 2],
    nodes: usize,
}

/// A network as each node's ties to later nodes.
#[derive(Default)]
pub struct Ties {
    /// Four times the later node, plus how the two are tied.
    later: Lists,
    /// As `later`, but with an item for each arc; and the items that both are made from.
    arcs: Lists,
    items: Vec<(usize, usize)>,
    /// How one node is tied to each other. They are 0 between uses.
    marks: Vec<u8>,
}

impl Network {
    /// The problem must have [nodes](Problem::nodes).
    pub fn new(problem: &Problem) -> Self {
        let (rows, of_columns) = (problem.rows(), problem.nodes().expect("it was checked"));
        let mut degrees = Vec::from_iter(rows.iter().map(|&sum| u64::from(sum)));
        for (&node, &sum) in of_columns.iter().zip(problem.cols()) {
            degrees.resize(degrees.len().max(node + 1), 0);
            degrees[node] += u64::from(sum);
        }
        let (mut order, mut numbers) = (Vec::from_iter(0..degrees.len()), vec![0; degrees.len()]);
        order.sort_by_key(|&node| degrees[node]);
        (order.iter().enumerate()).for_each(|(number, &node)| numbers[node] = number);
        let of_columns = of_columns.iter().map(|&node| numbers[node]).collect();
        Self {
            nodes: numbers.len(),
            numbers: [numbers, of_columns],
        }
    }

    pub fn tie(&self, matrix: &Matrix, ties: &mut Ties) {
        let Ties {
            later,
            arcs,
            items,
            marks,
        } = ties;
        items.clear();
        matrix.entries().for_each(|(i, j, _)| {
            let (from, to) = (self.numbers[0][i], self.numbers[1][j]);
            let item = (from.min(to), 4 * from.max(to) + 1 + usize::from(from > to));
            items.extend((from != to).then_some(item));
        });
        arcs.assign(self.nodes, items.iter().copied());
        marks.resize(self.nodes, 0);
        items.clear();
        for node in 0..self.nodes {
            (arcs.line(node).iter()).for_each(|&arc| marks[arc as usize / 4] |= arc as u8 % 4);
            for other in arcs.line(node).iter().map(|&arc| arc as usize / 4) {
                let how = usize::from(std::mem::take(&mut marks[other]));
                items.extend((how > 0).then_some((node, 4 * other + how)));
            }
        }
        later.assign(self.nodes, items.iter().copied());
    }
}

impl Ties {
    /// The pairs of nodes with an arc each way.
    pub fn mutual(&self) -> u64 {
        self.items
            .iter()
            .filter(|it| it.1 as u32 % 4 == MUTUAL)
            .count() as u64
    }

    /// For each tie of a to b, calls `visit` with how they are tied, b's later ties, and how a is tied
    /// to each later node.
    #[inline(always)]
    fn for_paths(&mut self, mut visit: impl FnMut(u32, &[u32], &[u8])) {
        for a in 0..self.later.lines() {
            let ties = self.later.line(a);
            ties.iter()
                .for_each(|&tie| self.marks[tie as usize / 4] = tie as u8 % 4);
            (ties.iter())
                .for_each(|&tie| visit(tie % 4, self.later.line(tie as usize / 4), &self.marks));
            ties.iter()
                .for_each(|&tie| self.marks[tie as usize / 4] = 0);
        }
    }

    pub fn triangles(&mut self) -> u64 {
        let mut triangles = 0;
        self.for_paths(|_, ties, marks| {
            triangles += ties
                .iter()
                .filter(|&&tie| marks[tie as usize / 4] > 0)
                .count() as u64;
        });
        triangles
    }

    /// The triad census (Holland and Leinhardt 1976): how many there are of each of the [`TRIADS`].
    ///
    /// A *pattern* has two bits each for how a and b, b and c, and a and c are tied. Only triangles are
    /// looked for. The degrees tell how many triads have at least the ties of any other pattern, and
    /// inclusion and exclusion does the rest.
    pub fn census(&mut self) -> [i64; 16] {
        let (nodes, mut at_least) = (self.later.lines() as i64, [0; 64]);
        self.for_paths(|how, ties, marks| {
            for &tie in ties {
                let closing = u32::from(marks[tie as usize / 4]);
                at_least[(how | (tie % 4) << 2 | closing << 4) as usize % 64] += 1;
            }
        });
        at_least[..16].fill(0);
        at_least[0] = nodes * (nodes - 1) * (nodes - 2) / 6;
        // As seen from each node.
        let mut degrees = vec![[0; 4]; nodes as usize];
        for &(node, tie) in &self.items {
            degrees[node][tie % 4] += 1;
            degrees[tie / 4][[0, 2, 1, 3][tie % 4]] += 1;
            at_least[tie % 4] += nodes - 2;
        }
        for degrees in degrees {
            for x in 1..4 {
                at_least[x | x << 4] += degrees[x] * (degrees[x] - 1) / 2;
                (1..x).for_each(|y| at_least[x | y << 4] += degrees[x] * degrees[y]);
            }
        }
        let mut census = [0; 16];
        for (pattern, count) in at_least.into_iter().enumerate() {
            for cut in 0..8usize {
                let ties = (0..3)
                    .filter(|tie| cut >> tie & 1 == 1)
                    .map(|tie| 3 << (2 * tie));
                if ties.clone().all(|tie| pattern & tie > 0) {
                    let rest = ties.fold(pattern, |rest, tie| rest & !tie);
                    census[TYPES[rest]] += count * [1, -1][cut.count_ones() as usize % 2];
                }
            }
        }
        census
    }
}

/// The place among the [`TRIADS`] of each pattern.
static TYPES: std::sync::LazyLock<[usize; 64]> = std::sync::LazyLock::new(|| {
    // The bit of an arc, by its two ends.
    let bits = [[0, 1, 16], [2, 0, 4], [32, 8, 0]];
    let mut types = [0; 64];
    for (place, (_, arcs)) in TRIADS.iter().enumerate() {
        for order in [
            [0, 1, 2],
            [0, 2, 1],
            [1, 0, 2],
            [1, 2, 0],
            [2, 0, 1],
            [2, 1, 0],
        ] {
            let end = |arc: &str, k: usize| order[usize::from(arc.as_bytes()[k] - b'a')];
            let arcs = arcs
                .split_whitespace()
                .map(|arc| bits[end(arc, 0)][end(arc, 1)]);
            types[arcs.sum::<usize>()] = place;
        }
    }
    types
});

/// Pearson's correlation of the degrees at the two ends of an edge. As in networkx, a loop adds 2 to a
/// degree, and is one pair of ends where another edge is two.
pub(crate) struct Assortativity {
    ends: Vec<u64>,
    /// The number of pairs, and the sums of a degree and of its square over them. All that follows
    /// fits, since there are under 2^27 pairs and a degree is under 2^21.
    moments: [i128; 3],
}

impl Assortativity {
    pub fn new(problem: &Problem) -> Self {
        let ends = Vec::from_iter(problem.ends().into_iter().map(u64::from));
        let each = || {
            problem
                .rows()
                .iter()
                .zip(&ends)
                .map(|(&sum, &it)| (i128::from(sum), i128::from(it)))
        };
        let moment = |power| each().map(|(sum, degree)| sum * degree.pow(power)).sum();
        Self {
            moments: [total(problem.rows()).into(), moment(1), moment(2)],
            ends,
        }
    }

    /// The sum of the products of the degrees, which is all that varies, and the correlation.
    pub fn of(&self, matrix: &Matrix) -> (u128, f64) {
        let products = matrix
            .entries()
            .map(|(i, j, _)| u128::from(self.ends[i] * self.ends[j]));
        let (products, [pairs, sum, squares]) = (products.sum::<u128>(), self.moments);
        let covariance = pairs * products as i128 - sum * sum;
        (
            products,
            covariance as f64 / (pairs * squares - sum * sum) as f64,
        )
    }
}

/// For each k from 0: the share of the pairs of vertices with a degree above k that are joined.
pub(crate) struct RichClub {
    degrees: Vec<u32>,
    /// For each k, the vertices with a degree above it, as long as they are two or more.
    pub members: Vec<u32>,
}

impl RichClub {
    pub fn new(problem: &Problem) -> Self {
        let degrees = problem.degrees();
        let mut members = crate::problem::conjugate(&degrees, degrees.len());
        members.retain(|&members| members > 1);
        Self { degrees, members }
    }

    pub fn of(&self, matrix: &Matrix, values: &mut Vec<f64>) {
        // An edge counts for each k below the smaller of its degrees, which is at most the second largest.
        let mut ends = vec![0u64; self.members.len()];
        (matrix.entries().filter(|it| it.0 != it.1))
            .for_each(|(i, j, _)| ends[self.degrees[i].min(self.degrees[j]) as usize - 1] += 1);
        (1..ends.len()).rev().for_each(|k| ends[k - 1] += ends[k]);
        let share = |(&ends, &members): (&u64, &u32)| {
            ends as f64 / (f64::from(members) * f64::from(members - 1))
        };
        values.extend(ends.iter().zip(&self.members).map(share));
    }
}
