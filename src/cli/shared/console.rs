//! One run of a command: its options, and everything that it says.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::Arc;

use super::progress::Meter;
use super::signals::Signals;
use super::status::{Outcome, report, tell};
use crate::error::Error;
use crate::formats::unwritten;
use crate::front::{Answer, Request};
use crate::message::Tone;
use crate::settings::{MEMORY, QUIET, THREADS};
use crate::{ErrorKind, Guarantee, Method, Options};

pub struct Console {
    pub request: Request,
    options: Options,
    json: bool,
    pub(super) meter: Arc<Meter>,
    pub(super) signals: Signals,
}

impl Console {
    pub fn start(request: Request, json: bool) -> Outcome<Self> {
        let signals = Signals::watch().map_err(|cause| Error::io("watch for signals", &cause))?;
        let (meter, quiet) = (Arc::new(Meter::new()), request.has(QUIET));
        let (bar, lines) = (meter.clone(), meter.clone());
        let mut options = request.options()?.cancel_on(signals.cancel.clone());
        options.saving = Some(signals.saving.clone());
        if !quiet {
            options = options.on_progress(move |progress| bar.update(progress));
        }
        let options = options.on_message(move |tone, message| {
            let start = match tone {
                Tone::Detail | Tone::Note if quiet => return,
                Tone::Detail | Tone::Note | Tone::Notice => "",
                Tone::Warning => "warning: ",
            };
            lines.clear();
            tell(format_args!("{start}{}", message.text()));
        });
        Ok(Self {
            request,
            options,
            json,
            meter,
            signals,
        })
    }

    /// The library's options, with progress, messages and cancellation.
    pub fn options(&self) -> Options {
        self.options.clone()
    }

    /// The threads and the memory that the flags give.
    pub fn asked_for(&self) -> (Option<usize>, Option<u64>) {
        let request = &self.request;
        (
            request.whole(THREADS).unwrap_or(None),
            request.whole(MEMORY).unwrap_or(None),
        )
    }

    pub fn progress(&self, progress: fixmat::Progress) {
        if !self.request.has(QUIET) {
            self.meter.update(progress);
        }
    }

    pub fn json(&self) -> bool {
        self.json
    }

    /// A line on standard error, unless `--quiet`.
    pub fn note(&self, line: impl Display) {
        self.options.say(Tone::Note, line.to_string());
    }

    /// Says what holds for samples whose output has no place for it. One that is weaker than exact
    /// is said even under `--quiet`.
    pub fn label(&self, guarantee: &Guarantee) {
        match guarantee.method {
            Method::Counts => {}
            method if method.is_exact() => self.note(guarantee),
            _ => self.options.say(Tone::Notice, guarantee.to_string()),
        }
    }

    pub fn warn(&self, line: impl Display) {
        self.options.say(Tone::Warning, line.to_string());
    }

    /// Writes a result to standard output, with one line feed at its end.
    pub fn print(&self, result: impl Display) -> Outcome {
        self.meter.clear();
        let text = format!("{}\n", result.to_string().trim_end_matches('\n'));
        let mut out = io::stdout().lock();
        (out.write_all(text.as_bytes()).and_then(|()| out.flush())).map_err(unwritten)
    }

    /// Prints `json` under `--json`, and otherwise `text`.
    pub fn result(&self, text: impl Display, json: &serde_json::Value) -> Outcome {
        if self.json() {
            self.print(json)
        } else {
            self.print(text)
        }
    }

    /// Does `work`, and prints its answer.
    pub fn answer(&self, work: impl FnOnce(&Request, &Options) -> Outcome<Answer>) -> Outcome {
        let answer = work(&self.request, &self.options)?;
        self.result(answer.text, &answer.fields)
    }

    /// The same for work whose result is a file, so that its text is only a note.
    pub fn confirm(&self, work: impl FnOnce(&Request, &Options) -> Outcome<Answer>) -> Outcome {
        match self.json {
            true => self.answer(work),
            false => work(&self.request, &self.options).map(|answer| self.note(answer.text)),
        }
    }

    /// Reports how the command ended, and gives the exit status.
    pub fn finish(&self, outcome: Outcome) -> u8 {
        self.meter.clear();
        let Err(failure) = outcome else {
            return 0;
        };
        let status = report(&failure);
        // Ctrl-C reaches a whole pipeline, so the first failure may be a pipe that it closed.
        let stopped = matches!(
            failure.kind(),
            ErrorKind::Interrupted | ErrorKind::Input | ErrorKind::Io(io::ErrorKind::BrokenPipe)
        );
        self.signals.status().filter(|_| stopped).unwrap_or(status)
    }
}
