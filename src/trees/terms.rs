//! What each tree adds to the count, modulo eight primes.
//!
//! The cells have random costs. On a tree, each cost is u_i + v_j, and the d other cells have
//! w = cost - u_i - v_j. With A the sum of each line's u or v times its sum, the tree adds the constant
//! term of
//!
//! ```text
//! exp(t A) / the product of (1 - exp(t w)).
//! ```
//!
//! With B = sum of w - 2A, that is the coefficient of t^d in exp(t B) times the product of t w / sinh(t w),
//! over 2^d and the product of the w. The logarithm of that series needs only the even power sums of the w.

use super::search::{Graph, MOST_LINES, Step, members};
use crate::modular::{Job, LANES, Lanes, Moduli, Vectors, inverse, power, run_wide};
use crate::moves::{Purpose, Random, Stream};

/// The numbers that the terms of one graph need. All are in Montgomery's form.
pub struct Terms<'a> {
    graph: &'a Graph,
    pub moduli: Moduli,
    minus_one: Lanes,
    /// For each two lines, the cost of their cell.
    costs: Vec<Lanes>,
    /// For each line, twice its sum plus the number of its cells. The root has the sum of all costs.
    weights: Vec<Lanes>,
    /// For k from 0 to d / 2: 2^32 k times the coefficient of y^2k in ln(y / sinh y), 1 / k, and
    /// 1 / (d - 2k)!.
    constants: Vec<[Lanes; 3]>,
}

impl<'a> Terms<'a> {
    /// The `primes` must be above d + 1.
    pub fn new(graph: &'a Graph, primes: [u64; LANES]) -> Self {
        let (moduli, lines, d) = (
            Moduli::new(primes),
            graph.sums.len(),
            graph.dimension() as u64,
        );
        let mut random = Random::new(Stream::new(primes[0], 0), Purpose::Pilot);
        let weight = |(&sum, cells): (&u32, &u32)| {
            moduli.form(|_| 2 * u64::from(sum) + u64::from(cells.count_ones()))
        };
        let mut weights = Vec::from_iter(graph.sums.iter().zip(&graph.neighbours).map(weight));
        let (mut costs, mut all) = (vec![Lanes::default(); lines * lines], [0; LANES]);
        for i in 0..graph.rows {
            for j in members(graph.neighbours[i]) {
                let cost = moduli.form(|p| random.below_huge(p));
                (costs[i * lines + j], costs[j * lines + i]) = (cost, cost);
                all = std::array::from_fn(|lane| (all[lane] + cost.0[lane]) % primes[lane]);
            }
        }
        weights[0] = Lanes(all);
        let mut constants = vec![[Lanes::default(); 3]; d as usize / 2 + 1];
        for (lane, p) in primes.into_iter().enumerate() {
            let mut over_factorials = vec![1];
            (1..=d + 1).for_each(|k| {
                over_factorials.push(over_factorials[k as usize - 1] * inverse(k, p) % p)
            });
            // y coth y is cosh y over sinh y / y, and 1 less twice the series that is wanted.
            let mut coth: Vec<u64> = Vec::new();
            for (k, constants) in constants.iter_mut().enumerate() {
                let known = (0..k).map(|j| coth[j] * over_factorials[2 * (k - j) + 1] % p);
                coth.push((over_factorials[2 * k] + p - known.sum::<u64>() % p) % p);
                let numbers = [
                    (((p - coth[k]) * inverse(2, p) % p) << 32) % p,
                    inverse(k as u64, p),
                    over_factorials[d as usize - 2 * k],
                ];
                (constants.iter_mut().zip(numbers))
                    .for_each(|(form, it)| form.0[lane] = (it << 32) % p);
            }
        }
        Self {
            graph,
            minus_one: moduli.form(|p| p - 1),
            moduli,
            costs,
            weights,
            constants,
        }
    }

