//! Samples and listings, which go into an array of R's own.

use fixmat::front::{Request, label};
use fixmat::{Order, Problem};

use crate::bridge::R;
use crate::session::{Outcome, Session, Stop};
use crate::value::{Answer, Value};

pub fn sample(request: &Request, session: &mut Session) -> Outcome {
    let samples = request.samples()?;
    let given = request.run(session, Request::resolve)?;
    let n = samples.end - samples.start;
    let (length, shape) = (length(&given.problem, n)?, shape(&given.problem, n)?);
    R::give_array(session, &shape, length, |session, cells| {
        let model = request.run(session, |it| it.model(&given))?;
        let what = [("what", Value::text("guarantee"))];
        session
            .r
            .ask(&Value::record(label(model.guarantee()), what), 0)?;
        request.run(session, |it| {
            let (model, seed) = (model.with_options(&it.options)?, it.seed()?);
            model.fill(seed, samples.start, Order::ColumnMajor, cells)
        })
    })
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
