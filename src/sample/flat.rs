//! Matrices in flat vectors, as the packages hold them.

use super::model::NullModel;
use crate::build::count;
use crate::enumerate::{count_up_to, enumerate};
use crate::error::{Error, ErrorKind, Result};
use crate::message::message;
use crate::options::{Context, Options};
use crate::problem::{Element, Matrix, Order, Problem, total};
use crate::settings::{LIMIT, SPARSE};
use crate::system;

/// Listing this number of matrices is quicker than counting may be.
const FEW: u64 = 1 << 20;

/// How many cells are listed between reports of progress.
const CELLS_A_REPORT: usize = 1 << 16;

/// The matrices of [`enumerate`], up to `limit` of them, one after another and each in `order`.
///
/// Fails before it lists any if they are too many for the memory, or if the margins allow an entry
/// that `T` cannot hold.
pub fn enumerate_flat<T: Element>(
    problem: &Problem,
    limit: Option<u64>,
    order: Order,
    options: &Options,
) -> Result<Vec<T>> {
    problem.buffer_len::<T>(0)?;
    let (context, room) = (Context::new(options)?, problem.room_for::<T>());
    let too_many = || {
        let message = message!(
            "the result is too large for memory: there are too many matrices; set {} to list \
             fewer",
            LIMIT
        );
        Error::too_large(message)
    };
    let matrices = listed(problem, limit.unwrap_or(u64::MAX), room, options)?;
    let len = problem.buffer_len::<T>(matrices).map_err(|_| too_many())?;
    let (mut out, cells) = (Vec::new(), problem.cells());
    out.try_reserve_exact(len).map_err(|_| too_many())?;
    let between_reports = CELLS_A_REPORT.div_ceil(cells) as u64;
    for (listed, matrix) in (0..matrices).zip(enumerate(problem)?) {
        options.check()?;
        if listed % between_reports == 0 {
            context.report("enumerating", listed as f64 / matrices as f64);
        }
        let at = out.len();
        out.resize(at + cells, T::from_entry(0));
        matrix.copy_unchecked(order, &mut out[at..]);
    }
    Ok(out)
}

/// The rows, the columns and the values of the entries of a matrix that are not 0, row by row.
pub type Entries = [Vec<u32>; 3];

/// Fails unless this number of `samples` can be held at once as `T`, `sparse` or not.
pub fn require_room<T: Element>(problem: &Problem, samples: u64, sparse: bool) -> Result<()> {
    if !sparse {
        problem.require_dense(message!(
            "pass {} for samples that hold only the ones",
            SPARSE
        ))?;
        return problem.buffer_len::<T>(samples).map(drop);
    }
    problem.require_size()?;
    problem.require_entries_fit::<T>()?;
    // The package makes a copy of its own, with an object around it and the start of each line.
    let entries = total(problem.rows()).min(problem.cells() as u64);
    let lines = (problem.rows().len() + problem.cols().len()) as u64;
    let room = system::memory_limit() / (24 * entries + 4 * lines + 1500);
    if samples > room {
        return Err(Error::too_large(format!(
            "the result is too large for memory, which holds at most {room} such sparse matrices; \
             ask for fewer at a time"
        )));
    }
    Ok(())
}

/// The entries of `n` samples of `seed`, from number `start` on.
pub fn sparse_samples(model: &NullModel, seed: u64, start: u64, n: u64) -> Result<Vec<Entries>> {
    let add = |some: &mut Vec<Entries>, _, matrix: &Matrix| {
        let each = matrix.entries().map(|(i, j, it)| (i as u32, j as u32, it));
        some.push(<(Vec<_>, Vec<_>, Vec<_>)>::from_iter(each).into());
    };
    let (mut all, how) = (Vec::new(), (false, model.problem().size()));
    let keep = |some| {
        all.extend(some);
        Ok(())
    };
    model.fold(
        seed,
        NullModel::range(start, n)?,
        how,
        |_| Vec::new(),
        add,
        keep,
    )?;
    Ok(all)
}

/// How many matrices a listing of up to `limit` has. It goes through at most `most` to tell,
/// and gives `limit` where they are more and cannot be counted.
pub(crate) fn listed(problem: &Problem, limit: u64, most: u64, options: &Options) -> Result<u64> {
    let check = || options.check();
    let by_listing = limit <= most || problem.mask().is_some();
    let up_to = limit.min(if by_listing { most } else { FEW });
    let found = match count_up_to(problem, up_to, &check)? {
        None if !by_listing => match count(problem, options) {
            Err(error) if error.kind() == ErrorKind::OutOfReach => None,
            counted => u64::try_from(counted?).ok(),
        },
        found => found,
    };
    Ok(found.map_or(limit, |found| found.min(limit)))
}
