//! Adding up over the single roots without going through their choices, where the series have few
//! terms.
//!
//! A *moment* is a monomial of degree n in the terms, added up over all choices of j single roots.
//! A root changes the terms linearly, and so the moments too. Those of j roots out of the first b
//! thus follow from those of j and j - 1 out of the first b - 1, as elementary symmetric
//! polynomials do.

use std::collections::HashMap;

use super::leaves::{Placed, Total, add};
use super::shape::{Shape, choose, factorial};
use crate::modular::{Lanes, Modulo, Vectors};

/// The largest factor by which the additions may grow a moment that is still to be reduced.
const MOST_GROWTH: u128 = 3 << 30;

/// The tables that all placements of a shape share.
pub struct Moments {
    len: usize,
    /// A tree whose last `len` nodes are the monomials. Each node is an earlier one, or node 0,
    /// times a power of a term.
    tree: Vec<[u32; 2]>,
    /// Adding the second moment to the first, in this order, gives those of the series' running sums.
    additions: Vec<[u32; 2]>,
    /// The moments in the n-th power of the sum of the residues, with their coefficients.
    power: Vec<(usize, u64)>,
}

#[derive(Default)]
pub struct Buffers {
    /// The moments for each number of single roots.
    moments: Vec<Lanes>,
    terms: Vec<Lanes>,
    powers: Vec<Lanes>,
    before: Vec<Lanes>,
    after: Vec<Lanes>,
    changed: Vec<Lanes>,
}

impl Moments {
    /// The multiplications for one placement.
    pub fn price(shape: &Shape) -> f64 {
        let (n, terms, singles) = (shape.n, shape.terms(), shape.singles as f64);
        let each = match terms - shape.repeats.len() {
            _ if (shape.repeats[0] as u128 - 1).pow(n as u32) > MOST_GROWTH => {
                return f64::INFINITY;
            }
            0 => 3.0 + 1.5 * singles,
            sums => 6.0 + (4.0 + 1.5 * sums as f64) * singles,
        };
        (1 + shape.free()) as f64 * choose(n + terms - 1, n) * each
    }

    pub fn new(shape: &Shape) -> Self {
        let (n, terms) = (shape.n, shape.terms());
        let (mut tree, mut monomials) = (vec![[0; 2]], vec![Vec::new()]);
        for term in 0..terms {
            let parents = tree.len() - monomials.len()..;
            for (parent, exponents) in parents.zip(std::mem::take(&mut monomials)) {
                let left = n - exponents.iter().sum::<usize>();
                for exponent in if term + 1 == terms { left } else { 0 }..=left {
                    tree.push([parent as u32, (term * (n + 1) + exponent) as u32]);
                    monomials.push([&exponents[..], &[exponent]].concat());
                }
            }
        }
        let numbers: HashMap<_, u32> = monomials.iter().zip(0..).collect();
        let mut additions = Vec::new();
        for term in shape
            .series
            .iter()
            .flat_map(|series| series.clone().skip(1))
        {
            // Pascal's triangle, for adding the term before to this one.
            for least in 1..=n {
                for (exponents, number) in
                    monomials.iter().zip(0..).filter(|it| it.0[term] >= least)
                {
                    let mut other = exponents.clone();
                    (other[term - 1], other[term]) = (other[term - 1] + 1, other[term] - 1);
                    additions.push([number, numbers[&other]]);
                }
            }
        }
        // A residue is the last term of its series.
        let of_residues = |it: &Vec<usize>| {
            shape
                .series
                .iter()
                .map(|series| it[series.end - 1])
                .sum::<usize>()
                == n
        };
        let coefficient =
            |it: &Vec<usize>| it.iter().fold(factorial(n), |all, &k| all / factorial(k));
        let power = monomials.iter().enumerate().filter(|it| of_residues(it.1));
        Self {
            len: monomials.len(),
            tree,
            additions,
            power: power
                .map(|(number, it)| (number, coefficient(it)))
                .collect(),
        }
    }

