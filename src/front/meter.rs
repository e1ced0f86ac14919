//! Progress as text: a bar where a line can be redrawn, and elsewhere a plain line now and then.

use std::time::{Duration, Instant};

use crate::options::Progress;

/// Work that ends sooner shows nothing.
const FIRST_BAR: Duration = Duration::from_millis(500);
const FIRST_LINE: Duration = Duration::from_secs(2);

const REDRAW: Duration = Duration::from_millis(100);

/// Lines in a log grow rarer, down to this.
const RAREST_LINE: Duration = Duration::from_secs(300);

const BAR: usize = 24;

pub struct Meter {
    redraws: bool,
    started: Instant,
    /// The current task's first report, and when it came.
    first: Option<(Progress, Instant)>,
    /// When to show progress next, from the start.
    due: Duration,
    /// The length of the bar that is on the screen.
    drawn: usize,
}

impl Meter {
    pub fn new(redraws: bool) -> Self {
        Self {
            redraws,
            started: Instant::now(),
            first: None,
            due: if redraws { FIRST_BAR } else { FIRST_LINE },
            drawn: 0,
        }
    }

    /// What to write to the console, if it is time to.
    pub fn update(&mut self, progress: Progress) -> Option<String> {
        let now = Instant::now();
        let same_task =
            |first: &Progress| first.task == progress.task && first.share <= progress.share;
        let (first, since) = (self.first.filter(|f| same_task(&f.0))).unwrap_or((progress, now));
        self.first = Some((first, since));
        let elapsed = now - self.started;
        // A resumed build starts above 0, so the pace is that of this run alone.
        let gained = progress.share - first.share;
        if elapsed < self.due || gained <= 0.0 && now - since < FIRST_LINE {
            return None;
        }
        let share = progress.share.clamp(0.0, 1.0);
        let left = time_left((now - since).as_secs_f64() * (1.0 - share) / gained);
        let (task, percent) = (progress.task, (1000.0 * share).floor() / 10.0);
        Some(if self.redraws {
            let bar = "#".repeat((share * BAR as f64) as usize);
            let line = format!("{task} [{bar:-<BAR$}] {percent:.1}%, {left}");
            self.drawn = self.drawn.max(line.len());
            self.due = elapsed + REDRAW;
            format!("\r{line:<0$}", self.drawn)
        } else {
            self.due = elapsed + (elapsed / 2).clamp(FIRST_LINE, RAREST_LINE);
            format!("{task}: {percent:.1}% done, {left}\n")
        })
    }

    /// What takes the bar off the screen, if it is there.
    pub fn clear(&mut self) -> Option<String> {
        let drawn = std::mem::take(&mut self.drawn);
        (drawn > 0).then(|| format!("\r{}\r", " ".repeat(drawn)))
    }

    /// Clears the bar, and draws no more. Plain lines go on.
    #[cfg(feature = "cli")]
    pub fn stop_bar(&mut self) -> Option<String> {
        if self.redraws {
            self.due = Duration::MAX;
        }
        self.clear()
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
