//! Whether counting should start: the one judgement that every command goes by.

use super::forecast::{Forecast, Goal};
use super::size::COUNTLESS;
use crate::error::{Error, ErrorKind, Result};
use crate::message::{Message, message};
use crate::options::Context;
use crate::settings::{FORCE, MEMORY};
use crate::sweep::{MAX_INDEX_ENTRIES, MAX_LAYER_NODES, columns};
use crate::system::{self, TEMPORARY};
use crate::words::{DAY, bytes, duration, number};

/// Forcing is suggested for work of up to a year, and for up to twice the free disk, by which a
/// forecast can be wrong.
const WORTH_FORCING_SECONDS: f64 = 365.0 * DAY;
const WORTH_FORCING_DISK: f64 = 2.0;

const ANOTHER_DISK: &str = "make room or choose another disk";

/// The error that refuses work for this `reason`.
pub fn out_of_reach(reason: impl Into<Message>) -> Error {
    Error::new(ErrorKind::OutOfReach, message!("out of reach: {}", reason))
}

/// Why work should not be started.
pub struct Objection {
    pub reason: Message,
    /// Whether work that is started regardless has a chance to end.
    worth_forcing: bool,
}

impl Forecast {
    /// What stands against the work: over a day, or too little memory or disk.
    pub fn objection(&self, context: &Context) -> Option<Objection> {
        let (seconds, disk) = (self.wall_seconds(context), self.disk_bytes(context));
        let free = free_disk(context);
        let (reason, possible) = if self.largest(|probe| probe.nodes) > MAX_LAYER_NODES as f64 {
            let reason = message!("a layer would pass the limit of {MAX_LAYER_NODES} nodes");
            (reason, false)
        } else if seconds >= COUNTLESS / 1e6 {
            let limit = format!("{MAX_INDEX_ENTRIES} index entries");
            (message!("a layer would pass the limit of {limit}"), false)
        } else if seconds > DAY {
            let time = duration(seconds);
            let reason = message!("it would take about {time}, and the limit is one day");
            (reason, self.resident() <= columns::room(context))
        } else if self.resident() > columns::room(context) {
            (columns::shortage(self.resident()), false)
        } else if disk > free {
            let way_out = match self.goal {
                Goal::Build(_) => ANOTHER_DISK.into(),
                _ if context.is_spread() => ANOTHER_DISK.into(),
                _ => message!("make room, raise {} or set {TEMPORARY}", MEMORY),
            };
            (
                message!("{}: {}", lack_of_disk(context, disk), way_out),
                true,
            )
        } else {
            return None;
        };
        let near = seconds <= WORTH_FORCING_SECONDS && disk <= WORTH_FORCING_DISK * free;
        Some(Objection {
            reason,
            worth_forcing: possible && near,
        })
    }

    /// Refuses work that there is an objection to, unless it is forced.
    pub fn admit(&self, context: &Context) -> Result<()> {
        let Some(objection) = self.objection(context).filter(|_| !context.forced()) else {
            return Ok(());
        };
        let force = (objection.worth_forcing).then(|| message!(" {} starts it regardless.", FORCE));
        Err(out_of_reach(message!(
            "the estimated size is {} nodes (a table of {}); {}.{}",
            number(self.nodes()),
            bytes(self.table_bytes()),
            objection.reason,
            force
        )))
    }

    /// Refuses works that go on side by side, if they need more disk than there is.
    #[cfg(feature = "cli")]
    pub fn admit_together<'a>(
        works: impl Iterator<Item = &'a Self>,
        context: &Context,
    ) -> Result<()> {
        let disk: f64 = works.map(|work| work.disk_bytes(context)).sum();
        if context.forced() || disk <= free_disk(context) {
            return Ok(());
        }
        let lack = lack_of_disk(context, disk);
        let reason = message!("{lack}: {ANOTHER_DISK}. {} starts it regardless.", FORCE);
        Err(out_of_reach(reason))
    }

    /// The disk that the work takes at its peak.
    fn disk_bytes(&self, context: &Context) -> f64 {
        let in_memory = context.memory() as f64 / 4.0;
        let layer = self.largest(|probe| probe.count_bytes());
        let layers = match context.is_spread() {
            // Tasks write one and read one, while they clear a third away.
            true => 3.0 * layer,
            false if layer > in_memory => 2.0 * layer,
            false => 0.0,
        };
        match self.goal {
            Goal::Count => layers,
            Goal::Sample => layers.max(self.sum(|probe| probe.count_bytes()) - in_memory),
            // With an old checkpoint and a new one.
            Goal::Build(_) => self.table_bytes() + layers + 2.0 * self.resident(),
        }
    }
}

fn free_disk(context: &Context) -> f64 {
    system::free_disk(context.spill_dir()).map_or(f64::INFINITY, |free| free as f64)
}

fn lack_of_disk(context: &Context, disk: f64) -> String {
    let (dir, free) = (context.spill_dir().display(), bytes(free_disk(context)));
    format!(
        "it needs {} on the disk of {dir}, which has {free} free",
        bytes(disk)
    )
}
