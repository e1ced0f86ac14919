//! Adding up over the single roots by going through all choices of them, depth first.

use super::field::Field;
use super::shape::{Shape, choose};
use crate::modular::{LANES, Lanes, Modulo, Vectors};

/// How many residues are raised to their power together, to keep the multipliers busy.
const BATCH: usize = 64;

/// The repeated roots in their places.
#[derive(Clone, Copy)]
pub struct Placed<'a> {
    pub field: &'a Field,
    pub shape: &'a Shape,
    pub places: &'a [usize],
    /// The other roots.
    pub free: &'a [usize],
}

pub type Total = [u128; LANES];

#[inline(always)]
pub fn add(total: &mut Total, lanes: Lanes) {
    for (total, lane) in total.iter_mut().zip(lanes.0) {
        *total += u128::from(lane);
    }
}

impl Placed<'_> {
    /// The terms of all series before any single root, which are below 2^30.
    #[inline(always)]
    pub fn start(self, m: Modulo<impl Vectors>, terms: &mut [Lanes]) {
        let repeated = self.places.iter().zip(&self.shape.repeats);
        for ((&a, &times), series) in repeated.clone().zip(&self.shape.series) {
            let (nth, start) = self.field.start(a);
            for (term, &start) in terms[series.clone()].iter_mut().zip(start) {
                *term = start;
                for _ in 0..times {
                    *term = m.mul(*term, nth);
                }
            }
            for (&b, &times) in repeated.clone() {
                for _ in 0..if a == b { 0 } else { times } {
                    self.apply(m, (a, b), terms, series.start, series.clone());
                }
            }
        }
    }

    /// Puts the series of root a that starts at `from`, after root b, into the terms `to`.
    #[inline(always)]
    fn apply(
        self,
        m: Modulo<impl Vectors>,
        (a, b): (usize, usize),
        terms: &mut [Lanes],
        from: usize,
        to: std::ops::Range<usize>,
    ) {
        let pair = self.field.pair(a, b);
        let mut last = m.mul(terms[from], pair.factor[0]);
        terms[to.start] = last;
        for i in 1..to.len() {
            last = m.mul_two([terms[from + i], pair.factor[0]], [last, pair.ratio]);
            terms[to.start + i] = last;
        }
    }
}

#[derive(Default)]
pub struct Leaves {
    /// The terms after each number of single roots, and those roots' places among the free ones.
    stack: Vec<Lanes>,
    chosen: Vec<usize>,
    /// For each free root as the last one: what each term counts in the sum of the residues.
    last: Vec<Lanes>,
    residues: Vec<Lanes>,
    powers: Vec<Lanes>,
}

impl Leaves {
    /// The multiplications for one placement.
    pub fn price(shape: &Shape) -> f64 {
        let (terms, free) = (shape.terms() as f64, shape.free());
        let power = f64::from(shape.n.ilog2() + shape.n.count_ones());
        let inner = shape
            .singles
            .checked_sub(1)
            .map_or(0.0, |it| 3.0 * choose(free, it) + free as f64);
        choose(free, shape.singles) * (power + terms / 3.0) + inner * terms
    }

    /// Adds the n-th power of the sum of the residues to `total`, for each choice of the single roots.
    #[inline(always)]
    pub fn add_up(&mut self, m: Modulo<impl Vectors>, it: Placed, total: &mut Total) {
        let (shape, terms, v) = (it.shape, it.shape.terms(), m.vectors);
        self.stack
            .resize(terms * shape.singles.max(1), Lanes::default());
        self.residues.resize(BATCH + shape.q, Lanes::default());
        it.start(m, &mut self.stack);
        if shape.singles == 0 {
            let mut sum = Lanes::default();
            for series in &shape.series {
                sum = v.sum(
                    sum,
                    v.product(self.stack[series.end - 1], it.field.moduli.one),
                );
            }
            self.residues[0] = m.reduce(sum);
            return self.raise(m, 1, shape.n, total);
        }
        self.last.clear();
        for &b in it.free {
            for (&a, series) in it.places.iter().zip(&shape.series) {
                self.last
                    .extend(it.field.pair(a, b).factor[..series.len()].iter().rev());
            }
        }
        let (mut next, mut waiting) = (0, 0);
        loop {
            let (level, at) = (self.chosen.len(), self.chosen.len() * terms);
            if level + 1 == shape.singles {
                let (before, last) = (&self.stack[at..][..terms], &self.last[next * terms..]);
                for (residue, last) in self.residues[waiting..]
                    .iter_mut()
                    .zip(last.chunks_exact(terms))
                {
                    // At most 16 products, each below 2^59.
                    let mut sum = Lanes::default();
                    for (&term, &factor) in before.iter().zip(last) {
                        sum = v.sum(sum, v.product(term, factor));
                    }
                    *residue = m.reduce(sum);
                }
                waiting += it.free.len() - next;
                if waiting >= BATCH {
                    self.raise(m, std::mem::take(&mut waiting), shape.n, total);
                }
            } else if next + shape.singles - level <= it.free.len() {
                for (&a, series) in it.places.iter().zip(&shape.series) {
                    let to = at + terms + series.start..at + terms + series.end;
                    it.apply(
                        m,
                        (a, it.free[next]),
                        &mut self.stack,
                        at + series.start,
                        to,
                    );
                }
                self.chosen.push(next);
                next += 1;
                continue;
            }
            match self.chosen.pop() {
                Some(last) => next = last + 1,
                None => return self.raise(m, waiting, shape.n, total),
            }
        }
    }

    /// Adds the `n`-th powers of the first `len` residues to `total`.
    #[inline(always)]
    fn raise(&mut self, m: Modulo<impl Vectors>, len: usize, n: usize, total: &mut Total) {
        self.powers.resize(self.residues.len(), Lanes::default());
        let (residues, powers) = (&self.residues[..len], &mut self.powers[..len]);
        powers.copy_from_slice(residues);
        for bit in (0..n.ilog2()).rev() {
            for power in &mut *powers {
                *power = m.mul(*power, *power);
            }
            if n >> bit & 1 == 1 {
                for (power, &residue) in powers.iter_mut().zip(residues) {
                    *power = m.mul(*power, residue);
                }
            }
        }
        let mut sum = Lanes::default();
        for &power in &*powers {
            sum = m.vectors.sum(sum, power);
        }
        add(total, sum);
    }
}
