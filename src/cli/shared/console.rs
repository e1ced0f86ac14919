//! One run of a command: its options, and everything that it says.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex};

use super::signals::Signals;
use super::status::{Outcome, report, tell};
use crate::error::Error;
use crate::front::{Meter, Reply, Request};
use crate::message::Tone;
use crate::options::lock;
use crate::output::unwritten;
use crate::{ErrorKind, Guarantee, Method, Options};

pub struct Console {
    pub request: Request,
    json: bool,
    meter: Arc<Mutex<Meter>>,
    pub(super) signals: Signals,
}

impl Console {
    pub fn start(mut request: Request, json: bool) -> Outcome<Self> {
        let signals = Signals::watch().map_err(|cause| Error::io("watch for signals", &cause))?;
        let meter = Arc::new(Mutex::new(Meter::new(io::stderr().is_terminal())));
        let (bar, lines, quiet) = (meter.clone(), meter.clone(), request.study.quiet);
        let mut options = request.study.options.cancel_on(signals.cancel.clone());
        options.saving = Some(signals.saving.clone());
        if !quiet {
            // A worker never waits for another one to draw.
            options = options.on_progress(move |it| {
                draw(bar.try_lock().ok().and_then(|mut bar| bar.update(it)))
            });
        }
        request.study.options = options.on_message(move |tone, message| {
            let start = match tone {
                Tone::Detail | Tone::Note if quiet => return,
                Tone::Detail | Tone::Note | Tone::Notice => "",
                Tone::Warning => "warning: ",
            };
            draw(lock(&lines).clear());
            tell(format_args!("{start}{}", message.text()));
        });
        Ok(Self {
            request,
            json,
            meter,
            signals,
        })
    }

    /// The library's options, with progress, messages and cancellation.
    pub fn options(&self) -> Options {
        self.request.options().clone()
    }

    pub fn progress(&self, progress: fixmat::Progress) {
        if !self.request.study.quiet {
            draw(lock(&self.meter).update(progress));
        }
    }

    /// Draws no more bars, because results are about to stream to the terminal.
    pub fn stop_bar(&self) {
        draw(lock(&self.meter).stop_bar());
    }

    pub fn json(&self) -> bool {
        self.json
    }

    /// A line on standard error, unless `--quiet`.
    pub fn note(&self, line: impl Display) {
        self.request.study.say(Tone::Note, line.to_string());
    }

    /// Says what holds for samples whose output has no place for it. One that is weaker than exact
    /// is said even under `--quiet`.
    pub fn label(&self, guarantee: &Guarantee) {
        match guarantee.method {
            Method::Counts => {}
            method if method.is_exact() => self.note(guarantee),
            _ => self.request.study.say(Tone::Notice, guarantee.to_string()),
        }
    }

    pub fn warn(&self, line: impl Display) {
        self.request.study.say(Tone::Warning, line.to_string());
    }

    /// Writes a result to standard output, with one line feed at its end.
    pub fn print(&self, result: impl Display) -> Outcome {
        draw(lock(&self.meter).clear());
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
    pub fn answer(&self, work: impl FnOnce(&Request) -> Outcome<Reply>) -> Outcome {
        let answer = work(&self.request)?;
        self.result(answer.text, &answer.fields)
    }

    /// Does `work` whose result is a file, so that its text is only a note.
    pub fn confirm(&self, work: impl FnOnce(&Request) -> Outcome<Reply>) -> Outcome {
        match self.json {
            true => self.answer(work),
            false => work(&self.request).map(|answer| self.note(answer.text)),
        }
    }

    /// Reports how the command ended, and gives the exit status.
    pub fn finish(&self, outcome: Outcome) -> u8 {
        draw(lock(&self.meter).clear());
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

fn draw(text: Option<String>) {
    let _ = text.map(|text| io::stderr().write_all(text.as_bytes()));
}
