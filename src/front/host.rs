//! Running a call for an interpreter, which may be touched only on its own thread.
//!
//! The work runs on a second thread and sends requests. The calling thread serves them, and looks
//! for an interrupt in between.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::meter::Meter;
use super::request::Request;
use crate::error::{Error, ErrorKind, Result};
use crate::message::{Message, Tone};
use crate::options::{Evaluated, Evaluation, Options, Progress, lock};
use crate::problem::{Matrix, Problem};

/// How long the host goes without a check, and about how long it evaluates at a time.
const TICK: Duration = Duration::from_millis(50);

/// What a main thread usually has, since the work would otherwise run there.
const STACK: usize = 8 << 20;

/// An interpreter that calls the library.
///
/// Its methods run on the thread that made the call. The first error that one of them returns
/// cancels the work, and is the call's result.
pub trait Caller {
    type Error;

    /// Called about every 50 ms. Fails if the user wants to stop.
    fn check(&mut self) -> Result<(), Self::Error>;

    /// Writes progress to the console as it is: it has its own `\r` or `\n`.
    fn show(&mut self, text: &str) -> Result<(), Self::Error>;

    /// Whether the console can redraw a line after `\r`, and so show a bar.
    fn redraws(&self) -> bool;

    fn say(&mut self, tone: Tone, text: String) -> Result<(), Self::Error>;

    /// The caller's own error for `error`, which in its words is `text`.
    fn fail(&self, error: &Error, text: String) -> Self::Error;

    /// The values for some matrices of `problem`, of the statistic at this position among those of a
    /// test. The first call also gives the names of its entries, if it has any.
    ///
    /// The observed matrix comes first, alone. The others follow in order, in batches that take
    /// about 50 ms. A chain's first samples also come before the rest as they were half way. If
    /// the values are too many to be kept, all samples may come a second time.
    fn evaluate(
        &mut self,
        statistic: usize,
        matrices: &[Matrix],
        problem: &Problem,
    ) -> Result<Evaluated, Self::Error>;
}

enum Errand {
    Say(Tone, Message),
    Values(Box<Evaluation>, Sender<Evaluated>),
    Done,
}

impl Request {
    /// Runs `work` on another thread, and serves `host` on this one until it has ended.
    ///
    /// `work` gets the request with this call's cancellation, progress and messages. A table or
    /// model from an earlier call takes them through its `with_options`. A panic becomes an error.
    pub fn run<H: Caller, T: Send>(
        &self,
        host: &mut H,
        work: impl FnOnce(&Self) -> Result<T> + Send,
    ) -> Result<T, H::Error> {
        let (sender, requests) = mpsc::channel();
        let (cancel, latest) = (Arc::<AtomicBool>::default(), Arc::<Mutex<_>>::default());
        let mut request = self.clone();
        request.study.options =
            connected(self.options(), &sender, &latest).cancel_on(cancel.clone());
        let outcome = thread::scope(|scope| {
            let worker = thread::Builder::new().stack_size(STACK);
            let worker = worker.spawn_scoped(scope, || {
                let outcome = catch_unwind(AssertUnwindSafe(|| work(&request)));
                let _ = sender.send(Errand::Done);
                outcome
            });
            let worker = match worker {
                Ok(worker) => worker,
                Err(cause) => return Ok(Err(Error::io("start a thread", &cause))),
            };
            let server = Server {
                meter: Meter::new(host.redraws()),
                host,
                request: self,
                latest: &latest,
                unfinished: Some(&cancel),
                evaluated: None,
                checked: Instant::now(),
                batches: Vec::new(),
            };
            server.run(requests)?;
            Ok(worker.join().flatten().unwrap_or_else(|panic| {
                let text = (panic.downcast_ref::<String>().map(String::as_str))
                    .or(panic.downcast_ref::<&str>().copied());
                let message = format!("a bug in fixmat: {}", text.unwrap_or("it panicked"));
                Err(Error::new(ErrorKind::Io(io::ErrorKind::Other), message))
            }))
        });
        outcome?.map_err(|error| host.fail(&error, self.wording.of(&error)))
    }
}

