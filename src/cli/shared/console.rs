//! One run of a command: its options, and everything that it says.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::Arc;

use clap::Args;
use fixmat::{ErrorKind, Guarantee, Method, Options, Plan};

use super::progress::Meter;
use super::signals::Signals;
use super::status::{Outcome, report, tell};
use super::values;
use crate::formats::unwritten;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Running", next_display_order = 900)]
pub struct RunArgs {
    /// Work on N threads [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = values::threads)]
    threads: Option<usize>,
    /// Stay within SIZE, such as 512M or 4G [default: half of what the process may use]
    #[arg(long, global = true, value_name = "SIZE", value_parser = fixmat::parse_memory)]
    memory: Option<u64>,
    /// Show no progress and no notes; warnings, errors and a picked seed remain
    #[arg(long, short, global = true)]
    quiet: bool,
    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,
}

/// For commands that may start on a new problem.
#[derive(Args)]
#[command(next_help_heading = "Running")]
pub struct PlanArgs {
    /// Start even if the estimate says that the work is out of reach
    #[arg(long)]
    force: bool,
    /// Override the planner: direct, transposed, complement or transposed-complement (binary);
    /// direct, transposed, direct-by-columns or transposed-by-columns (integer)
    #[arg(long)]
    plan: Option<Plan>,
}

impl PlanArgs {
    /// The console's options, with these flags.
    pub fn options(&self, console: &Console) -> Options {
        let options = console.options().force(self.force);
        self.plan.into_iter().fold(options, Options::plan)
    }
}

pub struct Console {
    args: RunArgs,
    pub(super) meter: Arc<Meter>,
    pub(super) signals: Signals,
}

impl Console {
    pub fn start(args: RunArgs) -> io::Result<Self> {
        Ok(Self {
            args,
            meter: Arc::new(Meter::new()),
            signals: Signals::watch()?,
        })
    }

    /// The library's options: threads, memory, progress and cancellation.
    pub fn options(&self) -> Options {
        let mut options = Options::new().cancel_on(self.signals.cancel.clone());
        options = self
            .args
            .threads
            .into_iter()
            .fold(options, Options::threads);
        options = self.args.memory.into_iter().fold(options, Options::memory);
        if !self.args.quiet {
            let meter = self.meter.clone();
            options = options.on_progress(move |progress| meter.update(progress));
            let meter = self.meter.clone();
            options = options.on_note(move |note| {
                meter.clear();
                tell(note);
            });
        }
        options
    }

    /// The threads and the memory that the flags give.
    pub fn asked_for(&self) -> (Option<usize>, Option<u64>) {
        (self.args.threads, self.args.memory)
    }

    pub fn progress(&self, progress: fixmat::Progress) {
        if !self.args.quiet {
            self.meter.update(progress);
        }
    }

    /// Runs `work`, which writes a table and needs time to save after a signal.
    pub fn saving<T>(&self, work: impl FnOnce() -> T) -> T {
        self.signals.saving(work)
    }

    pub fn json(&self) -> bool {
        self.args.json
    }

    /// The seed that the user gave, or else a random one, which is then shown.
    pub fn seed(&self, given: Option<u64>) -> u64 {
        given.unwrap_or_else(|| {
            // R's and JSON's numbers hold it exactly.
            let seed = rand::random::<u64>() >> 15;
            self.say(format_args!(
                "seed {seed} (pass --seed {seed} to repeat this run)"
            ));
            seed
        })
    }

    /// A line on standard error, even under `--quiet`.
    pub fn say(&self, line: impl Display) {
        self.meter.clear();
        tell(line);
    }

    /// A line on standard error, unless `--quiet`.
    pub fn note(&self, line: impl Display) {
        if !self.args.quiet {
            self.say(line);
        }
    }

    /// Says what holds for samples whose output has no place for it. One that is weaker than exact
    /// is said even under `--quiet`.
    pub fn label(&self, guarantee: &Guarantee) {
        match guarantee.method {
            Method::Counts => {}
            Method::Rejection => self.note(guarantee),
            _ => self.say(guarantee),
        }
    }

    pub fn warn(&self, line: impl Display) {
        self.say(format_args!("warning: {line}"));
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
