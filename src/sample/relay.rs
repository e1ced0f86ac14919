//! Working on all threads and delivering in order, without a thread that waits for another.
//!
//! The thread that finishes the next result in line delivers it, mostly from its own cache, and
//! then those that were waiting behind it. Each delivery makes room for one more job.

use std::collections::BTreeMap;
use std::iter::Enumerate;
use std::sync::Mutex;

use crate::error::Result;
use crate::options::lock;

/// Does `work` for all `jobs` in the current pool, and hands the results to `deliver` in order, up
/// to the first failure. At most `held` jobs are begun and not yet delivered.
pub fn relay<J, T: Send>(
    jobs: impl Iterator<Item = J> + Send,
    held: usize,
    work: impl Fn(J) -> Result<T> + Sync,
    deliver: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    let relay = Relay {
        line: Mutex::new(Line {
            jobs: Some(jobs.enumerate()),
            finished: BTreeMap::new(),
            next: 0,
            outcome: Ok(()),
        }),
        work,
        deliver: Mutex::new(deliver),
    };
    rayon::scope(|scope| (0..held).for_each(|_| scope.spawn(|scope| relay.turn(scope))));
    std::mem::replace(&mut lock(&relay.line).outcome, Ok(()))
}

struct Relay<I, T, W, D> {
    line: Mutex<Line<I, T>>,
    work: W,
    deliver: Mutex<D>,
}

struct Line<I, T> {
    /// The jobs that are not begun; `None` after a failure.
    jobs: Option<Enumerate<I>>,
    finished: BTreeMap<usize, Result<T>>,
    /// The number of the first job that is not delivered. While its result is being delivered it is
    /// not in `finished`, so no other thread delivers.
    next: usize,
    outcome: Result<()>,
}

impl<I, T, W, D> Relay<I, T, W, D>
where
    I: Iterator + Send,
    T: Send,
    W: Fn(I::Item) -> Result<T> + Sync,
    D: FnMut(T) -> Result<()> + Send,
{
    /// Does one job, and delivers what it can.
    fn turn<'a>(&'a self, scope: &rayon::Scope<'a>) {
        let Some((number, job)) = lock(&self.line).jobs.as_mut().and_then(Iterator::next) else {
            return;
        };
        let result = (self.work)(job);
        let mut line = lock(&self.line);
        line.jobs.take_if(|_| result.is_err());
        line.finished.insert(number, result);
        while let Some(result) = line.take_next() {
            drop(line);
            let delivered = result.and_then(&mut *lock(&self.deliver));
            line = lock(&self.line);
            if delivered.is_err() {
                (line.jobs, line.outcome) = (None, delivered);
                return;
            }
            line.next += 1;
            scope.spawn(|scope| self.turn(scope));
        }
    }
}

impl<I, T> Line<I, T> {
    fn take_next(&mut self) -> Option<Result<T>> {
        self.finished.remove(&self.next)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::SeqCst;

    use super::*;
    use crate::error::Error;

    #[test]
    fn results_come_in_order_up_to_a_failure_and_few_are_held() {
        for (threads, held) in [(1, 1), (1, 8), (4, 1), (4, 3), (4, 32)] {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            for (bad_job, bad_delivery) in [(500, 500), (0, 500), (77, 500), (90, 80)] {
                let (out, mut delivered) = (AtomicUsize::new(0), Vec::new());
                let unless = |bad: usize, job: usize| match job < bad {
                    true => Ok(job),
                    false => Err(Error::input(job.to_string())),
                };
                let work = |job: usize| {
                    assert!(out.fetch_add(1, SeqCst) < held);
                    (0..job % 5).for_each(|_| std::thread::yield_now());
                    unless(bad_job, job)
                };
                let deliver = |job| {
                    delivered.push(unless(bad_delivery, job)?);
                    out.fetch_sub(1, SeqCst);
                    Ok(())
                };
                let outcome = pool.install(|| relay(0..500, held, work, deliver));
                let end = bad_job.min(bad_delivery);
                assert_eq!(delivered, Vec::from_iter(0..end));
                let failure = outcome.err().map(|error| error.to_string());
                assert_eq!(failure, (end < 500).then(|| end.to_string()));
            }
        }
    }
}