/// `options` whose callbacks lead to the calling thread.
fn connected(
    options: &Options,
    requests: &Sender<Errand>,
    latest: &Arc<Mutex<Option<Progress>>>,
) -> Options {
    let (notes, requests, latest) = (requests.clone(), requests.clone(), latest.clone());
    (options.clone())
        // A worker never waits to report.
        .on_progress(move |progress| drop(latest.try_lock().map(|mut it| *it = Some(progress))))
        .on_message(move |tone, message| drop(notes.send(Errand::Say(tone, message))))
        .evaluating(move |evaluation| {
            let (reply, values) = mpsc::channel();
            requests
                .send(Errand::Values(evaluation.into(), reply))
                .ok()?;
            values.recv().ok()
        })
}

/// The calling thread's side.
struct Server<'a, H> {
    host: &'a mut H,
    request: &'a Request,
    meter: Meter,
    latest: &'a Mutex<Option<Progress>>,
    /// The flag that cancels the work, until it has ended.
    unfinished: Option<&'a AtomicBool>,
    /// How far the host's statistic has come. Sampling runs ahead of it, and so is not shown.
    evaluated: Option<Progress>,
    checked: Instant,
    /// For each statistic, how many matrices it gets at a time.
    batches: Vec<usize>,
}

impl<H: Caller> Server<'_, H> {
    /// Dropping `requests` at the end lets go of any thread that waits for values.
    fn run(mut self, requests: Receiver<Errand>) -> Result<(), H::Error> {
        let served = self.serve(&requests);
        served.and(self.clear())
    }

    fn serve(&mut self, requests: &Receiver<Errand>) -> Result<(), H::Error> {
        loop {
            match requests.recv_timeout(TICK) {
                Ok(Errand::Done) => {
                    self.unfinished = None;
                    return Ok(());
                }
                Ok(Errand::Say(tone, _)) if self.request.study.quiet && tone != Tone::Warning => {}
                Ok(Errand::Say(tone, message)) => {
                    self.clear()?;
                    self.host.say(tone, self.request.wording.of(message))?;
                }
                Ok(Errand::Values(asked, reply)) => drop(reply.send(self.evaluate(&asked)?)),
                Err(_) => {}
            }
            self.tick()?;
        }
    }

    fn tick(&mut self) -> Result<(), H::Error> {
        if self.checked.elapsed() < TICK {
            return Ok(());
        }
        self.checked = Instant::now();
        self.host.check()?;
        let progress = self
            .evaluated
            .or(*lock(self.latest))
            .filter(|_| !self.request.study.quiet);
        let text = progress.and_then(|progress| self.meter.update(progress));
        text.map_or(Ok(()), |text| self.host.show(&text))
    }

    fn clear(&mut self) -> Result<(), H::Error> {
        (self.meter.clear()).map_or(Ok(()), |text| self.host.show(&text))
    }

    fn evaluate(&mut self, asked: &Evaluation) -> Result<Evaluated, H::Error> {
        let (statistic, all) = (asked.statistic, &asked.matrices[..]);
        (self.batches).resize(self.batches.len().max(statistic + 1), 1);
        let (mut values, mut names, mut done) = (Vec::new(), None, 0);
        while done < all.len() {
            let (left, started) = (&all[done..], Instant::now());
            let batch = &left[..left.len().min(self.batches[statistic])];
            let found;
            (found, names) = self.host.evaluate(statistic, batch, &asked.problem)?;
            let each = (asked.entries).unwrap_or_else(|| names.as_ref().map_or(1, Vec::len));
            if found.len() != each * batch.len() {
                let (found, wanted) = (found.len(), batch.len());
                let each = if each == 1 { "one" } else { &each.to_string() };
                let message = format!(
                    "the statistic gave {found} values for {wanted} matrices; it must give {each} \
                     for each"
                );
                return Err(self.host.fail(&Error::input(&message), message));
            }
            values.extend(found);
            done += batch.len();
            let in_a_tick = TICK.div_duration_f64(started.elapsed()) * batch.len() as f64;
            let most = self.batches[statistic].max(4 * batch.len());
            self.batches[statistic] = (in_a_tick as usize).clamp(1, most);
            if let Some((task, shares)) = &asked.progress {
                let done = done as f64 / all.len() as f64;
                let share = shares.start + done * (shares.end - shares.start);
                self.evaluated = Some(Progress { task, share });
            }
            self.tick()?;
        }
        Ok((values, names))
    }
}

impl<H> Drop for Server<'_, H> {
    fn drop(&mut self) {
        self.unfinished
            .inspect(|cancel| cancel.store(true, Relaxed));
    }
}
