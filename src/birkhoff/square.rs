//! H_n(r), the number of n x n matrices whose lines all add up to r, as a sum over roots of unity
//! (Canfield and McKay 2010). docs/algorithm.md derives it.
//!
//! The sum is taken modulo several primes. A *piece* is a few minutes of the work on one value.

use std::collections::HashMap;
use std::sync::Mutex;

use num_bigint::BigUint;
use num_integer::binomial;
use rayon::prelude::*;

use super::field::Field;
use super::moments::Moments;
use super::shape::{MAX_ORDER, Shape};
use super::sum;

use crate::error::Result;
use crate::modular::{self, LANES, PRIMES_BELOW, inverse, power};
use crate::options::{Context, lock};
use crate::problem::{Kind, Plan, Problem};
use crate::store::{LayerKey, piece_key};
use crate::sweep::Layers;

/// What a multiplication of all lanes takes with AVX2.
const MULTIPLICATION_SECONDS: f64 = 2e-9;

/// A value is cut into pieces that take about this long on one thread.
const PIECE_SECONDS: f64 = 180.0;

/// One value H_n(r) to count.
#[derive(Clone)]
pub struct Square {
    pub n: u32,
    pub r: u32,
    /// The time that the value takes on one thread.
    pub seconds: f64,
    /// The number of pieces, each of which is counted and kept by itself.
    pub pieces: u32,
    /// The number of [`Field`]s, each of which has eight primes.
    fields: usize,
}

impl Square {
    /// The last r whose value the polynomial of order `n` needs.
    pub fn needed(n: u32) -> u32 {
        n.saturating_sub(1) * n.saturating_sub(2) / 2
    }

    /// `None` unless a polynomial or its check can need it.
    pub fn new(n: u32, r: u32) -> Option<Self> {
        if !(1..=MAX_ORDER).contains(&n) || !(1..=Self::needed(n) + 1).contains(&r) {
            return None;
        }
        // All rows but one decide the matrix. The primes' product is above that bound.
        let bound = binomial(BigUint::from(r + n - 1), (n - 1).into()).pow(n - 1);
        let fields = bound
            .bits()
            .div_ceil(u64::from(PRIMES_BELOW.ilog2() - 1) * LANES as u64)
            as usize;
        let price: f64 = Shape::all(n as usize, r as usize + 1)
            .iter()
            .map(|it| sum::price(it).0)
            .sum();
        let seconds = 1e-4 + fields as f64 * price * MULTIPLICATION_SECONDS;
        let pieces = ((seconds / PIECE_SECONDS).ceil() as u32).min(50 * r);
        Some(Self {
            n,
            r,
            seconds,
            pieces,
            fields,
        })
    }

    /// The value's key among a table's results, which is the key of its root node.
    pub fn key(&self) -> u128 {
        let sums = vec![self.r; self.n as usize];
        let problem = Problem::new(Kind::Integer, sums.clone(), sums).expect("the sums are small");
        LayerKey::root(&Layers::of(Plan::all(Kind::Integer)[0], &problem))
    }

    /// The key of one `piece`. If there is only one, it has the value's own key.
    pub fn key_of(&self, piece: u32) -> u128 {
        match self.pieces {
            1 => self.key(),
            pieces => piece_key([self.n, self.r, piece, pieces]),
        }
    }

    /// The pieces that are still to count, if these results are `known`.
    pub fn missing(&self, known: &HashMap<u128, BigUint>) -> impl Iterator<Item = u32> {
        let is_missing = |key| !known.contains_key(&key);
        let unfinished = is_missing(self.key());
        (0..self.pieces).filter(move |&piece| unfinished && is_missing(self.key_of(piece)))
    }

    pub fn piece_seconds(&self) -> f64 {
        self.seconds / f64::from(self.pieces)
    }

    pub(super) fn primes(&self) -> Vec<u64> {
        let primes = Vec::from_iter(
            modular::primes((self.n * (self.r + 1)).into()).take(self.fields * LANES),
        );
        assert!(
            2 * primes[self.fields * LANES - 1] > PRIMES_BELOW,
            "there are thousands above half"
        );
        primes
    }

    /// The value, from the sum of its pieces.
    pub fn join(&self, sum: BigUint) -> BigUint {
        match self.pieces {
            1 => sum,
            _ => sum % self.primes().into_iter().product::<BigUint>(),
        }
    }

    /// Counts a `piece`, modulo the product of the primes. `report` gets the share that is done.
    pub fn count(
        &self,
        context: &Context,
        piece: u32,
        report: impl Fn(f64) + Sync,
    ) -> Result<BigUint> {
        let (n, q) = (self.n as usize, self.r as usize + 1);
        context.check()?;
        if n == 1 {
            return Ok(1u8.into());
        }
        let (primes, shapes) = (self.primes(), Shape::all(n, q));
        let (done, residues) = (Mutex::new(0.0), Mutex::new(vec![0; primes.len()]));
        context.install(|| {
            let fields = Vec::from_par_iter(
                primes
                    .as_chunks()
                    .0
                    .par_iter()
                    .map(|&it| Field::new(n, q, it)),
            );
            let prices = Vec::from_iter(shapes.iter().map(sum::price));
            let moments = shapes
                .par_iter()
                .zip(&prices)
                .map(|(shape, price)| price.1.then(|| Moments::new(shape)));
            let moments = Vec::from_par_iter(moments);
            // Stored pieces rest on this order.
            let units = shapes
                .iter()
                .enumerate()
                .flat_map(|(k, shape)| shape.starts().map(move |it| (k, it)));
            let units = units.skip(piece as usize).step_by(self.pieces as usize);
            let price = |k: usize| prices[k].0 / shapes[k].starts().count() as f64;
            let mut units = Vec::from_iter(units.map(|(k, start)| (k, start, price(k))));
            units.sort_by(|a, b| b.2.total_cmp(&a.2));
            let all: f64 = units.iter().map(|it| it.2).sum();
            units
                .into_iter()
                .par_bridge()
                .try_for_each(|(k, start, price)| -> Result<()> {
                    let found =
                        sum::add_up(&fields, (&shapes[k], moments[k].as_ref()), start, || {
                            context.check()
                        })?;
                    (lock(&residues).iter_mut().zip(found)).for_each(|(all, it)| *all += it);
                    let mut done = lock(&done);
                    *done += price;
                    report(*done / all);
                    Ok(())
                })
        })?;
        let scale = |p: u64| inverse(power(q as u64, n as u64, p) << 32, p);
        let residue = |(sum, p): (&u64, u64)| (sum % p * scale(p) % p, p);
        Ok(modular::join(
            lock(&residues).iter().zip(primes).map(residue),
        ))
    }
}
