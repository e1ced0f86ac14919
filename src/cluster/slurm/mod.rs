//! All that is said to Slurm, and assumed of it. The manuals of release 22.05 are the source.

mod call;
mod flags;
mod job;
mod queue;
mod site;

use std::path::Path;

pub use flags::Flags;
pub use job::{After, Job, TASK, THREADS};
pub use queue::{Hindrance, Outlook, Queued};
pub use site::{Limits, is_over_limit};

use super::run::Place;
use super::script::quoted;
use crate::error::{Error, Result};
use crate::system::user_id;

/// One user's jobs for one table on one cluster. Slurm knows them by their name.
#[derive(Clone)]
pub struct Slurm {
    name: String,
    place: Place,
    /// The cluster, unless it is the local one. Naming one needs Slurm's accounting database.
    remote: Option<String>,
    flags: Flags,
}

impl Slurm {
    /// `table` is a full path. Without a `place`, it is this user's on the cluster of the `flags`.
    pub fn new(table: &Path, flags: &Flags, place: Option<&Place>) -> Result<Self> {
        let digest = twox_hash::XxHash3_64::oneshot(table.as_os_str().as_encoded_bytes());
        let mut slurm = Self {
            name: format!("fixmat-{:012x}", digest >> 16),
            place: place.cloned().unwrap_or_else(|| Place {
                cluster: flags.cluster.clone(),
                user: user_id(),
            }),
            remote: None,
            flags: flags.clone(),
        };
        match slurm.place.cluster.clone() {
            None => slurm.place.cluster = slurm.cluster_name(),
            // `sbatch` would choose anew for each job, and `scancel` go to all of them.
            Some(name) if name.is_empty() || name == "all" || name.contains(',') => {
                return Err(Error::input(format!(
                    "the jobs of a run wait for each other, so they need one cluster, not {name:?}; \
                     name it with --sbatch=--clusters=NAME"
                )));
            }
            named => {
                slurm.remote = named.filter(|name| slurm.cluster_name().as_ref() != Some(name))
            }
        }
        Ok(slurm)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn place(&self) -> &Place {
        &self.place
    }

    /// Whether the jobs are this user's. Those of another are only looked at.
    pub fn is_own(&self) -> bool {
        self.place.user == user_id()
    }

    /// The command with which a user ends the jobs.
    pub fn cancel_command(&self) -> String {
        format!("{} --name {}", self.command("scancel"), self.name)
    }

    /// How a user sends one of Slurm's commands to the cluster.
    fn command(&self, program: &str) -> String {
        match &self.remote {
            Some(cluster) => format!("{program} -M {}", quoted(cluster)),
            None => program.to_owned(),
        }
    }
}