    /// Makes the last `len` of `nodes` the monomials of some `terms`, times `factor`.
    #[inline(always)]
    fn evaluate(
        &self,
        m: Modulo<impl Vectors>,
        it: Placed,
        (terms, factor): (&[Lanes], Lanes),
        powers: &mut Vec<Lanes>,
        nodes: &mut Vec<Lanes>,
    ) {
        powers.clear();
        for &term in terms {
            let mut power = it.field.moduli.one;
            for _ in 0..=it.shape.n {
                powers.push(power);
                power = m.mul(power, term);
            }
        }
        nodes.resize(self.tree.len(), factor);
        nodes[0] = factor;
        for (node, &[parent, power]) in self.tree.iter().enumerate().skip(1) {
            nodes[node] = m.mul(nodes[parent as usize], powers[power as usize]);
        }
    }

    /// Adds to `total` what [`Leaves::add_up`](super::leaves::Leaves::add_up) does.
    #[inline(always)]
    pub fn add_up(
        &self,
        m: Modulo<impl Vectors>,
        it: Placed,
        buffers: &mut Buffers,
        total: &mut Total,
    ) {
        let Buffers {
            moments,
            terms,
            powers,
            before,
            after,
            changed,
        } = buffers;
        let (shape, one, len, leaves) = (
            it.shape,
            it.field.moduli.one,
            self.len,
            self.tree.len() - self.len,
        );
        let mixes = !self.additions.is_empty();
        terms.resize(shape.terms(), one);
        changed.resize(len, one);
        it.start(m, terms);
        self.evaluate(m, it, (terms, one), powers, after);
        moments.clear();
        moments.extend(&after[leaves..]);
        moments.resize((shape.singles + 1) * len, Lanes::default());
        for (seen, &b) in it.free.iter().enumerate() {
            // To multiply by a geometric series, term i is divided by the i-th power of its ratio, the
            // running sums are taken, and each is multiplied by term i of that series.
            for (&a, series) in it.places.iter().zip(&shape.series) {
                terms[series.clone()].copy_from_slice(&it.field.pair(a, b).factor[..series.len()]);
            }
            self.evaluate(
                m,
                it,
                (terms, if mixes { it.field.radix } else { one }),
                powers,
                after,
            );
            if mixes {
                for (&a, series) in it.places.iter().zip(&shape.series) {
                    let (gap, mut power) = (it.field.pair(a, b).gap, one);
                    for term in &mut terms[series.clone()] {
                        (*term, power) = (power, m.mul(power, gap));
                    }
                }
                self.evaluate(m, it, (terms, one), powers, before);
            }
            let needed = (shape.singles + seen + 1)
                .saturating_sub(it.free.len())
                .max(1);
            for singles in (needed..=shape.singles.min(seen + 1)).rev() {
                let (fewer, more) = moments[(singles - 1) * len..][..2 * len].split_at_mut(len);
                let fewer = if mixes {
                    for ((changed, &moment), &factor) in
                        changed.iter_mut().zip(&*fewer).zip(&before[leaves..])
                    {
                        *changed = m.mul(moment, factor);
                    }
                    for &[to, from] in &self.additions {
                        changed[to as usize] =
                            m.vectors.sum(changed[to as usize], changed[from as usize]);
                    }
                    // The radix in the next factors makes up for this.
                    for changed in &mut *changed {
                        *changed = m.reduce(*changed);
                    }
                    &changed[..]
                } else {
                    fewer
                };
                for ((moment, &fewer), &factor) in more.iter_mut().zip(fewer).zip(&after[leaves..])
                {
                    *moment = m.mul_two([*moment, one], [fewer, factor]);
                }
            }
        }
        for &(number, coefficient) in &self.power {
            add(
                total,
                m.mul(
                    moments[shape.singles * len + number],
                    it.field.moduli.form(|_| coefficient),
                ),
            );
        }
    }
}
