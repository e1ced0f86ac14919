//! Lists every matrix, without ever meeting a dead end.

mod cycles;
mod graphs;
mod rows;

use crate::error::Result;
use crate::problem::{Matrix, Problem};

/// Every matrix of the problem, once each; none if the count is 0. It honours forbidden cells and
/// strata.
///
/// It needs no table and counts nothing, so the first matrices come at once even where counting
/// is out of reach. Their order is fixed within a release, and far from random.
/// Fails only if the matrix would pass the limit on cells.
///
/// ```
/// use fixmat::{Kind, Problem};
///
/// let problem = Problem::new(Kind::Binary, vec![1, 2, 1], vec![1, 2, 1])?;
/// assert_eq!(fixmat::enumerate(&problem)?.count(), 5);
/// # Ok::<(), fixmat::Error>(())
/// ```
pub fn enumerate(problem: &Problem) -> Result<impl Iterator<Item = Matrix> + use<>> {
    let (mut listing, mut started) = (Listing::new(problem)?, false);
    Ok(std::iter::from_fn(move || {
        let started = std::mem::replace(&mut started, true);
        listing.take_if(|listing| started && !listing.advance());
        listing.as_ref().map(Listing::matrix)
    }))
}

/// The number of matrices, unless it is above `most`. `check` is called often, and may fail.
pub(crate) fn count_up_to(
    problem: &Problem,
    most: u64,
    check: &dyn Fn() -> Result<()>,
) -> Result<Option<u64>> {
    let Some(listing) = Listing::new(problem)? else {
        return Ok(Some(0));
    };
    let mut product = 1;
    for mut part in listing.parts {
        let mut count = 1;
        while count <= most / product && part.advance() {
            check()?;
            count += 1;
        }
        if count > most / product {
            return Ok(None);
        }
        product *= count;
    }
    Ok(Some(product))
}

/// The strata's matrices, as the wheels of an odometer.
struct Listing {
    problem: Problem,
    parts: Vec<Search>,
    /// Each part at its first matrix.
    firsts: Vec<Search>,
    blank: Matrix,
}

impl Listing {
    /// Starts at the first matrix, if there is one.
    fn new(problem: &Problem) -> Result<Option<Self>> {
        if problem.holds().is_some() {
            problem.require_plain_null()?;
        }
        let blank = Matrix::zeros(problem.rows().len(), problem.cols().len())?;
        if problem.obstacle().is_some() {
            return Ok(None);
        }
        let parts = problem.parts()?;
        let parts = parts.iter().map(Search::new).collect::<Result<Vec<_>>>()?;
        Ok(Some(Self {
            problem: problem.clone(),
            firsts: parts[1..].to_vec(),
            parts,
            blank,
        }))
    }

    fn advance(&mut self) -> bool {
        for (part, first) in self.parts[1..].iter_mut().zip(&self.firsts).rev() {
            if part.advance() {
                return true;
            }
            part.clone_from(first);
        }
        self.parts[0].advance()
    }

    fn matrix(&self) -> Matrix {
        if self.problem.is_one_part() {
            return self.parts[0].matrix().clone();
        }
        let (mut whole, parts) = (self.blank.clone(), self.parts.iter().map(Search::matrix));
        self.problem.join(&Vec::from_iter(parts), &mut whole);
        whole
    }
}

/// A place in the list of a problem without strata.
#[derive(Clone)]
enum Search {
    Rows(rows::Search),
    Cycles(cycles::Search),
    Graphs(graphs::Search),
}

impl Search {
    fn new(problem: &Problem) -> Result<Self> {
        Ok(match problem.mask() {
            None if problem.is_undirected() => Self::Graphs(graphs::Search::new(problem)?),
            None => Self::Rows(rows::Search::new(problem)?),
            Some(_) => Self::Cycles(cycles::Search::new(problem)?),
        })
    }

    /// Moves to the next matrix, if there is one.
    fn advance(&mut self) -> bool {
        match self {
            Self::Rows(search) => search.advance(),
            Self::Cycles(search) => search.advance(),
            Self::Graphs(search) => search.advance(),
        }
    }

    fn matrix(&self) -> &Matrix {
        match self {
            Self::Rows(search) => &search.matrix,
            Self::Cycles(search) => &search.flow.matrix,
            Self::Graphs(search) => &search.matrix,
        }
    }
}
