//! Samples and listings, which go into an array of R's own.

use fixmat::front::{Given, Request, label, require_room, sparse_samples};
use fixmat::{NullModel, Order, Problem};

use crate::bridge::R;
use crate::session::{Outcome, Session, Stop};
use crate::value::{Answer, Value};

pub fn sample(request: &Request, session: &mut Session) -> Outcome {
    let samples = request.samples()?;
    let n = samples.end - samples.start;
    let given = resolve(request, session, n, false)?;
    let (length, shape) = (length(&given.problem, n)?, shape(&given.problem, n)?);
    R::give_array(session, &shape, length, |session, cells| {
        let model = model(request, session, &given)?;
        request.run(session, |it| {
            let (model, seed) = (model.with_options(it.options())?, it.seed());
            model.fill(seed, samples.start, Order::ColumnMajor, cells)
        })
    })
}

/// The shape, and the rows, the columns and the values of each sample's entries.
pub fn sparse(request: &Request, session: &mut Session) -> Outcome {
    let samples = request.samples()?;
    let n = samples.end - samples.start;
    let given = resolve(request, session, n, true)?;
    let model = model(request, session, &given)?;
    let drawn = request.run(session, |it| {
        sparse_samples(
            &model.with_options(it.options())?,
            it.seed(),
            samples.start,
            n,
        )
    })?;
    let sample = |[rows, cols, values]: [Vec<u32>; 3]| {
        let places = [rows, cols]
            .map(|all| Value::Integers(all.into_iter().map(u32::cast_signed).collect()));
        Value::unnamed(
            places
                .into_iter()
                .chain([Value::doubles(values.into_iter().map(f64::from))]),
        )
    };
    session.r.give(&Value::list([
        ("shape", shape(&given.problem, n)?),
        ("samples", Value::unnamed(drawn.into_iter().map(sample))),
    ]))
}

/// Fails unless `n` samples can be held at once.
fn resolve(request: &Request, session: &mut Session, n: u64, sparse: bool) -> Outcome<Given> {
    request.run(session, |it| {
        let given = it.resolve()?;
        require_room::<u32>(&given.problem, n, sparse).map(|()| given)
    })
}

/// It tells the user what holds for its samples.
fn model(request: &Request, session: &mut Session, given: &Given) -> Outcome<NullModel> {
    let model = request.run(session, |it| it.model(given))?;
    let what = [("what", Value::text("guarantee"))];
    (session.r).tell(&Value::record(label(model.guarantee()), what))?;
    Ok(model)
}

pub fn enumerate(request: &Request, session: &mut Session) -> Outcome {
    let (listed, problem) = request.run(session, |it| it.list(Order::ColumnMajor))?;
    let n = (listed.len() / (problem.rows().len() * problem.cols().len())) as u64;
    // R's array is a second copy.
    length(&problem, 2 * n)?;
    R::give_array(session, &shape(&problem, n)?, listed.len(), |_, cells| {
        cells.copy_from_slice(&listed);
        Ok(())
    })
}

/// The cells of an array of `n` matrices, if R and the memory can hold it.
fn length(problem: &Problem, n: u64) -> Outcome<usize> {
    problem.buffer_len::<u32>(n)?;
    problem.buffer_len::<i32>(n).map_err(|_| {
        Stop::input(
            "the margins allow an entry that is too large for R's integers, which end at \
             2^31 - 1; the fixmat command can write such matrices",
        )
    })
}

/// The dim and dimnames of an array of `n` matrices.
pub fn shape(problem: &Problem, n: u64) -> Outcome<Answer> {
    let dim = [problem.rows().len() as u64, problem.cols().len() as u64, n];
    let dim: Result<Vec<_>, _> = dim.into_iter().map(i32::try_from).collect();
    let dim = dim.map_err(|_| {
        Stop::input("an R array holds at most 2^31 - 1 matrices; ask for fewer at a time")
    })?;
    let dimnames = match [problem.row_labels(), problem.col_labels()] {
        [None, None] => Value::Null,
        [rows, cols] => Value::unnamed([rows, cols, None].map(Value::labels)),
    };
    Ok(Value::unnamed([Value::Integers(dim.into()), dimnames]))
}
