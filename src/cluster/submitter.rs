//! The table and the flags that submitting, filling the queue and waiting all work with.

use std::ffi::OsString;
use std::path::Path;
use std::time::{Duration, Instant};

use super::run::Place;
use super::script::Paths;
use super::slurm::{Flags, Slurm};
use crate::error::Result;
use crate::message::Tone;
use crate::options::Options;

pub struct Submitter<'a> {
    pub(super) options: &'a Options,
    pub(super) paths: Paths,
    pub(super) flags: Flags,
}

impl<'a> Submitter<'a> {
    /// `extra` are arguments for `sbatch`.
    pub fn new(options: &'a Options, table: &Path, extra: &[OsString]) -> Result<Self> {
        Ok(Self {
            options,
            paths: Paths::new(table)?,
            flags: Flags::new(extra)?,
        })
    }

    pub(super) fn table(&self) -> &Path {
        &self.paths.table
    }

    /// The table's jobs at a run's `place`, or else where the user wants new ones.
    pub(super) fn slurm(&self, place: Option<&Place>) -> Result<Slurm> {
        Slurm::new(self.table(), &self.flags, place)
    }

    pub(super) fn note(&self, message: String) {
        self.options.say(Tone::Note, message);
    }

    pub(super) fn pause(&self, time: Duration) -> Result<()> {
        let start = Instant::now();
        while start.elapsed() < time {
            self.options.check()?;
            std::thread::sleep(Duration::from_millis(50));
        }
        Ok(())
    }
}