    /// The sum over the trees that `steps` grow, for each prime. One at which some w is 0 has none.
    pub fn add_up(&self, steps: &[Step]) -> [Option<u64>; LANES] {
        let fraction = [Lanes::default(), self.moduli.one];
        let mut adding = Adding {
            terms: self,
            steps,
            fraction,
        };
        run_wide(&mut adding);
        std::array::from_fn(|lane| {
            let p = self.moduli.primes[lane];
            let [above, below] = adding.fraction.map(|it| it.0[lane] % p);
            let below = below * power(2, self.graph.dimension() as u64, p) % p;
            (below > 0).then(|| above * inverse(below, p) % p)
        })
    }
}

struct Adding<'a> {
    terms: &'a Terms<'a>,
    steps: &'a [Step],
    /// The sum so far, as a numerator and a denominator.
    fraction: [Lanes; 2],
}

/// In units of 2^30, a constant is below 0.5, minus a u or v is below 0.7, a w is below 1.9, and any
/// other result of `mul` is below 1.4. So all factors fit 32 bits, and all sums of products fit 63.
impl Job for Adding<'_> {
    #[inline(always)]
    fn run(&mut self, v: impl Vectors) {
        let Terms {
            graph,
            costs,
            weights,
            constants,
            ..
        } = self.terms;
        let (m, one) = (self.terms.moduli.modulo(v), self.terms.moduli.one);
        let (lines, len, zero) = (graph.sums.len(), constants.len(), Lanes::default());
        // For each line, minus its u or v.
        let mut minus = [zero; MOST_LINES];
        // For each depth: the lines so far, their part of B, and the product and the power sums of their w.
        let mut placed = [1u32; MOST_LINES];
        let (mut exponents, mut products) = ([weights[0]; MOST_LINES], [one; MOST_LINES]);
        let mut sums = vec![zero; lines * len];
        let (mut powers, mut series) = (vec![zero; len], vec![one; len]);
        for step in self.steps {
            let [depth, line, parent] = [
                step.depth as usize,
                step.line as usize,
                step.parent as usize,
            ];
            let costs = &costs[line * lines..][..lines];
            let own = m.mul(v.sum(costs[parent], minus[parent]), self.terms.minus_one);
            let exponent = m.mul_two([exponents[depth - 1], one], [own, weights[line]]);
            sums.copy_within((depth - 1) * len..depth * len, depth * len);
            let (sums, mut product) = (&mut sums[depth * len..][..len], products[depth - 1]);
            for other in members(placed[depth - 1] & graph.neighbours[line] & !(1 << parent)) {
                let w = v.sum(costs[other], v.sum(own, minus[other]));
                product = m.mul(product, w);
                let mut last = [w, w];
                for k in 1..len {
                    powers[k] = m.mul(last[0], last[1]);
                    sums[k] = v.sum(sums[k], powers[k]);
                    last = [powers[k.div_ceil(2)], powers[k / 2 + 1]];
                }
            }
            if depth + 1 < lines {
                (minus[line], placed[depth]) = (own, placed[depth - 1] | 1 << line);
                (exponents[depth], products[depth]) = (exponent, product);
                continue;
            }
            // The exponential of the series, and with it Horner's rule in B^2.
            let (square, mut term) = (m.mul(exponent, exponent), constants[0][2]);
            for k in 1..len {
                powers[k] = m.mul(m.reduce(sums[k]), constants[k][0]);
                let mut sum = zero;
                for j in 0..k {
                    if j % 12 == 11 {
                        sum = v.product(m.reduce(sum), one);
                    }
                    sum = v.sum(sum, v.product(series[j], powers[k - j]));
                }
                series[k] = m.mul(m.reduce(sum), constants[k][1]);
                term = m.mul_two([term, square], [series[k], constants[k][2]]);
            }
            if graph.dimension() % 2 == 1 {
                term = m.mul(term, exponent);
            }
            let [above, below] = self.fraction;
            self.fraction = [
                m.mul_two([above, product], [term, below]),
                m.mul(below, product),
            ];
        }
    }
}
