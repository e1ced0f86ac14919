use num_bigint::BigUint;

use super::field::Field;
use super::leaves::{Leaves, Placed, Total};
use super::moments::Moments;
use super::shape::{MAX_ORDER, Shape};
use super::square::Square;
use crate::modular::{Job, LANES, Lanes, Portable, Vectors, run_wide};
use crate::options::Context;
use crate::options::Options;
use crate::problem::{Kind, Problem};

fn counted(square: &Square) -> BigUint {
    let context = Context::new(&Options::new().threads(2)).unwrap();
    let piece = |piece| square.count(&context, piece, |_| ()).unwrap();
    square.join((0..square.pieces).map(piece).sum())
}

#[test]
fn values_are_those_of_the_sweep_in_any_number_of_pieces() {
    for n in 1..=MAX_ORDER {
        for r in 1..=(Square::needed(n) + 1).min(60 / n) {
            let sums = vec![r; n as usize];
            let problem = Problem::new(Kind::Integer, sums.clone(), sums).unwrap();
            let mut square = Square::new(n, r).unwrap();
            if n > 1 {
                square.pieces = 1 + (n + r) % 3;
            }
            assert_eq!(
                counted(&square),
                crate::count(&problem, &Options::new()).unwrap(),
                "H_{n}({r})"
            );
        }
    }
}

#[test]
fn pieces_have_keys_of_their_own() {
    let square = Square::new(13, 67).unwrap();
    let keys = (0..square.pieces)
        .map(|piece| square.key_of(piece))
        .chain([square.key()]);
    assert!(square.pieces > 1);
    assert_eq!(
        std::collections::HashSet::<_>::from_iter(keys).len(),
        square.pieces as usize + 1
    );
}

/// Adds up one placement in both ways.
struct Both<'a>(Placed<'a>, &'a Moments, [Total; 2]);

impl Job for Both<'_> {
    #[inline(always)]
    fn run(&mut self, vectors: impl Vectors) {
        let Self(placed, moments, totals) = self;
        let m = placed.field.moduli.modulo(vectors);
        *totals = Default::default();
        Leaves::default().add_up(m, *placed, &mut totals[0]);
        moments.add_up(m, *placed, &mut Default::default(), &mut totals[1]);
    }
}

#[test]
fn moments_agree_with_leaves_on_all_vectors() {
    let (n, q, mut compared) = (12, 14, 0);
    let primes = Square::new(12, 13).unwrap().primes().as_chunks().0[0];
    let field = Field::new(n, q, primes);
    // With the root that is repeated seven times, the moments grow as far as they may.
    for shape in Shape::all(n, q)
        .iter()
        .filter(|it| it.terms() <= 4 || it.repeats == [7])
    {
        let (places, moments) = (&[0, 5, 3, 11][..shape.repeats.len()], Moments::new(shape));
        let free = &Vec::from_iter((0..q).filter(|it| !places.contains(it)));
        let mut both = Both(
            Placed {
                field: &field,
                shape,
                places,
                free,
            },
            &moments,
            Default::default(),
        );
        both.run(Portable);
        let portable = both.2;
        let [leaves, moments] = portable.map(|total| {
            Vec::from_iter(total.iter().zip(primes).map(|(it, p)| it % u128::from(p)))
        });
        assert_eq!(leaves, moments, "{:?}", shape.repeats);
        run_wide(&mut both);
        assert_eq!(both.2, portable);
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has it.
            unsafe { crate::modular::x86::with_avx2(&mut both) };
            assert_eq!(both.2, portable);
        }
        compared += 1;
    }
    assert_eq!(compared, 12);
}

#[test]
fn the_largest_sum_is_reduced_below_the_bound() {
    let field = Field::new(2, 2, Square::new(2, 1).unwrap().primes().as_chunks().0[0]);
    let reduced = field
        .moduli
        .modulo(Portable)
        .reduce(Lanes([(1 << 63) - 1; LANES]));
    for (it, p) in reduced.0.into_iter().zip(field.moduli.primes) {
        assert!(it < 5 << 29 && (it << 32) % p == ((1 << 63) - 1) % p);
    }
}
