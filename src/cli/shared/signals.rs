//! Ending on SIGINT and SIGTERM, or on Windows on Ctrl-C, Ctrl-Break and a console that closes.
//!
//! A signal sets a flag, on which the library saves its work and returns. A process that waits for
//! input or on a full pipe never sees the flag, so a watchdog ends it.

use std::io;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(100);

/// How long a command has to end by itself.
const GRACE: Duration = Duration::from_millis(500);

/// How long it has while it writes a table, whose last commit may wait for a slow disk.
const GRACE_TO_SAVE: Duration = Duration::from_secs(10);

#[derive(Clone, Default)]
pub struct Signals {
    pub cancel: Arc<AtomicBool>,
    /// The exit status that the signal calls for, or 0.
    status: Arc<AtomicUsize>,
    /// Set while a table is written, which gets longer to end.
    pub saving: Arc<AtomicBool>,
    scratch: Arc<Mutex<Vec<PathBuf>>>,
}

impl Signals {
    pub fn watch() -> io::Result<Self> {
        let signals = Self::default();
        signals.register()?;
        let watched = signals.clone();
        thread::Builder::new().spawn(move || watched.watchdog())?;
        Ok(signals)
    }

    #[cfg(unix)]
    fn register(&self) -> io::Result<()> {
        use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
        use signal_hook::flag;
        for signal in [SIGINT, SIGTERM] {
            flag::register_usize(signal, self.status.clone(), 128 + signal as usize)?;
            flag::register(signal, self.cancel.clone())?;
        }
        // With a handler, a limit on file size is a failed write like a full disk, not a kill.
        flag::register(SIGXFSZ, Arc::<AtomicBool>::default()).map(drop)
    }

    #[cfg(windows)]
    fn register(&self) -> io::Result<()> {
        use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT};
        static WATCHED: Mutex<Vec<Signals>> = Mutex::new(Vec::new());
        extern "system" fn handle(event: u32) -> i32 {
            for signals in crate::options::lock(&WATCHED).iter() {
                signals
                    .status
                    .store(if event == CTRL_C_EVENT { 130 } else { 143 }, SeqCst);
                signals.cancel.store(true, SeqCst);
            }
            // After any other event, Windows ends the process as soon as this returns.
            if ![CTRL_C_EVENT, CTRL_BREAK_EVENT].contains(&event) {
                thread::sleep(GRACE_TO_SAVE);
            }
            1
        }
        crate::options::lock(&WATCHED).push(self.clone());
        crate::system::on_console_events(handle)
    }

    /// The exit status, if a signal has come.
    pub fn status(&self) -> Option<u8> {
        Some(self.status.load(SeqCst) as u8).filter(|&status| status != 0)
    }

    /// Has the watchdog remove `path` if it ends the process.
    pub fn remove_on_exit(&self, path: PathBuf) {
        if let Ok(mut scratch) = self.scratch.lock() {
            scratch.push(path);
        }
    }

    fn watchdog(&self) {
        let status = loop {
            thread::sleep(POLL);
            if let Some(status) = self.status() {
                break status;
            }
        };
        let signalled = Instant::now();
        while self.saving.load(SeqCst) && signalled.elapsed() < GRACE_TO_SAVE {
            thread::sleep(POLL);
        }
        thread::sleep(GRACE);
        if let Ok(scratch) = self.scratch.lock() {
            for path in scratch.iter() {
                // It is gone already if its output was finished.
                let _ = std::fs::remove_file(path);
            }
        }
        std::process::exit(status.into());
    }
}
