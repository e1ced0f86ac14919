//! The sum over tuples of roots of unity, in units of work that each give a residue for every prime.

use super::field::Field;
use super::leaves::{Leaves, Placed, Total};
use super::moments::{Buffers, Moments};
use super::shape::{Places, Shape};
use crate::modular::{Job, LANES, Vectors, run_wide};

/// The multiplications for all placements of a shape, and whether moments are the cheaper way.
pub fn price(shape: &Shape) -> (f64, bool) {
    let (leaves, moments) = (Leaves::price(shape), Moments::price(shape));
    let placing = (4 * shape.n * shape.terms()) as f64;
    (
        shape.placements() * (placing + leaves.min(moments)),
        moments < leaves,
    )
}

struct Adding<'a> {
    placed: Placed<'a>,
    moments: Option<&'a Moments>,
    buffers: &'a mut (Leaves, Buffers),
    total: Total,
}

impl Job for Adding<'_> {
    #[inline(always)]
    fn run(&mut self, vectors: impl Vectors) {
        let m = self.placed.field.moduli.modulo(vectors);
        match self.moments {
            Some(moments) => moments.add_up(m, self.placed, &mut self.buffers.1, &mut self.total),
            None => self.buffers.0.add_up(m, self.placed, &mut self.total),
        }
    }
}

/// The terms of the tuples that have a `shape` and go on from a `start`, modulo each prime of the
/// `fields` and in Montgomery's form. `check` may stop it.
pub fn add_up<E>(
    fields: &[Field],
    (shape, moments): (&Shape, Option<&Moments>),
    mut start: Places,
    check: impl Fn() -> Result<(), E>,
) -> Result<Vec<u64>, E> {
    let (mut totals, mut free) = (vec![[0u128; LANES]; fields.len()], Vec::new());
    let mut buffers = Default::default();
    shape.place(&mut start, &mut |places, rotations| {
        free.clear();
        free.extend((0..shape.q * shape.singles.min(1)).filter(|it| !places.contains(it)));
        for (field, totals) in fields.iter().zip(&mut totals) {
            let mut adding = Adding {
                placed: Placed {
                    field,
                    shape,
                    places,
                    free: &free,
                },
                moments,
                buffers: &mut buffers,
                total: Total::default(),
            };
            run_wide(&mut adding);
            (totals.iter_mut().zip(adding.total))
                .for_each(|(all, it)| *all += it * rotations as u128);
        }
        check()
    })?;
    let primes = fields.iter().flat_map(|field| field.moduli.primes);
    let residue =
        |(&total, p): (&u128, u64)| (total % u128::from(p)) as u64 * (shape.orders() % p) % p;
    Ok(totals
        .as_flattened()
        .iter()
        .zip(primes)
        .map(residue)
        .collect())
}
