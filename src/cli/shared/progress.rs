//! Progress on standard error: a bar on a terminal, plain lines now and then in a log.

use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use fixmat::Progress;

use super::failure::tell;

/// Work that ends sooner shows nothing.
const FIRST_BAR: Duration = Duration::from_millis(500);
const FIRST_LINE: Duration = Duration::from_secs(2);

const REDRAW: Duration = Duration::from_millis(100);

/// Lines in a log grow rarer, down to this.
const RAREST_LINE: Duration = Duration::from_secs(300);

const BAR: usize = 24;

pub struct Meter {
    terminal: bool,
    started: Instant,
    state: Mutex<State>,
}

struct State {
    /// The current task's first report, and when it came.
    first: Option<(Progress, Instant)>,
    /// When to show progress next, from the start.
    due: Duration,
    /// The length of the bar that is on the screen.
    drawn: usize,
}

impl Meter {
    pub fn new() -> Self {
        let terminal = io::stderr().is_terminal();
        let due = if terminal { FIRST_BAR } else { FIRST_LINE };
        Self {
            terminal,
            started: Instant::now(),
            state: Mutex::new(State {
                first: None,
                due,
                drawn: 0,
            }),
        }
    }

    pub fn update(&self, progress: Progress) {
        // A worker never waits for another one to draw.
        let Ok(mut state) = self.state.try_lock() else {
            return;
        };
        let now = Instant::now();
        let same_task =
            |first: &Progress| first.task == progress.task && first.share <= progress.share;
        let (first, since) = state
            .first
            .filter(|f| same_task(&f.0))
            .unwrap_or((progress, now));
        state.first = Some((first, since));
        let elapsed = now - self.started;
        // A resumed build starts above 0, so the pace is that of this run alone.
        let gained = progress.share - first.share;
        if elapsed < state.due || gained <= 0.0 && now - since < FIRST_LINE {
            return;
        }
        let share = progress.share.clamp(0.0, 1.0);
        let left = time_left((now - since).as_secs_f64() * (1.0 - share) / gained);
        let (task, percent) = (progress.task, (1000.0 * share).floor() / 10.0);
        if self.terminal {
            let bar = "#".repeat((share * BAR as f64) as usize);
            let line = format!("{task} [{bar:-<BAR$}] {percent:.1}%, {left}");
            let _ = io::stderr().write_all(format!("\r{line:<0$}", state.drawn).as_bytes());
            state.drawn = state.drawn.max(line.len());
            state.due = elapsed + REDRAW;
        } else {
            tell(format_args!("{task}: {percent:.1}% done, {left}"));
            state.due = elapsed + (elapsed / 2).clamp(FIRST_LINE, RAREST_LINE);
        }
    }

    /// Takes the bar off the screen, to make room for other output.
    pub fn clear(&self) {
        if let Ok(mut state) = self.state.lock()
            && state.drawn > 0
        {
            let blank = " ".repeat(std::mem::take(&mut state.drawn));
            let _ = io::stderr().write_all(format!("\r{blank}\r").as_bytes());
        }
    }

    /// Draws no more bars, because results are about to stream to the terminal.
    pub fn stop_bar(&self) {
        self.clear();
        if let Ok(mut state) = self.state.lock()
            && self.terminal
        {
            state.due = Duration::MAX;
        }
    }
}

fn time_left(seconds: f64) -> String {
    match seconds {
        ..100.0 => format!("about {:.0} s left", seconds.max(1.0)),
        ..6e3 => format!("about {:.0} min left", seconds / 60.0),
        ..2e5 => format!("about {:.1} h left", seconds / 3600.0),
        ..1e8 => format!("about {:.0} days left", seconds / 86_400.0),
        ..f64::INFINITY => "years left".to_owned(),
        _ => "time left not known yet".to_owned(),
    }
}
