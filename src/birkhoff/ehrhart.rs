//! The Ehrhart polynomial of the Birkhoff polytope (Beck and Pixton 2003): H_n(r) is the number of
//! n x n matrices of non-negative integers whose rows and columns all add up to r.

use std::collections::HashMap;
use std::fmt;
use std::path::Path;

use num_bigint::{BigInt, BigUint};
use num_rational::Ratio;
use num_traits::{One, Zero};

use super::shape::MAX_ORDER;
use super::square::Square;
use crate::build::open_mended;
use crate::error::{Error, ErrorKind, Result};
use crate::message::message;
use crate::options::{Context, Options};
use crate::plan::out_of_reach;
use crate::settings::FORCE;
use crate::store::{Folder, Reader, Writer};
use crate::sweep::product;
use crate::words::{DAY, duration};

/// One more value is counted as a check, unasked, if it is forecast to take less than this.
const CHEAP_SECONDS: f64 = 5.0;

/// A fraction in lowest terms. It is displayed as `65/18`, or as `1` if it is whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fraction(Ratio<BigInt>);

impl Fraction {
    /// The numerator, which carries the sign.
    pub fn numerator(&self) -> &BigInt {
        self.0.numer()
    }

    /// The denominator, which is positive.
    pub fn denominator(&self) -> &BigInt {
        self.0.denom()
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The outcome of [`ehrhart`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ehrhart {
    /// The coefficients of H_n(r), by ascending power of r.
    pub coefficients: Vec<Fraction>,
    /// The Euclidean volume: the relative one times n^(n-1).
    pub volume: Fraction,
    /// The volume in units of the polytope's own lattice: the leading coefficient.
    pub relative_volume: Fraction,
    /// The relative volume times ((n-1)^2)!.
    pub normalized_volume: BigUint,
    /// The r at which the polynomial was compared with one more count.
    pub checked_at: Option<u32>,
}

/// The Ehrhart polynomial and the volume of the polytope of doubly stochastic n x n matrices.
///
/// Counts H_n(r) for r up to C(n-1, 2); Stanley's zeros and symmetry give the rest. One more
/// value is counted as a check if that is cheap, or if `always_check` is set. With a `table`,
/// finished work is kept there every few minutes, so that a long run resumes.
///
/// ```
/// let b4 = fixmat::ehrhart(4, None, false, &fixmat::Options::new())?;
/// assert_eq!(b4.coefficients[1].to_string(), "65/18");
/// assert_eq!(b4.normalized_volume, 352u32.into());
/// # Ok::<(), fixmat::Error>(())
/// ```
pub fn ehrhart(
    n: u32,
    table: Option<&Path>,
    always_check: bool,
    options: &Options,
) -> Result<Ehrhart> {
    let mut context = Context::new(options)?;
    let (mut known, mut folder) = (HashMap::new(), None);
    if let Some(path) = table {
        context = context.spilling_beside(path);
        folder = Folder::is_at(path)
            .then(|| Folder::open(path))
            .transpose()?;
        let table = match &folder {
            Some(folder) => Some(open_mended(&context, folder)?),
            None => Reader::open_if_present(path, &context)?,
        };
        if let Some(table) = table {
            known.extend(table.results()?);
        }
    }
    let squares = choose_squares(&context, n, always_check, &known)?;
    let needed = Square::needed(n);
    let unknown = squares
        .iter()
        .any(|square| !known.contains_key(&square.key()));
    let writer = table
        .filter(|_| unknown && folder.is_none())
        .map(|path| Writer::open(path, &context))
        .transpose()?;
    let keep = |root, count: &BigUint| match (&writer, &folder) {
        (Some(writer), _) => writer
            .put_result(root, count)
            .and_then(|()| writer.commit()),
        (_, Some(folder)) => folder.put_result(&context, root, count),
        _ => Ok(()),
    };
    let counted = count_all(&context, &squares, known, keep);
    let values = match writer {
        Some(writer) => writer.close_after(counted)?,
        None => counted?,
    };
    let coefficients = interpolate(n, &values[..=needed as usize]);
    let checked_at = (values.len() > needed as usize + 1).then_some(needed + 1);
    if let Some(r) = checked_at
        && evaluate(&coefficients, r) != Ratio::from(BigInt::from(values[r as usize].clone()))
    {
        let message =
            format!("the polynomial misses the counted H_{n}({r}); run again with a new table");
        return Err(Error::new(ErrorKind::Damaged, message));
    }
    let leading = coefficients[coefficients.len() - 1].clone();
    let normalized = &leading * BigInt::from(product(1, coefficients.len() as u64 - 1));
    Ok(Ehrhart {
        volume: Fraction(&leading * BigInt::from(n).pow(n - 1)),
        relative_volume: Fraction(leading),
        normalized_volume: normalized.to_integer().magnitude().clone(),
        coefficients: coefficients.into_iter().map(Fraction).collect(),
        checked_at,
    })
}

/// The squares to count, by rising sum from 1; refuses if they are out of reach.
pub(crate) fn choose_squares(
    context: &Context,
    n: u32,
    always_check: bool,
    known: &HashMap<u128, BigUint>,
) -> Result<Vec<Square>> {
    if n == 0 {
        return Err(Error::input("the Birkhoff polytope needs N of 1 or more"));
    }
    if n > MAX_ORDER {
        return Err(out_of_reach(format!(
            "N = {n} passes the limit of {MAX_ORDER}, which would already take centuries"
        )));
    }
    let mut squares = Vec::from_iter((1..).map_while(|r| Square::new(n, r)));
    let seconds =
        |it: &Square| it.missing(known).count() as f64 * it.piece_seconds() / context.speedup();
    squares.pop_if(|check| !always_check && seconds(check) > CHEAP_SECONDS);
    let seconds: f64 = squares.iter().map(seconds).sum();
    if seconds > DAY && !context.forced() {
        return Err(out_of_reach(message!(
            "N = {n} would take about {}, and the limit is one day; {} starts it regardless",
            duration(seconds),
            FORCE
        )));
    }
    Ok(squares)
}

/// H_n(0), which is 1, and the count of each of the `squares`.
fn count_all(
    context: &Context,
    squares: &[Square],
    mut known: HashMap<u128, BigUint>,
    keep: impl Fn(u128, &BigUint) -> Result<()>,
) -> Result<Vec<BigUint>> {
    let total: f64 = squares.iter().map(|square| square.seconds).sum();
    let (mut values, mut done) = (vec![BigUint::one()], 0.0);
    for square in squares {
        let missing = Vec::from_iter(square.missing(&known));
        done += square.seconds - missing.len() as f64 * square.piece_seconds();
        for piece in missing {
            let report =
                |share| context.report("counting", (done + share * square.piece_seconds()) / total);
            let count = square.count(context, piece, report)?;
            keep(square.key_of(piece), &count)?;
            known.insert(square.key_of(piece), count);
            done += square.piece_seconds();
        }
        values.push(match known.get(&square.key()) {
            Some(value) => value.clone(),
            None => {
                let pieces = (0..square.pieces).map(|it| &known[&square.key_of(it)]);
                let value = square.join(pieces.sum());
                keep(square.key(), &value)?;
                value
            }
        });
    }
    Ok(values)
}

/// The polynomial of degree (n-1)^2 with H(r) = `values[r]`, H(-1) = ... = H(1-n) = 0 and
/// H(-n-r) = (-1)^(n-1) H(r), by Newton's forward differences.
fn interpolate(n: u32, values: &[BigUint]) -> Vec<Ratio<BigInt>> {
    let positive = values.iter().cloned().map(BigInt::from);
    let mirrored = positive
        .clone()
        .rev()
        .map(|value| if n.is_multiple_of(2) { -value } else { value });
    let zeros = (1..n).map(|_| BigInt::zero());
    let mut differences: Vec<BigInt> = mirrored.chain(zeros).chain(positive).collect();
    let first = 1 - i64::from(n) - values.len() as i64;
    let degree = (n as usize - 1).pow(2);
    let mut coefficients = vec![Ratio::zero(); degree + 1];
    // (r - first)(r - first - 1)..., with k factors, and k!.
    let (mut falling, mut factorial) = (vec![BigInt::one()], BigInt::one());
    for k in 0..=degree {
        for (coefficient, term) in coefficients.iter_mut().zip(&falling) {
            *coefficient += Ratio::new(term * &differences[0], factorial.clone());
        }
        differences = differences
            .windows(2)
            .map(|pair| &pair[1] - &pair[0])
            .collect();
        falling.insert(0, BigInt::zero());
        for i in 0..=k {
            falling[i] = &falling[i] - &falling[i + 1] * (first + k as i64);
        }
        factorial *= k + 1;
    }
    coefficients
}

fn evaluate(coefficients: &[Ratio<BigInt>], r: u32) -> Ratio<BigInt> {
    let terms = coefficients.iter().rev();
    terms.fold(Ratio::zero(), |sum, coefficient| {
        sum * BigInt::from(r) + coefficient
    })
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    #[test]
    fn a_value_resumes_from_its_kept_pieces() {
        let context = Context::new(&Options::new()).unwrap();
        let mut square = Square::new(4, 3).unwrap();
        square.pieces = 5;
        let run = |known| {
            let kept = RefCell::new(Vec::new());
            let keep = |key, count: &BigUint| {
                kept.borrow_mut().push((key, count.clone()));
                Ok(())
            };
            let values = count_all(&context, std::slice::from_ref(&square), known, keep).unwrap();
            assert_eq!(values[1], 2008u32.into());
            kept.into_inner()
        };
        let all = run(HashMap::new());
        assert_eq!(all.len(), 6);
        for stopped in 0..=6 {
            assert_eq!(
                run(all[..stopped].iter().cloned().collect()),
                all[stopped..]
            );
        }
    }
}
