//! Following a run until it is done, or cannot go on.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use super::slurm::{Hindrance, Outlook, Queued};
use super::status::Status;
use super::submit::Submission;
use super::submitter::Submitter;
use crate::error::{Error, ErrorKind, Result};

impl Submitter<'_> {
    /// Returns once the run is done, and fails once it cannot be without the user.
    pub fn wait(&self, submission: &Submission, progress: impl Fn(f64)) -> Result<()> {
        let Submission { run, slurm, .. } = submission;
        let (start, mut asked, mut said) = (Instant::now(), Instant::now(), HashSet::new());
        loop {
            // The controller is asked far less often than the folder, and ever more rarely.
            let pause =
                (start.elapsed() / 200).clamp(Duration::from_millis(50), Duration::from_secs(3));
            let queue = (asked.elapsed() > 20 * pause).then(|| {
                asked = Instant::now();
                // It may be restarting.
                slurm.queue().ok()
            });
            let mut queue = queue.flatten();
            queue
                .iter_mut()
                .for_each(|queue| queue.retain(|job| job.run == run.number));
            let status = Status::new(self.table(), run, queue.as_deref())?;
            if status.is_done() {
                return Ok(());
            }
            match queue.as_deref() {
                Some([]) => {
                    let message = format!(
                        "the run has stopped: {}. The same command submits what is missing",
                        status.cause()
                    );
                    return Err(Error::new(ErrorKind::Unfinished, message));
                }
                Some(queue) => self.heed(submission, queue, &mut said)?,
                None => {}
            }
            progress(status.share_done);
            self.pause(pause).map_err(|error| {
                let command = slurm.cancel_command();
                error.and(format!("the jobs go on, and `{command}` ends them"))
            })?;
        }
    }

    /// Fails for a hindrance that will not pass. One that may is noted, unless its reason was `said`.
    fn heed(
        &self,
        Submission { run, slurm, .. }: &Submission,
        queue: &[Queued],
        said: &mut HashSet<String>,
    ) -> Result<()> {
        let Some(hindrance) = Hindrance::of(run.number, queue) else {
            return Ok(());
        };
        match hindrance.outlook {
            Outlook::Passing => {
                if said.insert(hindrance.reason.clone()) {
                    self.note(hindrance.to_string());
                }
                Ok(())
            }
            Outlook::Hopeless if slurm.is_own() => {
                slurm.cancel(queue)?;
                let message = format!("{hindrance}; the run's jobs were cancelled");
                Err(Error::new(ErrorKind::OutOfReach, message))
            }
            Outlook::Held | Outlook::Hopeless => {
                let message = format!("the run is stuck, and its jobs stay queued: {hindrance}");
                Err(Error::new(ErrorKind::Unfinished, message))
            }
        }
    }
}
