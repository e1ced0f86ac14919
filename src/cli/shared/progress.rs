//! Progress on standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;

use fixmat::Progress;

use crate::front;
use crate::options::lock;

pub struct Meter(Mutex<front::Meter>);

impl Meter {
    pub fn new() -> Self {
        Self(Mutex::new(front::Meter::new(io::stderr().is_terminal())))
    }

    pub fn update(&self, progress: Progress) {
        // A worker never waits for another one to draw.
        if let Ok(mut meter) = self.0.try_lock() {
            write(meter.update(progress));
        }
    }

    /// Takes the bar off the screen, to make room for other output.
    pub fn clear(&self) {
        write(lock(&self.0).clear());
    }

    /// Draws no more bars, because results are about to stream to the terminal.
    pub fn stop_bar(&self) {
        self.clear();
        lock(&self.0).stop_bar();
    }
}

fn write(text: Option<String>) {
    if let Some(text) = text {
        let _ = io::stderr().write_all(text.as_bytes());
    }
}
